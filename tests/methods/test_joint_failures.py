"""Nests that fail together, with every other option, against enumeration of the nests' up and down states."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import tuning
from nestloc.methods.kernels.problem import END
from nestloc.methods.lagrangian.method import open_assignment
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.solution import assign, layout_cost
from nestloc.methods.mathematics.subproblems import Multipliers
from nestloc.methods.runtime.run import Run
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.methods.solve import prepare
from nestloc.output.failures import unavoidable_crew_cost
from nestloc.problem.plan import hours_per_day
from nestloc.synthetic import generate
from tests.brute_force import feasible_cases, joint_case
from tests.methods.judging import assert_bounds_are_honest, assert_proves_optimum, close
from tests.towns import by_milp


def cases(count, **sizes):
    return feasible_cases(count, kind=joint_case, **sizes)


def uncapacitated(count, **sizes):
    return [replace(case, capacity=None) for case in cases(count, **sizes)]


def test_the_cases_are_of_every_kind():
    packed = [(case, presolve(case.instance()).problem) for case in cases(80)]
    kinds = {(bool(case.history), problem.joint is not None, problem.has_capacity) for case, problem in packed}
    assert len(kinds) == 8
    assert {0, 2} <= {k for case, problem in packed for k in case.min_levels or () if problem.joint}
    assert any(problem.joint and problem.opening.limits_totals for _, problem in packed)
    assert any((problem.downtime == 1).any() for _, problem in packed)


def test_exact():
    for seed in range(400):
        assert_proves_optimum(joint_case(seed))


def test_exact_where_it_must_branch():
    for seed in range(25):
        case = joint_case(seed, most_points=16, most_sites=8)
        assert_proves_optimum(replace(case, capacity=None, levels=max(2, *case.min_levels or [0])))


def test_strong_milp(solver):
    for seed in range(40):
        assert_proves_optimum(joint_case(seed), solver=solver)


def test_the_chain_model_alone():
    for case in cases(40):
        instance = case.instance()
        result = nestloc.solve_model(instance, nestloc.build_model(instance), gap=0, solver="highs")
        assert result.total_cost == close(case.optimum) == case.cost_of(result), case


def test_best_chains_and_swaps():
    for case in uncapacitated(100):
        problem, _, sites, _ = presolve(replace(case, max_nests=None, budget=None).instance())
        layouts = [np.array(bits, bool) for bits in itertools.product([False, True], repeat=problem.n_sites)]
        for is_open in layouts[::3]:
            costs, chains = assign(problem, is_open)
            assert costs == pytest.approx([case.service(i, set(sites[is_open].tolist())) for i in range(len(costs))])
            for i in np.flatnonzero(costs < math.inf):
                assert case.chain_cost(i, sites[problem.site[chains[i][chains[i] != END]]]) == pytest.approx(costs[i])
        found = SwapSearch(problem).improve(problem.required)
        neighbours = [b for b in layouts if (b & ~found).sum() <= 1 and (found & ~b).sum() <= 1]
        assert layout_cost(problem, found) == pytest.approx(min(layout_cost(problem, b) for b in neighbours))


def assert_prices_chains(case, rng, **options):
    task = prepare(case.instance(), method="lagrangian", **options)
    problem, assignment = task.problem, open_assignment(task, Run())
    pairs = list(zip(problem.point_of_pair().tolist(), task.sites[problem.site].tolist(), strict=True))
    for scale in (30, 1000):
        mu = scale * rng.random(len(pairs)) * (rng.random(len(pairs)) < 0.7)
        price = dict(zip(pairs, mu, strict=True))
        chains = (case.chains(i) for i in range(problem.n_points))
        expected = sum(
            min(cost + sum(price[i, j] for j in chain) for cost, chain in own) for i, own in enumerate(chains)
        )
        assert assignment.solve(Multipliers(mu, np.zeros(problem.n_sites))).value == close(expected), case
    assignment.close()


def test_the_search_prices_chains():
    rng = np.random.default_rng(0)
    for case in uncapacitated(150, most_sites=7):
        assert_prices_chains(case, rng)


def test_the_milp_subproblems_price_chains(solver):
    rng = np.random.default_rng(0)
    for case in uncapacitated(12, most_points=3):
        assert_prices_chains(case, rng, solver=solver)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_lagrangian(preset):
    for case in cases(50):
        result = nestloc.solve(case.instance(), preset=preset, gap=0, max_iterations=170, anneal_steps=500)
        assert result.total_cost == close(case.cost_of(result)), case
        assert case.capacity or result.total_cost == close(case.optimum), case
        assert_bounds_are_honest(case, result)


def test_annealing():
    results = [
        (case, nestloc.solve(case.instance(), method="anneal", max_iterations=2000)) for case in uncapacitated(40)
    ]
    assert sum(close(case.optimum) == case.cost_of(result) for case, result in results) >= 38  # It is a heuristic.


def test_the_simulated_mean_the_hours_and_the_losses_follow_the_law():
    misses = []
    for case in cases(60):
        instance = case.instance()
        result = nestloc.solve(instance)
        simulation = nestloc.simulate(instance, result.nests, result.assignments, draws=40_000, seed=1)
        sample = simulation if case.history else simulation.zone_stress
        formula = simulation.expected_cost if case.history else simulation.zone_expected_cost
        assert formula == close(case.cost_of(result)), case
        misses.append(abs(sample.mean_cost - formula) / (sample.std_error + 1e-4 * formula + 1e-9))

        kept = nestloc.evaluate(instance, result.nests, result.assignments)
        chains = [[int(j[1:]) for j in chain] for chain in kept.assignments.values()]
        for loss in simulation.losses:
            without = [[j for j in chain if f"S{j}" != loss.nest] for chain in chains]
            extra = sum(case.chain_cost(i, without[i]) - case.chain_cost(i, chain) for i, chain in enumerate(chains))
            assert loss.extra_cost == close(extra), case
        if case.capacity:
            hours = [sum(case.hours(i, c).get(j, 0) for i, c in enumerate(chains)) for j in range(len(case.sites))]
            assert hours_per_day(instance, kept.plan(instance)) == pytest.approx(hours, abs=1e-9)
        floor = sum(m * case.shares(tuple(case.near(i)))[-1] for i, m in enumerate(instance.crew_cost))
        assert unavoidable_crew_cost(instance) == close(floor)
    assert max(misses) < 4


@pytest.mark.parametrize("law", ["zones", "history"])
def test_windows_and_districts(tmp_path, monkeypatch, law):
    for name, value in {"LARGE_UNDECIDED": 0, "WINDOW_NESTS": 4, "LATER_WINDOW_NESTS": 6, "DISTRICT_NESTS": 4}.items():
        monkeypatch.setattr(tuning, name, value)
    points, depots, _ = generate(90, 3, tmp_path)
    lon, lat = nestloc.read(points, depots=depots).points.coords.T
    sites = {"lon": lon, "lat": lat, "zone": np.where(lon < np.median(lon), "west", "east").tolist()}
    history = {"outages": {"weight": [12, 2, 1, 1], "west": [0, 1, 0, 1], "east": [0, 0, 1, 1]}}
    options = history if law == "history" else {"zone_failure_prob": 0.1}
    instance = nestloc.read(points, sites=sites, depots=depots, radius=1.3, levels=2, fixed_cost=6000, **options)
    assert nestloc.solve(instance, gap=0, workers=2).total_cost == pytest.approx(by_milp(instance), rel=1e-8)


def test_what_cannot_state_the_law_refuses_it():
    zoned = nestloc.example(43, zone_failure_prob=0.1)
    for options in ({"formulation": "paper"}, {"method": "lagrangian", "formulation": "paper"}):
        with pytest.raises(nestloc.InputError, match='formulation="paper" cannot state `zone_failure_prob`'):
            nestloc.solve(zoned, **options)
    with pytest.raises(nestloc.InputError, match=r"zone_failure_prob=0\.2 or less"):
        zoned.with_options(zone_failure_prob=0.21)
    with pytest.raises(nestloc.InputError, match="`zone_failure_prob` and `outages`"):
        next(case for case in cases(20) if case.history).instance().with_options(zone_failure_prob=0.01)
