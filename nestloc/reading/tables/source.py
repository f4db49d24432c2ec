"""Opens a table of any kind. A file's format is found from its content, since its suffix may be wrong."""

import os
import re
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.reading.tables.cells import Cells, Request
from nestloc.reading.tables.delimited import read_delimited
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.frames import read_object
from nestloc.reading.tables.geojson import read_geojson
from nestloc.reading.tables.gis import read_gis
from nestloc.reading.tables.layers import format_of
from nestloc.reading.tables.workbook import SIGNATURES, read_workbook

_OTHER_FORMATS = {".gpx", ".parquet", ".pdf", ".zip", ".gz", ".bz2", ".7z", ".rar", ".numbers"}
_BESIDE_A_SHAPEFILE = {".dbf", ".shx", ".prj", ".cpg"}


def as_path(table: Any) -> Path | None:
    """The path, if that is what was given."""
    return Path(os.path.expanduser(os.fsdecode(table))) if isinstance(table, str | os.PathLike) else None  # noqa: PTH111


def open_table(table: Any, request: Request) -> Cells:
    """The cells of a table that has at least one row."""
    if (path := as_path(table)) is not None:
        cells = _open_file(path, request)
    else:
        cells = table if isinstance(table, Cells) else read_object(table, request)
    request.limit_size(cells.source, len(cells))
    if not len(cells):
        cause = "a header, but no rows" if cells.headers else f"no {cells.row_word}s"
        raise InputError(f"{cells.source}: it has {cause}. Add the {request.table.replace('no_fly', 'zones')}.")
    return cells


def _open_file(path: Path, request: Request) -> Cells:
    data, source = read_bytes(path), str(path)
    if path.suffix.lower() in _BESIDE_A_SHAPEFILE:
        raise InputError(f"{source}: only a part of a shapefile. Give the .shp file, or save the table as CSV.")
    if (format := format_of(data)) is not None:
        return read_gis(path, data, format, request)
    if path.suffix.lower() in _OTHER_FORMATS:
        but = ", unless they hold a shapefile, a GeoPackage or KML" if path.suffix.lower() == ".zip" else ""
        raise InputError(
            f"{source}: {path.suffix} files are not read{but}. Unpack it, or save the table as CSV, xlsx or GeoJSON."
        )
    if path.suffix.lower() in (".shp", ".gpkg", ".kmz"):
        raise InputError(f"{source}: damaged, or not a {path.suffix} file at all. Export or download it again.")
    if data.startswith(SIGNATURES):
        return read_workbook(data, source, request)
    text, encoding = decode(data, source, request.setting("encoding"), request.warn, request.known_headers)
    if path.suffix.lower() in (".json", ".geojson") or re.match(r'\s*\{\s*"', text):
        return read_geojson(text, source, request)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError(f"{source}: this is a web page or XML, not a table. Open it, and save it as CSV or xlsx.")
    return read_delimited(text, source, encoding, request)
