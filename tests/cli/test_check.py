"""`nestloc check`, run as a user runs it."""

import json
import subprocess
import sys

import pytest

POINTS = "Ref;X (m);Y (m);Visits per week;Owner\nA;0;0;2;town\nB;1500;0;1;town\nC;4000;0;1;port\n"


@pytest.fixture
def check(tmp_path):
    (tmp_path / "points.csv").write_text(POINTS)
    (tmp_path / "sites.csv").write_text("id,x,y\nS,0.5,0\n")

    def run(*arguments):
        code = "from nestloc.cli.main import main; main()"
        command = [sys.executable, "-c", code, "check", "points.csv", "--depot", "centre", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


def test_it_shows_columns_units_defaults_and_reach(check):
    run = check("--levels", "2")
    lines = [" ".join(line.split()) for line in run.stdout.splitlines()]
    assert (run.returncode, run.stderr) == (0, "")
    for expected in (
        "Points: points.csv (text, utf-8, semicolons), 3 rows",
        "x X (m) m",
        "frequency Visits per week visits per week",
        "Other columns: Owner",
        "Options: --levels 2",
        "Points 3, with 208 visits a year",
        "Pairs in reach 5",
        "Points with no backup 1",
        "Feasible: a plan exists.",
    ):
        assert expected in lines
    assert "Defaults: --radius 2, --failure-prob 0.2" in run.stdout


def test_json(check):
    facts = json.loads(check("--json", "--radius", "inf").stdout)
    assert (facts["feasible"], facts["points"], facts["reach"]["pairs"]) == (True, 3, 9)
    assert {"role": "id", "header": "Ref", "note": ""} in facts["tables"][0]["columns"]
    assert facts["options"]["radius"] == "inf"
    assert "levels" in facts["defaults_used"]
    assert "radius" not in facts["defaults_used"]


def test_infeasible_input_is_shown_first_and_exits_with_3(check):
    run = check("--sites", "sites.csv")
    assert run.returncode == 3
    assert "Sites: sites.csv" in run.stdout
    assert "--radius 3.5" in run.stderr
    facts = json.loads(check("--sites", "sites.csv", "--json").stdout)
    assert (facts["feasible"], facts["out_of_reach"]) == (False, ["C"])


def test_a_limit_that_no_plan_can_keep(check):
    assert check("--max-nests", "1").returncode == 3


def test_bad_input_exits_with_2(check):
    run = check("--column", "radius=Owner")
    assert (run.returncode, run.stdout) == (2, "")
    assert "points.csv, row 2, column 'Owner'" in run.stderr
    assert "Traceback" not in run.stderr


def test_an_idle_option_has_a_warning_and_is_not_listed_as_used(check, tmp_path):
    (tmp_path / "priced.csv").write_text("id,x,y,fixed_cost\nA,0,0,100\nB,1,0,200\n")
    words = ["--sites", "priced.csv", "--radius", "99", "--purchase-cost", "10000"]
    run = check(*words)
    assert run.returncode == 0
    assert "--purchase-cost has no effect, since every site in priced.csv has a whole cost of its own." in run.stderr
    assert "--flight-cost 1" in run.stdout and "--purchase-cost" not in run.stdout and "--salvage" not in run.stdout
    facts = json.loads(check(*words, "--json").stdout)
    assert facts["options"]["purchase_cost"] == 10_000
    assert facts["idle_options"] == ["lifetime", "purchase_cost", "install_cost", "maintenance_cost", "salvage"]
    assert not set(facts["idle_options"]) & set(facts["defaults_used"])
