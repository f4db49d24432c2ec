"""Batteries, types and room in every method, with the other additions at random: against brute force and a MILP."""

import csv
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.exact.core import CoreChains
from nestloc.methods.kernels.opening.location import cheapest_layout
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.solve import _with_copies_in_order
from nestloc.problem.plan import Plan
from nestloc.synthetic import generate
from tests.brute_force import feasible_cases
from tests.docks import dock_case
from tests.methods.judging import assert_bounds_are_honest, assert_proves_optimum, close
from tests.support import lp_bound
from tests.towns import by_milp

TYPES = {
    "id": ["small", "large"],
    "radius": [1.2, 2.2],
    "failure_prob": [0.3, 0.1],
    "fixed_cost": [2500, 5500],
    "flight_cost": [1, 1.4],
    "endurance": [20, 40],
}


def cases(count, **sizes):
    return feasible_cases(count, kind=dock_case, **sizes)


def typed_town(folder, points, seed, every=4, types=TYPES, **options):
    """Few sites and cheap nests, so that the rooms bind."""
    table, depots, _ = generate(points, seed, folder)
    lon, lat = nestloc.read(table, depots=depots).points.coords[::every].T
    sites = {"lon": lon, "lat": lat, "status": ["required" if j % 9 == 0 else "candidate" for j in range(len(lon))]}
    return nestloc.read(table, depots=depots, sites=sites, types=types, **{"min_levels": 0, "levels": 2} | options)


@pytest.mark.parametrize("block", range(4))
def test_exact(block):
    for seed in range(75 * block, 75 * block + 75):
        assert_proves_optimum(dock_case(seed))


def test_the_cases_are_of_every_kind():
    found = cases(80)
    results = [(case, nestloc.solve(case.instance())) for case in found]
    assert any("#2" in nest for _, result in results for nest in result.nests)
    assert any(len({own["type"] for own in result.placed.values()}) > 1 for _, result in results)
    assert any(replace(case, room=(9,) * len(case.room)).optimum < case.optimum for case in found)
    assert any(case._sorties(0, j) > 1 for case in found for j in case.near(0))
    assert any(case.instance().sites.site_is_required.any() for case in found)
    for addition in ("capacity", "headroom", "history", "together", "min_levels", "budget", "max_nests"):
        assert any(getattr(case, addition) and len(case.types) > 1 for case in found), addition


@pytest.mark.parametrize("core", [0, 1e9])
def test_exact_where_it_must_branch(monkeypatch, core):
    monkeypatch.setattr(tuning, "CORE_PAIRS_PER_POINT", core)
    for seed in range(30):
        if not (case := dock_case(seed, most_points=12, most_nests=10)).capacity:
            assert_proves_optimum(case)


def test_strong_milp(solver):
    for seed in range(30):
        assert_proves_optimum(dock_case(seed), solver=solver)


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_the_models_alone(formulation):
    for case in cases(25, most_points=3, most_nests=5):
        if formulation == "strong" or not (instance := case.instance()).fails_together:
            instance = case.instance()
            result = nestloc.solve_model(instance, nestloc.build_model(instance, formulation), gap=0, solver="highs")
            assert result.total_cost == close(case.optimum) == case.cost_of(result), case


@pytest.mark.parametrize("options", [{"preset": "paper"}, {"preset": "tuned"}, {"method": "anneal"}], ids=str)
def test_the_heuristics(options):
    found, tried = 0, [case for case in cases(50) if "preset" in options or not case.capacity]
    for case in tried:
        steps = (
            {"max_iterations": 170, "gap": 0, "anneal_steps": 500} if "preset" in options else {"max_iterations": 2000}
        )
        result = nestloc.solve(case.instance(), **options, **steps)
        assert result.total_cost == close(case.cost_of(result)), case
        assert_bounds_are_honest(case, result)
        found += result.total_cost == close(case.optimum)
    assert found >= 0.9 * len(tried)


def test_the_milp_subproblems_give_the_bound_of_the_dynamic_program(solver):
    anchored = (case for case in cases(60) if case.instance().sites.site_is_required.any() and not case.capacity)
    for case in itertools.islice(anchored, 4):
        by_dp, by_solver = nestloc.Relaxation(case.instance()), nestloc.Relaxation(case.instance(), solver=solver)
        mu = np.random.default_rng(0).random(len(by_dp.pairs)) * 500
        assert by_solver.assign(mu)[0] == close(by_dp.assign(mu)[0])


def test_evaluate_costs_each_layout_or_refuses_it():
    for case in cases(30):
        for nests in itertools.islice(case.layouts(), 1, None, 13):
            ids = [case.nests[j][0] for j in nests]
            if case.allowed(nests) and case.cost(nests) < math.inf:
                result = nestloc.evaluate(case.instance(), ids)
                assert case.cost_of(result) == pytest.approx(case.cost(nests), rel=1e-4), case
            elif not case.allowed(nests) or not case.capacity:
                with pytest.raises(nestloc.InfeasibleError):
                    nestloc.evaluate(case.instance(), ids)


def test_the_location_subproblem_keeps_the_rooms():
    rng = np.random.default_rng(0)
    for case in cases(60):
        free = presolve(case.instance()).problem.opening
        layouts = [np.array(bits, bool) for bits in itertools.product([False, True], repeat=len(free.cost))]
        for rules in (free, free.with_count(3, 4)):
            net, allowed = (
                rng.normal(0, 1, len(rules.cost)),
                [b for b in layouts if rules.allows(b) and b.sum() >= rules.min_nests],
            )
            if allowed:
                location = cheapest_layout(rules, net)
                assert rules.budget < math.inf or location.value == pytest.approx(min(net[b].sum() for b in allowed))
                for b in allowed:  # The bound holds, and so does every reduced cost.
                    against = np.abs(location.reduced[(b != (location.reduced < 0)) & ~rules.required])
                    assert net[b].sum() >= location.value + against.max(initial=0) - 1e-6


@pytest.mark.parametrize("core", [0, 1e9])
@pytest.mark.parametrize("limit", [{}, {"max_nests": 8}], ids=str)
def test_the_ascent_reaches_the_lp_bound(tmp_path, monkeypatch, core, limit):
    monkeypatch.setattr(tuning, "CORE_PAIRS_PER_POINT", core)
    instance = typed_town(tmp_path, 40, 1, room=2, **limit)
    expected, problem = lp_bound(instance), presolve(instance).problem
    ascent = Ascent(problem, problem.required, expected / 40, threads=1)
    assert isinstance(ascent._duals, CoreChains) == (core == 0)
    assert (
        expected * (1 - 1e-3) <= max(ascent.run_epoch(lambda: False).value for _ in range(60)) <= expected * (1 + 1e-9)
    )


@pytest.mark.parametrize(
    "options",
    [
        {"room": 1},
        {"room": 2},
        {"room": 2, "max_nests": 20},
        {"room": 2, "types": TYPES | {"failure_prob": [0.2, 0.2]}},
        {"room": 3, "types": None, "fixed_cost": 2500},
    ],
    ids=["one", "two", "limited", "equal p", "no types"],
)
def test_fixing_trees_windows_and_districts_against_the_milp(tmp_path, monkeypatch, options):
    small = {
        "LARGE_UNDECIDED": 0,
        "WINDOW_NESTS": 4,
        "LATER_WINDOW_NESTS": 6,
        "DISTRICT_NESTS": 4,
        "CORE_PAIRS_PER_POINT": 10,
    }
    for seed in range(3):
        instance = typed_town(tmp_path, 90, seed, **options)
        optimum = by_milp(instance)
        for settings in ({}, small):
            with monkeypatch.context() as patch:
                for name, value in settings.items():
                    patch.setattr(tuning, name, value)
                result = nestloc.solve(instance, gap=0, workers=2)
            assert [result.lower_bound, result.total_cost] == pytest.approx([optimum, optimum], rel=1e-7)


def test_every_remedy_ends_its_refusal():
    followed = set()
    for case in (case for seed in range(300) if (case := dock_case(seed)).optimum == math.inf):
        with pytest.raises(nestloc.InfeasibleError) as error:
            nestloc.solve(case.instance())
        for remedy in error.value.remedies:
            if remedy.keys() == {"endurance"}:
                instance = case.instance(**remedy)
                assert (instance.reach.count(~instance.forbidden) >= instance.min_levels).all()
            elif remedy.keys() <= {"max_nests", "budget"}:
                other_causes = {} if "exists with" in str(error.value) else {"budget": None, "capacity": None}
                assert replace(case, **other_causes | remedy).optimum < math.inf
            followed |= remedy.keys()
    assert followed >= {"endurance", "max_nests", "budget"}


def reference_rows(reference):
    with (reference / "docks" / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            folder, words = reference / "docks" / row["case"], row["options"].split()
            options = [folder / word if word.endswith(".csv") else word for word in words]
            yield (
                ["solve", folder / "points.csv", "--depots", folder / "depots.csv", *options, "--json"],
                row["optimum"],
            )


@pytest.mark.parametrize("method", ["auto", "milp", "lagrangian"])
def test_the_reference_optima(cli, reference, method):
    rows = list(reference_rows(reference))
    assert rows
    for command, optimum in rows:
        ran = cli(*command, "--method", method, *(["--max-iterations", 300] if method == "lagrangian" else []))
        if optimum == "infeasible":
            assert ran.code == 3
            continue
        assert ran.json["lower_bound"] - 0.01 <= float(optimum) <= ran.json["total_cost"] + 0.01, command
        assert method == "lagrangian" or ran.json["status"] == "optimal", command


def test_the_copies_at_a_site_are_numbered_without_gaps():
    town = nestloc.from_distance_matrix([[1, 1.5]], 10, site_ids=["A", "B"], depot_distance=5, room=3)
    plan = _with_copies_in_order(town, Plan.from_ids(town, ["A#3", "B#2", "B#3"], {"1": ["B#3", "A#3"]}))
    expected = Plan.from_ids(town, ["A", "B", "B#2"], {"1": ["B#2", "A"]})
    assert (plan.is_open.tolist(), plan.chains.tolist()) == (expected.is_open.tolist(), expected.chains.tolist())
    for case in cases(20):
        nests = nestloc.solve(case.instance(), method="milp", time_limit=5).nests
        assert all(nest.partition("#")[0] in nests for nest in nests)
