"""What a table holds, by the roles that its columns would have in each kind of table."""

import math
import re

from nestloc.errors import InputError
from nestloc.problem.no_fly.zones import KEEP_IN, KINDS
from nestloc.reading.daskin import is_city_sheet
from nestloc.reading.no_fly.fields import Fields
from nestloc.reading.options import ReadOptions
from nestloc.reading.reader.axes import find_axes
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.headers import key_of, keys_of, match_header, unit_in
from nestloc.reading.reader.outages import share_of_flags
from nestloc.reading.reader.roles import ROLES, TABLES, numeric_roles, roles_of
from nestloc.reading.reader.table import OpenTable
from nestloc.reading.tables.cells import Cells, Column, Row, text_of
from nestloc.reading.values.numbers import DIGITS
from nestloc.reading.weather.columns import looks_like, match_service_header
from nestloc.reading.weather.options import WeatherOptions
from nestloc.reading.weather.table import WeatherTable

Guess = list[tuple[str, ...]]
"""What a file may hold, the likeliest first. Those in one tuple fit its content alike."""

_MOST_DEPOTS = 10
"""A longer list of bare positions is more likely points or sites."""
_OF_SITES_ALONE = tuple(role for role in TABLES["sites"] if role not in TABLES["depots"])


def known_headers(row: Row) -> int:
    """How many roles the cells of a row would have as headers, in the kind of table that suits them best."""
    headers = [text for cell in row[:200] if (text := text_of(cell))]
    weather = roles_of("weather")
    matches = [[match_header(header, roles) for header in headers] for roles in TABLES.values()]
    matches.append([match_header(header, weather) or match_service_header(header) for header in headers])
    return max(len({found.role for found in own if found}) for own in matches)


def guess_table(cells: Cells) -> Guess:
    """Raises `InputError` if there are no rows."""
    points = _as("points", cells)
    if _has(points, "frequency", *numeric_roles("points")) or is_city_sheet(cells):
        return [("points",), ("sites", "depots")]
    if _is_weather(cells):
        return [("weather",)]
    ways = _ways(cells)
    try:
        axes = find_axes(points, required=False)
    except InputError:  # It has coordinates, but with a fault.
        return [(*ways, *_places(cells))]
    if axes is None:
        return [ways] if ways else _without_positions(cells)
    places = _places(cells)
    if _is_zone(cells):
        return [("no_fly",), places]
    if axes.shapes is None:
        is_circle = _as("no_fly", cells).fields("radius")
        return [(*ways, *places, "no_fly") if is_circle else (*ways, *places)]
    if sum(shape is not None and shape.area > 0 for shape in axes.shapes) > len(cells) / 2:
        return [("no_fly", "points", "sites", "depots")]
    return [(*ways, "points", "sites", "depots", "no_fly")]


def _as(table: str, cells: Cells) -> OpenTable:
    return OpenTable(Context(ReadOptions(), math.inf), cells, table)


def _has(table: OpenTable, *roles: str) -> bool:
    return bool(table.candidates(*roles))


def _is_weather(cells: Cells) -> bool:
    """Times with wind or rain. A history of outages may have a zone called Windmill, but only 0 and 1 below it."""
    table = WeatherTable(cells, WeatherOptions(max_wind=0))
    measured = [column for header, column in zip(cells.headers, cells.columns, strict=True) if looks_like(header)]
    is_measured = _has(table, "wind", "gust", "rain") or any(share_of_flags(column) < 1 for column in measured)
    return is_measured and _has(table, "time", "date", "year")


def _ways(cells: Cells) -> tuple[str, ...]:
    """Pairs with a length. In a network, an edge begins where another ends, and most pairs have none."""
    pairs, edges = _as("distances", cells), _as("network", cells)
    is_pairs, is_edges = (all(map(own.fields, own.roles[:3])) for own in (pairs, edges))
    if is_edges and (_has(edges, "oneway") or not is_pairs):
        return ("network",)
    if not is_edges:
        return ("distances",) if is_pairs else ()
    starts, ends = (set(map(text_of, edges.fields(role)[0].cells)) for role in ("from", "to"))
    is_sparse = starts & ends and len(cells) <= len(starts) * len(ends) / 2
    return ("network", "distances") if is_sparse else ("distances", "network")


def _places(cells: Cells) -> tuple[str, ...]:
    """Any list of positions can be read as each of the three. Its columns and its length only give their order."""
    sites = _as("sites", cells)
    if _has(sites, *numeric_roles("sites")):
        return "sites", "points", "depots"
    if _has(_as("points", cells), "category", "event_date"):
        return "points", "sites", "depots"
    if _has(sites, *_OF_SITES_ALONE):
        return "sites", "points", "depots"
    return ("depots", "sites", "points") if len(cells) <= _MOST_DEPOTS else ("points", "sites", "depots")


def _is_zone(cells: Cells) -> bool:
    """Whether a row names a kind of airspace, or a floor."""
    rows = (Fields(dict(zip(cells.headers, row, strict=True))) for row in zip(*cells.columns, strict=True))
    return any(row.kind in (*KINDS, KEEP_IN) or row.text("lowerLimit", "LOWER_VAL") for row in rows)


def _without_positions(cells: Cells) -> Guess:
    types, sites, history = _as("types", cells), _as("sites", cells), _as("outages", cells)
    columns = list(zip(cells.headers, cells.columns, strict=True))
    if _has(sites, *(role for role in _OF_SITES_ALONE if role not in TABLES["types"])):
        return [("sites", "points"), ("types",)]
    quoted = [word for role in numeric_roles("types") for word in keys_of(ROLES[role].in_quotes)]
    is_quote = any(word in key_of(header) for header in cells.headers for word in quoted)
    if _has(types, *numeric_roles("types")) or (is_quote and _has(types, "model", "name", "id")):
        return [("types", "sites")]
    states = [column for header, column in columns if not history.has_role(header)]
    if states and all(share_of_flags(column) == 1 for column in states[1:] or states):
        return [("outages",)]
    if _has(_as("distances", cells), "distance") or _is_matrix(cells):
        return [("distances",), ("network",)]
    return []


def _is_matrix(cells: Cells) -> bool:
    """Numbers under ids, beside a column of ids. Its corner is empty or a unit, or its ids look alike."""
    corner, *ids = cells.headers
    if not ids or re.fullmatch(DIGITS, corner) or not all(map(_holds_lengths, cells.columns[1:])):
        return False
    are_ids = all(re.search(r"\d", id_) for id_ in ids) or ids[0] in map(text_of, cells.columns[0])
    return are_ids or not corner or unit_in(corner, "distance") is not None


def _holds_lengths(column: Column) -> bool:
    return all(re.fullmatch(f"{DIGITS}|inf|nan|", text_of(cell), re.IGNORECASE) for cell in column)
