"""What is read first: the warnings that could change the decision, and the case for the plan."""

from collections.abc import Sequence
from html import escape

import numpy as np

from nestloc.output import alerts, case
from nestloc.output.facts import Facts
from nestloc.output.sections.markup import note, paragraph, section, terms
from nestloc.output.wording import count, percent, shortened, verdict

_MOST_OF_INPUT, _LONGEST = 3, 330
"""Warnings about the input at the top, and the characters of each. More would push the case off the first page."""


def alerts_section(facts: Facts, input_warnings: Sequence[str] = ()) -> str:
    """The page of `nestloc serve` has its own place for the warnings about the input."""
    shown = [shortened(text, _LONGEST) for text in alerts.of_input(input_warnings)[:_MOST_OF_INPUT]]
    content = "".join(paragraph(text, "warning") for text in [*alerts.of_plan(facts), *shown])
    if sorted(shown) != sorted(input_warnings):
        link = '<a href="#warnings">About the input</a>'
        content += f'<p class="note">See {link}, at the end, for {count(len(input_warnings), "warning")} in full.</p>'
    return f'<div id="alerts">{content}</div>' if content else ""


def case_section(facts: Facts) -> str:
    figures = {name: facts.money(amount) for name, amount in case.amounts(facts).items()}
    if payback := case.payback_in_words(facts):
        figures["Time to pay back"] = payback
    service, proof = case.service_in_words(facts), verdict(facts.result, facts.report.currency)
    return section(
        "case",
        "Is it worth opening?" if facts.instance.stated_by_costs else "Is it worth buying?",
        paragraph(case.in_a_sentence(facts), "lead"),
        f"<dl>{terms(figures.items())}</dl>",
        f'<p>{service} <span id="verdict">{escape(proof)}</span></p>',
        note(" ".join(case.basis(facts))),
    )


def headline(facts: Facts) -> str:
    figures = {
        "Expected total cost": facts.money(facts.result.total_cost),
        "Nests": f"{len(facts.result.nests):,}",
        "Points with a backup nest": percent(float(np.mean(facts.backups > 0))),
        facts.words.served: percent(1 - facts.crew_share),
    }
    return terms(figures.items())
