"""plan.geojson: nests, points, depots and assignments in WGS-84, as RFC 7946 asks."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.files import write_json
from nestloc.output.facts import Facts
from nestloc.problem.arrays import Floats
from nestloc.problem.geometry import unwrapped
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST

Feature = dict[str, Any]
Position = list[float]


def on_the_globe(instance: Instance) -> bool:
    """Whether the points and the sites have longitudes and latitudes."""
    return instance.places.geographic and instance.places.has_coordinates


def write_geojson(facts: Facts, path: Path) -> None:
    write_json(path, {"type": "FeatureCollection", "features": list(_features(facts))})


def _features(facts: Facts) -> Iterator[Feature]:
    """Zones and lines come first, so that a viewer draws the places on top of them."""
    points, sites, depots = facts.instance.points, facts.instance.sites, facts.instance.places.depots
    at_point, at_site = _positions(points.coords), _positions(sites.coords)
    for zone in facts.zones:
        yield _feature("no_fly_zone", _polygons(zone.polygons()), zone.record())
    yield from _lines_and_areas(facts)
    for i, level in np.argwhere(facts.plan.chains != NO_NEST).tolist():
        bends = unwrapped(facts.ways[i, level][-2:0:-1], 0).round(9).tolist() if facts.instance.airspace else []
        yield _feature(
            "assignment", _line([at_point[i], *bends, at_site[facts.plan.chains[i, level]]]), facts.link(i, level)
        )
    for position, point in zip(at_point, facts.points.records(), strict=True):
        yield _feature("point", _point(position), point)
    for nest in facts.nests.records():
        yield _feature("nest", _point(at_site[sites.index[nest["id"]]]), nest)
    if depots is not None:
        for k, position in enumerate(_positions(depots.coords)):
            yield _feature("depot", _point(position), {"id": depots.ids[k], "name": depots.label(k)})


def _lines_and_areas(facts: Facts) -> Iterator[Feature]:
    features = facts.instance.places.features
    if features is None or facts.features is None:
        return
    from nestloc.output.features import on_map_files

    for (lines, polygons), record in zip(map(on_map_files, features.shapes), facts.features.records(), strict=True):
        if polygons:
            yield _feature("area", _polygons(polygons), dict(record))
        if lines:
            yield _feature("line", _line(*map(_positions, lines)), record)


def _polygons(polygons: list[list[Floats]]) -> dict[str, Any]:
    return {"type": "MultiPolygon", "coordinates": [[ring.round(9).tolist() for ring in rings] for rings in polygons]}


def _positions(coords: Floats | None) -> list[Position]:
    return [] if coords is None else coords.round(7).tolist()


def _feature(kind: str, geometry: dict[str, Any], properties: dict[str, Any]) -> Feature:
    if "kind" in properties:  # A column of the user's own.
        properties["input_kind"] = properties.pop("kind")
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind, **properties}}


def _point(position: Position) -> dict[str, Any]:
    return {"type": "Point", "coordinates": position}


def _line(*ways: list[Position]) -> dict[str, Any]:
    parts = [part for way in ways for part in _cut_at_the_date_line(way)]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_the_date_line(way: list[Position]) -> list[list[Position]]:
    """A line that crosses the date line is cut there, or viewers would draw it round the world."""
    parts = [[way[0]]]
    for start, end in pairwise(way):
        if abs(start[0] - end[0]) > 180:
            edge = 180.0 if start[0] > 0 else -180.0
            before, after = abs(edge - start[0]), abs(edge + end[0])
            latitude = start[1] + (end[1] - start[1]) * before / ((before + after) or 1)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(end)
    return parts
