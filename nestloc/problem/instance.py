"""The instance: places and options, turned into the numbers of the model."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from nestloc.errors import InputError
from nestloc.options.keywords import ProblemKeywords
from nestloc.options.signatures import shows_keywords
from nestloc.problem import capacity, levels, limits, pricing
from nestloc.problem.arrays import Bools, Floats, Ints, freeze_arrays
from nestloc.problem.failures import Independent
from nestloc.problem.joint_failures import Joint, joint_law
from nestloc.problem.no_fly.zones import refuse_without_zones
from nestloc.problem.opening import OpeningRules, opening_rules
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places, Points, Sites
from nestloc.problem.reach import Reach, find_reach

if TYPE_CHECKING:
    from nestloc.problem.no_fly.airspace import Airspace


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """One reliable nest location problem. It is immutable, and as sparse as its radius allows.

    Get one from `nestloc.read`, `nestloc.from_arrays` or `nestloc.from_distance_matrix`.
    Every cost is over the whole horizon.

    >>> town = nestloc.example(43)
    >>> len(town.points), town.sites.ids[:2], town.levels
    (43, ('P1', 'P2'), 3)
    """

    places: Places
    """The tables, as they were read."""
    options: ProblemOptions
    """The problem options, with their defaults filled in."""
    method_options: Mapping[str, Any]
    """The method options of the scenario file, if any. `solve` takes them as its defaults."""

    reach: Reach = field(init=False)
    """Which sites reach which points."""
    radius: Floats = field(init=False)
    """R_j, by site: its reach in km."""
    failure_prob: Floats = field(init=False)
    """p_j, by site: the share of the time that it is down."""
    failures: Independent = field(init=False)
    """How nests fail: alone, or together."""
    fixed_cost: Floats = field(init=False)
    """F_j, by site: the whole cost of a nest there."""
    opening: OpeningRules = field(init=False)
    """Which nests may open together."""
    visits: Floats = field(init=False)
    """w_i, by point: its visits over the horizon."""
    cost_per_km: Floats = field(init=False)
    """By point: the flight cost c_ij is this times the one-way distance."""
    crew_cost: Floats = field(init=False)
    """m_i, by point: the cost if crews make all its visits."""
    min_levels: Ints = field(init=False)
    """K_i, by point: the fewest nests in its chain."""
    capacity_hours: Floats | None = field(init=False)
    """H_j, by site; None where no nest has a capacity."""
    airspace: "Airspace | None" = field(init=False)
    """The no-fly zones at this altitude and clearance; None where no zones are given."""

    def __post_init__(self) -> None:
        sites, options = self.sites, self.options
        radius = pricing.per_site(sites, options, "radius")
        failure_prob = pricing.per_site(sites, options, "failure_prob")
        with np.errstate(over="ignore", invalid="ignore"):
            fixed_cost = pricing.nest_costs(sites, options, np.array(sites.status or [""] * len(sites)) == "existing")
        opening = opening_rules(sites, options, fixed_cost)
        min_levels = levels.min_levels(self.points, options)
        if (airspace := self._airspace()) is not None:
            airspace.refuse_sites_inside(opening.required)
            opening.forbidden[airspace.holds_site] = True
            min_levels[airspace.holds_point] = 0
        reach = find_reach(self.places, radius, ~opening.forbidden, airspace)
        failures = Independent(failure_prob)
        if options.zone_failure_prob is not None or self.places.outages is not None:
            failures = joint_law(self.places, failure_prob, options.zone_failure_prob, usable=~opening.forbidden)
        may_need_crew = (reach.count(failures.downtime > 0) > 0) | (min_levels == 0)
        crew_per_visit = pricing.crew_costs_per_visit(self.places, options, may_need_crew)
        with np.errstate(over="ignore", invalid="ignore"):
            visits = options.years * self.points.visits_per_year
            vars(self).update(
                reach=reach,
                radius=radius,
                failure_prob=failure_prob,
                failures=failures,
                fixed_cost=fixed_cost,
                opening=opening,
                visits=visits,
                cost_per_km=options.flight_cost * (2 if options.round_trip else 1) * visits,
                crew_cost=visits * crew_per_visit,
                min_levels=min_levels,
                capacity_hours=capacity.capacity_hours(sites, options),
                airspace=airspace,
            )
            self._refuse_huge_costs()
        freeze_arrays(self)
        opening.required.setflags(write=False)
        opening.forbidden.setflags(write=False)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.points):,} points, {len(self.sites):,} sites, {len(self.reach):,} pairs>"

    @property
    def points(self) -> Points:
        """The places to inspect."""
        return self.places.points

    @property
    def sites(self) -> Sites:
        """The places where a nest may stand."""
        return self.places.sites

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the places, and those that depend on the options, such as the points in no-fly zones."""
        if self.airspace is None:
            return self.places.warnings
        from nestloc.problem.no_fly.notices import warnings

        return (*self.places.warnings, *warnings(self.airspace, self.places))

    @property
    def levels(self) -> int:
        """L: the most nests in a chain."""
        return self.options.levels

    @property
    def required(self) -> Bools:
        """The sites that are open in every plan: required or existing."""
        return self.opening.required

    @property
    def forbidden(self) -> Bools:
        """The sites that are closed in every plan."""
        return self.opening.forbidden

    @property
    def max_nests(self) -> int:
        """N_max; the number of sites where there is no limit."""
        return self.opening.max_nests

    @property
    def budget(self) -> float:
        """The cap on construction cost, widened by a rounding error; infinite where there is none."""
        return self.opening.widened().budget

    @property
    def equal_failure_prob(self) -> bool:
        """Whether all usable sites fail equally often, which allows the faster methods."""
        return len(np.unique(self.failure_prob[~self.forbidden])) <= 1

    @property
    def fails_together(self) -> bool:
        """Whether zones or a history of outages take the place of the paper's independent failures."""
        return isinstance(self.failures, Joint)

    def flight_cost(self) -> Floats:
        """c_ij for each pair of `reach`."""
        return self.cost_per_km[self.reach.point] * self.reach.km

    def flight_hours(self) -> Floats:
        """t_ij for each pair of `reach`: the hours a day if nest j made all of point i's visits."""
        return capacity.flight_hours(self.points, self.options, self.reach.point, self.reach.km)

    def hours_allowed(self) -> Floats:
        """By site: the most `hours_per_day`, which is H_j for the share of the days on which the nest works."""
        allowed = np.full(len(self.sites), np.inf) if self.capacity_hours is None else self.capacity_hours.copy()
        return np.multiply(1 - self.failures.downtime, allowed, out=allowed, where=allowed < np.inf)

    @shows_keywords(ProblemOptions, default=...)
    def with_options(self, **changes: Unpack[ProblemKeywords]) -> "Instance":
        """The same places under other problem options. One that is left out stays, and `None` restores its default.

        >>> wider = nestloc.example(43, levels=2).with_options(radius=3)
        >>> wider.options.radius, wider.levels, wider.with_options(levels=None).levels
        (3.0, 2, 3)
        """
        options = ProblemOptions.from_keywords(asdict(self.options) | changes)
        return Instance(self.places, options, self.method_options)

    def _airspace(self) -> "Airspace | None":
        if self.places.no_fly is None:
            refuse_without_zones(self.options.as_json())
            return None
        from nestloc.problem.no_fly.airspace import Airspace

        return Airspace(self.places, self.options)

    def _refuse_huge_costs(self) -> None:
        for what, table, costs, row_of in (
            ("nest", self.sites, self.fixed_cost, None),
            ("crew", self.points, self.crew_cost, None),
            ("flight", self.points, self.flight_cost(), self.reach.point),
        ):
            if (huge := ~(costs <= limits.MAX_COST)).any():
                k = huge.argmax()
                raise InputError(
                    f"{table.where(k if row_of is None else row_of[k])}: its {what} cost over the horizon, "
                    f"{costs[k]:.3g}, is above the limit of {limits.MAX_COST:.0e}. Use a larger unit of money."
                )
