"""The text and the tables of report.html and of the page's cards. Every piece of users' text is escaped here."""

from html import escape

from nestloc.output.facts import Facts
from nestloc.output.sections import costs, ground, inputs, nests, opening, points


def sections(facts: Facts) -> dict[str, str]:
    """The HTML of each part, by name. One that does not apply to this plan is empty."""
    return {
        "title": escape(facts.title),
        "subtitle": facts.subtitle,
        "headline": opening.headline(facts),
        "case": opening.case_section(facts),
        "budget": costs.budget(facts),
        "shopping": costs.shopping(facts),
        "costs": costs.parts(facts),
        "daily": costs.daily(facts),
        "service": points.service(facts),
        "failures": points.failures(facts),
        "backups": points.backups(facts),
        "weakest": points.weakest(facts),
        "crews": points.left_to_crews(facts),
        "order": nests.build_order(facts),
        "duties": nests.duties(facts),
        "nests": nests.figures(facts),
        "features": ground.features(facts),
        "no_fly": ground.no_fly(facts),
        "terrain": ground.terrain(facts),
        "inputs": inputs.assumed(facts),
    }
