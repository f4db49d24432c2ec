"""A nest that moves takes its points along, each at the same level. The loads then stay about as they were.

That leaves the points little to mend, and tells early whether the move has a chance.
"""

from nestloc.methods.kernels.capacity.loads import LoadState, add_hours
from nestloc.methods.kernels.chains.rules import all_down, chain_cost
from nestloc.methods.kernels.compile import helper, inlined
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Ints

_PAIRS_PER_LOOK = 4
"""So many pairs of a site are passed over in the time of a point's look at a nest."""


@inlined
def _level_of(problem: Problem, chain: Ints, j: int) -> int:
    found = END
    for level in range(problem.levels):
        if chain[level] != END and problem.site[chain[level]] == j:
            found = level
    return found


@helper
def first_look(problem: Problem, loads: LoadState, closed: int, opened: int) -> float:
    """What the handover would cost at the nest's present price of hours, for the points that the new site reaches."""
    price = max(0.0, loads.price[closed] + loads.rho[0] * loads.excess[closed])
    change = problem.fixed[opened] - problem.fixed[closed]
    change -= price * (problem.capacity[opened] - problem.capacity[closed])
    loads.looks[0] += (loads.sites.start[opened + 1] - loads.sites.start[opened]) // _PAIRS_PER_LOOK
    for q in range(loads.sites.start[opened], loads.sites.start[opened + 1]):
        i, pair = loads.sites.point[q], loads.sites.pair[q]
        chain = loads.chain[i]
        level = _level_of(problem, chain, closed)
        if level != END:
            own, share = chain[level], all_down(problem, chain, level) - all_down(problem, chain, level + 1)
            change += price * share * (problem.hours[pair] - problem.hours[own])
            change -= chain_cost(problem, i, chain)
            chain[level] = pair
            change += chain_cost(problem, i, chain)
            chain[level] = own
    return change


@helper
def hand_over(problem: Problem, loads: LoadState, closed: int, opened: int) -> float:
    """Returns the change in cost and charges. The chains of the points out of reach stay broken."""
    change = 0.0
    for q in range(loads.sites.start[opened], loads.sites.start[opened + 1]):
        i = loads.sites.point[q]
        chain = loads.chain[i]
        level = _level_of(problem, chain, closed)
        if level != END:
            change += add_hours(problem, loads, i, chain, -1.0)
            chain[level] = loads.sites.pair[q]
            change += add_hours(problem, loads, i, chain, 1.0)
    return change
