"""A table of weather records, and the station and time of each row."""

import math
import re
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.problem.arrays import Ints
from nestloc.reading.options import ReadOptions
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.roles import roles_of
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import text_of
from nestloc.reading.values import times
from nestloc.reading.values.numbers import LONGEST, plain
from nestloc.reading.weather.options import WeatherOptions

ONLY_STATION = "all"
"""The name of the station in a file that names none."""


class WeatherTable(OpenTable):
    def __init__(self, given: Any, options: WeatherOptions) -> None:
        how = ReadOptions(
            column=options.column, sheet=options.sheet, encoding=options.encoding, decimal=options.decimal
        )
        super().__init__(Context(how, math.inf, {"weather": roles_of("weather")}), given, "weather")
        self.options = options

    def stations(self) -> tuple[list[str], Ints]:
        """Their names, and the station of each row."""
        if (field := self.field("station")) is None:
            return [ONLY_STATION], np.zeros(len(self), dtype=np.int64)
        names, station = _distinct(self.texts(field))
        if "" in names:
            quantities.refuse(self, field, station == names.index(""), "names no station. Fill it in")
        return names, station

    def times(self) -> times.Times:
        """The time of each row, which may be spread over several columns."""
        fields, texts = self._time_texts()
        distinct, which = _distinct(texts)
        try:
            found = times.read_times(distinct, self.options.date_order)
        except times.TimeError as error:
            k, headers = texts.index(error.text), ", ".join(f"'{field.header}'" for field in fields)
            if len(fields) == 1:
                raise self.fault(fields[0], k, str(error)) from None
            raise InputError(f"{self.place(k)}, columns {headers}: '{error.text}' {error}.") from None
        for field in fields:
            self.use(field)
        return times.Times(found.seconds[which], found.in_utc or fields[-1].unit in ("utc", "gmt"))

    def _time_texts(self) -> tuple[list[Field], list[str]]:
        time = self.field("time")
        if time is not None and any(map(times.has_date, (texts := _texts(time))[:100])):
            fields, time = [time], None
        elif date := self.field("date"):
            fields, texts = [date], _texts(date)
        elif len(fields := [field for role in ("year", "month", "day") if (field := self.field(role))]) == 3:
            texts = ["-".join(parts) for parts in zip(*map(_texts, fields), strict=True)]
        elif time is not None:
            return [time], _texts(time)
        else:
            raise self.missing("time")

        days = {text: re.sub(r"[t ]00:00(:00)?$", "", text) for text in set(texts)}  # A spreadsheet's date.
        clock = time or self.field("hour")
        if clock is None or any(map(times.has_clock, days.values())):
            return fields, texts
        quantities.refuse(self, clock, quantities.gaps(clock), "holds no time of day. Fill it in, or remove the row")
        fields, clocks = [*fields, clock], _texts(clock)
        if all(map(str.isdecimal, clocks)):
            if max(map(int, clocks)) >= 100:  # 30 is then half past midnight.
                clocks = [text.zfill(4) for text in clocks]
            elif minute := self.field("minute"):
                fields.append(minute)
                clocks = [f"{hh}:{mm.zfill(2)}" for hh, mm in zip(clocks, _texts(minute), strict=True)]
        return fields, [f"{days[text]} {hour}" for text, hour in zip(texts, clocks, strict=True)]


def _texts(field: Field) -> list[str]:
    return [plain(text_of(cell)[:LONGEST]) for cell in field.cells]


def _distinct(texts: list[str]) -> tuple[list[str], Ints]:
    """The texts in their order of appearance, and which of them each one is."""
    index = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    return list(index), np.fromiter(map(index.__getitem__, texts), np.int64, len(texts))
