"""How the points are served: by group, by their backups, and where that is weakest."""

import math
from html import escape

import numpy as np

from nestloc.analysis.appraisal.response import Response
from nestloc.output import style
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.sections.markup import bars, label, note, paragraph, priced, row, section, table
from nestloc.output.wording import count, money, percent

_WEAKEST_SHOWN = 10
_GROUPS_SHOWN = 20
_LEFT_SHOWN = 200
_MINUTES_NOTE = (
    "Minutes are those of the flight out, failures included: a visit that finds no working nest counts as an endless "
    "wait. A dash means that drones fly too few of the visits to give that figure."
)


def service(facts: Facts) -> str:
    appraisal, has_minutes = facts.appraisal, not facts.instance.stated_by_costs
    if appraisal.response is None or not facts.result.nests or not (has_minutes or appraisal.responses):
        return ""

    def line(group: Response, attributes: str = "") -> str:
        figures = [f"{group.points:,}", f"{group.visits_per_year:,.0f}", percent(group.share_flown)]
        if has_minutes:
            figures += map(_minutes, (group.median_minutes, group.ninetieth_minutes))
        return row(escape(group.group), figures, attributes)

    header = ["", "Points", facts.words.demand, "Served"]
    if has_minutes:
        header[3:] = ["Flown", "Median minutes", "90th percentile"]
    rows = [line(appraisal.response, 'class="total"')]
    for column, groups in appraisal.responses.items():
        heading = f"By {escape(column)}"
        if len(groups) > _GROUPS_SHOWN:
            heading += f" <small>the largest {_GROUPS_SHOWN} of {len(groups):,}; the workbook has all</small>"
        rows.append(f'<tr class="group"><th colspan="{len(header)}">{heading}</th></tr>')
        rows += map(line, groups[:_GROUPS_SHOWN])
    return section("service", "Service", table(header, rows), note(_MINUTES_NOTE) if has_minutes else "")


def failures(facts: Facts) -> str:
    instance = facts.instance
    if not instance.fails_together:
        return ""
    chance, said = facts.served.crew_probability[facts.backups >= 0], [failure_model_in_words(instance)]
    if len(chance):
        span = " to ".join(dict.fromkeys(map(percent, (chance.min(), chance.max()))))
        said.append(f"A point finds all its nests down {span} of the time. Point at it on the map for its own figure.")
    said.append(unavoidable_in_words(instance, facts.result.costs.manual, facts.report.currency))
    return section("failures", "Nests that fail together", *map(paragraph, said))


def backups(facts: Facts) -> str:
    rows = [(facts.words.alone, len(facts.crews_alone), style.INK)] if len(facts.crews_alone) else []
    for number, points in enumerate(np.bincount(facts.backups[facts.backups >= 0]).tolist()):
        title, colour = count(number, "backup"), style.level_colour(number + 1)
        rows.append((title, points, colour) if number else ("No backup", points, style.CREW))
    shares = [(title, f"{points:,}", points / len(facts.backups), colour) for title, points, colour in rows]
    return section("backups-card", "Points by number of backup nests", bars("backups", shares))


def weakest(facts: Facts) -> str:
    points, chance = facts.instance.points, facts.served.crew_probability
    rows = [
        row(
            label(points, i),
            [str(facts.backups[i]), percent(chance[i]), f"{chance[i] * points.visits_per_year[i]:,.1f}"],
            f'data-point="{i}"',
        )
        for i in facts.weakest_points(_WEAKEST_SHOWN)
    ]
    if rows:
        content = table(["Point", "Backups", "All nests down", facts.words.lost_demand], rows)
    elif facts.result.nests:
        content = paragraph(f"Every {'other ' if len(facts.crews_alone) else ''}point has a nest that never fails.")
    else:
        content = paragraph("No nests.")
    return section("weakest", "Weakest points", content)


def left_to_crews(facts: Facts) -> str:
    if not len(alone := facts.crews_alone):
        return ""
    points, cost = facts.instance.points, facts.instance.crew_cost
    rows = [
        row(label(points, i), [f"{points.visits_per_year[i]:,.0f}", money(cost[i])], f'data-point="{i}"')
        for i in alone[:_LEFT_SHOWN].tolist()
    ]
    cut = note(f"These are the dearest {len(rows):,}. The workbook has all.") if len(rows) < len(alone) else ""
    heading = f"{count(len(alone), 'point')} left to {facts.words.fallback}"
    return section("crews", heading, table(["Point", facts.words.demand, priced(facts, "Cost")], rows), cut)


def _minutes(minutes: float) -> str:
    return f"{minutes:,.1f}" if minutes < math.inf else "&ndash;"
