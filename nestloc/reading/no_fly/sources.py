"""Opens a file of zones in any format, and gives each zone as its fields and its GeoJSON-like geometry."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import embedded, given, named
from nestloc.problem.no_fly.zones import listed, refuse_too_many_zones
from nestloc.reading.no_fly.fields import LARGEST_BARE_RADIUS
from nestloc.reading.no_fly.openair import OPENAIR, is_openair, read_openair
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.positions import read_positions
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables import geojson, gis, shapes
from nestloc.reading.tables.cells import Request, text_of
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.layers import GEOPACKAGE, KML, OSM, SHAPEFILE, Layer, format_of, open_layers
from nestloc.reading.tables.packed import ZIP, Member, unpack
from nestloc.reading.tables.source import as_path
from nestloc.reading.values.systems import WGS84, system_named

TABLE = "no_fly"
PLANE, GLOBE = "km on a plane", "degrees of WGS-84"
"""In place of a system, for positions that are read already."""
_ZONE_LISTS = ("features", "UASZoneList")
_LAYERS = {".shp": SHAPEFILE, ".gpkg": GEOPACKAGE, ".kml": KML}
_BESIDE_A_SHAPEFILE = re.compile(r"\.(dbf|shx|prj|cpg|sb[nx]|qix|qpj|qmd|qml|shp\.xml)$", re.IGNORECASE)
_MEANT_AS_ZONES = (".geojson", ".kmz", ".zip", ".gz")
"""A fault in such a member is an error. One that may be a licence or a legend is only named."""
_PICTURES = {".png", ".jpg", ".jpeg", ".gif", ".svg"}
"""The icons of a KMZ file. One that is laid over the map is named with the KML that does so."""
_ADDRESS = re.compile(r"href>\s*(?:<!\[CDATA\[)?([^<\]\s]{1,200})")
_SHAPE = re.compile("'(coordinates|geometry|horizontalProjection)'")
_DEEPEST_ARCHIVE = 2
"""A KMZ file in a zip archive is read. Each level more could multiply the size."""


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
            return zones_in_json(document, "the zones", request, crs and gis.layer_system(str(crs)))
        return _from_table(context, source)
    files = _Files(context, request)
    found = files.read(Member(path, read_bytes(path)))
    if files.layers and not any(map(files.is_chosen, files.layers)):
        option = given(layer=f"{TABLE}=")
        raise InputError(
            f"{path}: no layer '{files.wanted}' with shapes. Give {option} one of: {listed(files.layers)}."
        )
    return found


class _Files:
    """Reads every member of an archive and every layer, unless a layer is chosen. What it cannot read, it names."""

    def __init__(self, context: Context, request: Request) -> None:
        self._context, self._request = context, request
        self.layers: list[str] = []
        self._count = 0

    @cached_property
    def wanted(self) -> str | None:
        return self._request.setting("layer")

    def is_chosen(self, layer: str) -> bool:
        return self.wanted is None or layer.strip().casefold() == self.wanted.casefold()

    def read(self, file: Member, depth: int = 0) -> Source:
        source = str(file.path)
        if (members := unpack(file)) is not None:
            if depth == _DEEPEST_ARCHIVE:
                raise InputError(f"{source}: archives within archives. Unpack them, and give the files of zones.")
            parts = list(self._members(file, members, depth + 1))
            formats = ", ".join(dict.fromkeys(part.format for part in parts if part.format))
            return Source(source, formats, [record for part in parts for record in part.records])
        if (format := format_of(file.data)) not in (None, OSM):
            return self._layers(file, str(format), [file] if format == KML else [])
        if depth:  # A member with no layers counts as one.
            self.layers.append(file.path.stem)
            if not self.is_chosen(file.path.stem):
                return Source(source, "", [])
        if is_json(file):
            return self._counted(zones_in_json(geojson.parse_json(self._text(file), source), source, self._request))
        if is_openair(file.data):
            zones = read_openair(self._text(file), source, self._request.warn)
            return self._counted(Source(source, OPENAIR, [RawZone(*zone, WGS84) for zone in zones]))
        return self._counted(_from_table(self._context, file))

    def _members(self, archive: Member, members: list[Member], depth: int) -> Iterator[Source]:
        if len(members) == 1 and (not archive.data.startswith(ZIP) or members[0].path.suffix.lower() not in _LAYERS):
            yield self.read(members[0], depth)
            return
        for suffix, format in _LAYERS.items():
            if own := [member for member in members if member.path.suffix.lower() == suffix]:
                yield self._layers(archive, format, own if format == KML else [])
        paths = {str(member.path).lower() for member in members}
        icons = _PICTURES if any(path.endswith(".kml") for path in paths) else set()
        for member in members:
            suffix, its_shapes = member.path.suffix.lower(), _BESIDE_A_SHAPEFILE.sub(".shp", str(member.path)).lower()
            if suffix in _LAYERS or suffix in icons or (its_shapes.endswith(".shp") and its_shapes in paths):
                continue
            try:
                yield self.read(member, depth)
            except InputError as error:
                if suffix in _MEANT_AS_ZONES or is_openair(member.data) or _has_zones(member):
                    raise
                self._request.warn(f"No zones are read from {embedded(error)}")

    def _layers(self, file: Member, format: str, maps: list[Member]) -> Source:
        """`maps` are the KML files among them."""
        records: list[RawZone] = []
        with open_layers(file.path, file.data, format) as layers:
            if bare := [layer.name for layer in layers if not layer.has_shapes and layer.name != "layer_styles"]:
                self._request.warn(f"{file.path}: these layers have no shapes, and are not read: {listed(bare)}.")
            layers = [layer for layer in layers if layer.has_shapes]
            self.layers += [layer.name for layer in layers]
            chosen = [layer for layer in layers if self.is_chosen(layer.name)]
            refuse_too_many_zones(str(file.path), self._count + sum(layer.size()[0] for layer in chosen))
            for layer in chosen:
                place = f"{file.path}, layer {layer.name}" if len(layers) > 1 else str(file.path)
                records += self._features(layer, format, place)
        if maps:
            self._name_the_rest_of_kml(file, maps, len(records) if len(chosen) == len(layers) else None)
        return self._counted(Source(str(file.path), format, records))

    def _features(self, layer: Layer, format: str, place: str) -> Iterator[RawZone]:
        encoding = gis.layer_encoding(layer, format, place, self._request)
        if format == SHAPEFILE and (fault := gis.unmatched_records(layer, place, self._request)):
            self._request.warn(f"{place}: {fault}. No record is trusted, so every shape is a closed zone.")
            layer.file.with_suffix(".dbf").unlink()  # Of the copy. GDAL then gives all the shapes.
        features = layer.read(encoding=encoding)
        system = gis.layer_system(features.crs)
        for k, shape in enumerate(shapes.from_wkb(features.shapes, lambda k: f"{place}, feature {k + 1}")):
            fields = {"layer name": layer.name} | {header: column[k] for header, column in features.columns.items()}
            yield RawZone(f"{place}, feature {k + 1}", fields, shape, system)

    def _name_the_rest_of_kml(self, file: Member, maps: list[Member], read: int | None) -> None:
        """GDAL passes over links, pictures, and placemarks in places where it expects none."""
        text = b"".join(member.data for member in maps).replace(b"\0", b"").decode(errors="replace")
        text = re.sub(r"<!--.*?(-->|\Z)", "", text, flags=re.DOTALL)
        inside = {str(member.path) for member in maps}
        for tag, noun in (("NetworkLink", "links are not followed"), ("GroundOverlay", "pictures are not read")):
            elements = re.split(rf"<(?:\w+:)?{tag}[\s>]", text)[1:]
            addresses = [found[1] if (found := _ADDRESS.search(element)) else "?" for element in elements]
            if outside := [address for address in addresses if str(file.path / address) not in inside]:
                remedy = f"If they hold zones, give those with {named('no_fly')} too"
                self._request.warn(f"{file.path}: these {noun}: {listed(outside)}. {remedy}.")
        if read is not None and read < (count := len(re.findall(r"<(?:\w+:)?Placemark[\s>]", text))):
            self._request.warn(f"{file.path}: only {read:,} of its {count:,} placemarks can be read. Export it again.")

    def _text(self, file: Member) -> str:
        return decode(file.data, str(file.path), self._request.setting("encoding"), self._request.warn)[0]

    def _counted(self, source: Source) -> Source:
        self._count += len(source.records)
        refuse_too_many_zones(source.name, self._count)
        return source


def is_json(file: Member) -> bool:
    start = file.data[:99].replace(b"\0", b"")
    return file.path.suffix.lower() in (".json", ".geojson") or bool(re.match(rb'\W*?[\[{]\s*["{]', start))


def _has_zones(file: Member) -> bool:
    return is_json(file) and (b'"coordinates"' in file.data or b'"horizontalProjection"' in file.data)


def zones_in_json(document: Any, source: str, request: Request, system: str | None = None) -> Source:
    entries = document
    if isinstance(document, Mapping):
        system = system or geojson.stated_system(document.get("crs"), source, request)
        if lists := [document[key] for key in _ZONE_LISTS if isinstance(document.get(key), list | tuple)]:
            entries = [entry for some in lists for entry in some]
            geojson.warn_if_partial(document, len(entries), source, request)
            if unread := [key for key in document if key not in _ZONE_LISTS and _SHAPE.search(repr(document[key]))]:
                request.warn(f"{source}: these members hold shapes or zones, and are not read: {listed(unread)}.")
        elif "geometry" in document or "coordinates" in document or "geometries" in document:
            entries = [document]
    if not isinstance(entries, list | tuple):
        raise InputError(f"{source}: not GeoJSON, ED-269 or ED-318, since it has no list of features or zones.")
    refuse_too_many_zones(source, len(entries))
    records, format = [], "GeoJSON"
    for number, entry in enumerate(entries, start=1):
        place = f"{source}, feature {number}"
        if not isinstance(entry, Mapping) or not isinstance(entry.get("properties") or {}, Mapping):
            raise InputError(f"{place}: not a zone or a feature. Export or download the file again.")
        if "coordinates" in entry or "geometries" in entry:
            records.append(RawZone(place, {}, entry, system))
        elif "properties" in entry or entry.get("type") == "Feature":
            beside = {key: value for key, value in entry.items() if key not in ("type", "id", "geometry", "properties")}
            fields = {**beside, **(entry.get("properties") or {}), "feature id": entry.get("id")}
            records.append(RawZone(place, fields, entry.get("geometry"), system))
            format = "ED-318" if "variant" in fields else "FAA facility map" if "CEILING" in fields else format
        else:
            records.append(RawZone(place, {**entry, "geometry": None}, entry.get("geometry"), system))
            format = "ED-269"
    return Source(source, format, records)


def _from_table(context: Context, source: Any) -> Source:
    table = OpenTable(context, source, TABLE)
    refuse_too_many_zones(table.source, len(table))
    columns = [Field("position", h, cells, k) for k, (h, cells) in enumerate(_columns(table))]
    drawn = [f for f in table.fields("position") + columns if any(shapes.SHAPE_TEXT.match(text_of(c)) for c in f.cells)]
    if unread := [field.header for field in drawn if field.header != drawn[0].header]:
        table.warn(f"the shapes are those in '{drawn[0].header}', and these columns are not read: {listed(unread)}.")
    geometries = list(_drawn(table, drawn[0]) if drawn else _centres(table))
    if (field := table.field("radius")) is not None:
        for (geometry, _), km in zip(geometries, _radii(table, field), strict=True):
            if not np.isnan(km) and geometry.get("type") == "Point":
                geometry["extent"] = {"radius": 1000 * km}
    elif not drawn:
        raise table.missing("radius", "the radius of each zone", ", or give its outline as WKT")
    known = {role: table.texts(field) for role in ("id", "name") if (field := table.field(role))}
    others = table.close()
    records = [
        RawZone(table.place(k), {header: column[k] for header, column in (others | known).items()}, *geometry)
        for k, geometry in enumerate(geometries)
    ]
    return Source(table.source, "", records)


def _columns(table: OpenTable) -> Iterator[tuple[str, Any]]:
    return zip(table.cells.headers, table.cells.columns, strict=True)


def _drawn(table: OpenTable, field: Field) -> Iterator[tuple[Any, str | None]]:
    texts = table.texts(field)
    found = shapes.from_texts(texts, table.place)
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
