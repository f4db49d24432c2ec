"""xlsx, xls and ods, each written by a library other than the one that reads it."""

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf import opendocument, table, text

from tests.reading.helpers import HEADER, ROWS, advice, assert_is_town, load, refused, save, warnings

SITES = [["id", "lon", "lat"], [7, 121.61, 38.91]]


def workbook(path, **sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as book:
            for name, rows in sheets.items():
                pd.DataFrame(map(pd.Series, rows)).to_excel(book, sheet_name=name, header=False, index=False)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_the_table_is_found_among_notes_and_titles(tmp_path, suffix):
    rows = [[], ["", "Inspections"], [], ["", *HEADER], *(["", *row] for row in ROWS)]
    instance = load(workbook(tmp_path / f"town.{suffix}", About=[["Made in May"]], List=rows))
    assert_is_town(instance)
    assert instance.points.where(0).endswith("sheet List, row 5 (Harbour School)")


def test_the_choice_of_sheet(tmp_path):
    path = workbook(tmp_path / "town.xlsx", Roofs=SITES, Tasks=[HEADER, *ROWS])
    with refused("Roofs, Tasks", "sheet="):
        load(path)
    with refused("no sheet 'Jobs'", "Roofs, Tasks"):
        load(path, sheet="Jobs")
    assert_is_town(load(path, sheet=2))
    assert load(path, sites=path, sheet=["tasks", "sites=Roofs"]).sites.ids == ("7",)


def test_sheets_named_for_their_tables_need_no_option(tmp_path):
    path = workbook(tmp_path / "town.xlsx", Sites=SITES, Points=[HEADER, *ROWS])
    instance = load(path, sites=path)
    assert_is_town(instance)
    assert instance.sites.ids == ("7",)


def test_a_merged_cell_holds_for_all_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in [["x", "y", "frequency"], [0, 0, "daily"], [1, 1], [2, 2]]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "town.xlsx")
    assert load(tmp_path / "town.xlsx", frequency="weekly").points.visits_per_year.tolist() == [365, 365, 52]


@pytest.mark.parametrize(("cell", "words"), [("#DIV/0!", "#DIV/0!"), ("=2*C2", "no saved result")])
def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path, cell, words):
    book = openpyxl.Workbook()
    for row in [["x", "y", "fixed_cost"], [0, 0, 5], [1, 1, cell]]:
        book.active.append(row)
    book.save(tmp_path / "town.xlsx")
    with refused("row 3, column 'fixed_cost'", words):
        load(tmp_path / "town.xlsx", frequency="weekly")


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "x", "x"
    book.save(tmp_path / "town.xlsx")
    with refused("town.xlsx", "cells; the limit"):
        load(tmp_path / "town.xlsx")


def test_the_content_counts_and_not_the_name(tmp_path):
    data = workbook(tmp_path / "town.xlsx", A=[HEADER, *ROWS]).read_bytes()
    assert_is_town(load(save(tmp_path, data, "points.csv")))
    assert_is_town(load(save(tmp_path, [HEADER, *ROWS], "points.xls")))
    with refused("cut.xlsx: cannot be opened as a workbook"):
        load(save(tmp_path, data[:500], "cut.xlsx"))


def ods(path, *rows):
    """Each row is how often it is repeated, then its cells: a value, or the attributes of one."""
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="List")
    for repeats, *cells in rows:
        sheet.addElement(row := table.TableRow(numberrowsrepeated=repeats))
        for cell in cells:
            if isinstance(cell, str):
                row.addElement(element := table.TableCell(valuetype="string"))
                element.addElement(text.P(text=cell))
            else:
                row.addElement(
                    table.TableCell(**cell if isinstance(cell, dict) else {"valuetype": "float", "value": cell})
                )
    book.spreadsheet.addElement(sheet)
    book.save(path)
    return path


@pytest.mark.parametrize(("row", "column", "name"), [(60_000, 200, "GS60001"), (65_000, 40, "AO65001")])
def test_a_stray_cell_is_named_before_the_sheet_is_built(tmp_path, row, column, name):
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("List")
    for down, across, cell in [(0, 0, "x"), (0, 1, "y"), (1, 0, 1), (1, 1, 2), (row, column, "note")]:
        new.active.cell(down + 1, across + 1, cell)
        sheet.write(down, across, cell)
    new.save(tmp_path / "a.xlsx")
    old.save(tmp_path / "a.xls")
    ods(tmp_path / "a.ods", [1, "x", "y"], [1, 1, 2], [row - 2, {}], [1, {"numbercolumnsrepeated": column}, "note"])
    for suffix in ("xlsx", "xls", "ods"):
        with refused(f"a.{suffix}", f"the cell {name} lies far from the rest"):
            load(tmp_path / f"a.{suffix}", frequency="daily")


def test_a_stray_cell_to_the_right_of_a_long_table(tmp_path):
    book = openpyxl.Workbook()
    for row in [["x", "y"], *([k, 0] for k in range(300))]:
        book.active.append(row)
    book.active["XFD7"] = "note"
    book.save(tmp_path / "a.xlsx")
    with refused("the cell XFD7"):
        load(tmp_path / "a.xlsx", frequency="daily")


def test_in_ods_empty_padding_is_nothing_and_filled_repeats_are_counted(tmp_path):
    rows, padding = ([1, "x", "y"], [1, 1, 2]), {"numbercolumnsrepeated": 16_384}
    assert len(load(ods(tmp_path / "a.ods", *rows, [1_048_000, padding]), frequency="daily").points) == 1
    with refused("cells; the limit"):
        load(ods(tmp_path / "b.ods", *rows, [1_048_000, padding | {"valuetype": "float", "value": 1}]))


def test_a_merged_cell_in_ods(tmp_path):
    merged = {"valuetype": "float", "value": 12, "numberrowsspanned": 2}
    path = ods(tmp_path / "a.ods", [1, "x", "y", "visits_per_year"], [1, 0, 0, merged], [1, 1, 1], [1, 2, 2])
    assert load(path, frequency="weekly").points.visits_per_year.tolist() == [12, 12, 52]


def test_a_cell_shown_as_a_percentage_is_not_divided_again(tmp_path):
    header = ["x", "y", "Failure probability (%)"]
    book = openpyxl.Workbook()
    book.active.append(header)
    for k, (value, shown) in enumerate([(0.2, "0%"), (0.125, "0.0%"), (30, '0"%"'), (5, "General")]):
        book.active.append([k, 0, value])
        book.active.cell(k + 2, 3).number_format = shown
    book.save(tmp_path / "a.xlsx")
    ods(tmp_path / "a.ods", [1, *header], [1, 0, 0, {"valuetype": "percentage", "value": 0.2}], [1, 1, 0, 5])
    for name, expected in (("a.xlsx", [0.2, 0.125, 0.3, 0.05]), ("a.ods", [0.2, 0.05])):
        instance = load(tmp_path / name, frequency="daily", depot="centre")
        assert (instance.failure_prob.tolist(), warnings(instance)) == (expected, "")


def test_shares_under_a_percent_sign_are_questioned_where_no_format_tells(tmp_path):
    path = workbook(tmp_path / "a.xls", List=[["x", "y", "failure_prob (%)"], [0, 0, 0.2], [1, 0, 0.05]])
    options = {"frequency": "daily", "depot": "centre"}
    remedy = advice(warnings(load(path, **options)), "column")
    assert load(path, **options, **remedy).failure_prob.tolist() == [0.2, 0.05]


def test_a_merged_upper_header_holds_for_its_own_columns_only(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Code", "Where", None, "Outlay (k€)", None, None])
    book.active.append([None, "x", "y", "Purchase cost", "Install cost", "Maintenance cost"])
    book.active.append(["A", 1, 2, 9, 1.5, 700])
    for merged in ("A1:A2", "B1:C1", "D1:E1"):
        book.active.merge_cells(merged)
    book.save(tmp_path / "a.xlsx")
    sites = load(tmp_path / "a.xlsx", frequency="daily").sites
    assert (sites.ids, sites.purchase_cost, sites.install_cost, sites.maintenance_cost) == (("A",), 9000, 1500, 700)
