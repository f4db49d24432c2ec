"""Zones merged into obstacles: what they hold, which lines they block, and the corners that a way can turn at."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.no_fly.chart import Chart
from nestloc.problem.no_fly.zones import Shape

_LINES_PER_BATCH = 100_000


class Corners(NamedTuple):
    coords: Floats
    flat: Floats
    """On the chart's plane, like the next two."""
    back: Floats
    """The step to the corner before; 0 where a way may turn in any direction."""
    on: Floats
    """The step to the corner after."""


class Obstacles:
    """The methods take positions on the chart's plane."""

    def __init__(self, chart: Chart, shapes: Shape) -> None:
        self.chart = chart
        self._merged = chart.in_short_edges(shapely.get_parts(shapely.union_all(shapes)))
        # Growing first closes the gaps that rounding leaves between neighbours. Shrinking lets a way touch an edge.
        sealed = shapely.buffer(shapely.transform(self._merged, chart.flat), chart.touch, join_style="mitre")
        cores = shapely.buffer(shapely.get_parts(shapely.union_all(sealed)), -2 * chart.touch, join_style="mitre")
        self._cores = shapely.get_parts(cores[~shapely.is_empty(cores)])
        self._walls = shapely.multilinestrings(shapely.get_rings(self._cores)) if len(self._cores) else None

    def hold(self, flat: Floats) -> Bools:
        """Which positions lie inside."""
        inside = np.zeros(len(flat), dtype=bool)
        inside[shapely.STRtree(shapely.points(flat)).query(self._cores, predicate="intersects")[1]] = True
        return inside

    def block(self, starts: Floats, ends: Floats) -> Bools:
        """Which straight lines pass through an obstacle. They must start outside."""
        shapely.prepare(self._walls)
        blocked = np.zeros(len(starts), dtype=bool)
        for first in range(0, len(starts), _LINES_PER_BATCH):
            some = slice(first, first + _LINES_PER_BATCH)
            lines = shapely.linestrings(np.stack([starts[some], ends[some]], axis=1))
            blocked[some] = shapely.intersects(self._walls, lines)
        return blocked

    def enclosure(self, flat: Floats) -> Ints:
        """The smallest hole that each position lies in; -1 for none. No way joins two that differ."""
        rings, of = shapely.get_rings(self._cores, return_index=True)
        holes = shapely.polygons(rings[np.diff(of, prepend=-1) == 0])
        holes = holes[np.argsort(-shapely.area(holes))]
        hole, position = shapely.STRtree(shapely.points(flat)).query(holes, predicate="intersects")
        smallest = np.full(len(flat), -1)
        np.maximum.at(smallest, position, hole)
        return smallest

    @cached_property
    def corners(self) -> Corners:
        """A shortest way is a taut string: it turns only at corners that jut out, or where two rings meet."""
        rings = shapely.get_rings(shapely.orient_polygons(shapely.remove_repeated_points(self._merged)))
        coords, ring = shapely.get_coordinates(rings, return_index=True)
        starts, closes = np.diff(ring, prepend=-1) > 0, np.diff(ring, append=len(rings)) > 0
        before = np.arange(len(ring)) - 1
        before[starts] = np.flatnonzero(closes) - 1  # A ring's last position repeats its first.
        flat, own = self.chart.flat(coords), np.flatnonzero(~closes)
        back, on = flat[before[own]] - flat[own], flat[own + 1] - flat[own]
        touched = shapely.STRtree(shapely.points(coords[own])).query(rings, predicate="intersects")[1]
        is_shared = np.bincount(touched, minlength=len(own)) > 1
        keep = ((cross(on, back) > 0) | is_shared) & ~self.hold(flat[own])
        back[is_shared] = 0
        return Corners(coords[own][keep], flat[own][keep], back[keep], on[keep])


def cross(a: Floats, b: Floats) -> Floats:
    """Positive where b points to the left of a."""
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
