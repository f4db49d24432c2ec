"""The archive, and a reload: nothing is lost."""

import json
import shutil
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.errors import InputError
from nestloc.web.state.archive import MANIFEST, open_archive
from nestloc.web.state.store import Store
from tests.web.planner import PATIENCE_MS


def snapshot(planner):
    panels = [planner.tab(tab).text(panel) for tab, panel in {"Compare": "#compare", "Curve": "#curve-rows"}.items()]
    radius = planner.page.locator("#settings [name=radius]").input_value()
    return planner.status, planner.cost, planner.text("#edits"), planner.layer("Nest").tolist(), radius, panels


def test_download_solve_reload_and_open_again(planner, server, demo, cli, tmp_path):
    middle = demo.sites.coords.mean(axis=0)
    planner.press("Demo town, 117 points").press("Keep plan").set("radius", 2.2)
    planner.tool("Forbid").click(demo.at[demo.best.nests[0]]).tool("+ Site").click(middle)
    corners = middle + np.array([[0.004, 0], [0.02, 0], [0.01, 0.01]])
    planner.tool("+ Depot").click(middle - 0.01).tool("+ Zone").click(*corners)
    planner.press("Finish zone").tab("Curve").page.locator("[name=last]").fill("1")
    planner.press("Draw the curve")
    expect(planner.page.locator("#curve-words")).to_contain_text("Click on the curve", timeout=PATIENCE_MS)
    before = snapshot(planner)

    folder = planner.download(tmp_path / "plan.zip", unpacked=True)
    assert (folder / "inputs" / "points.csv").read_bytes() == demo.files["points"].read_bytes()
    assert {"report.html", "plan.xlsx", "plan.geojson"} <= {path.name for path in (folder / "results").iterdir()}
    costs = {".": planner.cost, "kept/1": demo.best.total_cost}
    costs["curve/1"] = float(planner.rows("#curve-rows")["1"][1].replace(",", ""))
    for place, cost in costs.items():
        assert cli("solve", folder / place / "scenario.toml", "--json").json["total_cost"] == pytest.approx(
            cost, abs=0.5
        )
        assert nestloc.load_result(folder / place / "results/result.json").total_cost == pytest.approx(cost, abs=0.5)

    planner.page.reload()
    assert snapshot(planner.settled()) == before
    assert "Zone" not in planner.press("Undo").text("#edits")

    server.clear()
    planner.page.wait_for_selector("#start")
    assert snapshot(planner.give_whole(tmp_path / "plan.zip")) == before

    scenario = folder / "scenario.toml"
    scenario.write_text(scenario.read_text().replace("radius = 2.2", "radius = 3"))
    planner.give_whole(shutil.make_archive(tmp_path / "repacked", "zip", tmp_path, "plan"))
    assert "its files were changed" in planner.text("#notices")
    assert planner.shows(nestloc.solve(nestloc.read(scenario)))


@pytest.fixture
def opened(server, tmp_path):
    """Opens a real archive, with some members replaced. None leaves one out."""
    assert server.command(do="example", size=43) is None
    (tmp_path / "real.zip").write_bytes(server.ask("POST", server.prefix + "archive")[1])
    (store := tmp_path / "store").mkdir()

    def open_with(change):
        with zipfile.ZipFile(tmp_path / "real.zip") as real, zipfile.ZipFile(tmp_path / "plan.zip", "w") as archive:
            members = {name: real.read(name).decode() for name in real.namelist() if not name.endswith(".xlsx")}
            for name, text in (members | change).items():
                if text is not None:
                    archive.writestr(name, text)
        return open_archive(tmp_path / "plan.zip", "plan.zip", Store(store))

    return open_with


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({MANIFEST: None}, f"it has no {MANIFEST}"),
        ({MANIFEST: "{"}, "is damaged"),
        ({MANIFEST: json.dumps({"format": 2})}, "it has format 2"),
        ({"inputs/depots.csv": None}, "inputs/depots.csv: the archive does not hold this file"),
        ({"scenario.toml": 'points = "inputs/points.csv"\nradius = -1'}, "`radius` must be"),
        ({"scenario.toml": 'points = "inputs/points.csv"\nsolver = "./mine"'}, "no path"),
        ({"scenario.toml": 'points = "inner.toml"', "inner.toml": ""}, "must be the path of a table"),
    ],
)
def test_a_faulty_archive_is_refused_by_name(opened, change, cause):
    with pytest.raises(InputError, match=f"^plan.zip: .*{cause}"):
        opened(change)


def test_an_archive_reads_and_writes_nothing_outside(opened, demo, tmp_path):
    shutil.copy(demo.files["points"], outside := tmp_path / "private.csv")
    for path in (outside.as_posix(), "../private.csv", "private.csv"):
        with pytest.raises(InputError, match="does not hold this file, and no other is read"):
            opened({"scenario.toml": f'points = "{path}"'})
    opened({"../escaped.csv": "x", (tmp_path / "escaped.csv").as_posix(): "x"})
    assert list(tmp_path.rglob("escaped.csv")) == []
