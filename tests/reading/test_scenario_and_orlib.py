"""Files that bring options of their own."""

import math

import pytest

from nestloc.reading.read import read
from tests.reading.helpers import HEADER, ROWS, assert_is_town, pairs, refused, save

SCENARIO = """
version = 1
points = 'tables\\points.csv'
depots = "tables/depots.csv"
failure-prob = 0.1
radius = inf

[column]
points.name = "Ort"

[method]
method = "milp"
time_limit = 20
"""
CAP = "2 3\n capacity 10.\n capacity 20.\n5 1 2\n6\n3 4 7 5 6\n"
PMED = "3 3 1\n1 2 4\n2 3 1\n2 1 7\n"


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "tables").mkdir()
    save(tmp_path / "tables", [["id", "Ort", *HEADER[2:]], *ROWS])
    save(tmp_path / "tables", "id,lon,lat\nD,121.6,38.9\n", "depots.csv")
    return lambda text=SCENARIO: save(tmp_path, text, "run.toml", "utf-8-sig")


def test_a_scenario_holds_options_of_all_three_kinds(scenario):
    for text in (SCENARIO, SCENARIO.replace("version", "format")):
        instance = read(scenario(text))
        assert_is_town(instance)
        assert (instance.options.failure_prob, instance.options.radius) == (0.1, math.inf)
        assert instance.method_options == {"method": "milp", "time_limit": 20.0}


def test_keywords_override_a_scenario(scenario):
    instance = read(scenario(), radius=1, failure_prob=None, depot="121.5,38.9")
    assert (instance.options.failure_prob, instance.options.radius) == (0.1, 1)
    assert instance.places.depots.coords.tolist() == [[121.5, 38.9]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("radius", "raduis", "Did you mean 'radius'"),
        ("version = 1", "version = 2", "Upgrade"),
        ("version = 1", 'version = "1"', "without quotes"),
        ("version = 1", "failure_prob = 0.3", "given twice"),
        ("0.1", "1.5", "`failure_prob` must be less than 1"),
        ("0.1", "0,1", "line 5"),
        ('"milp"', '"best"', "`method` must be one of"),
        ("time_limit", "eta1", "no effect"),
        ("points = ", "sites = ", "names no points"),
        ('"tables/depots.csv"', "3", "'depots' must be the path"),
        ("tables/depots", "tables\\nowhere", "'depots' must be the path"),
    ],
)
def test_scenario_faults(scenario, old, new, words):
    with refused("run.toml", words):
        read(scenario(SCENARIO.replace(old, new)))


def test_cap_costs_cover_the_whole_demand(tmp_path):
    instance = read(save(tmp_path, CAP), format="orlib-cap")
    assert instance.fixed_cost.tolist() == [10, 20]
    assert instance.flight_cost().tolist() == [1, 2, 3, 4, 5, 6]
    assert (instance.levels, instance.failure_prob.max(), instance.radius.min()) == (1, 0, math.inf)


def test_pmed_takes_the_last_of_a_repeated_edge(tmp_path):
    instance = read(save(tmp_path, PMED), format="orlib-pmed")
    assert [pairs(instance)["1", site] for site in "123"] == [0, 7, 8]
    assert (instance.max_nests, instance.fixed_cost.max()) == (1, 0)
    assert read(save(tmp_path, PMED), format="orlib-pmed", max_nests=2).max_nests == 2


@pytest.mark.parametrize(
    ("text", "format", "parts"),
    [
        (CAP[:-3], "orlib-cap", ["line 6", "calls for 15 numbers, but it has 14"]),
        (CAP.replace("20.", "x"), "orlib-cap", ["line 3", "'x'"]),
        (PMED, "orlib-cap", ["calls for"]),
        (PMED.replace("2 3 1", "2 4 1"), "orlib-pmed", ["line 3", "nodes 1 to 3"]),
        ("", "orlib-pmed", ["must begin with"]),
    ],
)
def test_orlib_faults(tmp_path, text, format, parts):
    with refused("points.csv", *parts):
        read(save(tmp_path, text), format=format)


def test_orlib_refuses_options_that_it_would_ignore(tmp_path):
    with refused("`unit` has no effect with format="):
        read(save(tmp_path, CAP), format="orlib-cap", unit="m")
