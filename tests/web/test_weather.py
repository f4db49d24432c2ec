"""Weather records become outages on the page."""

import json

import pytest
from playwright.sync_api import expect

import nestloc
from nestloc.reading.edits import read_edits
from nestloc.reading.weather.options import WeatherOptions
from nestloc.web.state import intake, weather
from nestloc.web.state.inputs import File, Inputs
from nestloc.web.state.manifest import Contents
from nestloc.web.state.saved import SavedWork
from nestloc.web.state.store import Store
from tests.web.planner import PATIENCE_MS

POINTS = "id,x,y,visits_per_year,manual_cost_per_visit\nA,0,0,700,40\nB,1,0.5,300,40\nC,2,0,500,40\n"
WIND = [13, 13, 11, 3, 3, 3, 3, 3, 3, 3]
RAIN = [0, 5, 0, 5, 5, 0, 0, 0, 0, 0]
"""Over 12 m/s are 2 hours of 10, over 2 mm/h 3, and over either 4. Over 10 m/s is one more."""


@pytest.fixture
def town(planner, tmp_path):
    (points := tmp_path / "points.csv").write_text(POINTS)
    return lambda lost: nestloc.solve(nestloc.read(points, outages={"all": [1] * lost + [0] * (10 - lost)}))


def records(path, stations=("Coast",), wind="wind (m/s)"):
    rows = [f"{name},2024-01-01T{k:02}:00,{WIND[k]},{RAIN[k]}\n" for name in stations for k in range(10)]
    path.write_text(f"station,time,{wind},rain (mm)\n" + "".join(rows))
    return path


def fill(planner, **typed):
    for name, text in typed.items():
        planner.page.locator(f"#weather [name={name}]").fill(str(text))
    planner.page.locator("#weather-title").click()
    return planner.settled()


def use(planner):
    planner.press("Plan with this weather")
    expect(planner.page.locator("#weather")).to_be_hidden(timeout=PATIENCE_MS)
    return planner.settled()


def test_limits_are_set_changed_undone_and_kept_in_the_archive(planner, town, server, cli, tmp_path):
    planner.give(tmp_path / "points.csv", records(tmp_path / "file1.csv"))
    expect(planner.page.get_by_label("Wind limit (m/s)")).to_be_visible()
    fill(planner, max_wind=12, max_rain="2,0")
    assert planner.rows("#weather tbody") == {"Coast": ["40.0%", "20.0%", "30.0%"]}
    assert use(planner).shows(town(4))
    card = planner.page.locator("#weather-card")
    expect(card).to_contain_text("40.0% of the time is lost to wind over 12 m/s or rain over 2 mm/h.")

    planner.press("Keep plan").press("Change the limits")
    assert use(fill(planner, max_wind=10)).shows(town(5))
    assert "outages-wind-10-rain-2.csv" in planner.tab("Compare").text("#compare")
    assert planner.press("Undo").shows(town(4))
    expect(card).to_contain_text("40.0%")

    folder = planner.press("Redo").download(tmp_path / "plan.zip", unpacked=True)
    assert cli("solve", folder / "scenario.toml", "--json").json["total_cost"] == pytest.approx(town(5).total_cost)
    assert (folder / "inputs" / "file1.csv").read_bytes() == (tmp_path / "file1.csv").read_bytes()
    cli("outages", tmp_path / "file1.csv", "--max-wind", 10, "--max-rain", 2, "--to", tmp_path / "own.csv")
    assert (folder / "inputs" / "outages-wind-10-rain-2.csv").read_bytes() == (tmp_path / "own.csv").read_bytes()

    assert planner.press("Remove file1.csv").shows(town(0))
    assert "outages" not in planner.text("#files").lower()
    server.clear()
    assert planner.give_whole(tmp_path / "plan.zip").shows(town(5))
    assert "changed" not in planner.text("#notices")
    planner.press("Change the limits")
    expect(planner.page.get_by_label("Wind limit")).to_have_value("10")
    assert use(fill(planner, max_rain="")).shows(town(3))

    (history := tmp_path / "history.csv").write_text("all\n1\n" + "0\n" * 9)
    assert planner.give(history).shows(town(1))
    assert "file1.csv" not in planner.text("#files")
    expect(card).to_be_hidden()


def test_what_the_records_leave_open_is_asked_in_a_planners_words(planner, town, tmp_path):
    name = "=<img src=x>"
    planner.give(tmp_path / "points.csv", records(tmp_path / "<i>.csv", (name, "Inland"), wind="wind"))
    outcome = planner.page.locator("#weather-outcome")
    planner.press("Plan with this weather")
    expect(outcome).to_contain_text("Give the drone's limits: “Wind limit” in m/s")
    assert "“Wind limit” must be a number" in fill(planner, max_wind="strong").text("#weather-outcome")
    assert "names no unit. Give “Unit of wind”" in fill(planner, max_wind=12).text("#weather-outcome")
    fill(planner, wind_unit="m/s")
    assert list(planner.rows("#weather tbody")) == [name, "Inland"]
    assert "there is no “Rain limit”" in outcome.text_content()
    assert "--" not in planner.page.locator("#weather").text_content()
    assert use(planner.press(f"Use only {name}")).shows(town(2))
    assert planner.page.locator("img, #weather i").count() == 0


def test_records_are_never_taken_without_their_limits(server, tmp_path):
    entry = server.upload("w.csv", records(tmp_path / "w.csv").read_bytes()) | {"role": "weather"}
    assert "need the drone's limits" in server.command(do="files", files=[entry])
    for route, question in [
        ("weather", {"records": entry, "typed": {"max_wind": [1]}}),
        ("recipe", entry),
        ("guess", 7),
    ]:
        assert server.ask("POST", server.prefix + route, json.dumps(question))[0] == 400


@pytest.fixture
def stored(tmp_path_factory):
    """A store, and inputs in it with points and with weather."""
    store = Store(tmp_path_factory.mktemp("store"))
    points, own = (
        File(role, name, store.put(name, name.encode())) for role, name in [("points", "p.csv"), ("weather", "w.csv")]
    )
    files = weather.stored_weather(own, WeatherOptions(max_wind=12), b"all\n1\n0\n", {}, store)
    return store, intake.with_uploads(Inputs(), [points, *files], store)


def test_the_limits_and_new_places_are_saved_with_the_work(stored, tmp_path):
    store, inputs = stored
    edits = {"coordinates": "km", "centre": [0, 0], "points": {"N": [1, 1]}, "frequency": {"N": "daily"}}
    contents = Contents(Inputs(inputs.files, {}, read_edits(edits)))
    (work := SavedWork(tmp_path / "work")).write(contents, store)
    back = work.read(fresh := Store(tmp_path))
    work.release()
    assert back == contents
    assert weather.read_recipe(back.inputs.file("recipe").digest, fresh)["options"]["max_wind"] == 12


@pytest.mark.parametrize("changed", [None, "w.csv", "outages-wind-12.csv", "outages-wind-12.json"])
def test_limits_are_shown_only_beside_the_files_that_they_are_about(stored, tmp_path, changed):
    store, inputs = stored
    for file in inputs.files:
        (tmp_path / file.name).write_bytes(b"other" if file.name == changed else store.path(file.digest).read_bytes())
    opened = intake.from_disk(tmp_path / "p.csv", {"outages": tmp_path / "outages-wind-12.csv"}, store)
    assert {file.role for file in opened.files} == {"points", "outages", *([] if changed else ["weather", "recipe"])}
