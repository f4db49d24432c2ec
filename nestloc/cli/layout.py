"""How `evaluate` and `simulate` are told which nests are open."""

import csv
import math
from collections import Counter
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from nestloc.cli.hours import hours_matter
from nestloc.cli.terminal import warn
from nestloc.errors import InputError
from nestloc.messages import advised, flag, given, named
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result
from nestloc.reading.results import load_result

NestsFlag = Annotated[
    list[str] | None,
    typer.Option(
        "--nests",
        metavar="ID,ID",
        help="The ids of the sites that hold a nest; with types or a room, such as S1:large#2.",
    ),
]
PlanFlag = Annotated[
    Path | None, typer.Option("--plan", metavar="FILE", help="Take the nests from this result.json instead.")
]


class NamedLayout(NamedTuple):
    nests: list[str]
    assignments: dict[str, list[str]] | None
    """The chains of a stored plan."""


def layout(instance: Instance, nests: list[str] | None, plan: Path | None) -> NamedLayout:
    """The nests of `--nests` or `--plan`. It warns if sites are added to them, or the plan had other options."""
    if bool(nests) == (plan is not None):
        raise InputError("Name the layout with either --nests ID,ID or --plan result.json.")
    stored = plan and _from_plan(instance, plan)
    ids = stored.nests if stored else [id_ for text in nests or [] for id_ in _split(instance, text)]
    sites = zip(instance.sites.ids, instance.required, strict=True)
    if added := [site for site, required in sites if required and site not in ids]:
        warn(f"existing and required sites are always open, so these are added: {', '.join(added)}.")
    return NamedLayout(ids, stored.assignments if stored else None)


def _split(instance: Instance, text: str) -> list[str]:
    """As one line of CSV, so that an id with a comma can stand in double quotes."""
    if text in instance.sites.index:
        return [text]
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [id_.strip() for row in rows for id_ in row if id_.strip()]


def _from_plan(instance: Instance, path: Path) -> Result:
    result, now = load_result(path), instance.options.as_json()
    _require_types_and_room(instance, result, path)
    idle = () if hours_matter(instance) else ("speed", "visit_minutes")
    changes = [
        f"{flag(name)} was {result.options.get(name, 'not set')} and is now {now.get(name, 'not set')}"
        for name in instance.options.specs()
        if result.options and result.options.get(name) != now.get(name) and name not in idle
    ]
    if changes:
        warn(f"the plan is taken from {path}, but not its options: {'; '.join(changes)}.")
    return result


def _require_types_and_room(instance: Instance, result: Result, path: Path) -> None:
    """Without the types and the room that a plan was made with, its ids name no nest."""
    types, placed = instance.places.types, list((result.placed or {}).values())
    bought = list(dict.fromkeys(nest["type"] for nest in placed if nest["type"] is not None))
    if types is None and bought:
        raise InputError(
            f"{path}: its nests have types ({', '.join(bought)}). Add {given(types='FILE')} with the plan's table."
        )
    if types is not None and result.nests and not bought:
        raise InputError(
            f"{path}: its nests have no types. Drop {named('types')}, or name each nest with its type, "
            f"as in --nests {instance.sites.ids[0]}."
        )
    if types is not None and (missing := [id_ for id_ in bought if id_ not in types.index]):
        raise InputError(f"{path}: it has nests of the type {missing[0]!r}, which {types.source} does not list.")
    sites = instance.places.sites
    for id_, nests in Counter(nest["site"] or "" for nest in placed).items():
        if (site := sites.index.get(id_)) is None:
            continue  # The layout's own check names the nest.
        own = math.nan if sites.room is None else sites.room[site]
        has_own = not math.isnan(own)
        room = own if has_own else instance.options.room or 1
        if nests > room:
            remedy = "Raise it in the room column" if has_own else f"Use {advised(room=nests)} or more"
            raise InputError(
                f"{path}: it has {nests} nests at the site {id_!r}, which has room for {room:g}. {remedy}."
            )
