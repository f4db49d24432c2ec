"""Finding places and sites by name or id."""

import pytest
from playwright.sync_api import expect

import nestloc

NAMES = {"P1": "École Saint-Rémy", "P2": "Große Straße", "P3": "=<img src=x>", "P4": "Łódź", "P5": "Ecole"}
SITES = "id,name,x,y\nS1,Château d'eau,0.5,0\nS2,Roof,1.5,1\nS3,Yard,40,40\n"


@pytest.fixture
def files(tmp_path):
    rows = [f"{id_},{name},{0.5 * k},{k % 2},700,400\n" for k, (id_, name) in enumerate(NAMES.items())]
    points, sites = tmp_path / "points.csv", tmp_path / "sites.csv"
    points.write_text("id,name,x,y,visits_per_year,manual_cost_per_visit\n" + "".join(rows), encoding="utf-8")
    sites.write_text(SITES, encoding="utf-8")
    return {"points": points, "sites": sites}


def offered(planner, text):
    planner.page.locator("#find").fill(text)
    return planner.page.locator("#found [role=option]").evaluate_all("all => all.map((own) => own.firstChild.data)")


def served_by(files, point):
    town = nestloc.read(**files)
    best = nestloc.solve(town)
    nests = best.assignments[point]
    assert len(nests) == 2
    named = [f"nest {best.nests.index(id_) + 1} ({town.sites.label(town.sites.index[id_])})" for id_ in nests]
    return f"Served by {', then '.join(named)}."


def test_case_and_accents_do_not_matter(planner, files):
    planner.give(*files.values())
    for text, names in {
        "ECOLE": ["Ecole", "École Saint-Rémy"],
        "remy écol": ["École Saint-Rémy"],
        "grosse strasse": ["Große Straße"],
        "lodz": ["Łódź"],
        "chateau d’eau": ["Château d'eau"],
        "s2": ["Roof"],
        "p3": ["=<img src=x>"],
        "nowhere": [],
    }.items():
        assert offered(planner, text) == names
    expect(planner.page.locator("#found")).to_contain_text("Nothing is called that.")

    offered(planner, "ecole")
    planner.page.keyboard.press("ArrowDown")
    planner.page.keyboard.press("Enter")
    expect(planner.page.locator("#tip")).to_contain_text("École Saint-Rémy")
    assert served_by(files, "P1") in planner.text("#hint")
    assert planner.layer("Selected place").tolist() == [[0, 0]]
    frame = planner.page.locator("#frame").bounding_box()
    middle = [frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2]
    assert planner.pixel((0, 0)) == pytest.approx(middle, abs=2)

    offered(planner, "img")
    planner.page.locator("#found [role=option]").click()
    expect(planner.page.locator("#hint b")).to_have_text("=<img src=x>")
    assert planner.page.locator("img").count() == 0


def test_a_place_is_found_without_a_map(planner, files, tmp_path):
    files["sites"].write_text("id,name\nS0,Far\nS1,Tower\nS2,Roof\n")
    files["distances"] = tmp_path / "d.csv"
    files["distances"].write_text("km,S0,S1,S2\n" + "".join(f"{id_},9,1.5,0.5\n" for id_ in NAMES))
    planner.give(*files.values())
    expect(planner.page.locator("#no-map")).to_be_visible()
    offered(planner, "LODZ")
    planner.page.keyboard.press("Enter")
    expect(planner.page.locator("#hint")).to_contain_text(f"Łódź P4, place. {served_by(files, 'P4')}")
