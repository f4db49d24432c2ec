"""A plan with whole chains whose nests may be overloaded, at a price, and each point's best response to those prices.

A nest with an excess e of hours over its capacity is charged the augmented Lagrangian term, and a linear penalty:

    (max(0, lambda + rho e)^2 - lambda^2) / (2 rho)  +  penalty max(0, e).

While rho is low and the penalty 0, big points move freely and lambda keeps the loads about right. As both rise, the
big points settle first, and the backups, which carry few hours, make the loads fit.
"""

import random
from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.chains.rules import also_down, cost_with_first, crew_after, failure_prob
from nestloc.methods.kernels.compile import helper, inlined, kernel
from nestloc.methods.kernels.opening.usage import count_site, new_usage
from nestloc.methods.kernels.problem import END, BySite, Problem, by_site
from nestloc.problem.arrays import Bools, Floats, Index, Ints

_LOOKS_PER_RESPONSE = 6
"""What the rest of a response takes, counted in looks at a nest."""


class LoadState(NamedTuple):
    sites: BySite
    is_open: Bools
    near: Ints
    """The pairs of point i's open nests are `near[start[i]:start[i] + n_near[i]]`, cheapest first."""
    n_near: Ints
    chain: Ints
    """By point and level: a pair, or `END`."""
    excess: Floats
    """By site: its hours, less its capacity."""
    price: Floats
    drift: Floats
    """The last change of the price."""
    penalty: Floats
    rho: Floats
    """One number."""
    usage: Floats
    trial: Ints
    """Working memory for one chain."""
    tail: Floats
    marginal: Floats
    """And for one point's open nests: what a whole visit would cost at the price of the next hour."""
    looks: Ints
    """One number: how often a point has looked at a nest, as a measure of the work done."""


def new_loads(problem: Problem, is_open: Bools, chain: Ints | None, price: Floats) -> LoadState:
    """The chains, if there are any, use open nests only."""
    loads = LoadState(
        sites=by_site(problem),
        is_open=np.zeros(problem.n_sites, dtype=bool),
        near=np.zeros(len(problem.site), np.int32),
        n_near=np.zeros(problem.n_points, np.int64),
        chain=np.full((problem.n_points, problem.levels), END) if chain is None else chain.astype(np.int64),
        excess=-problem.capacity,
        price=price.copy(),
        drift=np.zeros(problem.n_sites),
        penalty=np.zeros(problem.n_sites),
        rho=np.ones(1),
        usage=new_usage(problem.opening, np.zeros(problem.n_sites, dtype=bool)),
        trial=np.empty(problem.levels, np.int64),
        tail=np.empty(problem.levels + 1),
        marginal=np.empty(problem.n_sites),
        looks=np.zeros(1, np.int64),
    )
    _fill(problem, loads, is_open)
    return loads


@kernel
def _fill(problem: Problem, loads: LoadState, is_open: Bools) -> None:
    for j in range(len(is_open)):
        if is_open[j]:
            flip(problem, loads, j)
    for i in range(len(loads.chain)):
        add_hours(problem, loads, i, loads.chain[i], 1.0)


@inlined
def _charge(loads: LoadState, j: int, excess: float, more: float) -> float:
    """What more hours add to the charge of a nest."""
    rho = loads.rho[0]
    before = max(0.0, loads.price[j] + rho * excess)
    after = max(0.0, loads.price[j] + rho * (excess + more))
    return (after - before) * (after + before) / (2 * rho) + loads.penalty[j] * (
        max(0.0, excess + more) - max(0.0, excess)
    )


@helper
def flip(problem: Problem, loads: LoadState, j: int) -> float:
    """Open or close a site, leaving the chains as they are. Returns the change in cost, once it has no hours."""
    sign = -1 if loads.is_open[j] else 1
    loads.is_open[j] = sign > 0
    count_site(problem.opening, loads.usage, j, sign)
    for q in range(loads.sites.start[j], loads.sites.start[j + 1]):
        i, pair = loads.sites.point[q], loads.sites.pair[q]
        first, last = problem.start[i], problem.start[i] + loads.n_near[i]
        loads.n_near[i] += sign
        if sign > 0:
            while last > first and loads.near[last - 1] > pair:
                loads.near[last] = loads.near[last - 1]
                last -= 1
            loads.near[last] = pair
        else:
            for slot in range(first, last - 1):
                loads.near[slot] = loads.near[slot + (loads.near[slot] >= pair)]
    return sign * (problem.fixed[j] + _charge(loads, j, 0.0, -problem.capacity[j]))


@inlined
def add_hours(problem: Problem, loads: LoadState, i: int, chain: Ints, sign: float) -> float:
    """Put the hours of point i's chain on its nests, or take them off. Returns the change in cost and charges."""
    change, reached = 0.0, 1.0
    for level in range(problem.levels):
        k = chain[level]
        if k != END:
            j, rest = problem.site[k], also_down(problem, chain, level, reached)
            share = sign * (reached - rest)
            change += share * problem.cost[k] + _charge(loads, j, loads.excess[j], share * problem.hours[k])
            loads.excess[j] += share * problem.hours[k]
            reached = rest
    return change + sign * reached * problem.crew[i]


@inlined
def set_chain(problem: Problem, loads: LoadState, i: int, chain: Ints) -> None:
    add_hours(problem, loads, i, loads.chain[i], -1.0)
    for level in range(problem.levels):
        loads.chain[i, level] = chain[level]
    add_hours(problem, loads, i, chain, 1.0)


@helper
def best_response(problem: Problem, loads: LoadState, i: int, noise: float, first: Index) -> float:
    """Give point i a chain that suits the charges, if its own is worse or broken. Returns the change in cost.

    Each choice gets a random cost of up to `noise`. Unless `first` is `END`, the chain must start with that pair.
    """
    chain, trial, length, broken = loads.chain[i], loads.trial, 0, first != END
    for level in range(problem.levels):
        length += chain[level] != END
        broken |= chain[level] != END and not loads.is_open[problem.site[chain[level]]]
    present = -add_hours(problem, loads, i, chain, -1.0)
    change = _build(problem, loads, i, noise, first) - present
    if broken or length < problem.min_levels[i] or _is_below(change + 1e-12 * present, noise):
        for level in range(problem.levels):
            chain[level] = trial[level]
    else:
        change = 0.0
    add_hours(problem, loads, i, chain, 1.0)
    return change


@inlined
def _is_below(value: float, noise: float) -> bool:
    """Whether it is below a random share of the noise. That is drawn only if it matters, since a draw takes long."""
    return value < 0 or (value < noise and value < noise * random.random())


@inlined
def _build(problem: Problem, loads: LoadState, i: int, noise: float, first: Index) -> float:
    """Fill `trial` level by level, each time with the nest that is best before a guessed tail. Returns its cost.

    The charges are convex, so a nest costs at least its marginal cost. That rules out most nests at a glance.
    """
    trial, near, crew = loads.trial, loads.near[problem.start[i] : problem.start[i] + loads.n_near[i]], problem.crew[i]
    marginal = loads.marginal
    _guess_tails(problem, loads, i, near)
    loads.looks[0] += len(near) + _LOOKS_PER_RESPONSE
    total, reached, length = 0.0, 1.0, 0
    while length < problem.levels:
        least, best, own, passed, tail = np.inf, END, 0.0, 0.0, loads.tail[length + 1]
        for slot in range(len(near)):
            k = trial[length] = near[slot]
            rest = also_down(problem, trial, length, reached)
            if not (reached - rest) * marginal[slot] + rest * tail < least or (first != END and k != first):
                continue
            j = problem.site[k]
            flight = (reached - rest) * problem.cost[k]
            flight += _charge(loads, j, loads.excess[j], (reached - rest) * problem.hours[k])
            value = flight + rest * tail
            if noise and value < least:
                value += noise * random.random()
            if value < least:
                least, best, own, passed = value, slot, flight, rest
        if best == END or (
            first == END and crew_after(problem, i, length) < np.inf and own >= (reached - passed) * crew
        ):
            break
        trial[length], total, reached, length = near[best], total + own, passed, length + 1
        marginal[best], first = np.inf, END
    for level in range(length, problem.levels):
        trial[level] = END
    return total + reached * crew


@inlined
def _guess_tails(problem: Problem, loads: LoadState, i: int, near: Ints) -> None:
    """Each nest's marginal cost, and what a visit costs from each level on, were every backup like the cheapest."""
    least, cheapest, rho = problem.crew[i], END, loads.rho[0]
    for slot in range(len(near)):
        k = near[slot]
        j = problem.site[k]
        marginal = problem.cost[k] + problem.hours[k] * max(0.0, loads.price[j] + rho * loads.excess[j])
        loads.marginal[slot] = marginal
        cheapest = k if marginal < least else cheapest
        least = min(least, marginal)
    p = 0.0 if cheapest == END else failure_prob(problem, cheapest)
    loads.tail[problem.levels] = problem.crew[i]
    for level in range(problem.levels - 1, 0, -1):
        loads.tail[level] = cost_with_first(p, least, loads.tail[level + 1]) if level < len(near) else problem.crew[i]
