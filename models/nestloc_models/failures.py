"""Nests that fail together, which the paper leaves open. `p` is then the chance that a nest fails alone.

A site's group is out a share Q of the time, whatever the other groups do; or, if there are `PERIODS`, as they say.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo


def add_failure_data(model: pyo.AbstractModel) -> None:
    model.GROUPS = pyo.Set(initialize=[], doc="Sites that go out together. With none, failures are independent.")
    model.group = pyo.Param(model.SITES, within=model.GROUPS)
    model.Q = pyo.Param(model.GROUPS, within=pyo.UnitInterval, doc="Share of the time that a group is out")
    model.PERIODS = pyo.Set(initialize=[], doc="The distinct patterns of a history")
    model.weight = pyo.Param(model.PERIODS, within=pyo.UnitInterval)
    model.OUT = pyo.Set(model.PERIODS, within=model.GROUPS, initialize=[], doc="The groups that are out")


def failure_data(
    group: Mapping[Any, int], out: Sequence[float], patterns: Sequence[Sequence[bool]], weights: Sequence[float]
) -> dict[str, Any]:
    """The data of those components. `patterns` has a row for each period, and a column for each group."""
    used = sorted(set(group.values()))
    data = {
        "GROUPS": {None: [f"G{g}" for g in used]},
        "group": {j: f"G{g}" for j, g in group.items()},
        "Q": {f"G{g}": out[g] for g in used},
    }
    history = {
        "PERIODS": {None: [f"T{t}" for t in range(len(weights))]},
        "weight": {f"T{t}": min(weight, 1.0) for t, weight in enumerate(weights)},
        "OUT": {f"T{t}": [f"G{g}" for g in used if row[g]] for t, row in enumerate(patterns)},
    }
    return data | history if weights else data


def all_down(m: Any, nests: Sequence[Any]) -> float:
    """A(S): the chance that all of these nests are down."""
    if not m.GROUPS:
        return math.prod(m.p[j] for j in nests)
    alone: dict[Any, float] = {}
    for j in nests:
        alone[m.group[j]] = alone.get(m.group[j], 1.0) * m.p[j]
    if m.PERIODS:
        return sum(m.weight[t] * math.prod(p for g, p in alone.items() if g not in m.OUT[t]) for t in m.PERIODS)
    return math.prod(m.Q[g] + (1 - m.Q[g]) * p for g, p in alone.items())
