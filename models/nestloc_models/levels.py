"""Constraints (7) to (10): a chain built level by level. The paper, level and flow models share them."""

from typing import Any

import pyomo.environ as pyo


def add_levels(model: pyo.AbstractModel, domain: Any = pyo.Binary) -> None:
    """Add x[i, j, level] for real nests, and x_crew[i, level] for the paper's virtual nest o."""
    model.x = pyo.Var(model.REACH, model.LEVELS, within=domain)
    model.x_crew = pyo.Var(model.POINTS, model.ALL_LEVELS, within=domain)

    @model.BuildCheck()
    def failures_are_independent(m: Any) -> bool:
        """A level knows nothing of the nests before it, so only the chain formulation can state joint failures."""
        return not m.GROUPS

    @model.Expression(model.REACH)
    def uses(m: Any, i: Any, j: Any) -> Any:
        """1 if nest j is anywhere in the chain of point i."""
        return sum(m.x[i, j, level] for level in m.LEVELS)

    @model.Constraint(model.REACH)
    def only_open_nests_serve(m: Any, i: Any, j: Any) -> Any:
        """(7) A nest serves a point at one level at most, and only if it is built."""
        return m.uses[i, j] <= m.z[j]

    @model.Constraint(model.POINTS, model.ALL_LEVELS)
    def each_level_is_filled(m: Any, i: Any, level: int) -> Any:
        """(8) A level has one nest, unless the crew has taken over. No real nest stands at level L + 1."""
        nests = sum(m.x[i, j, level] for j in m.NEAR[i]) if level in m.LEVELS else 0
        return nests + sum(m.x_crew[i, k] for k in range(1, level + 1)) == 1

    @model.Constraint(model.POINTS)
    def crew_is_last_resort(m: Any, i: Any) -> Any:
        """(9) Every chain ends with the crew."""
        return sum(m.x_crew[i, level] for level in m.ALL_LEVELS) == 1

    @model.Constraint(model.POINTS)
    def first_level_is_a_nest(m: Any, i: Any) -> Any:
        """(10) Even where the crew would be cheaper. The paper has K = 1; with K = 0 a crew may serve alone."""
        return sum(m.x_crew[i, k] for k in range(1, m.K[i] + 1)) == 0 if m.K[i] else pyo.Constraint.Skip
