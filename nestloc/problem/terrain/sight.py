"""The terrain as one instance meets it: which antennas see the drones over which points."""

from typing import NamedTuple

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.problem import geometry, limits
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.options import ALTITUDE, MAST, ProblemOptions
from nestloc.problem.places import Places, Sites
from nestloc.problem.pricing import per_site
from nestloc.problem.reach import Reach
from nestloc.problem.terrain.ground import extent
from nestloc.problem.terrain.walk import CLEAR, HIDDEN, UNKNOWN, walk

RADIO_EARTH_RADIUS_KM = 4 / 3 * geometry.EARTH_RADIUS_KM
"""The air bends radio waves towards the ground, as if they ran straight over a larger earth."""
CAVEAT = (
    "Only the straight line from the antenna to the drone over the point is tested. "
    "Signal strength, the Fresnel zone and the way there are not modelled."
)
_LINES_PER_BATCH = 100_000
"""More: fewer calls, but more memory, and a longer wait for Ctrl-C."""
_BLOCKS = 128
"""Along each side of the grid. Their numbers fit 16 bits, which sort in linear time."""


class Profile(NamedTuple):
    """Each array has a row for each pair, and runs from the nest to the point. Heights are in metres."""

    km: Floats
    ground: Floats
    """With the earth's bulge added, so that the line of sight is straight."""
    line: Floats


class Sight:
    """The methods take pairs, as the positions of their points and of their nests in the instance."""

    hidden: Reach
    """The pairs that only the ground keeps out of reach. `without_hidden` finds them."""

    def __init__(self, places: Places, nests: Sites, site_of: Ints, options: ProblemOptions) -> None:
        assert places.terrain is not None and places.points.coords is not None and nests.coords is not None
        self.terrain = terrain = places.terrain
        self.altitude = ALTITUDE if options.altitude is None else options.altitude
        self.mast = per_site(nests, options, "mast", MAST)
        """By nest."""
        self._places, self._nests, self._site_of = places, nests, site_of
        self._point_coords, self._nest_coords = places.points.coords, nests.coords
        self._drones = self._above(terrain.points, self.altitude)
        self._antennas = self._above(terrain.sites[site_of], self.mast)

    def without_hidden(self, reach: Reach) -> Reach:
        """The pairs whose line of sight is clear. Neighbours that share an antenna share one walk."""
        point, nest = reach.point, reach.site
        antenna = np.unique(np.column_stack([self._site_of, self.mast]), axis=0, return_inverse=True)[1].ravel()
        is_new = np.ones(len(reach), dtype=bool)
        is_new[1:] = (np.diff(point) != 0) | (np.diff(antenna[nest]) != 0)
        verdicts = self._verdicts(point[is_new], nest[is_new])[is_new.cumsum() - 1]
        if (unknown := verdicts == UNKNOWN).any():
            raise self._gap_in_the_files(point[unknown], nest[unknown])
        self.hidden = reach.only(verdicts == HIDDEN)
        return reach.only(verdicts == CLEAR)

    def mast_needed(self, point: Ints, nest: Ints) -> Floats:
        """For hidden pairs: the least mast that clears the ground, in whole metres. Infinite if none is allowed."""
        short, enough = np.floor(self.mast[nest]), np.full(len(nest), limits.MAX_MAST + 1.0)
        while len(left := np.flatnonzero(enough - short > 1)):
            middle = (short[left] + enough[left]) // 2
            is_clear = self._verdicts(point[left], nest[left], middle - self.mast[nest[left]]) == CLEAR
            enough[left[is_clear]], short[left[~is_clear]] = middle[is_clear], middle[~is_clear]
        return np.where(enough > limits.MAX_MAST, np.inf, enough)

    def sees_over(self, nest: int, cells: Floats, km: Floats) -> Bools:
        """Whether a nest would see a drone over each of these (column, row), which are so many km from it."""
        drones = self._above(cells, self.altitude)
        last = np.array(self.terrain.heights.shape[::-1]) - 1
        seen = np.isfinite(drones[:, 2]) & ((cells > 0.5) & (cells < last - 0.5)).all(axis=1)
        antenna = np.tile(self._antennas[nest], (seen.sum(), 1))
        seen[seen] = walk(self.terrain.heights, antenna, drones[seen], _curve(km[seen])) == CLEAR
        return seen

    def profile(self, point: Ints, nest: Ints, samples: int) -> Profile:
        """The ground and the line of sight at even steps. It does not use the walk, and so can check it."""
        t = np.linspace(0, 1, samples)
        start, end, km = self._antennas[nest][:, None], self._drones[point][:, None], self.km(point, nest)[:, None]
        line = start + t[:, None] * (end - start)
        return Profile(km * t, self.terrain.height_at(line[..., :2]) + _curve(km) * t * (1 - t), line[..., 2])

    def cells_between(self, point: Ints, nest: Ints) -> int:
        """How many cells the longest of these lines passes."""
        return int(abs(self._antennas[nest, :2] - self._drones[point, :2]).sum(axis=1).max(initial=0)) + 1

    def _above(self, cells: Floats, metres: Floats | float) -> Floats:
        return np.column_stack([cells, self.terrain.height_at(cells) + metres])

    def km(self, point: Ints, nest: Ints) -> Floats:
        """The radio goes straight, whatever way the drone takes."""
        return geometry.distance(self._point_coords[point], self._nest_coords[nest], self._places.geographic)

    def _verdicts(self, point: Ints, nest: Ints, raised_by: Floats | None = None) -> Ints:
        verdicts = np.empty(len(point), dtype=np.int8)
        # Lines to the points of one block cross the same ground, which then stays in the processor's cache.
        column, row = (self._drones[:, :2] * _BLOCKS // self.terrain.heights.shape[::-1]).astype(np.uint16).T
        order = np.argsort((row * _BLOCKS + column)[point], kind="stable")
        for first in range(0, len(point), _LINES_PER_BATCH):
            batch = order[first : first + _LINES_PER_BATCH]
            antennas, drones = self._antennas[nest[batch]], self._drones[point[batch]]
            if raised_by is not None:
                antennas[:, 2] += raised_by[batch]
            verdicts[batch] = walk(self.terrain.heights, antennas, drones, _curve(self.km(point[batch], nest[batch])))
        return verdicts

    def _gap_in_the_files(self, point: Ints, nest: Ints) -> InputError:
        ends = np.vstack([self._point_coords[point], self._nest_coords[nest]])
        return InputError(
            f"{self._places.points.where(point[0])}: the line of sight from {self._nests.ids[nest[0]]} crosses ground "
            f"that no raster covers. Heights are missing within {extent(ends, self._places.geographic)}. "
            f"Add the tiles for it with {named('terrain')}."
        )


def _curve(km: Floats) -> Floats:
    """Between two places d apart, the earth bulges by d² t (1 - t) / 2R. This is the factor, in metres."""
    return 1000 * km**2 / (2 * RADIO_EARTH_RADIUS_KM)
