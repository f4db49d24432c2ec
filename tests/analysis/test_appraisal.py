"""The figures of the case for a plan: by hand, and against brute force."""

import itertools
import math
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import nestloc
from nestloc.analysis.appraisal import build_order
from nestloc.analysis.appraisal.appraisal import Appraisal
from nestloc.problem.plan import service
from tests.analysis.cases import KINDS, uncapacitated
from tests.brute_force import capacity_case, feasible_cases


def appraised(instance, result=None):
    plan = (result or nestloc.solve(instance)).plan(instance)
    return Appraisal(instance, plan, service(instance, plan))


def one_nest(crew=30, **options):
    """1,000 visits a year at 1 km, and a nest that is down for 200. A year: flights 800, crews 200 times `crew`."""
    return appraised(nestloc.from_distance_matrix([[1]], 1000, manual_cost_per_visit=crew, **options))


def street(sites=(), **options):
    """A and B are 1.2 km apart, with a nest each. C has its own, 5 km away. At 36 km/h, 0.6 km take a minute."""
    points = pd.DataFrame(
        {
            "id": ["A", "B", "C"],
            "x": [0, 1.2, 6],
            "y": 0,
            "visits_per_year": [600, 300, 100],
            "category": ["school", "school", "park"],
            "Ward": ["West", "", "West"],
            "manual_cost_per_visit": 10,
        }
    )
    nests = {"id": ["a", "b", "c"], "x": [0, 1.2, 6.6], "y": 0, "status": "required", "fixed_cost": [1000, 1000, 100]}
    return appraised(nestloc.read(points, sites=pd.DataFrame(nests | dict(sites)), years=1, **options))


def test_the_saving_and_the_payback_by_hand():
    case = one_nest()
    assert case.crews_alone == 150_000
    assert case.saving == approx(150_000 - 20_000 - 5 * 6800)
    assert case.cash_flow.outlay == 15_000
    assert case.payback_years == approx(15_000 / (30_000 - 1000 - 6800))
    assert [period.total for period in case.cash_flow.periods()] == approx([22_800, 7800, 7800, 7800, 7800])
    assert case.cash_flow.residual_value == 0


def test_crews_alone_is_the_plan_with_no_nests():
    town = nestloc.example(43, round_trip=True)
    assert appraised(town).crews_alone == approx(nestloc.solve(town.with_options(max_nests=0, min_levels=0)).total_cost)


def test_replacements_and_what_is_left_by_hand():
    flow = one_nest(years=4.5, lifetime=2, salvage=2000).cash_flow
    assert [(period.start, period.end) for period in flow.periods()][-2:] == [(3, 4), (4, 4.5)]
    assert [period.buying for period in flow.periods()] == approx([15_000, 0, 8000, 0, 8000])
    assert flow.periods()[-1][3:] == approx((500, 400, 3000))
    assert flow.residual_value == approx(2000 + 0.75 * 8000)


def test_a_replacement_delays_the_payback():
    """A year saves 10,000 - 1,000 - 800 - 2,000. The outlay alone would be back after 2.4 years."""
    assert one_nest(10, lifetime=2, years=9, salvage=2000).payback_years == approx(23_000 / 6200)
    assert one_nest(10, lifetime=2, years=3.5, salvage=2000).payback_years is None
    assert one_nest(10, lifetime=1, years=900).payback_years is None


def test_a_plan_that_never_pays_has_a_negative_saving():
    case = one_nest(2)
    assert (case.saving, case.payback_years) == (approx(10_000 - 20_000 - 5 * 1200), None)


def test_a_whole_cost_is_paid_at_the_start():
    flow = one_nest(fixed_cost=9000).cash_flow
    assert (flow.outlay, flow.whole_costs, flow.upkeep, flow.residual_value) == (9000, 1, 0, 0)


@pytest.mark.parametrize(("years", "lifetime"), [(0.4, 5), (5, 5), (7, 3), (0.3, 0.1), (100, 7), (12, 0.01)])
def test_the_budget_adds_up_to_the_cost(years, lifetime):
    case = one_nest(years=years, lifetime=lifetime, salvage=700)
    periods = case.cash_flow.periods()
    assert len(periods) <= 30
    spent = sum(period.total for period in periods) - case.cash_flow.residual_value
    assert spent == approx(years * (9300 / lifetime + 1000 + 6800) + 5000)


def test_the_order_by_hand():
    """Alone, a saves 0.8 (600 x 10 + 300 x 8.8) = 6,912 for 1,000, and c saves 0.8 x 100 x 9.4 = 752 for 100."""
    today, stages = street().build_order
    assert today == ([], 10_000)
    assert [stage.nests for stage in stages] == [[2], [0], [1]]
    with_all = 2100 + 900 * (0.16 * 1.2 + 0.04 * 10) + 100 * (0.8 * 0.6 + 2)
    assert [stage.cost for stage in stages] == approx([9348, 9348 + 1000 - 6912, with_all])


def test_the_last_stage_takes_the_rest(monkeypatch):
    monkeypatch.setattr(build_order, "MOST_STAGES", 2)
    assert [stage.nests for stage in street().build_order.stages] == [[2], [0, 1]]


def test_what_an_existing_nest_saves_does_not_pay_for_new_ones():
    case = street(
        {"status": ["existing", "required", "required"], "fixed_cost": [None, 1000, 100]}, maintenance_cost=50
    )
    assert case.buying_nothing == approx(10_000 + 50 - 6912)
    running = 50 + 900 * (0.16 * 1.2 + 0.04 * 10) + 100 * (0.8 * 0.6 + 2)
    assert (case.cash_flow.outlay, case.payback_years) == approx((1100, 1100 / (3138 - running)))
    assert [stage.nests for stage in case.build_order.stages] == [[2], [1]]


@pytest.mark.parametrize("kind", [*KINDS, capacity_case])
def test_each_stage_is_a_real_plan_and_the_best_one_where_nests_are_alike(kind):
    cases = feasible_cases(25, kind=kind) if kind is capacity_case else uncapacitated(kind, 25)
    compared = 0
    for case in cases:
        instance = case.instance()
        result = nestloc.solve(instance, time_limit=5)
        today, stages = appraised(instance, result).build_order
        free = replace(case, min_levels=(0,) * len(case.points))
        built = list(itertools.accumulate(stage.nests for stage in [today, *stages]))
        assert sorted(instance.sites.ids[j] for j in built[-1]) == sorted(result.nests)
        assert [today, *stages][-1].cost == approx(result.total_cost)
        for nests, stage in zip(built[:-1], [today, *stages], strict=False):
            best = free.cost({case.number(instance.sites.ids[j]) for j in nests})
            assert stage.cost >= best * (1 - 1e-9)
            if instance.equal_failure_prob and not instance.fails_together and case.capacity is None:
                assert stage.cost == approx(best)
            compared += bool(nests)
    assert compared >= 5


def test_under_capacity_the_existing_nests_get_their_best_chains():
    """Of 2.1 hours a day, the first point takes 1.2 and the others 1 each. Greedy would serve only the first."""
    points = {"minutes": [72, 60, 60], "manual_cost_per_visit": [30, 20, 20]}
    sites = {"status": ["existing", "required"], "capacity_hours": [2.1, 5], "fixed_cost": [None, 100]}
    options = {"years": 1, "failure_prob": 0, "speed": math.inf, "maintenance_cost": 0}
    town = nestloc.from_distance_matrix([[1, 1]] * 3, 365, **points, **sites, **options)
    assert appraised(town).buying_nothing == approx(365 * (30 + 1 + 1))


def test_a_nest_takes_only_the_work_that_fits():
    """Alone, a has time for A (600 visits of an hour: 1.64 h a day), but not for B as well."""
    stages = street({"fixed_cost": [100, 1000, 1000]}, capacity_hours=2, visit_minutes=60).build_order.stages
    assert stages[0] == ([0], approx(10_000 + 100 - 0.8 * 600 * 10))


def test_the_service_by_hand():
    """At A and B, 80% of the drones start on the spot, 16% fly for 2 minutes, and 4% never come."""
    case = street()
    assert case.responses["category"] == [
        ("school", 2, 900, approx(0.96), 0, approx(2)),
        ("park", 1, 100, approx(0.8), approx(1), math.inf),
    ]
    assert [(row.group, row.points) for row in case.responses["Ward"]] == [("West", 2), ("(none)", 1)]
    assert case.response[1:] == approx((3, 1000, 0.944, 0, 2))


def test_why_each_nest_is_there_by_hand():
    a, _, c = street().duties.values()
    assert (a.serves, a.backs_up, c.serves, c.backs_up) == ([0], [(1, 1)], [2], [])
    at_a, at_b = 600 * (0.8 * 1.2 + 2 - 0.592), 300 * (2 - 0.592)
    assert (a.loss.extra_cost, c.loss.extra_cost) == approx((at_a + at_b, 752))


def test_crews_with_no_price_are_not_taken_to_be_free():
    town = nestloc.from_distance_matrix([[1]], 1000, failure_prob=0)
    case = appraised(town)
    assert (case.crews_alone, case.saving, case.payback_years, case.build_order) == (None,) * 4
    assert nestloc.simulate(town, ["1"], draws=2).losses[0].extra_cost is None
