"""The flow formulation: compact for any failure probabilities, and the strong per-point subproblem.

Probability flows down the chain. All of it enters level 1, and the nest at each level passes on the share
p_j. With equal probabilities the flows are constants, and this is the level formulation.
"""

import math
from typing import Any

import pyomo.environ as pyo

from nestloc_models.capacity import add_capacity
from nestloc_models.levels import add_levels
from nestloc_models.location import add_objective, location_model

model = location_model("flow")
add_levels(model)


@model.Param(model.POINTS, model.ALL_LEVELS)
def least(m: Any, i: Any, level: int) -> float:
    """The chance that a visit reaches this level, behind the most reliable nests."""
    return math.prod(sorted(m.p[j] for j in m.NEAR[i])[: level - 1])


@model.Param(model.POINTS, model.ALL_LEVELS)
def spread(m: Any, i: Any, level: int) -> float:
    """How much greater that chance can be, behind the least reliable."""
    return math.prod(sorted((m.p[j] for j in m.NEAR[i]), reverse=True)[: level - 1]) - m.least[i, level]


def _varying(m: Any, i: Any, levels: Any) -> list[int]:
    return [level for level in levels if m.spread[i, level] > 0]


model.VARYING = pyo.Set(
    dimen=3, initialize=lambda m: [(i, j, level) for i, j in m.REACH for level in _varying(m, i, m.LEVELS)]
)
model.VARYING_CREW = pyo.Set(
    dimen=2, initialize=lambda m: [(i, level) for i in m.POINTS for level in _varying(m, i, m.ALL_LEVELS)]
)
model.share = pyo.Var(model.VARYING, within=pyo.UnitInterval, doc="How much of the spread arrives here")
model.share_crew = pyo.Var(model.VARYING_CREW, within=pyo.UnitInterval)


def to_nest(m: Any, i: Any, j: Any, level: int) -> Any:
    """The chance that a visit comes to nest j at this level."""
    more = m.spread[i, level] * m.share[i, j, level] if m.spread[i, level] > 0 else 0
    return m.least[i, level] * m.x[i, j, level] + more


def to_crew(m: Any, i: Any, level: int) -> Any:
    more = m.spread[i, level] * m.share_crew[i, level] if m.spread[i, level] > 0 else 0
    return m.least[i, level] * m.x_crew[i, level] + more


@model.Constraint(model.VARYING)
def flow_follows_the_chain(m: Any, i: Any, j: Any, level: int) -> Any:
    return m.share[i, j, level] <= m.x[i, j, level]


@model.Constraint(model.VARYING_CREW)
def flow_follows_the_crew(m: Any, i: Any, level: int) -> Any:
    return m.share_crew[i, level] <= m.x_crew[i, level]


@model.Constraint(model.VARYING_CREW)
def failures_pass_on(m: Any, i: Any, level: int) -> Any:
    """What arrives at a level is what failed at the one before."""
    nests = sum(to_nest(m, i, j, level) for j in m.NEAR[i]) if level in m.LEVELS else 0
    return nests + to_crew(m, i, level) == sum(m.p[j] * to_nest(m, i, j, level - 1) for j in m.NEAR[i])


@model.Expression(model.POINTS)
def service_cost(m: Any, i: Any) -> Any:
    flights = sum((1 - m.p[j]) * m.c[i, j] * to_nest(m, i, j, level) for j in m.NEAR[i] for level in m.LEVELS)
    return flights + m.crew_cost[i] * sum(to_crew(m, i, level) for level in m.ALL_LEVELS)


add_capacity(model, lambda m, i, j: (1 - m.p[j]) * sum(to_nest(m, i, j, level) for level in m.LEVELS))
add_objective(model)
