"""The chain formulation: the strong model for any failure probabilities, and for joint failures.

There is one variable for each point and each chain that it could have. The LP bound equals the best bound of
the paper's Lagrangian relaxation, but the model grows as reach^L. Only z need be integer.
"""

import itertools
import math
from typing import Any

import pyomo.environ as pyo

from nestloc_models.capacity import add_capacity
from nestloc_models.failures import all_down
from nestloc_models.location import add_objective, location_model, pyomo_print_results

__all__ = ["model", "pyomo_print_results"]

model = location_model("chain")


@model.Param(model.POINTS, within=pyo.Any)
def chains(m: Any, i: Any) -> list[tuple[Any, ...]]:
    """Every chain that can be the best: cheapest nest first, and none dearer than the crew unless K forces it.

    Capacity can make any order the best, and any nest worth its relief to the others.
    """
    cheapest_first, lengths = sorted(m.NEAR[i], key=lambda j: m.c[i, j]), range(m.K[i], pyo.value(m.L) + 1)
    if m.CAPPED:
        return [chain for length in lengths for chain in itertools.permutations(cheapest_first, length)]
    worth_trying = [j for j in cheapest_first if m.c[i, j] < m.crew_cost[i]]
    longer = (itertools.combinations(worth_trying, length) for length in lengths[1:])
    return [*itertools.combinations(cheapest_first, m.K[i]), *itertools.chain.from_iterable(longer)]


@model.Param(model.POINTS, within=pyo.Any)
def chains_through(m: Any, i: Any) -> dict[Any, list[int]]:
    """For each site, the positions in `chains[i]` of those that use it."""
    through: dict[Any, list[int]] = {j: [] for j in m.NEAR[i]}
    for k, chain in enumerate(m.chains[i]):
        for j in chain:
            through[j].append(k)
    return through


@model.Param(model.POINTS, within=pyo.Any)
def down(m: Any, i: Any) -> dict[tuple[Any, ...], float]:
    """For each way that a chain can begin, the chance that those nests are all down."""
    heads = {chain[:length] for chain in m.chains[i] for length in range(len(chain) + 1)}
    if m.GROUPS:
        return {head: all_down(m, head) for head in heads}
    p = {j: m.p[j] for j in m.NEAR[i]}
    return {head: math.prod(map(p.__getitem__, head)) for head in heads}


model.CHOICES = pyo.Set(dimen=2, initialize=lambda m: [(i, k) for i in m.POINTS for k in range(len(m.chains[i]))])
model.w = pyo.Var(model.CHOICES, within=pyo.UnitInterval, doc="Whether point i takes its chain k")


@model.Expression(model.REACH)
def uses(m: Any, i: Any, j: Any) -> Any:
    """1 if nest j is anywhere in the chain of point i."""
    return sum(m.w[i, k] for k in m.chains_through[i][j])


@model.Constraint(model.REACH)
def only_open_nests_serve(m: Any, i: Any, j: Any) -> Any:
    """(7)"""
    return m.uses[i, j] <= m.z[j]


@model.Constraint(model.POINTS)
def one_chain_each(m: Any, i: Any) -> Any:
    """(8) to (10)"""
    return sum(m.w[i, k] for k in range(len(m.chains[i]))) == 1


@model.Expression(model.POINTS)
def service_cost(m: Any, i: Any) -> Any:
    """Each nest flies the share of the visits by which it lowers the chance that all are down. Crews make the rest."""
    flight, crew, down = {j: m.c[i, j] for j in m.NEAR[i]}, m.crew_cost[i], m.down[i]

    def cost(chain: tuple[Any, ...]) -> float:
        flights = sum((down[chain[:n]] - down[chain[: n + 1]]) * flight[j] for n, j in enumerate(chain))
        return flights + down[chain] * crew

    return sum(cost(chain) * m.w[i, k] for k, chain in enumerate(m.chains[i]))


def share(m: Any, i: Any, j: Any) -> Any:
    """Nest j flies when it works and all before it are down."""
    chains, down = m.chains[i], m.down[i]
    before = {k: chains[k][: chains[k].index(j)] for k in m.chains_through[i][j]}
    return sum((down[nests] - down[*nests, j]) * m.w[i, k] for k, nests in before.items())


add_capacity(model, share, "w")
add_objective(model)
