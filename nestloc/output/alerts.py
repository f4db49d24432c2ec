"""The warnings that could change the decision. They stand at the top of the report."""

import re
from collections.abc import Sequence

from nestloc.analysis.workload import overload_warning
from nestloc.messages import Message, advised, as_labels, worded
from nestloc.output.case import baseline_name
from nestloc.output.facts import Facts
from nestloc.output.wording import at_most

_WIDE_GAP = 0.05
"""Lower: more plans that were stopped by a time limit carry a warning. The verdict states any gap."""
_GRAVE = re.compile(r"POSITIONS MAY BE|[Cc]heck (the coordinates|that lon)|no-fly zone|rows? left out", re.I)
"""In a warning that places are misplaced, missing or out of reach of drones."""
_MINOR = re.compile(r"taken as (a note|notes|a second row)|above the header|row of totals|not Unicode|has no effect")
"""In a warning about the layout of a file, or about an idle option. A warning that neither pattern fits matters."""


def of_plan(facts: Facts) -> list[str]:
    found = [
        _no_saving(facts),
        overload_warning(facts.instance, facts.hours, facts.workload, facts.nest_numbers),
        facts.headroom_advice,
        _wide_gap(facts),
    ]
    return [worded(warning, as_labels) for warning in found if warning]


def of_input(warnings: Sequence[str]) -> list[str]:
    """Those that matter, the gravest first."""
    mattering = [text for text in warnings if _GRAVE.search(text) or not _MINOR.search(text)]
    return sorted(mattering, key=lambda text: not _GRAVE.search(text))


def _no_saving(facts: Facts) -> Message | None:
    baseline, total = facts.appraisal.baseline, facts.result.total_cost
    if baseline is None or total - baseline <= 1e-9 * total:
        return None
    words = (
        f"This plan does not pay: it costs {facts.money(total - baseline)} more than {baseline_name(facts).lower()}."
    )
    if facts.result.method != "evaluate" and facts.instance.min_levels.any():
        words += (
            f" Points must have a nest even where {facts.words.fallback} cost less; {advised(min_levels=0)} lifts that."
        )
    return Message(words)


def _wide_gap(facts: Facts) -> str | None:
    result = facts.result
    if facts.is_searching or result.gap is None or result.gap < _WIDE_GAP:
        return None
    return f"The search ended far from a proof: a plan that costs up to {at_most(result.gap)} less may exist."
