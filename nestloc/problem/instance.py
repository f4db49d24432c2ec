"""The instance: places and options, turned into the numbers of the model."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import to_drop
from nestloc.options.keywords import ProblemKeywords
from nestloc.options.signatures import shows_keywords
from nestloc.problem import capacity, idle, levels, limits, pricing
from nestloc.problem.arrays import Bools, Floats, Ints, freeze_arrays
from nestloc.problem.candidates import Candidates, candidates_of
from nestloc.problem.cost_options import CostOptions
from nestloc.problem.displayed import Displayed
from nestloc.problem.drones import Drones, drones_of
from nestloc.problem.failures import Independent
from nestloc.problem.joint_failures import Joint, joint_model
from nestloc.problem.opening import OpeningRules, opening_rules
from nestloc.problem.options import ProblemOptions, refuse_idle_options
from nestloc.problem.places import Places, Points, Sites
from nestloc.problem.reach import Reach, by_nest, find_reach, sorted_reach, within

if TYPE_CHECKING:
    from nestloc.problem.no_fly.airspace import Airspace
    from nestloc.problem.terrain.sight import Sight


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Displayed):
    """One reliable nest location problem. It is immutable, and as sparse as its radius allows.

    Get one from `nestloc.read`, `nestloc.from_arrays`, `nestloc.from_distance_matrix` or `nestloc.from_costs`.
    Every cost is over the whole horizon. With types or a room, `sites` has a row for each nest that could be built,
    and so has every array that is by site. The sites as they were read are `places.sites`.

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
    given: frozenset[str] | None = None
    """The names of the options that the user gave. None stands for those that differ from their defaults."""

    sites: Sites = field(init=False)
    """The places where a nest may stand; with types or a room, the candidate nests."""
    site_of: Ints = field(init=False)
    """By site: its position in `places.sites`."""
    existing: Bools = field(init=False)
    """By site: whether its nest stands already, and so costs only its upkeep."""
    drones: Drones = field(init=False)
    """By site: its drone's speed, cost per km and battery."""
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
    """By point: the flight cost c_ij is this times the one-way distance, unless types or batteries change it."""
    crew_cost: Floats = field(init=False)
    """m_i, by point: the cost if crews make all its visits."""
    min_levels: Ints = field(init=False)
    """K_i, by point: the fewest nests in its chain."""
    capacity_hours: Floats | None = field(init=False)
    """H_j, by site; None where no nest has a capacity."""
    airspace: "Airspace | None" = field(init=False)
    """The no-fly zones at this altitude and clearance; None where no zones are given."""
    sight: "Sight | None" = field(init=False)
    """The lines of sight over the terrain, at these masts and this altitude; None where no terrain is given."""

    def __post_init__(self) -> None:
        with np.errstate(over="ignore", invalid="ignore"):  # `_refuse_huge_costs` speaks of those.
            self._set_sites()
            self._set_pairs()
            self._refuse_huge_costs()
        freeze_arrays(self)
        for array in (self.required, self.forbidden, self.opening.groups):
            array.setflags(write=False)

    def _set_sites(self) -> None:
        sites, options = candidates_of(self.places, self.options), self.options
        existing = np.array(sites.status or [""] * len(sites)) == "existing"
        fixed_cost = pricing.nest_costs(sites, options, existing)
        vars(self).update(
            sites=sites,
            existing=existing,
            site_of=sites.site if isinstance(sites, Candidates) else np.arange(len(sites)),
            drones=drones_of(sites, options),
            radius=pricing.per_site(sites, options, "radius"),
            failure_prob=pricing.per_site(sites, options, "failure_prob"),
            fixed_cost=fixed_cost,
            opening=opening_rules(sites, options, fixed_cost),
            capacity_hours=capacity.capacity_hours(sites, options),
        )

    def _set_pairs(self) -> None:
        options, min_levels = self.options, levels.min_levels(self.points, self.options)
        refuse_idle_options(options.as_json(), self.places.no_fly is not None, self.places.terrain is not None)
        if (airspace := self._airspace()) is not None:
            airspace.refuse_sites_inside(np.isin(self.places.sites.status or [""], ["required", "existing"]))
            self.forbidden[airspace.holds_site[self.site_of]] = True
            min_levels[airspace.holds_point] = 0
        visits = options.years * self.points.visits_per_year
        cost_per_km = options.flight_cost * (2 if options.round_trip else 1) * visits
        vars(self).update(airspace=airspace, min_levels=min_levels, visits=visits, cost_per_km=cost_per_km)
        reach, failures = self._find_reach(), Independent(self.failure_prob)
        if (sight := self._sight()) is not None:
            reach = sight.without_hidden(reach)
        if options.zone_failure_prob is not None or self.places.outages is not None:
            failures = joint_failures(self, options.zone_failure_prob, usable=~self.forbidden)
        may_need_crew = (reach.count(failures.downtime > 0) > 0) | (min_levels == 0)
        crew_cost = visits * pricing.crew_costs_per_visit(self.places, options, may_need_crew)
        vars(self).update(reach=reach, sight=sight, failures=failures, crew_cost=crew_cost)

    def _find_reach(self) -> Reach:
        """The ways are measured once for each real site, as far as any nest there can go."""
        furthest, usable = np.zeros(len(self.places.sites)), np.zeros(len(self.places.sites), dtype=bool)
        np.maximum.at(furthest, self.site_of, self.reach_km)
        usable[self.site_of] = ~self.forbidden
        ways = find_reach(self.places, furthest, usable, self.airspace)
        if self.sites is self.places.sites and self.drones.cost_follows_distance:
            return ways
        pair, nest = by_nest(self.site_of, ways.site, self.points.source)
        kept = within(ways.km[pair], self.radius[nest]) & self.drones.can_fly(nest, ways.km[pair])
        point, nest, km = ways.point[pair[kept]], nest[kept], ways.km[pair[kept]]
        return sorted_reach(len(self.points), point, nest, km, key=self.link_cost(point, nest, km))

    def __repr__(self) -> str:
        return f"<Instance: {len(self.points):,} points, {len(self.sites):,} sites, {len(self.reach):,} pairs>"

    @property
    def points(self) -> Points:
        """The places to inspect."""
        return self.places.points

    @property
    def reach_km(self) -> Floats:
        """By site: how far its nest reaches, which is the radius unless the battery gives out before."""
        return np.minimum(self.radius, self.drones.range_km)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the places, and those that depend on the options, such as the points in no-fly zones."""
        given = self._given()
        ignored = [idle.idle_warning(name, cause) for name, cause in self.idle_options.items() if name in given]
        own = (*self.places.warnings, *ignored)
        if self.airspace is None:
            return own
        from nestloc.problem.no_fly.notices import warnings

        return (*own, *warnings(self.airspace, self.places))

    @cached_property
    def idle_options(self) -> Mapping[str, str]:
        """Why no value of an option would change this problem, by its name. Each that was given has a warning."""
        return idle.idle_options(self)

    @property
    def has_no_crew_price(self) -> Bools:
        """The visited points with neither a depot nor a manual cost. Their nests never fail; `crew_cost` is 0 there."""
        return np.isnan(pricing.stated_crew_costs(self.places, self.options)) & (self.visits > 0)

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

    @property
    def stated_by_costs(self) -> bool:
        """Whether it is a textbook problem, as from `from_costs`. Its `visits` are demand, and its km unit costs."""
        return isinstance(self.options, CostOptions)

    def flight_cost(self) -> Floats:
        """c_ij for each pair of `reach`."""
        return self.link_cost(self.reach.point, self.reach.site, self.reach.km)

    def flight_hours(self) -> Floats:
        """t_ij for each pair of `reach`: the hours a day if nest j made all of point i's visits."""
        return self.link_hours(self.reach.point, self.reach.site, self.reach.km)

    def link_cost(self, point: Ints, site: Ints, km: Floats) -> Floats:
        """c_ij for these points and sites, which are so many km apart."""
        cost = ((2 if self.options.round_trip else 1) * self.visits)[point] * self.drones.flight_cost[site] * km
        if self.drones.have_batteries:
            cost *= self.link_sorties(point, site, km)
        return cost

    def link_sorties(self, point: Ints, site: Ints, km: Floats) -> Floats:
        """s likewise: the sorties that one visit takes."""
        return self.drones.sorties(site, km, capacity.visit_minutes(self.points, self.options)[point])

    def link_hours(self, point: Ints, site: Ints, km: Floats) -> Floats:
        """t_ij likewise: the hours of flying out, inspecting, flying back and recharging."""
        per_visit = self.drones.busy_hours(site, km, capacity.visit_minutes(self.points, self.options)[point])
        return self.points.visits_per_year[point] / capacity.DAYS_PER_YEAR * per_visit

    def hours_allowed(self) -> Floats:
        """By site: the most `hours_per_day`. That is H_j less the headroom, on the days when the nest works."""
        allowed = np.full(len(self.sites), np.inf) if self.capacity_hours is None else self.capacity_hours.copy()
        share = (1 - self.failures.downtime) * (1 - (self.options.headroom or 0))
        return np.multiply(share, allowed, out=allowed, where=allowed < np.inf)

    @shows_keywords(ProblemOptions, default=...)
    def with_options(self, **changes: Unpack[ProblemKeywords]) -> "Instance":
        """The same places under other problem options. One that is left out stays, and `None` restores its default.

        >>> wider = nestloc.example(43, levels=2).with_options(radius=3)
        >>> wider.options.radius, wider.levels, wider.with_options(levels=None).levels
        (3.0, 2, 3)
        """
        options = type(self.options).from_keywords(asdict(self.options) | changes)
        chosen = options.pick(changes).keys()
        for name in ("fixed_cost", "failure_prob"):
            if self.stated_by_costs and name in chosen and idle.is_hidden_by_full_column(self, name):
                raise InputError(
                    f"{to_drop(name)} would change nothing, since every site has its own. "
                    "Give it to nestloc.read or nestloc.from_costs."
                )
        return Instance(self.places, options, self.method_options, self._given().difference(changes).union(chosen))

    def _given(self) -> frozenset[str]:
        if self.given is not None:
            return self.given
        defaults = asdict(type(self.options)())
        return frozenset(name for name, value in asdict(self.options).items() if value != defaults[name])

    def _airspace(self) -> "Airspace | None":
        if self.places.no_fly is None:
            return None
        from nestloc.problem.no_fly.airspace import Airspace

        return Airspace(self.places, self.options)

    def _sight(self) -> "Sight | None":
        if self.places.terrain is None:
            return None
        from nestloc.problem.terrain.sight import Sight

        return Sight(self.places, self.sites, self.site_of, self.options)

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


def joint_failures(instance: Instance, together: float | None, usable: Bools) -> Joint:
    """The history of outages, or else failure groups that are each down a share `together` of the time."""
    outages = instance.places.outages
    outages = outages and replace(outages, columns_of_site=outages.columns_of_site[instance.site_of])
    return joint_model(
        replace(instance.places, sites=instance.sites, outages=outages), instance.failure_prob, together, usable
    )
