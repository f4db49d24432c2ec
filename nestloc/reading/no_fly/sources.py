"""Opens a file of zones in any format, and gives each zone as its fields and its GeoJSON-like geometry."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import given
from nestloc.problem import limits
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.positions import read_positions
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables import geojson, gis, shapes
from nestloc.reading.tables.cells import Request, text_of
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.layers import OSM, format_of, open_layers
from nestloc.reading.tables.source import as_path
from nestloc.reading.values.systems import system_named

TABLE = "no_fly"
PLANE, GLOBE = "km on a plane", "degrees of WGS-84"
"""In place of a system, for positions that are read already."""
LARGEST_BARE_RADIUS = 20
"""A radius with no unit is km. From here on it is as likely to be metres."""
_ZONE_LISTS = ("features", "UASZoneList")


class RawZone(NamedTuple):
    """A zone as its file holds it."""

    place: str
    """How a message points at it."""
    fields: Mapping[str, Any]
    geometry: Any
    """A GeoJSON geometry, or the list of volumes of ED-269."""
    system: str | None


class Source(NamedTuple):
    name: str
    format: str
    records: list[RawZone]


def open_zones(context: Context, source: Any) -> Source:
    request = Request(TABLE, lambda _: 0, lambda name: context.setting(name, TABLE), context.warn)
    if (path := as_path(source)) is None:
        document = getattr(source, "__geo_interface__", source)
        if isinstance(document, Mapping) and (isinstance(document.get("type"), str) or document.keys() & _ZONE_LISTS):
            crs = getattr(source, "crs", None)
            return _from_json(document, "the zones", request, crs and gis.layer_system(str(crs)))
        return _from_table(context, source)
    data = read_bytes(path)
    if (format := format_of(data)) not in (None, OSM):
        return _from_layers(path, data, str(format), request)
    if path.suffix.lower() in (".json", ".geojson") or re.match(rb'\W*?[\[{]\s*["{]', data[:99].replace(b"\0", b"")):
        text, _ = decode(data, str(path), request.setting("encoding"), context.warn)
        return _from_json(geojson.parse_json(text, str(path)), str(path), request)
    return _from_table(context, source)


def refuse_too_many(source: str, count: int, limit: int, noun: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than {limit:,} {noun}, which is the limit. Cut the file to your region.")


def _from_json(document: Any, source: str, request: Request, system: str | None = None) -> Source:
    entries = document
    if isinstance(document, Mapping):
        system = system or geojson.stated_system(document.get("crs"), source, request)
        is_one = "geometry" in document or "coordinates" in document or "geometries" in document
        entries = next((document[key] for key in _ZONE_LISTS if key in document), [document] if is_one else None)
    if not isinstance(entries, list | tuple):
        raise InputError(f"{source}: not GeoJSON, ED-269 or ED-318, since it has no list of features or zones.")
    refuse_too_many(source, len(entries), limits.MAX_ZONES, "zones")
    records, format = [], "GeoJSON"
    for number, entry in enumerate(entries, start=1):
        place = f"{source}, feature {number}"
        if not isinstance(entry, Mapping) or not isinstance(entry.get("properties") or {}, Mapping):
            raise InputError(f"{place}: not a zone or a feature. Export or download the file again.")
        if "coordinates" in entry or "geometries" in entry:
            records.append(RawZone(place, {}, entry, system))
        elif "properties" in entry or entry.get("type") == "Feature":
            fields = {**(entry.get("properties") or {}), "feature id": entry.get("id")}
            records.append(RawZone(place, fields, entry.get("geometry"), system))
            format = "ED-318" if "variant" in fields else "FAA facility map" if "CEILING" in fields else format
        else:
            records.append(RawZone(place, entry, entry.get("geometry"), system))
            format = "ED-269"
    return Source(source, format, records)


def _from_layers(path: Path, data: bytes, format: str, request: Request) -> Source:
    """All layers or folders are read unless one is chosen, so that no zone is missed."""
    records = []
    with open_layers(path, data, format) as layers:
        chosen = layers = [layer for layer in layers if layer.has_shapes]
        if (wanted := request.setting("layer")) is not None:
            chosen = [layer for layer in layers if layer.name.strip().casefold() == wanted.casefold()]
            if not chosen:
                names = ", ".join(dict.fromkeys(layer.name for layer in layers))
                option = given(layer=f"{TABLE}=")
                raise InputError(f"{path}: no layer '{wanted}' with shapes. Give {option} one of: {names}.")
        refuse_too_many(str(path), sum(layer.size()[0] for layer in chosen), limits.MAX_ZONES, "zones")
        for layer in chosen:
            features = layer.read(encoding=gis.layer_encoding(layer, format, str(path), request))
            place = f"{path}, layer {layer.name}" if len(layers) > 1 else str(path)
            system = gis.layer_system(features.crs)
            for k, shape in enumerate(shapes.from_wkb(features.shapes)):
                fields = {header: column[k] for header, column in features.columns.items()}
                records.append(RawZone(f"{place}, feature {k + 1}", fields, shape, system))
    return Source(str(path), format, records)


def _from_table(context: Context, source: Any) -> Source:
    table = OpenTable(context, source, TABLE)
    refuse_too_many(table.source, len(table), limits.MAX_ZONES, "zones")
    columns = [Field("position", h, cells, k) for k, (h, cells) in enumerate(_columns(table))]
    drawn = [f for f in table.fields("position") + columns if any(shapes.SHAPE_TEXT.match(text_of(c)) for c in f.cells)]
    geometries = list(_drawn(table, drawn[0]) if drawn else _centres(table))
    if (field := table.field("radius")) is not None:
        for (geometry, _), km in zip(geometries, _radii(table, field), strict=True):
            if not np.isnan(km) and geometry.get("type") == "Point":
                geometry["extent"] = {"radius": 1000 * km}
    elif not drawn:
        raise table.missing("radius", "the radius of each zone", ", or give its outline as WKT")
    named = {role: table.texts(field) for role in ("id", "name") if (field := table.field(role))}
    others = table.close()
    records = [
        RawZone(table.place(k), {header: column[k] for header, column in (others | named).items()}, *geometry)
        for k, geometry in enumerate(geometries)
    ]
    return Source(table.source, "", records)


def _columns(table: OpenTable) -> Iterator[tuple[str, Any]]:
    return zip(table.cells.headers, table.cells.columns, strict=True)


def _drawn(table: OpenTable, field: Field) -> Iterator[tuple[Any, str | None]]:
    texts = table.texts(field)
    found = shapes.from_texts(texts)
    quantities.refuse(table, field, np.array([not isinstance(shape, dict) for shape in found]), "is no valid shape")
    for k, (text, shape) in enumerate(zip(texts, found, strict=True)):
        code = (start := shapes.SHAPE_TEXT.match(text)) and start["code"]
        try:
            yield shape, system_named(code) if code not in (None, "0") else None
        except ValueError as error:
            raise table.fault(field, k, f"cannot be placed: {error}. Correct its SRID") from None


def _centres(table: OpenTable) -> Iterator[tuple[Any, str | None]]:
    positions = read_positions(table, required=True)
    assert positions is not None
    for centre in positions.coords.tolist():
        yield {"type": "Point", "coordinates": centre}, GLOBE if positions.geographic else PLANE


def _radii(table: OpenTable, field: Field) -> list[float]:
    km = quantities.amounts(table, field)
    is_bare = np.array([not field.unit and not re.search(r"[^\W\d]", text_of(cell)) for cell in field.cells])
    cause = "has no unit, and is very large for km. Call the column radius_m, or radius_km"
    quantities.refuse(table, field, is_bare & (km >= LARGEST_BARE_RADIUS), cause)
    return km.tolist()
