"""The problem options. The defaults are those of Gao and Yu (2026), section 3.1.

An option beyond the paper is None until it is given, so results and sweeps that do without it stay the same.
"""

from collections.abc import Collection
from dataclasses import dataclass

from nestloc.errors import InputError
from nestloc.messages import named, to_drop
from nestloc.options import Options, option
from nestloc.problem.limits import MAX_LEVELS, MAX_MAST, MAX_ROOM
from nestloc.problem.no_fly.zones import refuse_without_zones

SPEED, VISIT_MINUTES = 36.0, 5.0
ALTITUDE, MAST = 100.0, 5.0
WHEN_NOT_GIVEN: dict[str, float | str] = {
    "max_nests": "no limit",
    "budget": "no limit",
    "min_levels": 1,
    "capacity_hours": "no limit",
    "speed": SPEED,
    "visit_minutes": VISIT_MINUTES,
    "altitude": ALTITUDE,
    "clearance": 0,
    "endurance": "no limit",
    "recharge": 0,
    "room": 1,
    "headroom": 0,
    "mast": MAST,
}
"""What the page and the report show for an option that is None."""
WORKLOAD_PANEL = "Workload and capacity"
DOCKS_PANEL = "Batteries and types of nest"
NO_FLY_PANEL = "No-fly zones"
TERRAIN_PANEL = "Terrain"


@dataclass(frozen=True)
class ProblemOptions(Options):
    """The numbers that define a problem. A value in a site's own column wins over the option.

    >>> options = nestloc.example(43, levels=2).options
    >>> options.levels, options.failure_prob
    (2, 0.2)
    """

    radius: float = option(
        2.0, "How far a nest reaches, one way; inf for no limit.", metavar="KM", at_least=0, allow_inf=True
    )
    levels: int = option(3, "Most nests in a point's chain, backups included.", at_least=1, at_most=MAX_LEVELS)
    failure_prob: float = option(0.2, "Share of the time that a nest is down.", metavar="P", at_least=0, below=1)
    max_nests: int | None = option(None, "Most open nests, existing ones included.", at_least=0)
    budget: float | None = option(None, "Cap on the construction cost.", at_least=0, allow_inf=True)
    years: float = option(5.0, "Planning horizon.", above=0)
    lifetime: float = option(5.0, "Years that a nest lasts.", above=0)
    purchase_cost: float = option(10_000.0, "Price of a nest.", at_least=0)
    install_cost: float = option(5_000.0, "Cost of installing a nest.", at_least=0)
    maintenance_cost: float = option(1_000.0, "Upkeep of a nest, per year.", at_least=0)
    salvage: float = option(0.0, "Value of a nest at the end of its life.", at_least=0)
    fixed_cost: float | None = option(None, "Whole cost of a nest, in place of its parts.", at_least=0)
    flight_cost: float = option(1.0, "Cost of a drone, per km.", at_least=0)
    manual_cost: float = option(10.0, "Cost of a crew, per km from its depot.", at_least=0)
    round_trip: bool = option(False, "Pay for the way back too, for drones and crews.")
    min_levels: int | None = option(
        None,
        "Fewest nests in a point's chain: 0 lets crews serve it alone, 2 guarantees a backup. Default: 1.",
        at_least=0,
        at_most=MAX_LEVELS,
    )
    zone_failure_prob: float | None = option(
        None,
        "Share of the time that all the sites of a zone are down together. With no zone column, all are one zone.",
        metavar="Q",
        at_least=0,
        below=1,
    )
    capacity_hours: float | None = option(
        None,
        "Hours that a nest can fly on a day when it works. Default: no limit.",
        metavar="HOURS",
        at_least=0,
        allow_inf=True,
        panel=WORKLOAD_PANEL,
    )
    speed: float | None = option(
        None,
        f"Speed of a drone, in km/h; inf leaves out the travel. Default: {SPEED:g}.",
        above=0,
        allow_inf=True,
        panel=WORKLOAD_PANEL,
    )
    visit_minutes: float | None = option(
        None,
        f"Minutes spent at a point that has no minutes of its own. Default: {VISIT_MINUTES:g}.",
        at_least=0,
        panel=WORKLOAD_PANEL,
    )
    altitude: float | None = option(
        None,
        "Height of flight above the ground. A zone that starts higher is passed over, and with terrain the drone "
        f"must be in sight there. Default: {ALTITUDE:g}.",
        metavar="M",
        at_least=0,
        panel=NO_FLY_PANEL,
    )
    clearance: float | None = option(
        None,
        "Metres to keep from every zone. Default: 0.",
        metavar="M",
        at_least=0,
        at_most=100_000,
        panel=NO_FLY_PANEL,
    )
    endurance: float | None = option(
        None,
        "Minutes in the air on one charge, less the reserve. Default: no limit.",
        metavar="MIN",
        above=0,
        allow_inf=True,
        panel=DOCKS_PANEL,
    )
    recharge: float | None = option(
        None, "Minutes to put that much charge back. Default: 0.", metavar="MIN", at_least=0, panel=DOCKS_PANEL
    )
    room: int | None = option(
        None, "Most nests at one site. Default: 1.", metavar="N", at_least=1, at_most=MAX_ROOM, panel=DOCKS_PANEL
    )
    headroom: float | None = option(
        None,
        "Share of each capacity to leave free, for the days when a neighbour is down. Default: 0.",
        metavar="S",
        at_least=0,
        below=1,
        panel=WORKLOAD_PANEL,
    )
    mast: float | None = option(
        None,
        f"Height of a nest's antenna above the terrain. Default: {MAST:g}.",
        metavar="M",
        at_least=0,
        at_most=MAX_MAST,
        panel=TERRAIN_PANEL,
    )


def refuse_idle_options(names: Collection[str], has_zones: bool, has_terrain: bool) -> None:
    """Raise if one of these options speaks of no-fly zones or of terrain, and there is none. Both use the altitude."""
    if "altitude" in names and not has_zones and not has_terrain:
        either = f"{named('no_fly')} or {named('terrain')}"
        raise InputError(f"{to_drop('altitude')} has no effect without {either}. Add one of them, or drop it.")
    if not has_zones:
        refuse_without_zones(names)
    for name in ("mast", "terrain_unit"):
        if name in names and not has_terrain:
            raise InputError(f"{to_drop(name)} has no effect without {named('terrain')}. Add the heights, or drop it.")
