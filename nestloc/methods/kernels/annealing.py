"""The paper's simulated annealing: section 2.3.2, with its five moves, (50) and (51)."""

import math
import random

import numpy as np

from nestloc.methods.kernels.compile import helper, kernel
from nestloc.methods.kernels.coverage_gain import COST, RepairState, flip, flip_noted, restore
from nestloc.methods.kernels.opening.usage import NESTS, may_close
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Bools, Floats

OPEN_ANY, CLOSE_ANY, SWAP_ANY, OPEN_BEST, CLOSE_WORST, SWAP_NEAR = range(6)
"""The last is not the paper's. Only the tuned preset uses it."""


@helper
def _pick(problem: Problem, cover: RepairState, is_open: bool, by_score: bool) -> int:
    """An open site or a closed one: at random, or the open one of least score, or the closed one of most."""
    chosen, best, seen = END, -np.inf, 0
    if not by_score:
        for _ in range(int(2 * len(cover.score) / (cover.usage[NESTS] + 1)) + 8):
            j = int(random.random() * len(cover.score))
            if cover.is_open[j] == is_open and may_close(problem.opening, j):
                return j
    for j in range(len(cover.score)):
        if cover.is_open[j] == is_open and may_close(problem.opening, j):
            seen += 1
            merit = -cover.score[j] if is_open else cover.score[j]
            if merit > best if by_score else random.random() * seen < 1:
                chosen, best = j, merit
    return chosen


@helper
def _near(problem: Problem, cover: RepairState, j: int) -> int:
    """A closed site that shares a point with site j, most likely one that stands about as near to it."""
    first, count = cover.sites.start[j], cover.sites.start[j + 1] - cover.sites.start[j]
    if count == 0:
        return END
    q = first + int(random.random() * count)
    for _ in range(3):  # Prefer a point that has j early in its list.
        other = first + int(random.random() * count)
        if (
            cover.sites.pair[other] - problem.start[cover.sites.point[other]]
            < cover.sites.pair[q] - problem.start[cover.sites.point[q]]
        ):
            q = other
    i = cover.sites.point[q]
    k = min(
        problem.start[i] + int(random.random() * (cover.sites.pair[q] - problem.start[i] + 4)),
        problem.start[i + 1] - 1,
    )
    return END if cover.is_open[problem.site[k]] else problem.site[k]


@helper
def _move(problem: Problem, cover: RepairState, move: int) -> bool:
    """Make a move, then repair the layout. False if that gives no feasible layout."""
    closed = opened = END
    if move not in (OPEN_ANY, OPEN_BEST):
        closed = _pick(problem, cover, True, move == CLOSE_WORST)
    if move == SWAP_NEAR:
        opened = END if closed == END else _near(problem, cover, closed)
    elif move not in (CLOSE_ANY, CLOSE_WORST):
        opened = _pick(problem, cover, False, move == OPEN_BEST)
    if move in (SWAP_ANY, SWAP_NEAR) and min(closed, opened) == END:
        return False
    if closed != END:
        flip_noted(problem, cover, closed)
    if opened != END:
        flip_noted(problem, cover, opened)
    return restore(problem, cover, opened)


@kernel
def anneal_steps(
    problem: Problem, cover: RepairState, temperatures: Floats, near: float, best: Bools, to_beat: float, seed: int
) -> float:
    """One move at each temperature, a share `near` of them local swaps. Returns the least cost met.

    A layout that costs less than `to_beat` is written to `best`.
    """
    random.seed(seed)
    for temperature in temperatures:
        before = cover.totals[COST]
        cover.changed[0] = 0
        feasible = _move(problem, cover, SWAP_NEAR if random.random() < near else int(5 * random.random()))
        worse = cover.totals[COST] - before
        if not feasible or (worse > 0 and random.random() >= math.exp(-worse / temperature)):  # (50)
            for slot in range(1, cover.changed[0] + 1):
                flip(problem, cover, cover.changed[slot])
        elif cover.totals[COST] < to_beat * (1 - 1e-10):
            to_beat = cover.totals[COST]
            for j in range(len(best)):
                best[j] = cover.is_open[j]
    return to_beat
