"""The three tables of places: points, sites and depots."""

from typing import Any

from nestloc.problem.places import NestTypes
from nestloc.reading.reader import quantities
from nestloc.reading.reader.headers import match_header
from nestloc.reading.reader.identity import read_ids
from nestloc.reading.reader.nest_types import allowed_types
from nestloc.reading.reader.positions import Positions, read_positions
from nestloc.reading.reader.roles import SITE_NUMBERS, TABLES
from nestloc.reading.reader.statuses import read_statuses
from nestloc.reading.reader.table import OpenTable
from nestloc.reading.reader.totals import drop_totals
from nestloc.reading.reader.visits import read_visits

Keywords = dict[str, Any]
"""Keywords for `Points`, `Sites` or `Table`."""


def read_common(table: OpenTable, needs_coordinates: bool) -> tuple[Keywords, Positions | None]:
    """What every place has: an id, a name and a position."""
    drop_totals(table)
    positions = read_positions(table, needs_coordinates)
    common = {
        "ids": read_ids(table),
        "coords": None if positions is None else positions.coords,
        "names": _texts(table, "name"),
        "source": table.source,
        "rows": table.cells.rows,
        "row_word": table.cells.row_word,
    }
    return common, positions


def point_columns(table: OpenTable) -> Keywords:
    categories = _texts(table, "category")
    columns: Keywords = {"categories": categories, "visits_per_year": read_visits(table, categories)}
    columns |= quantities.numeric_columns(table, "points")
    if "status" not in table.roles:
        _warn_of_site_columns(table)
    return columns


def site_columns(table: OpenTable, types: NestTypes | None) -> Keywords:
    columns: Keywords = quantities.numeric_columns(table, "sites", but=_room_of_a_point(table, types))
    columns.update(status=read_statuses(table), zones=_texts(table, "zone"), types=allowed_types(table, types))
    return columns


def _room_of_a_point(table: OpenTable, types: NestTypes | None) -> list[str]:
    """The role to pass over where the points have a `room`, which more likely holds the numbers of rooms."""
    fields = table.fields("room")
    if table.name != "points" or not fields or fields[0].rank < 0:
        return []
    header, aside = fields[0].header, table.option("room", "none")
    if types is not None:
        table.warn(f"the column '{header}' is read as the most nests at each site. If it is not, give {aside}.")
        return []
    table.warn(
        f"the column '{header}' is not used. If it holds the most nests at each site, give "
        f"{table.option('room', header)}; if not, {aside}."
    )
    return ["room"]


def _texts(table: OpenTable, role: str) -> tuple[str, ...] | None:
    field = table.field(role)
    return None if field is None else tuple(table.texts(field))


def _warn_of_site_columns(table: OpenTable) -> None:
    roles = (*SITE_NUMBERS, "status")
    if headers := [
        f"'{h}'" for h in table.cells.headers if (m := match_header(h, TABLES["sites"])) and m.role in roles
    ]:
        table.warn(f"{', '.join(headers)} not used, since the points are not the sites.")
