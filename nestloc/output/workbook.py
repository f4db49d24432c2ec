"""plan.xlsx: the summary, the nests, the points, the inputs and any shopping list, one sheet each."""

import io
from pathlib import Path
from typing import Any

import xlsxwriter

from nestloc.analysis.workload import overload_warning
from nestloc.files import Sheet, replacing
from nestloc.messages import as_labels, worded
from nestloc.output import style
from nestloc.output.assumptions import inputs_used
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.tables import shopping_sheet
from nestloc.output.wording import verdict

_NUMBER_FORMATS = {
    "fixed_cost": "#,##0.00",
    "expected_cost": "#,##0.00",
    "failure_prob": "0.0%",
    "crew_probability": "0.00%",
    "flights_per_year": "#,##0",
    "hours_per_day": "0.0",
    "time_down": "0.0%",
    "capacity_used": "0.0%",
    "headroom": "0.0%",
    "cost": "#,##0.00",
    "cost_each": "#,##0.00",
    "price_each": "#,##0.00",
}
_ROWS_MEASURED = 200


def write_workbook(facts: Facts, path: Path) -> None:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _add_summary(book, facts)
        _add_table(book, "Nests", facts.nests)
        _add_table(book, "Points", facts.points)
        if facts.features is not None:
            _add_table(book, "Features", facts.features)
        _add_table(book, "Inputs", Sheet(["input", "value"], [list(pair) for pair in inputs_used(facts).items()]))
        if facts.purchases is not None:
            _add_table(book, "Shopping list", shopping_sheet(facts.instance, facts.purchases))
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _add_summary(book: Any, facts: Facts) -> None:
    result, sheet = facts.result, book.add_worksheet("Summary")
    rows = [
        ("Expected total cost", result.total_cost, "#,##0.00"),
        *((part, cost, "#,##0.00") for part, cost in facts.cost_parts.items()),
        ("Nests", len(result.nests), "#,##0"),
        ("Points", len(facts.instance.points), "#,##0"),
        ("Demand lost" if facts.instance.stated_by_costs else "Visits made by crews", facts.crew_share, "0.00%"),
        ("Status", result.status, "General"),
        ("Lower bound", result.lower_bound, "#,##0.00"),
        ("Gap", result.gap, "0.000%"),
    ]
    if len(facts.crews_alone):
        rows.append((f"Points left to {facts.words.fallback}", len(facts.crews_alone), "#,##0"))
    sheet.set_column(0, 1, 24)
    _write(sheet, 0, 0, facts.words.title, book.add_format({"bold": True, "font_size": 15}))
    for row, (label, value, number_format) in enumerate(rows, start=2):
        _write(sheet, row, 0, label)
        _write(sheet, row, 1, value, book.add_format({"num_format": number_format, "align": "right"}))
    _write(sheet, len(rows) + 3, 0, verdict(result))
    if warning := overload_warning(facts.instance, facts.hours, facts.workload):
        _write(sheet, len(rows) + 4, 0, worded(warning, as_labels))
    if facts.instance.fails_together:
        _write(sheet, len(rows) + 5, 0, failure_model_in_words(facts.instance))
        _write(sheet, len(rows) + 6, 0, unavoidable_in_words(facts.instance, result.costs.manual))
    for row, note in enumerate(facts.dock_notes, start=len(rows) + (7 if facts.instance.fails_together else 5)):
        _write(sheet, row, 0, note)


def _add_table(book: Any, name: str, table: Sheet) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_row(0, None, book.add_format({"bold": True, "font_color": "white", "bg_color": style.INK}))
    for column, header in enumerate(table.header):
        longest = max(len(str(row[column])) for row in [table.header, *table.rows[:_ROWS_MEASURED]])
        look = book.add_format({"num_format": _NUMBER_FORMATS[header]}) if header in _NUMBER_FORMATS else None
        sheet.set_column(column, column, min(longest + 4, 50), look)
    for row, cells in enumerate([table.header, *table.rows]):
        for column, cell in enumerate(cells):
            _write(sheet, row, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.header) - 1)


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
