"""Instances from arrays."""

import numpy as np
import pandas as pd
import pytest

from nestloc.reading.arrays import from_arrays, from_distance_matrix
from nestloc.reading.read import read
from tests.reading.helpers import LON_LAT, assert_is_town, pairs, refused, town


def test_arrays_give_the_instance_that_the_table_gives():
    columns = town()
    instance = from_arrays(
        LON_LAT,
        columns["visits_per_year"],
        point_ids=columns["id"],
        names=columns["name"],
        depots=(121.6, 38.9),
        geographic=True,
        radius=1,
    )
    twin = read(columns, depot="121.6,38.9", radius=1)
    assert_is_town(instance)
    assert pairs(instance) == pairs(twin)
    assert instance.crew_cost.tolist() == twin.crew_cost.tolist()


def test_a_value_for_each_site_or_one_for_all():
    instance = from_arrays(
        [[0, 0]],
        10,
        sites=[[3, 4], [1, 0]],
        site_ids=["far", "near"],
        radius=[5, None],
        failure_prob=np.float64(0.1),
        fixed_cost=np.array([7, 8]),
        status="required",
        manual_cost_per_visit=3,
        years=2,
    )
    assert pairs(instance) == {("1", "near"): 1, ("1", "far"): 5}
    assert (instance.radius.tolist(), instance.fixed_cost.tolist()) == ([5, 2], [7, 8])
    assert instance.required.all()
    assert instance.crew_cost.tolist() == [60]
    assert instance.with_options(failure_prob=0.3).failure_prob.tolist() == [0.3, 0.3]


def test_the_callers_arrays_stay_their_own():
    coords, visits = np.zeros((2, 2)), np.ones(2)
    instance = from_arrays(coords, visits, failure_prob=0)
    coords[0, 0] = visits[0] = 9
    assert (instance.points.coords[0, 0], instance.points.visits_per_year[0]) == (0, 1)


def test_a_matrix_is_points_by_sites():
    km = [[1, np.nan], [0.5, np.inf]]
    assert pairs(from_distance_matrix(km, 1, failure_prob=0)) == {("1", "1"): 1, ("2", "1"): 0.5}
    frame = pd.DataFrame(km, index=["point", "to"], columns=["site", "distance"])
    expected = {("point", "site"): 1, ("to", "site"): 0.5}
    assert pairs(from_distance_matrix(frame, [1, 2], depot_distance=[3, 4])) == expected


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"points": [[0, 0, 0]]}, "two coordinates"),
        ({"points": [[0, 0], [1]]}, "equal length"),
        ({"points": [[0, 0], [np.nan, 1]]}, "points, row 2"),
        ({"points": [[0, 0], [0, 95]], "geographic": True}, "not a latitude"),
        ({"visits_per_year": [1, 2, 3]}, "differ in length"),
        ({"visits_per_year": [1, -2]}, "negative"),
        ({"failure_prob": [0.1, 1]}, "sites, row 2, column 'failure_prob'"),
        ({"failure_prob": [0.1, np.nan]}, "NaN"),
        ({"failure_prob": 1}, "`failure_prob`"),
        ({"point_ids": ["a", "a"]}, "repeated id"),
        ({"status": ["open", "required"]}, "not a status"),
        ({"levels": [1, 2]}, "`levels`"),
        ({"site_id": ["a", "b"]}, "Did you mean 'site_ids'"),
    ],
)
def test_faults(change, words):
    with refused(words):
        from_arrays(**{"points": [[0, 0], [1, 1]], "visits_per_year": 1, "depots": [[0, 0]]} | change)


@pytest.mark.parametrize(
    ("km", "options", "words"),
    [([1, 2], {}, "shape (2,)"), ([[1, -2]], {}, "negative"), ([[1, 2]], {"site_ids": ["a"]}, "Give 2")],
)
def test_matrix_faults(km, options, words):
    with refused(words):
        from_distance_matrix(km, 1, failure_prob=0, **options)
