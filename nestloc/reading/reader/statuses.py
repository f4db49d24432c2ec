"""Whether a site is a candidate, required, forbidden or existing: from a word, or from columns of yes and no."""

import re

import numpy as np

from nestloc.problem.places import STATUSES
from nestloc.reading.reader import quantities
from nestloc.reading.reader.headers import words_of
from nestloc.reading.reader.roles import STATUS_FLAGS
from nestloc.reading.reader.table import Field, OpenTable
from nestloc.reading.tables.cells import Column, text_of
from nestloc.reading.values.numbers import MISSING, YES_OR_NO, plain

_STATUS = {status: status for status in STATUSES} | dict.fromkeys(MISSING, "candidate")
_STATUS |= {"候选": "candidate", "必选": "required", "必建": "required", "禁止": "forbidden", "禁建": "forbidden"}
_STATUS |= {"已建": "existing", "已有": "existing", "现有": "existing"}
_HINTS = {
    "existing": r"\b(exist\w*|built|installed|already|has nest|operational)\b|已 [建有]|现 有",
    "required": r"\b(requir\w*|mandatory|must|forced?|fixed|compulsory|predefined|preselected)\b|必 [选建须]",
    "forbidden": r"\b(forbid\w*|exclu\w*|prohibit\w*|banned|blocked)\b|禁 [止建]",
}
_NEARLY_ALL = 0.75


def read_statuses(table: OpenTable) -> tuple[str, ...] | None:
    statuses = _from_words(table)
    for status in STATUS_FLAGS:
        field = table.field(status)
        # In a list of points, `existing` more likely speaks of the place than of a nest.
        if field is not None and (field.rank < 0 or (table.name == "sites" and _is_yes_or_no(field.cells))):
            statuses = _with_flag(table, field, statuses or ["candidate"] * len(table))
        elif not table.is_settled(status) and status not in (statuses or ()):
            _warn_of_flags(table, status)
    return None if statuses is None else tuple(statuses)


def _from_words(table: OpenTable) -> list[str] | None:
    if (field := table.field("status")) is None:
        return None
    words = [plain(text) for text in table.texts(field)]
    unknown = np.array([word not in _STATUS for word in words])
    known, aside = ", ".join(STATUSES), table.option("status", "none")
    may_be_the_points_own = table.name == "points" and field.rank >= 0  # Such as "active".
    if may_be_the_points_own and unknown.any() and not (set(words) - MISSING) & _STATUS.keys():
        table.release(field)
        table.warn(f"the column '{field.header}' is not used, since it holds no status of a site ({known}).")
        return None
    remedy = f"Use one of {known}, or leave the column aside with {aside}"
    if unknown.any() and _is_yes_or_no(field.cells):
        both = table.options_for({"status": "none", "existing": field.header})
        remedy = f"If yes means a nest that stands, give {both}"
    quantities.refuse(table, field, unknown, f"is not a status. {remedy}")
    statuses = [_STATUS[word] for word in words]
    for status in ("existing", "required"):
        if may_be_the_points_own and (count := statuses.count(status)) > max(1, _NEARLY_ALL * len(table)):
            table.warn(
                f"the column '{field.header}' makes {count:,} of {len(table):,} points {status} "
                f"nests, which are always open. If it speaks of the places and not of nests, give {aside}."
            )
    return statuses


def _with_flag(table: OpenTable, field: Field, statuses: list[str]) -> list[str]:
    marked, before = quantities.yes_or_no(table, field), np.array(statuses)
    clash = marked & (before != "candidate") & ((before == "forbidden") != (field.role == "forbidden"))
    quantities.refuse(table, field, clash, "disagrees with the site's status in another column. Keep one")
    return np.where(marked & (before != "existing"), field.role, before).tolist()  # Existing implies required.


def _warn_of_flags(table: OpenTable, status: str) -> None:
    for header, cells in zip(table.cells.headers, table.cells.columns, strict=True):
        is_free = not table.has_role(header) or any(field.header == header for field in table.fields(status))
        hinted = is_free and re.search(_HINTS[status], " ".join(words_of(header)))
        if hinted and _is_yes_or_no(cells) and any(YES_OR_NO[plain(text_of(cell))] for cell in cells):
            table.warn(
                f"the column '{header}' is not used. If its yes marks {status} sites for nests, give "
                f"{table.option(status, header)}; if not, {table.option(status, 'none')}."
            )


def _is_yes_or_no(cells: Column) -> bool:
    return all(plain(text) in YES_OR_NO for text in set(map(text_of, cells)))
