"""When a plan's money is spent, and when it has paid for itself. Nothing is discounted."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nestloc.problem import pricing
from nestloc.problem.arrays import Floats
from nestloc.problem.instance import Instance
from nestloc.problem.plan import Plan, plan_costs

MOST_PERIODS = 30
"""Over a longer horizon, a period of the budget spans several years."""
_ROUNDING = 1e-9


class Period(NamedTuple):
    """What is spent between two times, in years from the start. That is one year, or what is left of the horizon."""

    start: float
    end: float
    buying: float
    """Purchase and installation, and each replacement less the salvage of the nest that it replaces."""
    upkeep: float
    flights: float
    crews: float

    @property
    def total(self) -> float:
        return self.buying + self.upkeep + self.flights + self.crews


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Equation (1) spreads a nest's price over its life. Here it is paid when the nest is bought."""

    years: float
    outlays: Floats
    """By site, paid at the start: purchase and installation, or the whole cost of a nest that has no parts."""
    whole_costs: int
    """How many nests have only a `fixed_cost`. Any upkeep that it holds is in the outlay too."""
    upkeep: float
    """A year, as are `flights` and `crews`."""
    flights: float
    crews: float
    lifetime: Floats
    """By nest that is bought at a price."""
    salvage: Floats
    replacement: Floats
    """Its price less its salvage."""

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "CashFlow":
        sites, options, costs = instance.sites, instance.options, plan_costs(instance, plan)
        purchase, salvage, lifetime, install, maintenance = (
            pricing.per_site(sites, options, part) for part in pricing.COST_PARTS
        )
        from_parts = pricing.priced_by_parts(sites, options, instance.existing)
        bought, whole = plan.is_open & from_parts, plan.is_open & ~from_parts & ~instance.existing
        return cls(
            years=options.years,
            outlays=np.select([bought, whole], [purchase + install, instance.fixed_cost]),
            whole_costs=int(whole.sum()),
            upkeep=float(maintenance[plan.is_open & ~whole].sum()),
            flights=costs.flight / options.years,
            crews=costs.manual / options.years,
            lifetime=lifetime[bought],
            salvage=salvage[bought],
            replacement=(purchase - salvage)[bought],
        )

    @property
    def outlay(self) -> float:
        return float(self.outlays.sum())

    @property
    def running_cost(self) -> float:
        """A year."""
        return self.upkeep + self.flights + self.crews

    @property
    def residual_value(self) -> float:
        """What the nests are still worth at the end. The periods, less this, add up to the plan's cost."""
        lives_left = 1 + self._replacements(self.years) - self.years / self.lifetime
        return float((self.salvage + lives_left.round(9) * self.replacement).sum())

    def periods(self) -> list[Period]:
        step = math.ceil(self.years / MOST_PERIODS)
        periods, bought = [], 0.0
        for start in range(0, math.ceil(self.years), step):
            end = min(start + step, self.years)
            span, buying = end - start, self._bought_before(end) - bought
            periods.append(Period(start, end, buying, span * self.upkeep, span * self.flights, span * self.crews))
            bought += buying
        return periods

    def payback_years(self, otherwise: float) -> float | None:
        """When the savings first cover all that was bought until then; None if that is not within the horizon.

        `otherwise` is what the whole horizon would cost if nothing were bought.
        """
        saved_a_year = otherwise / self.years - self.running_cost
        if saved_a_year <= (self.replacement / self.lifetime).sum():  # The nests wear out faster than they save.
            return None
        years = self.outlay / saved_a_year
        while years <= self.years * (1 + _ROUNDING):
            if (needed := self._bought_before(years) / saved_a_year) <= years:
                return years
            years = needed
        return None

    def _bought_before(self, years: float) -> float:
        return self.outlay + float(self._replacements(years) @ self.replacement)

    def _replacements(self, years: float) -> Floats:
        """By nest, before this time. A life that ends just then has not been followed by another yet."""
        return np.maximum(np.ceil(years / self.lifetime - _ROUNDING) - 1, 0)
