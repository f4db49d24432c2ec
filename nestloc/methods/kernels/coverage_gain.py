"""The paper's repair of a layout that leaves points out of reach: section 2.2.1, (34) to (41).

A `RepairState` is a layout that keeps its cost and every site's score up to date as sites are flipped.
"""

import random
from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.chains.best import ChainTable
from nestloc.methods.kernels.chains.queries import fill_table
from nestloc.methods.kernels.compile import helper, kernel
from nestloc.methods.kernels.opening.usage import count_site, is_exceeded, may_go_next
from nestloc.methods.kernels.problem import END, BySite, Problem
from nestloc.problem.arrays import Bools, Floats, Ints

COST, UNCOVERED = range(2)


class RepairState(NamedTuple):
    sites: BySite
    table: ChainTable
    is_open: Bools
    usage: Floats
    totals: Floats
    """The `COST` of the nests and of the points that are reached, and the number of `UNCOVERED` points."""
    value: Floats
    """What each point costs; 0 while it is uncovered: while too few nests reach it."""
    reached: Ints
    """r_i of (35): how many open nests reach each point."""
    weight: Floats
    """eta_1 f_i, by point."""
    score: Floats
    """g of (38), by site."""
    rescues: Ints
    """By site: how many uncovered points it reaches."""
    changed: Ints
    """The sites flipped since `changed[0]`, their count, was last set to 0. Each site stands in it once at most."""
    repair_steps: int


@helper
def flip(problem: Problem, cover: RepairState, j: int) -> None:
    """Open or close a site."""
    sign = -1 if cover.is_open[j] else 1
    cover.is_open[j] = sign > 0
    count_site(problem.opening, cover.usage, j, sign)
    cover.totals[COST] += sign * problem.fixed[j]
    for q in range(cover.sites.start[j], cover.sites.start[j + 1]):
        i = cover.sites.point[q]
        before, after = cover.reached[i], cover.reached[i] + sign
        cover.reached[i], fewest = after, problem.min_levels[i]
        value = fill_table(problem, i + 0, cover.is_open, cover.table)[0] if after >= fewest else 0.0
        cover.totals[COST] += value - cover.value[i]
        cover.value[i] = value
        uncovered = int(after < fewest) - int(before < fewest)
        cover.totals[UNCOVERED] += uncovered
        weight = cover.weight[i] * (1 / (after + 1) - 1 / (before + 1))  # (34), (35)
        for k in range(problem.start[i], problem.start[i + 1]):
            cover.score[problem.site[k]] += weight
            cover.rescues[problem.site[k]] += uncovered


@helper
def flip_noted(problem: Problem, cover: RepairState, j: int) -> None:
    """Flip a site, and note it in `changed` so that the move can be undone."""
    flip(problem, cover, j)
    for slot in range(1, cover.changed[0] + 1):
        if cover.changed[slot] == j:
            cover.changed[slot] = cover.changed[cover.changed[0]]
            cover.changed[0] -= 1
            return
    cover.changed[0] += 1
    cover.changed[cover.changed[0]] = j


@helper
def _roulette(cover: RepairState) -> int:
    """(39) Draw a site that reaches an uncovered point. Scores can be negative, so they are shifted first."""
    lowest, highest, total, count = np.inf, -np.inf, 0.0, 0
    for j in range(len(cover.score)):
        if cover.rescues[j] and not cover.is_open[j]:
            lowest, highest = min(lowest, cover.score[j]), max(highest, cover.score[j])
            total, count = total + cover.score[j], count + 1
    shift = 0.01 * (highest - lowest) + 1e-9 - lowest if lowest < 1e-9 else 0.0
    ball, drawn = random.random() * (total + count * shift), END
    for j in range(len(cover.score)):
        if cover.rescues[j] and not cover.is_open[j] and (ball >= 0 or drawn == END):
            ball, drawn = ball - cover.score[j] - shift, j
    return drawn


@helper
def _least_needed(problem: Problem, cover: RepairState, spare: int) -> int:
    """The nest, other than `spare`, that the fewest points depend on. Chance breaks ties."""
    best, fewest = END, np.inf
    for j in range(len(cover.score)):
        if cover.is_open[j] and j != spare and may_go_next(problem.opening, cover.usage, j):
            alone = random.random()
            for q in range(cover.sites.start[j], cover.sites.start[j + 1]):
                i = cover.sites.point[q]
                alone += cover.reached[i] <= problem.min_levels[i]
            if alone < fewest:
                best, fewest = j, alone
    return best


@helper
def restore(problem: Problem, cover: RepairState, opened: int) -> bool:
    """Open sites by roulette until every point is reached, closing others where a limit demands it.

    An attempt has `repair_steps` draws. Another follows if it made progress; if not, the repair has failed.
    """
    draws, at_start = 0, cover.totals[UNCOVERED]
    while True:
        while is_exceeded(problem.opening, cover.usage):
            closed = _least_needed(problem, cover, opened)
            if closed == END and (opened == END or not cover.is_open[opened]):
                return False
            flip_noted(problem, cover, opened if closed == END else closed)
        if cover.totals[UNCOVERED] == 0:
            return True
        if draws == cover.repair_steps:
            if cover.totals[UNCOVERED] >= at_start:
                return False
            draws, at_start = 0, cover.totals[UNCOVERED]
        opened = _roulette(cover)
        flip_noted(problem, cover, opened)  # (40), (41)
        draws += 1


@kernel
def repair_layout(problem: Problem, cover: RepairState, layout: Bools, seed: int) -> bool:
    """Make `cover` the repaired form of a layout. False if the repair failed."""
    random.seed(seed)
    for j in range(len(layout)):
        if cover.is_open[j] != layout[j]:
            flip(problem, cover, j)
    cover.changed[0] = 0
    return restore(problem, cover, END)
