"""The rows that edits add to the tables of points, sites and depots."""

import dataclasses
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from nestloc.messages import embedded
from nestloc.problem import geometry
from nestloc.problem.arrays import Floats
from nestloc.problem.places import NO_ROW, CutFeatures, Points, Sites, Table
from nestloc.reading.edits import COSTS, DEGREES, Edits, Position
from nestloc.reading.tables.cells import Cells
from nestloc.reading.tables.frames import from_columns

T = TypeVar("T", bound=Table)


def points_as_table(edits: Edits) -> Cells:
    """The new points as a table of their own. Its headers name the system, so no option can shift them."""
    east, north = ("lon_wgs84", "lat_wgs84") if edits.coordinates == DEGREES else ("x_km", "y_km")
    coords = _coords(edits, edits.points)
    columns = {
        "id": list(edits.points),
        "name": [edits.names.get(id_, "") for id_ in edits.points],
        east: coords[:, 0],
        north: coords[:, 1],
        "visits_per_year": edits.visits_per_year(),
    }
    return replace(from_columns(edits.source, "edits", list(columns), list(columns.values())), row_word="point")


def with_points(edits: Edits, points: Points) -> Points:
    """A new point has no category, and takes the options in place of the other columns."""
    more = _extended(edits, points, edits.points, "point")
    return replace(
        more,
        visits_per_year=np.append(points.visits_per_year, edits.visits_per_year()),
        categories=points.categories and (*points.categories, *[""] * len(edits.points)),
    )


def with_features(edits: Edits, features: CutFeatures) -> CutFeatures:
    """Among lines and areas, a new point is a feature of one piece."""
    count = len(edits.points)
    return replace(
        features,
        **_labels(edits, features, edits.points, "point"),
        shapes=(*features.shapes, *[None] * count),
        length_km=np.append(features.length_km, np.zeros(count)),
        area_km2=np.append(features.area_km2, np.zeros(count)),
        of_point=np.append(features.of_point, len(features) + np.arange(count)),
    )


def with_sites(edits: Edits, sites: Sites, new: Mapping[str, Position]) -> Sites:
    """A new site takes the options in place of columns, and the failure group of the site nearest to it."""
    if not new:
        return sites
    more = _extended(edits, sites, new, "site")
    if sites.zones is not None and sites.coords is not None and more.coords is not None:
        nearest, _ = geometry.nearest(more.coords[len(sites) :], sites.coords, edits.coordinates == DEGREES)
        more = replace(more, zones=(*sites.zones, *(sites.zones[j] for j in nearest)))
    more = replace(more, types=sites.types and (*sites.types, *[()] * len(new)))
    return replace(more, status=sites.status and (*sites.status, *["candidate"] * len(new)))


def with_costs(edits: Edits, sites: Sites) -> Sites:
    """Each cost goes into the column of its name, as if the table had it."""
    columns: dict[str, Any] = {}
    for id_, costs in edits.costs.items():
        if id_ not in sites.index:
            raise edits.error(f"it gives a cost to {id_!r}, which is no site of {sites.source}. Remove that.")
        for name in COSTS:
            if name in costs:
                own = getattr(sites, name)
                column = columns.setdefault(name, np.full(len(sites), np.nan) if own is None else own.copy())
                column[sites.index[id_]] = costs[name]
    return replace(sites, **columns)


def with_statuses(edits: Edits, sites: Sites) -> Sites:
    if not edits.status:
        return sites
    for id_ in edits.status:
        if id_ not in sites.index:
            raise edits.error(f"it gives a status to {id_!r}, which is no site of {sites.source}. Remove that.")
    before = sites.status or ["candidate"] * len(sites)
    return replace(sites, status=tuple(map(edits.status.get, sites.ids, before)))


def with_depots(edits: Edits, depots: Table | None) -> Table:
    if depots is None:
        depots = Table(ids=(), coords=np.empty((0, 2)), source=edits.source, row_word="depot")
    return _extended(edits, depots, edits.depots, "depot")


def _extended(edits: Edits, table: T, new: Mapping[str, Position], noun: str) -> T:
    """The table with a row for each new place. It is empty but for the id, the name and the position."""
    labels = _labels(edits, table, new, noun)
    if table.coords is None:
        raise edits.error(f"a new {noun} needs coordinates for those of {table.source} too. Remove it.")
    columns: dict[str, Any] = {
        entry.name: np.append(column, [np.nan] * len(new))
        for entry in dataclasses.fields(table)
        if isinstance(column := getattr(table, entry.name), np.ndarray) and entry.name not in ("coords", "rows")
    }
    return replace(
        table,
        coords=np.vstack([table.coords, _coords(edits, new)]),
        rows=np.append(np.arange(1, len(table) + 1) if table.rows is None else table.rows, [NO_ROW] * len(new)),
        **labels,
        **columns,
    )


def _labels(edits: Edits, table: Table, new: Mapping[str, Position], noun: str) -> dict[str, Any]:
    """The table's ids, names and other columns of text, with those of the new places."""
    if taken := [id_ for id_ in new if id_ in table.index]:
        raise edits.error(f"the new {noun} {taken[0]!r} has the id of one in {embedded(table.source)}. Remove it.")
    names = (*(table.names or [""] * len(table)), *(edits.names.get(id_, "") for id_ in new))
    return {
        "ids": (*table.ids, *new),
        "names": names if table.names or any(names) else None,
        "extra": {header: [*cells, *[""] * len(new)] for header, cells in table.extra.items()},
    }


def _coords(edits: Edits, new: Mapping[str, Position]) -> Floats:
    coords = np.array(list(new.values()), dtype=np.float64)
    return geometry.unwrapped(coords, 0.0) if edits.coordinates == DEGREES else coords
