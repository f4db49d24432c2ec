import math

import numpy as np
import pytest

import nestloc
from nestloc.problem import geometry, limits


def one_point(**options):
    return nestloc.from_arrays([[0, 0]], 100, **{"sites": [[1, 0], [0.5, 0]], "depots": [3, 0]} | options)


def test_the_worked_example():
    """500 visits: 0.8 from 0.5 km, 0.18 from 1 km, and 0.02 by a crew from 3 km at 10 a km."""
    result = nestloc.solve(one_point(failure_prob=[0.1, 0.2], status="required", site_ids=["N1", "N2"]))
    assert list(result.assignments.values()) == [["N2", "N1"]]
    assert (result.costs.construction, result.costs.flight, result.costs.manual) == pytest.approx((40_000, 290, 300))


def test_equation_1():
    instance = one_point(
        years=3, lifetime=8, purchase_cost=[10_000, 18_000], salvage=2000, status=["candidate", "existing"]
    )
    assert instance.fixed_cost.tolist() == [3 * 8000 / 8 + 5000 + 3000, 3000]
    assert one_point(fixed_cost=7, install_cost=[None, 1]).fixed_cost.tolist() == [7, 15_001]


def test_a_round_trip_doubles_the_costs_but_not_the_reach():
    single, double = one_point(radius=1), one_point(radius=1, round_trip=True)
    assert (double.flight_cost() == 2 * single.flight_cost()).all() and len(double.reach) == 2
    assert double.crew_cost == 2 * single.crew_cost


def test_a_site_exactly_at_the_radius_is_in_reach():
    assert len(nestloc.from_arrays([[0.1, 0]], 1, sites=[[0.4, 0.4]], failure_prob=0, radius=0.5).reach) == 1


def test_great_circles():
    quarter = geometry.distance(np.array([10.0, 0]), np.array([100.0, 0]), geographic=True)
    assert quarter == pytest.approx(math.pi / 2 * 6371.0088, rel=1e-12)


@pytest.mark.parametrize("geographic", [False, True])
def test_the_reach_is_what_a_full_matrix_gives(geographic):
    rng = np.random.default_rng(0)
    points, sites = rng.uniform(-80, 80, (2, 60, 2)) * [2.2, 1]
    radius = rng.choice([0, 40, 3000, 9000, np.inf], 60)
    reach = nestloc.from_arrays(points, 1, sites=sites, geographic=geographic, radius=radius, failure_prob=0).reach
    km = geometry.distance(points[:, None], sites, geographic)
    for i in range(60):
        assert reach.site[reach.of(i)].tolist() == [j for j in np.argsort(km[i]) if km[i, j] <= radius[j]]


def test_an_instance_cannot_be_changed():
    instance = one_point()
    with pytest.raises(ValueError, match="read-only"):
        instance.fixed_cost[0] = 0
    assert (len(instance.with_options(radius=0.7).reach), len(instance.reach)) == (1, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"failure_prob": 1}, "`failure_prob` must be less than 1"),
        ({"levels": 0}, "`levels` must be at least 1"),
        ({"levels": limits.MAX_LEVELS + 1}, "`levels` must be at most"),
        ({"flight_cost": -1}, "`flight_cost` must be at least 0"),
        ({"years": math.inf}, "`years` must be a finite number"),
        ({"salvage": 20_000}, "above the purchase cost"),
        ({"fixed_cost": 1, "purchase_cost": 2}, "`purchase_cost` would have no effect"),
        ({"depots": None}, "no depot"),
        ({"manual_cost": 1e300}, "above the limit"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(nestloc.InputError, match=message):
        one_point(**options)


def test_points_out_of_reach_are_named_with_the_radius_that_works():
    instance = nestloc.from_arrays(
        [[0, 0], [0, 2.301]], 1, sites=[[0, 0]], depots=[0, 0], names=["", "Harbour School"], site_ids=["S7"]
    )
    with pytest.raises(nestloc.InfeasibleError) as error:
        nestloc.solve(instance)
    assert "(Harbour School): no site within 2 km. The nearest is S7, at 2.31 km.\nUse radius=2.31" in str(error.value)
    assert error.value.points == (instance.points.ids[1],)
    assert nestloc.solve(instance.with_options(radius=2.31)).nests == ["S7"]
