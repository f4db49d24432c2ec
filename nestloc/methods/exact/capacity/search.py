"""The search for better plans under capacity: fresh starts from z, and one neighbourhood of the best plan at a time."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Bound
from nestloc.methods.kernels.problem import Problem, restrict
from nestloc.methods.mathematics.solution import Solution, from_chains
from nestloc.methods.runtime.effort import Steps
from nestloc.methods.search.capacity_annealing import annealing
from nestloc.methods.search.capacity_rounding import rounded_layout
from nestloc.methods.search.neighbourhoods import Change, rework
from nestloc.problem.arrays import Bools, Floats


class News(NamedTuple):
    """What a search hears between two turns."""

    solution: Solution | None
    bound: Bound
    hint: Floats | None
    """The z of a recent node of the tree, if fresh starts are worth their time."""


def _rounds_for(nests: float) -> int:
    return min(tuning.WHOLE_MAP_ROUNDS, math.ceil(tuning.WHOLE_MAP_MOVES / (nests + 1)))


class Search:
    """It shares nothing during a turn, so several can work at once."""

    news: News

    def __init__(
        self, problem: Problem, cover: Bools, rng: np.random.Generator, should_stop: Callable[[], bool]
    ) -> None:
        self._problem, self._cover, self._rng, self._should_stop = problem, cover, rng, should_stop
        self.is_under_way = False
        """Whether its first annealing of the whole map is over."""
        self.changes: list[Change] = []
        """What it has found since they were last taken."""

    def steps(self, rank: int) -> Steps[None]:
        """Every other search starts with the nearest whole number of nests, and the rest with a little to spare."""
        z = self.news.bound.z
        nests = float(z.sum())
        if rank == 0 or nests < tuning.MANY_STARTS_NESTS:
            spare = tuning.SPARE_NESTS * math.sqrt(tuning.WHOLE_MAP_ROUNDS / _rounds_for(nests))
            yield from self._start_afresh(z, round(nests) if rank % 2 else math.ceil((1 + spare) * nests - 0.3))
        self.is_under_way = True
        for count in itertools.count(1):
            if self._should_stop():
                return
            solution, bound, hint = self.news
            if solution is None or (hint is not None and count % tuning.FRESH_EVERY == 0):
                z = bound.z if hint is None else hint
                yield from self._start_afresh(z, int(z.sum() + self._rng.random()))
            else:
                candidates = self._candidates()
                self._keep(
                    (yield from rework(self._problem, solution, candidates, self._price, self._rng, self._should_stop))
                )
            yield tuning.SEARCH_EFFORT

    def _start_afresh(self, z: Floats, nests: int) -> Steps[None]:
        """Anneal the whole map."""
        problem, solution = self._problem, self.news.solution
        if (layout := rounded_layout(problem, z, nests)) is None:
            layout = self._cover if solution is None else solution.is_open
        if not len(sites := np.flatnonzero(self._candidates() | layout)):
            return
        part, most = restrict(problem, sites), max(nests, int(layout.sum()))
        rounds = _rounds_for(most)
        price, stop = self._price[sites], self._should_stop
        if found := (
            yield from annealing(part.problem, layout[sites], price, rounds, self._rng, stop, count=(nests, most))
        ):
            fresh = from_chains(problem, part.outer_chains(found.chains))
            self._keep(lambda _: fresh)

    def _keep(self, change: Change | None) -> None:
        solution = self.news.solution
        if change and (changed := change(solution)) and (solution is None or changed.cost < solution.cost):
            self.news = self.news._replace(solution=changed)
            self.changes.append(change)

    def _candidates(self) -> Bools:
        """The sites that z uses, and a draw from those with the least reduced costs. With no plan yet, all."""
        solution, bound, _ = self.news
        if solution is None:
            return np.ones(self._problem.n_sites, dtype=bool)
        nests = max(bound.z.sum(), 1)
        order = np.argsort(bound.reduced, kind="stable")
        order = order[bound.reduced[order] < tuning.SEARCH_SLACK * solution.cost / nests]
        lots = np.arange(1, len(order) + 1) * self._rng.random(len(order))
        chosen = (bound.z > tuning.SUPPORT) | self._problem.required
        chosen[order[np.argsort(lots)[: int(tuning.SEARCH_SITES * nests)]]] = True
        return chosen

    @property
    def _price(self) -> Floats:
        return self.news.bound.cuts.multipliers.hour_price
