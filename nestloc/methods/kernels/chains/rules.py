"""What a chain costs, and how short it may be: the failure model and the level of service, said once."""

import numpy as np

from nestloc.methods.kernels.chains import joint_probability
from nestloc.methods.kernels.compile import by_failure_model, inlined
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Ints


@inlined
def failure_prob(problem: Problem, k: int) -> float:
    """The chance that the nest of pair k fails alone. In the paper's model, that is the share it passes on."""
    return problem.p[problem.site[k]]


@inlined
def cost_with_first(p: float, c: float, rest: float) -> float:
    """The cost of a chain whose first nest flies for c, and leaves a share p to a tail that costs `rest`."""
    return (1 - p) * c + p * rest if rest < np.inf else np.inf


@inlined
def crew_after(problem: Problem, i: int, length: int) -> float:
    """The cost of the tail that has no nest: the crew's. Infinite if the chain may not end yet, as in (10)."""
    return problem.crew[i] if length >= problem.min_levels[i] else np.inf


@inlined
def _all_down(problem: Problem, chain: Ints, length: int) -> float:
    """The chance that the first `length` nests of a chain are all down."""
    chance = 1.0
    for level in range(length):
        chance *= failure_prob(problem, chain[level])
    return chance


@inlined
def _chain_cost(problem: Problem, i: int, chain: Ints) -> float:
    """The expected cost of a chain of pairs, padded with `END`."""
    cost = problem.crew[i]
    for level in range(len(chain) - 1, -1, -1):
        if chain[level] != END:
            cost = cost_with_first(failure_prob(problem, chain[level]), problem.cost[chain[level]], cost)
    return cost


@inlined
def _also_down(problem: Problem, chain: Ints, level: int, reached: float) -> float:
    """`all_down` for one more nest, at `level`, where `reached` is that chance for the nests before it."""
    return reached * failure_prob(problem, chain[level])


all_down = by_failure_model(_all_down, joint_probability.all_down)
also_down = by_failure_model(_also_down, joint_probability.also_down)
chain_cost = by_failure_model(_chain_cost, joint_probability.chain_cost)


@inlined
def hours_flown(problem: Problem, chain: Ints, level: int) -> float:
    """What the nest at one level of a chain flies for its point, per day."""
    return (all_down(problem, chain, level) - all_down(problem, chain, level + 1)) * problem.hours[chain[level]]
