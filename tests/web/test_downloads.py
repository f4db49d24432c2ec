"""The report, the workbook, the map and KML each download on their own."""

import io
import re
from xml.etree import ElementTree

import matplotlib.image
import openpyxl
from playwright.sync_api import expect


def reasons(planner):
    planner.page.click("#choose-download")
    entries = planner.page.locator("#download-menu [aria-disabled=true]").all_inner_texts()
    planner.page.keyboard.press("Escape")
    expect(planner.page.locator("#download-menu")).to_be_hidden()
    return dict(entry.split("\n") for entry in entries)


def test_each_file_has_the_pages_title_and_numbers(planner, server, browser, demo, tmp_path):
    planner.press("Demo town, 117 points").tool("Forbid").click(demo.at[demo.best.nests[0]]).set("title", "=Harbour")
    numbers = planner.numbers(demo.sites)
    assert list(numbers.values()) != sorted(numbers.values()) and reasons(planner) == {}
    paths = [planner.download_one(title, tmp_path) for title in ("Report", "Workbook", "Map as PNG", "KML")]
    assert [path.name for path in paths] == [
        "nestloc-report.html",
        *(f"nestloc-plan.{end}" for end in ("xlsx", "png", "kml")),
    ]
    report, workbook, picture, kml = paths

    with browser.new_page() as page:
        page.goto(report.as_uri())
        page.wait_for_function("document.getElementById('map').data")
        assert page.inner_text("h1") == "=Harbour"
        drawn = page.evaluate("document.getElementById('map').data.find((trace) => trace.name === 'Nest').text")
        assert list(map(int, drawn)) == list(numbers.values())
    header, *rows = openpyxl.load_workbook(io.BytesIO(workbook.read_bytes()))["Nests"].values
    assert {row[header.index("id")]: row[header.index("number")] for row in rows} == numbers
    pixels = matplotlib.image.imread(picture)
    assert pixels.shape[1] > 1000 and pixels.std() > 0.05
    marks = [
        {data.get("name"): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")}
        for mark in ElementTree.parse(kml).iterfind(".//{*}Placemark")
    ]
    assert {mark["id"]: int(mark["number"]) for mark in marks if "number" in mark} == numbers
    assert list(server.temporary.rglob("*scratch-*")) == []


def test_one_that_does_not_apply_says_why(planner, server, tmp_path):
    (points := tmp_path / "points.csv").write_text("id,x,y,frequency\na,0,0,daily\nb,1,0,daily\n")
    assert planner.give(points).status == "No plan"
    assert list(reasons(planner).values()) == ["There is no plan yet."] * 4
    status, body, _ = server.ask("POST", server.prefix + "download/report.html")
    assert status == 400 and b"no finished plan" in body

    planner.press(re.compile("crews from the centre"))
    assert reasons(planner) == {"KML": "KML needs longitudes and latitudes. These places are on a plane."}
    assert b"on a plane" in server.ask("POST", server.prefix + "download/plan.kml")[1]
    assert server.ask("POST", server.prefix + "download/result.json")[0] == 404
