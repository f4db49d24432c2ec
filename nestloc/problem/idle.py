"""Which options are idle in an instance, and why. An option is idle if no value of it would change the problem.

A limit that happens not to bind, such as a radius beyond the battery's range, is not idle: a tighter one would count.
An option that lacks what it speaks of, such as a mast with no terrain, is refused before there is an instance.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from nestloc.messages import Message, embedded, named
from nestloc.problem.arrays import Bools
from nestloc.problem.candidates import QUANTITIES
from nestloc.problem.cost_options import COST_OPTIONS
from nestloc.problem.places import Places, Table
from nestloc.problem.pricing import COST_PARTS, filled, per_site, priced_by_parts, stated_crew_costs

if TYPE_CHECKING:
    from nestloc.problem.instance import Instance

Causes = Iterator[tuple[str, str]]
"""Options, each with words that can follow "since"."""

POINT_COLUMNS = {"manual_cost": "manual_cost_per_visit", "visit_minutes": "minutes", "min_levels": "min_levels"}
"""By option: the column of the points that wins over it. A column of the sites or the types has its option's name."""
_BY_NEST = ("radius", "failure_prob", "capacity_hours", "endurance", "speed", "flight_cost", "mast")
_PRICE_PARTS = ("purchase_cost", "salvage", "lifetime", "install_cost")
"""The parts of a nest's cost that an existing one does not pay."""


def idle_options(instance: "Instance") -> dict[str, str]:
    """The cause for each idle option, whether it was given or not."""
    causes = dict(_of_points(instance)) | dict(_of_reading(instance.places))
    if instance.forbidden.all():
        causes |= dict.fromkeys((*QUANTITIES, "room", "headroom"), "every site is forbidden")
    else:
        causes |= dict(_of_nests(instance)) | dict(_of_costs(instance))
    if instance.airspace is not None:
        causes |= dict(_of_zones(instance))
    if instance.stated_by_costs:
        causes = {name: cause for name, cause in causes.items() if name in COST_OPTIONS}
    return {name: Message(cause) for name, cause in causes.items()}


def idle_warning(name: str, cause: str) -> Message:
    return Message(f"{named(name)} has no effect, since {embedded(cause)}.")


def is_hidden_by_full_column(instance: "Instance", name: str) -> bool:
    """The plainest way to be idle: one column that wins over the option has no empty cell."""
    if name in POINT_COLUMNS:
        return bool(filled(instance.points, POINT_COLUMNS[name]).all())
    columns = [name]
    if name in _PRICE_PARTS:
        columns.append("fixed_cost")
    if name == "fixed_cost" and instance.places.types is not None:
        columns += COST_PARTS
    table = instance.places.sites if name == "room" else instance.sites  # The candidates' room is always filled in.
    return any(filled(table, column).all() for column in columns)


def tables_with(instance: "Instance", column: str) -> dict[str, Table]:
    """Those of the types and the sites that fill some cell of this column, by the noun for a row."""
    tables = {"type": instance.places.types, "site": instance.places.sites}
    return {noun: table for noun, table in tables.items() if table is not None and filled(table, column).any()}


def _of_nests(instance: "Instance") -> Causes:
    nests, usable = instance.sites, ~instance.forbidden
    for name in _BY_NEST:
        if filled(nests, name)[usable].all():
            yield name, _every_nest(instance, (name,), "has its own")
    if filled(instance.places.sites, "room")[instance.site_of][usable].all():
        yield "room", _every_nest(instance, ("room",), "has its own")
    has_battery = usable & np.isfinite(instance.drones.endurance)
    if not has_battery.any():
        yield "recharge", "no drone has a limit on its battery"
    elif filled(nests, "recharge")[has_battery].all():
        yield "recharge", "every nest with a battery has its own"
    if instance.capacity_hours is None or np.isinf(instance.capacity_hours[usable]).all():
        yield "headroom", "no nest has a limit on its hours"


def _of_costs(instance: "Instance") -> Causes:
    nests, options, usable = instance.sites, instance.options, ~instance.forbidden
    is_new = usable & ~instance.existing
    by_parts = usable & priced_by_parts(nests, options, instance.existing)
    if not is_new.any():
        yield from dict.fromkeys((*_PRICE_PARTS, "fixed_cost"), "every nest that can open exists already").items()
    else:
        for part in _PRICE_PARTS:
            if filled(nests, part)[by_parts].all():
                yield part, _why_no_part(instance, part, among=is_new)
        worth_lost = per_site(nests, options, "purchase_cost") - per_site(nests, options, "salvage")
        takes_lifetime = by_parts & ~filled(nests, "lifetime")
        if takes_lifetime.any() and not worth_lost[takes_lifetime].any():
            yield "lifetime", "a nest is worth as much at the end of its life as it cost to buy"
        costs = ("fixed_cost", *COST_PARTS)
        if np.any([filled(nests, column) for column in costs], axis=0)[is_new].all():
            yield "fixed_cost", _every_nest(instance, costs, "has costs of its own", is_new)
    if filled(nests, "maintenance_cost")[by_parts | (usable & instance.existing)].all():
        yield "maintenance_cost", _why_no_part(instance, "maintenance_cost", among=usable)


def _why_no_part(instance: "Instance", part: str, among: Bools) -> str:
    """Each of these nests has the part in a column, or has a whole cost."""
    has_part, has_whole = filled(instance.sites, part), filled(instance.sites, "fixed_cost")
    if has_part[among].all():
        return _every_nest(instance, (part,), "has its own", among)
    if has_whole[among].all():
        return _every_nest(instance, ("fixed_cost",), "has a whole cost of its own", among)
    if (has_part | has_whole)[among].all():
        return _every_nest(instance, (part, "fixed_cost"), "has its own, or a whole cost", among)
    return f"{named('fixed_cost')} takes its place wherever the files give none"


def _every_nest(instance: "Instance", columns: tuple[str, ...], has: str, among: Bools | None = None) -> str:
    """`every site in sites.csv has its own`. It says so where some rows are passed over."""
    tables = {noun: table for column in columns for noun, table in tables_with(instance, column).items()}
    who = "nest" if len(tables) > 1 else next(iter(tables))
    sources = " and ".join(table.source for table in tables.values())
    rows = instance.sites if len(tables) > 1 else tables[who]
    if np.any([filled(rows, column) for column in columns], axis=0).all():
        return f"every {who} in {sources} {has}"
    is_for_new = among is not None and not among[~instance.forbidden].all()
    return f"every {who} in {sources} that can {'be built' if is_for_new else 'open'} {has}"


def _of_points(instance: "Instance") -> Causes:
    points, places = instance.points, instance.places
    has_own = f"every point in {points.source} has its own"
    has_price = filled(points, POINT_COLUMNS["manual_cost"])
    if has_price.all():
        yield from dict.fromkeys(("manual_cost", "depot", "depots"), f"{has_own} crew cost per visit").items()
    else:
        if np.isnan(stated_crew_costs(places, instance.options)[~has_price]).all():
            yield "manual_cost", "no crew has a depot to start from"
        # With the user's own distances, this column may have been worked out from the depots.
        if points.depot_distance is not None and places.distances is None:
            yield from dict.fromkeys(("depot", "depots"), f"{points.source} gives the crews' distances").items()
    if filled(points, POINT_COLUMNS["visit_minutes"]).all():
        yield "visit_minutes", has_own
    has_levels = filled(points, POINT_COLUMNS["min_levels"])
    if has_levels.all():
        yield "min_levels", has_own
    elif instance.airspace is not None and (has_levels | instance.airspace.holds_point).all():
        yield "min_levels", f"{has_own}, or lies in a no-fly zone"


def _of_zones(instance: "Instance") -> Causes:
    airspace = instance.airspace
    assert airspace is not None
    if all(zone.passed_over(airspace.altitude) for zone in airspace.zones):
        yield "clearance", "no zone is in force"
    floors = (volume.floor for zone in airspace.zones if not zone.passed_over(np.inf) for volume in zone.volumes)
    if instance.sight is None and not any(floor > 0 for floor in floors):
        yield "altitude", "every zone in force starts at the ground"


def _of_reading(places: Places) -> Causes:
    """The reader refuses these where it has no use for them, unless they are given as km and as wgs84."""
    if places.points.coords is None and places.sites.coords is None:
        yield "crs", "the places have no coordinates"
    tables = [table for table in places.provenance if table.table in ("points", "sites", "depots")]
    are_in_degrees = all(any(use.role == "lon" for use in table.columns) for table in tables)
    has_lengths = places.distances is not None or places.points.depot_distance is not None or places.no_fly is not None
    if tables and are_in_degrees and not has_lengths:
        yield "unit", "the positions are in degrees, and no distances are given"
