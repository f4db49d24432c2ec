"""The check must fail for each kind of wrong plan."""

import numpy as np
import pytest

import nestloc
from nestloc.errors import PlanError
from nestloc.problem.check import check_bound, check_plan
from nestloc.problem.plan import Plan

SITES = [[0.5, 0], [1, 0], [1.5, 0], [9, 0], [0, 1]]
STATUS = ["required", "candidate", "candidate", "candidate", "forbidden"]


def check(nests, chain, claimed=None, **options):
    instance = nestloc.from_arrays([[0, 0]], 100, sites=SITES, depots=[3, 0], status=STATUS, levels=2, **options)
    return check_plan(instance, Plan(np.isin(np.arange(5), nests), np.array([chain])), claimed)


def test_a_good_plan_in_any_order():
    assert check([0, 1], [0, 1], claimed=40_880).total == pytest.approx(40_880)
    assert check([0, 1], [1, 0]).flight == pytest.approx(440)


@pytest.mark.parametrize(
    ("nests", "chain", "options", "cause"),
    [
        ([0], [-1, -1], {}, "no first nest"),
        ([0, 1], [0, -1, 1], {}, "skips a level"),
        ([0, 1, 2], [0, 1, 2], {}, "more than 2 nests"),
        ([0], [0, 1], {}, "not open"),
        ([0], [0, 0], {}, "same nest twice"),
        ([0, 3], [0, 3], {}, "out of reach"),
        ([1], [1, -1], {}, "must be open"),
        ([0, 4], [0, -1], {}, "forbidden"),
        ([0, 1], [0, 1], {"max_nests": 1}, "2 nests, but `max_nests` is 1"),
        ([0, 1], [0, 1], {"budget": 39_999}, "`budget` is 39,999"),
        ([0, 1], [0, 1], {"claimed": 40_879}, "says that its plan costs"),
    ],
)
def test_a_wrong_plan(nests, chain, options, cause):
    with pytest.raises(PlanError, match=cause):
        check(nests, chain, **options)


def test_reach_by_the_users_own_distances():
    instance = nestloc.from_distance_matrix([[1, np.nan]], 1, failure_prob=0)
    with pytest.raises(PlanError, match="out of reach"):
        check_plan(instance, Plan(np.array([True, True]), np.array([[1]])))


@pytest.mark.parametrize("bound", [100.1, float("nan")])
def test_a_bound_above_the_plan(bound):
    with pytest.raises(PlanError, match="lower bound"):
        check_bound(bound, 100)
