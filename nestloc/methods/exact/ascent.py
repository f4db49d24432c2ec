"""First-order dual ascent on the Lagrangian relaxation of (7).

The multipliers and a fractional layout z take turns, each making a proximal step against the other (the
primal-dual method of Chambolle and Pock, 2011, with diagonal step sizes). Both tend to the optimum of the LP,
at a cost per step that is linear in the pairs. Any multipliers give a valid bound, converged or not.
"""

import copy
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.core import Core, CoreChains, CoreThresholds, first_core, needs_core
from nestloc.methods.exact.duals import Cuts, Duals, MixedChains, PricedThresholds, Thresholds
from nestloc.methods.kernels.opening.site_step import STEPS_PER_EPOCH, WARM_EPOCHS, Primal, first_scale, new_primal
from nestloc.methods.kernels.problem import Part, Problem
from nestloc.methods.mathematics.subproblems import Multipliers, choose_sites
from nestloc.problem.arrays import Bools, Floats


class Bound(NamedTuple):
    """A lower bound with its certificate."""

    value: float
    z: Floats
    """The fractional layout that goes with it."""
    reduced: Floats
    cuts: Cuts

    @classmethod
    def unknown(cls) -> "Bound":
        nothing = np.empty(0)
        return cls(-np.inf, nothing, nothing, Cuts(nothing, Multipliers(nothing, nothing)))

    @classmethod
    def of(cls, problem: Problem, cuts: Cuts, z: Floats) -> "Bound":
        location = choose_sites(problem, cuts.multipliers)
        return cls(float(cuts.constant.sum()) + location.value, z, location.reduced, cuts)

    def or_better(self, earlier: "Bound") -> "Bound":
        """The higher of two bounds. The layout is this one's, since z improves even when the bound dips."""
        return self if self.value >= earlier.value else earlier._replace(z=self.z)

    def prices(self, problem: Problem) -> Floats:
        """Each site's cost, with the dual prices of the limits added."""
        return np.maximum(self.reduced + self.cuts.multipliers.paid_to_sites(problem), 0.0)

    def promising(self, count: float) -> Bools:
        """The sites that z uses, and so many with the least reduced costs. Few others are ever in a good plan."""
        sites = self.z > tuning.TRACE
        sites[np.argsort(self.reduced, kind="stable")[: int(count)]] = True
        return sites

    def restricted(self, part: Part) -> "Bound":
        """The same bound after some sites were fixed."""
        cuts = Cuts(self.cuts.constant, self.cuts.multipliers.restricted(part))
        return Bound(self.value, self.z[part.sites], self.reduced[part.sites], cuts)


def warm_start(problem: Problem, z: Floats, scale: float, threads: int, should_stop: Callable[[], bool]) -> Multipliers:
    """A start for any failure model, from a short ascent as if nests failed independently, and like the open ones."""
    p = np.average(problem.downtime, weights=z + 1e-9)
    ascent = Ascent(problem._replace(p=np.full(problem.n_sites, min(p, 0.99)), joint=None), z, scale, threads)
    assert isinstance(ascent._duals, Thresholds | CoreThresholds)
    for _ in range(ascent._duals.warm_start_epochs - 1):
        ascent.run_epoch(should_stop)
    return ascent.run_epoch(should_stop).cuts.multipliers


class Ascent:
    def __init__(
        self,
        problem: Problem,
        z: Floats | Bools,
        scale: float,
        threads: int,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        """Start at the layout `z`. `scale` is a rough cost per point, which sizes the first steps."""
        self.problem, self._scale, self._threads = problem, scale, threads
        self._primal = new_primal(z)
        self._duals: Duals
        if not problem.equal_p:
            start = warm_start(problem, self._primal.z, scale, threads, should_stop)
            if needs_core(problem):
                self._duals = CoreChains(problem, threads, start, self._primal.z > 0)
            else:
                self._duals = MixedChains(problem, threads, start)
        elif needs_core(problem):
            self._duals = CoreThresholds(problem, first_core(problem, self._primal.z))
        elif problem.has_capacity:
            self._duals = PricedThresholds(problem, np.zeros(problem.n_sites))
        else:
            self._duals = Thresholds(problem, threads)
        self._epochs = 0 if problem.equal_p else WARM_EPOCHS

    def run_epoch(self, should_stop: Callable[[], bool]) -> Bound:
        """Take one epoch of steps, and return the bound at their end, with the mean z along the way."""
        duals, primal = self._duals, self._primal
        for _ in range(tuning.CORE_EPOCHS if isinstance(duals, Core) else 1):
            duals.leap(primal)
            mean_step = duals.rescale(first_scale(self._scale, self._epochs))
            self._epochs += 1
            sums = np.zeros((len(duals.batches), self.problem.n_sites, 2))
            primal.total[:] = primal.z
            taken = 0
            while taken < STEPS_PER_EPOCH and not should_stop():
                taken += duals.advance(primal, sums, mean_step)
        bound = Bound.of(self.problem, duals.cuts(), primal.total / (taken + 1))
        if isinstance(duals, Core):
            duals.renew(bound.z, bound.reduced, primal)
        return bound

    @property
    def effort(self) -> float:
        """Of an epoch."""
        return self._duals.effort

    @property
    def thresholds(self) -> Floats | None:
        """By point and level, where they stand for the multipliers."""
        return self._duals.values if isinstance(self._duals, Thresholds) else None

    def restricted(self, part: Part, threads: int | None = None) -> "Ascent":
        """An ascent that carries on from here on a part of the problem."""
        smaller = copy.copy(self)
        smaller.problem, smaller._threads = part.problem, threads or self._threads
        smaller._duals = self._duals.restricted(part, smaller._threads)
        *by_site, prices = self._primal
        smaller._primal = Primal._make([*(array[part.sites] for array in by_site), prices.copy()])
        return smaller
