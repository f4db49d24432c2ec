"""Where to build drone nests when nests can fail.

    import nestloc
    instance = nestloc.read("points.csv", depots="depots.csv", radius=2, levels=3, failure_prob=0.2)
    result = nestloc.solve(instance)

`__all__` is the public surface. The model is that of Gao and Yu (2026), doi:10.19818/j.cnki.1671-1637.2026.157.
"""

import importlib
from typing import TYPE_CHECKING, Any

from nestloc.errors import InfeasibleError, InputError, NestlocError, SolverError
from nestloc.version import __version__

if TYPE_CHECKING:
    from nestloc.analysis.compare import compare
    from nestloc.analysis.evaluate import evaluate
    from nestloc.analysis.simulate import simulate
    from nestloc.analysis.sweep import sweep
    from nestloc.io.arrays import from_arrays, from_distance_matrix
    from nestloc.io.read import read
    from nestloc.io.results import load_result
    from nestloc.io.synthetic import example
    from nestloc.methods.formulations import build_model
    from nestloc.methods.lagrangian.relaxation import Relaxation
    from nestloc.methods.milp import solve_model
    from nestloc.methods.solve import solve
    from nestloc.problem.instance import Instance
    from nestloc.problem.result import Result, Round
    from nestloc.report.figures import plot_convergence, plot_plan, plot_sweep
    from nestloc.report.write import write

__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "NestlocError",
    "Relaxation",
    "Result",
    "Round",
    "SolverError",
    "__version__",
    "build_model",
    "compare",
    "evaluate",
    "example",
    "from_arrays",
    "from_distance_matrix",
    "load_result",
    "plot_convergence",
    "plot_plan",
    "plot_sweep",
    "read",
    "simulate",
    "solve",
    "solve_model",
    "sweep",
    "write",
]

# Each name is imported on first use, so that `import nestloc` and `--help` load no solver and no compiler.
_HOMES = {
    "analysis.compare": ["compare"],
    "analysis.evaluate": ["evaluate"],
    "analysis.simulate": ["simulate"],
    "analysis.sweep": ["sweep"],
    "io.arrays": ["from_arrays", "from_distance_matrix"],
    "io.read": ["read"],
    "io.results": ["load_result"],
    "io.synthetic": ["example"],
    "methods.formulations": ["build_model"],
    "methods.lagrangian.relaxation": ["Relaxation"],
    "methods.milp": ["solve_model"],
    "methods.solve": ["solve"],
    "problem.instance": ["Instance"],
    "problem.result": ["Result", "Round"],
    "report.figures": ["plot_convergence", "plot_plan", "plot_sweep"],
    "report.write": ["write"],
}

if not TYPE_CHECKING:  # Type checkers use the imports above, and so still catch a misspelt name.

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"nestloc.{home}"), name)
        raise AttributeError(f"module 'nestloc' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
