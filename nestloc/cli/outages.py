"""`nestloc outages`: a history of outages from weather records."""

from pathlib import Path
from typing import Annotated, Any

import typer

from nestloc.analysis.downtime import downtime
from nestloc.analysis.downtime_facts import downtime_facts, history_sheet
from nestloc.cli.flags import Given, JsonFlag, with_options
from nestloc.cli.terminal import print_json, print_table, say, warn
from nestloc.errors import InputError
from nestloc.files import write_csv
from nestloc.messages import all_worded, as_flags, worded
from nestloc.problem.result import FORMAT
from nestloc.reading.tables.source import as_path
from nestloc.reading.weather.options import WeatherOptions
from nestloc.reading.weather.records import read_records


@with_options(WeatherOptions)
def outages(
    weather: Annotated[Path, typer.Argument(metavar="WEATHER", help="Records of time, station, wind, gust, rain.")],
    given: Given,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV file to write, for --outages.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn weather records into a history of outages."""
    options = WeatherOptions(**given)
    if to is not None:
        _check_target(to, as_path(weather) or weather)
    warnings: list[str] = []
    try:
        records = read_records(weather, options, warnings.append)
        found = downtime(records, options, warnings.append)
    finally:  # A warning may tell the cause of an error.
        for warning in warnings:
            warn(warning)
    if to is not None:
        write_csv(to, *history_sheet(records, found))
    facts: dict[str, Any] = {"format": FORMAT, "file": to and str(to)}
    facts |= all_worded(downtime_facts(records, found, options), as_flags)
    facts["warnings"] = [worded(warning, as_flags) for warning in warnings]
    if as_json:
        print_json(facts)
    else:
        _show(facts)


def _check_target(to: Path, weather: Path) -> None:
    try:
        is_the_input = to.samefile(weather)
    except OSError:  # One of them does not exist.
        is_the_input = False
    if is_the_input:
        raise InputError(f"--to {to} would overwrite the weather records. Choose another name.")
    if to.suffix.lower() != ".csv":
        raise InputError(f"--to {to}: the history is written as CSV. Give a name that ends in .csv.")


def _show(facts: dict[str, Any]) -> None:
    table, stations = facts["table"], facts["stations"]
    uses = []
    for use in table["columns"]:
        note = f" ({use['note']})" if use["note"] else ""
        uses.append(f"{use['role']} from '{use['header']}'{note}")
    say(f"Records in {table['source']}: {table['rows']:,}, with {', '.join(uses)}.")
    limits = [
        f"{name} over {limit:g} {unit}"
        for name, unit in (("wind", "m/s"), ("rain", "mm/h"))
        if (limit := facts[f"max_{name}"]) is not None
    ]
    say(f"Hours used: {facts['hours']:,}, from {facts['first_hour']} to {facts['last_hour']}.")
    say(f"Down means {' or '.join(limits)}.\n")
    rows = [
        (name, _percent(own["share"]), f"{own['missing_hours']:,}", f"{own['impossible_readings']:,}")
        for name, own in stations.items()
    ]
    print_table(["Station", "Down", "Missing hours", "Impossible readings"], rows)
    say()
    if len(stations) > 1:
        joint, alone = _percent(facts["joint_share"]), _percent(facts["joint_share_if_independent"])
        say(f"All down at once: {joint} of the hours. Independent stations would give {alone}.")
    for note in facts["notes"]:
        say(note)
    if facts["file"] is None:
        say("Add --to outages.csv to write the history.")
    elif len(stations) > 1:
        stations_too = "give each site its station in a column called zone"
        say(f"Wrote {facts['file']}. Plan with it as --outages, and {stations_too}.")
    else:
        say(f"Wrote {facts['file']}. Plan with it as --outages.")


def _percent(share: float) -> str:
    return f"{100 * share:.2g}%" if 0 < share < 0.01 else f"{share:.1%}"
