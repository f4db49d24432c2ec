"""Solves a problem in parts: independent regions, or districts that share the sites along their borders.

Each point belongs to one part. A site that serves several parts has its cost shared out among them, and each
decides alone whether to open it. However the costs are shared, the parts' optima add up to a lower bound. Shared
as the multipliers suggest, they add up to the Lagrangian bound at least, and each part adds its own integrality
gap to that. Where no undecided site is shared, and no limit binds, the bound is the optimum.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Bound
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.kernels.problem import Part, restrict
from nestloc.methods.kernels.threads import each
from nestloc.methods.mathematics.solution import assign
from nestloc.problem.arrays import Bools, Ints

PartSolver = Callable[[Part, Bools], tuple[Incumbent, Iterator[None]]]
"""From a part and a layout of it, to the state of its proof and the work that advances it."""


@dataclass
class _Proof:
    part: Part
    owned: Bools
    """The sites that mostly serve this part."""
    best: Incumbent
    work: Iterator[None]
    turns: int = 0
    finished: bool = False

    def advance(self, pieces: int, should_stop: Callable[[], bool]) -> None:
        self.turns += 1
        for _ in range(pieces):
            if not self.finished and not should_stop():
                self.finished = next(self.work, True) is True


class Parts:
    def __init__(self, best: Incumbent, bound: Bound, labels: Ints, solve: PartSolver) -> None:
        """`labels` says which part each point is in."""
        problem = self._problem = best.problem
        if len(problem.opening.groups):  # Each part keeps the rooms itself, so they must have no price here.
            bound = Bound.of(problem._replace(opening=problem.opening.without_groups()), bound.cuts, bound.z)
        self._solve, self._mu, self._start = solve, bound.cuts.multipliers.mu, best.is_open
        self._paid = np.bincount(problem.site, self._mu, problem.n_sites)
        self._pairs = np.bincount(problem.site, minlength=problem.n_sites)
        # The prices stand in for the limits, so the parts need no limits of their own.
        self._price = np.where(problem.required, 0.0, bound.prices(problem))
        _, self._labels = np.unique(labels, return_inverse=True)
        self._by_part = np.argsort(self._labels, kind="stable")
        self._edges = np.searchsorted(self._labels[self._by_part], np.arange(self._labels.max() + 2))

        # Split the bound, and the best layout's cost, exactly over the parts.
        of_pair, site = self._labels[problem.point_of_pair()], problem.site
        share = self._share(site, self._mu, 1.0) * self._price[site]
        self._bounds = np.bincount(self._labels, bound.cuts.constant)
        self._bounds += np.bincount(of_pair, (share - self._mu) * (self._price < self._paid)[site], len(self._bounds))
        self._costs = np.bincount(self._labels, assign(problem, best.is_open)[0])
        self._costs += np.bincount(of_pair, share * best.is_open[site], len(self._bounds))
        self._rest = bound.value - self._bounds.sum()
        self.layout = best.is_open.copy()
        """Each site as the part that owns it would have it."""

    @property
    def bound(self) -> float:
        return float(self._rest + self._bounds.sum())

    @property
    def gaps(self) -> np.ndarray:
        """How far each part's bound could still rise."""
        return self._costs - self._bounds

    def largest_open(self) -> int:
        """The points in the largest part that still has a gap."""
        return int(np.diff(self._edges)[self._unproven()].max(initial=0))

    def work(self, threads: int, pieces: int, should_stop: Callable[[], bool]) -> Iterator[int]:
        """Give the parts turns of so many pieces of work, most to those with the widest gap, until all are proven.

        Yields how many turns were taken. No clock decides, so the same run always takes the same course.
        """
        queue = sorted((1 / self.gaps[label], label) for label in self._unproven())
        proofs: dict[int, _Proof] = {}

        def take_turn(label: int) -> None:
            if label not in proofs:
                proofs[label] = self._begin(label)
            proofs[label].advance(pieces, should_stop)

        while queue:
            count = 1 if threads == 1 else threads * tuning.TURNS_PER_THREAD
            chosen = [heapq.heappop(queue)[1] for _ in range(min(count, len(queue)))]
            each(take_turn, chosen, threads)
            for label in chosen:
                proof = proofs[label]
                self._bounds[label] = max(self._bounds[label], proof.best.bound)
                self._costs[label] = proof.best.cost
                self.layout[proof.part.sites[proof.owned]] = proof.best.layout()[proof.owned]
                if proof.finished or self._costs[label] <= self._bounds[label]:
                    del proofs[label]
                else:  # The square root, since a wide gap also closes slowly.
                    heapq.heappush(
                        queue, ((proof.turns + 1) / (self._costs[label] - self._bounds[label]) ** 0.5, label)
                    )
            yield len(chosen)

    def _unproven(self) -> Ints:
        return np.flatnonzero(self.gaps > 1e-9 * self._costs)

    def _share(self, site: Ints, paid: np.ndarray, pairs: np.ndarray | float) -> np.ndarray:
        """The share of a site's price that falls on some of its pairs: their multipliers, and part of the rest."""
        total, price = self._paid[site], self._price[site]
        by_count = pairs / self._pairs[site]
        by_paid = np.divide(paid, total, out=by_count.copy(), where=total > 0)
        unpaid = np.divide(price - total, price, out=np.zeros(len(site)), where=price > total)
        return by_paid + tuning.UNPAID_EVENLY * unpaid * (by_count - by_paid)

    def _begin(self, label: int) -> _Proof:
        problem, points = self._problem, self._by_part[self._edges[label] : self._edges[label + 1]]
        sites = problem.sites_near(points)
        part = restrict(problem, sites, points)
        local = part.problem.site
        share = self._share(sites, np.bincount(local, self._mu[part.pairs]) + 0.0, np.bincount(local))
        part = part._replace(problem=part.problem.without_totals(share * self._price[sites]))
        return _Proof(part, share > 0.5, *self._solve(part, self._start[sites]))
