"""Every method, formulation and backend against enumeration, on small awkward instances."""

import math
from dataclasses import replace

import pytest

import nestloc
from tests.brute_force import feasible_cases, random_case
from tests.methods.judging import assert_bounds_are_honest, assert_proves_optimum, close


def test_the_random_cases_are_of_every_kind():
    cases = [random_case(seed) for seed in range(40)]
    feasible = [case for case in cases if case.optimum < math.inf]
    assert len(feasible) < len(cases)
    assert any(len(set(case.p)) > 1 for case in feasible)
    assert any(set(case.p) == {0} for case in feasible)
    assert any(case.depot in case.points for case in feasible)
    assert any(len(set(case.points)) < len(case.points) for case in feasible)
    assert {status for case in feasible for status in case.status} == {"candidate", "required", "forbidden", "existing"}
    assert any(replace(case, max_nests=None).optimum < case.optimum for case in feasible)
    assert any(replace(case, budget=None).optimum < case.optimum for case in feasible)


def test_exact():
    for seed in range(400):
        assert_proves_optimum(random_case(seed))


def test_exact_where_it_must_branch():
    for seed in range(25):
        assert_proves_optimum(replace(random_case(seed, 18, 10), levels=1 + seed % 3))


def test_exact_with_a_loose_gap_keeps_an_honest_bound():
    for case in feasible_cases(60):
        result = nestloc.solve(case.instance(), gap=0.2)
        assert result.gap <= 0.2
        assert (result.status == "optimal") == (result.gap <= 1e-4)
        assert_bounds_are_honest(case, result)


def test_strong_milp(solver):
    for seed in range(40):
        assert_proves_optimum(random_case(seed), solver=solver)


def test_published_milp(solver):
    for seed in range(25):
        assert_proves_optimum(random_case(seed, 3, 4), solver=solver, formulation="paper")


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_models_alone_find_the_optimum(formulation):
    """With no warm start to fall back on, and with the model's own chains and objective."""
    for case in feasible_cases(20, most_points=3, most_sites=4):
        instance = case.instance()
        result = nestloc.solve_model(instance, nestloc.build_model(instance, formulation), gap=0, solver="highs")
        assert result.total_cost == close(case.optimum) == case.cost_of(result)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_lagrangian(preset):
    for case in feasible_cases(80):
        result = nestloc.solve(case.instance(), preset=preset, gap=0, max_iterations=170, anneal_steps=500)
        assert result.total_cost == close(case.optimum) == case.cost_of(result), case
        assert_bounds_are_honest(case, result)


def test_lagrangian_with_milp_subproblems(solver):
    for case in feasible_cases(8, most_points=4, most_sites=5):
        result = nestloc.solve(case.instance(), method="lagrangian", solver=solver, max_iterations=6, anneal_after=2)
        assert result.solver == solver
        assert result.total_cost == close(case.optimum), case
        assert_bounds_are_honest(case, result)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_annealing(preset):
    found = 0
    for case in (cases := feasible_cases(60)):
        result = nestloc.solve(case.instance(), method="anneal", preset=preset, max_iterations=2000)
        assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
        assert result.total_cost == close(case.cost_of(result))
        found += result.total_cost == close(case.optimum)
    assert found >= len(cases) - 2  # It is a heuristic.


def test_the_limit_that_an_error_suggests_is_the_least_that_works():
    seen = set()
    for case in feasible_cases(60):
        free = replace(case, max_nests=None, budget=None)
        covers = [nests for nests in free.layouts() if free.cost(nests) < math.inf]
        fewest, cheapest = min(map(len, covers)), min(map(free.construction, covers))
        for option, least, too_little in (("max_nests", fewest, fewest - 1), ("budget", cheapest, cheapest - 1)):
            if too_little >= 0:
                with pytest.raises(nestloc.InfeasibleError) as error:
                    nestloc.solve(replace(free, **{option: too_little}).instance())
                suggested = error.value.remedies[0][option]
                assert f"Use {option}={suggested:.15g} or more" in str(error.value)
                assert suggested == pytest.approx(least, abs=0.011)
                assert nestloc.solve(replace(free, **{option: suggested}).instance()).status == "optimal"
                seen.add((option, least > 1))
    assert {("max_nests", True), ("budget", True)} <= seen
