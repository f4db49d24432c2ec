"""Terrain on the page, and in its archive."""

import numpy as np
import rasterio.shutil

import nestloc
from tests.terrain import ORIGIN, walled_town


def test_a_planner_adds_heights_and_raises_the_mast(planner, tmp_path):
    files = walled_town(tmp_path)
    rasterio.shutil.copy(files["terrain"], tmp_path / "wall.asc", driver="AAIGrid")
    planner.give(files["points"], files["sites"], tmp_path / "wall.asc", tmp_path / "wall.prj").set("radius", 3)
    assert planner.shows(nestloc.solve(nestloc.read(**files, radius=3)))
    assert planner.page.evaluate("map.layout.images.length") == 1

    planner.tool("Forbid").click(np.add(ORIGIN, (2900, 1500)) / 1000)
    assert "the terrain hides it from every site" in planner.text("#refusal")
    planner.page.mouse.move(*planner.pixel(np.add(ORIGIN, (2000, 1500)) / 1000))
    planner.page.wait_for_selector("#tip .profile")
    assert "Hidden from Site S1" in planner.text("#tip")
    planner.press("Set antenna height to 101")
    assert planner.status == "Proven best" and "hides 0 of the 3 pairs" in planner.tab("Nests").text("#terrain")

    cost, archive = planner.cost, planner.download(tmp_path / "nestloc-plan.zip", unpacked=True)
    assert round(nestloc.solve(nestloc.read(archive / "scenario.toml")).total_cost) == cost
    planner.press("Remove wall.asc")
    assert planner.status == "Proven best" and not planner.page.evaluate("map.layout.images?.length")
    assert planner.give_whole(archive.with_suffix(".zip")).cost == cost
    assert planner.page.evaluate("map.layout.images.length") == 1
