"""A history of outages: a row per period, and a column of yes and no for each failure group or site.

The user's word for a failure group is "zone", as in the column of the sites and in every message.
"""

import difflib
import re
from collections.abc import Sequence

import numpy as np

from nestloc.messages import advised
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.places import ColumnUse, Outages, Provenance, Sites
from nestloc.reading.reader import quantities
from nestloc.reading.reader.context import Context, listing
from nestloc.reading.reader.identity import respelt
from nestloc.reading.reader.likeness import HINT, likeness
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import Column, Row, shown, text_of
from nestloc.reading.values.numbers import DIGITS, MISSING, YES_OR_NO, plain

_IS_DOWN = {word: is_down for word, is_down in YES_OR_NO.items() if word not in MISSING}
_IS_DOWN |= {"1,0": True, "1.00": True, "1,00": True, "0,0": False, "0.00": False, "0,00": False}
_KIND_AND_NAME = re.compile(r"(site|zone) ?: ?(.+)", re.IGNORECASE)
_LISTED = 20
"""`nestloc check` gives a line each to this many columns of a kind."""
_RISING_BY_CHANCE = 12
"""Up to this many weights may well be in rising order. More rising numbers are taken for a label."""


def read_outages(context: Context, sites: Sites) -> Outages:
    table = _OutageTable(context, sites)
    columns = table.outage_columns()
    down = np.column_stack([_is_down(table, field) for field in columns])
    weight = _weights(table)
    columns_of_site = _columns_of_sites(table, columns)
    if len(table) > 1 and (always := down.all(axis=0)).any():
        table.warn("down in every period, since 1 or yes means down.", columns[always.argmax()])
    table.record(columns, weight @ down / weight.sum())
    return Outages(down, weight, columns_of_site, table.source)


def warn_of_alike_groups(context: Context, sites: Sites) -> None:
    """`west` and `West` are two failure groups, but were likely meant as one."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(filter(None, sites.zones or ())):
        spellings.setdefault(re.sub(r"(?<!\d)[\s_-]+|[\s_-]+(?!\d)", "", plain(name)), []).append(name)
    if alike := [" and ".join(map(shown, names)) for names in spellings.values() if len(names) > 1]:
        context.warn(
            f"{sites.source}: these zones differ only in case or spacing, and are taken to fail apart: "
            f"{'; '.join(alike[:8])}. If they are one zone, spell them alike."
        )


class _OutageTable(OpenTable):
    """Its headers name sites and failure groups. Such a name wins over a role of the same name."""

    def __init__(self, context: Context, sites: Sites) -> None:
        self.sites = sites
        self.members: dict[str, dict[str, list[int]]] = {"site": {}, "zone": {}}
        """By kind and name: the sites that it stands for."""
        for kind, names in (("site", sites.ids), ("zone", sites.zones or ())):
            for j, name in enumerate(names):
                if name:
                    self.members[kind].setdefault(" ".join(name.split()), []).append(j)
        super().__init__(context, context.options.outages, "outages")
        self.labels = self.fields("period")

    def meanings(self, header: str) -> dict[str, list[int]]:
        """The sites that a header stands for, as the name of a site and as that of a failure group."""
        header = " ".join(header.split())
        tries = [(list(self.members), header)]
        if prefixed := _KIND_AND_NAME.fullmatch(header):
            tries.append(([prefixed[1].lower()], prefixed[2]))
        for kinds, name in tries:
            found = {kind: self.members[kind].get(name) or self.members[kind].get(respelt(name)) for kind in kinds}
            if any(found.values()):
                return {kind: sites for kind, sites in found.items() if sites}
        return {}

    def outage_columns(self) -> list[Field]:
        """All but the labels and the weight. Their role is `site`, `zone` or `all sites`."""
        taken = {field.position for field in self.candidates("period", "weight")}
        free = [k for k in range(len(self.cells.headers)) if k not in taken]
        if len(free) > 1 and free[0] == 0 and not self.labels and not self.is_settled("period") and self._is_label():
            self.labels = [self._column(free.pop(0), "period")]
        if not free:
            raise self.error(
                "no column for a zone or a site. Add one for each, with 1 where it is down and 0 where not."
            )
        meanings = {k: self.meanings(self.cells.headers[k]) for k in free}
        if unknown := [k for k in free if not meanings[k]]:
            k = unknown[0]
            header = self.cells.headers[k]
            if not header or (plain(header) in _IS_DOWN and not self.fields("period")):
                has = f"the header {shown(header)}, which is no site or zone" if header else "no header"
                raise self.error(f"column {k + 1} has {has}. Put a row of zones or site ids above the periods.")
            if len(free) > 1 or self.members["zone"]:
                raise self.error(self._unknown(k, is_alone=len(free) == 1))
            return [self._column(k, "all sites")]
        return [self._column(k, kind) for k, kind in zip(free, self._kinds(meanings), strict=True)]

    def record(self, columns: Sequence[Field], shares: Floats) -> None:
        """Note how the table was read."""
        uses = [ColumnUse(field.role, field.header) for field in [*self.labels, *self.fields("weight")[:1]]]
        for role in dict.fromkeys(field.role for field in columns):
            own = [(field.header, share) for field, share in zip(columns, shares, strict=True) if field.role == role]
            uses += [ColumnUse(role, header, f"down {share:.1%} of the time") for header, share in own[:_LISTED]]
            if len(own) > _LISTED:
                uses.append(ColumnUse(role, f"and {len(own) - _LISTED:,} more"))
        self.context.provenance.append(Provenance(self.name, self.source, self.cells.format, len(self), tuple(uses)))

    def _known_headers(self, row: Row) -> int:
        """A row of yes and no, with a label and a weight at most, is a period even if sites have such ids."""
        texts = [text for cell in row[:200] if (text := text_of(cell))]
        others = [text for text in texts if plain(text) not in _IS_DOWN]
        if len(others) < len(texts) and len(others) <= 2:
            return 0
        return super()._known_headers(row) + sum(bool(self.meanings(text)) for text in others)

    def _assign(self) -> list[Field]:
        """`id` or `weight` above cells that are not yes and no keeps its role, even if a site is called so."""
        return [
            field
            for field in super()._assign()
            if field.rank < 0 or not (self.meanings(field.header) and share_of_flags(field.cells) == 1)
        ]

    def _column(self, position: int, role: str) -> Field:
        return Field(role, self.cells.headers[position], self.cells.columns[position], position)

    def _is_label(self) -> bool:
        """Whether the first column, which names no role, can be neither a misspelt group nor the weights."""
        header, cells = self.cells.headers[0], self.cells.columns[0]
        texts = [text_of(cell) for cell in cells]
        if self.meanings(header) or likeness(header, "weight") >= HINT:
            return False
        may_count_rows = len(set(texts)) == len(texts) and (not header or len(texts) > 2)  # 0, 1, 2
        if share_of_flags(cells) > 0.5 and not may_count_rows:
            return False
        if not header or not all(re.fullmatch(f"{DIGITS} ?%?", text) for text in texts if text):
            return True
        steps = np.diff([float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else np.nan for text in texts])
        return bool((steps == 1).all() or (len(texts) > _RISING_BY_CHANCE and (steps > 0).all()))

    def _kinds(self, meanings: dict[int, dict[str, list[int]]]) -> list[str]:
        """A name that is both a site and a failure group takes the kind of the other columns, if they have one."""
        doubtful = [k for k, found in meanings.items() if len(found) > 1 and found["site"] != found["zone"]]
        kinds = {kind for found in meanings.values() if len(found) == 1 for kind in found}
        if not kinds:
            kinds = {kind for kind, names in self.members.items() if len(names) == len(meanings)}
        kind = kinds.pop() if len(kinds) == 1 else None
        if doubtful:
            header = self.cells.headers[doubtful[0]]
            cause = f"the column '{header}' names both a site and a zone"
            remedy = f"Call it 'zone:{header}' or 'site:{header}'"
            if kind is None:
                raise self.error(f"{cause}. {remedy}.")
            self.warn(f"{cause}. Each such column is taken as a {kind}. {remedy} to be sure.")
        return [kind if kind and kind in found else next(iter(found)) for found in meanings.values()]

    def _unknown(self, position: int, is_alone: bool) -> str:
        header, groups = self.cells.headers[position], list(self.members["zone"])
        cause = f"the column '{header}' names no site or zone of {self.sites.source}."
        if share_of_flags(self.cells.columns[position]) <= 0.5 or likeness(header, "weight") >= HINT:
            uses = {"weight": "says how much each period counts", "period": "labels the periods"}
            offers = [
                f" If it {use}, give {self.option(role, header)}."
                for role, use in uses.items()
                if not self.fields(role) and not self.is_settled(role)
            ]
            return f"{cause}{''.join(offers)} {'Otherwise remove' if offers else 'Remove'} it."
        names = {name.casefold().lstrip("0"): name for name in [*self.sites.ids[:5000], *groups]}
        if close := difflib.get_close_matches(header.casefold().lstrip("0"), names, n=1, cutoff=0.7):
            cause += f" The nearest is {shown(names[close[0]])}."
        if not groups:
            return f"{cause} Name it after a site, remove it, or give the sites a column zone that holds such names."
        for_all = f" To have it hold for all sites, give {advised(column=['zone=none'])}." if is_alone else ""
        return f"{cause} {listing('zones', groups)} Rename or remove it.{for_all}"


def _is_down(table: OpenTable, field: Field) -> Bools:
    """Each distinct cell is looked at once, which makes a year of hours quick."""
    cells = field.cells.tolist() if isinstance(field.cells, np.ndarray) else field.cells
    try:
        distinct = set(cells)
    except TypeError:  # A list in a cell.
        distinct = set(cells := [text_of(cell) for cell in cells])
    states = {cell: _IS_DOWN.get(plain(text_of(cell))) for cell in distinct}
    if None in states.values():
        faulty = np.array([states[cell] is None for cell in cells])
        is_empty = plain(text_of(cells[faulty.argmax()])) in MISSING
        cause = "does not say whether it was down" if is_empty else "is neither 1 nor 0, nor yes or no"
        quantities.refuse(table, field, faulty, f"{cause}. Write 1 for down and 0 for working, or remove the row")
    return np.fromiter(map(states.__getitem__, cells), bool, len(cells))


def share_of_flags(cells: Column) -> float:
    """Of the cells that are filled, those that say yes or no."""
    words = [word for cell in cells if (word := plain(text_of(cell))) not in MISSING]
    return sum(word in _IS_DOWN for word in words) / len(words) if words else 1.0


def _weights(table: OpenTable) -> Floats:
    if (field := table.field("weight")) is None:
        return np.ones(len(table))
    weight = quantities.amounts(table, field, required=True)
    if not 0 < sum(weight.tolist()) < np.inf:
        cause = "too large to add up. Scale them down" if weight.any() else "all 0. Give some period more"
        raise table.error(f"the weights in the column '{field.header}' are {cause}.")
    return weight


def _columns_of_sites(table: _OutageTable, columns: Sequence[Field]) -> Ints:
    """For each site, its own column and that of its failure group."""
    sites = table.sites
    columns_of_site = np.full((len(sites), 2), -1)
    for k, field in enumerate(columns):
        members = list(range(len(sites))) if field.role == "all sites" else table.meanings(field.header)[field.role]
        side = 0 if field.role == "site" else 1
        if (earlier := columns_of_site[members[0], side]) >= 0:
            raise table.error(
                f"the columns '{columns[earlier].header}' and '{field.header}' are for the same {field.role}. Keep one."
            )
        columns_of_site[members, side] = k
    if columns[0].role == "all sites":
        table.context.assumptions.append(
            f"The one column of {table.source} holds for all sites, as they have no zones."
        )
    usable = np.array(sites.status or ["candidate"] * len(sites)) != "forbidden"
    if (bare := np.flatnonzero((columns_of_site < 0).all(axis=1) & usable)).size:
        ids = ", ".join(sites.ids[j] for j in bare[:8]) + (", ..." if len(bare) > 8 else "")
        remedy = "Add a column for each, or for its zone"
        if len(columns) == 1 and not table.members["zone"]:
            remedy = f"'{columns[0].header}' is the id of one site. If the column is for all, call it 'all'"
        table.warn(
            f"no column covers {len(bare):,} of {len(sites):,} sites ({ids}), so they only fail "
            f"alone, and a plan will favour them. {remedy}."
        )
    return columns_of_site
