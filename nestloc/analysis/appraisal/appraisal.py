"""The figures of the case for a plan. Each is worked out when it is first asked for."""

from dataclasses import dataclass
from functools import cached_property

from nestloc.analysis.appraisal.build_order import BuildOrder, build_order
from nestloc.analysis.appraisal.cash_flow import CashFlow
from nestloc.analysis.appraisal.duties import Duty, Neighbour, duties, neighbours
from nestloc.analysis.appraisal.response import Response, groupings, responses
from nestloc.problem.instance import Instance
from nestloc.problem.plan import Plan, Service, plan_costs

ALL_POINTS = "All points"


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The comparisons with crews are None where some point has no price for them."""

    instance: Instance
    plan: Plan
    served: Service
    is_hurried: bool = False
    """Whether no search may keep the user waiting."""

    @cached_property
    def crews_alone(self) -> float | None:
        """The cost if crews made every visit."""
        return None if self.instance.has_no_crew_price.any() else float(self.instance.crew_cost.sum())

    @cached_property
    def saving(self) -> float | None:
        """Against crews alone. It is negative where points must have nests that do not pay."""
        return None if self.crews_alone is None else self.crews_alone - plan_costs(self.instance, self.plan).total

    @cached_property
    def cash_flow(self) -> CashFlow:
        return CashFlow.of(self.instance, self.plan)

    @cached_property
    def build_order(self) -> BuildOrder | None:
        return None if self.crews_alone is None else build_order(self.instance, self.plan, self.is_hurried)

    @cached_property
    def buying_nothing(self) -> float | None:
        """The cost with crews and only the nests that exist. What those save must not pay back the new ones."""
        if not (self.plan.is_open & self.instance.existing).any():
            return self.crews_alone
        return None if self.build_order is None else self.build_order.today.cost

    @cached_property
    def adds_to_existing(self) -> bool:
        """Whether the plan has both nests that exist and new ones."""
        exists = self.instance.existing[self.plan.is_open]
        return bool(exists.any() and not exists.all())

    @property
    def baseline(self) -> float | None:
        """The cost that the plan is set against: that of crews alone, unless it adds to nests that exist."""
        return self.buying_nothing if self.adds_to_existing else self.crews_alone

    @cached_property
    def payback_years(self) -> float | None:
        """None too where the outlay is not paid back within the horizon."""
        return None if self.buying_nothing is None else self.cash_flow.payback_years(self.buying_nothing)

    @cached_property
    def response(self) -> Response | None:
        """Of all points together; None if they have no visits."""
        return next(
            iter(responses(self.instance, self.plan, self.served, [ALL_POINTS] * len(self.instance.points))), None
        )

    @cached_property
    def responses(self) -> dict[str, list[Response]]:
        """By the header of each column that groups the points."""
        columns = groupings(self.instance.points)
        return {header: responses(self.instance, self.plan, self.served, cells) for header, cells in columns.items()}

    @cached_property
    def duties(self) -> dict[int, Duty]:
        return duties(self.instance, self.plan)

    @cached_property
    def neighbours(self) -> dict[int, Neighbour]:
        return neighbours(self.instance, self.plan)
