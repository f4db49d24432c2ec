"""The stages of the exact method, in order. It is a generator, so that the caller decides when to stop.

1. Dual ascent gives a bound, a fractional layout to round, and reduced costs that fix most sites.
2. What is left may fall into independent regions, each of which gets an engine of its own.
3. A large problem has its layout improved window by window.
4. Branch and cut closes the gap.
"""

import dataclasses
import heapq
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from nestloc.methods.chains import assign
from nestloc.methods.exact.ascent import Ascent, Bound
from nestloc.methods.exact.duals import Cuts
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.regions import label_regions, region
from nestloc.methods.exact.tree import Tree
from nestloc.methods.exact.windows import Windows
from nestloc.methods.kernels.problem import Part, Problem
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.problem.arrays import Bools, Floats
import os
_WINDOW_NESTS = int(os.environ.get("WN",16))
_WINDOW_NODES = int(os.environ.get("WD",20))
ST=float(os.environ.get("ST",0.1))


@dataclasses.dataclass
class Control:
    """What all the engines of one run share."""

    gap: float
    threads: int = 1
    seed: int = 0
    should_stop: Callable[[], bool] = lambda: False
    nodes: int = 0
    """Tree nodes so far, those of windows not counted."""
    windows: bool = True


class Engine:
    def __init__(self, problem: Problem, start: Bools, control: Control, ascent: Ascent | None = None) -> None:
        """`start` is a feasible layout."""
        self.best = Incumbent(problem, start, control.gap)
        self._control = control
        self._ascent = ascent or Ascent(problem, start, self.best.cost / problem.n_points, control.threads, control.should_stop)
        self._bound = Bound(-math.inf, Cuts(np.empty(0), np.empty(0)), np.empty(0))
        self._search: SwapSearch | None = None

    def work(self) -> Iterator[None]:
        """Yield after each small piece of work, until `best` is proven."""
        for stage in (self._ascend, self._split, self._improve_windows, self._branch):
            if not self.best.proven:
                yield from stage()

    @property
    def _large(self) -> bool:
        """Whether the relaxation leaves so much undecided that a tree would stand little chance."""
        z = self._ascent.z
        return self._control.windows and np.minimum(z, 1 - z).sum() > _WINDOW_NESTS and z.sum() > 3 * _WINDOW_NESTS

    def _ascend(self) -> Iterator[None]:
        best, history, next_rounding = self.best, [], 4
        for turn in itertools.count(1):
            bound = self._ascent.climb(self._control.should_stop)
            self._bound = max(self._bound, bound, key=lambda b: b.value)
            best.raise_bound(bound.value)
            history.append(self._bound.value)
            rise = history[-1] - history[turn * 3 // 4 - 1]
            stalled = turn >= 6 and rise <= (0.01 if self._large else ST) * (best.cost - history[-1])
            if (turn >= next_rounding or stalled) and not best.proven:
                self._round(self._ascent.z)
                next_rounding = turn * 3 // 2
            if not best.proven:
                self._shrink(self._bound.value, self._bound.reduced, worthwhile=0.02 if stalled else 0.2)
            yield
            if best.proven or stalled:
                return

    def _round(self, z: Floats) -> None:
        self._search = self._search or SwapSearch(self.best.problem, self._control.should_stop)
        self.best.offer(self._search.from_fractions(z))

    def _shrink(self, bound: float, reduced: Floats, worthwhile: float) -> None:
        if (part := self.best.shrink(bound, reduced, worthwhile)) is not None:
            self._ascent, self._search = self._ascent.restricted(part), None
            value, (constant, mu), reduced = self._bound
            self._bound = Bound(value, Cuts(constant, mu[part.pairs]), reduced[part.sites])

    def _split(self) -> Iterator[None]:
        """Work on independent regions in turn, most on those with the widest gap."""
        best, problem = self.best, self.best.problem
        if problem.limited:
            return
        of_point, of_site = label_regions(problem)
        gaps = self._gaps_by_region(of_point, of_site)
        unproven = np.flatnonzero(gaps > 1e-9 * best.cost / problem.n_points)
        unproven = unproven[np.isin(unproven, of_point)]
        if np.bincount(of_point)[unproven].max(initial=0) > 0.95 * problem.n_points or not len(unproven):
            return
        by_region = np.argsort(of_point, kind="stable")
        edges = np.searchsorted(of_point[by_region], [unproven, unproven + 1])
        points = {label: by_region[first:last] for label, first, last in zip(unproven, *edges, strict=True)}
        queue = [(1 / gaps[label], label, 0) for label in unproven]
        heapq.heapify(queue)
        started: dict[int, tuple[Part, Engine, Iterator[None], float]] = {}
        while queue and not best.proven:
            _, label, turns = heapq.heappop(queue)
            if label not in started:
                part = region(problem, points[label])
                engine = Engine(part.problem, best.is_open[part.sites], self._control, self._ascent.restricted(part))
                started[label] = part, engine, engine.work(), engine.best.cost - gaps[label]
            part, engine, work, first_bound = started[label]
            before, going = engine.best.cost, next(work, False) is None
            if engine.best.cost < before:
                layout = best.is_open.copy()
                layout[part.sites] = engine.best.layout()
                best.offer(layout)
            gaps[label] = engine.best.cost - max(engine.best.bound, first_bound)
            best.raise_bound(best.cost - gaps.sum())
            if going and gaps[label] > 0:
                heapq.heappush(queue, ((turns + 2) / gaps[label], label, turns + 1))
            else:
                del started[label]
            yield

    def _gaps_by_region(self, of_point: np.ndarray, of_site: np.ndarray) -> Floats:
        """The best layout's cost less the bound, split exactly over the regions."""
        problem, is_open = self.best.problem, self.best.is_open
        constant, mu = self._bound.cuts
        paid = np.add.reduceat(mu * problem.required[problem.site], problem.start[:-1])
        net = problem.fixed - np.bincount(problem.site, mu, problem.n_sites)
        by_site = np.where(problem.required, 0.0, problem.fixed * is_open - np.minimum(net, 0.0))
        by_point = assign(problem, is_open)[0] - constant + paid
        return np.bincount(np.append(of_point, of_site), np.append(by_point, by_site))

    def _improve_windows(self) -> Iterator[None]:
        """Sweep the map with windows, which grow when a sweep finds little. The ascent goes on in between."""
        best, control, nests = self.best, self._control, _WINDOW_NESTS
        rng = np.random.default_rng(control.seed)
        while self._large and not best.proven and nests < min(best.is_open.sum() / 2, 4 * _WINDOW_NESTS):
            before = best.cost
            windows = Windows(best, self._ascent.z, self._bound.reduced, self._solve_window, rng)
            yield from windows.sweep(nests, control.threads)
            self._search = self._search or SwapSearch(best.problem, control.should_stop)
            best.offer(self._search.improve(best.is_open))
            if before - best.cost < 0.03 * (before - best.bound):
                nests += nests // 2
            for _ in range(8):
                bound = self._ascent.climb(control.should_stop)
                self._bound = max(self._bound, bound, key=lambda b: b.value)
                best.raise_bound(bound.value)
                yield

    def _solve_window(self, problem: Problem, start: Bools, z: Floats) -> Bools:
        control = Control(self._control.gap, should_stop=self._control.should_stop, windows=False)
        ascent = Ascent(problem, z, self.best.cost / self.best.problem.n_points, threads=1)
        engine = Engine(problem, start, control, ascent)
        for _ in engine.work():
            if control.nodes >= _WINDOW_NODES or control.should_stop():
                break
        return engine.best.layout()

    def _branch(self) -> Iterator[None]:
        """Branch and cut. While the tree is young, it starts afresh whenever its root can fix many sites."""
        best = self.best
        while not best.proven:
            tree = Tree(best, self._bound.cuts, self._control.should_stop)
            for _ in tree.explore():
                self._control.nodes += 1
                yield
