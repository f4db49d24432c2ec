import math

import pytest

import nestloc
from nestloc.options.method import resolve


@pytest.mark.parametrize(
    ("given", "settled"),
    [
        ({}, {"method": "exact", "gap": 1e-4, "time_limit": 300}),
        ({"solver": "auto"}, {"method": "exact"}),
        ({"method": "exact", "solver": "highs"}, {"method": "exact"}),
        ({"solver": "cbc"}, {"method": "milp", "solver": "cbc"}),
        ({"formulation": "paper"}, {"method": "milp"}),
        ({"preset": "paper", "gap": 0.01}, {"method": "lagrangian", "subproblem": "dp", "gap": 0.01}),
        ({"method": "lagrangian", "solver": "cbc"}, {"subproblem": "milp"}),
        ({"method": "lagrangian", "formulation": "paper"}, {"subproblem": "milp"}),
    ],
)
def test_what_options_imply(given, settled):
    assert resolve(given).as_json().items() >= settled.items()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"method": "exact", "solver": "cbc"}, '`solver` has no effect with method="exact"'),
        ({"method": "anneal", "gap": 0.01}, "`gap` has no effect"),
        ({"method": "milp", "preset": "paper"}, "`preset` has no effect"),
        ({"solver": "cbc", "max_iterations": 3}, "`max_iterations` has no effect"),
        ({"subproblem": "dp", "solver": "cbc"}, '`solver` has no effect with subproblem="dp"'),
        ({"method": "best"}, "`method` must be one of"),
        ({"gap": math.nan}, "`gap` must be a number"),
        ({"gap": 5}, "`gap` must be less than 1"),
        ({"time_limit": 0}, "`time_limit` must be more than 0"),
        ({"seed": 1.5}, "`seed` must be a whole number"),
        ({"solver": 3}, "`solver` must be a name"),
        ({"timelimit": 5}, "Did you mean 'time_limit'"),
    ],
)
def test_no_option_is_ignored(given, message):
    with pytest.raises(nestloc.InputError, match=message):
        resolve(given)
