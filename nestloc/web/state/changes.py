"""What a click or a field does to the inputs."""

import itertools
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

from nestloc.errors import InputError
from nestloc.messages.labels import column_label, label, value_label
from nestloc.reading.edits import COSTS, Edits, read_edits
from nestloc.reading.reader.headers import match_header
from nestloc.reading.reader.roles import ROLES
from nestloc.web.state.fields import checked, in_words
from nestloc.web.state.inputs import TABLES, Inputs
from nestloc.web.state.intake import without_file

_NEW = {"points": "New place", "sites": "New site", "depots": "New depot", "zones": "Drawn zone"}
_VERBS = {"required": "Require", "forbidden": "Forbid", "candidate": "Free", None: "Reset"}


def changed(inputs: Inputs, change: Mapping[str, Any], taken: Container[str]) -> tuple[Inputs, str]:
    """The inputs after a change, and its name for the undo button. A new place gets no id that is `taken`."""
    match change:
        case {"do": "options", "values": dict(values)}:
            values = checked(values)
            return inputs.with_options(values), remedy_in_words(values)
        case {"do": "remedy", "values": dict(values)}:
            removed = dict.fromkeys(name for name in values if name == "edits" or name in dropped_files(values))
            values = checked({name: value for name, value in values.items() if name not in removed}) | removed
            return _remedied(inputs, values), remedy_in_words(values)
        case {"do": "column", "table": str(table), "header": str(header), "role": str(role), "unused": bool(unused)}:
            others = [line for line in inputs.options.get("column", []) if not _is_about(line, table, header)]
            lines = [f"{table}.{role}={'none' if unused else header}"] if role else []
            return _remedied(inputs.with_options({"column": others or None}), {"column": lines}), f"Column {header}"
        case {"do": "status", "site": str(site), "status": "required" | "forbidden" | "candidate" | None as status}:
            return _edited(inputs, site, {"status": status}), f"{_VERBS[status]} {inputs.edits.label(site)}"
        case {"do": "add", "kind": str(kind), "at": list(at), "coordinates": str(system)} if kind in _NEW:
            ids = (f"{_NEW[kind]} {number}" for number in itertools.count(1))
            id_ = next(id_ for id_ in ids if id_ not in taken and id_ not in inputs.edits.points)
            inputs = _edited(inputs, id_, {kind: at} | _details(change), coordinates=system)
            inputs.edits.drawn_zones()  # One with no area is refused here, where the planner can draw it again.
            return inputs, inputs.edits.label(id_)
        case {"do": "describe", "id": str(id_)}:
            return _edited(inputs, id_, _details(change)), f"Change {inputs.edits.label(id_)}"
        case {"do": "remove", "kind": str(kind), "id": str(id_)} if kind in _NEW:
            return _removed(inputs, kind, id_), f"Remove {inputs.edits.label(id_)}"
        case {"do": "remove_file", "role": str(role), "name": str(name)}:
            return _without_idle_options(without_file(inputs, role, name)), f"Remove {name}"
    raise InputError("The page asked for something that this server does not know. Reload it.")


def remedy_in_words(values: Mapping[str, Any]) -> str:
    """
    >>> remedy_in_words({"max_nests": 12, "budget": None})
    'Set nest limit to 12, drop budget'
    """
    if values.get("min_levels") == 0:
        return "Let crews serve points alone"
    words = ", ".join(_in_words(name, value) for name, value in values.items())
    return words[:1].upper() + words[1:]


def dropped_files(remedy: Mapping[str, Any]) -> dict[str, None]:
    """The part of a remedy that removes files."""
    return {role: None for role, value in remedy.items() if role in TABLES and value is None}


def _in_words(name: str, value: Any) -> str:
    noun = label(name) if name == "solver" else label(name).lower()
    if value is None and name in TABLES:
        return f"remove the {'no-fly zones' if name == 'no_fly' else name}"
    if value is None:
        return "remove all edits" if name == "edits" else f"drop {noun}"
    if value is True:
        return f"switch on {noun}"
    if (name, value) == ("depot", ["centre"]):
        return "start crews from the centre"
    if name == "permit":
        return f"permit {in_words(value)}"
    if name == "column" and isinstance(value, list):
        return f"take {' and '.join(column_label(str(line)) for line in value)}"
    if name in ("sheet", "layer") and isinstance(value, list):
        pairs = [(key, text) for key, _, text in (str(line).partition("=") for line in value) if text]
        if len(pairs) == len(value):
            return ", ".join(f"take “{text}” as {key}" for key, text in pairs)
    return f"set {noun} to {in_words(value_label(name, value))}"


def _remedied(inputs: Inputs, values: Mapping[str, Any]) -> Inputs:
    """As `messages.Remedy` says: a list adds to what is there, in place of the lines that it contradicts."""
    if "edits" in values:
        inputs = _without_idle_options(replace(inputs, edits=Edits()))
    dropped = dropped_files(values)
    for file in inputs.files:
        if file.role in dropped:
            inputs = _without_idle_options(without_file(inputs, file.role, file.name))
    options = checked({name: value for name, value in values.items() if name not in ("edits", *dropped)})
    for name, value in values.items():
        if isinstance(value, list):
            lines = [*inputs.options.get(name, []), *(options[name] or [])]
            options[name] = list({_subject(name, line): line for line in lines}.values()) or None
    return inputs.with_options(options)


def _subject(name: str, line: str) -> tuple[str, str]:
    """What a line of a repeatable option settles. `visits_per_week=A` and `interval_days=B` settle the same."""
    key, equals, _ = line.partition("=")
    if name != "column" or not equals:
        return "", key
    table, _, role = key.rpartition(".")
    found = match_header(role, (role,) if role in ROLES else tuple(ROLES))
    return table or "points", found.role if found else role


def _is_about(line: str, table: str, header: str) -> bool:
    return line.partition("=")[2] == header and _subject("column", line)[0] == table


def _details(change: Mapping[str, Any]) -> dict[str, Any]:
    """What was typed about a new place, by the keys of the edits. An empty field becomes None."""
    details: dict[str, Any] = {}
    for field, key in (("name", "names"), ("frequency", "frequency")):
        if isinstance(text := change.get(field), str):
            details[key] = text.strip() or None
    if isinstance(typed := change.get("costs"), dict):
        costs = checked({name: typed.get(name) for name in COSTS})
        details["costs"] = {name: cost for name, cost in costs.items() if cost is not None} or None
    return details


def _edited(inputs: Inputs, id_: str, entries: Mapping[str, Any], **more: str) -> Inputs:
    """Set an id's entries, by the keys of the edits. None removes one. They are checked as a file would be."""
    document = inputs.edits.to_dict()
    for key, entry in entries.items():
        document[key] = {
            own: value for own, value in {**document.get(key, {}), id_: entry}.items() if value is not None
        }
    return replace(inputs, edits=read_edits(document | more))


def _removed(inputs: Inputs, kind: str, id_: str) -> Inputs:
    if kind != "zones":
        keys = {"points": ("status", "costs", "frequency"), "sites": ("status", "costs"), "depots": ()}[kind]
        return _edited(inputs, id_, dict.fromkeys((kind, "names", *keys)))
    inputs = _edited(inputs, id_, {kind: None})
    permits = [word for word in inputs.options.get("permit", []) if word != id_]
    return _without_idle_options(inputs.with_options({"permit": permits or None}))


def _without_idle_options(inputs: Inputs) -> Inputs:
    """Once the last no-fly zone or the last raster is removed, drop the options that need one."""
    has_zones, has_terrain, idle = inputs.edits.zones or inputs.file("no_fly"), inputs.file("terrain"), []
    if not has_zones:
        idle += ["clearance", "permit"]
    if not has_terrain:
        idle += ["mast", "terrain_unit"]
    if not has_zones and not has_terrain:
        idle.append("altitude")
    return inputs.with_options(dict.fromkeys(idle))
