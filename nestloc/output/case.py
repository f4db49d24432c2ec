"""The case for a plan in words: what to buy, what it saves, and what that rests on."""

import numpy as np

from nestloc.output.facts import Facts
from nestloc.output.wording import count, duration, percent, span_of_years, with_currency

_LONGEST_TYPES = 50


def in_a_sentence(facts: Facts) -> str:
    """What to buy, and what that saves."""
    instance, appraisal, total = facts.instance, facts.appraisal, facts.result.total_cost
    new, existing = facts.new_nests, len(facts.result.nests) - facts.new_nests
    over = "" if instance.stated_by_costs else f" over {span_of_years(instance.options.years)}"
    if not facts.result.nests:
        return f"The plan has no nest. It leaves everything to {facts.words.fallback}, for {facts.money(total)}{over}."
    if new:
        verb = "Opening" if instance.stated_by_costs else "Buying"
        beside = f", beside {count(existing, 'existing nest')}," if existing else ""
        subject = f"{verb} {count(new, 'nest')}{_by_type(facts)} for {facts.money(appraisal.cash_flow.outlay)}{beside}"
    else:
        subject = f"Nothing is bought. Keeping {count(existing, 'existing nest')}"
    if (baseline := appraisal.baseline) is None:
        return f"{subject} comes to {facts.money(total)} in all{over}."
    other = baseline_name(facts).lower()
    if baseline < total:
        return f"{subject} costs {facts.money(total - baseline)} more{over} than {other}."
    return f"{subject} saves {facts.money(baseline - total)}{over}, against {other}."


def _by_type(facts: Facts) -> str:
    """Empty without types, or where they would make the sentence too long."""
    if facts.instance.places.types is None:
        return ""
    lines = ", ".join(f"{line.nests:,} {line.label(facts.instance)}" for line in facts.purchases if not line.exists)
    return f" ({lines})" if len(lines) <= _LONGEST_TYPES else ""


def baseline_name(facts: Facts) -> str:
    """What `Appraisal.baseline` is the cost of."""
    return "Buying nothing" if facts.appraisal.adds_to_existing else facts.words.alone


def amounts(facts: Facts) -> dict[str, float]:
    """By label. The saving is the difference of the two before it."""
    appraisal, total = facts.appraisal, facts.result.total_cost
    figures = {"This plan": total}
    if appraisal.crews_alone is not None and appraisal.baseline is not None:
        before = {facts.words.alone: appraisal.crews_alone} | {baseline_name(facts): appraisal.baseline}
        figures = before | figures | {"Saving": appraisal.baseline - total}
    if not facts.instance.stated_by_costs:
        figures["Outlay"] = appraisal.cash_flow.outlay
    return figures


def payback_in_words(facts: Facts) -> str | None:
    """None where there is nothing to pay back, nothing to compare with, or no time."""
    appraisal = facts.appraisal
    if facts.instance.stated_by_costs or appraisal.baseline is None or not appraisal.cash_flow.outlay:
        return None
    if appraisal.payback_years is None:
        return f"not within {span_of_years(facts.instance.options.years)}"
    return duration(appraisal.payback_years)


def service_in_words(facts: Facts) -> str:
    """Empty where nests serve nothing."""
    response = facts.appraisal.response
    if response is None or not response.share_flown:
        return ""
    if facts.instance.stated_by_costs:
        return f"The nests serve {percent(response.share_flown)} of the demand."
    words = f"Drones fly {percent(response.share_flown)} of the visits"
    if 0.05 <= response.ninetieth_minutes < np.inf:
        words += f", and arrive within {response.ninetieth_minutes:,.1f} minutes for nine visits in ten"
    return words + "."


def basis(facts: Facts) -> list[str]:
    """What the amounts rest on."""
    instance = facts.instance
    if instance.stated_by_costs:
        return (
            [] if facts.appraisal.crews_alone is not None else ["Some demand has no penalty, so nothing is compared."]
        )
    notes = ["Amounts are expected values, each rounded on its own. Nothing is discounted.", _crew_prices(facts)]
    if whole := facts.appraisal.cash_flow.whole_costs:
        notes.append(
            f"For {count(whole, 'nest')} only a whole cost is given. It counts as outlay, with any upkeep in it."
        )
    return notes


def _crew_prices(facts: Facts) -> str:
    points, options = facts.instance.points, facts.instance.options
    if facts.appraisal.crews_alone is None:
        unpriced = count(int(facts.instance.has_no_crew_price.sum()), "point")
        return f"Crews have no price at {unpriced}, so nothing is compared. They need a depot, or a cost per visit."
    own = 0 if points.manual_cost_per_visit is None else int((~np.isnan(points.manual_cost_per_visit)).sum())
    if own == len(points):
        return "Crews are priced at each point's own cost per visit."
    rate = with_currency(f"{options.manual_cost:,.10g}", facts.report.currency)
    way = "there and back" if options.round_trip else "one way"
    measured = "in a straight line" if points.depot_distance is None else "by the distances of the input"
    others = f" At {count(own, 'point')}, the point's own cost per visit is used instead." if own else ""
    return (
        f"A crew costs {rate} per km from the nearest depot, {way}, {measured}, and each visit is a trip of its own. "
        f"Crews that join visits into tours cost less, and the saving is then smaller.{others}"
    )
