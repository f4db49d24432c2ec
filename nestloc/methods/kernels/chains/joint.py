"""The best chain where nests fail together, by depth-first search.

What a backup flies now depends on which nests stand before it, so there is no small dynamic program. But a given set
is still best flown cheapest first. So the search runs through the sets in that order, and leaves a branch whose lower
bound cannot beat the best chain. A point whose sites are all in one group, out a share Q of the time, needs no
search: it costs Q m, plus 1 - Q times what it would cost if its nests only failed alone.
"""

from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.chains import best, priced
from nestloc.methods.kernels.chains.best import ChainTable
from nestloc.methods.kernels.chains.joint_probability import group_is_up
from nestloc.methods.kernels.chains.priced import Tails
from nestloc.methods.kernels.compile import helper, inlined
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Bools, Floats, Index, Ints

COUNT, NODE = range(2)


class ChainSearch(NamedTuple):
    """Working memory. The arrays by level describe the first so many nests of the chain being tried."""

    pairs: Ints
    """The candidates, cheapest first, with their `prices`. There are `numbers[COUNT]` of them."""
    prices: Floats
    numbers: Ints
    place: Ints
    """By level: the candidate being tried."""
    chain: Ints
    spent: Floats
    reached: Floats
    by_pattern: Floats
    """By level and pattern of the history: the part of `reached` that falls on it."""
    up: Floats
    """By level and group: the part of `reached` in which that group is not out. It holds if `known` is the `node`."""
    known: Ints
    node: Ints
    best: Ints
    value: Floats
    """The cost of `best`, after `fill_table`."""


def new_search(problem: Problem) -> ChainSearch | None:
    if problem.joint is None:
        return None
    longest, depth, groups = int(np.diff(problem.start).max()) + 1, problem.levels + 1, len(problem.joint.out)
    place, chain, node, found = np.zeros((4, depth), np.int64)
    spent, reached = np.zeros((2, depth))
    by_pattern, up, known = (
        np.zeros((depth, len(problem.joint.weight))),
        np.zeros((depth, groups)),
        np.zeros((depth, groups), np.int64),
    )
    pairs, numbers = np.zeros(longest, np.int64), np.zeros(2, np.int64)
    return ChainSearch(
        pairs, np.zeros(longest), numbers, place, chain, spent, reached, by_pattern, up, known, node, found, np.zeros(1)
    )


@helper
def fill_table(problem: Problem, i: int, is_open: Bools, table: ChainTable) -> tuple[float, int, int]:
    if problem.joint.shared_outage[i] >= 0:
        value, count, scan_end = best.fill_table(problem, i, is_open, table)
        return _with_outage(problem, i, value), count, scan_end
    search = table.search
    search.numbers[COUNT] = 0
    for k in range(problem.start[i], problem.start[i + 1]):
        if is_open[problem.site[k]] and _is_worth_trying(problem, i, k, 0.0, search.numbers[COUNT], search):
            table.pairs[search.numbers[COUNT]] = k
            _insert(search, search.numbers[COUNT], k, 0.0)
    search.value[0] = _search(problem, i, search, np.inf, np.int64(END))
    return search.value[0], search.numbers[COUNT], problem.start[i + 1]


@helper
def cost_with(problem: Problem, i: int, k: int, nearer: int, table: ChainTable) -> float:
    if problem.joint.shared_outage[i] >= 0:
        return _with_outage(problem, i, best.cost_with(problem, i, k, nearer, table))
    search = table.search
    if not _is_worth_trying(problem, i, k, 0.0, nearer, search):
        return search.value[0]
    _insert(search, nearer, k, 0.0)
    value = _search(problem, i, search, search.value[0], nearer)
    search.numbers[COUNT] -= 1
    for place in range(nearer, search.numbers[COUNT]):
        search.pairs[place] = search.pairs[place + 1]
    return value


@helper
def read_chain(problem: Problem, i: int, count: int, table: ChainTable, chain: Ints) -> None:
    if problem.joint.shared_outage[i] >= 0:
        best.read_chain(problem, i, count, table, chain)
    elif table.search.value[0] < np.inf:
        for level in range(problem.levels):
            chain[level] = table.search.best[level]


@helper
def cheapest_chain(problem: Problem, i: int, mu: Floats, scale: float, tails: Tails, chain: Ints) -> float:
    if 0 <= problem.joint.shared_outage[i] < 1:
        value = priced.cheapest_chain(problem, i, mu, scale / (1 - problem.joint.shared_outage[i]), tails, chain)
        return value if np.isnan(value) else _with_outage(problem, i, value)
    search = tails.search
    search.numbers[COUNT] = 0
    for k in range(problem.start[i], problem.start[i + 1]):
        if _is_worth_trying(problem, i, k, scale * mu[k], search.numbers[COUNT], search):
            _insert(search, search.numbers[COUNT], k, scale * mu[k])
    value = _search(problem, i, search, np.inf, np.int64(END))
    for level in range(problem.levels):
        chain[level] = search.best[level]
    return value


@inlined
def _with_outage(problem: Problem, i: int, value: float) -> float:
    out = problem.joint.shared_outage[i]
    return out * problem.crew[i] + (1 - out) * value if value < np.inf else np.inf


@inlined
def _is_worth_trying(problem: Problem, i: int, k: int, price: float, before: int, search: ChainSearch) -> bool:
    """Not if L candidates of its own group are cheaper, more reliable and no dearer to use."""
    if problem.cost[k] >= problem.crew[i]:  # Only a chain that must be longer takes it, and then any p may be best.
        return problem.min_levels[i] > 0
    j, better = problem.site[k], 0
    for place in range(before):
        other = problem.site[search.pairs[place]]
        same = problem.joint.group[other] == problem.joint.group[j]
        better += same and search.prices[place] <= price and problem.p[other] <= problem.p[j]
    return better < problem.levels


@inlined
def _insert(search: ChainSearch, place: int, k: int, price: float) -> None:
    for later in range(search.numbers[COUNT], place, -1):
        search.pairs[later], search.prices[later] = search.pairs[later - 1], search.prices[later - 1]
    search.pairs[place], search.prices[place] = k, price
    search.numbers[COUNT] += 1


@helper
def _search(problem: Problem, i: int, search: ChainSearch, least: float, forced: Index) -> float:
    """The least value of a chain, if it is below `least`. Unless `forced` is `END`, it must have that candidate."""
    crew, floor, fewest = problem.crew[i], problem.joint.floor[i], problem.min_levels[i]
    place, chain, level = search.place, search.chain, 0
    _enter(problem, search, level, 0.0, 1.0, np.int64(-1))
    if fewest == 0 and forced == END:
        least = crew
        _keep(search, level)
    while level >= 0:
        place[level] += 1
        spent, reached = search.spent[level], search.reached[level]
        owed = forced != END and (level == 0 or place[level - 1] < forced)
        if owed and level == problem.levels - 1:
            place[level] = max(place[level], forced)
        if place[level] >= search.numbers[COUNT] or (owed and place[level] > forced):
            level -= 1
            continue
        k = chain[level] = search.pairs[place[level]]
        c, price = problem.cost[k], search.prices[place[level]]
        if spent + (reached - floor) * min(c, crew) + floor * crew >= least:  # Nor can any later candidate win.
            level -= 1
            continue
        share = (1 - problem.p[problem.site[k]]) * _up(problem, search, level, problem.joint.group[problem.site[k]])
        if level >= fewest and share * (crew - c) <= price:  # It cannot save its price.
            continue
        spent, reached = spent + price + share * c, reached - share
        if level + 1 >= fewest and spent + reached * crew < least:
            least = spent + reached * crew
            _keep(search, level + 1)
        if level + 1 < problem.levels and spent + (reached - floor) * min(c, crew) + floor * crew < least:
            level += 1
            _enter(problem, search, level, spent, reached, place[level - 1])
    return least


@inlined
def _enter(problem: Problem, search: ChainSearch, level: int, spent: float, reached: float, after: Index) -> None:
    search.place[level], search.spent[level], search.reached[level] = after, spent, reached
    search.node[level] = search.numbers[NODE] = search.numbers[NODE] + 1
    joint, j = problem.joint, problem.site[search.chain[level - 1]] if level else 0
    for t in range(len(joint.weight)):
        if level:
            search.by_pattern[level, t] = search.by_pattern[level - 1, t] * (
                1 - (1 - problem.p[j]) * joint.up[joint.group[j], t]
            )
        else:
            search.by_pattern[0, t] = joint.weight[t]


@inlined
def _up(problem: Problem, search: ChainSearch, level: int, group: int) -> float:
    """The chance that a visit gets to this level, and finds a group not out."""
    if search.known[level, group] != search.node[level]:
        joint, chance = problem.joint, 0.0
        if len(joint.weight) == 0:
            chance = search.reached[level] * group_is_up(problem, search.chain, level, group)
        for t in range(len(joint.weight)):
            chance += search.by_pattern[level, t] * joint.up[group, t]
        search.up[level, group], search.known[level, group] = chance, search.node[level]
    return search.up[level, group]


@inlined
def _keep(search: ChainSearch, length: int) -> None:
    for level in range(len(search.best)):
        search.best[level] = search.chain[level] if level < length else END
