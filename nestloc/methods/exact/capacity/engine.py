"""The stages of the exact method under capacity.

1. While the best plan without capacity happens to fit, the usual engine does the work.
2. Dual ascent prices the nests' hours, and gives a bound and a fractional layout, from which a plan is annealed.
3. The search improves the plan, neighbourhood by neighbourhood, while branch and bound raises the bound.
"""

import functools
import itertools
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.exact.capacity.tree import CapacityTree
from nestloc.methods.exact.engine import Control, Engine, has_stalled
from nestloc.methods.kernels.problem import Problem, restrict
from nestloc.methods.kernels.threads import each
from nestloc.methods.mathematics.solution import Solution, from_chains, from_layout, layout_cost
from nestloc.methods.search.capacity_annealing import anneal_solution, rounded_layout
from nestloc.methods.search.neighbourhoods import rework
from nestloc.problem.arrays import Bools, Floats


class CapacityEngine(Engine):
    def __init__(self, problem: Problem, first: Solution | None, control: Control, cover: Bools) -> None:
        """`cover` is a layout that would be feasible without capacity."""
        super().__init__(problem, first, control)
        self._problem, self._cover, self._clocked = problem, cover, control.most_nodes is None
        self._rngs = self._rng.spawn(control.threads if self._clocked else 1)
        self._searches = itertools.count(1)

    def _stages(self) -> list[Callable[[], Iterator[None]]]:
        last = self._search_and_branch if self._clocked else self._search_and_branch_by_count
        return [self._ignore_capacity, self._ascend, last]

    @functools.cached_property
    def _ascent(self) -> Ascent:
        scale = layout_cost(self._problem, self._cover) / self._problem.n_points
        return Ascent(self._problem, self._cover, scale, self._control.threads, self._control.should_stop)

    def _ignore_capacity(self) -> Iterator[None]:
        """Stage 1. Its bounds hold under capacity too."""
        if from_layout(self._problem, self._cover) is None:
            return
        relaxed, cost = self._problem.without_capacity(), np.inf
        plain = Engine(relaxed, from_layout(relaxed, self._cover), self._control)
        for _ in itertools.chain(plain.work(), [None]):
            self.best.raise_bound(plain.best.bound)
            if plain.best.cost < cost:
                if (solution := from_layout(self._problem, plain.best.layout())) is None:
                    return
                cost = plain.best.cost
                self.best.offer(solution)
            yield

    def _ascend(self) -> Iterator[None]:
        """Stage 2: ascend until the bound stalls, and anneal a solution on the way."""
        best, history = self.best, []
        for turn in itertools.count(1):
            self._run_epoch()
            history.append(self._bound.value)
            yield
            if turn == tuning.CAPACITY_EPOCHS and not best.gap_closed:
                each(functools.partial(self._anneal_from, self._bound.z), self._rngs, self._control.threads)
                yield
            if best.gap_closed or (turn > tuning.CAPACITY_EPOCHS and has_stalled(history, best.cost, large=True)):
                return

    def _search_and_branch(self) -> Iterator[None]:
        """Stage 3. With two threads or more the two go on side by side, and with one they take turns."""
        best, control = self.best, self._control
        tree = CapacityTree(best, self._ascent, control.should_stop)
        nodes, large = tree.explore(), self._large
        for turn in itertools.count():
            until = time.monotonic() + tuning.TURN_SECONDS
            proving = threading.Event()
            jobs: list[Callable[[], None]] = [
                functools.partial(self._search, rng, tree, until, proving) for rng in self._rngs
            ]
            if not best.proven and turn % (tuning.LARGE_PROOF_EVERY if large else 1 if len(jobs) > 1 else 2) == 0:
                proving.set()
                jobs[0] = functools.partial(self._prove, nodes, until, proving)
            each(lambda job: job(), jobs, control.threads)
            yield
            if self._is_over(tree):
                return

    def _search_and_branch_by_count(self) -> Iterator[None]:
        """Stage 3 under `--max-iterations`: on one thread and with no clock, so that it can be repeated."""
        tree = CapacityTree(self.best, self._ascent, self._control.should_stop, clocked=False)
        nodes = tree.explore()
        while not self._is_over(tree):
            next(nodes, None)
            for _ in range(tuning.SEARCHES_PER_NODE):
                self._search_once(self._rngs[0], tree)
            self._control.nodes += 1
            yield

    def _is_over(self, tree: CapacityTree) -> bool:
        """A tree that is done may leave a gap as small as a solver's tolerance."""
        return self.best.gap_closed or (self.best.proven and not tree.gave_up)

    @property
    def _large(self) -> bool:
        return bool(self._bound.z.sum() > tuning.LARGE_NESTS)

    def _prove(self, nodes: Iterator[None], until: float, proving: threading.Event) -> None:
        try:
            for _ in nodes:
                if time.monotonic() >= until or self._control.should_stop():
                    return
        finally:
            proving.clear()

    def _search(self, rng: np.random.Generator, tree: CapacityTree, until: float, proving: threading.Event) -> None:
        """Go on until the turn is over, or for as long as the proof takes."""
        while (time.monotonic() < until or proving.is_set()) and self._search_once(rng, tree):
            pass

    def _search_once(self, rng: np.random.Generator, tree: CapacityTree) -> bool:
        """False if it is too late for that."""
        best, stop, hint = self.best, self._control.should_stop, None if self._large else tree.hint
        if stop() or best.gap_closed:
            return False
        if best.solution is None or (hint is not None and next(self._searches) % tuning.FRESH_EVERY == 0):
            self._anneal_from(self._bound.z if hint is None else hint, rng)
        elif change := rework(self._problem, best.solution, self._core(), self._hour_price, rng, stop):
            best.offer_change(change)
        return True

    def _anneal_from(self, z: Floats, rng: np.random.Generator) -> None:
        """Anneal the whole map, among the sites of the core."""
        problem = self._problem
        layout = rounded_layout(problem, z)
        layout = (self._cover if self.best.solution is None else self.best.is_open) if layout is None else layout
        if not len(sites := np.flatnonzero(self._core() | layout)):
            return
        part, rounds = restrict(problem, sites), tuning.WHOLE_MAP_ROUNDS
        price, stop = self._hour_price[sites], self._control.should_stop
        if found := anneal_solution(part.problem, layout[sites], price, rounds, rng, stop):
            self.best.offer(from_chains(problem, part.outer_chains(found.chains)))

    def _core(self) -> Bools:
        """The sites worth trying. With no plan yet, any is."""
        bound = self._bound
        per_nest = np.inf if self.best.solution is None else self.best.cost / max(bound.z.sum(), 1)
        return (bound.reduced < tuning.SEARCH_SLACK * per_nest) | (bound.z > tuning.SUPPORT) | self._problem.required

    @property
    def _hour_price(self) -> Floats:
        return self._bound.cuts.multipliers.hour_price
