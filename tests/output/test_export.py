"""Exported models, solved outside nestloc, against brute force."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import highspy
import pytest

import nestloc
from nestloc.methods.milp.formulations import abstract_model
from nestloc.output.export import export_model
from nestloc_solvers import Settings, get_backend
from nestloc_solvers.cbc import find_program
from tests.analysis.towns import write_town
from tests.brute_force import capacity_case, feasible_cases, joint_case
from tests.support import need_backend

CASES = feasible_cases(10, most_points=3, most_sites=4)


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


def by_cbc(path):
    need_backend("cbc")
    log = subprocess.run([find_program(), path, "-solve"], capture_output=True, text=True, check=True).stdout
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


def by_plain_pyomo(model, data):
    pyomo = [sys.executable, "-c", "import sys; from pyomo.scripting.pyomo_main import main; sys.exit(main())"]
    ran = subprocess.run(
        [*pyomo, "solve", model, data.name, "--solver=highs"], cwd=data.parent, capture_output=True, text=True
    )
    found = re.search(r"Total cost: (\S+)", ran.stdout)
    assert found, ran.stdout + ran.stderr
    return float(found[1])


@pytest.mark.parametrize("outside", [by_highs, by_cbc])
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_lp_and_mps(tmp_path, outside, suffix, formulation):
    for case in CASES:
        export_model(case.instance(), path := tmp_path / f"model.{suffix}", formulation)
        assert outside(path) == pytest.approx(case.optimum, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize(
    "ids", [("007", "7", "1e3"), ("set", "inf", "param"), ('中山 "A"', "a_b", "node/1;"), ("True", "false", "A")]
)
def test_dat_under_plain_pyomo(cli, tmp_path, formulation, ids):
    table = [["id", "x", "y", "visits_per_year", "status"], [ids[0], 0, 0, 730, "required"]]
    table += [[ids[1], 1, 0, 730, ""], [ids[2], 1, 1.5, 365, ""]]
    (points := tmp_path / "points.csv").write_text(
        "\n".join("\t".join(map(str, row)) for row in table), encoding="utf-8"
    )
    problem = [points, "--depot", "3,3", "--max-nests", 2, "--budget", 50_000, "--trust-coordinates"]
    model = cli("export", *problem, "--formulation", formulation, "--to", tmp_path / "data.dat", "--json").json["model"]
    found = by_plain_pyomo(model, tmp_path / "data.dat")
    assert found == pytest.approx(cli("solve", *problem, "--json").json["total_cost"])


@pytest.mark.parametrize("name", ["model.lp", "model.LP", "model.mps", "model.dat"])
def test_an_export_warns_of_nothing(cli, tmp_path, name):
    ran = cli("export", *write_town(tmp_path), "--to", tmp_path / name)
    assert (ran.code, ran.err) == (0, "")


@pytest.mark.parametrize("suffix", ["lp", "mps", "dat"])
def test_the_wider_problem(tmp_path, suffix):
    for case in feasible_cases(40, kind=joint_case) + feasible_cases(10, kind=capacity_case):
        model_file = export_model(case.instance(), path := tmp_path / f"model.{suffix}", "strong")
        if suffix == "dat":
            model = abstract_model(model_file.stem).create_instance(str(path))
            found = get_backend("highs").solve(model, Settings()).objective
        else:
            found = by_highs(path)
        assert found == pytest.approx(case.optimum, rel=1e-6, abs=1e-6), case


@pytest.mark.parametrize("suffix", ["lp", "mps", "dat"])
def test_the_reference_optima_with_batteries_types_and_room(cli, reference, tmp_path, monkeypatch, suffix):
    with (reference / "docks" / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "--capacity-hours" not in row["options"]]
    for row in rows:
        monkeypatch.chdir(reference / "docks" / row["case"])
        path = tmp_path / f"model.{suffix}"
        ran = cli("export", "points.csv", "--depots", "depots.csv", *row["options"].split(), "--to", path, "--json")
        if suffix == "dat":
            model = abstract_model(Path(ran.json["model"]).stem).create_instance(str(path))
            found = get_backend("highs").solve(model, Settings(gap=0)).objective
        else:
            found = by_highs(path)
        assert found == pytest.approx(float(row["optimum"]), abs=0.006), row
    assert rows


@pytest.mark.parametrize("formulation", ["paper", "strong"])
@pytest.mark.parametrize(("cheap", "nest"), [("small", "S1_small_2"), ("DJ 2#b", "S1_T1_2")])
def test_room_and_a_required_site_with_a_choice_of_types(cli, tmp_path, formulation, cheap, nest):
    """S1 has room for 2 nests, though a third would pay. S2 must have one, though it reaches nothing.

    Two of the cheap type cost 20, fly 3/4 of 100 visits at 1, and leave 1/4 to crews at 10. S2's costs 10.
    With the dear type at S1, a crew would come half as often, which saves 112.5 and costs 190.
    """
    tables = {
        "points": "id,x,y,visits_per_year,manual_cost_per_visit\nP,1,0,100,10\n",
        "sites": f"id,x,y,status,types\nS1,0,0,,\nS2,9,0,required,{cheap}|dear\n",
        "types": f"id,fixed_cost,failure_prob\n{cheap},10,0.5\ndear,200,0.25\n",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    problem = [tmp_path / "points.csv", "--sites", tmp_path / "sites.csv", "--types", tmp_path / "types.csv"]
    problem += ["--room", 2, "--years", 1, "--formulation", formulation, "--trust-coordinates"]
    for suffix, outside in (("lp", by_highs), ("mps", by_cbc), ("dat", None)):
        model = cli("export", *problem, "--to", path := tmp_path / f"model.{suffix}", "--json").json["model"]
        assert (outside(path) if outside else by_plain_pyomo(model, path)) == pytest.approx(20 + 75 + 250 + 10)
        assert nest in path.read_text()


def test_an_unknown_suffix(tmp_path):
    with pytest.raises(nestloc.InputError, match=r"must end in \.dat"):
        export_model(CASES[0].instance(), tmp_path / "model.txt", "strong")
