import json

import pytest

from tests.analysis.towns import write_town


def test_the_mean_agrees_with_evaluate_and_the_files_with_the_json(cli, tmp_path):
    layout = [*write_town(tmp_path), "--nests", "A,B,C", "--json"]
    drawn = cli("simulate", *layout, "--draws", "5000", "--seed", "7", "--out", tmp_path / "out").json
    assert (drawn["draws"], drawn["seed"], drawn["zone_stress"]) == (5000, 7, None)
    assert drawn["daily"] is None
    assert abs(drawn["mean_cost"] - cli("evaluate", *layout).json["total_cost"]) < 4 * drawn["std_error"]
    assert json.loads((tmp_path / "out" / "simulation.json").read_text()) == drawn
    lines = (tmp_path / "out" / "losses.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines] == ["nest", "B", "A", "C"]


def test_the_zone_column_gives_a_stress_case(cli, tmp_path):
    arguments = ["simulate", *write_town(tmp_path), "--nests", "A,B,C", "--zone-failure-prob"]
    drawn = cli(*arguments, "0.2", "--json").json
    assert 0.18 < drawn["zone_stress"]["crew_share"] < 0.22  # A and B now always fail as one.
    assert drawn["crew_share"] < 0.06
    assert "Zones down 20.0%" in cli(*arguments, "0.2").out
    assert cli(*arguments, "0.3").code == 2


def test_a_new_plan_removes_the_simulation_of_another(cli, tmp_path):
    town = [*write_town(tmp_path), "--out", tmp_path / "out"]
    cli("simulate", *town, "--nests", "A,C")
    for nests, kept in (("A,C", True), ("B,C", False)):
        cli("evaluate", *town, "--nests", nests)
        assert [(tmp_path / "out" / name).exists() for name in ("simulation.json", "losses.csv")] == [kept] * 2


def test_the_reference_plan_day_by_day(cli, reference):
    case = reference / "docks" / "town-14"
    arguments = ["simulate", case / "points.csv", "--depots", case / "depots.csv", "--plan", case / "plan.json"]
    arguments += ["--capacity-hours", "2.5", "--visit-minutes", "30", "--levels", "2"]
    drawn = cli(*arguments, "--json").json
    assert drawn["expected_cost"] == pytest.approx(52_236.87, abs=0.005)
    assert list(drawn["daily"]) == ["mean_cost", "std_error", "crew_share", "short_share"]
    assert drawn["daily"]["mean_cost"] == pytest.approx(60_915.92, abs=0.005)
    assert drawn["daily"]["crew_share"] == pytest.approx(0.1330, abs=0.00005)
    printed = cli(*arguments).out
    assert all(text in printed for text in ("60,916", "13.3%", "every state"))
