"""Opens a table of any kind. A file's format is found from its content, since its suffix may be wrong."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.reading.tables.blocks import longest_block, longest_json_block, without_legend
from nestloc.reading.tables.cells import TABLE_NAMES, Cells, Request
from nestloc.reading.tables.delimited import read_delimited
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.frames import read_object
from nestloc.reading.tables.geojson import parse_json, read_geojson
from nestloc.reading.tables.gis import read_gis
from nestloc.reading.tables.layers import format_of
from nestloc.reading.tables.packed import Member, unpack
from nestloc.reading.tables.workbook import SIGNATURES, read_workbook

_OTHER_FORMATS = {".gpx", ".parquet", ".pdf", ".7z", ".rar", ".tar", ".numbers", ".nc", ".grib"}
_PACKED = {".zip", ".gz", ".bz2", ".xz"}
_BESIDE_A_SHAPEFILE = {".dbf", ".shx", ".prj", ".cpg"}


class NoRowsError(InputError):
    """A table that can be read, but has no entry."""


def as_path(table: Any) -> Path | None:
    """The path, if that is what was given."""
    return Path(os.path.expanduser(os.fsdecode(table))) if isinstance(table, str | os.PathLike) else None  # noqa: PTH111


def open_table(table: Any, request: Request) -> Cells:
    """The cells of a table that has at least one row."""
    if (path := as_path(table)) is not None:
        table = Member(path, read_bytes(path))
    if isinstance(table, Member):
        cells = _open_file(table, request)
    else:
        cells = table if isinstance(table, Cells) else read_object(table, request)
    request.limit_size(cells.source, len(cells))
    if not len(cells):
        cause = "a header, but no rows" if cells.headers else f"no {cells.row_word}s"
        raise NoRowsError(f"{cells.source}: it has {cause}. Add the {request.table.replace('no_fly', 'zones')}.")
    return cells


def _open_file(file: Member, request: Request, is_member: bool = False) -> Cells:
    path, data, source = file.path, file.data, str(file.path)
    if path.suffix.lower() in _BESIDE_A_SHAPEFILE:
        raise InputError(f"{source}: only a part of a shapefile. Give the .shp file, or save the table as CSV.")
    if (format := format_of(data)) is not None:
        return read_gis(path, data, format, request)
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{source}: {path.suffix} files are not read. Unpack it, or save the table as CSV or xlsx.")
    if (members := unpack(file)) is not None:
        if is_member:
            raise InputError(f"{source}: an archive within an archive. Unpack it, and give the table.")
        return _open_file(_only_table(source, members, request), request, is_member=True)
    is_workbook = data.startswith(SIGNATURES)
    if path.suffix.lower() in (".shp", ".gpkg", ".kmz") or (path.suffix.lower() in _PACKED and not is_workbook):
        raise InputError(f"{source}: damaged, or not a {path.suffix} file at all. Export or download it again.")
    if is_workbook:
        return read_workbook(data, source, request)
    text, encoding = decode(data, source, request.setting("encoding"), request.warn, request.known_headers)
    if path.suffix.lower() in (".json", ".geojson") or re.match(r'\s*\{\s*"', text):
        if request.table == "weather" and '"Feature' not in text:
            return longest_json_block(parse_json(text, source), source, request)
        return read_geojson(text, source, request)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError(f"{source}: this is a web page or XML, not a table. Open it, and save it as CSV or xlsx.")
    if request.table == "weather":
        text = longest_block(without_legend(text, source, request), source, request)
    return read_delimited(text, source, encoding, request)


def _only_table(source: str, members: list[Member], request: Request) -> Member:
    """The member that is called like the table, or else the one whose header names the most roles."""

    def roles(member: Member) -> int:
        try:
            return request.known_headers(_open_file(member, replace(request, warn=lambda _: None), True).headers)
        except InputError:  # Such as a licence, or a description of the columns.
            return 0

    def names(some: list[Member]) -> str:
        return ", ".join(member.path.name for member in some[:8]) + (", ..." if len(some) > 8 else "")

    best = [member for member in members if member.path.stem.lower() in TABLE_NAMES[request.table]] or members
    if len(best) > 1:
        counts = list(map(roles, best))
        best = [member for member, count in zip(best, counts, strict=True) if count == max(counts)]
    if len(best) != 1:
        cause = f"the {request.table} could be any of {names(best)}" if best else "it holds no file"
        raise InputError(f"{source}: {cause}. Unpack it, and give one table with all the rows.")
    if others := [member for member in members if member is not best[0]]:
        request.warn(f"{source}: only {best[0].path.name} is read, and not {names(others)}.")
    return best[0]
