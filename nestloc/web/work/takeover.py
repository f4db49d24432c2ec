"""Who takes over when nests are switched off. Nothing is planned anew: every chain skips them, as on the day."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from nestloc.output.docks import nest_label
from nestloc.output.facts import Facts
from nestloc.output.wording import count, percent
from nestloc.problem.plan import plan_costs


def without(facts: Facts, off: Collection[str]) -> Facts:
    """The nests stay on the map, and are still paid for."""
    chains = {point: [nest for nest in chain if nest not in off] for point, chain in facts.result.assignments.items()}
    return replace(facts, result=replace(facts.result, assignments=chains))


def takeover(before: Facts, after: Facts, off: Collection[str]) -> dict[str, Any]:
    """What the page says, and the points whose first choice is off."""
    instance, sites, result = before.instance, before.instance.sites, before.result
    number = {sites.ids[j]: own for j, own in before.nest_numbers.items()}
    moved = [point for point, chain in result.assignments.items() if chain and chain[0] in off]
    takers = Counter(next(iter(after.result.assignments[point]), None) for point in moved)
    overloaded = (after.load > 1 + 1e-6) | (after.hours > before.workload.working_day)
    rows = []
    for nest, points in takers.most_common():
        j = None if nest is None else sites.index[nest]
        rows.append(
            {
                "who": "Crews" if nest is None else f"Nest {number[nest]}: {nest_label(instance, sites.index[nest])}",
                "points": f"{points:,}",
                "hours": "" if j is None else f"{before.hours[j]:.1f} → {after.hours[j]:.1f}",
                "overloaded": j is not None and bool(overloaded[j]),
            }
        )
    numbers = ", ".join(map(str, sorted(number[nest] for nest in off)))
    return {
        "title": f"Nests {numbers} are off" if len(off) > 1 else f"Nest {numbers} is off",
        "words": f"First choice lost: {count(len(moved), 'point')}. Drones then make {percent(1 - after.crew_share)} "
        f"of all visits, against {percent(1 - before.crew_share)}. {_cost_in_words(before, after)}",
        "rows": rows,
        "nests": [position for position, nest in enumerate(number) if nest in off],
        "points": [instance.points.index[point] for point in moved],
    }


def _cost_in_words(before: Facts, after: Facts) -> str:
    """Crews need no price while a point's nests cannot fail. Once those are off, its visits are not free."""
    instance = before.instance
    if unpriced := int((instance.has_no_crew_price & (after.served.crew_probability > 0)).sum()):
        return (
            f"What that would cost is not known: {count(unpriced, 'point')} would need crews, which have no price "
            "here. Add a depot, or a crew's cost per visit."
        )
    extra = plan_costs(instance, after.plan).total - before.result.total_cost
    return f"Over the whole horizon that would cost {before.money(abs(extra))} {'more' if extra >= 0 else 'less'}."
