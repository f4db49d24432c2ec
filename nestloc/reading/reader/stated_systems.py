"""Which coordinate system a table is in, from all that the file and the user say of it."""

import re
from collections.abc import Callable

import numpy as np

from nestloc.messages import given, named
from nestloc.problem.arrays import Bools
from nestloc.reading.reader import quantities
from nestloc.reading.reader.axes import Axes
from nestloc.reading.reader.table import OpenTable
from nestloc.reading.tables.cells import shown, text_of
from nestloc.reading.values.numbers import MISSING, plain
from nestloc.reading.values.systems import SHIFTED, WGS84, is_projected, label, system_named, systems_in

Systems = dict[str, Bools]
"""The rows that are in each system."""
_Fits = Callable[[str], bool]
_ABOUT_COORDINATES = re.compile("coord|crs|map|source|坐标|地图|经纬|来源|gcj|bd.?09|wgs|epsg|srid|utm|mercator")
"""Without one of these, Baidu may be just a building in a title."""


def systems_of(table: OpenTable, axes: Axes) -> Systems:
    """The geometry's own, else the headers', a column's, the option's, a note's, or the points' grid. Maybe none.

    A statement counts only if it fits the values: a table may name a grid and hold degrees as well.
    """
    context, x, large = table.context, axes.x, beyond_degrees(axes)

    def fits(system: str) -> bool:
        if is_projected(system):
            return x.role == "x" or large
        return not large and (x.role == "lon" or not (x.unit or context.options.unit))

    everywhere = np.ones(len(table), dtype=bool)
    if (own := _own(table, axes, fits)) is not None:
        return {context.system(own): everywhere}
    by_row = _by_row(table, fits)
    rest = everywhere & ~np.any([~everywhere, *by_row.values()], axis=0)
    if not rest.any():
        return by_row

    chosen = context.crs
    if chosen and not (fits(chosen) if is_projected(chosen) else x.role == "lon" or not x.unit):
        chosen = None
    noted = _in_notes(table, fits, chosen)
    system = context.system(chosen) if chosen else noted
    if system is None and context.grid and (x.role == "x" or large):
        system = context.grid
        context.assumptions.append(f"{table.source} is taken to be in {label(system)}, like the points.")
    if by_row and system is None and (x.role == "x" or large):
        quantities.refuse(table, table.fields("crs")[0], rest, f"names no system. Fill it in, or give {named('crs')}")
    if system is None and not by_row:
        _warn_of_other_columns(table, fits)
        return {}
    system = system or WGS84
    return by_row | {system: rest | by_row.get(system, rest)}


def beyond_degrees(axes: Axes) -> bool:
    """Whether most of the first rows hold numbers too large for angles."""

    def is_large(cell: object) -> bool:
        digits = re.match(r"[+-]?(\d{1,3}(?:[ ,.]\d{3}){2}|\d{1,3},\d{3}\.|\d+)", text_of(cell)[:20])
        return digits is not None and int(re.sub(r"\D", "", digits[1])) > 360

    rows = zip(axes.x.cells[:100], axes.y.cells[:100], strict=True)
    return bool(np.mean([is_large(x) or is_large(y) for x, y in rows]) > 0.5)


def _own(table: OpenTable, axes: Axes, fits: _Fits) -> str | None:
    # Layers from Chinese maps are labelled WGS-84 for want of a code, so what the user says wins over that label.
    if axes.system == WGS84 and (table.context.crs in SHIFTED or table.fields("crs")):
        if table.context.crs in SHIFTED and table.name != "points":
            table.context.warn(
                f"{table.source} says that it is in WGS-84, but {given(crs=table.context.crs)} applies to it."
            )
        return None
    if axes.system is not None and fits(axes.system):
        return axes.system
    stated = {axes.x.unit} if isinstance(axes.x.unit, str) else set()
    stated = stated or systems_in(f"{axes.x.header} {axes.y.header}") or systems_in(f"{axes.x.remark} {axes.y.remark}")
    if len(stated := set(filter(fits, stated))) > 1:
        raise table.error(
            f"the headers of '{axes.x.header}' and '{axes.y.header}' name different systems "
            f"({', '.join(sorted(map(label, stated)))}). Name only the one that the values are in."
        )
    return stated.pop() if stated else None


def _by_row(table: OpenTable, fits: _Fits) -> Systems:
    """From a column such as `coord_type`."""
    if not (fields := table.fields("crs")):
        return {}
    field = fields[0]  # A code and its name often stand side by side.
    words = np.array([plain(text_of(cell)) for cell in field.cells], dtype=object)
    meanings = {word: _system_in_cell(word) for word in dict.fromkeys(words) if word not in MISSING}
    usable = {word: system for word, system in meanings.items() if system and fits(system)}
    aside = table.option("crs", "none")
    if set(usable.values()) <= {WGS84} and field.rank >= 0 and (not usable or None in meanings.values()):
        if unknown := [word for word, system in meanings.items() if system is None]:
            table.warn(
                f"the column '{field.header}' is not used, since {shown(unknown[0])} is no known "
                f"coordinate system. Name the system with {named('crs')}, and give {aside}."
            )
        return {}
    kinds = {word: is_projected(system) for word, system in usable.items()}
    odd = [word for word in meanings if word not in usable or kinds[word] != next(iter(kinds.values()))]
    cause = f"is no system that these coordinates can be in. Write gcj02, bd09, wgs84 or EPSG:CODE, or give {aside}"
    quantities.refuse(table, field, np.isin(words, odd), cause)
    if set(usable.values()) != {WGS84}:
        table.use(field)
    return {
        table.context.system(system): np.isin(words, [word for word in usable if usable[word] == system])
        for system in dict.fromkeys(usable.values())
    }


def _warn_of_other_columns(table: OpenTable, fits: _Fits) -> None:
    """A column of sources or remarks may name the system in every row."""
    for header, cells in zip(table.cells.headers, table.cells.columns, strict=True):
        if not table.has_role(header) and not table.is_settled("crs") and isinstance(cells[0], str):
            stated = [systems_in(text_of(cell)[:80]) for cell in cells[:20]]
            if all(stated) and (systems := set(filter(fits, set().union(*stated))) - {WGS84}):
                use, aside = table.option("crs", header), table.option("crs", "none")
                table.warn(
                    f"the column '{header}' names {' and '.join(sorted(map(label, systems)))}. If the "
                    f"coordinates are in that, give {use}; if not, {aside}."
                )


def _system_in_cell(word: str) -> str | None:
    try:
        return system_named(word if len(word) > 3 else "")
    except ValueError:
        stated = {WGS84} if word == "gps" else systems_in(word)
        return stated.pop() if len(stated) == 1 else None


def _in_notes(table: OpenTable, fits: _Fits, chosen: str | None) -> str | None:
    """A note may be misunderstood, so a system that is taken from one gets a warning."""
    notes = [note for note in table.cells.notes if _ABOUT_COORDINATES.search(plain(note))]
    stated = {system: note for note in notes for system in systems_in(note) if fits(system)}
    if not stated or chosen in stated:
        return None
    system, note = next(iter(stated.items()))
    if chosen or len(stated) > 1:
        undecided = f"none is used. Say which holds, with {named('crs')}"
        outcome = f"{given(crs=label(chosen))} is used" if chosen else undecided
        table.warn(f"its notes name {' and '.join(map(label, stated))}, but {outcome}.")
        return None
    if system != WGS84:
        table.warn(f"read as {label(system)}, since it says {shown(note)}. If not, give {named('crs')}.")
    return system
