"""Capacity, levels of service and joint failures, through every command and output."""

import csv
import json
import re

import openpyxl
import pytest

import nestloc
from nestloc.output.figure_files import write_sweep_figure
from tests.analysis.towns import write_town

BUSY = ["--capacity-hours", 1.3, "--visit-minutes", 30, "--speed", "inf"]


@pytest.fixture
def town(tmp_path):
    """A and B are 1 km apart, with one and two visits a day. C is 3 km further, with one a week."""
    return write_town(tmp_path)


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_too_few_nests_offer_crews_and_that_works(cli, town, tmp_path):
    refused = cli("solve", *town, "--max-nests", 1)
    assert (refused.code, "--min-levels 0" in refused.err) == (3, True)
    ran = cli("solve", *town, "--max-nests", 1, "--min-levels", 0, "--out", tmp_path / "out", "--figures", "svg")
    assert (ran.code, "Points left to crews alone: 1" in ran.out) == (0, True)
    assert nestloc.load_result(tmp_path / "out" / "result.json").assignments["C"] == []
    rows = [row for row in table(tmp_path / "out" / "assignments.csv") if row["point"] == "C"]
    assert [(row["level"], row["served_by"], float(row["probability"])) for row in rows] == [("1", "crew", 1)]
    header, *points = openpyxl.load_workbook(tmp_path / "out" / "plan.xlsx")["Points"].values
    assert [row[header.index("served_by")] for row in points] == ["nest", "nest", "crew"]


def test_a_plan_with_no_nest_goes_through_every_command(cli, tmp_path):
    assert cli("generate", "--points", 9, "--out", tmp_path).code == 0
    problem = [tmp_path / "points.csv", "--depot", "centre", "--min-levels", 0, "--budget", 0]
    solved = cli("solve", *problem, "--out", tmp_path / "out", "--figures", "png", "--json").json
    assert (solved["status"], solved["nests"], solved["costs"]["manual"]) == ("optimal", [], solved["total_cost"])
    plan = ["--plan", tmp_path / "out" / "result.json"]
    assert cli("evaluate", *problem, *plan, "--json").json["total_cost"] == solved["total_cost"]
    assert cli("simulate", *problem, *plan, "--json").json["mean_cost"] == pytest.approx(solved["total_cost"])
    assert cli("simulate", *problem, *plan, "--zone-failure-prob", 0.1).code == 0
    costs = [run["total_cost"] for run in cli("compare", *problem, "--json").json["runs"]]
    assert costs == pytest.approx([solved["total_cost"]] * 4)


def test_the_tables_show_each_load(cli, town, tmp_path):
    assert cli("solve", *town, *BUSY, "--out", tmp_path / "out").code == 0
    nests = {row["id"]: row for row in table(tmp_path / "out" / "nests.csv")}
    assert float(nests["B"]["hours_per_day"]) == pytest.approx(0.8 * 1 + 0.16 * 0.5)
    assert (nests["B"]["capacity_hours"], float(nests["B"]["capacity_used"])) == ("1.3", round(0.88 / 1.04, 4))
    again = nestloc.read(town[0], sites=tmp_path / "out" / "nests.csv", depot="centre")
    assert again.capacity_hours.tolist() == [1.3] * 3


def test_a_stored_plan_keeps_its_chains_while_they_fit(cli, town, tmp_path):
    stored = cli("solve", *town, *BUSY, "--json").json
    stored["assignments"] |= {"A": ["B", "A"], "B": ["A", "B"]}  # They fit, but are not the best.
    (path := tmp_path / "result.json").write_text(json.dumps(stored))
    kept = cli("evaluate", *town, *BUSY, "--plan", path, "--json").json
    assert (kept["assignments"], kept["stopped_by"]) == (stored["assignments"], "kept")
    assert cli("simulate", *town, *BUSY, "--plan", path, "--json").json["expected_cost"] == kept["total_cost"]

    tighter = cli("evaluate", *town, *BUSY, "--capacity-hours", 1.05, "--plan", path, "--json")
    assert "do not fit" in tighter.err and "more work than its capacity" in tighter.err
    assert tighter.json["assignments"]["A"] == ["A"]
    short = cli("evaluate", *town, *BUSY, "--nests", "A,C")
    assert (short.code, "These nests would do with --capacity-hours 1.5." in short.err) == (3, True)


def test_check_tells_of_capacity(cli, town):
    assert cli("check", *town, *BUSY, "--json").json["by_site"]["capacity_hours"] == [1.3, 1.3]
    ran = cli("check", *town, *BUSY, "--capacity-hours", 0.9, "--json")
    assert (ran.code, ran.json["out_of_reach"]) == (3, ["B"])
    assert "It would take 1.00 h a day" in ran.json["cause"]


@pytest.mark.parametrize(
    "command",
    [["simulate", "--nests", "A,C"], ["compare"], ["export", "--to", "x.lp"], ["sweep", "--vary", "radius=2"]],
)
def test_hours_that_would_be_ignored_are_refused(cli, town, command):
    ran = cli(command[0], *town, *command[1:], "--speed", 20)
    assert (ran.code, "--speed has no effect here without --capacity-hours" in ran.err) == (2, True)


def test_write_keeps_the_hours_that_a_plan_was_made_for(tmp_path):
    instance = nestloc.from_arrays([[0, 0]], 365, depots=[1, 0], capacity_hours=8, speed=20)
    result = nestloc.solve(instance)
    assert nestloc.write(instance, result, tmp_path, speed=20)
    with pytest.raises(nestloc.InputError, match="own speed"):
        nestloc.write(instance, result, tmp_path, speed=30)


def test_a_sweep_over_the_nests_charts_the_visits_flown(cli, town, tmp_path):
    command = [
        "sweep",
        *town,
        "--min-levels",
        0,
        "--vary",
        "max_nests=0,1",
        "--out",
        tmp_path / "out",
        "--figures",
        "svg",
    ]
    for runs in (cli(*command, "--json").json["runs"] for _ in range(2)):  # Solved, then found again.
        assert [run["visits_flown"] for run in runs] == pytest.approx([0, 0.8 * 1095 / 1147])
    assert "Share of visits flown" in (tmp_path / "out" / "sweep.svg").read_text()
    runs = nestloc.sweep(nestloc.read(town[0], depot="centre"), {"radius": [1]})
    write_sweep_figure(runs, tmp_path / "radius.svg")
    assert "Share of visits flown" not in (tmp_path / "radius.svg").read_text()


def test_a_sweep_tells_apart_what_the_new_options_depend_on(tmp_path):
    def reused(vary, minutes=10, zones="ab", **options):
        instance = nestloc.from_arrays(
            [[0, 0], [1, 0]], 365, depots=[2, 0], minutes=minutes, zones=list(zones), **options
        )
        return nestloc.sweep(instance, vary, out=tmp_path)[0].reused

    hours, zones, radius = {"capacity_hours": [5]}, {"zone_failure_prob": [0.1]}, {"radius": [2]}
    assert [reused(hours), reused(hours, zones="aa"), reused(hours, minutes=20)] == [False, True, False]
    assert [reused(zones), reused(zones, minutes=20), reused(zones, zones="aa")] == [False, True, False]
    histories = [{"a": [0, 1], "b": [0, 0]}, {"a": [0, 1], "b": [0, 0]}, {"a": [0, 1], "b": [0, 1]}]
    assert [reused(radius, outages=history) for history in histories] == [False, True, False]


def test_a_scenario_holds_the_new_options(cli, town, tmp_path):
    (tmp_path / "outages.csv").write_text("day,west,east\n1,0,0\n2,0,1\n3,1,1\n")
    options = {"min_levels": 0, "capacity_hours": 1.3, "visit_minutes": 30, "speed": 50}
    lines = [f'points = "{town[0].name}"', 'depot = "centre"', 'outages = "outages.csv"']
    (path := tmp_path / "all.toml").write_text("\n".join(lines + [f"{k} = {v}" for k, v in options.items()]))
    expected = nestloc.solve(nestloc.read(town[0], depot="centre", outages=tmp_path / "outages.csv", **options))
    found = cli("solve", path, "--json").json
    assert (found["total_cost"], options.items() <= found["options"].items()) == (expected.total_cost, True)


def test_simulate_keeps_its_keys_under_zones(cli, town, tmp_path):
    zones = ["--zone-failure-prob", 0.15]
    solved = cli("solve", *town, *zones, "--out", tmp_path / "out", "--json").json
    drawn = cli("simulate", *town, *zones, "--plan", tmp_path / "out" / "result.json", "--json")
    independent = cli("evaluate", *town, "--nests", ",".join(solved["nests"]), "--json").json["total_cost"]
    assert drawn.err == ""
    assert (drawn.json["expected_cost"], drawn.json["zone_expected_cost"]) == pytest.approx(
        (independent, solved["total_cost"])
    )
    for sample, formula in ((drawn.json, independent), (drawn.json["zone_stress"], solved["total_cost"])):
        assert abs(sample["mean_cost"] - formula) < 4 * sample["std_error"]


def test_a_steady_site_that_is_not_built_does_not_stop_a_stress_case(cli, tmp_path):
    (points := tmp_path / "p.csv").write_text(
        "id,x,y,visits_per_year,zone,failure_prob\nA,0,0,9,z,0.2\nB,1,0,9,z,0.01\n"
    )
    assert cli("simulate", points, "--depot", "2,0", "--nests", "A", "--zone-failure-prob", 0.1).code == 0


def test_the_summary_states_the_law(cli, town):
    out = cli("solve", *town, "--zone-failure-prob", 0.15, "--levels", 1).out
    assert "In each of 2 zones, all nests are down together 15.0% of the time" in out
    alone = 0.05 / 0.85
    crews = 50 * (365 * 3 + 730 * 10**0.5) * (0.15 + 0.85 * alone**2) + 50 * 52 * 5 * 0.2
    assert re.search(r"Of the crews' cost, ([\d,]+)", out)[1] == f"{crews:,.0f}"
