"""The stages of the exact method, in order. They are generators, so that the caller decides when to stop.

1. Dual ascent gives a bound, a fractional layout to round, and reduced costs that fix many sites.
2. What is left may fall into independent regions, each of which gets an engine of its own.
3. A large problem has its layout improved window by window and its bound district by district, in turn.
4. Branch and bound closes the gap. If that takes long, windows look for a better plan now and then.

docs/engine.md derives each stage, and `tuning.py` holds their decisions.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent, Bound
from nestloc.methods.exact.diving import dive
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.parts import Parts
from nestloc.methods.exact.regions import label_regions
from nestloc.methods.exact.rounding import round_and_search
from nestloc.methods.exact.simplex_tree import SimplexTree
from nestloc.methods.exact.tree import Tree
from nestloc.methods.exact.windows import Windows
from nestloc.methods.kernels.problem import Part, Problem
from nestloc.methods.kernels.threads import each
from nestloc.methods.mathematics.solution import Solution, from_layout
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.problem.arrays import Bools, Floats


@dataclasses.dataclass
class Control:
    """What all the engines of one run share."""

    gap: float
    threads: int = 1
    seed: int = 0
    should_stop: Callable[[], bool] = lambda: False
    helping: bool = False
    """Whether the engine solves a window or a district for another. It is then never cut up further."""
    nodes: int = 0
    """Tree nodes so far. A window counts as one, and so does a district's turn."""
    most_nodes: int | None = None
    patience: float = math.inf
    """Under capacity: the least effort after which a run may end because it has stalled."""
    stalled: bool = False

    @property
    def spent(self) -> bool:
        return self.most_nodes is not None and self.nodes >= self.most_nodes


class Engine:
    def __init__(
        self, problem: Problem, first: Solution | None, control: Control, ascent: Ascent | None = None
    ) -> None:
        """`ascent` is one to carry on from."""
        self.best, self._control = Incumbent(problem, first, control.gap), control
        self._rng = np.random.default_rng(control.seed)
        self._bound = Bound.unknown()
        if ascent is not None:
            self._ascent = ascent

    def work(self) -> Iterator[None]:
        """Yield after each small piece of work, until `best` is proven."""
        for stage in self._stages():
            if not self._is_done():
                yield from stage()

    def _is_done(self) -> bool:
        return self.best.proven or self.best.gap_closed

    def _stages(self) -> list[Callable[[], Iterator[None]]]:
        return [self._ascend, self._split, self._decompose, self._branch]

    @functools.cached_property
    def _ascent(self) -> Ascent:
        best, control = self.best, self._control
        scale = best.cost / best.problem.n_points
        return Ascent(best.problem, best.is_open, scale, control.threads, control.should_stop)

    def _ascend(self) -> Iterator[None]:
        """Stage 1: ascend until the bound stalls. Now and then, round z into a plan and fix settled sites."""
        best, history, next_rounding = self.best, [], tuning.FIRST_ROUNDING
        for turn in itertools.count(1):
            self._run_epoch()
            while self._control.should_stop():  # Hand back the new bound before any more work.
                yield
            history.append(self._bound.value)
            stalled = has_stalled(history, best.cost, self._large)
            if turn >= next_rounding or stalled or (best.proven and best.bound < best.cost):
                self._round(self._bound.z)
                next_rounding = int(turn * tuning.ROUNDING_GROWTH)
            if not best.proven and not self._control.should_stop():
                self._fix_sites(tuning.WORTH_FIXING_AT_LAST if stalled else tuning.WORTH_FIXING)
            yield
            if best.proven or stalled:
                return

    def _split(self) -> Iterator[None]:
        """Stage 2: prove independent regions one by one, so that their trees add up instead of multiplying."""
        best, problem = self.best, self.best.problem
        if problem.opening.limits_totals:
            return
        regions = Parts(best, self._bound, label_regions(problem), self._solve_region)
        if regions.largest_open() < tuning.REGION_SHARE * problem.n_points:
            layout = best.is_open
            for _ in regions.work(1, 1, self._control.should_stop):
                if (regions.layout != layout).any():
                    best.offer_layout(layout := regions.layout.copy())
                best.raise_bound(regions.bound)
                yield
                if best.proven:
                    return

    def _decompose(self) -> Iterator[None]:
        """Stage 3: windows for the plan and districts for the bound, larger ones as they are spent."""
        windows, districts, nests = tuning.WINDOW_NESTS, tuning.DISTRICT_NESTS, int(self._bound.z.sum())
        if nests < tuning.HALVED_DISTRICTS * districts:
            districts = max(districts, nests // 2)
        while self._large and not self.best.proven:
            # The first plan is poor, and small windows mend most of that far sooner than bold moves.
            yield from self._improve_windows(windows, boldly=windows > tuning.WINDOW_NESTS)
            if self.best.proven or districts >= tuning.DISTRICT_SHARE * self._bound.z.sum():
                return
            proof = self._prove_districts(districts)
            yield from self._with_sweeps(proof, tuning.TURNS_PER_BOLD_MOVE, lambda: self._needs_bold_moves)
            windows, districts = tuning.LATER_WINDOW_NESTS, int(districts * tuning.DISTRICT_GROWTH)

    def _branch(self) -> Iterator[None]:
        """Stage 4: one tree for all that is left. Where many plans nearly tie, windows find what roundings miss."""
        best, control, thresholds = self.best, self._control, self._ascent.thresholds
        if thresholds is None or best.problem.n_sites > tuning.SIMPLEX_SITES:
            nodes = (1 for step in Tree(best, self._ascent, control.should_stop).explore() if not step)
        else:
            nodes = (1 for _ in SimplexTree(best, thresholds, control.threads, control.should_stop).explore())
        has_windows = not control.helping and best.is_open.sum() > tuning.LATER_WINDOW_NESTS
        pause = tuning.NODES_PER_BOLD_MOVE if self._needs_bold_moves else tuning.NODES_PER_SWEEP
        yield from self._with_sweeps(
            nodes, pause, lambda: has_windows and best.bound < (1 - tuning.WORTH_SWEEPING) * best.cutoff
        )

    def _with_sweeps(self, proof: Iterator[int], first_pause: int, may_pay: Callable[[], bool]) -> Iterator[None]:
        """Work on a proof, which yields the nodes that it took. Sweep now and then, more seldom while that fails."""
        pause = left = first_pause
        for nodes in proof:
            self._control.nodes += nodes
            left -= nodes
            yield
            if left <= 0 and may_pay():
                before = self.best.cost
                yield from self._sweep(tuning.WINDOW_NESTS, boldly=True)
                pause = left = first_pause if self.best.cost < before else int(pause * tuning.ROUNDING_GROWTH)

    @property
    def _large(self) -> bool:
        """Whether one tree for the whole map stands little chance."""
        z = self._bound.z
        undecided = np.minimum(z, 1 - z).sum() > tuning.LARGE_UNDECIDED
        return not self._control.helping and z.sum() > 2 * tuning.DISTRICT_NESTS and undecided

    @property
    def _needs_bold_moves(self) -> bool:
        best = self.best
        return best.bound < (1 - tuning.WIDE_GAP) * best.cutoff and bool(best.is_open.sum() <= tuning.BOLD_NESTS)

    def _run_epoch(self) -> None:
        self._bound = self._ascent.run_epoch(self._control.should_stop).or_better(self._bound)
        self.best.raise_bound(self._bound.value)

    def _round(self, z: Floats) -> None:
        round_and_search(self.best, z, self._control.should_stop, self._bound.prices(self.best.problem))

    def _fix_sites(self, worthwhile: float) -> None:
        if (part := self.best.shrink(self._bound.value, self._bound.reduced, worthwhile)) is not None:
            self._ascent, self._bound = self._ascent.restricted(part), self._bound.restricted(part)

    def _improve_windows(self, nests: int, boldly: bool) -> Iterator[None]:
        """Sweep for as long as that pays."""
        best = self.best
        while not best.proven:
            before = best.cost
            yield from self._sweep(nests, boldly)
            if before - best.cost < tuning.WINDOW_GAIN * (before - best.bound):
                return

    def _sweep(self, nests: int, boldly: bool) -> Iterator[None]:
        """Cover the map with windows once, and ascend a little. Bold moves are made only while the gap is wide."""
        candidates, boldly = tuning.WINDOW_CANDIDATES, boldly and self._needs_bold_moves
        if boldly and self.best.problem.opening.limits_totals:
            nests, candidates = tuning.BOLD_WINDOW_NESTS, tuning.BOLD_WINDOW_CANDIDATES
        elif boldly:
            yield from self._dive(nests)
        yield from self._cover_with_windows(self.best, nests, candidates)
        for _ in range(tuning.EPOCHS_PER_SWEEP):
            self._run_epoch()
            yield

    def _dive(self, nests: int) -> Iterator[None]:
        """Windows cannot leave a pattern that is good everywhere but best nowhere. A dive starts a new one."""
        best, control = self.best, self._control
        one_dive = functools.partial(dive, self._ascent, self._bound, best.cost, should_stop=control.should_stop)
        rival = Incumbent(best.problem, None, best.gap)
        for solution in each(one_dive, self._rng.spawn(tuning.DIVES), control.threads):
            rival.offer(solution)
        if not best.offer(rival.solution) and rival.solution:
            yield from self._cover_with_windows(rival, nests, tuning.WINDOW_CANDIDATES)
            best.offer(rival.solution)
        yield

    def _cover_with_windows(self, best: Incumbent, nests: int, candidates: int) -> Iterator[None]:
        """And then search along their borders."""
        control = self._control
        windows = Windows(best, self._ascent, self._bound, candidates, self._solve_window, self._rng)
        for solved in windows.sweep(nests, control.threads):
            control.nodes += solved
            yield
        best.offer_layout(SwapSearch(best.problem, control.should_stop).improve(best.is_open))

    def _prove_districts(self, nests: int) -> Iterator[int]:
        """Cut the map once, and work on its districts until they have little more to give."""
        from nestloc.methods.exact.districts import label_districts

        best, control, since_stitch = self.best, self._control, 0
        labels = label_districts(best.problem, self._bound, nests)
        # With a thread each, all would wait for the hardest. So a few go one at a time, on trees that use every thread.
        are_few = len(np.unique(labels)) <= control.threads and best.problem.equal_p
        within, across = (control.threads, 1) if are_few else (1, control.threads)
        districts = Parts(best, self._bound, labels, functools.partial(self._solve_district, threads=within))

        def are_spent() -> bool:
            return districts.gaps.sum() < tuning.DISTRICT_SPENT * (best.cost - best.bound)

        for turns in districts.work(across, tuning.DISTRICT_TURN, control.should_stop):
            best.raise_bound(districts.bound)
            since_stitch += turns
            if since_stitch >= len(districts.gaps) * tuning.TURNS_PER_STITCH or are_spent():
                since_stitch = 0
                self._round(districts.layout.astype(np.float64))
            yield turns
            if best.proven or are_spent():
                return

    def _solve_region(self, part: Part, start: Bools) -> tuple[Incumbent, Iterator[None]]:
        engine = Engine(part.problem, from_layout(part.problem, start), self._control, self._ascent.restricted(part))
        return engine.best, engine.work()

    def _solve_window(self, ascent: Ascent, start: Bools) -> Bools:
        engine = self._helper(ascent, start)
        for _ in engine.work():
            if engine._control.nodes >= tuning.WINDOW_NODES or self._control.should_stop():
                break
        return engine.best.layout()

    def _solve_district(self, part: Part, start: Bools, threads: int = 1) -> tuple[Incumbent, Iterator[None]]:
        engine = self._helper(self._ascent.restricted(part, threads=1), start, threads)
        return engine.best, engine.work()

    def _helper(self, ascent: Ascent, start: Bools, threads: int = 1) -> "Engine":
        control = dataclasses.replace(self._control, threads=threads, helping=True, nodes=0)
        return Engine(ascent.problem, from_layout(ascent.problem, start), control, ascent)


def has_stalled(history: list[float], cost: float, large: bool) -> bool:
    """Whether the latest epochs closed too little of the gap. `history` has the bound after each."""
    rise = history[-1] - history[int(len(history) * (1 - tuning.STALL_WINDOW)) - 1]
    gap = cost - history[-1]
    enough = min(tuning.LARGE_STALL_SHARE * gap, tuning.LARGE_STALL_COST * cost) if large else tuning.STALL_SHARE * gap
    return len(history) >= tuning.LEAST_EPOCHS and rise <= enough
