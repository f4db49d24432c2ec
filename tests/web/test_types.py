"""Types of nest, and several nests at a site. The planner edits sites, and switches off nests."""

from collections import Counter
from types import SimpleNamespace

import pandas as pd
import pytest

import nestloc
from nestloc.reading.reader.headers import match_header
from nestloc.reading.reader.roles import TABLES
from nestloc.web.state.fields import column_roles

POINTS = {"x": [0, 0.5, 1, 0.2, 6, 7.5, 9, 8], "y": [0, 0.8, 0, -0.7, 2, -1.5, 1, 3], "visits_per_year": [400] * 8}
SITES = {"id": ["Yard", "Roof", "Mill", "Dam"], "x": [4, 0.4, 7.5, 7], "y": [-1, 0, 1, 0]}
QUOTE = {"Model": ["small", "large"], "Range (km)": [1.5, 4], "Price": [1000, 6000]}
COLUMNS = {"types.radius": "Range (km)", "types.purchase_cost": "Price"}
AT = {id_: (x, y) for id_, x, y in zip(*SITES.values(), strict=True)}


@pytest.fixture
def town(planner, tmp_path):
    """The planner drops a vendor's quote, accepts the reading of its columns, and allows two nests at a site."""
    files = {}
    for role, name, table in [
        ("points", "points", POINTS),
        ("sites", "sites", SITES),
        ("depots", "depots", {"x": [4], "y": [5]}),
        ("types", "quote", QUOTE),
    ]:
        files[role] = tmp_path / f"{name}.csv"
        pd.DataFrame(table).to_csv(files[role], index=False)
    planner.give(*files.values())
    assert "'Price' looks like purchase_cost" in planner.text("#refusal")
    planner.page.locator("#refusal button.primary").click()
    planner.settled().set("room", 2).set("levels", 2)

    def solved(**options):
        return nestloc.solve(nestloc.read(**files, **{"column": COLUMNS, "room": 2, "levels": 2} | options))

    return SimpleNamespace(solved=solved, best=solved())


def test_sites_are_edited_and_nests_are_switched_off(planner, town):
    best = town.best
    assert best.nests[:2] == ["Roof:small", "Roof:small#2"] and planner.shows(best)
    bought = Counter(nest["type"] for nest in best.placed.values())
    assert {name: int(cells[0]) for name, cells in planner.rows("#shopping tbody").items()} == bought | {"Total": 4}
    assert len(planner.layer("Candidate site")) == len(AT)

    # The plans before this one have left them their numbers.
    one, other = planner.page.evaluate("map.data.find((trace) => trace.name === 'Nest: small').text")
    planner.page.get_by_label("Find a site").fill("Roof")
    planner.page.keyboard.press("Enter")
    planner.page.wait_for_selector("#hint b")
    assert f"nest {one} (small), nest {other} (small)" in planner.text("#hint")
    assert f"Nest {other}: Roof:small#2" in planner.press(f"Switch off {one}").rows("#takeover tbody")
    planner.press("Switch all on again").page.locator("#stage").press("Home")

    _, second = planner.layer("Nest: small")
    planner.tool("Switch off").click(second)
    assert planner.text("#takeover h2") == f"Nest {other} is off"
    assert planner.layer("Switched off")[0] == pytest.approx(second)

    planner.tab("Nests").page.locator("[data-nest='3']").click()
    assert planner.page.locator("[data-nest='3'] td:visible").all_inner_texts()[:2] == ["large", "4 km"]
    assert planner.text("#hint b") == best.placed[best.nests[3]]["site"]
    planner.page.locator("#stage").press("Home")
    status = {planner.text("#hint b"): "forbidden", "Yard": "required"}
    planner.press("Forbid").tool("Require").click(AT["Yard"])
    assert planner.shows(town.solved(edits={"status": status}))
    assert planner.layer("Required").tolist() == [list(AT["Yard"])]


def test_comparing_the_archive_and_the_curve(planner, town, server, tmp_path):
    planner.press("Keep plan").set("room", 1).set("endurance", 20).set("recharge", 30)
    assert planner.shows(other := town.solved(room=1, endurance=20, recharge=30))
    rows = planner.tab("Compare").rows("#compare")
    assert rows["Type small"] == [str(sum(":small" in nest for nest in plan.nests)) for plan in (other, town.best)]
    assert rows["Roof:small#2"] == ["–", "●"]
    assert list(AT["Roof"]) in planner.press("Contrast: Plan A").layer("Only in the kept plan").tolist()

    archive = planner.download(tmp_path / "plan.zip")
    server.clear()
    assert planner.settled().give_whole(archive).shows(other)
    assert planner.tab("Compare").rows("#compare") == rows

    planner.tab("Data").page.get_by_label("Read Price as").select_option("fixed_cost")
    columns = {"types.radius": "Range (km)", "types.fixed_cost": "Price"}
    options = {"room": 1, "endurance": 20, "recharge": 30, "column": columns}
    assert planner.settled().shows(town.solved(**options))

    planner.tab("Curve").page.locator("[name=first]").fill("1")
    planner.page.locator("[name=last]").fill("1")
    planner.press("Draw the curve").press("Open the plan with at most 1")
    assert planner.shows(town.solved(**options, max_nests=1, min_levels=0))


@pytest.mark.parametrize(("capacity", "headroom", "verdict"), [(1.2, 0.5, ""), (0.8, 0, ", too many")])
def test_a_nest_that_takes_over_may_use_its_headroom(planner, town, capacity, headroom, verdict):
    """It works on 80% of days, so 0.7 hours on average are 0.9 on a working day."""
    planner.set("capacity_hours", capacity).set("headroom", headroom)
    assert planner.shows(town.solved(capacity_hours=capacity, headroom=headroom))
    assert "Day by day" in planner.rows("#daily tbody")
    planner.tab("Nests").page.locator("[data-nest='2']").click()
    ((_, hours),) = planner.press("Switch off", within="#hint").rows("#takeover tbody").values()
    assert hours.endswith(f"→ 0.7{verdict}")


def test_the_demo_with_types(planner):
    planner.press("With three types of nest")
    assert len(planner.rows("#shopping tbody")) == 3 + 1


def test_a_remedy_removes_a_file(planner, demo):
    planner.press("Demo town, 117 points").set("depot", "centre").press("Remove the depots")
    assert planner.shows(nestloc.solve(nestloc.read(demo.files["points"], depot="centre")))


@pytest.mark.parametrize("table", TABLES)
def test_each_unit_in_a_menu_is_understood(table):
    roles = TABLES[table] + (TABLES["sites"] if table == "points" else ())
    role = None
    for choice in column_roles(table):
        if choice in roles:
            role = choice
        else:
            found = match_header(choice, roles)
            assert found.role == role and found.unit, choice
