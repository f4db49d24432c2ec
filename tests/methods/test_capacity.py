"""Capacity in every method, against enumeration of all chains in every order, a MILP solver and published optima."""

import csv
import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.exact.capacity.node_milp import chains_in_question
from nestloc.methods.kernels.problem import END
from nestloc.methods.lagrangian.method import open_assignment
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.subproblems import Multipliers
from nestloc.methods.runtime.run import Run
from nestloc.methods.solve import prepare
from tests import orlib
from tests.brute_force import capacity_case, feasible_cases
from tests.methods.judging import assert_bounds_are_honest, assert_proves_optimum, close
from tests.support import lp_bound
from tests.towns import by_milp, town

BUSY = {"capacity_hours": 4, "visit_minutes": 30, "column": "minutes=none"}


def binding_cases(count, **sizes):
    cases = (capacity_case(seed, **sizes) for seed in itertools.count())
    binding = (case for case in cases if replace(case, capacity=None).optimum * (1 + 1e-6) < case.optimum < math.inf)
    return list(itertools.islice(binding, count))


def test_the_cases_are_of_every_kind():
    cases = binding_cases(40)
    assert any(len(set(case.p)) > 1 for case in cases) and any(len(set(case.p)) == 1 for case in cases)
    assert any(case.max_nests for case in cases) and any(case.budget for case in cases)
    assert {0, 2} <= {k for case in cases for k in case.min_levels or ()}
    distances = [
        [math.dist(case.points[int(point[1:])], case.sites[int(nest[1:])]) for nest in chain]
        for case in cases
        for point, chain in nestloc.solve(case.instance(), gap=0).assignments.items()
    ]
    assert any(km != sorted(km) for km in distances)  # Nearest first is not always the best.


def test_exact():
    for seed in range(300):
        assert_proves_optimum(capacity_case(seed), workers=1 + seed % 2)


def test_exact_where_it_must_branch_to_the_leaves(monkeypatch):
    monkeypatch.setattr(tuning, "MILP_CHAINS", 0)
    for case in binding_cases(40):
        assert_proves_optimum(case)


def test_a_loose_gap_keeps_an_honest_bound():
    for case in binding_cases(40):
        result = nestloc.solve(case.instance(), gap=0.2)
        assert result.gap <= 0.2 and result.total_cost == close(case.cost_of(result))
        assert_bounds_are_honest(case, result)


def test_strong_milp(solver):
    for case in binding_cases(20):
        assert_proves_optimum(case, solver=solver)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_models_alone(formulation):
    for case in binding_cases(15, most_points=3, most_sites=4):
        instance = case.instance()
        result = nestloc.solve_model(instance, nestloc.build_model(instance, formulation), gap=0, solver="highs")
        assert result.total_cost == close(case.optimum) == case.cost_of(result), case


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_lagrangian(preset):
    found = 0
    for case in (cases := binding_cases(40)):
        result = nestloc.solve(case.instance(), preset=preset, gap=0, max_iterations=200, anneal_steps=500)
        assert result.total_cost == close(case.cost_of(result)), case
        assert_bounds_are_honest(case, result)
        found += result.total_cost <= 1.01 * case.optimum
    assert found >= 0.9 * len(cases)  # Its plans come from a heuristic.


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_subproblems_agree_with_enumeration(solver, formulation):
    rng = np.random.default_rng(0)
    for case in binding_cases(6, most_points=3, most_sites=4):
        task = prepare(case.instance(), method="lagrangian", solver=solver, formulation=formulation)
        problem, sites = task.problem, task.sites.tolist()
        mu, price = rng.uniform(0, 300, len(problem.site)), rng.uniform(0, 3000, len(sites))
        price *= np.isfinite(case.capacity)[sites]
        of = dict(
            zip(zip(problem.point_of_pair().tolist(), task.sites[problem.site].tolist(), strict=True), mu, strict=True)
        )
        expected = sum(
            min(
                cost + sum(of[i, j] + price[sites.index(j)] * hours for j, hours in case.hours(i, chain).items())
                for cost, chain in case.chains(i)
            )
            for i in range(problem.n_points)
        )
        for subproblem in ("dp", "milp"):
            assignment = open_assignment(task._replace(options=replace(task.options, subproblem=subproblem)), Run())
            assert assignment.solve(Multipliers(mu, price)).value == close(expected), case
            assignment.close()


def test_the_parts_called_one_at_a_time_price_the_hours():
    """The loop knows nothing of capacity. Its bound must pass the optimum without capacity, and never the one with."""
    passed = found = 0
    for case in (cases := binding_cases(15)):
        relaxation, bound = nestloc.Relaxation(case.instance(), anneal_steps=500), 0
        assert relaxation.capacities == relaxation.sites
        mu = relaxation.first_multipliers()
        for round_ in range(300):
            (location_value, z), (assignment_value, uses) = relaxation.locate(mu), relaxation.assign(mu)
            bound, direction = max(bound, value := location_value + assignment_value), relaxation.subgradient(uses, z)
            step = 0.99**round_ * (case.optimum - value) / (direction @ direction + 1e-9)
            mu = np.maximum(mu + max(step, 0) * direction, 0)
        assert bound <= case.optimum * (1 + 1e-7)
        passed += bound > replace(case, capacity=None).optimum * (1 + 1e-6)
        best = relaxation.anneal(relaxation.repair(z))
        found += case.optimum * (1 - 1e-9) <= relaxation.cost(best) <= 1.01 * case.optimum
        for layout in (best, np.ones(len(z)), z > 0.5):
            nests = {int(site[1:]) for site, is_open in zip(relaxation.sites, layout, strict=True) if is_open}
            least = case.cost(nests) if case.allowed(nests) else math.inf
            assert relaxation.cost(layout) >= least * (1 - 1e-9)
    assert passed >= len(cases) / 2 and found >= 0.8 * len(cases)


def test_lagrangian_with_milp_subproblems_on_two_workers(solver):
    case = binding_cases(1, most_points=4)[0]
    result = nestloc.solve(case.instance(), method="lagrangian", solver=solver, max_iterations=5, workers=2)
    assert result.total_cost == close(case.cost_of(result))
    assert_bounds_are_honest(case, result)


@pytest.mark.parametrize("options", [{}, {"unequal": True}, {"max_nests": 6, "min_levels": 0}], ids=str)
def test_the_bounds_near_the_lp_and_the_plans_near_the_optimum(tmp_path, options):
    instance = town(tmp_path, 30, 1, levels=2, **BUSY, **options)
    lp, optimum, problem = lp_bound(instance), by_milp(instance), presolve(instance).problem
    assert by_milp(instance.with_options(capacity_hours=None)) < 0.99 * optimum
    ascent = Ascent(problem, np.zeros(problem.n_sites), lp / 30, threads=1)
    assert 0.998 * lp <= max(ascent.run_epoch(lambda: False).value for _ in range(60)) <= optimum
    result = nestloc.solve(instance)
    assert result.status == "optimal" and result.lower_bound <= optimum * (1 + 1e-9) <= result.total_cost * (1 + 2e-9)
    result = nestloc.solve(instance, method="lagrangian", max_iterations=400)
    assert 0.995 * lp <= result.lower_bound <= optimum <= result.total_cost * (1 + 1e-9) <= 1.02 * optimum


def test_every_chain_that_fits_is_listed_when_the_room_is_wide():
    for case in binding_cases(30):
        problem, _, sites, _ = presolve(case.instance())
        if problem.p.all():
            bound = Ascent(problem, np.zeros(problem.n_sites), 1000, 1).run_epoch(lambda: False)
            rows = chains_in_question(problem, bound, 1e12, 10_000).tolist()
            listed = [(i, tuple(sites[problem.site[k]] for k in chain if k != END)) for i, *chain in rows]
            expected = [
                (i, c) for i in range(problem.n_points) for _, c in case.chains(i) if case.fits(case.hours(i, c))
            ]
            assert sorted(listed) == sorted(expected)
            assert chains_in_question(problem, bound, 1e12, len(rows) - 1) is None


def test_evaluate_finds_the_best_chains_of_a_layout():
    for case in binding_cases(25):
        for nests in [nests for nests in case.layouts() if case.allowed(nests) and nests][-2:]:
            if case.cost(nests) == math.inf:
                with pytest.raises(nestloc.InfeasibleError):
                    nestloc.evaluate(case.instance(), [f"S{j}" for j in nests])
                continue
            result = nestloc.evaluate(case.instance(), [f"S{j}" for j in nests])
            assert case.cost_of(result) == pytest.approx(case.cost(nests), rel=1e-4), case


def test_every_remedy_works():
    causes, followed = set(), set()
    for case in (capacity_case(seed) for seed in range(400)):
        if case.optimum < math.inf or replace(case, capacity=None).optimum == math.inf:
            continue
        with pytest.raises(nestloc.InfeasibleError, match="min_levels=0") as error:
            nestloc.solve(case.instance())
        message = str(error.value)
        causes.add(re.search("for it alone|in their reach have|within their reach that|however the chains", message)[0])
        hours = float(re.search(r"a capacity of at least ([\d.]+\d)", message)[1])
        assert replace(case, capacity=tuple(max(hours, own) for own in case.capacity)).optimum < math.inf, message
        assert replace(case, min_levels=(0,) * len(case.points)).optimum < math.inf
        if limits := {
            k: v for remedy in error.value.remedies for k, v in remedy.items() if k in ("max_nests", "budget")
        }:
            assert replace(case, **limits).optimum < math.inf
            followed |= limits.keys()
    assert (len(causes), followed) == (4, {"max_nests", "budget"})


def test_too_few_nests_for_the_districts_are_refuted_though_the_hours_add_up(tmp_path):
    instance = town(tmp_path, 150, 1, **BUSY)
    with pytest.raises(nestloc.InfeasibleError, match="is too few") as error:
        hours = instance.points.visits_per_year.sum() / 365 / 2
        nestloc.solve(instance.with_options(max_nests=math.ceil(hours / BUSY["capacity_hours"])))
    least, enough = map(int, re.search(r"(\d+) nests or more.*max_nests=(\d+)", str(error.value), re.S).groups())
    assert least <= enough <= 1.3 * least


def test_none_found_in_time_is_not_called_none_exists():
    """Seven visits of 35 minutes fit five nests of an hour by the sums, but each nest can take only one."""
    instance = nestloc.from_distance_matrix(np.zeros((7, 5)), 365, failure_prob=0, capacity_hours=1, visit_minutes=35)
    with pytest.raises(nestloc.SolverError, match="none is ruled out"):
        nestloc.solve(instance, time_limit=1e-9)
    with pytest.raises(nestloc.InfeasibleError, match="No plan exists"):
        nestloc.solve(instance)


def test_where_crews_may_serve_alone_there_is_a_plan_however_short_the_time():
    result = nestloc.solve(nestloc.example(43, min_levels=0, **BUSY | {"capacity_hours": 1}), time_limit=1e-9)
    assert (result.stopped_by, result.status) == ("time_limit", "feasible")


def test_what_cannot_honour_capacity_refuses_it():
    instance = feasible_cases(1, kind=capacity_case)[0].instance()
    for call, name in (
        (lambda: nestloc.solve(instance, method="anneal"), 'method="anneal"'),
        (lambda: nestloc.solve(instance, method="lagrangian", cooling=0.9), "`cooling`"),
        (lambda: nestloc.Relaxation(instance, cooling=0.9), "`cooling`"),
    ):
        with pytest.raises(nestloc.InputError, match=f"{name}.*capacity.hours"):
            call()
    entries = nestloc.compare(instance, max_iterations=50)
    assert [entry.method for entry in entries if entry.error] == ["anneal"]


def test_the_single_source_optima_of_the_or_library(reference):
    folder = reference / "data" / "orlib" / "capacitated"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        instance = orlib.capacitated(folder / f"{row['name']}.txt")
        if not row["optimum_single_source"]:
            with pytest.raises(nestloc.InfeasibleError, match="not split"):
                nestloc.solve(instance)
            continue
        result = nestloc.solve(instance, gap=0)
        assert (result.status, result.total_cost) == (
            "optimal",
            pytest.approx(float(row["optimum_single_source"]), abs=0.011),
        )
