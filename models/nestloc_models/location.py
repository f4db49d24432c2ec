"""What every formulation shares: the data, the choice of sites, its limits and the objective.

A formulation adds its own assignment variables, its form of (7), and the expression `service_cost[i]`.
"""

import math
from typing import Any

import pyomo.environ as pyo

from nestloc_models.capacity import add_capacity_data
from nestloc_models.failures import add_failure_data


def location_model(name: str) -> pyo.AbstractModel:
    """The sets, the parameters and the variables z."""
    model = pyo.AbstractModel(name=name)

    model.POINTS = pyo.Set(doc="I, the task points")
    model.SITES = pyo.Set(doc="J, the candidate sites")
    model.NEAR = pyo.Set(
        model.POINTS, within=model.SITES, initialize=[], doc="J_i: (20), which is how (11) is enforced"
    )
    model.REACH = pyo.Set(dimen=2, initialize=lambda m: [(i, j) for i in m.POINTS for j in m.NEAR[i]])
    model.REQUIRED = pyo.Set(within=model.SITES, initialize=[], doc="Sites that must be open")

    model.L = pyo.Param(within=pyo.PositiveIntegers, doc="Most nests in a chain")
    model.K = pyo.Param(model.POINTS, within=pyo.NonNegativeIntegers, default=1, doc="Fewest nests in a chain")
    model.LEVELS = pyo.RangeSet(1, model.L, doc="Where a real nest may stand")
    model.ALL_LEVELS = pyo.Set(initialize=lambda m: range(1, pyo.value(m.L) + 2), doc="L': where the crew may stand")

    model.F = pyo.Param(model.SITES, within=pyo.NonNegativeReals, doc="Cost of a nest, (1)")
    model.p = pyo.Param(model.SITES, within=pyo.UnitInterval, doc="Share of the time that a nest is down")
    model.c = pyo.Param(model.REACH, within=pyo.NonNegativeReals, doc="Cost if j flew all of i's visits")
    model.crew_cost = pyo.Param(model.POINTS, within=pyo.NonNegativeReals, doc="Cost if a crew made them all")
    model.max_nests = pyo.Param(default=math.inf, doc="N_max")
    model.min_nests = pyo.Param(default=0, doc="For a branch on the number of nests")
    model.budget = pyo.Param(default=math.inf)
    model.SHARED = pyo.Set(initialize=[], doc="Real sites with several candidate nests, each named by its first")
    model.AT = pyo.Set(model.SHARED, within=model.SITES, doc="Those candidates: one for each type and copy")
    model.least_at = pyo.Param(model.SHARED, within=pyo.NonNegativeIntegers, doc="1 if the site is required")
    model.room = pyo.Param(model.SHARED, within=pyo.NonNegativeIntegers, doc="Most nests at the site")
    add_capacity_data(model)
    add_failure_data(model)

    model.z = pyo.Var(model.SITES, within=pyo.Binary, doc="Whether a nest is built at j")

    @model.Expression()
    def construction_cost(m: Any) -> Any:
        """(1)"""
        return sum(m.F[j] * m.z[j] for j in m.SITES)

    @model.Constraint()
    def nest_limit(m: Any) -> Any:
        """(6) At most N_max nests."""
        if pyo.value(m.max_nests) >= len(m.SITES):
            return pyo.Constraint.Skip
        return sum(m.z[j] for j in m.SITES) <= m.max_nests

    @model.Constraint()
    def enough_nests(m: Any) -> Any:
        return sum(m.z[j] for j in m.SITES) >= m.min_nests if pyo.value(m.min_nests) else pyo.Constraint.Skip

    @model.Constraint()
    def within_budget(m: Any) -> Any:
        """Construction stays within the budget. The paper has none."""
        if pyo.value(m.budget) >= sum(m.F[j] for j in m.SITES):
            return pyo.Constraint.Skip
        return m.construction_cost <= m.budget

    @model.Constraint(model.REQUIRED)
    def required_sites_are_open(m: Any, j: Any) -> Any:
        return m.z[j] == 1

    @model.Constraint(model.SHARED)
    def within_room(m: Any, site: Any) -> Any:
        """The paper has one candidate at each site, and so none of these."""
        return pyo.inequality(m.least_at[site], sum(m.z[j] for j in m.AT[site]), m.room[site])

    return model


def add_objective(model: pyo.AbstractModel) -> None:
    @model.Objective(sense=pyo.minimize)
    def total_cost(m: Any) -> Any:
        """(14) Construction, plus the expected cost of serving each point."""
        return m.construction_cost + sum(m.service_cost[i] for i in m.POINTS)


def pyomo_print_results(options: Any, instance: Any, results: Any) -> None:
    """The hook that `pyomo solve` calls. With HiGHS it would otherwise show no solution."""
    if (cost := instance.total_cost(exception=False)) is not None:
        print("    Nests:", *(j for j in instance.SITES if (instance.z[j].value or 0) > 0.5))
        print(f"    Total cost: {cost:.2f}")
