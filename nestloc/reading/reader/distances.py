"""The user's own distances, as a list of pairs or as a matrix, joined to the points and sites by id."""

import re
from dataclasses import dataclass, replace

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.places import ColumnUse, Distances, Points, Table
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.headers import unit_in
from nestloc.reading.reader.identity import positions_of, unknown_id
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import shown, text_of
from nestloc.reading.values.numbers import DIGITS

_NO_LENGTH = re.compile("time|duration|minute|second|hour|rank|id$|时", re.IGNORECASE)


@dataclass(frozen=True)
class _Axis:
    """The ids along one side of the table."""

    ids: list[str]
    field: Field | None
    """None for the header of a matrix."""

    def share_in(self, known: Table) -> float:
        return float(np.mean(positions_of(list(set(self.ids)), known.index) >= 0))


class DistanceTable:
    """It is read in two steps, because the sites may be whatever it names."""

    def __init__(self, context: Context, points: Points, sites: Table | None) -> None:
        """`sites` is None where there is no table of them."""
        self.table = table = OpenTable(context, context.options.distances, "distances")
        self._points = points
        self.unit_is_named = False
        self._is_matrix = self._looks_like_matrix(sites or points)
        if self._is_matrix:
            if re.fullmatch(DIGITS, table.cells.headers[0]):
                raise table.error(
                    "a matrix needs ids in its first row and column, but its corner holds a "
                    "number. Add the ids, and leave the corner empty."
                )
            labels = Field("point", table.cells.headers[0], table.cells.columns[0], 0, rank=9)
            first, second = _Axis(table.texts(labels), labels), _Axis(table.cells.headers[1:], None)
        else:
            self._require_columns()
            first, second = (_Axis(table.texts(field), field) for field in map(table.require, ("point", "site")))

        def fit(point: _Axis, site: _Axis) -> float:
            return point.share_in(points) + (0 if sites is None else site.share_in(sites))

        # A matrix, or `from` and `to`, does not say which side is which. The ids may.
        may_turn = all(axis.field is None or axis.field.rank > 0 for axis in (first, second))
        self._turned = may_turn and fit(second, first) > fit(first, second)
        if may_turn and first.field and second.field and sites and fit(second, first) == fit(first, second) == 2:
            self._warn_of_either_way(first.field, second.field, sites)
        self._point_axis, self._site_axis = (second, first) if self._turned else (first, second)

    def site_ids(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self._site_axis.ids)))

    def join(self, sites: Table, depots: Table | None) -> tuple[Distances, Floats | None]:
        """The pairs, and the way from each point to its nearest depot if the table names depots too."""
        # Depots follow the sites in one index. One with no position of its own may be at a site of its id.
        depot_ids = [] if depots is None else [d for d in depots.ids if depots.coords is None or d not in sites.index]
        index = {id_: len(sites) + k for k, id_ in enumerate(depot_ids)} | sites.index
        point = self._positions(self._point_axis, self._points.index, self._points, "points")
        site = self._positions(self._site_axis, index, sites, "sites")
        point, site, km = self._from_matrix(point, site) if self._is_matrix else self._from_list(point, site)

        to_depot = None
        if (from_depot := np.isin(site, [index[id_] for id_ in depot_ids])).any():
            to_depot = np.full(len(self._points), np.inf)
            np.minimum.at(to_depot, point[from_depot], km[from_depot])
        keep = site < len(sites)
        self._close()
        return Distances(point[keep], site[keep], km[keep]), to_depot

    def _require_columns(self) -> None:
        """Refuse a list of pairs that has no column of distances."""
        table = self.table
        headers, first_row = table.cells.headers, [text_of(column[0]) for column in table.cells.columns]
        figures = [h for h, text in zip(headers, first_row, strict=True) if re.fullmatch(f"{DIGITS}|NULL|", text)]
        has_roles = any(map(table.fields, table.roles))
        if not has_roles and figures == headers and len(self._points) - len(table) in (0, 1):
            raise table.error(
                "it looks like a matrix without ids. Put the ids of the sites in its first row and those of the "
                "points in a first column, and leave the corner empty."
            )
        if not table.fields("distance"):
            spare = [h for h in figures if not table.has_role(h) and not _NO_LENGTH.search(h)]
            likely = max(spare, key=lambda header: "total" in header.lower(), default=None) if has_roles else None
            raise table.missing("distance", remedy=", if that is a length and not a time", header=likely)

    def _warn_of_either_way(self, point: Field, site: Field, sites: Table) -> None:
        """Points and sites that are both numbered from 1 do not tell which column is which."""
        ours, theirs = self._points.coords, sites.coords
        if ours is not None and theirs is not None and not np.array_equal(ours, theirs):
            swap = self.table.options_for({"point": site.header, "site": point.header})
            self.table.warn(
                f"the ids fit both ways, and '{site.header}' is taken as the site. If it is the point, give {swap}."
            )

    def _looks_like_matrix(self, sites: Table) -> bool:
        table = self.table
        headers, columns = table.cells.headers, table.cells.columns
        roles = [role for role in table.roles if table.fields(role)]
        if table.cells.format == "matrix":
            return True
        if len(roles) > 1 or len(headers) < 2:
            return False
        if any((positions_of(headers[1:], known.index) >= 0).any() for known in (sites, self._points)):
            return True
        labels = list(map(text_of, columns[0]))
        is_a_point = positions_of(labels[:1], self._points.index)[0] >= 0
        return "distance" not in roles and len(set(labels)) == len(labels) and is_a_point

    def _lengths(self, field: Field) -> Floats:
        self.unit_is_named = field.unit is not None
        return quantities.lengths(self.table, field)

    def _matrix(self) -> Floats:
        cells = self.table.cells
        unit = unit_in(cells.headers[0], "distance")  # The corner may say `km` or `distance (m)`.
        if unit is None and (stated := self.table.unit_around("distance")):
            unit, words = stated
            self.table.warn(f"its unit is taken from {shown(words)}. If wrong, give {named('unit')}.")
        fields = [Field("distance", cells.headers[k], cells.columns[k], k, unit) for k in range(1, len(cells.headers))]
        return np.column_stack([self._lengths(field) for field in fields])

    def _positions(self, axis: _Axis, index: dict[str, int], known: Table, name: str) -> Ints:
        positions = positions_of(axis.ids, index)
        if (unknown := np.flatnonzero(positions < 0)).size:
            raise self._fault(axis, unknown[0], unknown_id(self.table.context, axis.ids[unknown[0]], known, name))
        if self._is_matrix:
            repeated = np.setdiff1d(np.arange(len(positions)), np.unique(positions, return_index=True)[1])
            if repeated.size:
                raise self._fault(axis, repeated[0], "is a repeated id. A matrix has each id once. Remove one")
        return positions

    def _fault(self, axis: _Axis, k: int, cause: str) -> InputError:
        if axis.field is not None:
            return self.table.fault(axis.field, k, cause)
        return InputError(f"{self.table.source}, column {k + 2}: the header {shown(axis.ids[k])} {cause}.")

    def _from_matrix(self, point: Ints, site: Ints) -> tuple[Ints, Ints, Floats]:
        matrix = self._matrix().T if self._turned else self._matrix()
        rows, columns = np.nonzero(np.isfinite(matrix))
        return point[rows], site[columns], matrix[rows, columns]

    def _from_list(self, point: Ints, site: Ints) -> tuple[Ints, Ints, Floats]:
        km = self._lengths(self.table.require("distance"))
        km = np.where(np.isnan(km), np.inf, km)
        _, first, pair = np.unique(point.astype(np.int64) << 32 | site, return_index=True, return_inverse=True)
        if (differs := km != km[first[pair]]).any():
            k = int(differs.argmax())
            raise InputError(
                f"{self.table.place(k)}: the pair {self._point_axis.ids[k]}, {self._site_axis.ids[k]} has "
                f"another distance in row {self.table.cells.rows[first[pair[k]]]}. Keep one."
            )
        first = first[np.isfinite(km[first])]
        return point[first], site[first], km[first]

    def _close(self) -> None:
        """Record which side held the points and which the sites."""
        self.table.close(carry=False)
        provenance = self.table.context.provenance
        uses = provenance[-1].columns
        if self._is_matrix:
            rows, columns = ("site", "point") if self._turned else ("point", "site")
            uses = (
                replace(uses[0], role=rows, note="the first column of a matrix"),
                ColumnUse(columns, "the other headers", f"distances in {uses[1].note}"),
            )
        elif self._turned:
            uses = (replace(uses[1], role="point"), replace(uses[0], role="site"), uses[2])
        provenance[-1] = replace(provenance[-1], columns=uses)
