"""Finds each point's deepest Benders cut at a fractional layout."""

from collections.abc import Callable

import numpy as np

from nestloc.methods.chains import PricedChains
from nestloc.methods.exact.duals import Cuts, cuts_of_thresholds
from nestloc.methods.kernels import chain_cuts, thresholds
from nestloc.methods.kernels.problem import Problem
from nestloc.problem.arrays import Floats

Separator = Callable[[Floats], Cuts]


def separator(problem: Problem, should_stop: Callable[[], bool]) -> Separator:
    return _closed_form(problem) if problem.equal_p else _SmallLps(problem, should_stop)


def _closed_form(problem: Problem) -> Separator:
    weights, values = thresholds.level_weights(problem), np.empty((problem.n_points, problem.levels))

    def separate(z: Floats) -> Cuts:
        thresholds.tight_thresholds(problem, weights, z, values)
        return cuts_of_thresholds(problem, weights, values)

    return separate


class _SmallLps:
    """A point keeps its last cut while z stays the same in its reach, or if there is no time for a new one."""

    def __init__(self, problem: Problem, should_stop: Callable[[], bool]) -> None:
        self._problem, self._should_stop = problem, should_stop
        self._pricer, self._basis = PricedChains(problem), chain_cuts.new_basis(problem)
        self._cuts = Cuts(np.zeros(problem.n_points), np.zeros(len(problem.site)))
        self._z = np.full(problem.n_sites, -1.0)

    def __call__(self, z: Floats) -> Cuts:
        problem, moved = self._problem, np.abs(z - self._z) > 1e-9
        self._z[moved] = z[moved]
        points = np.flatnonzero(np.logical_or.reduceat(moved[problem.site], problem.start[:-1]))
        while len(points) and not self._should_stop():
            some = points[:32]
            done = chain_cuts.cut_points(problem, some, self._pricer.tails, self._basis, z, *self._cuts)
            if done < len(some):
                self._pricer.grow()
                self._cuts.constant[some[done]] = 0.0
            points = points[done:]
        return self._cuts
