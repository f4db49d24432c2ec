"""The role that the page offers for a dropped file."""

import asyncio
import json
import os
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest
import shapely
from playwright.sync_api import expect

import nestloc
from nestloc.web.state.guesses import roles_for
from nestloc.web.state.inputs import File, Inputs
from nestloc.web.state.store import Store
from nestloc.web.work import inspection
from tests.zones import collection

SURE, BARE = [("points",), ("sites", "depots")], [("points", "sites", "depots")]
POLYGONS = [("no_fly", "points", "sites", "depots")]


@pytest.mark.parametrize(
    ("dropped", "in_use", "roles"),
    [
        ({"depots.csv": BARE}, {}, ["depots"]),
        ({"zones.csv": SURE}, {}, ["points"]),
        ({"points.csv": [("weather",)]}, {}, ["weather"]),
        ({"a.json": POLYGONS, "b.json": POLYGONS, "points.json": POLYGONS}, {}, ["no_fly", "no_fly", "points"]),
        ({"a.csv": BARE, "b.csv": SURE}, {}, ["sites", "points"]),
        ({"sites.csv": SURE, "points.csv": SURE}, {}, ["sites", "points"]),
        ({"a.csv": BARE}, {"points": "b.csv"}, ["sites"]),
        ({"a.csv": BARE}, {"points": "b.csv", "depots": "a.csv"}, ["depots"]),
        ({"outages.csv": [], "a.csv": [], "a.dbf": SURE}, {}, ["outages", "points", "part"]),
    ],
)
def test_a_name_only_breaks_a_tie(dropped, in_use, roles):
    inputs = Inputs(tuple(File(role, name, name) for role, name in in_use.items()))
    assert roles_for([File("", name, name) for name in dropped], list(dropped.values()), inputs) == roles


def test_files_with_no_telling_names_get_their_roles(planner, tmp_path):
    texts = {
        "depots": "lon,lat\n10.1,50\n",
        "no_fly": json.dumps(collection(shapely.box(10.009, 49.998, 10.011, 50.003))),
        "outages": "R1,R2\n1,1\n0,0\n0,0\n",
        "points": "lon,lat,frequency\n10,50,daily\n10.02,50.004,2/day\n",
        "sites": "id,lon,lat,failure_prob\nR1,10.002,50.002,0.1\nR2,10.018,50,0.2\n",
        "types": "id,radius\nsmall,1\nlarge,3\n",
        "edits": '{"status": {"R2": "required"}}',
    }
    files = {role: tmp_path / f"file{k}.csv" for k, role in enumerate(texts)}
    for role, path in files.items():
        path.write_text(texts[role])
    assert planner.give(*files.values()).shows(nestloc.solve(nestloc.read(**files)))

    (scenario := tmp_path / "file9.csv").write_text('points = "file3.csv"\ndepot = "centre"\n')
    assert planner.give(scenario).shows(nestloc.solve(nestloc.read(files["points"], depot="centre")))


def test_a_file_that_cannot_be_read_is_still_offered(planner, tmp_path):
    (broken := tmp_path / "sites.xlsx").write_bytes(b"PK\x03\x04 cut short")
    pd.DataFrame({"time": ["2024-01-01 10:00"], "wind": [3.5]}).to_excel(good := tmp_path / "file1.xlsx", index=False)
    planner.page.set_input_files("#picker", [broken, good])
    dialog = planner.page.locator("#roles")
    expect(dialog.get_by_label("file1.xlsx", exact=True)).to_have_value("weather", timeout=60_000)
    expect(dialog.get_by_label("sites.xlsx", exact=True)).to_have_value("sites")
    planner.press("Cancel", within="#roles")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Needs a named pipe.")
def test_a_file_that_never_ends_holds_up_nothing(tmp_path, monkeypatch):
    store = Store(tmp_path)
    slow = File("", "slow.csv", store.put("slow.csv", b""))
    store.path(slow.digest).unlink()
    os.mkfifo(store.path(slow.digest))
    monkeypatch.setattr(inspection, "GUESS_SECONDS", 1.5)

    async def guess_and_go_on():
        guessing = asyncio.create_task(inspection.guess_contents([slow], store))
        await asyncio.sleep(0.05)
        return guessing.done(), await guessing

    with ThreadPoolExecutor() as pool:  # The browser's driver may have an event loop in this thread.
        assert pool.submit(asyncio.run, guess_and_go_on()).result() == (False, [[]])
    assert not [child for child in psutil.Process().children() if inspection.__name__ in child.cmdline()]
