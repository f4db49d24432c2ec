"""An angle that is spread over several columns: degrees, minutes, seconds, and N, S, E or W."""

import re
from dataclasses import replace

import numpy as np

from nestloc.problem.arrays import Floats
from nestloc.reading.reader import quantities
from nestloc.reading.reader.headers import words_of
from nestloc.reading.reader.roles import ANGLE_PARTS
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import text_of
from nestloc.reading.values.angles import SIDES
from nestloc.reading.values.numbers import plain

_NEGATIVE = {"lon": r"(?<![a-z])(w|west)(?![a-z])|西经", "lat": r"(?<![a-z])(s|south)(?![a-z])|南纬"}
_SIDE = re.compile(r"[nsew]|north|south|east|west|[东西南北][经纬]?")


def whole_angles(table: OpenTable, field: Field) -> Floats:
    """The degrees of a `lon` or `lat` column, with whatever the columns that go with it add."""
    values = quantities.angles(table, field)
    last, minutes = field, _part(table, field, "min", after=field)
    # Beside decimal degrees, `lat_min` is the edge of a box.
    if minutes is not None and (minutes.rank < 0 or np.mean(values % 1 == 0) > 0.5):
        quantities.refuse(table, minutes, quantities.gaps(minutes) & (values % 1 == 0), "is empty. Write 0 for none")
        last, fraction = minutes, _sixtieths(table, minutes)
        if (seconds := _part(table, field, "sec", after=minutes)) is not None:
            last, fraction = seconds, fraction + _sixtieths(table, seconds) / 60
        cause = f"has decimals, and minutes in the column '{minutes.header}' too. Keep one"
        quantities.refuse(table, field, (values % 1 != 0) & (fraction > 0), cause)
        values = np.copysign(abs(values) + fraction, values)
    side = table.field(f"{field.role}_side") or _part(table, field, "side", after=last)
    if side is not None and (signed := _on_its_side(table, field, side, values)) is not None:
        return signed
    header = plain(f"{field.header} {field.remark}")
    if re.search(_NEGATIVE[field.role], header) and not re.search(r"/|\b[ne]\b|neg|north|east", header):
        return -values if (values >= 0).all() else values
    return values


def _part(table: OpenTable, angle: Field, part: str, after: Field) -> Field | None:
    """The column that is named for the part, as `lat_min` is; else the next one, if it is called just `min`."""
    role = f"{angle.role}_{part}"
    if (field := table.field(role)) is not None or after.position is None or table.is_settled(role):
        return field
    k, headers = after.position + 1, table.cells.headers
    if k >= len(headers):
        return None
    *lead, word = words_of(headers[k]) or [""]
    belongs = lead[:1] == words_of(angle.header)[:1] if lead else not table.has_role(headers[k])
    return Field(role, headers[k], table.cells.columns[k], k) if word in ANGLE_PARTS[part].split() and belongs else None


def _sixtieths(table: OpenTable, field: Field) -> Floats:
    empty = quantities.gaps(field)
    cells = ["0" if gap else text_of(cell).rstrip("'′″\"分秒") for gap, cell in zip(empty, field.cells, strict=True)]
    values = quantities.angles(table, replace(field, role=field.role[:3], cells=cells))
    remedy = f"Correct it, or leave the column aside with {table.option(field.role, 'none')}"
    quantities.refuse(table, field, (values < 0) | (values > 60), f"is not from 0 to 60. {remedy}")
    table.use(field)
    return values / 60


def _on_its_side(table: OpenTable, angle: Field, side: Field, values: Floats) -> Floats | None:
    """None if the column turns out to hold something else."""
    words = [plain(text_of(cell)) for cell in side.cells]
    signs = np.array([SIDES[angle.role].get(word[0], 0) if _SIDE.fullmatch(word) else 0 for word in words])
    if not signs.any() and side.rank >= 0:
        return None
    letters = "E or W" if angle.role == "lon" else "N or S"
    quantities.refuse(table, side, (signs == 0) & (values != 0), f"is not {letters}. Correct it")
    quantities.refuse(table, side, (signs > 0) & (values < 0), f"disagrees with the sign in '{angle.header}'. Keep one")
    table.use(side)
    return abs(values) * signs
