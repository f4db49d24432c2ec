"""Writes the manual's tables of columns from the reader's rows: `python -m tests.reading.column_tables`."""

import re
from pathlib import Path

from nestloc.messages import flag
from nestloc.reading.reader.roles import ROLES, TABLES

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {"input.md": [table for table in TABLES if table != "no_fly"], "weather.md": ["weather"]}
"""The tables that each page describes."""
MOST_NAMES = 4
_GENERATED = re.compile(r"(<!-- columns.*?-->\n).*?(<!-- end -->)", re.DOTALL)


def other_names(name, role):
    """Some of its names and fallbacks."""

    def some(names):
        others = [other for other in names.split() if other != name][:MOST_NAMES]
        return ", ".join(f"`{other}`" if other.isascii() else other for other in others)

    parts = [some(role.names), role.fallbacks and f"failing that {some(role.fallbacks)}"]
    return "; ".join(filter(None, parts))


def holds(role):
    text = role.type.unit or role.type.kind
    if not role.allow_zero:
        text += ", above 0"
    if role.allow_inf:
        text += ", or `inf`"
    return text


def markdown(tables):
    rows = [["Table", "Role", "Also called", "Type or unit", "Default", "Meaning"]]
    above = None
    for name, role in ROLES.items():
        own = ", ".join(table for table in role.tables if table in tables)
        if own and role.description:
            default = f"`{flag(role.default)}`" if role.default else ""
            first = "" if own == above else own
            rows.append([first, f"`{name}`", other_names(name, role), holds(role), default, role.description])
            above = own
    rows.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def current(page):
    """The text of a page, with its table written afresh."""
    text, count = _GENERATED.subn(
        lambda found: f"{found[1]}\n{markdown(PAGES[page])}\n{found[2]}", (DOCS / page).read_text(encoding="utf-8")
    )
    assert count == 1, f"{page} must mark one place for its table"
    return text


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(current(page), encoding="utf-8")
