"""The location subproblem (31): which sites to open once the multipliers have paid part of their cost."""

from typing import NamedTuple

import numpy as np

from nestloc.problem.arrays import Floats
from nestloc.problem.opening import FIRST, OpeningRules


class Location(NamedTuple):
    value: float
    """Z_1: no layout within the limits has a lower net cost."""
    z: Floats
    """0 or 1, except for the sites at the margin of a budget."""
    reduced: Floats
    """What opening a closed site adds to `value`, at least; closing an open one adds minus this."""


def cheapest_layout(rules: OpeningRules, net_cost: Floats) -> Location:
    """Open the required sites, then those with a net cost below 0, most negative first, while there is room.

    The paper's (32) opens all of these, which ignores (6). A budget makes this a knapsack problem; its LP
    relaxation is solved instead, by bisection on the budget's price, which keeps the bound valid.
    """

    def spent(location: Location) -> float:
        return float((rules.cost * location.z).sum())

    over = _at_budget_price(rules, net_cost, 0.0)
    if spent(over) <= rules.budget:
        return over
    costly = rules.cost > 0
    low, high = 0.0, float((-net_cost[costly] / rules.cost[costly]).max(initial=0)) * 1.01 + 1e-9
    within = _at_budget_price(rules, net_cost, high)
    for _ in range(45):
        middle = (low + high) / 2
        if spent(chosen := _at_budget_price(rules, net_cost, middle)) > rules.budget:
            low, over = middle, chosen
        else:
            high, within = middle, chosen
    spare, extra = rules.budget - spent(within), spent(over) - spent(within)
    share = max(spare, 0.0) / extra if extra > 0 else 0.0
    return within._replace(z=within.z + share * (over.z - within.z))


def _at_budget_price(rules: OpeningRules, net_cost: Floats, budget_price: float) -> Location:
    priced, required = net_cost + budget_price * rules.cost, int(rules.required.sum())
    free, excluded = ~rules.required, np.empty(0, np.int64)
    if len(rules.groups):  # Only the cheapest members of each group can be wanted.
        free &= rules.fullest(-priced)
        excluded = np.flatnonzero(~free & ~rules.required)
    wanted = np.flatnonzero((priced < 0) & free)
    most, nest_price = max(rules.max_nests - required, 0), 0.0
    if len(wanted) > most:
        wanted = wanted[np.argpartition(priced[wanted], most)]
        wanted, nest_price = wanted[:most], -priced[wanted[most]]
    elif rules.min_nests - required > len(wanted):
        wanted = np.flatnonzero(free)[np.argsort(priced[free], kind="stable")[: rules.min_nests - required]]
        nest_price = -priced[wanted[-1]]
    z = rules.required.astype(np.float64)
    z[wanted] = 1.0
    refund = budget_price * rules.budget if budget_price else 0.0
    reduced = priced + nest_price
    if len(excluded):  # The price of a full group is what its best excluded member would gain.
        room_price = np.zeros(len(z))
        np.maximum.at(room_price, rules.groups[excluded, FIRST], -reduced[excluded])
        reduced = reduced + room_price[rules.groups[:, FIRST]]
    return Location(float((priced * z).sum() - refund), z, reduced)
