"""Lists every chain, in every order, that could still be part of a better plan."""

import numpy as np

from nestloc.methods.kernels.chains.rules import all_down, crew_after, hours_flown
from nestloc.methods.kernels.compile import helper, kernel
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Floats, Ints

_TRIES_PER_CHAIN = 400
"""The search is given up after this many tries per row of the list. Higher: a hopeless one takes longer to notice."""


@kernel
def list_chains(problem: Problem, cost: Floats, mu: Floats, limit: Floats, listed: Ints) -> int:
    """Fill `listed` with rows of a point and the pairs of a chain. Returns their number; -1 if they are too many.

    A chain is listed if no nest of it is overloaded by it alone, and its value is within the point's `limit`: its
    expected cost with flights at `cost`, plus the `mu` of its pairs.
    """
    chain, spent = np.empty(problem.levels + 1, np.int64), np.zeros(problem.levels + 1)
    count, tries = 0, _TRIES_PER_CHAIN * len(listed)
    for i in range(len(problem.crew)):
        first, end, cheapest = problem.start[i], problem.start[i + 1], problem.crew[i]
        for k in range(first, end):
            cheapest = min(cheapest, cost[k])
        length, chain[0] = 0, first - 1
        if crew_after(problem, i, 0) <= limit[i]:
            count = _note(listed, count, i, chain, 0)
        while length >= 0:  # Depth first: `chain[length]` runs through the pairs.
            chain[length] += 1
            if chain[length] >= end:
                length -= 1
                continue
            tries -= 1
            if tries < 0 or count > len(listed):
                return -1
            k, before, after = chain[length], all_down(problem, chain, length), all_down(problem, chain, length + 1)
            value = spent[length] + mu[k] + (before - after) * cost[k]
            if value + after * cheapest > limit[i] or not _may_follow(problem, chain, length):
                continue
            may_end = crew_after(problem, i, length + 1) < np.inf
            if may_end and value + after * problem.crew[i] <= limit[i]:
                count = _note(listed, count, i, chain, length + 1)
            if length + 1 < problem.levels and (after > 0 or not may_end):
                length += 1
                spent[length], chain[length] = value, first - 1
    return count if count <= len(listed) else -1


@helper
def _may_follow(problem: Problem, chain: Ints, level: int) -> bool:
    for before in range(level):
        if chain[before] == chain[level]:
            return False
    return hours_flown(problem, chain, level) <= problem.capacity[problem.site[chain[level]]]


@helper
def _note(listed: Ints, row: int, i: int, chain: Ints, length: int) -> int:
    if row < len(listed):
        listed[row, 0] = i
        for level in range(listed.shape[1] - 1):
            listed[row, level + 1] = chain[level] if level < length else END
    return row + 1
