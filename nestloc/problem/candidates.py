"""Types of nest, and several nests at a site: each nest that could be built becomes a candidate of its own.

The methods then choose among candidates as they do among sites. All that is new to them is in `opening.py`.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.problem import limits
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import NestColumns, NestTypes, Places, Sites, Table
from nestloc.problem.pricing import COST_PARTS, per_site

QUANTITIES = (*(column.name for column in fields(NestColumns)), "speed", "flight_cost")
"""What a type can say about a nest."""
_SMALLER_HOLDS = ("radius", "capacity_hours")


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidates(Sites):
    """A row for each site, type and copy, in that order. Each column has the type's value, or else the site's."""

    site: Ints
    """The position of its site in `places.sites`."""
    nest_type: tuple[str, ...] | None
    copy: Ints
    """0 for the first nest of its type at its site, 1 for the one that is called #2, and so on."""
    room: Floats
    site_is_required: Bools
    """Whether its site must have a nest, whose type is still to be chosen."""
    speed: Floats | None = None
    flight_cost: Floats | None = None


def candidates_of(places: Places, options: ProblemOptions) -> Sites:
    """The sites themselves, unless there are types or a room is given."""
    sites, types = places.sites, places.types
    if types is None and sites.room is None and options.room is None:
        return sites
    room = per_site(sites, options, "room", 1)
    allowed = _allowed_types(sites, types)
    if (count := allowed.sum(axis=1) @ room) > limits.MAX_PLACES:
        raise InputError(
            f"{sites.source}: its sites, types and room make {count:,.0f} candidate nests, and the limit is "
            f"{limits.MAX_PLACES:,}. Use fewer of them."
        )
    site, kind, copy = np.nonzero(allowed[:, :, None] & (np.arange(room.max()) < room[:, None, None]))
    status = np.array(sites.status or ["candidate"] * len(sites), dtype=object)[site]
    has_choice = allowed.sum(axis=1)[site] > 1
    site_is_required = (status == "required") & has_choice
    status[site_is_required | ((copy > 0) & (status != "forbidden"))] = "candidate"

    def by_site(column: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return None if column is None else tuple(column[j] for j in site.tolist())

    nest_type = None if types is None else tuple(types.ids[t] for t in kind.tolist())
    return Candidates(
        ids=_ids(sites, site, nest_type, copy),
        coords=None if sites.coords is None else sites.coords[site],
        names=by_site(sites.names),
        extra={header: by_site(tuple(cells)) or () for header, cells in sites.extra.items()},
        source=sites.source,
        rows=site + 1 if sites.rows is None else sites.rows[site],
        row_word=sites.row_word,
        status=None if sites.status is None else tuple(status),
        zones=by_site(sites.zones),
        site=site,
        nest_type=nest_type,
        copy=copy,
        room=room[site],
        site_is_required=site_is_required,
        **_columns(sites, site, types, kind, is_new=status != "existing"),
    )


def _allowed_types(sites: Sites, types: NestTypes | None) -> Bools:
    """By site and type. With no types there is one."""
    if types is None:
        return np.ones((len(sites), 1), dtype=bool)
    allowed = np.ones((len(sites), len(types)), dtype=bool)
    for j, own in enumerate(sites.types or ()):
        if own:
            allowed[j] = [id_ in own for id_ in types.ids]
    for j, status in enumerate(sites.status or ()):
        if status == "existing" and allowed[j].sum() != 1:
            raise InputError(
                f"{sites.where(j)}: a nest exists here, so its type must be known. "
                f"Give this site just one of {', '.join(types.ids)} in a types column."
            )
    return allowed


def _ids(sites: Sites, site: Ints, nest_type: tuple[str, ...] | None, copy: Ints) -> tuple[str, ...]:
    first: dict[str, int] = {}
    for k, (j, further) in enumerate(zip(site.tolist(), copy.tolist(), strict=True)):
        id_ = sites.ids[j] + (f":{nest_type[k]}" if nest_type else "") + (f"#{further + 1}" if further else "")
        if id_ in first:
            raise InputError(
                f"{sites.where(j)}: a nest here would have the id {id_!r}, and so would one at the site "
                f"{sites.ids[first[id_]]!r}. Give one of the sites another id."
            )
        first[id_] = j
    return tuple(first)


def _columns(sites: Sites, site: Ints, types: NestTypes | None, kind: Ints, is_new: Bools) -> dict[str, Any]:
    """Each quantity from the type, else from the site. None where neither table has the column."""

    def cells(table: Table | None, name: str, rows: Ints) -> Floats:
        column = getattr(table, name, None)
        return np.full(len(rows), np.nan) if column is None else column[rows]

    def refuse_both(of_type: str, of_site: str, among: Bools | bool, advice: str) -> None:
        if (both := ~np.isnan(cells(types, of_type, kind) + cells(sites, of_site, site)) & among).any():
            assert types is not None
            k = both.argmax()
            raise InputError(
                f"{sites.where(site[k])}: it gives {of_site}, and {types.where(kind[k])} gives {of_type}. {advice}"
            )

    merged: dict[str, Any] = {}
    for name in QUANTITIES:
        if name not in _SMALLER_HOLDS:
            refuse_both(name, name, True, f"Keep the column {name} in only one of the sites and the {named('types')}.")
        is_given = getattr(types, name, None) is not None or getattr(sites, name, None) is not None
        merged[name] = np.fmin(cells(types, name, kind), cells(sites, name, site)) if is_given else None
    for part in COST_PARTS:
        advice = f"fixed_cost is a nest's whole cost, so {part} would have no effect. Give purchase_cost in its place."
        refuse_both("fixed_cost", part, is_new, advice)
        refuse_both(part, "fixed_cost", is_new, advice)
    return merged
