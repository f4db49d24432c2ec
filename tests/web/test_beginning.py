"""Starting from nothing, and places and sites that are added by a click."""

import json

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect

import nestloc


def save(planner, button="Save", **typed):
    for name, text in typed.items():
        planner.page.locator(f"#details [name={name}]").fill(str(text))
    return planner.press(button, within="#details")


def add_place(planner, at, name, frequency):
    return save(planner.click(at), "Add the place", name=name, frequency=frequency)


def begin(planner, centre=None):
    planner.press("Begin on an empty map")
    if centre is None:
        planner.page.get_by_label("On a plain grid").check()
    else:
        planner.page.get_by_label("Longitude (degrees east)").fill(str(centre[0]))
        planner.page.get_by_label("Latitude (degrees north)").fill(str(centre[1]))
    planner.press("Open the map")
    expect(planner.page.locator("#where")).to_be_hidden()
    return planner.settled()


def test_the_template_reads_back_with_no_warning(planner, tmp_path):
    with planner.page.expect_download() as download:
        planner.page.get_by_role("link", name="Download a template").click()
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    header, *rows = openpyxl.load_workbook(path).active.values
    assert header[-1] == "frequency" and all(row[1].startswith("Synthetic") for row in rows)
    town = nestloc.read(path, depot="centre")
    assert (town.warnings, town.points.visits_per_year.tolist()) == ((), [730, 365, 156, 52, 26])
    assert planner.give(path).press("Start crews from the centre").shows(nestloc.solve(town))


@pytest.mark.parametrize(("centre", "km"), [((-9.14, 38.72), 0.01), (None, 1)], ids=["globe", "grid"])
def test_a_town_is_clicked_on_an_empty_map(planner, server, cli, tmp_path, centre, km):
    begin(planner, centre)
    expect(planner.page.locator("#guide")).to_contain_text("Click the places to inspect")
    expect(planner.page.locator("#refusal")).to_be_hidden()
    assert planner.status == "A new town"
    assert planner.is_geographic == bool(centre) and not planner.page.evaluate("map.layout.images.length")
    *places, depot = np.add(centre or (0, 0), km * np.array([(-1, 0), (0.5, 1), (1.5, -1), (-2, -2)]))
    names, pixel = ["=1+1", "<img src=x>", ""], planner.pixel(depot)
    for at, name, frequency in zip(places, names, ["2/day", "weekly", "daily"], strict=True):
        add_place(planner, at, name, frequency)
    assert planner.pixel(depot) == pytest.approx(pixel, abs=1)
    planner.press("Add a depot").click(depot)
    expect(planner.page.locator("#guide")).to_be_hidden()

    folder = planner.download(tmp_path / "plan.zip", unpacked=True)
    edits = json.loads((folder / "edits.json").read_bytes())
    clicked = np.array([*edits["points"].values(), *edits["depots"].values()])
    assert clicked == pytest.approx(np.array([*places, depot]), abs=0.03 * km)
    east, north = ("lon", "lat") if centre else ("x", "y")
    table = {east: clicked[:3, 0], north: clicked[:3, 1], "visits_per_year": [730, 52, 365]}
    best = nestloc.solve(nestloc.read(table, depot=clicked[3]))
    assert planner.shows(best)
    assert cli("solve", folder / "scenario.toml", "--json").json["total_cost"] == pytest.approx(best.total_cost)
    assert all(name in planner.text("#edits") for name in [*names[:2], "New place 3"])
    assert planner.page.locator("img").count() == 0

    for _ in range(4):
        planner.press("Undo")
    expect(planner.page.locator("#guide")).to_be_visible()
    assert not len(planner.layer("Point"))
    planner.press("Undo")
    expect(planner.page.locator("#start")).to_be_visible()
    assert planner.give_whole(tmp_path / "plan.zip").shows(best)


def test_places_and_sites_are_added_to_a_town_named_priced_and_removed(planner, tmp_path):
    (points := tmp_path / "points.csv").write_text("id,x,y,visits_per_year\nA,0,0,700\nB,2,2,300\nC,5,0,500\n")
    (sites := tmp_path / "sites.csv").write_text("id,x,y\nS,1,1\nT,4,1\n")
    (depots := tmp_path / "depots.csv").write_text("x,y\n0,3\n")
    planner.give(points, sites, depots).tool("+ Place")
    before = planner.cost
    add_place(planner, (3, 0), "Mill", "2")
    expect(planner.page.locator("#details-error")).to_contain_text("'2' has no unit")
    save(planner, "Add the place", frequency="2/week").tool("+ Site").click((1, 0))
    save(planner.press("Change New site 1"), name="<b>Roof", install_cost="-5")
    expect(planner.page.locator("#details-error")).to_contain_text("“Installation cost” must be at least 0")
    save(planner, install_cost="", fixed_cost="1 500")
    place, site = (
        planner.layer("Point").tolist() + planner.layer("Point with no backup").tolist(),
        planner.layer("Candidate site")[-1],
    )
    (place,) = [at for at in place if at not in ([0, 0], [2, 2], [5, 0])]

    def solved(visits, price):
        own = {"x": [0, 2, 5, place[0]], "y": [0, 2, 0, place[1]], "visits_per_year": [700, 300, 500, visits]}
        roofs = {"x": [1, 4, site[0]], "y": [1, 1, site[1]], "fixed_cost": [None, None, price]}
        return nestloc.solve(nestloc.read(own, sites=roofs, depots=depots))

    assert planner.shows(solved(104, 1500))
    assert "<b>Roof" in planner.tab("Nests").text("#tables")
    planner.tool("Select").click(place).press("Change", within="#hint")
    expect(planner.page.locator("#details-price")).to_be_hidden()
    assert save(planner, name="Old mill", frequency="daily").shows(solved(365, 1500))
    assert planner.text("#hint b") == "Old mill"
    assert planner.press("Remove", within="#hint").press("Remove <b>Roof").cost == before
    assert planner.press("Undo").press("Undo").press("Undo").shows(solved(104, 1500))
    assert "Mill" in planner.text("#edits")


def test_a_site_is_priced_only_where_the_types_are_not(planner, tmp_path):
    (points := tmp_path / "points.csv").write_text("x,y,visits_per_year,manual_cost_per_visit\n0,0,700,9\n2,2,300,9\n")
    (types := tmp_path / "types.csv").write_text("id,purchase_cost,maintenance_cost\nsmall,3000,400\n")
    planner.give(points, types).tool("+ Site").click((1, 1)).press("Change New site 1")
    enabled = planner.page.locator("#details-costs input:enabled")
    assert enabled.evaluate_all("all => all.map((own) => own.name)") == ["install_cost"]
    edits = {"coordinates": "km", "sites": {"N": planner.layer("Candidate site")[0].tolist()}}
    priced = nestloc.read(points, types=types, edits=edits | {"costs": {"N": {"install_cost": 0}}})
    assert save(planner, install_cost=0).shows(nestloc.solve(priced))
