"""All that a plan was made from: the tables and the options."""

from pathlib import Path
from typing import Any

from nestloc.output.facts import Facts
from nestloc.problem.instance import Instance
from nestloc.problem.options import ALTITUDE, MAST, SPEED, VISIT_MINUTES

_DEFAULTS_OF_COLUMNS = {"capacity_hours": "no limit", "endurance": "no limit", "recharge": 0, "room": 1}
"""These options are left out of a result until they are given, but a column may still bring them into play."""


def inputs_used(facts: Facts) -> dict[str, Any]:
    """The tables and the options that the plan was made from."""
    instance, places = facts.instance, facts.instance.places
    tables = {"points": places.points, "sites": places.sites, "depots": places.depots, "types": places.types}
    # The folder is left out, since a report is passed on and a path tells of its author's computer.
    sizes = {name: f"{len(table):,} from {Path(table.source).name}" for name, table in tables.items() if table}
    if places.features is not None:
        sizes["features"] = f"{len(places.features):,}, in pieces of at most {places.features.spacing:g} m"
    if (history := places.outages) is not None:
        sizes["outages"] = f"{len(history.weight):,} periods from {Path(history.source).name}"
    if places.distances is not None:
        distances = f"{len(places.distances.km):,} given"
    else:
        distances = "great circles" if places.geographic else "straight lines"
        if places.no_fly is not None:
            distances += ", round the zones"
    if places.no_fly is not None:
        files = ", ".join(Path(source).name for source in places.no_fly.source)
        sizes["no-fly zones"] = f"{len(places.no_fly.areas):,} from {files}"
    options = facts.result.options or instance.options.as_json()
    if not instance.stated_by_costs:
        options = options | {"speed": SPEED, "visit_minutes": VISIT_MINUTES}
    options = options | instance.options.as_json()
    if places.terrain is not None:
        sizes["terrain"] = ", ".join(Path(source).name for source in places.terrain.source)
        options = {**options, "mast": MAST, "altitude": ALTITUDE} | instance.options.as_json()
    for name, default in _DEFAULTS_OF_COLUMNS.items():
        if _given_by(instance, name):
            options.setdefault(name, default)
    if places.points.min_levels is not None:
        options["min_levels"] = f"by point, else {options.get('min_levels', 1)}"
    options |= {name: f"by {by}, else {value}" for name, value in options.items() if (by := _given_by(instance, name))}
    if instance.stated_by_costs:
        return sizes | {"unit costs": distances} | options
    return sizes | {"distances": distances} | options | facts.workload.as_json()


def _given_by(instance: Instance, option: str) -> str:
    """Which tables have a column for an option: `type`, `site`, `type or site`, or none."""
    tables = {"type": instance.places.types, "site": instance.places.sites}
    return " or ".join(noun for noun, table in tables.items() if getattr(table, option, None) is not None)
