"""Headers that name no role, but resemble one: typing errors and hints."""

import difflib
import re

from nestloc.reading.reader.headers import key_of, keys_of, words_of
from nestloc.reading.reader.roles import ROLES

HINT, MISSPELT = 0.75, 0.87
"""From the first likeness a header gets a warning. From the second it counts as a typing error."""
OPPOSITES = ("availability", "reliability", "uptime")
"""They are 1 minus the failure probability."""
_MONEY = re.compile("cost|price|fee|amount|expense|usd|eur")


def likeness(header: str, role: str) -> float:
    """Near 1 for a typing error, 0.8 for a header that only hints at the role."""
    key = key_of(header)
    names, hints = keys_of(ROLES[role].names), keys_of(ROLES[role].hints)
    if role == "frequency":
        names = [*names, *hints]
    if any(len(name) > 5 and sorted(key) == sorted(name) and key[0] == name[0] for name in names):
        return 0.9
    stems = [name for name in [*names, *hints[:1]] if len(name) > 3 or not name.isascii()]
    hinted = key in hints or key_of(re.split(r"[(\[（]", header)[0]) in hints or key.startswith(tuple(stems))
    ratio = max((_ratio(key[:60], name) for name in names if not _is_another_thing(header, name)), default=0)
    if ROLES[role].is_common_word and ratio < MISSPELT:
        ratio = 0
    return max(0.8, ratio) if hinted else ratio


def _is_another_thing(header: str, name: str) -> bool:
    """`installation date` shares most letters with `installation cost`, but not the word that says what it is."""
    first, *others = words_of(header) or [""]
    rest = "".join(others)
    if not others or not name.startswith(first) or not header.isascii() or _MONEY.search(rest):
        return False
    wanted = name.removeprefix(first)
    return not (wanted.startswith(rest) or max(_ratio(rest, wanted), _ratio(others[0], wanted)) > 0.6)


def _ratio(first: str, second: str) -> float:
    return difflib.SequenceMatcher(None, first, second).ratio()
