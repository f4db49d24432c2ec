"""Local search for a cover within tight limits, with weights on the points (row weighting).

A step opens the best site for some point that lacks a nest, and closes the least needed nests until the limits hold
again. Each point that still lacks one then gains weight. So the points that are hard to reach come to count most, and
the search does not stay in one place.
"""

import random
from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.compile import helper, kernel
from nestloc.methods.kernels.opening.usage import count_site, is_exceeded, may_go_next
from nestloc.methods.kernels.problem import END, BySite, Problem
from nestloc.problem.arrays import Bools, Floats, Ints

STEP, NESTS, LACKING = range(3)


class CoverState(NamedTuple):
    sites: BySite
    is_open: Bools
    usage: Floats
    spare: Ints
    """By point: its open nests, less those that it needs."""
    weight: Ints
    need: Ints
    """By site: the weight of the points that lack a nest without it."""
    flipped: Ints
    """By site: the step at which it last changed."""
    nests: Ints
    """The open sites, in the first `counts[NESTS]` places."""
    lacking: Ints
    """The points that lack a nest, in the first `counts[LACKING]` places."""
    counts: Ints


@helper
def _remove(items: Ints, count: int, item: int) -> int:
    """Take an item out of the first `count`, and return how many are left."""
    place = 0
    while items[place] != item:
        place += 1
    items[place] = items[count - 1]
    return count - 1


@helper
def _flip(problem: Problem, cover: CoverState, j: int) -> None:
    """A point needs its closed sites while `spare` is below 0, and its open ones while it is below 1."""
    sign = -1 if cover.is_open[j] else 1
    for q in range(cover.sites.start[j], cover.sites.start[j + 1]):
        i = cover.sites.point[q] + 0
        lower = min(cover.spare[i], cover.spare[i] + sign)
        cover.spare[i] += sign
        if lower == 0 or lower == -1:
            for k in range(problem.start[i], problem.start[i + 1]):
                if problem.site[k] != j and cover.is_open[problem.site[k]] == (lower == 0):
                    cover.need[problem.site[k]] -= sign * cover.weight[i]
        if lower == -1 and sign > 0:
            cover.counts[LACKING] = _remove(cover.lacking, cover.counts[LACKING], i)
        elif lower == -1:
            cover.lacking[cover.counts[LACKING]] = i
            cover.counts[LACKING] += 1
    cover.is_open[j], cover.flipped[j] = sign > 0, cover.counts[STEP]
    count_site(problem.opening, cover.usage, j, sign)
    if sign > 0:
        cover.nests[cover.counts[NESTS]] = j
        cover.counts[NESTS] += 1
    else:
        cover.counts[NESTS] = _remove(cover.nests, cover.counts[NESTS], j)


@helper
def _merit(problem: Problem, cover: CoverState, j: int) -> float:
    return (cover.need[j] + 1e-3) / (problem.fixed[j] + 1e-300)


@helper
def _best_for(problem: Problem, cover: CoverState, i: int) -> int:
    """The closed site in reach with the most need for its cost; of equals, the one left alone longest."""
    best, most = END, -np.inf
    for k in range(problem.start[i], problem.start[i + 1]):
        j = problem.site[k] + 0
        if not cover.is_open[j]:
            just_closed = cover.counts[STEP] - cover.flipped[j] <= 2
            merit = 0.0 if just_closed else _merit(problem, cover, j)
            if merit > most or (merit == most and cover.flipped[j] < cover.flipped[best]):
                best, most = j, merit
    return best


@helper
def _least_needed(problem: Problem, cover: CoverState) -> int:
    """The nest with the least need for its cost. One that has just opened goes only if no other can."""
    best, least = END, np.inf
    for place in range(cover.counts[NESTS]):
        j = cover.nests[place]
        if may_go_next(problem.opening, cover.usage, j):
            merit = np.inf if cover.flipped[j] == cover.counts[STEP] else _merit(problem, cover, j)
            if best == END or merit < least or (merit == least and cover.flipped[j] < cover.flipped[best]):
                best, least = j, merit
    return best


@kernel
def seek_cover(problem: Problem, cover: CoverState, most: float, steps: int, seed: int) -> bool:
    """Whether the layout has become a cover that costs at most `most`, and keeps the limits."""
    random.seed(seed)
    spent = 0.0
    for place in range(cover.counts[NESTS]):
        spent += problem.fixed[cover.nests[place]]
    for _ in range(steps):
        while spent > most or is_exceeded(problem.opening, cover.usage):
            j = _least_needed(problem, cover)
            if j == END:
                return False
            _flip(problem, cover, j)
            spent -= problem.fixed[j]
        if cover.counts[LACKING] == 0:
            return True
        for place in range(cover.counts[LACKING]):
            i = cover.lacking[place]
            cover.weight[i] += 1
            for k in range(problem.start[i], problem.start[i + 1]):
                cover.need[problem.site[k]] += 1
        cover.counts[STEP] += 1
        j = _best_for(problem, cover, cover.lacking[int(random.random() * cover.counts[LACKING])])
        _flip(problem, cover, j)
        spent += problem.fixed[j]
    return False
