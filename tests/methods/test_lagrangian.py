from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.lagrangian.assignment import DpAssignment
from nestloc.methods.lagrangian.milp_assignment import MilpAssignment, batches
from nestloc.methods.lagrangian.point_milps import PointMilp
from nestloc.methods.lagrangian.updates import Subgradient
from nestloc.methods.mathematics.presolve import as_stated
from nestloc.methods.mathematics.pyomo_data import pyomo_data
from nestloc.methods.mathematics.subproblems import Multipliers, pairs_used
from nestloc.methods.milp.formulations import point_sizes
from nestloc.methods.runtime.run import Run
from nestloc.methods.solve import prepare
from nestloc.options.method import resolve
from tests.brute_force import feasible_cases
from tests.support import lp_bound


def timeless(result):
    return result.nests, result.total_cost, result.lower_bound, [replace(row, seconds=0) for row in result.trace]


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_dp_milp_and_enumeration_give_the_same_value(solver, formulation):
    rng = np.random.default_rng(0)
    for case in feasible_cases(14, most_points=3, most_sites=5):
        task = prepare(case.instance(), method="lagrangian", solver=solver, formulation=formulation)
        reach, milp = task.instance.reach, MilpAssignment(task, Run())
        for scale in (30, 1000, 300):
            mu = scale * rng.random(len(reach)) * (rng.random(len(reach)) < 0.8)
            price = dict(zip(zip(reach.point.tolist(), reach.site.tolist(), strict=True), mu, strict=True))
            expected = sum(
                min(cost + sum(price[i, j] for j in chain) for cost, chain in case.chains(i))
                for i in range(len(case.points))
            )
            for subproblem in (DpAssignment(task.problem), milp):
                value, pairs = subproblem.solve(Multipliers(mu, np.zeros(task.problem.n_sites)))
                uses = pairs_used(task.problem, pairs)
                assert value == pytest.approx(expected, rel=1e-6, abs=1e-3), case
                chains = [reach.site[reach.of(i)][uses[reach.of(i)] > 0] for i in range(len(case.points))]
                cost = sum(case.chain_cost(i, chain) for i, chain in enumerate(chains)) + mu @ uses
                assert cost == pytest.approx(expected, rel=1e-6, abs=1e-3), case
        milp.close()


def test_a_point_whose_multipliers_stand_still_is_not_solved_again(monkeypatch):
    instance = nestloc.example(43)
    first = restrict(as_stated(instance), np.arange(43), np.array([0]))
    point = PointMilp("flow", pyomo_data(first, instance.points.ids, instance.sites.ids), "highs")
    calls, real = [], point._backend.solve
    monkeypatch.setattr(
        point._backend, "solve", lambda model, settings: calls.append(settings) or real(model, settings)
    )
    mu = np.ones(instance.reach.start[1])
    values = [point.solve(prices, {}, lambda: False)[0] for prices in (mu, mu.copy(), 2 * mu)]
    assert values[0] == values[1] < values[2]
    assert [(call.warm_start, call.only_objective_changed) for call in calls] == [(False, False), (True, True)]


@pytest.mark.parametrize("name", ["paper", "flow"])
def test_batches_fit_the_size_limited_licence(name):
    instance = nestloc.example(117)
    found, sizes = batches(instance, name, starts_a_process=True), point_sizes(instance, name)
    assert np.concatenate(found).tolist() == list(range(117))
    assert all(max(sizes.variables[some].sum(), sizes.rows[some].sum()) <= 2000 for some in found)
    assert len(found) < 117


def test_the_published_update_by_hand():
    instance = nestloc.from_arrays([[0, 0]], 20, sites=[[1, 0], [2, 0]], depots=[5, 0], fixed_cost=[300, 500])
    task = prepare(instance, preset="paper", step_patience=2)
    update = Subgradient(task.problem, task.options)
    assert update.multipliers.mu.tolist() == [200, 350]  # (c + F) / 2
    assert update.update(np.array([[0, -1]]), np.array([0.0, 1]), bound=600, best_cost=1000) == 400
    assert update.multipliers.mu.tolist() == [600, 0]
    for _ in range(2):
        assert update.update(np.array([[0, 1]]), np.ones(2), bound=500, best_cost=1000) == 0  # The denominator is 0.
    assert update.factor == pytest.approx(2 / 1.2)


def test_the_paper_preset_is_the_published_one_and_each_setting_can_differ():
    published = {"gap": 0.005, "max_iterations": 500, "time_limit": 3600, "step_factor": 2, "step_divisor": 1.2}
    published |= {"step_patience": 10, "min_step_factor": 1e-5, "repair_steps": 100, "eta1": 0.001, "eta2": 1}
    published |= {"eta3": 0.001, "epsilon": 0.5, "anneal_after": 80, "anneal_steps": 5000, "temperature": 20}
    published |= {"min_temperature": 1e-5, "cooling": 0.995}
    assert resolve({"preset": "paper"}).as_json().items() >= published.items()
    assert resolve({"preset": "paper", "cooling": 0.9}).as_json().items() >= (published | {"cooling": 0.9}).items()
    assert resolve({"preset": "paper", "method": "anneal"}).max_iterations == 20_000


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"gap": 0.05}, "gap"),
        ({"max_iterations": 7}, "max_iterations"),
        ({"time_limit": 1e-6}, "time_limit"),
        ({"min_step_factor": 1.9}, "step_size"),
    ],
)
def test_the_four_stopping_rules(options, reason):
    assert nestloc.solve(nestloc.example(43), preset="paper", **options).stopped_by == reason


def test_the_trace_has_every_round():
    seen = []
    result = nestloc.solve(
        nestloc.example(43), preset="paper", max_iterations=60, anneal_after=10, callback=seen.append
    )
    assert seen == result.trace
    assert [row.round for row in seen] == list(range(1, 61))
    assert (seen[-1].best_cost, seen[-1].lower_bound) == pytest.approx((result.total_cost, result.lower_bound))
    assert seen[-1].lower_bound == max(row.round_bound for row in seen)
    assert seen[0].repaired and seen[0].step > 0
    first = next(row.round for row in seen if row.annealed)
    assert len({row.best_cost for row in seen[first - 11 : first - 1]}) == 1  # Ten rounds without a better plan.


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_the_number_of_threads_changes_nothing(preset):
    instance = nestloc.example(285, radius=6)  # Enough pairs to be spread over threads.
    one, three = (nestloc.solve(instance, preset=preset, max_iterations=5, seed=4, workers=n) for n in (1, 3))
    assert timeless(one) == timeless(three)


def test_the_number_of_processes_changes_nothing_but_the_seed_does():
    instance, options = nestloc.example(43, radius=1), {"preset": "paper", "solver": "highs", "max_iterations": 4}
    one, two = (nestloc.solve(instance, workers=n, **options) for n in (1, 2))
    assert timeless(one) == timeless(two)
    assert timeless(one) != timeless(nestloc.solve(instance, seed=1, **options))


@pytest.mark.parametrize("unequal", [False, True])
def test_tuned_reaches_the_best_bound_that_the_relaxation_has(unequal):
    instance = nestloc.example(43, unequal=unequal, levels=2)
    assert nestloc.solve(instance, preset="tuned").lower_bound == pytest.approx(lp_bound(instance), rel=2e-4)


@pytest.mark.parametrize(
    ("answer", "stops"), [(True, True), (np.True_, True), (np.False_, False), (1, False), ([0], False)]
)
def test_only_a_callback_that_returns_true_stops_the_run(answer, stops):
    result = nestloc.solve(nestloc.example(43), preset="paper", max_iterations=3, callback=lambda row: answer)
    assert (result.stopped_by, len(result.trace)) == (("interrupt", 1) if stops else ("max_iterations", 3))


def test_the_parts_called_one_at_a_time_give_the_first_round():
    instance = nestloc.example(43, unequal=True)
    relaxation, first = nestloc.Relaxation(instance), nestloc.solve(instance, preset="paper", max_iterations=1).trace[0]
    mu = relaxation.first_multipliers()
    location_value, z = relaxation.locate(mu)
    layout = relaxation.repair(z)
    assert (location_value + relaxation.assign(mu)[0], relaxation.cost(layout)) == (first.round_bound, first.round_cost)
    assert relaxation.cost(relaxation.anneal(layout)) < first.round_cost
    for wrong in (mu[1:], -mu, mu * np.nan):
        with pytest.raises(nestloc.InputError, match="mu must be"):
            relaxation.assign(wrong)
