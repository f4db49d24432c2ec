"""The report as Chromium prints it, read back by PDFium."""

import importlib.util
from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.output import style
from tests.analysis.towns import town
from tests.output.conftest import TILES
from tests.output.docks import planned
from tests.output.village import village
from tests.support import need

PAPERS = ("A4", "Letter")
MARGIN = 13 / 25.4 * 72
"""In points."""


@pytest.fixture
def printed():
    need(importlib.util.find_spec("pypdfium2"), "pypdfium2")
    import pypdfium2

    return lambda page, paper: list(pypdfium2.PdfDocument(page.pdf(format=paper)))


def lines(sheet):
    return [" ".join(line.split()) for line in sheet.get_textpage().get_text_bounded().splitlines()]


def text(sheet):
    return " ".join(lines(sheet))


def pixels_of(sheet, colour):
    pixels = np.asarray(sheet.render(scale=1.5).to_pil().convert("RGB"), dtype=int)
    return int((abs(pixels - list(bytes.fromhex(colour[1:]))).max(axis=2) < 8).sum())


def many_nests():
    ids = tuple(f"S{j}" for j in range(70))
    coords = np.random.default_rng(1).uniform(-1.5, 1.5, (70, 2))
    instance = town(size=43, sites={"ids": ids, "names": tuple(f"Roof {id_}" for id_ in ids), "coords": coords})
    return instance, nestloc.evaluate(instance, ids)


def test_the_first_page_has_the_warnings_the_case_and_the_whole_map(report, printed):
    doubts = [f"Doubt {k}: " + "something may be wrong. " * 20 for k in range(8)]
    instance, result = village(manual_cost=1, warnings=doubts)
    page = report(instance, result, title="Drones for the village", currency="€", working_day=0.05)
    page.locator("#nests tbody tr", has_text="Mill").click()  # The screen now shows only the mill.
    page.get_by_label("Backup 1").check()
    page.wait_for_function("document.getElementById('printed-map').innerHTML.includes('rgb(18, 161, 135)')")
    for paper in PAPERS:
        first, second, *_ = printed(page, paper)
        for words in ("Drones for the village", "does not pay", "busy for", "Doubt 2", "€27,967", "is discounted"):
            assert words in text(first)
        assert "Backup 1" in text(first) and "Depot" in text(first)
        assert not any(words in text(first) for words in ("Street map", "Scroll to zoom", "The budget"))
        assert "Expected total cost" in text(second)
        assert not [part for part in first.get_objects() if type(part).__name__ == "PdfImage"]  # So it is sharp.
        drawing = lines(first)
        assert any(line.endswith(" km") and len(line) < 12 for line in drawing)
        assert {"1", "2", "3"} <= set("".join(line for line in drawing if line.replace(" ", "").isdigit()))


def test_no_number_covers_another_on_paper(report):
    """The fire station and the library are 5 pixels apart."""
    page = report(*village())
    page.emulate_media(media="print")
    first, second, _ = (
        badge.bounding_box() for badge in page.locator("#printed-map .trace:has(.textpoint) .point").all()
    )
    assert second["x"] - first["x"] >= 0.95 * first["width"] > 10


def test_tables_go_on_over_the_pages_under_their_headings(report, printed):
    page = report(*many_nests())
    headings = page.locator("h2:visible").all_inner_texts()
    for paper in PAPERS:
        sheets = printed(page, paper)
        pages = [[line for line in lines(sheet) if not line.endswith(f" of {len(sheets)}")] for sheet in sheets]
        assert set(headings) <= {line for own in pages for line in own}
        assert not [own for own in pages if set(own[-2:]) & set(headings)]
        with_rows = [own for own in pages if any("Roof" in line and " 4,000 20.0% " in line for line in own)]
        assert len(with_rows) > 1 and all("Time down" in " ".join(own) for own in with_rows)
        assert sum("Roof" in line and " 4,000 20.0% " in line for own in pages for line in own) == 70
        assert pixels_of(sheets[1], style.PARTS[0]) > 500  # A bar is a background, which is not printed by default.


def test_the_widest_tables_stay_within_the_margins(report, printed):
    instance, _ = planned(capacity_hours=8, sites={"names": ("Unbreakable" * 12, "")})
    types = replace(instance.places.types, names=("Model" * 20, "Large"))
    instance = nestloc.Instance(replace(instance.places, types=types), instance.options, {})
    result = nestloc.evaluate(instance, ["S1:small", "S1:large", "S2:small"])
    page = report(instance, result, title="W" * 120, currency="million euro")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": int((210 - 2 * 13) / 25.4 * 96), "height": 1000})
    # Chromium would shrink a page that is too wide, so the paper alone does not show it.
    too_wide = "all => all.filter((own) => own.getBoundingClientRect().right > innerWidth + 1).map((own) => own.id)"
    assert page.locator("h1, section, table, dd").evaluate_all(too_wide) == []
    for sheet in printed(page, "A4"):
        words = sheet.get_textpage()
        boxes = np.array([words.get_rect(k) for k in range(words.count_rects())])
        assert boxes[:, 0].min() > MARGIN - 2 and boxes[:, 2].max() < sheet.get_width() - MARGIN + 2


def test_a_ticked_street_map_is_printed_with_its_credit(report, printed):
    page = report(*village(), tiles=TILES + "{z}/{x}/{y}.png")
    sources = page.locator("#printed-map image").evaluate_all("all => all.map((tile) => tile.href.baseVal)")
    assert sources and all(source.startswith("data:image/") for source in sources)  # So printing need not wait.
    first = printed(page, "A4")[0]
    assert "Map: 127.0.0.1" in text(first)
    assert [part for part in first.get_objects() if type(part).__name__ == "PdfImage"]
