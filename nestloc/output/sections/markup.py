"""The pieces that the sections are made of. They take HTML, unless they say that they take text."""

from collections.abc import Iterable, Sequence
from html import escape

from nestloc.output import docks, style
from nestloc.output.facts import Facts
from nestloc.output.wording import percent
from nestloc.problem.places import Table


def section(id_: str, heading: str, *content: str) -> str:
    return f'<section id="{id_}"><h2>{heading}</h2>{"".join(content)}</section>'


def paragraph(text: str, kind: str = "") -> str:
    """It takes text. `kind` is `note`, `warning` or another class."""
    return f'<p class="{kind}">{escape(text)}</p>' if kind else f"<p>{escape(text)}</p>"


def note(text: str) -> str:
    return paragraph(text, "note")


def table(header: Sequence[str], rows: Sequence[str]) -> str:
    head = "".join(f'<th scope="col">{title}</th>' for title in header)
    body = "".join(rows)
    return f'<div class="scroll"><table class="list"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def row(title: str, figures: Iterable[str], attributes: str = "") -> str:
    cells = "".join(f"<td>{figure}</td>" for figure in figures)
    return f'<tr {attributes}><th scope="row">{title}</th>{cells}</tr>'


def bars(id_: str, rows: Iterable[tuple[str, str, float, str]]) -> str:
    """Each row is a label, a figure, its share of the whole, and a colour."""
    body = "".join(
        f'<tr><th scope="row">{title}</th>'
        f'<td class="bar"><i style="width:{share:.2%};background:{colour}"></i></td>'
        f'<td>{figure}</td><td class="muted">{percent(share)}</td></tr>'
        for title, figure, share, colour in rows
    )
    return f'<table class="bars" id="{id_}">{body}</table>'


def terms(pairs: Iterable[tuple[str, str]]) -> str:
    """The entries of a `dl`. It takes text."""
    return "".join(f"<div><dt>{escape(term)}</dt><dd>{escape(value)}</dd></div>" for term, value in pairs)


def priced(facts: Facts, heading: str) -> str:
    """The heading of a column of amounts. It bears the currency, so that the column stays narrow."""
    currency = facts.report.currency
    return heading if currency is None else f'{heading} <span class="unit">({escape(currency)})</span>'


def words(text: str) -> str:
    """Users' text in a cell. Unlike a figure, it may be broken."""
    return f'<span class="words">{escape(text)}</span>'


def label(places: Table, k: int) -> str:
    name, id_ = places.label(k), places.ids[k]
    return escape(name) + ("" if name == id_ else f" <small>{escape(id_)}</small>")


def nest_title(facts: Facts, j: int) -> str:
    """Its number as on the map, and its name."""
    type_row = docks.type_row(facts.instance, j)
    tint = "" if type_row is None else f' style="background:{style.type_colour(type_row)}"'
    site = "Site " if facts.instance.sites.label(j).isdigit() else ""  # Or it would be taken for the nest's number.
    return f'<b class="number"{tint}>{facts.nest_numbers[j]}</b>{site}{label(facts.instance.sites, j)}'
