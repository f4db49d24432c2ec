"""The types of column: what their cells hold, and in which units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from nestloc.reading.values import units, weather


@dataclass(frozen=True)
class ColumnType:
    kind: Literal["text", "yes or no", "number", "whole number", "probability", "distance", "other"]
    """How the cells are read. A distance follows the option `unit`. Others have a reader of their own."""
    unit: str = ""
    """What a bare number is in."""
    units: Mapping[str, Any] = field(default_factory=dict)
    """The units that a header or a cell may name, and what each is worth."""
    in_menus: str = ""
    """The names by which the page offers a role in a certain unit. `{}` stands for the role."""


_PERIODS = (
    {
        lead + period: count
        for period, count in units.PER_YEAR.items()
        for lead in ("per", "a", "timesper", "visitsper", "每", "次per", "次每")
    }
    | {period: count for period, count in units.PER_YEAR.items() if len(period) > 2 or not period.isascii()}
    | {adverb: units.PER_YEAR[period] for adverb, period in units.ADVERBS.items()}
    | {
        period + tail: count
        for period, count in units.PER_YEAR.items()
        for tail in ("pervisit", "perinspection", "per次", "betweenvisits", "betweeninspections")
    }
    | {"个月": 12.0, "次": None, "times": None}
)
_YEARLY_MONEY = units.MONEY_IN_HEADERS | {
    money + per: worth * times
    for money, worth in [("", 1.0), *units.MONEY_IN_HEADERS.items()]
    for per, times in {"peryear": 1, "peryr": 1, "per年": 1, "permonth": 12, "per月": 12, "monthly": 12}.items()
}
_KM_PER_HOUR = {"km/h": 1.0, "m/s": 3.6, "mph": units.KM["mile"], "kn": units.KM["nmi"]}
_SPEEDS = _KM_PER_HOUR | {key: _KM_PER_HOUR[unit] for key, unit in weather.WIND_KEYS.items() if unit in _KM_PER_HOUR}
_MONEY_PER_KM = units.CURRENCIES | {
    money + per + length: 1 / units.KM[length]
    for money in ("", *units.CURRENCIES)
    for per in ("per", "/", "per ")
    for length in ("km", "公里", "mi", "mile")
}

TEXT = ColumnType("text")
YES_OR_NO = ColumnType("yes or no")
COUNT = ColumnType("whole number")
PROBABILITY = ColumnType("probability", units=units.SHARE, in_menus="{}_percent {}_share")
WEIGHT = ColumnType("number", units=units.SHARE)
MONEY = ColumnType("number", "money", units.MONEY_IN_HEADERS)
YEARLY_MONEY = ColumnType("number", "money a year", _YEARLY_MONEY)
MONEY_PER_KM = ColumnType("number", "money per km", _MONEY_PER_KM, "{}_per_mile")
SPEED = ColumnType("number", "km/h", _SPEEDS, "{}_kph {}_m_per_s {}_mph")
MINUTES = ColumnType("number", "minutes", units.MINUTES)
BATTERY_MINUTES = replace(MINUTES, in_menus="{}_minutes {}_hours")
HOURS = ColumnType("number", "hours", units.HOURS)
YEARS = ColumnType("number", "years", units.YEARS)
KM = ColumnType("number", "km", units.KM, "{}_km {}_m")
DISTANCE = ColumnType("distance", "km", units.KM, "{}_km {}_m")
ANGLE = ColumnType("other", "degrees", units.SYSTEMS)
FREQUENCY = ColumnType(
    "other",
    "visits in a period",
    _PERIODS,
    "visits_per_year visits_per_month visits_per_week visits_per_day interval_days",
)
TIME = ColumnType("other", "date or time", weather.CLOCKS)
WIND = ColumnType("other", "m/s, km/h, mph or kn", weather.WIND_KEYS)
RAIN = ColumnType("other", "mm, cm or in", weather.RAIN_KEYS)
