"""The visibility graph: the straight legs that a shortest way can be made of, and the search along them.

See de Berg, Cheong, van Kreveld and Overmars, Computational Geometry, chapter 15. Only legs that are tangent to
the obstacles are kept, and only those within a given reach, so the work grows with the area and not its square.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.problem import geometry, limits
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.no_fly.obstacles import Corners, Obstacles, cross

_BATCH = 64
"""Neighbours that are handled together. More: fewer calls, but each covers more of the map."""


class _ShortestWays(NamedTuple):
    """The shortest ways from one batch of places, over the part of the graph that is around them."""

    pairs: Ints
    nodes: Ints
    row: Ints
    """By pair: its row of `km` and `previous`."""
    column: Ints
    km: Floats
    previous: Ints


class Graph:
    """Finds every way of at most `reach` km between the places.

    Its nodes are the corners, then each place as a start, then each as an end. So no way leads through a place.
    """

    def __init__(self, obstacles: Obstacles, places: Floats, reach: float) -> None:
        self._obstacles, self._geographic, self._reach = obstacles, obstacles.chart.geographic, reach
        self._places = cKDTree(geometry.in_space(places, self._geographic))
        space = geometry.in_space(obstacles.corners.coords, self._geographic)
        is_near = self._places.query(space)[0] <= reach / 2  # A corner on a way is this near to one of its ends.
        self._corners = Corners(*(column[is_near] for column in obstacles.corners))
        self._tree = cKDTree(space[is_near])
        self._refuse_too_many()

        corners, count = self._corners, len(self._corners.coords)
        first, second, between = self._legs(self._tree, corners.coords)
        place, corner, out = self._legs(self._places, places)
        tails = np.concatenate([first, second, count + place, corner])
        heads = np.concatenate([second, first, corner, count + len(places) + place])
        km = np.maximum(np.concatenate([between, between, out, out]), 1e-300)  # SciPy takes 0 for no edge.
        self._legs_km = csr_array((km, (tails, heads)), shape=(count + 2 * len(places),) * 2)

    def measure(self, start: Ints, end: Ints) -> Floats:
        """The km of the shortest way that turns at a corner; infinite if there is none within reach."""
        km = np.full(len(start), np.inf)
        for search in self._searches(start, end):
            km[search.pairs] = search.km[search.row, search.column]
        return km

    def bends(self, start: Ints, end: Ints) -> list[Floats]:
        """The corners of those ways, in order."""
        found = [np.empty((0, 2))] * len(start)
        for search in self._searches(start, end):
            for pair, row, node in zip(search.pairs, search.row, search.column, strict=True):
                backwards = []
                while (node := search.previous[row, node]) >= 0:
                    backwards.append(node)
                found[pair] = self._corners.coords[search.nodes[backwards[-2::-1]]]
        return found

    def _legs(self, origins: Any, coords: Floats) -> tuple[Ints, Ints, Floats]:
        """The free legs from places or corners to the corners that they graze."""
        corners, flat = self._corners, self._obstacles.chart.flat(coords)
        found = [(np.empty(0, np.intp), np.empty(0, np.intp))]
        for batch in _batches(origins.indices):
            near = cKDTree(origins.data[batch]).sparse_distance_matrix(self._tree, self._reach, output_type="ndarray")
            tail, head = batch[near["i"]], near["j"]
            if origins is self._tree:
                tail, head = tail[tail < head], head[tail < head]
                keep = self._grazes(tail, corners.flat[head])
                tail, head = tail[keep], head[keep]
            keep = self._grazes(head, flat[tail])
            tail, head = tail[keep], head[keep]
            keep = ~self._obstacles.block(flat[tail], corners.flat[head])
            found.append((tail[keep], head[keep]))
        tail, head = (np.concatenate(column) for column in zip(*found, strict=True))
        return tail, head, geometry.distance(coords[tail], corners.coords[head], self._geographic)

    def _grazes(self, corner: Ints, origin: Floats) -> Bools:
        """Whether the line from an origin to a corner leaves both of that corner's edges on one side."""
        corners = self._corners
        line = origin - corners.flat[corner]
        back, on = corners.back[corner], corners.on[corner]
        sides = cross(line, back), cross(line, on)
        # An origin that touches an edge may lie just inside it.
        slack = 2 * self._obstacles.chart.touch
        along_back, along_on = (
            side**2 <= slack**2 * np.einsum("ij,ij->i", edge, edge)
            for side, edge in zip(sides, (back, on), strict=True)
        )
        return (sides[0] * sides[1] >= 0) | along_back | along_on

    def _searches(self, start: Ints, end: Ints) -> Iterator[_ShortestWays]:
        corners, places = self._tree.n, self._places.n
        by_start = np.argsort(start, kind="stable")
        first = np.searchsorted(start[by_start], np.arange(places + 1))
        in_turn = self._places.indices
        for batch in _batches(in_turn[np.diff(first)[in_turn] > 0]):
            batch = np.sort(batch)
            pairs = np.concatenate([by_start[first[k] : first[k + 1]] for k in batch])
            middle = self._places.data[batch].mean(axis=0)
            spread = np.linalg.norm(self._places.data[batch] - middle, axis=1).max()
            near = np.array(self._tree.query_ball_point(middle, spread + self._reach, return_sorted=True), np.intp)
            ends = corners + places + end[pairs]
            nodes = np.concatenate([near, corners + batch, np.unique(ends)])
            sources = len(near) + np.arange(len(batch))
            part = self._legs_km[nodes][:, nodes]
            km, previous = dijkstra(part, indices=sources, limit=self._reach, return_predecessors=True)
            row, column = np.searchsorted(batch, start[pairs]), np.searchsorted(nodes, ends)
            yield _ShortestWays(pairs, nodes, row, column, km, previous)

    def _refuse_too_many(self) -> None:
        """Judged on a sample, so that the refusal is quick."""
        origins = np.vstack([self._tree.data, self._places.data])
        step = len(origins) // 500 + 1
        pairs = step * self._tree.query_ball_point(origins[::step], self._reach, return_length=True).sum()
        if pairs > limits.MAX_LEGS:
            raise InputError(
                f"{named('no_fly')}: the {self._tree.n:,} corners near the points give about {pairs:,} lines of up to "
                f"{self._reach:.3g} km to try; the limit is {limits.MAX_LEGS:,}. Use a smaller {named('radius')}, or "
                "simplify the zones' outlines."
            )


def _batches(order: Ints) -> list[Ints]:
    return [order[first : first + _BATCH] for first in range(0, len(order), _BATCH)]
