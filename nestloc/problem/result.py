"""The result of a run, and its JSON form."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from typing import Any, Self

import numpy as np

from nestloc.options.method import idle_method_options
from nestloc.problem.candidates import Candidates
from nestloc.problem.check import check_bound, check_plan
from nestloc.problem.displayed import Answer
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Costs, Plan

FORMAT = 1
OPTIMAL_GAP = 1e-4
"""A plan is called optimal when it is proven to be within this share of the best."""


class PlanStatus(StrEnum):
    """What is known about a plan. Each member is a string, and equals, prints and is stored as that string.

    A `Result` is optimal or feasible. A row of `compare` or `sweep` that has no result is one of the other two.

    >>> status = nestloc.solve(nestloc.example(43)).status
    >>> status is nestloc.PlanStatus.OPTIMAL and status == "optimal"
    True
    """

    OPTIMAL = "optimal"
    """The plan is proven to cost at most 0.01% more than the best."""
    FEASIBLE = "feasible"
    """The plan keeps every rule, but a cheaper one may exist."""
    INFEASIBLE = "infeasible"
    """No plan exists."""
    FAILED = "failed"
    """The run ended with an error."""

    def __repr__(self) -> str:
        return repr(self.value)


class StoppedBy(StrEnum):
    """Why a search ended. Each member is a string, and equals, prints and is stored as that string.

    >>> result = nestloc.solve(nestloc.example(43), preset="paper", max_iterations=3)
    >>> result.stopped_by is nestloc.StoppedBy.MAX_ITERATIONS and result.stopped_by == "max_iterations"
    True
    """

    GAP = "gap"
    """The plan was proven to be within `gap` of the best."""
    TIME_LIMIT = "time_limit"
    """The time limit passed."""
    MAX_ITERATIONS = "max_iterations"
    """The limit on rounds, steps or nodes was reached."""
    STALLED = "stalled"
    """Under capacity, with no limit given: the gap had all but stopped closing."""
    STEP_SIZE = "step_size"
    """The subgradient method's step factor fell below `min_step_factor`."""
    TEMPERATURE = "temperature"
    """Annealing cooled below `min_temperature`."""
    INTERRUPT = "interrupt"
    """Ctrl-C, a signal or the callback stopped the run."""
    SOLVER_ERROR = "solver_error"
    """The solver broke down. The plan is the best found before that."""
    KEPT = "kept"
    """`evaluate` kept the chains that it was given, since they fit the capacities."""

    def __repr__(self) -> str:
        return repr(self.value)


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / cost; infinite while there is no plan."""
    if math.isinf(cost):
        return math.inf
    return max(0.0, (cost - bound) / cost) if cost > 0 else 0.0


@dataclass(frozen=True)
class Round:
    """One row of a run's trace, as a callback receives it. The Lagrangian method fills the fields after `lower_bound`.

    >>> rows = []
    >>> result = nestloc.solve(nestloc.example(43), preset="paper", max_iterations=3, callback=rows.append)
    >>> [row.round for row in rows]
    [1, 2, 3]
    """

    round: int
    """Its number, counted from 1."""
    seconds: float
    """Since the start of the run."""
    best_cost: float | None
    """Of the best plan so far."""
    lower_bound: float | None
    """The best bound so far."""
    round_cost: float | None = None
    """Of this round's plan."""
    round_bound: float | None = None
    """The value of the relaxation at this round's multipliers."""
    step: float | None = None
    """The length of the subgradient step."""
    step_factor: float | None = None
    """The factor lambda in that length."""
    nests_open: int | None = None
    """In the location subproblem, before repair."""
    repaired: bool | None = None
    """Whether that layout had to be repaired."""
    annealed: bool | None = None
    """Whether annealing ran in this round."""

    @property
    def gap(self) -> float | None:
        """(best cost - lower bound) / best cost; None until there are both."""
        if self.best_cost is None or self.lower_bound is None:
            return None
        return relative_gap(self.best_cost, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result(Answer):
    """A checked plan, what it costs, and how close to the best it is proven to be.

    >>> result = nestloc.solve(nestloc.from_distance_matrix([[1, 2], [5, 1]], [52, 12], depot_distance=4))
    >>> result.status, result.nests, result.assignments
    ('optimal', ['2'], {'1': ['2'], '2': ['2']})
    """

    status: PlanStatus
    """`optimal` with a proven gap of at most 0.01%, else `feasible`."""
    stopped_by: StoppedBy | None
    """Why the search ended; None if nothing was searched for."""
    method: str
    """The method that found the plan, or `evaluate`."""
    solver: str | None
    """The LP or MILP solver that it used, if any."""
    total_cost: float
    """The expected cost over the horizon."""
    lower_bound: float | None
    """No plan costs less. None where nothing is proven."""
    gap: float | None
    """(total cost - lower bound) / total cost."""
    seconds: float
    """How long the run took."""
    costs: Costs
    """The parts of the total cost."""
    nests: list[str]
    """The ids of the open sites."""
    assignments: dict[str, list[str]] = field(repr=False)
    """The chain of nests of each point, first choice first."""
    options: dict[str, Any] = field(default_factory=dict, repr=False)
    """The problem and method options of the run."""
    trace: list[Round] = field(default_factory=list, repr=False)
    """The progress of the run, round by round."""
    placed: dict[str, dict[str, str | None]] | None = field(default=None, repr=False)
    """With types or a room: the `site` and the `type` of each nest, so that no one need parse an id."""
    idle_options: list[str] | None = field(default=None, repr=False)
    """The keys of `options` that had no effect, if there are any."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", _as_member(PlanStatus, self.status))
        object.__setattr__(self, "stopped_by", _as_member(StoppedBy, self.stopped_by))

    @classmethod
    def checked(
        cls,
        instance: Instance,
        plan: Plan,
        *,
        claimed_cost: float | None = None,
        bound: float | None = None,
        **how: Any,
    ) -> Self:
        """The only way from a plan to a result. `how` holds the fields that describe the run."""
        costs = check_plan(instance, plan, claimed_cost)
        bound = None if bound is None else check_bound(bound, costs.total)
        gap = None if bound is None else relative_gap(costs.total, bound)
        sites = instance.sites.ids
        chains = ([sites[j] for j in chain if j != NO_NEST] for chain in plan.chains.tolist())
        options = instance.options.as_json() | how.pop("options", {})
        idle = (*instance.idle_options, *idle_method_options(options))
        return cls(
            status=PlanStatus.OPTIMAL if gap is not None and gap <= OPTIMAL_GAP else PlanStatus.FEASIBLE,
            total_cost=costs.total,
            lower_bound=bound,
            gap=gap,
            costs=costs,
            nests=[sites[j] for j in np.flatnonzero(plan.is_open)],
            assignments=dict(zip(instance.points.ids, chains, strict=True)),
            options=options,
            idle_options=[name for name in options if name in idle] or None,
            placed=_placed(instance, plan),
            **how,
        )._about(instance)

    def plan(self, instance: Instance) -> Plan:
        """This result's plan as arrays over the instance's points and sites."""
        return Plan.from_ids(instance, self.nests, self.assignments)

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        document = {"format": FORMAT} | {entry.name: getattr(self, entry.name) for entry in fields(self)}
        for name in ("placed", "idle_options"):
            if document[name] is None:
                del document[name]
        return document | {
            "status": str(self.status),
            "stopped_by": None if self.stopped_by is None else str(self.stopped_by),
            "costs": asdict(self.costs),
            "trace": [asdict(row) for row in self.trace],
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Result":
        """The inverse of `to_dict`. Keys that are no field of a result are passed over."""
        known = {entry.name: document[entry.name] for entry in fields(cls) if entry.name in document}
        known["costs"] = Costs(**document["costs"])
        known["trace"] = [Round(**row) for row in document.get("trace", [])]
        return cls(**known)


def _placed(instance: Instance, plan: Plan) -> dict[str, dict[str, str | None]] | None:
    if not isinstance(nests := instance.sites, Candidates):
        return None
    sites, types = instance.places.sites.ids, nests.nest_type
    return {
        nests.ids[j]: {"site": sites[nests.site[j]], "type": types[j] if types else None}
        for j in np.flatnonzero(plan.is_open)
    }


def _as_member(enum: type[StrEnum], value: Any) -> Any:
    """The member that equals the value. Any other value stays, since a user's own method may give its own reason."""
    return next((member for member in enum if member == value), value)
