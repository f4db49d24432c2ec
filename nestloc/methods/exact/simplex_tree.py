"""Branch and bound on exact LPs, best bound first, where all failure probabilities are equal.

A few pivots show what a branch would gain, so the promising ones are tried before one is chosen (strong branching).
That makes this tree far smaller than the one in `tree.py`. Each thread expands a node of its own.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.branching import Pseudocosts, RoundingPace, is_integral, score
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.rounding import round_and_search
from nestloc.methods.exact.simplex import SavedBasis, Simplex, basis_near, program_of
from nestloc.methods.kernels.threads import each
from nestloc.problem.arrays import Bools, Floats


class LpNode(NamedTuple):
    bound: float
    order: int
    required: Bools
    allowed: Bools
    basis: SavedBasis | None
    """Where its LP ended. None: it starts from the root's."""


class Trial(NamedTuple):
    site: int
    side: int
    z: float
    rise: float


class Expansion(NamedTuple):
    """What a thread found. Only the calling thread changes the tree, so the same run always takes the same course."""

    children: list[LpNode]
    trials: list[Trial]
    discarded: float
    """The least bound of the layouts that it gave up on."""
    layouts: list[Floats]
    """The children's z."""


class SimplexTree:
    def __init__(self, best: Incumbent, thresholds: Floats, threads: int, should_stop: Callable[[], bool]) -> None:
        """`thresholds` are those of an ascent, by point and level."""
        self._best, self._should_stop = best, should_stop
        program = program_of(best.problem)
        self._lps = [(Simplex(best.problem, program), Simplex(best.problem, program)) for _ in range(threads)]
        self._root = basis_near(program, thresholds)
        self._pseudocosts, self._pace = Pseudocosts(best.problem.n_sites), RoundingPace()
        self._heap: list[LpNode] = []
        self._order = itertools.count(1)

    def explore(self) -> Iterator[None]:
        """Yield after each node, until the best layout is proven."""
        best, heap = self._best, self._heap
        self._take(self._solve_root())
        best.raise_bound(heap[0].bound if heap else math.inf)
        yield
        while not best.proven:
            nodes = [heapq.heappop(heap) for _ in self._lps if heap and heap[0].bound < best.cutoff]
            for found in each(
                lambda job: self._expand(*job), list(zip(nodes, self._lps, strict=False)), len(self._lps)
            ):
                self._take(found)
            best.raise_bound(heap[0].bound if heap else math.inf)
            yield from (None for _ in nodes)

    def _solve_root(self) -> Expansion:
        lp, required = self._lps[0][0], self._best.problem.required
        lp.start_at(self._root)
        lp.limit(slice(None), required, 1)
        bound = max(lp.solve(self._best.cutoff, self._should_stop), self._best.bound)
        self._root = lp.save()
        return Expansion([LpNode(bound, 0, required, np.ones_like(required), self._root)], [], math.inf, [lp.z])

    def _take(self, found: Expansion) -> None:
        best = self._best
        best.discard(found.discarded)
        for trial in found.trials:
            self._pseudocosts.learn(*trial)
        for child, z in zip(found.children, found.layouts, strict=True):
            if (child.required == child.allowed).all():  # One layout is left. It is either the best, or no better.
                best.offer_layout(child.required)
                continue
            if child.bound < best.cutoff and (self._pace.is_due() or is_integral(z)):
                self._pace.note(round_and_search(best, z, self._should_stop))
            if child.bound >= best.cutoff:
                best.discard(child.bound)
            else:
                keeps_basis = len(self._heap) * len(self._root.edge) < tuning.ROWS_HELD
                heapq.heappush(
                    self._heap, child._replace(order=-next(self._order), basis=child.basis if keeps_basis else None)
                )

    def _expand(self, node: LpNode, lps: tuple[Simplex, Simplex]) -> Expansion:
        """Fix what the reduced costs settle, choose a site, and solve both its branches."""
        (lp, spare), cutoff = lps, self._best.cutoff
        lp.start_at(node.basis or self._root)
        lp.limit(slice(None), node.required, node.allowed)
        value, free = lp.solve(cutoff, self._should_stop), node.allowed & ~node.required
        against = value + np.abs(lp.reduced)
        settled = free & (against >= cutoff)
        required, allowed = node.required | settled & (lp.reduced < 0), node.allowed & ~(settled & (lp.reduced >= 0))
        found = Expansion([], [], float(against[settled].min(initial=math.inf)), [])
        if (required == allowed).all():
            return found._replace(children=[node._replace(required=required, allowed=allowed)], layouts=[lp.z])

        lp.limit(slice(None), required, allowed)
        site = self._choose(lp, spare, free & ~settled, value, found.trials)
        copies = self._best.problem.opening.copies(site, free & ~settled)
        closed, opened = allowed.copy(), required.copy()
        closed[copies], opened[copies[0]] = False, True
        for side, limits in enumerate(((required, closed), (opened, allowed))):
            spare.copy(lp)
            spare.limit(slice(None), *limits)
            bound = spare.solve(cutoff, self._should_stop)
            found.trials.append(Trial(site, side, lp.z[site], min(bound, cutoff) - value))
            found.children.append(LpNode(max(bound, node.bound), 0, *limits, spare.save()))
            found.layouts.append(spare.z)
        return found

    def _choose(self, lp: Simplex, spare: Simplex, free: Bools, value: float, trials: list[Trial]) -> int:
        """The best of the promising sites. Those with too little history get some pivots on either side."""
        cutoff, z, sites = self._best.cutoff, lp.z, np.flatnonzero(free)
        scores, pivots = (
            self._pseudocosts.scores(sites, z[sites], cutoff - value),
            int(tuning.TRIAL_PIVOTS * lp.size) + 5,
        )
        ranking = np.argsort(-scores, kind="stable")[: tuning.CANDIDATES]
        for rank in ranking:
            site = int(sites[rank])
            if 1e-6 < z[site] < 1 - 1e-6 and not self._pseudocosts.trusted(site) and not self._should_stop():
                for side in (0, 1):
                    spare.copy(lp)
                    spare.limit(site, side, side)
                    trials.append(
                        Trial(site, side, z[site], max(min(spare.pivot(cutoff, pivots)[0], cutoff) - value, 0))
                    )
                scores[rank] = score(trials[-2].rise, trials[-1].rise, cutoff - value)
        return int(sites[ranking[np.argmax(scores[ranking])]])
