"""First-order dual ascent on the Lagrangian relaxation of (7).

The multipliers and a fractional layout z take turns, each making a proximal step against the other (the
primal-dual method of Chambolle and Pock, 2011, with diagonal step sizes). Both tend to the optimum of the LP,
at a cost per step that is linear in the pairs. Any multipliers give a valid bound, converged or not.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact.duals import Cuts, Duals, Multipliers, Thresholds
from nestloc.methods.kernels.problem import Part, Problem
from nestloc.methods.kernels.site_step import Primal, move_sites
from nestloc.methods.location import choose_sites
from nestloc.problem.arrays import Floats


class Bound(NamedTuple):
    """A lower bound with its certificate."""

    value: float
    cuts: Cuts
    reduced: Floats


class Ascent:
    def __init__(self, problem: Problem, z: Floats, scale: float, threads: int) -> None:
        """Start at the layout `z`. `scale` is a rough cost per point, which sizes the first steps."""
        self.problem, self._scale = problem, scale or 1.0
        self._boost = self._scale
        self._duals: Duals = (Thresholds if problem.equal_p else Multipliers)(problem, threads)
        load, inertia, target = np.zeros((3, problem.n_sites))
        self._primal = Primal(z.astype(np.float64), load, inertia, z > 0, target, np.zeros(2))
        self.z = self._primal.z.copy()
        """The mean layout over the last run of steps."""

    def climb(self, steps: int, should_stop: Callable[[], bool]) -> Bound:
        """Take some steps, and return the bound at their end."""
        problem, primal = self.problem, self._primal
        mean_step = self._duals.rescale(self._boost + 1e-6 * self._scale)
        self._boost /= 3  # The multipliers start from nothing, and soon set the scale themselves.
        sums = np.zeros((len(self._duals.batches), problem.n_sites, 2))
        total, taken = primal.z.copy(), 1
        while taken <= steps and not should_stop():
            self._duals.step(primal, sums)
            move_sites(problem, primal, sums, mean_step)
            total += primal.z
            taken += 1
        self.z = total / taken
        cuts = self._duals.cuts()
        location = choose_sites(problem, cuts.mu)
        return Bound(float(cuts.constant.sum()) + location.value, cuts, location.reduced)

    def restricted(self, part: Part) -> "Ascent":
        """An ascent that carries on from here on a part of the problem."""
        smaller = copy.copy(self)
        smaller.problem, smaller.z = part.problem, self.z[part.sites]
        smaller._duals = self._duals.restricted(part)
        *by_site, prices = self._primal
        smaller._primal = Primal._make([*(array[part.sites] for array in by_site), prices.copy()])
        return smaller
