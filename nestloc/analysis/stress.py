"""The worst case of a layout: the loss of nests that costs most, and the nests to protect against it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from nestloc.analysis.evaluate import evaluate
from nestloc.errors import InputError, PlanError
from nestloc.messages import named, to_drop
from nestloc.options import Options, option
from nestloc.options.keywords import NumberOrInf, WholeNumber
from nestloc.options.method import MethodOptions
from nestloc.problem.displayed import Answer
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Costs, plan_costs
from nestloc.problem.pricing import crew_costs_per_visit
from nestloc.problem.result import PlanStatus, Result, StoppedBy

if TYPE_CHECKING:
    from nestloc.analysis.interdiction import Survivors, WorstLoss

FORMAT = 1
_MOST_NESTS = 200
_REPORT_EVERY_SECONDS = 0.5
_PANEL = "Worst case"


@dataclass(frozen=True)
class StressOptions(Options):
    """How many nests can be lost, and how many protected."""

    lose: int | None = option(
        None, "Most nests that are lost for good.", metavar="R", at_least=0, at_most=_MOST_NESTS, panel=_PANEL
    )
    protect: int = option(
        0, "First choose so many nests that cannot be lost.", metavar="Q", at_least=0, at_most=_MOST_NESTS, panel=_PANEL
    )
    time_limit: float = option(
        MethodOptions.time_limit,
        "Stop with the best answer so far after this long.",
        metavar="SECONDS",
        above=0,
        allow_inf=True,
        panel=_PANEL,
    )


@dataclass(frozen=True, kw_only=True)
class Stress(Answer):
    """What `stress` found. Every cost includes construction, that of the lost nests too.

    >>> town = nestloc.from_costs([[1, 4], [4, 1]], [10, 8], fixed_cost=30, penalty=50)
    >>> worst = nestloc.stress(town, ["1", "2"], lose=1)
    >>> worst.status, worst.lost, worst.base_cost, worst.total_cost, worst.assignments
    ('optimal', ['1'], 78.0, 108.0, {'1': ['2'], '2': ['2']})
    """

    status: PlanStatus
    """`optimal` if it is proven that no loss costs more, and that no other protection does better; else `feasible`."""
    stopped_by: StoppedBy | None
    """Why the search ended; None while it goes on."""
    base_cost: float
    """The expected cost with no nest lost."""
    total_cost: float
    """The expected cost after the loss."""
    upper_bound: float
    """With these nests protected, no loss costs more."""
    lost: list[str]
    """The ids of the lost nests. There are fewer than `lose` where to lose more would cost no more."""
    protected: list[str]
    """The ids of the nests that cannot be lost. They still fail by chance."""
    nests: list[str]
    """The ids of the whole layout."""
    base_costs: Costs = field(repr=False)
    """The parts of `base_cost`."""
    costs: Costs = field(repr=False)
    """The parts of `total_cost`."""
    assignments: dict[str, list[str]] = field(repr=False)
    """The chain of each point after the loss."""
    seconds: float
    """How long the search took."""
    options: dict[str, Any] = field(repr=False)
    """The problem options, and `lose`, `protect` and `time_limit`."""

    def to_dict(self) -> dict[str, Any]:
        """The content of stress.json."""
        words = {"status": str(self.status), "stopped_by": self.stopped_by and str(self.stopped_by)}
        return {"format": FORMAT} | asdict(self) | words


def stress(
    instance: Instance,
    nests: Iterable[str],
    *,
    lose: WholeNumber,
    protect: WholeNumber | None = None,
    time_limit: NumberOrInf | None = None,
    callback: Callable[[Stress], object] | None = None,
) -> Stress:
    """Find the loss of at most `lose` of these nests that costs most.

    The lost nests are still paid for. Each point takes its best chain among the rest, which fail as usual, or goes to
    crews if none is in reach. With `protect`, so many nests cannot be lost, chosen to make that worst cost least.

    `callback` receives the answer so far now and then, and may return True to stop. That, Ctrl-C and the `time_limit`,
    by default 300 seconds, all give the best answer until then. Capacity is refused.

    >>> town = nestloc.from_costs([[1, 4], [4, 1]], [10, 8], fixed_cost=30, penalty=50)
    >>> worst = nestloc.stress(town, ["1", "2"], lose=1, protect=1)
    >>> worst.protected, worst.lost, worst.total_cost
    (['1'], ['2'], 102.0)
    """
    from nestloc.analysis.interdiction import Interdiction, Stopped, Survivors
    from nestloc.methods.kernels.compile import timing_compilation
    from nestloc.methods.runtime.run import Run

    options, most_lost = _options(instance, lose=lose, protect=protect, time_limit=time_limit)
    run, next_report = Run(options.time_limit), 0.0

    def check() -> None:
        nonlocal next_report
        if callback is not None and run.seconds >= next_report:
            answer = callback(so_far(None))
            run.interrupted |= answer is True or answer is np.True_
            next_report = run.seconds + _REPORT_EVERY_SECONDS
        if run.should_stop():
            raise Stopped

    def so_far(stopped_by: StoppedBy | None) -> Stress:
        return _checked(instance, base, survivors, search.best, stopped_by, run.seconds, options)

    with timing_compilation(run.extend):
        base = evaluate(instance, nests)
        is_open = base.plan(instance).is_open
        if options.protect < is_open.sum():  # Where no nest fails by chance, the crews may have no price yet.
            crew_costs_per_visit(instance.places, instance.options, instance.reach.count(is_open) <= most_lost)
        survivors = Survivors(instance, is_open)
        search = Interdiction(survivors, most_lost, check)
        with run.catching_interrupts(always_wait=True):
            try:
                search.solve(options.protect)
            except Stopped:
                return so_far(run.stop_reason())
            return so_far(StoppedBy.GAP)


def _options(instance: Instance, **keywords: Any) -> tuple[StressOptions, int]:
    """With `lose`, which has no default."""
    from nestloc.methods.solve import method_keywords

    chosen = method_keywords(instance, keywords)
    if instance.capacity_hours is not None:
        raise InputError(
            f"The worst case cannot honour {to_drop('capacity_hours')}, since each point takes its best chain whatever "
            "the others do. Drop it, and any column of that name."
        )
    options = StressOptions(**StressOptions.pick(chosen))
    if options.lose is None:
        raise InputError(f"Say with {named('lose')} how many nests can be lost.")
    return options, options.lose


def _checked(
    instance: Instance,
    base: Result,
    survivors: "Survivors",
    worst: "WorstLoss",
    stopped_by: StoppedBy | None,
    seconds: float,
    options: StressOptions,
) -> Stress:
    """The loss is costed afresh, by the definition that every plan is held to."""
    plan, ids = survivors.plan(worst.lost), instance.sites.ids
    costs = plan_costs(instance, plan)
    if not math.isclose(service := costs.flight + costs.manual, worst.cost, rel_tol=1e-6, abs_tol=1e-9):
        raise PlanError(f"The search says that service after its loss costs {worst.cost:,.6f}; it is {service:,.6f}.")
    chains = ([ids[j] for j in chain if j != NO_NEST] for chain in plan.chains.tolist())
    return Stress(
        status=PlanStatus.OPTIMAL if stopped_by is StoppedBy.GAP else PlanStatus.FEASIBLE,
        stopped_by=stopped_by,
        base_cost=base.total_cost,
        total_cost=costs.total,
        upper_bound=costs.total + max(worst.bound - worst.cost, 0.0),
        lost=[base.nests[k] for k in sorted(worst.lost)],
        protected=[base.nests[k] for k in sorted(worst.protected)],
        nests=base.nests,
        base_costs=base.costs,
        costs=costs,
        assignments=dict(zip(instance.points.ids, chains, strict=True)),
        seconds=seconds,
        options=base.options | options.as_json(),
    )._about(instance)
