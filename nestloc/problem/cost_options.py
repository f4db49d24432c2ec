"""The options of a problem that is stated by its costs alone, as in a textbook: no radius, horizon or drone."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import to_drop
from nestloc.problem.options import ProblemOptions

COST_OPTIONS = ("fixed_cost", "failure_prob", "levels", "min_levels", "max_nests", "budget", "zone_failure_prob")
"""The problem options that mean something there."""


def _default(name: str, value: Any) -> Any:
    """The same option with another default."""
    return field(default=value, metadata=ProblemOptions.__dataclass_fields__[name].metadata)


@dataclass(frozen=True)
class CostOptions(ProblemOptions):
    """The others are held where they change nothing. Demand is then visits, and a unit cost is a distance."""

    radius: float = _default("radius", math.inf)
    levels: int = _default("levels", 5)
    failure_prob: float = _default("failure_prob", 0.0)
    years: float = _default("years", 1.0)
    min_levels: int | None = _default("min_levels", 0)

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse_for_costs(entry.name for entry in fields(self) if getattr(self, entry.name) != entry.default)

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in super().as_json().items() if name in COST_OPTIONS}


def refuse_for_costs(names: Iterable[str], allowed: Iterable[str] = COST_OPTIONS) -> None:
    """Raise for the first of these options that is not allowed."""
    if idle := sorted(set(names) - set(allowed)):
        raise InputError(f"{to_drop(idle[0])} has no meaning for a problem that is stated by its costs. Drop it.")
