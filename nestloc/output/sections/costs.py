"""The money: the budget, what to buy, the parts of the cost, and the cost day by day."""

from html import escape

from nestloc.output import style
from nestloc.output.case_sheets import VALUE_LEFT, budget_sheet
from nestloc.output.facts import Facts
from nestloc.output.sections.markup import bars, note, paragraph, priced, row, section, table
from nestloc.output.wording import money, percent

_DAILY_NOTE = (
    "The plan keeps each capacity on the average day. Day by day, no nest may pass its hours on any day, and the "
    "visits are shared at least cost among the working nests and the crews."
)


def budget(facts: Facts) -> str:
    if facts.instance.stated_by_costs:
        return ""
    sheet = budget_sheet(facts)
    decimals = 0 if facts.result.total_cost >= 1000 else 2  # The same in every cell, so that the columns line up.
    rows = [
        row(
            period,
            [f"{amount:z,.{decimals}f}" if amount else "" for amount in amounts],
            'class="total"' if period == "Total" else "",
        )
        for period, *amounts in sheet.rows
    ]
    header = ["", *(priced(facts, name.replace("_", " ").capitalize()) for name in sheet.header[1:])]
    said = "Each payment stands in its year, and nothing is discounted. Buying includes installation and replacements."
    if sheet.rows[-2][0] == VALUE_LEFT:
        said += " What the nests are still worth at the end is taken off, which gives the plan's cost."
    return section("budget", "The budget, year by year", table(header, rows), note(said))


def shopping(facts: Facts) -> str:
    instance, outlays = facts.instance, facts.appraisal.cash_flow.outlays
    if instance.stated_by_costs or not facts.purchases:
        return ""
    rows = [
        row(
            f'<i class="swatch" style="background:{style.type_colour(line.nest_type)}"></i>'
            + escape(line.label(instance)),
            [f"{line.nests:,}", *map(money, (line.cost / line.nests, line.cost, outlays[line.sites].sum()))],
        )
        for line in facts.purchases
    ]
    totals = [f"{len(facts.result.nests):,}", "", money(facts.result.costs.construction), money(outlays.sum())]
    rows.append(row("Total", totals, 'class="total"'))
    header = ["Type", "Nests", *(priced(facts, name) for name in ("Each", "Cost", "Outlay"))]
    said = (
        "The cost is over the horizon, with installation and upkeep, and “Each” is its mean. "
        "The outlay is what is paid at the start."
    )
    if facts.shared_sites:
        said += f" Sites with several nests: {len(facts.shared_sites):,}."
    return section("shopping", "What to buy", table(header, rows), note(said))


def parts(facts: Facts) -> str:
    total = facts.result.total_cost or 1.0
    rows = [
        (part, escape(facts.money(cost)), cost / total, colour)
        for (part, cost), colour in zip(facts.cost_parts.items(), style.PARTS, strict=True)
    ]
    said = (
        "Construction covers buying, installing and maintaining the nests. "
        "A crew goes out when all of a point's nests are down."
    )
    if facts.instance.stated_by_costs:
        said = "Demand pays its penalty when all of its nests are down."
    return section("costs-card", "Where the money goes", bars("costs", rows), note(said))


def daily(facts: Facts) -> str:
    if (days := facts.daily) is None:
        return ""
    if isinstance(days, str):
        return section("daily", "The cost day by day", paragraph(days))
    rows = [
        row("Average day", [money(facts.result.total_cost), "", percent(facts.crew_share)]),
        row("Day by day", [money(days.mean_cost), money(days.std_error), percent(days.crew_share)]),
    ]
    header = ["", priced(facts, "Cost"), "Standard error", "Visits by crews"]
    return section("daily", "The cost day by day", table(header, rows), note(_DAILY_NOTE))
