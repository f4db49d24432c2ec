"""Multipliers for the sites outside a core: what each would save a point whose other sites have their prices.

A chain through an outside site is a *head* of core sites, then that site, and then a tail as in `priced.py`. A head has
spent A on prices and flights, and passes a share q on. Heads and tails are taken from the whole core, whatever their
order, so a saving may be overstated. That is safe, since any multipliers give a bound.
"""

import numpy as np

from nestloc.methods.kernels.chains.priced import Tails, cheapest_chain
from nestloc.methods.kernels.compile import helper, inlined, kernel
from nestloc.methods.kernels.problem import Problem
from nestloc.problem.arrays import Bools, Floats, Ints

_HEADS = 32
"""Heads kept for each length. Few are ever left once the dominated ones are gone."""


@kernel
def price_outside(
    problem: Problem, core: Problem, first: int, last: int, tails: Tails, core_mu: Floats, inside: Bools, mu: Floats
) -> int:
    """Set `mu` for the points' pairs that are not `inside`. Returns where `tails` was too small, else `last`."""
    heads, count = np.empty((problem.levels, _HEADS, 2)), np.empty(problem.levels, np.int64)
    chain, least_p = np.empty(problem.levels, np.int64), tails.q_range[1, 0]
    for i in range(first, last):
        value = cheapest_chain(core, i, core_mu, 1.0, tails, chain)
        if np.isnan(value):
            return i
        _find_heads(core, i, core_mu, value, heads, count)
        can_save = value < np.inf
        for k in range(problem.start[i], problem.start[i + 1]):
            if not inside[k]:
                c, p = problem.cost[k], problem.p[problem.site[k]]
                mu[k] = max(value - _cheapest_through(c, p, heads, count, tails), 0.0) if can_save else 0.0
                if can_save and mu[k] == 0:  # The later pairs are dearer still.
                    can_save = _cheapest_through(c, least_p, heads, count, tails) < value
    return last


@helper
def _find_heads(core: Problem, i: int, mu: Floats, value: float, heads: Floats, count: Ints) -> None:
    """For each length, the (A, q) that no other head beats in both, among those that cost less than `value`."""
    for length in range(len(count)):
        count[length] = 0
    count[0], heads[0, 0, 0], heads[0, 0, 1] = 1, 0.0, 1.0
    for k in range(core.start[i], core.start[i + 1]):
        p = core.p[core.site[k]]
        for length in range(len(count) - 1, 0, -1):
            for h in range(count[length - 1]):
                q = heads[length - 1, h, 1]
                spent = heads[length - 1, h, 0] + mu[k] + q * (1 - p) * core.cost[k]
                if spent < value:
                    count[length] = _add_head(heads[length], count[length], spent, q * p)


@inlined
def _add_head(heads: Floats, count: int, spent: float, q: float) -> int:
    kept = 0
    for h in range(count):
        if heads[h, 0] <= spent and heads[h, 1] <= q:
            return count  # It beat none of those before, or they would be gone already.
        if heads[h, 0] < spent or heads[h, 1] < q:
            heads[kept, 0], heads[kept, 1] = heads[h, 0], heads[h, 1]
            kept += 1
    kept = min(kept, len(heads) - 1)
    heads[kept, 0], heads[kept, 1] = spent, q
    return kept + 1


@inlined
def _cheapest_through(c: float, p: float, heads: Floats, count: Ints, tails: Tails) -> float:
    least = np.inf
    for length in range(len(count)):
        for h in range(count[length]):
            spent, q = heads[length, h, 0], heads[length, h, 1]
            for t in range(tails.lines[length + 1]):
                rest = tails.prices[length + 1, t] + q * p * tails.expected[length + 1, t]
                least = min(least, spent + q * (1 - p) * c + rest)
    return least
