"""What was assumed, and what the reader doubted."""

from collections.abc import Sequence

from nestloc.output.assumptions import inputs_in_words
from nestloc.output.facts import Facts
from nestloc.output.sections.markup import paragraph, section, terms

_SHORT = 60
"""The characters of a label and its value that fit side by side in a column. A longer entry takes the whole width."""


def assumed(facts: Facts) -> str:
    entries = inputs_in_words(facts).items()
    short = terms(entry for entry in entries if len("".join(entry)) <= _SHORT)
    long = terms(entry for entry in entries if len("".join(entry)) > _SHORT)
    lists = f'<dl class="short">{short}</dl><dl class="long">{long}</dl>'
    return section("inputs", "What was assumed", lists)


def warnings_section(warnings: Sequence[str]) -> str:
    if not warnings:
        return ""
    return section("warnings", "About the input", *(paragraph(text, "warning") for text in warnings))
