"""The native simplex method against HiGHS on the strong formulation."""

import math

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import tuning
from nestloc.methods.exact.simplex import Simplex, basis_near, program_of
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.solution import layout_cost
from tests.brute_force import feasible_cases
from tests.support import lp_bound
from tests.towns import by_milp


def lattice(side, **options):
    points = 0.6 * np.argwhere(np.ones((side, side)))
    return nestloc.from_arrays(points, 365, depots=points.mean(axis=0), **options)


def started(problem, thresholds):
    program = program_of(problem)
    lp = Simplex(problem, program)
    lp.start_at(basis_near(program, thresholds))
    lp.limit(slice(None), problem.required, 1)
    return lp


INSTANCES = {
    "town": lambda: nestloc.example(117),
    "max nests": lambda: nestloc.example(43, levels=2, max_nests=4),
    "budget": lambda: nestloc.example(43, radius=3, budget=70_000),
    "both limits": lambda: nestloc.example(43, radius=3, budget=70_000, max_nests=3),
    "no level forced": lambda: nestloc.example(43, min_levels=0, max_nests=2),
    "two levels forced": lambda: nestloc.example(43, min_levels=2, radius=3),
    "p-median": lambda: nestloc.example(43, levels=1, failure_prob=0, fixed_cost=0, max_nests=5, radius=math.inf),
    "lattice, full of ties": lambda: lattice(9, failure_prob=0.1),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_it_reaches_the_lp_bound_from_any_start_and_never_passes_it(name):
    instance = INSTANCES[name]()
    expected, problem = lp_bound(instance), presolve(instance).problem
    shape = (problem.n_points, problem.levels)
    for start in (np.zeros(shape), np.random.default_rng(0).random(shape) * expected / problem.n_points):
        lp = started(problem, start)
        assert all(lp.pivot(math.inf, 5)[0] <= expected * (1 + 1e-9) for _ in range(10))
        assert lp.solve(math.inf, lambda: False) == pytest.approx(expected, rel=1e-7)


def test_a_whole_layout_costs_what_its_chains_do():
    rng, checked = np.random.default_rng(1), 0
    for case in (case for case in feasible_cases(60) if len(set(case.p)) == 1):
        problem = presolve(case.instance()).problem
        lp = started(problem, np.zeros((problem.n_points, problem.levels)))
        for _ in range(8):
            is_open = problem.required | (rng.random(problem.n_sites) < 0.6)
            lp.limit(slice(None), is_open, is_open)
            if (cost := layout_cost(problem, is_open)) < math.inf:
                assert lp.solve(math.inf, lambda: False) == pytest.approx(cost, rel=1e-7)
                checked += 1
    assert checked > 30


@pytest.mark.parametrize("held", [0, tuning.ROWS_HELD])
@pytest.mark.parametrize("options", [{}, {"max_nests": 12}], ids=str)
def test_its_tree_proves_a_lattice(monkeypatch, held, options):
    monkeypatch.setattr(tuning, "ROWS_HELD", held)
    instance = lattice(8, failure_prob=0.1, levels=2, radius=1.0, **options)
    result, optimum = nestloc.solve(instance, gap=0), by_milp(instance)
    assert lp_bound(instance) < optimum * (1 - 1e-4)
    assert [result.lower_bound, result.total_cost] == pytest.approx([optimum, optimum], rel=1e-7)
