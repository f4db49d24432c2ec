"""Weather records, read in full: the station, time, wind, gust and rain of each."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import given, named, to_drop
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.places import Provenance
from nestloc.reading.reader.context import listing
from nestloc.reading.reader.table import Field
from nestloc.reading.weather.options import WeatherOptions
from nestloc.reading.weather.readings import Readings, read_readings
from nestloc.reading.weather.table import WeatherTable

_MOSTLY = 0.4
"""With two stations in a file that names none, half of the records repeat a time."""


@dataclass(frozen=True)
class Records:
    stations: list[str]
    station: Ints
    """By row; -1 for a station that is not wanted."""
    seconds: Floats
    """Since 1970."""
    in_utc: bool
    readings: dict[str, Readings]
    """Those of `wind`, `gust` and `rain` that the file has and a limit asks for."""
    provenance: Provenance


def read_records(source: Any, options: WeatherOptions, warn: Callable[[str], None]) -> Records:
    table = WeatherTable(source, options)
    try:
        _refuse_unmet_choices(table)
        seconds, in_utc = table.times()
        stations, station = _wanted(table, *table.stations())
        readings = {field.role: read_readings(table, field, station >= 0) for field in _limited_columns(table)}
        if "gust" in readings and "wind" not in readings:
            _refuse_rare_gusts(table, readings["gust"].values[station >= 0])
        if not table.fields("station") and not table.is_settled("station"):
            _refuse_unnamed_stations(table, seconds, readings)
        table.close(carry=False)
        table.context.refuse_unused_options()
    finally:
        for warning in table.context.warnings:
            warn(warning)
    return Records(stations, station, seconds, in_utc, readings, table.context.provenance[0])


def _refuse_unmet_choices(table: WeatherTable) -> None:
    for choice in table.context.choices:
        limit = {"wind": "max_wind", "gust": "max_wind", "rain": "max_rain"}.get(choice.role)
        if choice not in table.context.used:
            raise table.missing(choice.role)
        if limit and choice.header and getattr(table.options, limit) is None:
            raise InputError(f"{given(column=choice.text)} has no effect without {named(limit)}. Add that, or drop it.")


def _wanted(table: WeatherTable, names: list[str], station: Ints) -> tuple[list[str], Ints]:
    wanted = list(dict.fromkeys(table.options.station or names))
    if unknown := sorted(set(wanted) - set(names)):
        raise table.error(f"no station '{unknown[0]}' for {named('station')}. {listing('stations', names)}")
    position = {name: k for k, name in enumerate(wanted)}
    return wanted, np.array([position.get(name, -1) for name in names])[station]


def _limited_columns(table: WeatherTable) -> list[Field]:
    fields: list[Field] = []
    for limit, roles in (("wind", ("wind", "gust")), ("rain", ("rain",))):
        if getattr(table.options, f"max_{limit}") is not None:
            if not (found := [field for role in roles if (field := table.field(role))]):
                raise table.missing(limit, remedy=f", or drop {to_drop(f'max_{limit}')}")
            fields += found
    if table.options.max_wind is not None and not table.fields("gust") and not table.is_settled("gust"):
        _warn_of_unused_gusts(table)
    return fields


def _warn_of_unused_gusts(table: WeatherTable) -> None:
    if header := next((own for own in table.cells.headers if re.search("(?<!au)gust", own.lower())), None):
        table.warn(
            f"the column '{header}' is not used. Give {table.option('gust', header)} to use it, "
            f"or {table.option('gust', 'none')} if it is something else."
        )


def _refuse_rare_gusts(table: WeatherTable, gusts: Floats) -> None:
    """Many stations report a gust only when there is one, so the hours with a reading would be the windy ones."""
    if np.isnan(gusts).mean() > _MOSTLY and not table.is_settled("wind"):
        raise table.missing("wind", "the wind, which must stand in for the many empty gusts")


def _refuse_unnamed_stations(table: WeatherTable, seconds: Floats, readings: dict[str, Readings]) -> None:
    rows = np.column_stack([seconds, *(np.nan_to_num(column.values, nan=-1) for column in readings.values())])
    times, records = len(np.unique(seconds)), len(np.unique(rows, axis=0))
    if records - times > max(1, _MOSTLY * times):
        raise table.missing(
            "station",
            "the station, though many times have several records that differ",
            f", or give {table.option('station', 'none')} if they are all from one",
        )
