"""The words that differ between a plan for drones, and one for a problem that is stated by its costs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from nestloc.problem.instance import Instance
from nestloc.problem.plan import Costs
from nestloc.problem.result import Result


class Vocabulary(NamedTuple):
    title: str
    parts: tuple[str, str, str]
    """Of the cost, in the order of `Costs`."""
    served: str
    """The share of the work that nests do."""
    unserved: str
    stand_in: str
    """What takes the place of a point's nests when all are down."""
    fallback: str
    """The same, as what points are left to."""
    demand: str
    """The heading of a point's work. The next two are of the parts that crews and nests do."""
    lost_demand: str
    served_demand: str
    headers: Mapping[str, str | None]
    """The columns of the tables that are renamed, or with None left out."""

    @property
    def alone(self) -> str:
        """The case with no nest."""
        return f"{self.parts[2]} alone"

    def cost_parts(self, costs: Costs) -> dict[str, float]:
        return dict(zip(self.parts, (costs.construction, costs.flight, costs.manual), strict=True))

    def header(self, header: str) -> str:
        return self.headers.get(header) or header

    def renamed(self, columns: Mapping[str, Any]) -> dict[str, Any]:
        return {name: cells for header, cells in columns.items() if (name := self.headers.get(header, header))}


DRONES = Vocabulary(
    title="Drone nest plan",
    parts=("Construction", "Flights", "Crews"),
    served="Visits flown by drones",
    unserved="Visits left to crews",
    stand_in="crew",
    fallback="crews",
    demand="Visits a year",
    lost_demand="Crew visits a&nbsp;year",
    served_demand="Flights a year",
    headers={},
)
COSTS = Vocabulary(
    title="Facility location plan",
    parts=("Construction", "Transport", "Penalties"),
    served="Demand served",
    unserved="Demand lost",
    stand_in="penalty",
    fallback="penalties",
    demand="Demand",
    lost_demand="Demand lost",
    served_demand="Demand served",
    headers={
        "visits_per_year": "demand",
        "flights_per_year": "demand_served",
        "distance_km": "unit_cost",
        "crew_probability": "penalty_probability",
        "hours_per_day": None,
        "share_flown": "share_served",
        "median_minutes": None,
        "90th_percentile_minutes": None,
    },
)


def vocabulary(*subjects: Instance | Result | None) -> Vocabulary:
    """That of an instance, or of its results. These tell by their options, which with costs alone have no radius."""
    for subject in subjects:
        if isinstance(subject, Instance) and subject.stated_by_costs:
            return COSTS
        if isinstance(subject, Result) and "levels" in subject.options and "radius" not in subject.options:
            return COSTS
    return DRONES
