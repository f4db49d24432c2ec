"""Batteries, types and room when the instance is built: values worked by hand, refusals, and what would do."""

import numpy as np
import pytest

import nestloc
from nestloc.errors import PlanError
from nestloc.problem.check import check_plan

TYPES = {"id": ["small", "large"], "radius": [2, 6], "purchase_cost": [1000, 5000]}


def line(km=(3,), **options):
    """One point, visited daily for a year, and a site at each distance."""
    options = {"depot_distance": 9, "years": 1, "radius": 9, "site_ids": list("ABC"[: len(km)])} | options
    return nestloc.from_distance_matrix([km], 365, **options)


@pytest.mark.parametrize(("minutes", "sorties"), [(0, 1), (15, 1), (15.1, 2), (30, 2), (31, 3)])
def test_sorties_cost_and_hours(minutes, sorties):
    """3 km at 36 km/h is 10 minutes out and back, which leaves 15 of the 25."""
    instance = line(endurance=25, recharge=50, visit_minutes=minutes)
    assert instance.flight_cost() == pytest.approx([365 * 3 * sorties])
    assert instance.flight_hours() == pytest.approx([(minutes + 10 * sorties) * 3 / 60])


def test_a_way_that_takes_the_whole_charge_is_out_of_reach():
    assert [len(line(endurance=minutes).reach) for minutes in (10, 10.01)] == [0, 1]
    with pytest.raises(nestloc.InfeasibleError, match="takes 10 minutes, and its endurance is 10") as error:
        nestloc.solve(line(endurance=10))
    assert error.value.remedies[0] == {"endurance": 11}
    with pytest.raises(nestloc.InfeasibleError, match="Raise the endurance of those sites to 11 minutes"):
        nestloc.solve(line(endurance=[10]))


def test_a_radius_and_an_endurance_that_both_fall_short_are_one_remedy():
    with pytest.raises(nestloc.InfeasibleError) as error:
        nestloc.solve(line(endurance=5, radius=1))
    assert error.value.remedies[0] == {"radius": 3, "endurance": 11}


def test_the_check_refuses_a_flight_that_outlasts_the_battery():
    instance = line(endurance=25)
    plan = nestloc.solve(instance).plan(instance)
    vars(instance)["drones"] = line(endurance=10).drones
    with pytest.raises(PlanError, match="outlasts the battery"):
        check_plan(instance, plan)


def test_the_nearer_nest_is_not_always_the_first():
    instance = line((1, 2), endurance=[10, 60], visit_minutes=30, fixed_cost=0)
    assert nestloc.solve(instance).assignments == {"1": ["B", "A"]}


def test_the_way_round_a_zone_counts_against_the_battery():
    import shapely

    def reach(**zone):
        return len(
            nestloc.from_arrays([[2, 0]], 1, sites=[[0, 0]], depots=[3, 0], radius=9, endurance=8, room=2, **zone).reach
        )

    assert (reach(), reach(no_fly=shapely.box(0.9, -1, 1.1, 1))) == (2, 0)


def test_ids_and_each_quantity_from_the_type_else_the_site_else_the_option():
    instance = line(
        (1, 1), types=TYPES, room=[2, 1], site_types=["", "large"], radius=[4, None], install_cost=[70, None]
    )
    assert instance.sites.ids == ("A:small", "A:small#2", "A:large", "A:large#2", "B:large")
    assert instance.radius.tolist() == [2, 2, 4, 4, 6]
    assert instance.fixed_cost.tolist() == [1270, 1270, 2070, 2070, 7000]
    assert instance.places.sites.ids == ("A", "B")


def test_an_option_that_every_type_overrides_is_named():
    assert line(types=TYPES).warnings == ("`radius` has no effect, since every type in types has its own.",)
    assert line(types=TYPES, radius=None).warnings == line(types=TYPES | {"radius": [2, None]}).warnings == ()


def test_an_existing_nest_pays_upkeep_and_a_second_one_the_whole_price():
    instance = line(types=TYPES, room=2, site_types=["large"], status=["existing"])
    assert (instance.fixed_cost.tolist(), instance.required.tolist()) == ([1000, 7000], [True, False])


def test_a_required_site_gets_its_cheapest_nest_even_if_it_serves_nothing():
    result = nestloc.solve(line((1, 50), types=TYPES, status=["candidate", "required"], radius=None))
    assert result.placed == {"A:small": {"site": "A", "type": "small"}, "B:small": {"site": "B", "type": "small"}}


def test_placed_is_stored_only_with_types_or_a_room():
    assert "placed" not in nestloc.solve(line()).to_dict()
    result = nestloc.solve(line(room=2, min_levels=2))
    assert result.to_dict()["placed"] == {"A": {"site": "A", "type": None}, "A#2": {"site": "A", "type": None}}
    assert nestloc.Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"types": TYPES, "purchase_cost": [5]}, "gives purchase_cost, and .* gives purchase_cost"),
        ({"types": TYPES, "fixed_cost": [5]}, "purchase_cost would have no effect"),
        ({"types": {"id": ["t"], "fixed_cost": [9]}, "install_cost": [5]}, "install_cost would have no effect"),
        ({"types": TYPES, "status": ["existing"]}, "just one of small, large"),
        ({"recharge": 5}, "`recharge` has no effect without `endurance`"),
        ({"recharge": [5]}, "a recharge but no endurance"),
        ({"headroom": 0.1}, "`headroom` has no effect without `capacity_hours`"),
        ({"km": (1, 1), "site_ids": ["A", "A#2"], "room": 2}, "would have the id 'A#2'"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(nestloc.InputError, match=cause):
        line(**options)


def test_a_sweep_with_headroom_may_include_no_capacity():
    assert line(capacity_hours="inf", headroom=0.1).capacity_hours is None


def test_a_chain_that_needs_more_room():
    with pytest.raises(nestloc.InfeasibleError, match="have room for 2") as error:
        nestloc.solve(line((1, 1), types=TYPES, min_levels=3))
    assert {"room": 2} in error.value.remedies
    assert len(nestloc.solve(line((1, 1), types=TYPES, min_levels=3, room=2)).nests) == 3


def test_hours_that_need_more_room():
    town = nestloc.from_distance_matrix(
        np.zeros((4, 1)), 365, failure_prob=0, visit_minutes=40, capacity_hours=1.5, room=1
    )
    with pytest.raises(nestloc.InfeasibleError, match="lack room") as error:
        nestloc.solve(town)
    assert {"room": 2} in error.value.remedies
    assert len(nestloc.solve(town.with_options(room=2)).nests) == 2
    assert len(nestloc.solve(town.with_options(room=4, headroom=0.2)).nests) == 4


@pytest.mark.parametrize(
    ("nests", "cause"),
    [
        (["A:small", "A:large", "B:large"], "2 nests, but room for 1"),
        (["A:large"], "needs a nest"),
        (["A"], "'A:small', 'A:large'"),
    ],
)
def test_a_layout_that_breaks_a_rule(nests, cause):
    with pytest.raises(nestloc.NestlocError, match=cause):
        nestloc.evaluate(line((1, 1), types=TYPES, status=["candidate", "required"]), nests)
