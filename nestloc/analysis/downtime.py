"""From weather records to a history of outages: the hours in which each station was beyond the drone's limits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import Message, advised, given, named, to_drop
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.reading.values.times import HOUR
from nestloc.reading.weather.options import WeatherOptions
from nestloc.reading.weather.records import Records

MANY_LEFT_OUT = 0.1
"""Warn if a larger share of the hours is left out. The rest may then lean towards a season."""
_DECIMALS = 9
"""Readings are rounded to these, so that 43.2 km/h is 12 m/s and not a little more."""


@dataclass(frozen=True)
class Downtime:
    """The hours in which each station was beyond the limits, and what was left out of the records.

    With daily records, read "day" for "hour" throughout.
    """

    stations: list[str]
    hours: Ints
    """Those that every station recorded, counted from 1970."""
    down: Bools
    """By hour and station."""
    causes: dict[str, Bools]
    """The same for `wind` and `rain`, if they have a limit. An hour may be lost to both."""
    span: int
    """The number of hours from the first record to the last."""
    missing: Ints
    """By station: the hours of the span that lack a reading."""
    impossible: Ints
    """By station: the readings that cannot be true, and were taken as missing."""
    repeated: int
    """The records with the station and time of an earlier one."""
    within_the_hour: int
    """The other records that share a station and an hour with an earlier one."""

    @property
    def shares(self) -> Floats:
        return self.down.mean(axis=0)

    @property
    def joint_share(self) -> float:
        return float(self.down.all(axis=1).mean())


def downtime(records: Records, limits: WeatherOptions, warn: Callable[[str], None]) -> Downtime:
    """A station is down in a clock hour if its wind, a gust or its rain is over the limit.

    An hour counts only if every station has a reading for every limit. To keep those in which one reading is over
    its limit and the other is missing would favour the bad hours.
    """
    grouped, count = _HourlyRecords(records), len(records.stations)
    source, period = records.provenance.source, records.period_name
    hourly = []
    if limits.max_wind is not None:
        speeds = [records.readings[role].values for role in ("wind", "gust") if role in records.readings]
        hourly.append(("wind", grouped.largest(np.fmax.reduce(speeds)), limits.max_wind))
    if limits.max_rain is not None:
        hourly.append(("rain", _hourly_rain(records, grouped, limits.max_rain, warn), limits.max_rain))
    for name, values, _ in hourly:
        unread = np.setdiff1d(np.arange(count), grouped.station[~np.isnan(values)])
        if unread.size:
            if count > 1:
                others = f"choose the others with {named('station')}"
            else:
                others = f"name the column with {given(column=f'{name}=HEADER')}"
            raise InputError(
                f"{source}: the station '{records.stations[unread[0]]}' has no usable reading of {name}. "
                f"Drop {to_drop(f'max_{name}')}, or {others}."
            )
    is_known = np.all([~np.isnan(values) for _, values, _ in hourly], axis=0)

    hours, stations_known = np.unique(grouped.hour[is_known], return_counts=True)
    hours, span = hours[stations_known == count], int(np.ptp(grouped.hour)) + 1
    missing = span - np.bincount(grouped.station[is_known], minlength=count)
    fewest = f"'{records.stations[missing.argmax()]}' has the fewest, {span - missing.max():,} of {span:,}"
    if not hours.size:
        raise InputError(
            f"{source}: there is no {period} with all readings at every station; {fewest}. "
            f"Choose stations with {named('station')}, or drop a limit."
        )
    if len(hours) < (1 - MANY_LEFT_OUT) * span:
        warn(
            f"{source}: only {len(hours) / span:.0%} of the {period}s have all readings at every station; {fewest}. "
            f"The shares are right only if those {period}s are typical."
        )
    is_kept = np.isin(grouped.hour, hours)
    causes = {name: _is_over(values[is_kept], limit).reshape(count, len(hours)).T for name, values, limit in hourly}
    down = np.logical_or.reduce(list(causes.values()))
    faults = np.concatenate([records.station[column.impossible] for column in records.readings.values()])
    impossible = np.bincount(faults, minlength=count)
    return Downtime(
        records.stations, hours, down, causes, span, missing, impossible, grouped.repeated, grouped.within_the_hour
    )


class _HourlyRecords:
    """The records in order of station and time, with one entry of `station` and `hour` for each pair that occurs."""

    def __init__(self, records: Records) -> None:
        order = np.lexsort((records.seconds, records.station))
        self._order = order[records.station[order] >= 0]
        station, seconds = records.station[self._order], records.seconds[self._order]
        self._times = _starts(station, seconds)
        self._station, self._seconds = station[self._times], seconds[self._times]
        hour = (self._seconds // records.period).astype(np.int64)
        self._hours = _starts(self._station, hour)
        self.station, self.hour = self._station[self._hours], hour[self._hours]
        self.repeated = len(self._order) - len(self._times)
        self.within_the_hour = len(self._times) - len(self._hours)

    def largest(self, values: Floats) -> Floats:
        """In each hour; NaN where it has no reading."""
        return np.fmax.reduceat(self._once(values), self._hours)

    def total(self, values: Floats) -> Floats:
        sums = np.add.reduceat(np.nan_to_num(self._once(values)), self._hours)
        return np.where(np.isnan(self.largest(values)), np.nan, sums)

    def steps(self, station: int) -> Floats:
        """The seconds from each of a station's records to the next."""
        start, end = np.searchsorted(self._station, [station, station + 1])
        return np.diff(self._seconds[start:end])

    def _once(self, values: Floats) -> Floats:
        """Of the records for one time, the largest reading."""
        return np.fmax.reduceat(values[self._order], self._times)


def _hourly_rain(records: Records, grouped: _HourlyRecords, limit: float, warn: Callable[[str], None]) -> Floats:
    rain, source = records.readings["rain"], records.provenance.source
    largest = grouped.largest(rain.values)
    if not rain.adds_up:
        return largest
    total, as_rate = grouped.total(rain.values), advised(rain_unit=f"{rain.unit}/h")
    by_adding = _is_over(total, limit) & ~_is_over(largest, limit)
    for k, name in enumerate(records.stations):
        if len(steps := grouped.steps(k)) < 2:
            continue
        if np.mean(steps >= 2 * records.period) > 0.9:
            raise InputError(
                f"{source}: the records of '{name}' are {np.median(steps) / HOUR:g} hours apart, so they do not tell "
                f"the rain of an hour. If each does hold that, give {as_rate}. Otherwise drop {to_drop('max_rain')}."
            )
        if np.median(steps) > HOUR / 2 and (doubtful := by_adding[grouped.station == k].sum()):
            warn(
                Message(
                    f"{source}: '{name}' has extra records between its hourly ones, and adding up their rain puts "
                    f"{doubtful:,} more hours over the limit. If each holds the hour's rain so far, "
                    f"as in airport reports, give {as_rate}."
                )
            )
    return total


def _is_over(values: Floats, limit: float) -> Bools:
    return values.round(_DECIMALS) > limit


def _starts(first: np.ndarray, second: np.ndarray) -> Ints:
    """Where each run of equal pairs begins."""
    return np.flatnonzero(np.r_[True, (np.diff(first) != 0) | (np.diff(second) != 0)])
