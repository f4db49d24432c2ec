"""Starting from the demo town or from files, and settling what the reader refuses."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

import nestloc
from tests.zones import collection, saved

PLACES = {"id": list("ABCD"), "lon": [10, 10.012, 10.02, 10.008], "lat": [50, 50.004, 49.998, 49.99]}


def test_the_demo_town(planner, demo):
    expect(planner.page.locator("#start")).to_be_visible()
    planner.press("Demo town, 117 points")
    assert planner.shows(demo.best)
    assert planner.marked("Nest", demo.sites) == set(demo.best.nests)
    assert "synthetic" in planner.text("#files")


def test_every_table_from_another_kind_of_file(planner, tmp_path):
    names = {"points": "visits.xlsx", "sites": "roofs.shp", "depots": "depots.gpkg", "no_fly": "airspace.geojson"}
    files = {role: tmp_path / name for role, name in (names | {"outages": "outages.csv"}).items()}
    pd.DataFrame(PLACES | {"Visits per week": [7, 14, 3, 21]}).to_excel(files["points"], index=False)
    roofs = {"id": ["R1", "R2", "R3"], "geometry": shapely.points([[10.002, 50.002], [10.018, 50], [10.01, 49.992]])}
    gpd.GeoDataFrame(roofs, crs=4326).to_crs(32632).to_file(files["sites"])
    gpd.GeoDataFrame({"id": ["D"], "geometry": [shapely.Point(10.1, 50)]}, crs=4326).to_file(files["depots"])
    saved(files["no_fly"], collection(shapely.box(10.009, 49.998, 10.011, 50.003)))
    files["outages"].write_text("R1,R2,R3\n1,1,0\n0,0,1\n0,0,0\n0,0,0\n0,0,0\n")

    guessed = [path for path in tmp_path.iterdir() if path != files["sites"]]
    planner.give(*guessed, sites=files["sites"])
    assert planner.shows(nestloc.solve(nestloc.read(**files)))
    assert len(planner.layer("No-fly zone"))
    planner.tab("Data")
    assert all(path.name in planner.text("#reading") for path in files.values())
    assert "visits per week" in planner.rows("#reading")["Visits per week"][0]

    del files["outages"]
    assert planner.press("Remove outages.csv").shows(nestloc.solve(nestloc.read(**files)))


def test_a_dropped_file_is_settled_by_column_unit_and_system(planner, tmp_path):
    text = "name,Ost,Nord,frequency\nA,571000,5539000,7\nB,572000,5539500,14\nC,571400,5540200,3\n"
    (path := tmp_path / "survey.csv").write_text(text)
    drop = """(text) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "survey.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    planner.page.evaluate(drop, text)
    planner.press("Use these files")
    refusal = planner.page.locator("#refusal")
    expect(refusal).to_contain_text("survey.csv: no column for the coordinates")
    for header, role in {"Ost": "x", "Nord": "y"}.items():
        refusal.get_by_label(f"Read {header} as").select_option(role)
        planner.settled()
    expect(refusal).to_contain_text("row 2, column 'frequency': '7' has no unit")
    planner.press("Take “frequency” as “Visits per week”").press("Set unit of length to metres")
    planner.press("Start crews from the centre")
    options = {"column": {"x": "Ost", "y": "Nord", "visits_per_week": "frequency"}, "depot": "centre"}
    assert planner.shows(nestloc.solve(nestloc.read(path, unit="m", **options)))
    assert not planner.is_geographic

    planner.press("Undo").press("Undo")
    refusal.get_by_label("Coordinate system").fill("EPSG:32632")
    planner.page.keyboard.press("Enter")
    planner.settled().press("Start crews from the centre")
    on_the_globe = nestloc.read(path, crs="EPSG:32632", **options)
    assert planner.marked("Nest", on_the_globe.sites) == set(nestloc.solve(on_the_globe).nests)


def test_a_scenario_with_distances_and_no_map(planner, tmp_path):
    (tmp_path / "p.csv").write_text("id,visits_per_year,manual_cost_per_visit\nP1,700,40\nP2,300,40\n")
    (tmp_path / "d.csv").write_text("point,site,distance\nP1,S1,0.8\nP1,S2,1.9\nP2,S1,1.5\nP2,S2,0.4\n")
    (scenario := tmp_path / "run.toml").write_text('points = "p.csv"\ndistances = "d.csv"\nfailure_prob = 0.3\n')
    planner.give_whole(scenario, tmp_path / "p.csv")
    expect(planner.page.locator("#toast")).to_contain_text("d.csv: run.toml names this file, but it did not come")
    planner.give_whole(*tmp_path.iterdir())
    best = nestloc.solve(nestloc.read(scenario))
    assert planner.shows(best)
    expect(planner.page.locator("#no-map")).to_contain_text("no coordinates")

    planner.page.get_by_label("Find a site").fill(best.nests[0])
    planner.page.keyboard.press("Enter")
    planner.press("Forbid", within="#hint")
    assert planner.shows(nestloc.solve(nestloc.read(scenario, edits={"status": {best.nests[0]: "forbidden"}})))


@pytest.mark.parametrize("name", ["<img src=x onerror=window.hacked=1>", "__proto__"])
def test_users_text_stays_text(planner, tmp_path, name):
    table = PLACES | {"id": [name, *"BCD"], "name": f"</b>{name}", "visits_per_year": 700, name: name}
    pd.DataFrame(table).to_csv(path := tmp_path / f"{name}.csv", index=False)
    assert "Add a file of depots" in planner.give(path).text("#refusal")
    planner.press("Start crews from the centre").tool("Require").click((10, 50))
    assert f"</b>{name}" in planner.text("#edits")
    planner.page.mouse.move(*(part + 1 for part in planner.pixel((10, 50))))
    expect(planner.page.locator("#tip")).to_contain_text(f"</b>{name}")
    planner.press("Keep plan").page.get_by_label("Name of Plan A").fill(name)
    planner.set("radius", 0.1).set("min_levels", 2)
    assert name in planner.text("#refusal")
    planner.press("Undo")
    for tab, panel in {"Plan": "#plan", "Nests": "#tables", "Compare": "#compare", "Data": "#data"}.items():
        assert name in planner.tab(tab).text(panel)
    assert planner.page.locator("img").count() == 0
    assert planner.page.evaluate("window.hacked") is None


def test_a_city_does_not_inherit_the_rings_of_a_small_town(planner, tmp_path):
    apart = "".join(f"{k % 12 * 5},{k // 12 * 5},365\n" for k in range(132))
    (city := tmp_path / "points.csv").write_text("x,y,visits_per_year\n" + apart)
    (depots := tmp_path / "depots.csv").write_text("x,y\n0,0\n")
    assert len(planner.press("285 points").layer("Reach"))
    planner.give(city, depots)
    assert len(planner.layer("Nest")) == 132
    assert not len(planner.layer("Reach"))


def test_the_box_for_the_rings_follows_a_change_of_town(planner, tmp_path):
    """The two towns have the same layers, and a step of the undo goes straight from one plan to the other."""
    for shift in (0, 1):
        (points := tmp_path / f"points{shift}.csv").write_text(f"x,y,visits_per_year\n{shift},0,365\n2,1,365\n")
        (depots := tmp_path / "depots.csv").write_text("x,y\n0,0\n")
        planner.give(points, depots)
    (box := planner.page.get_by_role("checkbox", name="Reach")).uncheck()
    assert len(planner.press("Undo").layer("Reach"))
    expect(box).to_be_checked()
