"""How `evaluate` and `simulate` are told which nests are open."""

import csv
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from nestloc.cli.terminal import warn
from nestloc.errors import InputError
from nestloc.messages import flag
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result
from nestloc.reading.results import load_result

NestsFlag = Annotated[
    list[str] | None, typer.Option("--nests", metavar="ID,ID", help="The ids of the sites that hold a nest.")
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
    idle = ("speed", "visit_minutes") if instance.capacity_hours is None else ()  # No cost depends on them then.
    changes = [
        f"{flag(name)} was {result.options.get(name, 'not set')} and is now {now.get(name, 'not set')}"
        for name in instance.options.specs()
        if result.options and result.options.get(name) != now.get(name) and name not in idle
    ]
    if changes:
        warn(f"the plan is taken from {path}, but not its options: {'; '.join(changes)}.")
    return result
