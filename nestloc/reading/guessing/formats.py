"""What a file holds, as far as its format says. Of a table, the first rows go on to `columns.py`."""

import contextlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.reading import edits
from nestloc.reading.guessing.columns import Guess, guess_table, known_headers
from nestloc.reading.no_fly.openair import is_openair
from nestloc.reading.no_fly.sources import is_json, zones_in_json
from nestloc.reading.scenario import parse_scenario
from nestloc.reading.tables import shapes
from nestloc.reading.tables.cells import TABLE_NAMES, Cells, Request, text_of
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.frames import from_columns
from nestloc.reading.tables.geojson import from_features, parse_json
from nestloc.reading.tables.gis import layer_system
from nestloc.reading.tables.layers import OSM, format_of, open_layers
from nestloc.reading.tables.packed import Member, is_packed, unpack
from nestloc.reading.tables.source import open_table
from nestloc.reading.tables.workbook import SIGNATURES
from nestloc.reading.terrain.signatures import is_raster

START_BYTES = 200_000
"""Of a text, this much is looked at first. More: a matrix with a longer header is known sooner, and all else later."""
_ROWS = 200
_LIST_OF_FEATURES = re.compile(r'^\s*\[|"(?:features|UASZoneList)"\s*:\s*\[')
_BETWEEN_FEATURES = re.compile(r"[\s,]*")


def guess_file(path: Path) -> Guess:
    """Empty for a file that cannot be read, or that gives no sign."""
    with contextlib.suppress(InputError, OSError):
        with path.open("rb") as file:
            start = file.read(START_BYTES)
        return _guess(Member(path, start), path.stat().st_size)
    return []


def _guess(file: Member, size: int, is_member: bool = False) -> Guess:
    """`file.data` may be only the start of a file of this `size`. The rest is read if that does not tell."""
    start = file.data[:START_BYTES]
    if is_raster(start, size):
        return [("terrain",)]
    if size > len(start) and not (is_packed(start) or start.startswith(SIGNATURES) or format_of(start)):
        with contextlib.suppress(InputError):
            return _of_text(Member(file.path, _whole_lines(start)))
    if len(file.data) < size:
        file = Member(file.path, read_bytes(file.path))
    if (format := format_of(file.data)) is not None:
        return [] if format == OSM else _of_layers(file, format)
    if not is_member and (members := unpack(file)) is not None:
        return _of_members(members)
    return _of_workbook(file) if file.data.startswith(SIGNATURES) else _of_text(file)


def _whole_lines(start: bytes) -> bytes:
    """In UTF-16, the end of a line has a second byte. JSON on one line is cut after any whole character."""
    end = max(start.rfind(b"\n"), start.rfind(b"}")) + 1
    return start[: end + 1] if end % 2 and start[end : end + 1] == b"\0" else start[:end]


def _of_members(members: list[Member]) -> Guess:
    """The largest that gives a sign. Beside it may be a licence, or a legend."""
    for member in sorted(members, key=lambda member: -len(member.data)):
        with contextlib.suppress(InputError):
            if guess := _guess(member, len(member.data), is_member=True):
                return guess
    return []


def _of_text(file: Member) -> Guess:
    if is_openair(file.data):
        return [("no_fly",)]
    with contextlib.suppress(InputError):
        parse_scenario(file.data[:START_BYTES], file.path)
        return [("scenario",)]
    if is_json(file):
        text, _ = decode(file.data, str(file.path), None, lambda _: None)
        if (guess := _of_json(_first_features(text) or parse_json(text, str(file.path)))) is not None:
            return guess
    return _of_cells(open_table(file, _request("weather")))  # Weather is found among other tables and a legend too.


def _first_features(text: str) -> dict[str, Any] | None:
    """A collection of the first features of a JSON text, which may be cut short."""
    if (found := _LIST_OF_FEATURES.search(text)) is None:
        return None
    features: list[Any] = []
    end, decoder = found.end(), json.JSONDecoder(strict=False)
    with contextlib.suppress(ValueError, RecursionError):
        while len(features) < _ROWS and (gap := _BETWEEN_FEATURES.match(text, end)):
            feature, end = decoder.raw_decode(text, gap.end())
            features.append(feature)
    return {"features": features} if features else None


def _of_json(document: Any) -> Guess | None:
    """None for JSON that holds no edits, and no shapes."""
    if isinstance(document, Mapping) and document.keys() and document.keys() <= {"format", *edits.KEYS}:
        return [("edits",)]
    try:
        zones = zones_in_json(document, "", _request("no_fly"))
    except InputError:
        return None
    if zones.format != "GeoJSON":  # One of the formats of aviation, or else any list of objects.
        return [("no_fly",)] if any(zone.geometry for zone in zones.records) else []
    features = [{"properties": zone.fields, "geometry": zone.geometry} for zone in zones.records]
    return _of_cells(from_features({"type": "FeatureCollection", "features": features}, "", _request("points")))


def _of_layers(file: Member, format: str) -> Guess:
    """By the layer of the points if there is one, and else by the largest."""
    with open_layers(file.path, file.data, format) as layers:
        if not layers:
            return []
        layer = max(layers, key=lambda own: (own.name.lower() in TABLE_NAMES["points"], own.has_shapes, own.size()))
        features = layer.read(max_features=_ROWS)
    # GDAL gives every placemark of KML the same fields, most of them empty.
    columns = {name: own.tolist() for name, own in features.columns.items() if any(map(text_of, own))}
    cells = from_columns("", format, list(columns), list(columns.values()))
    cells.rows = np.arange(features.count) + 1
    cells.geometry = shapes.locate(shapes.from_wkb(features.shapes), layer_system(features.crs), cells.place)
    return _of_cells(cells)


def _of_workbook(file: Member) -> Guess:
    """By the sheet that would be taken for the points, and where that is in doubt by the first."""
    try:
        return _of_cells(open_table(file, _request("points")))
    except InputError as error:
        if not any("sheet" in remedy for remedy in error.remedies):
            raise
        first = error.remedies[0]["sheet"][0].partition("=")[2]
    return _of_cells(open_table(file, _request("points", sheet=first)))


def _of_cells(cells: Cells) -> Guess:
    return guess_table(cells.of_rows(np.arange(min(len(cells), _ROWS))))


def _request(table: str, **settings: str) -> Request:
    return Request(table, known_headers, settings.get, lambda _: None)
