"""The trade-off curve of Snyder and Daskin (2005), by the weighting method.

Solve for the two ends. Between two neighbouring plans, solve with the weight at which they tie: that either finds a
plan between them, or proves that there is none.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from nestloc.analysis.weighting import is_separable, original_plan, weighted
from nestloc.errors import InfeasibleError, InputError, SolverError
from nestloc.files import Sheet
from nestloc.messages import advised, given, to_drop
from nestloc.options import Options, option
from nestloc.options.keywords import MethodKeywords, WholeNumber
from nestloc.options.method import MethodOptions, resolve
from nestloc.options.signatures import shows_keywords
from nestloc.problem.displayed import Displayed
from nestloc.problem.failures import Independent
from nestloc.problem.instance import Instance
from nestloc.problem.plan import plan_costs
from nestloc.problem.result import Result, StoppedBy

FORMAT = 1
ENOUGH_PLANS = "plans"
"""The `stopped_by` of a curve that has more plans than were asked for."""

_ENDS = (1 - 1e-6, 1e-6)
"""The weights of the two ends. At 1 and 0 themselves, a plan that is needlessly dear on the other cost could win."""
_BEYOND_THE_ENDS = (1 - 1e-9, 1e-9)
_TIE = 1e-9
"""Costs that differ by less than this share are the same."""
_PROVEN_GAP = 1e-7
"""A bound this close to the curve shows that no plan lies below it. Solvers round too much for less."""
_ROUNDING = 1e-13
_SHARES_OF_TIME = 8
"""A solve gets at least one such share of the time that is left. More: more plans in time, but fewer proofs."""
_LEAST_SECONDS = 1e-6


@dataclass(frozen=True)
class TradeoffOptions(Options):
    """How much of the curve to find."""

    plans: int = option(20, "Most plans on the curve. The widest gaps are filled first.", at_least=1)


@dataclass(frozen=True, kw_only=True)
class TradeoffPlan(Result):
    """A plan of the trade-off curve. It was not chosen for its total cost, so it has no bound on that.

    >>> town = nestloc.from_costs([[1]], 10, fixed_cost=100, penalty=50, failure_prob=0.1)
    >>> [(round(plan.normal_cost), round(plan.failure_cost)) for plan in nestloc.tradeoff(town).plans]
    [(110, 59)]
    """

    normal_cost: float
    """Construction, plus service when nothing fails, and so the first nest of each chain serves."""
    failure_cost: float
    """The expected cost of service, with no construction."""
    weight: float
    """The a with which it was found, as the least of a x normal cost + (1 - a) x failure cost."""
    weighted_gap: float | None
    """The proven gap of that solve. None where the method has no bound."""

    def weighted_cost(self, weight: float) -> float:
        """weight x normal cost + (1 - weight) x failure cost."""
        return weight * self.normal_cost + (1 - weight) * self.failure_cost


@dataclass(frozen=True)
class Tradeoff(Displayed):
    """What `tradeoff` found.

    >>> curve = nestloc.tradeoff(nestloc.example(43), plans=3)
    >>> len(curve.plans), curve.complete, curve.stopped_by
    (3, False, 'plans')
    """

    plans: list[TradeoffPlan] = field(repr=False)
    """The cheapest normal cost first, and so the dearest failure cost."""
    complete: bool
    """Whether it is proven that these plans are the curve, and that none is missing."""
    stopped_by: str | None
    """`plans` if there are more than were asked for, else a `StoppedBy`. None while the search goes on."""
    seconds: float
    """How long the search took."""

    def to_dict(self) -> dict[str, Any]:
        """The content of tradeoff.json."""
        return {"format": FORMAT} | vars(self) | {"plans": [plan.to_dict() for plan in self.plans]}


def tradeoff_sheet(curve: Tradeoff) -> Sheet:
    """One row per plan."""
    figures = ("normal_cost", "failure_cost", "total_cost", "weight", "weighted_gap")
    rows = [
        [number, len(plan.nests), *(getattr(plan, name) for name in figures), ", ".join(plan.nests)]
        for number, plan in enumerate(curve.plans, start=1)
    ]
    return Sheet(["plan", "nests", *figures, "ids"], rows)


@shows_keywords(MethodOptions)
def tradeoff(
    instance: Instance,
    *,
    plans: WholeNumber | None = None,
    callback: Callable[[Tradeoff], object] | None = None,
    **method_options: Unpack[MethodKeywords],
) -> Tradeoff:
    """Find what reliability costs: the plans with the least a x normal cost + (1 - a) x failure cost, for 0 < a < 1.

    `plans` caps their number, at 20 unless it is given. `time_limit` is for the whole curve. `gap` is for each solve,
    and is 0 by default with the methods exact and milp. `callback` receives the curve so far, and may return True to
    stop. That, the time limit and Ctrl-C all give the plans found until then. Capacity is refused.

    >>> town = nestloc.from_costs([[1, 4], [4, 1]], [10, 8], fixed_cost=30, penalty=50, failure_prob=0.1)
    >>> curve = nestloc.tradeoff(town)
    >>> curve.complete, [(plan.nests, round(plan.normal_cost), round(plan.failure_cost)) for plan in curve.plans]
    (True, [(['1'], 72, 128), (['1', '2'], 78, 32)])
    """
    most = TradeoffOptions(**TradeoffOptions.pick({"plans": plans})).plans
    return _Search(instance, most, _solve_keywords(instance, method_options), callback).finish()


def _solve_keywords(instance: Instance, keywords: MethodKeywords) -> dict[str, Any]:
    """Those for `solve`, with the time limit filled in. What the curve cannot take is refused."""
    from nestloc.methods.solve import method_keywords

    chosen = method_keywords(instance, keywords)
    if instance.capacity_hours is not None:
        raise InputError(
            f"The trade-off curve cannot honour {to_drop('capacity_hours')}, since a nest's load depends on how often "
            "the others fail. Drop it, and any column of that name."
        )
    options = resolve(chosen)
    if options.formulation == "paper" and not is_separable(instance):
        raise InputError(
            f"{given(formulation='paper')} cannot state the trade-off curve with unequal or joint failures, types or "
            f"a room. Use {advised(formulation='strong')}."
        )
    if options.method in ("exact", "milp"):
        chosen.setdefault("gap", 0.0)
    return chosen | {"time_limit": options.time_limit}


class _Search:
    def __init__(
        self, instance: Instance, most: int, method: dict[str, Any], callback: Callable[[Tradeoff], object] | None
    ) -> None:
        from nestloc.methods.runtime.run import Run

        self._instance, self._most, self._method, self._callback = instance, most, method, callback
        self._run = Run(method["time_limit"])
        self._plans: list[TradeoffPlan] = []
        self._bounds: dict[float, float] = {}
        """By weight that was tried: no plan has a lower weighted cost."""
        self._reasons: dict[float, StoppedBy | None] = {}

    def finish(self) -> Tradeoff:
        from nestloc.methods.kernels.compile import timing_compilation

        with self._run.catching_interrupts(always_wait=True), timing_compilation(self._run.extend):
            try:
                stopped_by = self._fill_gaps()
            except (KeyboardInterrupt, SolverError) as error:  # A solve ended before it had a plan.
                if not self._plans:
                    raise
                failed = self._run.stop_reason() or StoppedBy.SOLVER_ERROR
                stopped_by = StoppedBy.INTERRUPT if isinstance(error, KeyboardInterrupt) else failed
        complete = stopped_by != ENOUGH_PLANS and not self._unproven()
        return Tradeoff(self._plans, complete, str(stopped_by), self._run.seconds)

    def _fill_gaps(self) -> str:
        """Returns why it stopped."""
        while untried := [weight for weight in self._weights() if weight not in self._bounds]:
            if self._plans and (reason := self._run.stop_reason()):
                return reason
            plan = self._solve(untried[0])
            if plan.weighted_cost(plan.weight) < self._least(plan.weight) * (1 - _TIE):
                if len(curve := _lower_hull([*self._plans, plan])) > self._most:
                    return StoppedBy.INTERRUPT if self._run.interrupted else ENOUGH_PLANS
                self._plans = curve
            self._report()
        if self._run.interrupted:
            return StoppedBy.INTERRUPT
        return next(filter(None, map(self._reasons.get, self._unproven())), StoppedBy.GAP)

    def _weights(self) -> list[float]:
        """Those that a proof of the curve needs, in the order in which to try them."""
        plans = self._plans

        def width(pair: tuple[TradeoffPlan, TradeoffPlan]) -> float:
            """As on a square chart of the whole curve."""
            across = (pair[1].normal_cost - pair[0].normal_cost) / (plans[-1].normal_cost - plans[0].normal_cost)
            down = (pair[0].failure_cost - pair[1].failure_cost) / (plans[0].failure_cost - plans[-1].failure_cost)
            return math.hypot(across, down)

        ties = [_tie(*pair) for pair in sorted(pairwise(plans), key=width, reverse=True)]
        return [*_ENDS, *ties, *_BEYOND_THE_ENDS]

    def _least(self, weight: float) -> float:
        return min((plan.weighted_cost(weight) for plan in self._plans), default=math.inf)

    def _unproven(self) -> list[float]:
        noise = _ROUNDING * self._plans[0].total_cost  # It matters where one of the two costs is 0.
        return [a for a in self._weights() if self._bounds.get(a, 0.0) + noise < self._least(a) * (1 - _PROVEN_GAP)]

    def _solve(self, weight: float) -> TradeoffPlan:
        from nestloc.methods.feasibility import require_feasible
        from nestloc.methods.solve import solve

        instance, run = self._instance, self._run
        shares = min(self._most - len(self._plans) + 1, _SHARES_OF_TIME)
        method: dict[str, Any] = self._method | {"time_limit": max(run.seconds_left / shares, _LEAST_SECONDS)}
        try:
            found = solve(weighted(instance, weight), callback=lambda _: self._report(), **method)
        except InfeasibleError:
            require_feasible(instance)  # It says why in the instance's own terms.
            raise
        run.interrupted |= found.stopped_by is StoppedBy.INTERRUPT
        self._bounds[weight], self._reasons[weight] = weight * (found.lower_bound or 0.0), found.stopped_by

        plan = original_plan(instance, found)
        expected = plan_costs(instance, plan)
        return TradeoffPlan.checked(
            instance,
            plan,
            normal_cost=plan_costs(instance, plan, Independent(np.zeros(len(instance.sites)))).total,
            failure_cost=expected.flight + expected.manual,
            weight=weight,
            weighted_gap=found.gap,
            stopped_by=found.stopped_by,
            method=found.method,
            solver=found.solver,
            seconds=found.seconds,
            options=resolve(self._method).as_json(),
        )

    def _report(self) -> bool:
        """Returns whether to stop."""
        answer = self._callback and self._callback(Tradeoff(self._plans, False, None, self._run.seconds))
        if answer is True or answer is np.True_:
            self._run.interrupted = True
        return self._run.interrupted


def _tie(left: TradeoffPlan, right: TradeoffPlan) -> float:
    """The weight at which two plans cost the same."""
    saved, spent = left.failure_cost - right.failure_cost, right.normal_cost - left.normal_cost
    return saved / (saved + spent)


def _lower_hull(plans: Iterable[TradeoffPlan]) -> list[TradeoffPlan]:
    """Those that are cheaper than all the others at some weight, by normal cost."""
    hull: list[TradeoffPlan] = []
    for plan in sorted(plans, key=lambda plan: (plan.normal_cost, plan.failure_cost)):
        if hull and plan.failure_cost >= hull[-1].failure_cost * (1 - _TIE):
            continue
        if hull and plan.normal_cost <= hull[-1].normal_cost * (1 + _TIE):
            hull.pop()
        while len(hull) > 1:
            weight = _tie(hull[-2], plan)
            if hull[-1].weighted_cost(weight) < plan.weighted_cost(weight) * (1 - _TIE):
                break
            hull.pop()
        hull.append(plan)
    return hull
