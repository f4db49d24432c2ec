"""Levels of service in every method, against enumeration."""

import math
import re
from dataclasses import replace

import pytest

import nestloc
from nestloc.methods.exact import tuning
from tests.brute_force import feasible_cases, levels_case
from tests.methods.judging import assert_bounds_are_honest, assert_proves_optimum, close
from tests.towns import by_milp, town


def test_the_cases_are_of_every_kind():
    cases = feasible_cases(60, kind=levels_case)
    results = [nestloc.solve(case.instance()) for case in cases]
    assert any(not result.nests for result in results)
    assert any(result.nests and [] in result.assignments.values() for result in results)
    assert any(not case.near(i) for case in cases for i in range(len(case.points)))
    assert any(replace(case, min_levels=None).optimum < case.optimum for case in cases)


def test_exact():
    for seed in range(500):
        assert_proves_optimum(levels_case(seed))


def test_exact_where_it_must_branch():
    for seed in range(25):
        case = levels_case(seed, most_points=18, most_sites=9)
        assert_proves_optimum(replace(case, levels=max(2, *case.min_levels)))


def test_strong_milp(solver):
    for seed in range(40):
        assert_proves_optimum(levels_case(seed), solver=solver)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_models_alone(formulation):
    for case in feasible_cases(30, kind=levels_case, most_points=3, most_sites=4):
        instance = case.instance()
        result = nestloc.solve_model(instance, nestloc.build_model(instance, formulation), gap=0, solver="highs")
        assert result.total_cost == close(case.optimum) == case.cost_of(result), case


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_lagrangian(preset):
    for case in feasible_cases(60, kind=levels_case):
        result = nestloc.solve(case.instance(), preset=preset, gap=0, max_iterations=170, anneal_steps=500)
        assert result.total_cost == close(case.optimum) == case.cost_of(result), case
        assert_bounds_are_honest(case, result)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_milp_subproblems_agree_with_the_dp(solver, formulation):
    for case in feasible_cases(10, kind=levels_case, most_points=3, most_sites=4):
        by_dp = nestloc.Relaxation(case.instance())
        by_milp = nestloc.Relaxation(case.instance(), solver=solver, formulation=formulation)
        mu = by_dp.first_multipliers() / 5
        assert by_milp.assign(mu)[0] == close(by_dp.assign(mu)[0]), case


def test_annealing():
    cases = feasible_cases(60, kind=levels_case)
    results = [nestloc.solve(case.instance(), method="anneal", max_iterations=2000) for case in cases]
    found = [close(case.optimum) == case.cost_of(result) for case, result in zip(cases, results, strict=True)]
    assert sum(found) >= len(cases) - 2  # It is a heuristic.


@pytest.mark.parametrize(
    "options",
    [{"min_levels": 0}, {"min_levels": 0, "max_nests": 9}, {"min_levels": 0, "unequal": True}, {"min_levels": 2}],
    ids=str,
)
def test_windows_and_districts(tmp_path, monkeypatch, options):
    for name, value in {"LARGE_UNDECIDED": 0, "WINDOW_NESTS": 4, "LATER_WINDOW_NESTS": 6, "DISTRICT_NESTS": 4}.items():
        monkeypatch.setattr(tuning, name, value)
    for seed in (0, 2):
        instance = town(tmp_path, 120, seed, levels=2, radius=1.1 + options["min_levels"] / 2, **options)
        assert nestloc.solve(instance, gap=0, workers=2).total_cost == pytest.approx(by_milp(instance), rel=1e-8)


def test_the_remedies_for_too_few_sites_work():
    followed = set()
    for case in map(levels_case, range(300)):
        free = replace(case, max_nests=None, budget=None, radius=(min(case.radius),) * len(case.sites))
        if case.optimum == math.inf and not {"required", "existing"} & set(case.status):
            with pytest.raises(nestloc.InfeasibleError, match="min_levels=0"):
                nestloc.solve(case.instance())
            assert nestloc.solve(replace(case, min_levels=(0,) * len(case.points)).instance()).status == "optimal"
        places = free.instance().places
        places = replace(places, sites=replace(places.sites, radius=None))
        instance = replace(free.instance().with_options(radius=free.radius[0]), places=places)
        try:
            nestloc.solve(instance)
        except nestloc.InfeasibleError as error:
            if radius := re.search(r"Use radius=(\S+) or more", str(error)):
                assert nestloc.solve(instance.with_options(radius=float(radius[1]))).status == "optimal"
                followed.add(max(case.min_levels) > 1)
    assert followed == {False, True}


def test_more_than_the_levels_is_refused():
    with pytest.raises(nestloc.InputError, match="min_levels=3 is more than levels=2"):
        nestloc.example(43, levels=2, min_levels=3)
    with pytest.raises(nestloc.InputError, match=r"row 2.*its own `min_levels`, 4, is more than levels=3"):
        nestloc.from_arrays([[0, 0], [1, 0]], 1, depots=[0, 0], min_levels=[1, 4])
