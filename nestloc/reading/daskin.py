"""The city sheets of Snyder and Daskin (2005), as a problem that is stated by its costs.

Under the header comes a row with N, alpha and the failure probability. Each later row is a customer and a site.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import given, named
from nestloc.problem import geometry
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.cost_options import COST_OPTIONS, CostOptions, refuse_for_costs
from nestloc.problem.places import ColumnUse, Distances, Places, Points, Provenance, Sites
from nestloc.problem.reach import refuse_too_many
from nestloc.reading.options import ReadOptions
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context
from nestloc.reading.reader.identity import refuse_repeated
from nestloc.reading.reader.outages import read_outages
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import Cells, Request, Row, text_of
from nestloc.reading.tables.source import open_table
from nestloc.reading.values import units
from nestloc.reading.values.numbers import plain

EARTH_RADIUS_MILES = 3956.0
"""The sphere that gives the costs printed by Cui, Ouyang and Shen (2010)."""

_HEADERS = {
    "id": ("index", "id"),
    "demand": ("demand",),
    "penalty": ("emerg cost", "emergency cost", "penalty"),
    "failable": ("failable",),
    "fixed_cost": ("fixed cost",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude"),
}
"""By role. The first is the header in the published sheets."""
_READ_OPTIONS = ("format", "penalty", "outages", "sheet", "encoding", "decimal")


def read_daskin(source: Any, chosen: Mapping[str, Any]) -> tuple[Places, CostOptions]:
    """The options `failure_prob`, `fixed_cost` and `penalty` take the place of the sheet's own figures."""
    refuse_for_costs(chosen, (*COST_OPTIONS, *_READ_OPTIONS))
    context = Context(reading := ReadOptions(**ReadOptions.pick(chosen)), np.inf)
    cells = open_table(source, Request("points", _roles_named, partial(_setting, context), context.warn))
    roles = _find_columns(cells)
    figures, cities = (_Rows(context, cells, roles, rows) for rows in (slice(1), slice(1, None)))
    failure_prob = _read_figures(figures, len(cities.table))
    options = CostOptions.from_keywords({"failure_prob": failure_prob} | CostOptions.pick(chosen))

    common: dict[str, Any] = {"ids": _ids(cities), "coords": _positions(cities)}
    common |= {"source": cells.source, "rows": cities.table.cells.rows}
    penalty = cities.money("penalty") if reading.penalty is None else np.full(len(cities.table), reading.penalty)
    points = Points(**common, visits_per_year=cities.numbers("demand"), manual_cost_per_visit=penalty)
    sites = Sites(
        **common,
        fixed_cost=cities.money("fixed_cost") if options.fixed_cost is None else None,
        failure_prob=np.where(cities.flags("failable"), np.nan, 0.0),  # An empty cell takes the option.
    )
    outages = None if reading.outages is None else read_outages(context, sites)
    context.refuse_unused_options()
    others = tuple(header for k, header in enumerate(cells.headers) if header and k not in roles.values())
    uses = tuple(
        ColumnUse(role, cells.headers[k], "positive west" if role == "lon" else "") for role, k in roles.items()
    )
    return Places(
        points,
        sites,
        distances=_miles(common["coords"], cells.source),
        geographic=True,
        warnings=tuple(context.warnings),
        provenance=(Provenance("points", cells.source, cells.format, len(points), uses, others), *context.provenance),
        assumptions=(
            f"Each city is a customer and a site. A unit cost is in miles, on a sphere of {EARTH_RADIUS_MILES:,g}.",
            "The sheet's alpha is not used: the trade-off curve holds the best plan for every alpha.",
        ),
        outages=outages,
    ), options


class _Rows:
    """Some rows of the sheet. Their cells are read as those of any table are."""

    def __init__(self, context: Context, cells: Cells, roles: Mapping[str, int], rows: slice) -> None:
        columns = [column[rows] for column in cells.columns]
        self.table = OpenTable(context, replace(cells, columns=columns, rows=cells.rows[rows]), "points")
        self.fields = {role: Field(role, cells.headers[k], columns[k], k) for role, k in roles.items()}

    def numbers(self, role: str) -> Floats:
        field = self.fields[role]
        values, _ = quantities.parse(self.table, field, partial(units.split_quantity, units={}), required=True)
        quantities.refuse_negative(self.table, field, values)
        return values

    def money(self, role: str) -> Floats:
        return quantities.amounts(self.table, replace(self.fields[role], role="fixed_cost"), required=True)

    def flags(self, role: str) -> Bools:
        quantities.refuse(self.table, self.fields[role], quantities.gaps(self.fields[role]), "is empty. Write 1 or 0")
        return quantities.yes_or_no(self.table, self.fields[role])


def _setting(context: Context, name: str) -> str | None:
    return context.setting(name, "points")


def _role_of(header: Any) -> str | None:
    words = " ".join(plain(text_of(header)).replace("_", " ").replace("-", " ").replace(".", " ").split())
    return next((role for role, headers in _HEADERS.items() if words in headers), None)


def is_city_sheet(cells: Cells) -> bool:
    return _roles_named(cells.headers) == len(_HEADERS)


def _roles_named(row: Row) -> int:
    return len({_role_of(cell) for cell in row} - {None})


def _find_columns(cells: Cells) -> dict[str, int]:
    """The position of each role's column."""
    found = [_role_of(header) for header in cells.headers]
    for role, (header, *_) in _HEADERS.items():
        if (count := found.count(role)) != 1:
            raise InputError(
                f"{cells.source}: {'no' if count == 0 else 'more than one'} column '{header}'. With "
                f"{given(format='daskin')}, the header is {', '.join(own[0] for own in _HEADERS.values())}."
            )
    if len(cells) < 2 or text_of(cells.columns[found.index("lat")][0]):
        raise InputError(
            f"{cells.source}, row {cells.rows[0]}: the row under the header must hold only N, alpha and the failure "
            "probability, in the columns demand, emerg cost and failable. The cities come after it."
        )
    return {role: found.index(role) for role in _HEADERS}


def _read_figures(figures: _Rows, cities: int) -> float:
    """Check N, and return the failure probability."""
    if (stated := figures.numbers("demand")[0]) != cities:
        raise InputError(
            f"{figures.table.place(0)}: N is {stated:g}, but the rows below it hold {cities:,}. Is the sheet "
            f"complete? If so, correct N. To limit the open sites, use {named('max_nests')}."
        )
    field = replace(figures.fields["failable"], role="failure_prob")
    return float(quantities.amounts(figures.table, field, required=True)[0])


def _ids(cities: _Rows) -> tuple[str, ...]:
    table, field = cities.table, cities.fields["id"]
    refuse_repeated(table, field, ids := table.texts(field), "Give each city an index of its own")
    return tuple(ids)


def _positions(cities: _Rows) -> Floats:
    """As (lon, lat), with east positive."""
    degrees = {}
    for role, most in (("lon", 180), ("lat", 90)):
        field = cities.fields[role]
        degrees[role], _ = quantities.parse(cities.table, field, partial(units.split_quantity, units={}), required=True)
        quantities.refuse(cities.table, field, ~(abs(degrees[role]) <= most), f"is beyond {most} degrees. Correct it")
    return np.column_stack([-degrees["lon"], degrees["lat"]])


def _miles(coords: Floats, source: str) -> Distances:
    refuse_too_many(len(coords) ** 2, source)
    km = geometry.distance(coords[:, None], coords[None], geographic=True)
    point, site = np.indices(km.shape, dtype=np.int32).reshape(2, -1)
    return Distances(point, site, km.ravel() * (EARTH_RADIUS_MILES / geometry.EARTH_RADIUS_KM))
