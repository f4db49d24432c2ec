import math

import pytest

from nestloc.analysis.sweep.grid import Grid
from nestloc.errors import InputError


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("radius=1,2.5,inf", "radius", [1.0, 2.5, math.inf]),
        (" failure-prob = 0.1:0.4:0.1", "failure_prob", [0.1, 0.2, 0.3, 0.4]),
        ("levels=1:6:2, 6", "levels", [1, 3, 5, 6]),
        ("budget=3e4:1e4:-1e4", "budget", [30_000.0, 20_000.0, 10_000.0]),
    ],
)
def test_values_and_ranges(text, name, values):
    found = Grid.parse([text], []).vary
    assert found == {name: values}
    assert type(found[name][0]) is type(values[0])


def test_the_first_option_changes_fastest_and_ties_follow():
    grid = Grid.parse(["flight_cost=0.07,2", "years=3,5"], ["manual-cost=10*flight-cost", "lifetime=years"])
    assert [(*varied.values(), *tied.values()) for varied, tied in grid] == [
        (0.07, 3, 0.7, 3),
        (2, 3, 20, 3),
        (0.07, 5, 0.7, 5),
        (2, 5, 20, 5),
    ]


@pytest.mark.parametrize(
    ("vary", "tie", "message"),
    [
        ([], [], "needs an option to vary"),
        (["radius"], [], 'write it like vary="radius=1,2,3"'),
        (["radios=1"], [], "Did you mean 'radius'"),
        (["round_trip=0,1"], [], "not a number"),
        (["radius=1,,2"], [], "neither a number"),
        (["radius=nan"], [], "neither a number"),
        (["radius=1:3"], [], "FIRST:LAST:STEP"),
        (["radius=1:3:0"], [], "do not lead"),
        (["radius=3:1:1"], [], "do not lead"),
        (["radius=1:inf:1"], [], "do not lead"),
        (["radius=0:1e300:1e-300"], [], "more than 10,000 runs"),
        (["radius=1:200:1", "years=1:200:1"], [], "more than 10,000 runs"),
        (["radius=1,1.0"], [], "1 twice"),
        (["radius=1", "radius=2"], [], "radius twice"),
        (["levels=1.5"], [], "`levels` must be a whole number"),
        (["failure_prob=0.5,1"], [], "`failure_prob` must be less than 1"),
        (["radius=1"], ["radius=2*radius"], "both varied and tied"),
        (["radius=1"], ["years=2*levels"], "levels is not varied"),
        (["radius=1"], ["years=radius*2"], "a number times an option"),
    ],
)
def test_a_bad_grid_is_refused(vary, tie, message):
    with pytest.raises(InputError, match=message):
        Grid.parse(vary, tie)


@pytest.mark.parametrize("values", [2, "1,2", [], [None], ["two"]])
def test_bad_values_from_python_are_refused(values):
    with pytest.raises(InputError, match="radius"):
        Grid({"radius": values})
