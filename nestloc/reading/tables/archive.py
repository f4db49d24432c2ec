"""Reads the XML of an xlsx or ods file, for what the workbook library does not check or report."""

import html
import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from nestloc.errors import InputError
from nestloc.problem import limits

Cell = tuple[int, int]
"""A row and a column, from 0."""

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?=(?:[^>]* )?r="([A-Z]+)(\d+)")(?=(?:[^>]* )?s="(\d+)")?[^>/]*>(?!</)')
_FAILED = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]* t="e"[^>/]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)</v>')
_NOT_WORKED_OUT = re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>/]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')
_BUILT_IN_PERCENT = {"9", "10"}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


@dataclass
class Survey:
    """Where the cells of a sheet are, and what the library does not report about them."""

    rows: int = 0
    """How many hold anything."""
    columns: set[int] = field(default_factory=set)
    lowest: Cell = (-1, -1)
    rightmost: Cell = (-1, -1)
    percents: list[tuple[slice, slice]] = field(default_factory=list)
    """Blocks that show 0.2 as 20%."""
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    without_value: dict[Cell, str] = field(default_factory=dict)
    """Errors such as #DIV/0!, and formulas with no saved result. The library gives both as empty cells."""

    def add(self, row: int, column: int, height: int = 1, width: int = 1) -> None:
        """Note a block of filled cells. They come row by row."""
        corner = (row + height - 1, column + width - 1)
        if corner[0] > self.lowest[0]:
            self.rows, self.lowest = self.rows + height, corner
        if corner[1] > self.rightmost[1]:
            self.rightmost = corner
        self.columns.update(range(column, column + min(width, 2**14)))


def open_zip(data: bytes, source: str) -> zipfile.ZipFile:
    """Open a zip archive, unless it unpacks to more than the limit."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > 4 * limits.MAX_FILE_BYTES:
        raise InputError(
            f"{source}: unpacks to more than the limit of {4 * limits.MAX_FILE_BYTES / 1e6:g} MB. "
            "Save the one table that is needed as CSV."
        )
    return archive


def survey_xlsx(archive: zipfile.ZipFile, name: str) -> Survey | None:
    """One sheet. None for any other kind of workbook."""
    if (xml := _sheet_xml(archive, name)) is None:
        return None
    survey, percent_styles = Survey(), _percent_styles(archive)
    numbers: dict[bytes, int] = {}
    for cell in _FILLED_CELL.finditer(xml):
        letters, row = cell[1], int(cell[2]) - 1
        column = numbers[letters] if letters in numbers else numbers.setdefault(letters, _column_number(letters))
        if row > survey.lowest[0] or column not in survey.columns:
            survey.add(row, column)
        if cell[3] in percent_styles:
            survey.percents.append((slice(row, row + 1), slice(column, column + 1)))
    survey.without_value = {
        (int(row) - 1, _column_number(letters)): lead + html.unescape(text.decode())
        for pattern, lead, sign in ((_FAILED, "", b't="e"'), (_NOT_WORKED_OUT, "=", b"<f>"))
        if sign in xml
        for letters, row, text in pattern.findall(xml)
    }
    return survey


def survey_ods(archive: zipfile.ZipFile) -> dict[str, Survey]:
    """Every sheet, since the library loads them all at once. Empty for any other kind of workbook."""
    surveys: dict[str, Survey] = {}
    if "content.xml" not in archive.namelist():
        return surveys
    survey, row = Survey(), 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table":
            surveys[element.get(f"{_TABLE}name", "")], survey, row = survey, Survey(), 0
        elif element.tag == f"{_TABLE}table-row":
            height, column = _count(element, "rows-repeated"), 0
            for cell in element:
                width = _count(cell, "columns-repeated")
                if cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula"):
                    survey.add(row, column, height, width)
                if cell.get(_VALUE_TYPE) == "percentage":
                    survey.percents.append((slice(row, row + height), slice(column, column + width)))
                end = (row + _count(cell, "rows-spanned") - 1, column + _count(cell, "columns-spanned") - 1)
                if end != (row, column):
                    survey.merged.append(((row, column), end))
                column += width
            row += height
            element.clear()
    return surveys


def cell_name(cell: Cell) -> str:
    """As a spreadsheet calls it.

    >>> cell_name((0, 27))
    'AB1'
    """
    letters, number = "", cell[1] + 1
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{cell[0] + 1}"


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes | None:
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
        return None
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet"):
        if sheet.get("name") == name:
            target = targets[next(value for key, value in sheet.items() if key.endswith("}id"))]
            return archive.read("xl/" + target.lstrip("/").removeprefix("xl/"))
    return None


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """A % in quotes or after a backslash is only a sign, and does not multiply by 100."""
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.findall("{*}numFmts/{*}numFmt")}
    percents = _BUILT_IN_PERCENT | {id_ for id_, code in codes.items() if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)}
    formats = [style.get("numFmtId") for style in styles.findall("{*}cellXfs/{*}xf")]
    return {b"%d" % number for number, id_ in enumerate(formats) if id_ in percents}


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
