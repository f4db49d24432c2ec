"""plan.kml: nests, points, depots and assignments for Google Earth, each kind in a folder of its own."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from nestloc.files import replacing
from nestloc.output import docks, style
from nestloc.output.facts import Facts
from nestloc.problem.arrays import Floats
from nestloc.problem.geometry import unwrapped
from nestloc.problem.places import Table
from nestloc.problem.plan import NO_NEST

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_kml(facts: Facts, path: Path) -> None:
    """The instance must be on the globe."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _element(root, "Document", name=facts.report.title or "Nest plan")
    levels = [level for level, nests in enumerate(facts.plan.chains.T, start=1) if (nests != NO_NEST).any()]
    _add_styles(document, levels)
    if facts.instance.airspace is not None:
        _add_zones(document, facts)
    _add_features(document, facts)
    _add_places(document, facts)
    for level in levels:
        _add_links(document, facts, level)
    with replacing(path) as draft:
        ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)


def _add_styles(document: Element, levels: list[int]) -> None:
    """The viewer's own pin is tinted, so that the file refers to no image."""
    pins = {"nest": (style.level_colour(1), 1.3, 1), "point": (style.RULE, 0.6, 0), "depot": (style.CREW, 1, 1)}
    for kind, (colour, size, label_size) in pins.items():
        look = SubElement(document, "Style", id=kind)
        _element(look, "IconStyle", color=_kml_colour(colour), scale=size)
        _element(look, "LabelStyle", scale=label_size)
    for level in levels:
        look = SubElement(document, "Style", id=f"level-{level}")
        _element(look, "LineStyle", color=_kml_colour(style.level_colour(level)), width=2 if level == 1 else 1)


def _add_zones(document: Element, facts: Facts) -> None:
    _add_outline_style(document, "no-fly", style.NO_FLY, width=1)
    folder = _element(document, "Folder", name="No-fly zones")
    for zone in facts.zones:
        _add_shapes(_placemark(folder, zone.zone.label, "no-fly", zone.record()), [], zone.polygons())


def _add_features(document: Element, facts: Facts) -> None:
    features = facts.instance.places.features
    if features is None or facts.features is None:
        return
    from nestloc.output.features import on_map_files

    _add_outline_style(document, "feature", style.FEATURE, width=3)
    folder = _element(document, "Folder", name="Lines and areas")
    for k, (shape, record) in enumerate(zip(features.shapes, facts.features.records(), strict=True)):
        if shape is not None:
            _add_shapes(_placemark(folder, features.label(k), "feature", record), *on_map_files(shape))


def _add_outline_style(document: Element, name: str, colour: str, width: int) -> None:
    look = SubElement(document, "Style", id=name)
    _element(look, "LineStyle", color=_kml_colour(colour), width=width)
    _element(look, "PolyStyle", color="40" + _kml_colour(colour)[2:])


def _add_shapes(mark: Element, lines: list[Floats], polygons: list[list[Floats]]) -> None:
    shapes = SubElement(mark, "MultiGeometry")
    for line in lines:
        _element(shapes, "LineString", tessellate=1, coordinates=" ".join(map(_position, line)))
    for rings in polygons:
        polygon = _element(shapes, "Polygon", tessellate=1)
        for k, ring in enumerate(rings):
            boundary = SubElement(polygon, "innerBoundaryIs" if k else "outerBoundaryIs")
            _element(boundary, "LinearRing", coordinates=" ".join(map(_position, ring)))


def _add_places(document: Element, facts: Facts) -> None:
    instance = facts.instance
    depots = instance.places.depots
    kinds: list[tuple[str, Table, Iterable[dict[str, Any]]]] = [
        ("nest", instance.sites, facts.nests.records()),
        ("point", instance.points, facts.points.records()),
    ]
    if depots is not None:
        kinds.append(("depot", depots, [{"id": id_} for id_ in depots.ids]))
    for kind, table, records in kinds:
        if table.coords is None:
            continue
        folder = _element(document, "Folder", name=f"{kind.capitalize()}s")
        for record in records:
            k = table.index[record["id"]]
            label = (
                f"Nest {facts.nest_numbers[k]}: {docks.nest_label(instance, k)}" if kind == "nest" else table.label(k)
            )
            mark = _placemark(folder, label, kind, record)
            _element(mark, "Point", coordinates=_position(table.coords[k]))


def _add_links(document: Element, facts: Facts, level: int) -> None:
    """Backups start hidden, or their lines would cover the town."""
    points, nests = facts.instance.points, facts.plan.chains[:, level - 1]
    is_shown = level == 1
    folder = _element(document, "Folder", name=style.level_name(level), visibility=int(is_shown))
    for i in np.flatnonzero(nests != NO_NEST).tolist():
        name = f"{docks.nest_label(facts.instance, nests[i])} to {points.label(i)}"
        mark = _placemark(folder, name, f"level-{level}", facts.link(i, level - 1), is_shown)
        _element(
            mark,
            "LineString",
            tessellate=1,
            coordinates=" ".join(map(_position, unwrapped(facts.ways[i, level - 1], 0))),
        )


def _placemark(folder: Element, name: str, look: str, record: Mapping[str, Any], is_shown: bool = True) -> Element:
    mark = _element(folder, "Placemark", name=name, visibility=int(is_shown), styleUrl=f"#{look}")
    data = SubElement(mark, "ExtendedData")
    for header, value in record.items():
        if value not in (None, ""):
            SubElement(SubElement(data, "Data", name=_text(header)), "value").text = _text(value)
    return mark


def _element(parent: Element, tag: str, **children: Any) -> Element:
    element = SubElement(parent, tag)
    for child, value in children.items():
        SubElement(element, child).text = _text(value)
    return element


def _text(value: Any) -> str:
    return _NOT_IN_XML.sub("", str(value))


def _position(lon_lat: Floats) -> str:
    return f"{lon_lat[0]:.7f},{lon_lat[1]:.7f}"


def _kml_colour(colour: str) -> str:
    """KML writes opacity, blue, green, red."""
    return f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
