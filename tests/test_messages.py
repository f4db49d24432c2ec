import copy
import doctest
import json
import pickle
import re
import shlex

import numpy as np
import pytest
import shapely

import nestloc
from nestloc import messages
from nestloc.errors import NestlocError
from nestloc.messages import (
    Message,
    advised,
    as_flags,
    as_keywords,
    as_labels,
    embedded,
    given,
    named,
    to_drop,
    worded,
)
from nestloc.options.method import MethodOptions
from nestloc.web.state.changes import changed
from nestloc.web.state.fields import checked
from nestloc.web.state.inputs import Inputs
from nestloc.web.work.refusals import refusal
from tests.zones import WALL, collection, feature, saved

TOWN = "id,x,y,visits_per_year\nA,-0.4,0,365\nB,0.4,0,365\nC,5,0,52\n"
ODD_TEXTS = [
    "--radius 3",
    "{radius}",
    "`radius`",
    'a "b" $HOME `c`',
    "it's",
    "C:\\maps\\",
    "学校 1",
    "<0123456789abcdef:7b7d>",
]


def keywords(text):
    return eval(f"dict({text})")


def test_the_examples_in_the_docstring():
    failed, tried = doctest.testmod(messages)
    assert tried and not failed


@pytest.mark.parametrize(
    ("mention", "python", "command_line", "page"),
    [
        (named("max_nests"), "`max_nests`", "--max-nests", "“Nest limit”"),
        (to_drop("crs"), "`crs`", "--crs", "“Coordinate system”"),
        (advised(radius=np.float64(2.31)), "radius=2.31", "--radius 2.31", "“Radius: 2.31”"),
        (advised(budget=12345678.0), "budget=12345678", "--budget 12345678", "“Budget: 12345678”"),
        (advised(depot=["centre"]), 'depot="centre"', "--depot centre", "“Depot position: centre”"),
        (advised(symmetric=True), "symmetric=True", "--symmetric", "“Two-way distances”"),
        (advised(permit=["A", "B"]), 'permit=["A", "B"]', "--permit A --permit B", "“Permits: A, B”"),
        (
            advised(levels=4, gap=0),
            "levels=4, gap=0",
            "--levels 4 --gap 0",
            "“Most nests per point: 4” with “Tolerance: 0”",
        ),
        (given(subproblem="dp"), 'subproblem="dp"', "--subproblem dp", "“Method for each point: dynamic programming”"),
        (advised(column=["x_m=E"]), 'column="x_m=E"', "--column x_m=E", "“E” as “Easting (m)”"),
        (given(depots="FILE"), 'depots="FILE"', "--depots FILE", "a file of depots"),
    ],
    ids=lambda text: "mention" if text.startswith("<") else None,  # A placeholder differs from process to process.
)
def test_the_three_wordings(mention, python, command_line, page):
    error = nestloc.InputError(f"Use {mention}.")
    error.add_note(f"Use {mention}.")
    assert str(error) == error.__notes__[0] == f"Use {python}."
    stored = Message.from_json(json.loads(json.dumps(error.message.as_json())))
    sent = pickle.loads(pickle.dumps(error))
    assert sent.remedies == error.remedies
    for text in (error, sent, sent.__notes__[0], stored, copy.deepcopy(error.message), embedded(error)):
        wordings = [worded(text, wording) for wording in (as_keywords, as_flags, as_labels)]
        assert wordings == [f"Use {words}." for words in (python, command_line, page)]


def test_only_advice_is_a_remedy():
    error = nestloc.InputError(f"{named('gap')} {given(seed=1)} {advised(levels=2)} {to_drop('unit')}")
    assert error.fixed_by({"levels": 2}, {"seed": 3}).remedies == ({"levels": 2}, {"unit": None}, {"seed": 3})


@pytest.mark.parametrize("text", ODD_TEXTS)
def test_a_users_text_is_never_taken_for_a_mention(text):
    error = nestloc.InputError(text)
    assert error.remedies == ()
    assert {str(error), worded(error, as_flags), refusal(error, {}, {})["message"]} == {text}
    assert refusal(error, {}, {})["fields"] == []


@pytest.mark.parametrize("text", ODD_TEXTS)
def test_advice_can_be_typed_as_it_stands(text):
    advice = Message(advised(sheet=text))
    assert keywords(advice) == {"sheet": text}
    assert shlex.split(worded(advice, as_flags)) == ["--sheet", text]


def test_the_page_offers_no_button_that_would_do_nothing():
    useless = f"{to_drop('unit')} {advised(radius=3)} {advised(permit=['A'])} {advised(levels=0)} {to_drop('sites')}"
    shown = refusal(nestloc.InputError(f"{useless} {advised(depot='centre')}"), {"radius": 3, "permit": ["A", "B"]}, {})
    assert shown["remedies"] == [{"label": "Start crews from the centre", "values": {"depot": ["centre"]}}]


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text(TOWN)
    (tmp_path / "needy.csv").write_text("id,x,y,visits_per_year,min_levels\nA,0,0,365,2\nB,1,0,365,\n")
    (tmp_path / "pair.csv").write_text(TOWN.removesuffix("C,5,0,52\n"))
    (tmp_path / "site.csv").write_text("id,x,y\nW,-0.4,0\n")
    saved(tmp_path / "wall.json", collection(feature(WALL, name="The wall")))
    saved(tmp_path / "far.json", collection(feature(shapely.box(-9, -9, 9, 9), name="All of it")))


def solved(points, options):
    instance = nestloc.read(points, **{name: v for name, v in options.items() if name not in MethodOptions.specs()})
    return nestloc.solve(instance, **MethodOptions.pick(options))


def flags(options):
    return shlex.split(as_flags({name: value for name, value in options.items() if value is not None}))


@pytest.mark.parametrize(
    ("points", "options", "count"),
    [
        ("points.csv", {"depot": None}, 1),
        ("points.csv", {"sites": "site.csv"}, 2),
        ("points.csv", {"max_nests": 1}, 2),
        ("points.csv", {"budget": 100}, 2),
        ("pair.csv", {"levels": 1, "min_levels": 2}, 1),
        ("needy.csv", {"levels": 1}, 1),
        ("needy.csv", {"sites": "site.csv"}, 1),
        ("points.csv", {"fixed_cost": 5, "install_cost": 3}, 2),
        ("points.csv", {"clearance": 5}, 1),
        ("pair.csv", {"sites": "site.csv", "no_fly": "wall.json", "radius": 1}, 3),
        ("points.csv", {"method": "exact", "formulation": "paper"}, 4),
        ("points.csv", {"subproblem": "dp", "formulation": "paper"}, 1),
        ("points.csv", {"method": "anneal", "capacity_hours": 8}, 1),
        ("points.csv", {"method": "lagrangian", "cooling": 0.9, "capacity_hours": 8}, 1),
    ],
)
def test_each_remedy_gives_a_plan(town, cli, points, options, count):
    options = {"depot": ["centre"]} | options
    with pytest.raises(NestlocError) as caught:
        solved(points, options)
    error = caught.value
    assert len(error.remedies) == count
    for remedy in error.remedies:
        assert solved(points, options | remedy).total_cost > 0

    ran = cli("solve", points, *flags(options))
    assert ran.code == error.exit_code
    assert "--" in ran.err and not re.search(r"`|\w=", ran.err)

    fields = Inputs().with_options(checked({k: v for k, v in options.items() if k not in ("sites", "no_fly")}))
    shown = refusal(error, fields.options, {"A": 0, "B": 1, "C": 2})
    assert "--" not in str(error) + shown["message"]
    after = [changed(fields, {"do": "remedy", "values": button["values"]}, ())[0] for button in shown["remedies"]]
    assert after == [fields.with_options(remedy) for remedy in error.remedies]


def test_a_warning_is_worded_for_each_reader(town, cli):
    (warning,) = nestloc.read("points.csv", depot="centre", no_fly="far.json").warnings
    assert isinstance(warning, str) and warning.endswith('add permit="All of it".')
    ran = cli("check", "points.csv", "--depot", "centre", "--no-fly", "far.json", "--json")
    assert ran.json["warnings"][0].endswith('add --permit "All of it".')
    assert ran.err == f"Warning: {ran.json['warnings'][0]}\n"


def test_the_command_lines_json_has_flags(town, cli):
    problem = ["points.csv", "--depot", "centre", "--json"]
    assert "Use --radius 5.4 or more" in cli("check", *problem, "--sites", "site.csv").json["cause"]
    runs = cli("compare", *problem, "--methods", "exact,anneal", "--capacity-hours", 8).json["runs"]
    assert runs[1]["error"].startswith("--method anneal cannot honour --capacity-hours.")


def test_a_sweeps_messages_are_worded_for_whoever_opens_its_folder(town, cli, tmp_path):
    instance = nestloc.read("points.csv", depot="centre", sites="site.csv")
    command = [
        "sweep",
        "points.csv",
        "--depot",
        "centre",
        "--sites",
        "site.csv",
        "--vary",
        "radius=1,6",
        "--out",
        "out",
    ]
    for reused in (0, 2):
        ran = cli(*command, "--workers", 1, "--json")
        assert ran.err.count("(reused)") == reused
        assert "Use --radius 5.4 or more" in ran.json["runs"][0]["message"]
    assert "Use --radius 5.4 or more" in (tmp_path / "out" / "sweep.csv").read_text()
    run = nestloc.sweep(instance, {"radius": [1, 6]}, out="out", workers=1)[0]
    assert run.reused and "Use radius=5.4 or more" in run.message
