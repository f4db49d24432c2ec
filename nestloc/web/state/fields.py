"""The options as the page has them: a field for each, made from its definition, and the check of what is typed."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from nestloc.analysis.workload import WorkloadOptions
from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.messages.labels import LABELS, role_label, value_label
from nestloc.options import Options, reject_unknown
from nestloc.options.method import MethodOptions
from nestloc.output.options import ReportOptions
from nestloc.problem.options import WHEN_NOT_GIVEN, ProblemOptions
from nestloc.reading.options import ReadOptions
from nestloc.reading.reader.context import assignments
from nestloc.reading.reader.roles import ROLES, TABLES
from nestloc.reading.values.typed import typed_number

_HEADINGS: dict[type[Options], str] = {
    ProblemOptions: "Costs and limits",
    WorkloadOptions: "",
    ReportOptions: "Report",
    ReadOptions: "Reading the files",
    MethodOptions: "How to search",
}
FILE_OPTIONS = [name for name, spec in ReadOptions.specs().items() if spec.metavar == "FILE"]
GROUP = {name: group for group in _HEADINGS for name in group.specs() if name not in FILE_OPTIONS}
"""The options that have a field. None of them names a file."""

_MAIN = {"radius": (0.25, 6, 0.05), "failure_prob": (0, 0.6, 0.01), "levels": (1, 5, 1)}
_MAIN |= dict.fromkeys(("max_nests", "min_levels", "capacity_hours", "time_limit"), ())  # type: ignore[arg-type]
"""Those that are always in sight, with the ends and the step of a slider."""
_WORDS = {"solver": r"[\w-]+", "crs": r"[\w :-]+"}
"""On the command line these may hold a path. From a page or an archive they may only be a name or a code."""


def definitions() -> list[dict[str, Any]]:
    """What options.js builds the forms from."""
    fields = []
    for name, group in GROUP.items():
        spec = group.specs()[name]
        fields.append(
            {
                "name": name,
                "label": LABELS[name].name,
                "unit": LABELS[name].unit,
                "help": LABELS[name].help,
                "kind": "lines" if spec.repeatable else group.kind(name).__name__,
                "choices": [(choice, value_label(name, choice)) for choice in spec.choices],
                "default": default_of(name),
                "heading": re.sub(r" \(.*", "", spec.panel or _HEADINGS[group]),
                "main": name in _MAIN,
                "slider": _MAIN.get(name) or None,
            }
        )
    return fields


def default_of(name: str) -> Any:
    """What an empty field stands for, if anything."""
    return WHEN_NOT_GIVEN.get(name, getattr(GROUP[name], name))


def column_roles(table: str) -> dict[str, str]:
    """What a column of a table can be read as, with the words for it. The points may be the sites as well."""
    roles = dict.fromkeys(TABLES[table] + (TABLES["sites"] if table == "points" else ()))
    choices = [choice for role in roles for choice in (role, *ROLES[role].type.in_menus.replace("{}", role).split())]
    return {choice: role_label(choice) for choice in choices}


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """Options that were typed, or read from a scenario, as JSON and TOML can hold them. Blank ones become None."""
    reject_unknown(given, GROUP)
    return {name: _checked(name, value) for name, value in given.items()}


def in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else value if isinstance(value, str) else f"{value:,.10g}"


def _checked(name: str, value: Any) -> Any:
    group = GROUP[name]
    if isinstance(value, str):
        value = value.strip()
    if value is None or value == "":
        return None
    if not isinstance(value, str):
        group(**{name: value})  # A number is checked before it becomes text.
    if group.specs()[name].repeatable:
        return [_text(name, line) for line in _lines(name, value) if line] or None
    if group.kind(name) is str:
        value = _text(name, value)
    elif group.kind(name) is not bool and isinstance(value, str):
        value = typed_number(group, name, value)
    value = getattr(group(**{name: value}), name)
    return "inf" if value == math.inf else None if value is False else value


def _lines(name: str, value: Any) -> list[str]:
    """A scenario may give a table, a list or one value."""
    if name == "depot":
        is_list = isinstance(value, list) and not any(isinstance(item, Real) for item in value)
        return [",".join(map(str, at)) if isinstance(at, list) else str(at) for at in (value if is_list else [value])]
    return [text if key is None else f"{key}={text}" for key, text in assignments(name, value)]


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or re.search("[\ud800-\udfff]", str(value)):
        raise InputError(f"{named(name)} must be text, not {value!r}.")
    if name in _WORDS and not re.fullmatch(_WORDS[name], str(value)):
        raise InputError(f"{named(name)} must be a name or a code on this page, and no path or definition: {value!r}.")
    return str(value)
