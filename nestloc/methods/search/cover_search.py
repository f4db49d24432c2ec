"""Looks for ever cheaper layouts that reach every point, whatever their flights cost; see `kernels/covering.py`."""

import numpy as np

from nestloc.methods.kernels.covering import CoverState, seek_cover
from nestloc.methods.kernels.opening.usage import new_usage
from nestloc.methods.kernels.problem import Problem, by_site
from nestloc.problem.arrays import Bools

_PAIRS_PER_CALL = 30_000_000
"""Roughly the work of one call, which is about as long as a step of the engine that it takes turns with."""


class CoverSearch:
    def __init__(self, problem: Problem, start: Bools) -> None:
        """`start` reaches every point."""
        self.problem, self._calls = problem, 0
        spare = problem.by_point(np.add, start[problem.site] + 0).astype(np.int64) - problem.min_levels
        needed = start[problem.site] & (spare == 0)[problem.point_of_pair()]
        self.cover = CoverState(
            sites=by_site(problem),
            is_open=start.copy(),
            usage=new_usage(problem.opening, start),
            spare=spare,
            weight=np.ones(problem.n_points, np.int64),
            need=np.bincount(problem.site[needed], minlength=problem.n_sites),
            flipped=np.full(problem.n_sites, -9),
            nests=np.argsort(~start, kind="stable"),
            lacking=np.zeros(problem.n_points, np.int64),
            counts=np.array([0, start.sum(), 0]),
        )
        pairs = len(problem.site)
        self._steps = min(int(_PAIRS_PER_CALL / (1 + pairs**2 / problem.n_points / problem.n_sites)) + 1, 5 * pairs)

    def cheaper_than(self, cost: float) -> Bools | None:
        """Search on for a while."""
        self._calls += 1
        found = seek_cover(self.problem, self.cover, cost * (1 - 1e-9), self._steps, self._calls)
        return self.cover.is_open.copy() if found else None
