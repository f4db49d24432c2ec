"""The sites' half of an ascent step: z rises where the multipliers exceed the nest's cost, and falls elsewhere.

It is then projected onto the limits, each of which gets the price at which z just keeps it.
"""

from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.compile import helper, inlined, shared_kernel
from nestloc.methods.kernels.problem import Problem
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.opening import FIRST, MOST, OpeningRules

STEPS_PER_EPOCH = 25
"""Steps between two fittings of the step sizes."""
WARM_EPOCHS = 2
"""How many epochs a warm start counts as."""
MEMORY = 0.95
"""How slowly a site's step may grow. Without it the steps jump, and z swings instead of settling."""
COUNT, BUDGET = range(2)


class Primal(NamedTuple):
    z: Floats
    paid: Floats
    """By site: the sum of its multipliers."""
    inverse_step: Floats
    active: Bools
    """The sites whose z is not at rest at 0."""
    target: Floats
    """Working memory: z before it is projected."""
    total: Floats
    """The sum of z over the recent steps."""
    room_price: Floats
    """Of the room in the site's group."""
    prices: Floats
    """Of the `COUNT` of nests, and of the `BUDGET`."""


def new_primal(z: Floats | Bools) -> Primal:
    paid, inverse_step, target, total, room_price = np.zeros((5, len(z)))
    return Primal(z.astype(np.float64), paid, inverse_step, z > 0, target, total, room_price, np.zeros(2))


def first_scale(cost_per_point: float, epochs: int) -> float:
    """What stands in for the multipliers' size at first. They start from nothing, and soon set it themselves."""
    return (cost_per_point or 1.0) * (0.33**epochs + 1e-6)


def step_sizes(size: Floats, least_size: float) -> Floats:
    """Each dual variable's own size, drawn towards the mean so that none stands still."""
    mean = float(size.mean()) + least_size
    return (size + least_size + 0.01 * mean) ** 0.6 * mean**0.4


@shared_kernel
def move_sites(problem: Problem, primal: Primal, sums: Floats, least_inverse_step: float) -> None:
    """Take the sums that the points' steps left in `sums[batch, j]`, and clear them."""
    rules = problem.opening
    for j in range(len(primal.z)):
        paid = reaction = 0.0
        for batch in range(len(sums)):
            paid, reaction = paid + sums[batch, j, 0], reaction + sums[batch, j, 1]
            sums[batch, j, 0] = sums[batch, j, 1] = 0.0
        primal.inverse_step[j] = max(reaction, MEMORY * primal.inverse_step[j], least_inverse_step)
        primal.target[j] = primal.z[j] + (2 * paid - primal.paid[j] - problem.fixed[j]) / primal.inverse_step[j]
        primal.paid[j] = paid
    for which in range(2):
        limit = rules.budget if which == BUDGET else rules.max_nests
        if which == COUNT and rules.min_nests > 0 and _nests_at_no_price(rules, primal) < rules.min_nests:
            _find_price(rules, primal, which, float(rules.min_nests), _price_that_opens_all(primal), 0.0)
        elif limit < (np.inf if which == BUDGET else len(primal.z)):
            _find_price(rules, primal, which, limit, 0.0, _price_that_closes_all(rules, primal, which))
        else:  # A part of a problem may be free of a limit that had a price in the whole.
            primal.prices[which] = 0.0
    for j in range(len(rules.groups)):
        if rules.groups[j, FIRST] == j:
            _find_room_price(rules, primal, j)
    for j in range(len(primal.z)):
        z = _projected(rules, primal, j, primal.prices[COUNT])
        primal.active[j] = z > 0 or primal.z[j] > 0
        primal.z[j] = z
        primal.total[j] += z


@inlined
def _projected(rules: OpeningRules, primal: Primal, j: int, nest_price: float) -> float:
    price = nest_price + primal.prices[BUDGET] * rules.cost[j] + primal.room_price[j]
    return 1.0 if rules.required[j] else min(1.0, max(0.0, primal.target[j] - price / primal.inverse_step[j]))


@helper
def _nests_at_no_price(rules: OpeningRules, primal: Primal) -> float:
    total = 0.0
    for j in range(len(primal.z)):
        total += _projected(rules, primal, j, 0.0)
    return total


@helper
def _price_that_opens_all(primal: Primal) -> float:
    price = 0.0
    for j in range(len(primal.z)):
        price = min(price, (primal.target[j] - 1) * primal.inverse_step[j])
    return price


@helper
def _price_that_closes_all(rules: OpeningRules, primal: Primal, which: int) -> float:
    price = 0.0
    for j in range(len(primal.z)):
        size = rules.cost[j] if which == BUDGET else 1.0
        if size > 0:
            price = max(price, primal.target[j] * primal.inverse_step[j] / size)
    return price


@helper
def _find_price(rules: OpeningRules, primal: Primal, which: int, limit: float, low: float, high: float) -> None:
    """The price at which z just meets a limit: Newton's method from the last price, guarded by bisection."""
    floor = low
    primal.prices[which] = max(primal.prices[which], floor)
    for _ in range(30):
        price, excess, slope = primal.prices[which], -limit, 0.0
        for j in range(len(primal.z)):
            size, z = rules.cost[j] if which == BUDGET else 1.0, _projected(rules, primal, j, primal.prices[COUNT])
            excess += size * z
            slope += size * size / primal.inverse_step[j] if 0 < z < 1 else 0.0
        if abs(excess) <= 1e-9 * limit or (excess < 0 and price == floor):
            return
        low, high = (price, high) if excess > 0 else (low, min(price, high))
        newton = max(price + excess / slope, floor) if slope > 0 else -np.inf
        primal.prices[which] = newton if low <= newton <= high else (low + high) / 2


@helper
def _find_room_price(rules: OpeningRules, primal: Primal, first: int) -> None:
    """The price at which a group's z just fits its room, by bisection."""
    end, low, high, price = first, 0.0, 0.0, 0.0
    while end < len(rules.groups) and rules.groups[end, FIRST] == first:
        high = max(high, primal.target[end] * primal.inverse_step[end] - min(primal.prices[COUNT], 0.0))
        end += 1
    for _ in range(30):
        excess = -1e-9 - rules.groups[first, MOST]
        for j in range(first, end):
            primal.room_price[j] = price
            excess += _projected(rules, primal, j, primal.prices[COUNT])
        if excess <= 0 and price == 0:
            return
        low, high = (price, high) if excess > 0 else (low, price)
        price = (low + high) / 2
