"""The zones as one instance meets them: which places they hold, and the shortest ways between the others."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from nestloc.errors import InputError
from nestloc.problem import geometry, limits
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.no_fly.chart import Chart
from nestloc.problem.no_fly.graph import Graph
from nestloc.problem.no_fly.obstacles import Obstacles
from nestloc.problem.no_fly.zones import Shape, Zone, how_to_permit, listed
from nestloc.problem.options import ALTITUDE, ProblemOptions
from nestloc.problem.places import Places

_FIRST_TRY = 1.5
"""Ways are first sought up to this many times the longest straight line. More: fewer attempts, on larger graphs."""


class _Attempt(NamedTuple):
    """A visibility graph for ways up to some length, and the pairs whose way it found."""

    graph: Graph
    spots: Ints
    """The spots that are its places."""
    pairs: Ints
    """Each as `_key` writes it."""


class Airspace:
    """A spot is a position with a point, a site or both on it. Ways are the same in both directions."""

    def __init__(self, places: Places, options: ProblemOptions) -> None:
        points, sites = places.points.coords, places.sites.coords
        assert places.no_fly is not None and points is not None and sites is not None
        self.zones = places.no_fly.areas
        self.altitude = ALTITUDE if options.altitude is None else options.altitude
        self.clearance = options.clearance or 0.0
        self._places = places
        self._spots, spot = np.unique(np.vstack([points, sites]), axis=0, return_inverse=True)
        self._of_point, self._of_site = np.split(spot.ravel(), [len(points)])
        self.chart = Chart(self._spots, places.geographic)
        self._flat = self.chart.flat(self._spots)
        blocking = [(k, shape) for k, zone in enumerate(self.zones) for shape in zone.shapes(self.altitude)]
        self._zone = np.array([k for k, _ in blocking], dtype=np.intp)
        self._shapes = np.array([shape for _, shape in blocking], dtype=object)
        self._attempts: list[_Attempt] = []

        zone, shapes = self._kept_clear(self._spots, 0.0)
        inside = Obstacles(self.chart, shapes).hold(self._flat)
        self.holds_point: Bools = inside[self._of_point]
        self.holds_site: Bools = inside[self._of_site]
        self.points_by_zone = self._by_zone(zone, shapes, points, self.holds_point)
        self.sites_by_zone = self._by_zone(zone, shapes, sites, self.holds_site)

    def refuse_sites_inside(self, must_open: Bools) -> None:
        sites = self._places.sites
        if (inside := must_open & self.holds_site).any():
            j = int(inside.argmax())
            raise InputError(
                f"{sites.where(j)}: this site is {(sites.status or ())[j]}, but {self.why_forbidden(j)} "
                "Otherwise move it, or change its status."
            )

    def why_forbidden(self, site: int | np.signedinteger) -> str:
        zones = [zone for zone, held in self.sites_by_zone.items() if site in held]
        where = f"within {self.clearance:g} m of" if self.clearance else "in"
        return f"lies {where} the no-fly zone {listed(zone.label for zone in zones)}. {how_to_permit(zones)}"

    def measure(self, point: Ints, site: Ints, limit: float = np.inf) -> Floats:
        """The km of the shortest way for each pair outside the zones; infinite if none is within the limit."""
        pairs, back = np.unique(self._key(point, site), return_inverse=True)
        start, end = np.divmod(pairs, len(self._spots))
        km = geometry.distance(self._spots[start], self._spots[end], self.chart.geographic)
        if not len(pairs):
            return km
        reach = min(limit, _FIRST_TRY * km.max())
        obstacles = self._obstacles(np.union1d(start, end), reach)
        left = np.flatnonzero(obstacles.block(self._flat[start], self._flat[end]))
        km[left] = np.inf
        while len(left):
            enclosure = obstacles.enclosure(self._flat)
            left = left[enclosure[start[left]] == enclosure[end[left]]]
            if len(left):
                spots, ends = np.unique([start[left], end[left]], return_inverse=True)
                graph = Graph(obstacles, self._spots[spots], reach)
                km[left] = graph.measure(*ends.reshape(2, -1))
                self._attempts.append(_Attempt(graph, spots, pairs[left[np.isfinite(km[left])]]))
                left = left[np.isinf(km[left])]
            if not len(left) or reach >= min(limit, limits.MAX_DETOUR_KM):
                break
            reach = min(2 * reach, limit, limits.MAX_DETOUR_KM)
            obstacles = self._obstacles(np.union1d(start[left], end[left]), reach)
        return km[back]

    def bends(self, point: Ints, site: Ints) -> list[Floats]:
        """For pairs that were measured: the corners on the way from the site to the point."""
        found = [np.empty((0, 2))] * len(point)
        keys = self._key(point, site)
        for graph, spots, pairs in self._attempts:
            own = np.flatnonzero(np.isin(keys, pairs))
            start, end = np.searchsorted(spots, [self._of_site[site[own]], self._of_point[point[own]]])
            for k, corners in zip(own, graph.bends(start, end), strict=True):
                found[k] = corners
        return found

    def in_the_way(self, point: Ints, site: Ints) -> list[Zone]:
        """The zones that the straight lines meet."""
        ends = self._spots[self._of_point[point]], self._spots[self._of_site[site]]
        zone, shapes = self._kept_clear(np.vstack(ends), geometry.distance(*ends, self.chart.geographic).max())
        lines = shapely.linestrings(np.stack([self.chart.flat(coords) for coords in ends], axis=1))
        flat = shapely.transform(self.chart.in_short_edges(shapes), self.chart.flat)
        return [self.zones[k] for k in np.unique(zone[shapely.STRtree(lines).query(flat, predicate="intersects")[0]])]

    def around(self, km: float) -> Iterator[tuple[Zone, Shape]]:
        """The zones that block within about `km` of a place, each cut to the area around the places."""
        index, shapes = self.chart.near(self._shapes, self._spots, km + self.clearance / 1000)
        for zone, parts in _grouped(self._zone[index], shapes):
            yield self.zones[zone], shapely.union_all(parts)

    def any_within(self, zones: list[Zone], km: float) -> bool:
        """Whether any of these zones, blocking or not, comes within about `km` of a place."""
        shapes = np.array([volume.shape for zone in zones for volume in zone.volumes], dtype=object)
        return len(self.chart.near(shapely.envelope(shapes), self._spots, km)[0]) > 0

    def _key(self, point: Ints, site: Ints) -> Ints:
        a, b = self._of_point[point].astype(np.int64), self._of_site[site].astype(np.int64)
        return np.minimum(a, b) * len(self._spots) + np.maximum(a, b)

    def _obstacles(self, spots: Ints, reach: float) -> Obstacles:
        """The obstacles that a way of `reach` km between two of the spots can meet. It stays within half of that."""
        return Obstacles(self.chart, self._kept_clear(self._spots[spots], 0.51 * reach)[1])

    def _kept_clear(self, coords: Floats, km: float) -> tuple[Ints, Shape]:
        """The shapes within `km` of some positions, clearance included, and the zone of each."""
        index, shapes = self.chart.near(self._shapes, coords, km + 1.1 * self.clearance / 1000)
        return self._zone[index], self.chart.widened(shapes, self._shapes[index], self.clearance / 1000)

    def _by_zone(self, zone: Ints, shapes: Shape, coords: Floats, inside: Bools) -> dict[Zone, Ints]:
        """The rows that each zone holds, the fullest zone first."""
        rows = np.flatnonzero(inside)
        tree = shapely.STRtree(shapely.points(self.chart.unwrapped(coords[rows])))
        tolerance = 2 * self.chart.touch / (geometry.KM_PER_DEGREE if self.chart.geographic else 1)
        shape, held = tree.query(shapes, predicate="dwithin", distance=tolerance)
        groups = [(self.zones[k], np.unique(members)) for k, members in _grouped(zone[shape], rows[held])]
        return dict(sorted(groups, key=lambda group: -len(group[1])))


def _grouped(keys: Ints, values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    order = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[order], return_index=True)
    return zip(distinct.tolist(), np.split(values[order], first)[1:], strict=True)
