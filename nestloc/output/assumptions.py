"""All that a plan was made from: the tables, the statuses, the edits, the zones, the failures and the options."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nestloc.messages import as_labels, worded
from nestloc.messages.labels import LABELS, MONEY, label, value_label
from nestloc.options.method import idle_method_options
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words
from nestloc.output.wording import with_currency
from nestloc.problem.candidates import QUANTITIES
from nestloc.problem.idle import POINT_COLUMNS, tables_with
from nestloc.problem.instance import Instance
from nestloc.problem.options import WHEN_NOT_GIVEN
from nestloc.problem.places import Places, Table
from nestloc.problem.pricing import filled

_MOST_NAMED = 20
_EDITS = {
    "points": "points added",
    "sites": "sites added",
    "depots": "depots added",
    "zones": "zones drawn",
    "status": "statuses changed",
}


class Assumption(NamedTuple):
    key: str
    """What the workbook calls it. Programs look for these, so a key is never reworded."""
    value: Any
    label: str
    words: str | None
    """The value for a planner, with its unit. None for an option that was not used."""


def inputs_used(facts: Facts) -> dict[str, Any]:
    """For the workbook. An option goes by its keyword, and keeps its row if it is idle: that then says so."""
    return {row.key: row.value for row in _assumptions(facts)}


def inputs_in_words(facts: Facts) -> dict[str, str]:
    """For the report and the page: by label, with units, and without the options that were not used."""
    return {row.label: row.words for row in _assumptions(facts) if row.words is not None}


def option_notes(instance: Instance) -> dict[str, str]:
    """What the page says under a field: why its option is idle, or that a column wins over it."""
    with_column = [name for name in instance.options.specs() if _columns_for(instance, name)]
    notes = dict.fromkeys(with_column, "A column of the files wins over this, where it is filled in.")
    for name, cause in instance.idle_options.items():
        if name in instance.options.specs():
            notes[name] = f"Not used, since {worded(cause, as_labels)}."
    return notes


def _assumptions(facts: Facts) -> list[Assumption]:
    instance = facts.instance
    texts = [*_tables(instance), *_statuses(instance), *_edits(instance.places), *_zones(instance)]
    texts += [*_failures(instance), *_types(facts)]
    rows = [Assumption(key, text, key[0].upper() + key[1:], text) for key, text in texts]
    if "depots" in instance.idle_options:
        rows = [
            row._replace(value=f"{row.value}, not used", words=None) if row.key == "depots" else row for row in rows
        ]
    return rows + [_option(facts, name, value) for name, value in _options(facts).items()]


def _tables(instance: Instance) -> Iterator[tuple[str, str]]:
    places = instance.places
    for name in ("points", "sites", "depots", "types"):
        if table := getattr(places, name):
            yield name, f"{len(table):,} from {_file(table.source)}"
    if places.left_out:
        yield "rows left out", _listed([f"{entry.table} row {entry.row}" for entry in places.left_out])
    if places.features is not None:
        yield "features", f"{len(places.features):,}, in pieces of at most {places.features.spacing:g} m"
    if places.distances is not None:
        distances = f"{len(places.distances.km):,} given"
    else:
        distances = "great circles" if places.geographic else "straight lines"
        if places.no_fly is not None:
            distances += ", round the zones"
    yield ("unit costs" if instance.stated_by_costs else "distances"), distances
    if places.terrain is not None:
        yield "terrain", _listed([_file(source) for source in places.terrain.source])


def _statuses(instance: Instance) -> Iterator[tuple[str, str]]:
    sites = instance.places.sites
    for status in ("required", "existing", "forbidden"):
        if names := [sites.label(j) for j, own in enumerate(sites.status or ()) if own == status]:
            yield f"{status} sites", _listed(names)


def _edits(places: Places) -> Iterator[tuple[str, str]]:
    tables = {"points": places.points, "sites": places.sites, "depots": places.depots, "status": places.sites}
    for kind, key in _EDITS.items():
        if ids := (places.edited or {}).get(kind):
            table = tables.get(kind)
            names = [table.label(table.index[id_]) if table and id_ in table.index else id_ for id_ in ids]
            yield f"{key} on the map", _listed(names)


def _zones(instance: Instance) -> Iterator[tuple[str, str]]:
    no_fly, airspace = instance.places.no_fly, instance.airspace
    if no_fly is None or airspace is None:
        return
    yield "no-fly zones", f"{len(no_fly.areas):,} from {_listed([_file(source) for source in no_fly.source])}"
    in_force = [zone.label for zone in no_fly.areas if not zone.passed_over(airspace.altitude)]
    yield "zones in force", _listed(in_force) or "none"
    if permitted := [zone.label for zone in no_fly.areas if zone.permitted]:
        yield "zones with a permit", _listed(permitted)
    if inside := np.flatnonzero(airspace.holds_site).tolist():
        yield "sites closed by zones", _listed([instance.places.sites.label(j) for j in inside])


def _failures(instance: Instance) -> Iterator[tuple[str, str]]:
    places = instance.places
    yield "failures", failure_model_in_words(instance)
    if places.outages is not None:
        yield "outages", f"{len(places.outages.weight):,} periods from {_file(places.outages.source)}"
    if instance.fails_together and (zones := [zone for zone in dict.fromkeys(places.sites.zones or ()) if zone]):
        yield "failure zones", _listed(zones)


def _types(facts: Facts) -> Iterator[tuple[str, str]]:
    if (types := facts.instance.places.types) is None:
        return
    has_figure = {name: filled(types, name) for name in QUANTITIES}
    for k, id_ in enumerate(types.ids):
        figures = [
            f"{label(name).lower()} {_amount(facts, name, getattr(types, name)[k])}"
            for name in QUANTITIES
            if has_figure[name][k]
        ]
        if types.label(k) != id_:
            figures.insert(0, types.label(k))
        yield f"type {id_}", "; ".join(figures) or "no figures of its own"


def _options(facts: Facts) -> dict[str, Any]:
    """Those that have a value, and the defaults of those that the tables bring into play."""
    instance = facts.instance
    in_play = [name for name in WHEN_NOT_GIVEN if _columns_for(instance, name)]
    if not instance.stated_by_costs:
        in_play += ["min_levels", "speed", "visit_minutes"]
    if instance.drones.have_batteries:
        in_play += ["recharge"]
    if instance.airspace is not None:
        in_play += ["altitude", "clearance"]
    if instance.sight is not None:
        in_play += ["altitude", "mast"]
    problem: dict[str, Any] = {name: WHEN_NOT_GIVEN[name] for name in in_play}
    if _columns_for(instance, "fixed_cost"):
        problem["fixed_cost"] = "from its parts"
    problem |= instance.options.as_json()
    options = {name: problem[name] for name in instance.options.specs() if name in problem}
    if not instance.stated_by_costs:
        options |= facts.workload.as_json()
    return options | {name: value for name, value in facts.result.options.items() if name not in options}


def _option(facts: Facts, name: str, value: Any) -> Assumption:
    columns = _columns_for(facts.instance, name)
    is_idle = name in facts.instance.idle_options or name in idle_method_options(facts.result.options)
    if not columns:
        if is_idle:
            return Assumption(name, "not used", label(name), None)
        return Assumption(name, value, label(name), _amount(facts, name, value))
    by, column = f"by {' or '.join(columns)}", POINT_COLUMNS.get(name, name)
    own = np.concatenate([getattr(table, column) for table in columns.values()])
    measure = column if column in LABELS else name  # A point's own crew cost is per visit, and not per km.
    span = " to ".join(dict.fromkeys(_amount(facts, measure, end) for end in (np.nanmin(own), np.nanmax(own))))
    if is_idle:
        return Assumption(name, by, label(name), f"{span}, {by}")
    words = f"{span}, {by}; else {_amount(facts, name, value)}"
    if name in ("manual_cost", "visit_minutes"):  # Programs have always found a number in these two rows.
        return Assumption(name, value, label(name), words)
    return Assumption(name, f"{by}, else {value}", label(name), words)


def _columns_for(instance: Instance, option: str) -> dict[str, Table]:
    """The tables whose own column wins over an option, by the noun for a row."""
    if option in POINT_COLUMNS:
        return {"point": instance.points} if filled(instance.points, POINT_COLUMNS[option]).any() else {}
    return tables_with(instance, option)


def _amount(facts: Facts, name: str, value: Any) -> str:
    """The value of an option, or of its column, with its unit."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in ("inf", math.inf):
        return "no limit"
    if isinstance(value, str):
        return str(value_label(name, value))
    unit = LABELS[name].unit if name in LABELS else ""
    if unit == "share":
        return f"{100 * value:.10g}%"
    if value == 1:
        unit = re.sub(r"^(\w{4,})s\b", r"\1", unit)
    figure = f"{value:,.10g}"
    if unit.startswith(MONEY):
        return with_currency(figure, facts.report.currency) + unit.removeprefix(MONEY)
    return f"{figure} {unit}".rstrip()


def _file(source: str) -> str:
    """The folder is left out, since a report is passed on and a path tells of its author's computer."""
    return Path(worded(source, as_labels)).name


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
