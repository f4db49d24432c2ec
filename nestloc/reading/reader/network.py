"""Distances as shortest paths on a graph whose nodes carry the ids of the points, sites and depots."""

import math
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import given
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.places import Distances, Sites, Table
from nestloc.problem.reach import refuse_too_many
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.identity import respelt
from nestloc.reading.reader.table import OpenTable
from nestloc.reading.tables.cells import shown

_SMALL_GRAPH = 1000
"""Up to this many nodes, all paths are found at once."""
_SMALL_SEARCH = 2_000_000
"""Up to this many sites times edges, paths are followed to their end, so any radius can be tried later."""


class Network:
    """A drone flies from its site to the point, and a crew from its depot. That matters on one-way edges."""

    def __init__(self, context: Context, ids: set[str]) -> None:
        """`ids` are those of the places. They say whether a node is called 1 or 1.0."""
        import networkx as nx

        self.table = table = OpenTable(context, context.options.network, "network")
        ends = []
        for field in map(table.require, ("from", "to")):
            texts = table.texts(field)
            nodes = {text: _node(text, ids) for text in set(texts)}
            ends.append([nodes[text] for text in texts])
            quantities.refuse(table, field, np.array([not id_ for id_ in ends[-1]]), "is empty. It needs a node's id")
        length = table.require("length")
        self.unit_is_named = length.unit is not None
        km = quantities.lengths(table, length, required=True).tolist()

        self._graph = graph = nx.DiGraph()
        for start, end, way, one_way in zip(ends[0], ends[1], km, self._one_way(), strict=True):
            graph.add_nodes_from((start, end))
            for edge in [(start, end)] if one_way else [(start, end), (end, start)]:
                if way < graph.get_edge_data(*edge, {"weight": math.inf})["weight"]:  # Of two edges, the shorter.
                    graph.add_edge(*edge, weight=way)
        table.close(carry=False)

    def distances(self, points: Table, sites: Sites, widest: float) -> Distances:
        """`widest` is the largest radius of a nest."""
        import networkx as nx

        graph = self._graph
        self._require_nodes(points)
        self._require_nodes(sites)
        if len(graph) <= _SMALL_GRAPH:
            node = {id_: k for k, id_ in enumerate(graph)}
            paths = nx.floyd_warshall_numpy(graph)
            matrix = paths[np.ix_([node[id_] for id_ in sites.ids], [node[id_] for id_ in points.ids])].T
            point, site = np.nonzero(np.isfinite(matrix))
            return Distances(point, site, matrix[point, site])
        return self._search(points, sites, math.inf if len(sites) * graph.size() <= _SMALL_SEARCH else widest)

    def depot_distances(self, points: Table, depots: Table) -> Floats | None:
        """From the nearest depot to each point. None if the depots are not on the network."""
        import networkx as nx

        if depots.coords is not None and not any(id_ in self._graph for id_ in depots.ids):
            return None
        self._require_nodes(depots)
        reached = nx.multi_source_dijkstra_path_length(self._graph, set(depots.ids))
        return np.array([reached.get(id_, np.inf) for id_ in points.ids], dtype=np.float64)

    def _search(self, points: Table, sites: Sites, limit: float) -> Distances:
        """Dijkstra from each site, as far as the limit."""
        import networkx as nx

        if math.isinf(limit):
            parts = nx.strongly_connected_components(self._graph)
            joined = sum(len(part & points.index.keys()) * len(part & sites.index.keys()) for part in parts)
            refuse_too_many(joined, self.table.source)
        found: list[Any] = []
        pairs, in_reach = 0, np.zeros(len(points), dtype=bool)
        usable = [j for j in range(len(sites)) if not sites.status or sites.status[j] != "forbidden"]
        for j in usable:
            reached = nx.single_source_dijkstra_path_length(self._graph, sites.ids[j], cutoff=limit * (1 + 1e-8))
            ids = [id_ for id_ in reached if id_ in points.index]
            point = np.array([points.index[id_] for id_ in ids], dtype=np.int32)
            found.append((point, np.full(len(ids), j, dtype=np.int32), np.array([reached[id_] for id_ in ids], float)))
            in_reach[point] = True
            refuse_too_many(pairs := pairs + len(ids), self.table.source)
        found.append(self._nearest_beyond(points, sites, usable, ~in_reach))
        point, site, km = (np.concatenate(column) for column in zip(*found, strict=True))
        return Distances(point, site, km, complete_to=limit)

    def _nearest_beyond(self, points: Table, sites: Table, usable: list[int], stranded: Bools) -> tuple[Any, ...]:
        """The nearest site of each point that none reaches, so that a message can name the radius needed."""
        import networkx as nx

        pairs = []
        if stranded.any() and usable:
            km, paths = nx.multi_source_dijkstra(self._graph, [sites.ids[j] for j in usable])
            ids = (points.ids[i] for i in np.flatnonzero(stranded))
            pairs = [(points.index[id_], sites.index[paths[id_][0]], km[id_]) for id_ in ids if id_ in km]
        point, site, far = np.array(pairs, dtype=np.float64).reshape(-1, 3).T
        return point.astype(np.int32), site.astype(np.int32), far

    def _one_way(self) -> list[bool]:
        if (field := self.table.field("oneway")) is None:
            return [False] * len(self.table)
        return quantities.yes_or_no(self.table, field).tolist()

    def _require_nodes(self, places: Table) -> None:
        for k, id_ in enumerate(places.ids):
            if id_ not in self._graph:
                raise InputError(
                    f"{places.where(k)}: the id {shown(id_)} is no node of {self.table.source}, whose nodes "
                    f"look like {shown(next(iter(self._graph)))}. Add an edge to it, or name the right ids "
                    f"with {given(column='id=HEADER')}."
                )


def _node(text: str, ids: set[str]) -> str:
    spellings = (text, respelt(text))
    return next((spelling for spelling in spellings if spelling in ids), min(spellings, key=len))
