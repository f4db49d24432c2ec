"""The best chain of a point among the open nests, and what one more nest would save it.

With the nests in order of cost, and V(s, l) the least cost from nest s on with l levels to spare,

    V(s, l) = min(V(s + 1, l), (1 - p) c + p V(s + 1, l - 1)),

and at the end V is the crew's cost, or infinite if the chain is still too short.
"""

from typing import Any, NamedTuple

import numpy as np

from nestloc.methods.kernels.chains.rules import cost_with_first, crew_after, failure_prob
from nestloc.methods.kernels.compile import helper, inlined
from nestloc.methods.kernels.problem import Problem
from nestloc.problem.arrays import Bools, Floats, Ints


class ChainTable(NamedTuple):
    """Working memory for one point at a time."""

    pairs: Ints
    """The open nests worth a look, cheapest first."""
    V: Floats
    row: Floats
    lowest_p: Floats
    """The L lowest failure probabilities met so far, rising."""
    least_p: float
    search: Any
    """What `joint.py` works in, or None."""


def new_table(problem: Problem, search: Any = None) -> ChainTable:
    longest, levels = int(np.diff(problem.start).max()) + 1, problem.levels
    rows, least_p = np.empty((longest, levels + 1)), float(problem.p.min(initial=1))
    return ChainTable(np.empty(longest, np.int64), rows, np.empty(levels + 1), np.empty(levels), least_p, search)


@inlined
def _shortlist(problem: Problem, i: int, is_open: Bools, table: ChainTable) -> tuple[int, int]:
    """List the nests that the best chain may use. Those dearer than the crew count only if the others are too few."""
    levels, crew, lowest_p = problem.levels, problem.crew[i], table.lowest_p
    for level in range(levels):
        lowest_p[level] = 1.0
    count, k, end = 0, problem.start[i], problem.start[i + 1]
    while k < end and problem.cost[k] < crew and lowest_p[levels - 1] > table.least_p:
        j = problem.site[k]
        if is_open[j] and problem.p[j] < lowest_p[levels - 1]:  # Else L nests are both cheaper and more reliable.
            table.pairs[count] = k
            count += 1
            p = problem.p[j]
            for level in range(levels):
                lowest_p[level], p = min(lowest_p[level], p), max(lowest_p[level], p)
        k += 1
    if count >= problem.min_levels[i]:
        return count, k
    for dear in range(k, end):
        if is_open[problem.site[dear]]:
            table.pairs[count] = dear
            count += 1
    return count, end


@inlined
def fill_table(problem: Problem, i: int, is_open: Bools, table: ChainTable) -> tuple[float, int, int]:
    """Fill V. Returns the point's cost, the number of nests in V, and the pair from which on no site can matter.

    The cost is infinite if too few open nests are in reach.
    """
    count, scan_end = _shortlist(problem, i, is_open, table)
    levels = problem.levels
    for spare in range(levels + 1):
        table.V[count, spare] = crew_after(problem, i, levels - spare)
    for s in range(count - 1, -1, -1):
        p, c = failure_prob(problem, table.pairs[s]), problem.cost[table.pairs[s]]
        table.V[s, 0] = table.V[count, 0]
        for spare in range(1, levels + 1):
            table.V[s, spare] = min(table.V[s + 1, spare], cost_with_first(p, c, table.V[s + 1, spare - 1]))
    return table.V[0, levels], count, scan_end


@inlined
def cost_with(problem: Problem, i: int, k: int, nearer: int, table: ChainTable) -> float:
    """The point's cost if pair k opened as well, behind the first `nearer` nests of the filled table."""
    levels, row = problem.levels, table.row
    p, c = failure_prob(problem, k), problem.cost[k]
    row[0] = table.V[nearer, 0]
    for spare in range(1, levels + 1):
        row[spare] = min(table.V[nearer, spare], cost_with_first(p, c, table.V[nearer, spare - 1]))
    for s in range(nearer - 1, -1, -1):
        p, c = failure_prob(problem, table.pairs[s]), problem.cost[table.pairs[s]]
        for spare in range(levels, 0, -1):
            row[spare] = min(row[spare], cost_with_first(p, c, row[spare - 1]))
    return row[levels]


@helper
def read_chain(problem: Problem, i: int, count: int, table: ChainTable, chain: Ints) -> None:
    """Write the pairs of the best chain, from the filled table."""
    levels, length, passed_on = problem.levels, 0, 1.0
    for s in range(count):
        if length == levels or (passed_on == 0 and length >= problem.min_levels[i]):
            break
        k, spare = table.pairs[s], levels - length
        if (
            cost_with_first(failure_prob(problem, k), problem.cost[k], table.V[s + 1, spare - 1])
            <= table.V[s + 1, spare]
        ):
            chain[length], length, passed_on = k, length + 1, failure_prob(problem, k)
