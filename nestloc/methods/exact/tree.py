"""Branch and cut on the master LP: best bound first, with reduced-cost fixing and rounding on the way."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact.branching import Brancher
from nestloc.methods.exact.duals import Cuts
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.master import Master, Relaxed
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.problem.arrays import Ints


class Node(NamedTuple):
    bound: float
    order: int
    opened: Ints
    closed: Ints
    branch: tuple[int, int, float] | None = None
    """The site, the side, and how far z had to move."""


class Tree:
    def __init__(self, best: Incumbent, cuts: Cuts, should_stop: Callable[[], bool]) -> None:
        problem = best.problem
        self._best = best
        self._master = Master(problem, cuts, best.cost / problem.n_points, should_stop)
        self._brancher = Brancher(self._master, problem.n_sites)
        self._search = SwapSearch(problem, should_stop)
        self._order = itertools.count(1)
        self._heap = [Node(-math.inf, 0, np.flatnonzero(problem.required), np.empty(0, np.int64))]
        self._next_rounding = 0
        self.nodes = 0
        self.root: Relaxed | None = None

    def explore(self) -> Iterator[None]:
        """Yield after each node, until the best layout is proven."""
        best, heap = self._best, self._heap
        while heap and not best.proven:
            self._expand(heapq.heappop(heap))
            best.raise_bound(heap[0].bound if heap else math.inf)
            self.nodes += 1
            yield

    def _expand(self, node: Node) -> None:
        best, sites = self._best, self._best.problem.n_sites
        lower, upper = np.zeros(sites), np.ones(sites)
        lower[node.opened], upper[node.closed] = 1.0, 0.0
        relaxed = self._master.solve(lower, upper, best.cutoff, leeway=0.1 if self.root else 0.02)
        self.root = self.root or relaxed
        if node.branch:
            self._brancher.learn(*node.branch, gain=min(relaxed.bound, best.cutoff) - node.bound)
        bound = max(relaxed.bound, node.bound)
        if bound < math.inf:
            self._round(relaxed)
        if bound >= best.cutoff:
            return best.discard(bound)

        settled = best.settled(relaxed.bound, relaxed.reduced, lower < upper)
        lower[settled] = upper[settled] = relaxed.reduced[settled] < 0
        if (lower == upper).all():  # One layout is left, and it is either the best or no better.
            best.offer(lower > 0)
            return
        relaxed = relaxed._replace(z=np.clip(relaxed.z, lower, upper))
        site = self._brancher.choose(relaxed, lower, upper, best.cutoff)
        for side in (1, 0):
            lower[site] = upper[site] = side
            branch = (site, side, abs(side - relaxed.z[site]))
            child = Node(bound, -next(self._order), np.flatnonzero(lower), np.flatnonzero(upper == 0), branch)
            heapq.heappush(self._heap, child)

    def _round(self, relaxed: Relaxed) -> None:
        """Take a whole z as it is. Round a fractional one and search from it, less often as that fails."""
        if np.abs(relaxed.z - relaxed.z.round()).max() < 1e-4:
            self._best.offer(relaxed.z > 0.5)
        elif self.nodes >= self._next_rounding and relaxed.bound < self._best.cutoff:
            improved = self._best.offer(self._search.from_fractions(relaxed.z))
            self._next_rounding = self.nodes + (1 if improved else min(1 + self.nodes // 8, 20))
