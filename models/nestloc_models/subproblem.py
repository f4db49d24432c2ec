"""The assignment subproblem (33): a formulation with (7) priced instead of enforced."""

from typing import Any

import pyomo.environ as pyo


def assignment_subproblem(formulation: pyo.AbstractModel) -> pyo.AbstractModel:
    """Relax `paper.model`, which gives (24)-(30), or `flow.model`, or `chain.model` where nests fail together.

    The points are then independent, so the data may hold one point or a batch. Between solves only the
    multipliers change: `mu`, and under capacity `hour_price`.
    """
    model = formulation.clone()
    for dropped in (
        "only_open_nests_serve",
        "nest_limit",
        "within_budget",
        "within_room",
        "required_sites_are_open",
        "within_capacity",
        "total_cost",
    ):
        model.del_component(dropped)

    if hasattr(model, "w"):  # With no z left, nothing else would say that it is a MILP.
        model.chain_is_whole = pyo.BuildAction(rule=lambda m: setattr(m.w, "domain", pyo.Binary))

    model.mu = pyo.Param(model.REACH, within=pyo.NonNegativeReals, mutable=True, default=0.0, doc="(22)")
    model.hour_price = pyo.Param(model.CAPPED, within=pyo.NonNegativeReals, mutable=True, default=0.0)

    @model.Constraint(model.REACH)
    def nests_are_distinct(m: Any, i: Any, j: Any) -> Any:
        """What is left of (7). Without it a nest could be its own backup."""
        return m.uses[i, j] <= 1

    @model.Objective(sense=pyo.minimize)
    def priced_cost(m: Any) -> Any:
        """(33)"""
        prices = sum(m.mu[i, j] * m.uses[i, j] for i, j in m.REACH)
        hours = sum(m.hour_price[j] * m.hours_per_day[j] for j in m.CAPPED)
        return sum(m.service_cost[i] for i in m.POINTS) + prices + hours

    return model
