"""Units that a file states outside a column's own header: in a second header row, a title or a footnote."""

import re
from collections.abc import Sequence
from typing import Any

from nestloc.reading.reader.headers import key_of, unit_in
from nestloc.reading.reader.roles import AXES, ROLES
from nestloc.reading.values.numbers import plain
from nestloc.reading.values.systems import systems_in

_CLAUSE_END = re.compile(r"[;。]|,(?!\d)|(?<!tsd|mio|mln|тыс|млн)\. |[ (](?=单位|単位|단위)|\((?=units?\b)")
_LEAD = re.compile("^(notes?|注|all|values|figures|amounts|are|given|units?|in|单位|単位|단위|为)+")
_MULTIPLE_OR_QUANTITY = re.compile(
    r"""((?:\bin\ |[(\[:x×']\ ?)(?:\W|[a-z]{3}\ )?\ ?(?:10?[,.\ ]?)?000(?!\d|\ ?(?:m\b|met|米)))
    | \d[\d.,]*\ ?(?:[a-z]+|[^\W\d]{1,2}|%)?""",
    re.VERBOSE,
)
"""`in 1,000 EUR` is a unit. `below 1,000 EUR` and `within 500 m` are quantities."""
_ABOUT_MONEY = "cost|price|money|amount|成本|费|金额|元|円|원|руб|[$€£]|eur|usd|gbp|cny|rmb|dollar|yuan"
_OTHER_MONEY = re.compile("budget|revenue|income|gdp|turnover|预算|收入|产值")


def unit_in_notes(notes: Sequence[str], role: str) -> tuple[Any, str] | None:
    """The unit that a note gives to a role, and that note.

    A clause counts if it is only a unit (`单位：万元`), or speaks of the role (`Costs in thousand EUR`).
    One with a quantity (`Schools within 500 m`) does not.
    """
    for note in notes:
        text = without_quantities(note)
        for clause in _CLAUSE_END.split(text.replace("、", ";单位:") if text.startswith("单位") else text):
            key = key_of(clause)
            only_a_unit = _LEAD.match(key) and _LEAD.sub("", key) in ROLES[role].type.units
            is_about_it = role != "frequency" and re.search(ROLES[role].in_notes or _ABOUT_MONEY, clause)
            is_meant = only_a_unit or (is_about_it and not _OTHER_MONEY.search(clause))
            if is_meant and (unit := unit_in(clause, role)) not in (None, 1):
                return unit, note
    return None


def without_quantities(text: str) -> str:
    return _MULTIPLE_OR_QUANTITY.sub(lambda found: found[1] or " ", plain(text[:500]))


def unknown_remark(header: str, role: str) -> str | None:
    """What stands in a header's brackets, if the role has units and this is not just one of them."""
    for remark in re.findall(r"[(\[]([^()\[\]]+)[)\]]", plain(header)) if ROLES[role].type.units else ():
        key = key_of(remark)
        is_known = not key or key in ROLES[role].type.units or _LEAD.sub("", key) in ROLES[role].type.units
        if not is_known and not (role in AXES and (systems_in(remark) or len(key) == 1)):
            return remark
    return None
