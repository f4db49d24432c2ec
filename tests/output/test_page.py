"""report.html in headless Chromium, with the network blocked."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.analysis.evaluate import evaluate
from nestloc.output import options
from nestloc.problem.geometry import distance
from tests.analysis.towns import SITES, one_point, town, without_coordinates
from tests.browser import tile_server
from tests.output.conftest import TILES
from tests.output.docks import LARGE, planned
from tests.output.test_features import LAKE, ROAD, cut_town
from tests.reading.test_costs import DRONE_WORDS
from tests.reading.test_daskin import SHEET
from tests.terrain import ORIGIN, walled_town
from tests.zones import WALL, among, feature


def drawn(page, layer):
    """The points or the paths of a layer, as they are in the page."""
    return page.locator(f"#map .trace{layer.replace(' ', '-')}").locator("path.point, path.js-line")


def point_at(page, marker):
    box = marker.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def test_levels_can_be_toggled(report, solved):
    page, chains = report(*solved), solved[1].assignments.values()
    expect(drawn(page, "First choice")).to_have_count(len({chain[0] for chain in chains}))
    expect(drawn(page, "Backup 1")).to_have_count(0)
    page.get_by_label("Backup 1").check()
    page.get_by_label("First choice").uncheck()
    expect(drawn(page, "Backup 1")).to_have_count(len({chain[1] for chain in chains if chain[1:]}))
    expect(drawn(page, "First choice")).to_have_count(0)
    expect(drawn(page, "Nest")).to_have_count(6)
    expect(page.locator("#convergence .trace")).to_have_count(2)
    expect(page.locator("#verdict")).to_contain_text("would save at most 10.00%")


def test_lines_and_areas_are_drawn_and_listed(report):
    instance = cut_town(ROAD, LAKE)
    page = report(instance, nestloc.solve(instance))
    expect(drawn(page, "Line to inspect")).to_have_count(1)
    expect(drawn(page, "Area to inspect")).to_have_count(2)
    page.locator("#features tbody tr", has_text="4.35 km").click()
    expect(page.locator("#tip")).to_contain_text("R_")


def test_hovering_shows_the_chain_and_the_tables_show_the_plan(report):
    page = report(one_point(), evaluate(one_point(), ["N1", "N2"]), working_day=0.02)
    point_at(page, drawn(page, "Point"))
    expect(page.locator("#tip td")).to_have_text(
        [
            *("First choice", "Nest 2: N2", "0.50 km", "80.0%"),
            *("Backup 1", "Nest 1: N1", "1.00 km", "18.0%"),
            *("Crew", "D1", "", "2.0%"),
        ]
    )
    expect(page.locator("#headline dd")).to_have_text(["40,590", "2", "100.0%", "98.0%"])
    expect(page.locator("#costs td:nth-child(3)")).to_have_text(["40,000", "290.00", "300.00"])
    expect(page.locator("#backups td:nth-child(3)")).to_have_text(["0", "1"])
    expect(page.locator("#weakest td")).to_have_text(["1", "2.0%", "2.0"])
    expect(page.locator("#alerts")).to_contain_text("1 nest is busy")
    expect(page.locator("#convergence-card")).to_be_hidden()


def test_the_scale_bar_is_true_after_zooming_and_the_view_comes_back(report, solved):
    instance, page = solved[0], report(*solved)
    whole = drawn(page, "Nest").first.bounding_box()
    point_at(page, drawn(page, "Nest").first)
    before = page.locator("#scale").get_attribute("style")
    page.mouse.wheel(0, -100)
    expect(page.locator("#scale")).not_to_have_attribute("style", before)

    first, second = (drawn(page, "Nest").nth(k).bounding_box() for k in (0, 1))
    pixels = np.hypot(first["x"] - second["x"], first["y"] - second["y"])
    length, unit = page.locator("#scale").inner_text().split()
    km_per_pixel = float(length) / (1000 if unit == "m" else 1) / page.locator("#scale").bounding_box()["width"]
    assert pixels * km_per_pixel == pytest.approx(distance(*instance.sites.coords[:2], True), rel=0.01)

    page.get_by_label("Reset axes").click()
    expect(page.locator("#scale")).to_have_attribute("style", before)
    assert drawn(page, "Nest").first.bounding_box() == pytest.approx(whole, abs=1)


def test_names_are_shown_and_never_run(report, solved, awkward):
    page = report(*solved)
    for position, name in enumerate(awkward):
        row = page.locator(f'[data-nest="{position}"]')
        expect(row).to_contain_text(name)
        row.click()
        expect(page.locator("#tip b")).to_have_text(f"Nest {position + 1}: {name}")
    assert page.evaluate("window.hacked") is None


def test_a_large_town_draws_only_what_is_in_view(report):
    instance = town(size=20_000, points={"coords": np.random.default_rng(0).uniform(-9, 9, (20_000, 2))}, radius=20)
    page = report(instance, evaluate(instance, SITES))
    expect(page.locator("#zoom-in")).to_be_visible()
    assert page.locator("#map path").count() < 100
    page.evaluate("Plotly.relayout('map', {'xaxis.range': [0, 1], 'yaxis.range': [0, 1]})")
    expect(page.locator("#zoom-in")).to_be_hidden()
    assert 30 < drawn(page, "Point").count() < 500


def test_the_street_map_asks_for_the_tiles_under_the_town(report, solved):
    page = report(*solved, tiles=TILES + "{z}/{x}/{y}.png")
    sources = page.evaluate("document.getElementById('map').layout.images.map(image => image.source)")
    zoom, (lon, lat) = int(sources[0].split("/")[-3]), solved[0].sites.coords[0]
    column = int((lon + 180) / 360 * 2**zoom)
    row = int((1 - np.log(np.tan(np.pi / 4 + np.radians(lat) / 2)) / np.pi) / 2 * 2**zoom)
    assert f"{TILES}{zoom}/{column}/{row}.png" in sources
    expect(page.locator("#map image")).to_have_count(len(sources))
    load = "async url => { const tile = new Image(); tile.src = url; await tile.decode(); return tile.width }"
    assert page.evaluate(load, sources[0]) == 2  # The page's own security policy lets the tiles in.
    page.get_by_label("Street map").uncheck()
    expect(page.locator("#map image")).to_have_count(0)


@pytest.fixture
def served(tmp_path):
    with tile_server(tmp_path) as found:
        yield found


def test_openstreetmap_is_asked_only_by_a_served_page(browser, served, cli, tmp_path, monkeypatch):
    port, referers = served
    monkeypatch.setattr(options, "OPENSTREETMAP", f"http://localhost:{port}/tiles/{{z}}/{{x}}/{{y}}.png")
    advice = "python -m http.server --bind 127.0.0.1"
    ran = cli("demo", "--size", 43, "--street-map", "--out", tmp_path)
    with browser.new_page() as page:
        page.goto((tmp_path / "report.html").as_uri(), wait_until="networkidle")
        page.wait_for_selector("body.ready")
        assert referers == []
        assert f'{advice} --directory "{tmp_path}"' in ran.out
        expect(page.locator("#no-tiles")).to_contain_text(advice)

        with page.expect_response(lambda response: "/tiles/" in response.url):
            page.goto(f"http://127.0.0.1:{port}/report.html")
        assert set(referers) == {f"http://127.0.0.1:{port}/"}
        expect(page.locator("#no-tiles")).to_have_count(0)
        credit = page.get_by_role("link", name="© OpenStreetMap contributors")
        expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
        credit.click(trial=True)


def test_the_street_map_is_a_choice_and_nothing_is_fetched_before(browser, served, solved, tmp_path, monkeypatch):
    port, referers = served
    monkeypatch.setattr(options, "OPENSTREETMAP", f"http://localhost:{port}/tiles/{{z}}/{{x}}/{{y}}.png")
    nestloc.write(*solved, tmp_path)
    with browser.new_page() as page:

        def open_unticked(url):
            page.goto(url, wait_until="networkidle")
            page.wait_for_selector("body.ready")
            expect(page.get_by_label("Street map")).not_to_be_checked()
            expect(page.locator("#no-tiles, main image")).to_have_count(0)
            assert referers == []

        open_unticked((tmp_path / "report.html").as_uri())
        page.get_by_label("Street map").check()
        expect(page.locator("#no-tiles")).to_contain_text("opened from disk")
        open_unticked(f"http://127.0.0.1:{port}/report.html")
        with page.expect_response(lambda response: "/tiles/" in response.url and response.ok):
            page.get_by_label("Street map").check()
        expect(page.locator("#printed-map")).to_contain_text("© OpenStreetMap contributors")
        assert set(referers) == {f"http://127.0.0.1:{port}/"}


def test_a_plan_without_coordinates_has_tables_only(report):
    page = report(without_coordinates(), evaluate(without_coordinates(), ["N1"]))
    expect(page.locator("#map-card")).to_be_hidden()
    expect(page.locator("[data-nest]")).to_have_count(1)


def test_no_fly_zones_and_the_ways_round_them(report, awkward):
    instance = among([feature(WALL, name=awkward[1], type=awkward[0])], [[-0.4, 0], [0.4, 0], [0, 0]])
    page = report(instance, evaluate(instance, ["1"]))
    lines = page.evaluate("Object.fromEntries(document.getElementById('map').data.map((t) => [t.name, [t.x, t.y]]))")
    assert {(-0.1, 0.4), (0.1, 0.4)} <= set(zip(*lines["First choice"], strict=True))
    assert set(zip(*lines["No-fly zone"], strict=True)) >= set(WALL.exterior.coords)
    expect(page.locator("#no-fly")).to_contain_text("Ways that go round: 1 of 2, by up to 400 m")
    page.locator("#no-fly [data-zone]").click()
    expect(page.locator("#tip")).to_contain_text(awkward[1])
    assert page.evaluate("window.hacked") is None


def test_load_gauges_line_up_and_paragraphs_stand_apart(report):
    instance = nestloc.example(43, zone_failure_prob=0.1)
    hours = np.geomspace(10, 100_000, len(instance.sites))  # So that the loads differ in their number of digits.
    instance = replace(instance, places=replace(instance.places, sites=replace(instance.sites, capacity_hours=hours)))
    page = report(instance, nestloc.solve(instance))
    assert len({len(text) for text in page.locator("td:has(.gauge)").all_inner_texts()}) > 1
    assert len({round(gauge.bounding_box()["x"]) for gauge in page.locator(".gauge").all()}) == 1
    first, second = (page.locator("#failures p").nth(k).bounding_box() for k in (0, 1))
    assert second["y"] - first["y"] - first["height"] >= 6


def test_nests_of_one_site_are_each_seen_with_their_type_and_reach(report):
    page = report(*planned())
    small, large = drawn(page, "Nest-type-0"), drawn(page, "Nest-type-1")
    left, right = small.first.bounding_box(), large.first.bounding_box()
    assert right["x"] - left["x"] == pytest.approx(20, abs=1) and right["y"] == pytest.approx(left["y"])
    for marker, words in ((small.first, "Type: small. Reach: 2 km"), (large.first, f"Type: {LARGE}. Reach: 8 km")):
        point_at(page, marker)
        expect(page.locator("#tip")).to_contain_text(f"{words}. One of 2 nests at this site")
    assert page.locator("#map .main-svg").first.bounding_box() == pytest.approx(
        page.locator("#highlight").bounding_box(), abs=1
    )
    rings = page.evaluate("data.map.nests.ring.map((ring) => [ring[0][0], ring[30][0]])")
    assert np.allclose(rings, [[2, -2], [8, -8], [6, 2]])
    expect(page.locator("#shopping tbody tr")).to_have_text(
        ["small214,00028,00018,000", f"{LARGE}122,00022,00017,000", "Total350,00035,000"]
    )
    expect(page.locator("#nests tbody tr").nth(1)).to_contain_text(f"{LARGE}8 kmnest 12.86")
    page.get_by_label("Nest: small").uncheck()
    expect(small).to_have_count(0)
    expect(large).to_have_count(1)


def test_terrain(report, tmp_path):
    instance = nestloc.read(**walled_town(tmp_path), radius=3)
    page = report(instance, nestloc.solve(instance))
    (relief,) = page.evaluate("map.layout.images")
    assert (
        relief["source"].startswith("data:image/png") and relief["x"] < ORIGIN[0] / 1000 < relief["x"] + relief["sizex"]
    )
    assert page.evaluate("map.data.find(({ name }) => name === 'Reach').fill") == "toself"
    assert "hides 3 of the 6 pairs" in (text := page.locator("#terrain").inner_text()) and "Fresnel zone" in text

    page.locator("#terrain [data-pair]", has_text="P2").click()
    expect(page.locator("#tip")).to_contain_text("Hidden from Nest 1: S12.00 km away. Mast needed: 101 m")
    line, obstacle = (
        page.locator(f"#tip .profile {shape}").bounding_box() for shape in ("line >> nth=0", "circle >> nth=2")
    )
    assert obstacle["x"] + obstacle["width"] / 2 == pytest.approx(line["x"] + line["width"] / 2, abs=6)
    assert obstacle["y"] + obstacle["height"] < line["y"] + line["height"] / 2
    page.locator("[data-nest]").first.click()
    expect(page.locator("#highlight path[fill]")).to_have_count(1)
    page.get_by_label("Relief").uncheck()
    assert not page.evaluate("map.layout.images?.length")


def test_a_city_sheet_speaks_of_demand(report, tmp_path):
    (tmp_path / "cities.csv").write_text(SHEET)
    cities = nestloc.read(tmp_path / "cities.csv", format="daskin")
    page = report(cities, nestloc.solve(cities))
    page.locator("[data-nest]").first.click()
    expect(page.locator("#tip")).to_contain_text("30.5 units of demand")
    said = page.locator("body").inner_text().replace(page.locator("#scale").inner_text(), "")
    assert "Penalty" in said and DRONE_WORDS.findall(said) == []
