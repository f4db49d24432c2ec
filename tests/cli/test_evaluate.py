import json

import pytest

from tests.analysis.towns import write_town


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path)


def test_the_cost_of_a_layout(cli, town):
    done = cli("evaluate", *town, "--nests", "A, C", "--json")
    assert (done.code, done.err) == (0, "")
    assert done.json["assignments"] == {"A": ["A"], "B": ["A"], "C": ["C"]}
    crews = 0.2 * 10 * 5 * (365 * 3 + 730 * 10**0.5 + 52 * 5)
    assert done.json["costs"] == pytest.approx({"construction": 40_000, "flight": 0.8 * 5 * 730, "manual": crews})
    assert (done.json["status"], done.json["gap"], done.json["lower_bound"]) == ("feasible", None, None)


def test_a_stranded_point_is_named(cli, town):
    done = cli("evaluate", *town, "--nests", "A,B")
    assert done.code == 3
    assert "row 4 (C): no nest within 2 km. The nearest is B, at 3 km" in done.err


def test_a_plan_stands_in_for_the_nests(cli, town, tmp_path):
    solved = cli("solve", *town, "--radius", "3", "--out", tmp_path / "plan", "--json")
    plan = ["--plan", tmp_path / "plan" / "result.json", "--json"]
    same = cli("evaluate", *town, "--radius", "3", *plan)
    assert (same.json["total_cost"], same.err) == (pytest.approx(solved.json["total_cost"]), "")
    assert "--radius was 3.0 and is now 5.0" in cli("evaluate", *town, "--radius", "5", *plan).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_by_a_windows_shell(cli, town, tmp_path, encoding):
    printed = cli("evaluate", *town, "--nests", "A,C", "--json").out
    (tmp_path / "plan.json").write_text(printed, encoding=encoding)
    assert cli("evaluate", *town, "--plan", tmp_path / "plan.json", "--json").json["nests"] == ["A", "C"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "Upgrade nestloc"),
        ({"format": None}, 'no "format" number'),
        ({"nests": "A,C"}, "list of ids"),
        ({"nests": ["A", "Z"]}, "no site has the id 'Z'"),
        ({"costs": None}, "no complete plan"),
        ({"options": [1]}, '"options"'),
        ({"runs": []}, "holds a sweep"),
    ],
)
def test_a_bad_plan_is_explained(cli, town, tmp_path, change, message):
    good = cli("evaluate", *town, "--nests", "A,C", "--json").json
    (tmp_path / "plan.json").write_text(json.dumps(good | change))
    done = cli("evaluate", *town, "--plan", tmp_path / "plan.json")
    assert done.code == 2
    assert message in done.err


def test_a_missing_key_is_named(cli, town, tmp_path):
    (tmp_path / "plan.json").write_text('{"format": 1.0, "nests": ["A", "C"]}')
    assert 'it has no "status"' in cli("evaluate", *town, "--plan", tmp_path / "plan.json").err


def test_files_and_the_workload_warning(cli, town, tmp_path):
    done = cli("evaluate", *town, "--nests", "A,C", "--visit-minutes", "240", "--out", tmp_path / "out")
    assert done.code == 0
    assert "1 nest is busy for more than the working day of 8 h: A (9.7 h)" in done.err
    assert str(tmp_path / "out" / "report.html") in done.out
    assert (tmp_path / "out" / "report.html").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either --nests ID,ID or --plan"),
        (["--nests", "A,C", "--plan", "result.json"], "either --nests ID,ID or --plan"),
        (["--plan", "absent.json"], "cannot be read"),
        (["--nests", "A,C", "--figures", "png"], "--figures has no effect without --out"),
        (["--nests", "A,C", "--street-map", "--out", "out"], "needs lon and lat"),
        (["--nests", "A,C", "--out", "points.csv"], "cannot be used as an output folder"),
        (["--nests", "A,C", "--sites", "nests.csv", "--out", "."], "would overwrite this input"),
    ],
)
def test_bad_options_are_refused_before_any_output(cli, town, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nests.csv").write_text("id,x,y\nA,0,0\nC,4,0\n")
    done = cli("evaluate", *town, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err
