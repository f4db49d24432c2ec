"""plan.xlsx: the summary, the nests, the points, the inputs and the tables of the case, one sheet each."""

import io
import re
from pathlib import Path
from typing import Any

import xlsxwriter

from nestloc.files import Sheet, replacing
from nestloc.output import alerts, case, case_sheets, style
from nestloc.output.assumptions import inputs_used
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.wording import currency_affixes, verdict

_NUMBER_FORMATS = {
    "failure_prob": "0.0%",
    "crew_probability": "0.00%",
    "flights_per_year": "#,##0",
    "hours_per_day": "0.0",
    "time_down": "0.0%",
    "capacity_used": "0.0%",
    "headroom": "0.0%",
    "share_flown": "0.0%",
    "share_served": "0.0%",
    "median_minutes": "0.0",
    "90th_percentile_minutes": "0.0",
}
_AMOUNTS = (
    *("fixed_cost", "expected_cost", "cost", "cost_each", "price_each", "outlay", "outlay_so_far", "cost_if_lost"),
    *("buying", "upkeep", "flights", "crews", "total", "crews_alone", "buying_nothing", "saving", "saving_so_far"),
)
_ROWS_MEASURED = 200


def write_workbook(facts: Facts, path: Path) -> None:
    content, amount = io.BytesIO(), _amount_format(facts.report.currency)
    formats = _NUMBER_FORMATS | dict.fromkeys(_AMOUNTS, amount)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_summary(book, facts, amount)
        for name, table in _tables(facts).items():
            if table is not None:
                _add_table(book, name, table, formats)
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _tables(facts: Facts) -> dict[str, Sheet | None]:
    """By the name of the sheet; None where it does not apply."""
    has_years = not facts.instance.stated_by_costs
    return {
        "Nests": facts.nests,
        "Points": facts.points,
        "Features": facts.features,
        "Inputs": Sheet(["input", "value"], list(inputs_used(facts).items())),
        "Shopping list": case_sheets.purchases_sheet(facts) if has_years else None,
        "Budget": case_sheets.budget_sheet(facts) if has_years else None,
        "Greedy order": case_sheets.order_sheet(facts),
        "Service": case_sheets.service_sheet(facts),
        "Why each nest": case_sheets.duties_sheet(facts),
    }


def _amount_format(currency: str | None) -> str:
    """Within quotes a currency is only text. What could end or escape them stands outside, after a backslash."""

    def literal(text: str) -> str:
        return re.sub(r'(["\\_])|([^"\\_]+)', lambda found: f"\\{found[1]}" if found[1] else f'"{found[2]}"', text)

    before, after = map(literal, currency_affixes(currency))
    return f"{before}#,##0.00{after}"


def _add_summary(book: Any, facts: Facts, amount: str) -> None:
    result, sheet = facts.result, book.add_worksheet("Summary")
    rows = [
        ("Expected total cost", result.total_cost, amount),
        *((part, cost, amount) for part, cost in facts.cost_parts.items()),
        ("Nests", len(result.nests), "#,##0"),
        ("Points", len(facts.instance.points), "#,##0"),
        ("Demand lost" if facts.instance.stated_by_costs else "Visits made by crews", facts.crew_share, "0.00%"),
        ("Status", result.status, "General"),
        ("Lower bound", result.lower_bound, amount),
        ("Gap", result.gap, "0.000%"),
    ]
    if len(facts.crews_alone):
        rows.append((f"Points left to {facts.words.fallback}", len(facts.crews_alone), "#,##0"))
    rows += [(label, figure, amount) for label, figure in case.amounts(facts).items()]
    if payback := case.payback_in_words(facts):
        rows.append(("Years to pay back", facts.appraisal.payback_years or payback, "0.00"))
    sheet.set_column(0, 1, 28)
    _write(sheet, 0, 0, facts.title, book.add_format({"bold": True, "font_size": 15}))
    _write(sheet, 1, 0, f"{facts.subtitle} · {facts.date}")
    for row, (label, value, number_format) in enumerate(rows, start=2):
        _write(sheet, row, 0, label)
        _write(sheet, row, 1, value, book.add_format({"num_format": number_format, "align": "right"}))
    warnings = [*alerts.of_plan(facts), *alerts.of_input(facts.warnings)]
    alarming = book.add_format({"bold": True, "font_color": style.CREW})
    for row, note in enumerate([*warnings, *_notes(facts)], start=len(rows) + 3):
        _write(sheet, row, 0, note, alarming if note in warnings else None)


def _notes(facts: Facts) -> list[str]:
    instance, currency = facts.instance, facts.report.currency
    notes = [case.in_a_sentence(facts), verdict(facts.result, currency), *case.basis(facts)]
    if instance.fails_together:
        notes += [failure_model_in_words(instance), unavoidable_in_words(instance, facts.result.costs.manual, currency)]
    return [*notes, *facts.dock_notes]


def _add_table(book: Any, name: str, table: Sheet, formats: dict[str, str]) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_row(0, None, book.add_format({"bold": True, "font_color": "white", "bg_color": style.INK}))
    for column, header in enumerate(table.header):
        cells = [row[column] for row in table.rows[:_ROWS_MEASURED]]
        longest = max(len(header), *(_width(cell, formats.get(header)) for cell in cells), 0)
        look = book.add_format({"num_format": formats[header]}) if header in formats else None
        sheet.set_column(column, column, min(longest + 4, 50), look)
    for row, values in enumerate([table.header, *table.rows]):
        for column, cell in enumerate(values):
            _write(sheet, row, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)


def _width(cell: Any, number_format: str | None) -> int:
    """Rather too much, since a number that does not fit is shown as ####."""
    if number_format is not None and isinstance(cell, float):
        return len(f"{cell:,.0f}") + len(number_format) - len("#,##0")
    return len(str(cell))


def _write(sheet: Any, row: int, column: int, cell: Any, look: Any = None) -> None:
    """Every cell is written here, so that text is always stored as text: never as a formula, a link or a number."""
    if isinstance(cell, str):
        if cell.startswith("<r>"):  # XlsxWriter would take this for its own markup, unless it is split.
            pieces = [cell[0], cell[1], cell[2:]]
            sheet.write_rich_string(row, column, *(pieces if look is None else [*pieces, look]))
        elif cell:
            sheet.write_string(row, column, cell, look)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, look)
    elif cell is not None:
        sheet.write_number(row, column, cell, look)
