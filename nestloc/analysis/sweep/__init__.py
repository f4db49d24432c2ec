"""What-if sweeps: the same places solved under a grid of problem options."""

from nestloc.analysis.sweep.driver import sweep

__all__ = ["sweep"]
