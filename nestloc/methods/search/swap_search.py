"""Swap search: from any start, to a layout that no single opening, closing or swap improves."""

import math
from collections.abc import Callable

import numpy as np

from nestloc.methods.kernels import swaps
from nestloc.methods.kernels.chains.queries import new_table
from nestloc.methods.kernels.opening.usage import new_usage
from nestloc.methods.kernels.problem import Problem, by_site
from nestloc.problem.arrays import Bools, Floats, Ints

_PAIRS_PER_CALL = 5_000_000
"""Roughly the work that a kernel may do before the clock is looked at again."""


class SwapSearch:
    def __init__(self, problem: Problem, should_stop: Callable[[], bool] = lambda: False) -> None:
        self.problem = problem
        self._should_stop = should_stop
        self._sites, self._table = by_site(problem), new_table(problem)
        reach = np.diff(problem.start)
        self._hardest_first = np.argsort(reach, kind="stable")
        self._batch = int(_PAIRS_PER_CALL / (reach.mean() * np.diff(self._sites.start).max(initial=0) or 1)) + 1
        # Leaving a point out must never pay. Under a limit, it could otherwise buy a nest elsewhere.
        worst = problem.dearest()
        self._penalty = (
            2 * float(problem.fixed.max(initial=0) + (worst.sum() if problem.opening.limits_totals else worst.max()))
            or 1.0
        )

    def from_fractions(self, z: Floats) -> Bools:
        """Round a fractional layout, such as an LP's, and improve it."""
        problem = self.problem
        order = np.argsort(-(z + 2 * problem.required), kind="stable")
        return self.improve(problem.opening.first_that_fit(order[: ((z > 0.5) | problem.required).sum()]), z)

    def improve(self, start: Bools, z: Floats | None = None, passes: float = math.inf) -> Bools:
        """Improve a layout that keeps the limits. Sites with a greater fractional `z` are tried first.

        `passes` caps how often the sites are gone through. Under tight limits the result may leave points out.
        Their penalty is then raised, and the search goes on, a few times.
        """
        problem, state = self.problem, self._new_state(start)
        swaps.refresh_points(problem, state, self._hardest_first)
        if z is not None:
            likely = np.flatnonzero((z > 0.05) & ~start)
            self._try(state, likely[np.argsort(-z[likely], kind="stable")])
        swaps.reach_points(problem, state, self._hardest_first)
        self._descend(state, passes)
        for _ in range(3):
            left_out = np.flatnonzero(state.value >= state.penalty)
            if not len(left_out) or self._should_stop():
                break
            state.penalty[left_out] += self._penalty
            swaps.refresh_points(problem, state, left_out)
            self._descend(state, passes + 2)
        return state.is_open

    def _descend(self, state: swaps.SwapState, passes: float) -> None:
        while (passes := passes - 1) >= 0 and state.unsettled.any() and not self._should_stop():
            net_gain = state.gain - self.problem.fixed
            np.logical_and(state.unsettled, state.is_open | (net_gain > 0), out=state.unsettled)
            sites = np.flatnonzero(state.unsettled)
            before = state.is_open.copy()
            self._try(state, sites[np.argsort(-net_gain[sites], kind="stable")])
            if self.problem.opening.limits_totals and (before != state.is_open).any():  # A far nest may now move.
                state.unsettled[state.is_open] = True

    def _try(self, state: swaps.SwapState, sites: Ints) -> None:
        limited = self.problem.opening.limits_totals
        for first in range(0, len(sites), self._batch):
            if self._should_stop():
                return
            swaps.try_sites(self.problem, state, sites[first : first + self._batch], limited)

    def _new_state(self, is_open: Bools) -> swaps.SwapState:
        problem = self.problem
        return swaps.SwapState(
            sites=self._sites,
            table=self._table,
            is_open=is_open.copy(),
            value=np.zeros(problem.n_points),
            penalty=np.full(problem.n_points, self._penalty),
            scan_end=problem.start[:-1].copy(),
            saving=np.zeros(len(problem.site)),
            gain=np.zeros(problem.n_sites),
            unsettled=np.ones(problem.n_sites, dtype=bool),
            usage=new_usage(problem.opening, is_open),
            tolerance=1e-11 * self._penalty,
        )
