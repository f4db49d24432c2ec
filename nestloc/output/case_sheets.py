"""The tables of the case for a plan, as the workbook has them. Unlike the report's, they are never cut."""

import math
from itertools import accumulate
from typing import Any

from nestloc.files import Sheet
from nestloc.output.case import baseline_name
from nestloc.output.facts import Facts
from nestloc.output.tables import appended, shopping_sheet

VALUE_LEFT = "Value left at the end"


def budget_sheet(facts: Facts) -> Sheet:
    """One row per period, one for the value left, and the total, which is the plan's cost."""
    flow, baseline = facts.appraisal.cash_flow, facts.appraisal.baseline
    periods = flow.periods()
    columns = {part: [getattr(period, part) for period in periods] for part in ("buying", "upkeep", "flights", "crews")}
    columns["total"] = [period.total for period in periods]
    labels = [_years(period.start, period.end) for period in periods]
    other = baseline_name(facts).lower().replace(" ", "_")
    if baseline is not None:
        columns[other] = [baseline * (period.end - period.start) / flow.years for period in periods]
    if left := flow.residual_value:
        labels.append(VALUE_LEFT)
        for header, cells in columns.items():
            cells.append(-left if header in ("buying", "total") else 0.0)
    table = {header: [*cells, sum(cells)] for header, cells in columns.items()}
    if baseline is not None:
        so_far = list(
            accumulate(otherwise - spent for otherwise, spent in zip(columns[other], columns["total"], strict=True))
        )
        table["saving_so_far"] = [*so_far, so_far[-1]]
    return Sheet.of({"period": [*labels, "Total"], **table})


def purchases_sheet(facts: Facts) -> Sheet:
    """shopping-list.csv, and the outlay of each line."""
    sheet, outlays = shopping_sheet(facts.instance, facts.purchases), facts.appraisal.cash_flow.outlays
    return appended(sheet, "outlay", [float(outlays[line.sites].sum()) for line in facts.purchases])


def order_sheet(facts: Facts) -> Sheet | None:
    """One row per nest. Step 0 has those that exist. A step's saving stands with its last nest."""
    order, crews_alone = facts.appraisal.build_order, facts.appraisal.crews_alone
    if order is None or crews_alone is None or not order.stages:
        return None
    outlays, rows, so_far = facts.appraisal.cash_flow.outlays.tolist(), [], 0.0
    for step, stage in enumerate([order.today, *order.stages]):
        for j in stage.nests:
            so_far += outlays[j]
            saving = crews_alone - stage.cost if j == stage.nests[-1] else None
            rows.append([step, *_nest(facts, j), outlays[j], so_far, saving])
    return Sheet(["step", "number", "id", "name", "outlay", "outlay_so_far", "saving"], rows)


def service_sheet(facts: Facts) -> Sheet | None:
    """One row for all points, then one per group. The minutes are empty where drones fly too few of the visits."""
    appraisal = facts.appraisal
    if appraisal.response is None:
        return None
    groups = [(header, row) for header, rows in appraisal.responses.items() for row in rows]
    headers, rows = zip(("", appraisal.response), *groups, strict=True)
    columns = {
        "grouped_by": headers,
        "group": [row.group for row in rows],
        "points": [row.points for row in rows],
        "visits_per_year": [row.visits_per_year for row in rows],
        "share_flown": [row.share_flown for row in rows],
        "median_minutes": [_finite(row.median_minutes) for row in rows],
        "90th_percentile_minutes": [_finite(row.ninetieth_minutes) for row in rows],
    }
    return Sheet.of(facts.words.renamed(columns))


def duties_sheet(facts: Facts) -> Sheet:
    """One row per nest, by number. Other nests are given by their numbers."""
    numbers, rows = facts.nest_numbers, []
    for j in facts.nests_by_number:
        duty, beside = facts.appraisal.duties[j], facts.appraisal.neighbours.get(j)
        rows.append(
            [
                *_nest(facts, j),
                len(duty.serves),
                ", ".join(facts.best_known(duty.serves, 10)),
                ", ".join(str(numbers[k]) for k, _ in duty.backs_up),
                beside and numbers[beside.nest],
                duty.loss.extra_cost,
                duty.loss.points_left_to_crews,
            ]
        )
    header = ["number", "id", "name", "primary_points", "such_as", "backs_up", "side_by_side_with", "cost_if_lost"]
    return Sheet([*header, "points_with_no_other_nest"], rows)


def _nest(facts: Facts, j: int) -> list[Any]:
    sites = facts.instance.sites
    return [facts.nest_numbers[j], sites.ids[j], sites.label(j)]


def _years(start: float, end: float) -> str:
    first, last = int(start) + 1, math.ceil(end)
    return (f"Year {first}" if first == last else f"Years {first} to {last}") + ("" if end == last else " (part)")


def _finite(minutes: float) -> float | None:
    return minutes if minutes < math.inf else None
