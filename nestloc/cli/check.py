"""`nestloc check`: how the input was read, and whether a plan exists."""

from dataclasses import asdict
from typing import Any

import numpy as np

from nestloc.cli import terminal
from nestloc.cli.docks import dock_facts, show_docks
from nestloc.cli.flags import Given, JsonFlag, PointsArgument, with_options
from nestloc.errors import InfeasibleError
from nestloc.messages import all_worded, as_flags, flag, worded
from nestloc.output.wording import count, ends, span
from nestloc.problem.arrays import Ints
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import STATUSES
from nestloc.problem.reach import Reach
from nestloc.problem.result import FORMAT
from nestloc.reading.options import ReadOptions


@with_options(ReadOptions, ProblemOptions)
def check(points: PointsArgument, given: Given, as_json: JsonFlag = False) -> None:
    """Show how the input was read, and whether it is feasible."""
    from nestloc.methods.feasibility import require_feasible

    instance = terminal.load(points, given)
    facts = all_worded(_facts(instance, given), as_flags)
    if not as_json:
        _show(facts, instance.stated_by_costs)
    try:
        require_feasible(instance)
    except InfeasibleError as error:
        if as_json:
            cause = worded(error, as_flags)
            terminal.print_json(facts | {"feasible": False, "cause": cause, "out_of_reach": error.points})
        raise
    if as_json:
        terminal.print_json(facts | {"feasible": True, "cause": None, "out_of_reach": []})
    else:
        terminal.say("Feasible: a plan exists.")


def _facts(instance: Instance, given: Given) -> dict[str, Any]:
    """The JSON document, but for its verdict."""
    places, options = instance.places, instance.options.as_json()
    defaults = type(instance.options)().as_json()
    used = [name for name in options if name not in instance.idle_options]
    in_reach = _sites_among(instance, instance.reach)
    statuses = places.sites.status or ("candidate",) * len(places.sites)
    obstacles = {}
    if instance.airspace is not None:
        from nestloc.cli.no_fly import zone_facts

        obstacles["no_fly"] = zone_facts(instance)
        statuses = tuple(np.where(instance.airspace.holds_site, "forbidden", statuses).tolist())
    if instance.sight is not None:
        from nestloc.cli.terrain import terrain_facts

        in_range = _sites_among(instance, instance.reach, instance.sight.hidden)
        obstacles["terrain"] = terrain_facts(instance, in_reach, in_range)
    return {
        "format": FORMAT,
        "tables": [asdict(table) for table in places.provenance],
        "assumptions": places.assumptions,
        "warnings": instance.warnings,
        "options": options,
        "defaults_used": [name for name in used if name not in given and options[name] == defaults.get(name)],
        "idle_options": [name for name in options if name not in used],
        "points": len(instance.points),
        "sites": len(places.sites),
        "depots": len(places.depots or ()),
        "sites_by_status": {status: statuses.count(status) for status in STATUSES if status in statuses},
        "visits_per_year": float(instance.points.visits_per_year.sum()),
        "by_site": {
            name: ends(values)
            for name in ("radius", "failure_prob", "fixed_cost", "capacity_hours")
            if (values := getattr(instance, name)) is not None and values.size
        },
        "reach": {
            "pairs": int(in_reach.sum()),
            "fewest_sites": int(in_reach.min()),
            "median_sites": float(np.median(in_reach)),
            "most_sites": int(in_reach.max()),
            "points_with_no_site": int((in_reach == 0).sum()),
            "points_with_one_site": int((in_reach == 1).sum()),
        },
        **obstacles,
        **({"left_out": list(map(asdict, places.left_out))} if places.left_out else {}),
        **dock_facts(instance),
    }


def _sites_among(instance: Instance, *parts: Reach) -> Ints:
    """By point: its sites in these pairs. A site counts once, however many of its candidate nests are in them."""
    sites = len(instance.places.sites)
    if len(instance.sites) == sites:
        return np.sum([np.diff(part.start) for part in parts], axis=0)
    keys = [part.point.astype(np.int64) * sites + instance.site_of[part.site] for part in parts]
    return np.bincount(np.unique(np.concatenate(keys)) // sites, minlength=len(instance.points))


def _show(facts: dict[str, Any], stated_by_costs: bool) -> None:
    for table in facts["tables"]:
        title = table["table"].capitalize().replace("_", "-")
        terminal.say(f"{title}: {table['source']} ({table['format']}), {count(table['rows'], 'row')}")
        rows = [("  " + use["role"], use["header"], use["note"]) for use in table["columns"]]
        if rows:
            terminal.print_table(["  role", "column", "read as"], rows, text_columns=3)
        if table["other_columns"]:
            terminal.say(f"  Other columns: {', '.join(table['other_columns'])}")
        for entry in facts.get("left_out", ()):
            if entry["table"] == table["table"]:
                terminal.say(f"  Left out: row {entry['row']}, {entry['cause']}")
        terminal.say()
    for assumption in facts["assumptions"]:
        terminal.say(assumption)

    used = {name: value for name, value in facts["options"].items() if name not in facts["idle_options"]}
    for title, is_default in (("Options", False), ("Defaults", True)):
        chosen = {name: v for name, v in used.items() if (name in facts["defaults_used"]) == is_default}
        if words := [_typed(name, value) for name, value in chosen.items()]:
            terminal.say(f"{title}: {', '.join(words)}")
    terminal.say()

    if "no_fly" in facts:
        from nestloc.cli.no_fly import show_zones

        show_zones(facts["no_fly"])
    if "terrain" in facts:
        from nestloc.cli.terrain import show_terrain

        show_terrain(facts["terrain"])

    show_docks(facts)

    reach, ranges = facts["reach"], {name: span(values) for name, values in facts["by_site"].items()}
    nests, pairs, no_backup = [], f"{reach['pairs']:,}", reach["points_with_one_site"]
    if candidates := facts.get("candidates"):
        nests = [("Room at a site", span(candidates["room"])), ("Candidate nests", f"{candidates['nests']:,}")]
        pairs += f" with a site, {candidates['pairs']:,} with a candidate nest"
        no_backup = candidates["points_with_no_backup"]
    work, ways = "visits a year", [("Depots", f"{facts['depots']:,}"), ("Radius (km)", ranges["radius"])]
    if stated_by_costs:
        work, ways = "units of demand", []
    summary = [
        ("Points", f"{facts['points']:,}, with {facts['visits_per_year']:,.10g} {work}"),
        ("Sites", ", ".join(f"{number:,} {status}" for status, number in facts["sites_by_status"].items())),
        *nests,
        *ways,
        ("Failure probability", ranges["failure_prob"]),
        ("Cost of a nest", ranges["fixed_cost"]),
        *([("Capacity (hours)", ranges["capacity_hours"])] if "capacity_hours" in ranges else []),
        ("Pairs in reach", pairs),
        (
            "Sites per point",
            f"{reach['fewest_sites']:,} to {reach['most_sites']:,}, median {reach['median_sites']:g}",
        ),
        ("Points with no site", f"{reach['points_with_no_site']:,}"),
        ("Points with no backup", f"{no_backup:,}"),
    ]
    terminal.print_table(["", ""], summary, text_columns=2)
    terminal.say()


def _typed(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return f"{flag(name)} {value if isinstance(value, str) else format(value, '.12g')}"
