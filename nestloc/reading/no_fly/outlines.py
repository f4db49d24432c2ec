"""A zone's geometry as valid areas in the coordinates of the places."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from nestloc.messages import named
from nestloc.problem.arrays import Floats
from nestloc.problem.no_fly.zones import Shape, Volume
from nestloc.reading.no_fly.fields import FOOT, Fields
from nestloc.reading.no_fly.sources import GLOBE, PLANE, RawZone
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.positions import Positions
from nestloc.reading.values import systems
from nestloc.reading.values.systems import SHIFTED, WEB_MERCATOR, WGS84

CIRCLE_SIDES = 96
"""The polygon round a circle juts out by 0.05% of the radius. More: closer, and more corners to search."""
_LARGEST_RADIUS_M = 2e6
_GRID_STEP_KM, _MOST_STEPS = 0.5, 10_000
"""An edge that is straight on a map grid is turned into degrees in pieces of this length, or of this number."""


class Outline:
    """Reads one zone. A fault is a ValueError with the cause."""

    def __init__(self, context: Context, points: Positions, record: RawZone, fields: Fields) -> None:
        self._context, self._points, self._system, self._fields = context, points, record.system, fields
        self.remarks: set[str] = set()
        """What was done to it that the user should know."""
        try:
            self.volumes = tuple(self._volumes(record.geometry, fields.floor()))
        except (KeyError, TypeError, IndexError, AttributeError, RecursionError, OverflowError):
            raise ValueError("its geometry is incomplete or malformed") from None
        except shapely.errors.ShapelyError as error:
            raise ValueError(f"its geometry is malformed ({str(error).strip()})") from None

    def _volumes(self, geometry: Any, floor: float) -> Iterator[Volume]:
        if not geometry:
            raise ValueError("it has no geometry")
        if isinstance(geometry, list):
            for volume in geometry:
                yield from self._volumes(volume, floor)
        elif "horizontalProjection" in geometry:
            limits, shape = Fields(geometry), geometry["horizontalProjection"]
            if shape["type"] == "Circle" and limits.unit == FOOT:
                self.remarks.add("have a circle whose radius is read in feet, like their heights")
                shape = {**shape, "radius": float(shape["radius"]) * FOOT}
            yield from self._volumes(shape, limits.floor())
        else:
            floor = Fields(geometry["layer"]).floor(default_unit=1.0) if geometry.get("layer") else floor
            if geometry["type"] == "GeometryCollection":
                yield from self._volumes(list(geometry["geometries"]), floor)
            else:
                yield from (Volume(shape, floor) for shape in self._areas(geometry))

    def _areas(self, geometry: Mapping[str, Any]) -> Iterator[Shape]:
        kind = geometry["type"]
        parts = geometry["center" if kind == "Circle" else "coordinates"]
        if not len(parts):
            raise ValueError("its geometry is empty")
        for part in parts if kind.startswith("Multi") else [parts]:
            if kind.endswith("Polygon"):
                yield self._polygon(part)
            elif kind.endswith(("Point", "Circle")):
                extent = geometry if kind == "Circle" else geometry.get("extent")
                if (metres := extent["radius"] if extent else self._fields.radius()) is not None:
                    yield self._circle(part, float(metres))
            elif not kind.endswith(("LineString", "LinearRing")):
                raise ValueError(f"its geometry is of the unknown type {kind!r}")
            elif len(part) > 3 and part[0] == part[-1]:
                self.remarks.add("are closed lines, and are taken as the areas inside")
                yield self._polygon([part])
            else:
                self.remarks.add("have lines that enclose no area, and these block nothing")

    def _polygon(self, rings: Any) -> Shape:
        shell, *holes = map(_positions, rings)
        if min(map(len, [shell, *holes])) < 3:
            raise ValueError("a ring of it has fewer than three corners")
        shape = self._placed(
            shapely.polygons(shapely.linearrings(shell), list(map(shapely.linearrings, holes)) or None)
        )
        if self._points.geographic and _crosses_date_line(shape):
            shape = shapely.transform(shape, lambda coords: np.column_stack([coords[:, 0] % 360, coords[:, 1]]))
        if not shape.is_valid:
            self.remarks.add("have an invalid ring, such as one that crosses itself, and are repaired")
            shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        if not shape.area > 0:
            raise ValueError("its ring encloses no area")
        return shape

    def _circle(self, centre: Any, metres: float) -> Shape:
        """A polygon that contains the circle."""
        if not 0 < metres <= _LARGEST_RADIUS_M:
            raise ValueError(f"its radius of {metres:g} m is not between 0 and {_LARGEST_RADIUS_M / 1000:,.0f} km")
        (middle,) = shapely.get_coordinates(self._placed(shapely.points(_positions([centre])[0])))
        angles = np.arange(CIRCLE_SIDES) * 2 * np.pi / CIRCLE_SIDES
        km = metres / 1000 / np.cos(np.pi / CIRCLE_SIDES)
        if not self._points.geographic:
            return shapely.polygons(middle + km * np.column_stack([np.sin(angles), np.cos(angles)]))
        # Sides that are straight in degrees cut slightly into the circle, so it is widened.
        km *= 1 + km / 6000 * abs(np.tan(np.radians(middle[1]))) * 2 * (np.pi / CIRCLE_SIDES) ** 2
        if not (shape := shapely.polygons(systems.around(middle, np.degrees(angles), km))).is_valid:
            raise ValueError("its circle goes round a pole")
        return shape

    def _placed(self, shape: Shape) -> Shape:
        """From the file's coordinates to those of the points."""
        context, points, system = self._context, self._points, self._system
        if not points.geographic:
            if system is None:
                scale = context.km_per_unit(points.unit if isinstance(points.unit, float) else None)
            elif system == PLANE or (system == points.system and systems.is_projected(system)):
                scale = 1.0 if system == PLANE else systems.km_per_unit(system)
            else:
                name = system if system == GLOBE else systems.label(system)
                raise ValueError(f"it is in {name}, but the points lie on a plane with no system")
            return shape if scale == 1 else shapely.transform(shape, lambda coords: coords * scale)
        if system == PLANE:
            raise ValueError("it has x and y on a plane, but the points have lon and lat")
        if system is None and not _in_degrees(shape):
            system = context.system(context.crs) if context.crs and context.crs not in SHIFTED else context.grid
        if system is not None and system not in (WGS84, GLOBE):
            shape = _in_wgs84(shape, system)
        if context.crs in SHIFTED and system in (None, WGS84, WEB_MERCATOR):  # As Chinese maps label their layers.
            shape = _in_wgs84(shape, context.system(str(context.crs)))
        if not _in_degrees(shape):
            remedy = f"if they are on a grid, give {named('crs')}"
            raise ValueError(f"its coordinates are no longitudes and latitudes; {remedy}")
        return shape


def _in_wgs84(shape: Shape, system: str) -> Shape:
    if systems.is_projected(system):
        shape = shapely.segmentize(shape, max(_GRID_STEP_KM / systems.km_per_unit(system), shape.length / _MOST_STEPS))
    return shapely.transform(shape, lambda coords: systems.to_wgs84(coords, system))


def _positions(ring: Any) -> Floats:
    try:
        coords = np.array(ring if max(map(len, ring), default=0) == 2 else [corner[:2] for corner in ring], np.float64)
    except ValueError:
        coords = np.array([np.nan])
    if coords.ndim != 2 or coords.shape[1] != 2 or not (abs(coords) < 1e12).all():
        raise ValueError("its coordinates are not all pairs of numbers")
    return coords


def _in_degrees(shape: Shape) -> bool:
    """A mask may go a little over the edge of the world."""
    west, south, east, north = shape.bounds
    return west >= -360 and east <= 360 and south >= -90.001 and north <= 90.001


def _crosses_date_line(shape: Shape) -> bool:
    """Whether it jumps from 179 to -179, as against spanning the world."""
    west, south, east, north = shape.bounds
    if east - west <= 180 or north - south > 60 or (west <= -180 and east >= 180):
        return False
    return bool((abs(shapely.get_coordinates(shape)[:, 0]) > 150).all())
