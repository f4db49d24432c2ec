"""A small table of synthetic points, for a planner to type over."""

import io

_HEADER = ("id", "name", "category", "longitude", "latitude", "frequency")
_ROWS = (
    ("P1", "Synthetic school", "school", 121.5931, 38.9207, "2/day"),
    ("P2", "Synthetic hospital", "hospital", 121.6024, 38.9118, "daily"),
    ("P3", "Synthetic market", "market", 121.6112, 38.9193, "3/week"),
    ("P4", "Synthetic park", "park", 121.6187, 38.9064, "weekly"),
    ("P5", "Synthetic bridge", "bridge", 121.5866, 38.9089, "every 2 weeks"),
)


def template() -> bytes:
    """A workbook, since what Excel makes of the commas in a CSV file depends on the country."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, text = book.add_worksheet("points"), book.add_format({"num_format": "@"})
        sheet.set_column("A:A", 8, text)  # As text, an id keeps its zeros.
        sheet.set_column("B:B", 28, text)
        sheet.set_column("C:E", 13)
        sheet.set_column("F:F", 16, text)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, _HEADER, book.add_format({"bold": True}))
        for number, row in enumerate(_ROWS, start=1):
            sheet.write_row(number, 0, row)
    return content.getvalue()
