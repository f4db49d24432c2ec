"""The largest problem that nestloc accepts. Each limit is tested before memory is taken."""

MAX_PAIRS = 50_000_000
"""Pairs of a point and a site in reach."""

MAX_LEVELS = 20
"""Nests in one chain."""

MAX_COST = 1e15
"""Any one cost over the horizon. Beyond it a double no longer holds whole units of money."""
