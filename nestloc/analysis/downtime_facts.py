"""What is written and told of a `Downtime`. `nestloc outages` and the page share it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from nestloc.analysis.downtime import Downtime
from nestloc.files import Sheet
from nestloc.messages import Message, named
from nestloc.reading.values.times import HOUR
from nestloc.reading.weather.options import WeatherOptions
from nestloc.reading.weather.records import Records


def history_sheet(records: Records, found: Downtime) -> Sheet:
    """The table for the option `outages`."""
    rows = zip(_times(records, found), found.down.astype(int).tolist(), strict=True)
    return Sheet(["time", *found.stations], [[time, *down] for time, down in rows])


def downtime_facts(records: Records, found: Downtime, options: WeatherOptions) -> dict[str, Any]:
    """A document for JSON, once its messages are worded."""
    hours, times = records.period // HOUR, _times(records, found)
    stations = {
        name: {
            "share": float(found.shares[k]),
            "share_by_cause": {cause: float(down[:, k].mean()) for cause, down in found.causes.items()},
            "missing_hours": int(found.missing[k] * hours),
            "impossible_readings": int(found.impossible[k]),
        }
        for k, name in enumerate(found.stations)
    }
    return {
        "first_hour": times[0],
        "last_hour": times[-1],
        "max_wind": options.max_wind,
        "max_rain": options.max_rain,
        "period": records.period_name,
        "hours": len(found.hours) * hours,
        "stations": stations,
        "joint_share": found.joint_share,
        "joint_share_if_independent": float(found.shares.prod()),
        "missing_hours": (found.span - len(found.hours)) * hours,
        "impossible_readings": int(found.impossible.sum()),
        "repeated_records": found.repeated,
        "table": asdict(records.provenance),
        "notes": _notes(records, found, options),
    }


def _times(records: Records, found: Downtime) -> list[str]:
    starts = (found.hours * records.period).astype("datetime64[s]")
    return list(map(str, np.datetime_as_string(starts, "m", "UTC" if records.in_utc else "naive")))


def _notes(records: Records, found: Downtime, options: WeatherOptions) -> list[str]:
    """What was done with the records that were not one clean reading an hour."""
    left_out = found.span - len(found.hours)
    notes = [f"Missing {records.period_name}s: {left_out:,} of {found.span:,}."]
    if left_out:
        notes[-1] += f" {'An hour' if records.period == HOUR else 'A day'} in which any station lacks a reading"
        notes[-1] += " is left out for all."
    notes.append(f"Impossible readings: {found.impossible.sum():,}.")
    if faults := [f"{role} {column.example}" for role, column in records.readings.items() if column.impossible.any()]:
        notes[-1] += f" They are taken as missing, such as {' and '.join(faults)}."
    if found.repeated:
        notes.append(f"Repeated records: {found.repeated:,}. For one station and time, the largest reading counts.")
    if found.within_the_hour:
        rule = "The largest reading of an hour counts"
        if "rain" in records.readings and records.readings["rain"].adds_up:
            rule += ", but its rain is added up"
        notes.append(f"Further records within an hour: {found.within_the_hour:,}. {rule}.")
    if options.max_wind is not None and "gust" not in records.readings:
        notes.append("No gusts are read, so the limit is held against the mean wind alone.")
    for name in ("wind", "rain"):
        if getattr(options, f"max_{name}") is None:
            notes.append(Message(f"The {name} is not looked at, since there is no {named(f'max_{name}')}."))
    if not records.in_utc and len(found.stations) > 1:
        notes.append("The times are taken as they stand, on one clock for all stations.")
    return notes
