"""Each kernel against its slow twin."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.exact.duals import cuts_of_thresholds
from nestloc.methods.kernels import coverage_gain
from nestloc.methods.kernels.chains import thresholds
from nestloc.methods.kernels.chains.queries import new_tails
from nestloc.methods.kernels.problem import END
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.solution import assign, layout_cost
from nestloc.methods.mathematics.subproblems import ChainPricer, Multipliers, choose_sites
from nestloc.methods.search.repair import Repair
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.methods.solve import prepare
from tests.brute_force import feasible_cases
from tests.support import lp_bound

CASES = feasible_cases(60)


def layouts(problem):
    return (np.array(bits) for bits in itertools.product([False, True], repeat=problem.n_sites))


def slow_priced_chain(problem, i, mu):
    best = math.inf
    for size in range(1, problem.levels + 1):
        for chain in itertools.combinations(range(problem.start[i], problem.start[i + 1]), size):
            best = min(best, priced(problem, i, chain, mu))
    return best


def priced(problem, i, chain, mu):
    cost = problem.crew[i]
    for k in reversed(chain):
        cost = (1 - problem.p[problem.site[k]]) * problem.cost[k] + problem.p[problem.site[k]] * cost
    return cost + sum(mu[k] for k in chain)


def test_best_chains():
    for case in CASES:
        problem, _, sites, _ = presolve(case.instance())
        for is_open in itertools.islice(layouts(problem), 0, None, 5):
            expected = [case.service(i, set(sites[is_open].tolist())) for i in range(problem.n_points)]
            costs, chains = assign(problem, is_open)
            assert costs == pytest.approx(expected)
            for i in np.flatnonzero(costs < math.inf):
                assert case.chain_cost(i, sites[problem.site[chains[i][chains[i] != END]]]) == pytest.approx(costs[i])


@pytest.mark.parametrize("free", [0, 0.6])
@pytest.mark.parametrize("room", [2, 512])
def test_priced_chains_with_long_envelopes(room, free):
    rng = np.random.default_rng(0)
    for levels in (1, 2, 3, 4, 5):
        p = rng.uniform(0, 0.9, 12)
        instance = nestloc.from_arrays(
            rng.random((6, 2)), 100, sites=rng.random((12, 2)), depots=[1, 1], failure_prob=p, levels=levels
        )
        problem = presolve(instance).problem
        mu = rng.random(len(problem.site)) * 150 * (1 - p[problem.site]) ** 2  # Steady sites are dear: many near ties.
        mu[rng.random(len(mu)) < free] = 0
        pricer = ChainPricer(problem, Batches(problem, 1, 1), np.zeros(12))
        pricer._tails = [new_tails(problem, room)]
        pricer.solve(Multipliers(mu, np.zeros(12)))
        values, chains = pricer.values, pricer.chains
        assert values == pytest.approx([slow_priced_chain(problem, i, mu) for i in range(6)])
        assert values == pytest.approx([priced(problem, i, chains[i][chains[i] != END], mu) for i in range(6)])


def test_closed_form_cuts_are_valid_everywhere_and_tight_where_made():
    rng = np.random.default_rng(1)
    for case in (case for case in CASES if len(set(case.p)) == 1):
        problem = presolve(case.instance()).problem
        weights, values = thresholds.level_weights(problem), np.empty((problem.n_points, problem.levels))
        for z in (rng.random(problem.n_sites), rng.random(problem.n_sites).round()):
            thresholds.tight_thresholds(problem, weights, z, values)
            constant, (mu, _) = cuts_of_thresholds(problem, weights, values)
            for is_open in layouts(problem):
                cut = constant - np.add.reduceat(mu * is_open[problem.site], problem.start[:-1])
                costs = assign(problem, is_open)[0]
                assert (cut <= costs + 1e-7).all()
                if (z == is_open).all():
                    assert cut[costs < math.inf] == pytest.approx(costs[costs < math.inf], abs=1e-7)


def test_location_subproblem():
    rng = np.random.default_rng(2)
    for case in CASES:
        problem = presolve(case.instance()).problem
        mu = rng.random(len(problem.site)) * (problem.fixed.max() + 1) * 3 / problem.n_points
        net = problem.fixed - np.bincount(problem.site, mu, problem.n_sites)
        location = choose_sites(problem, Multipliers(mu, np.zeros(problem.n_sites)))
        allowed = [is_open for is_open in layouts(problem) if problem.opening.allows(is_open)]
        assert problem.opening.allows(location.z > 1 - 1e-9)
        assert location.value == pytest.approx(net @ location.z, abs=1e-4)
        if problem.opening.budget == math.inf:
            assert location.value == pytest.approx(min(net[is_open].sum() for is_open in allowed))
        for is_open in allowed:  # The bound holds, and so does every reduced cost.
            against = np.abs(location.reduced[(is_open != (location.reduced < 0)) & ~problem.required])
            assert net[is_open].sum() >= location.value + against.max(initial=0) - 1e-6


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("limit", [{}, {"max_nests": 4}])
def test_the_ascent_reaches_the_strong_models_lp_bound(unequal, limit):
    instance = nestloc.example(43, unequal=unequal, levels=2, **limit)
    expected = lp_bound(instance)
    problem = presolve(instance).problem
    ascent = Ascent(problem, np.zeros(problem.n_sites), expected / 43, threads=1)
    bounds = [ascent.run_epoch(lambda: False) for _ in range(60)]
    assert expected * (1 - 1e-4) <= max(bound.value for bound in bounds) <= expected * (1 + 1e-9)


def test_a_cost_that_every_flight_bears_does_not_slow_the_ascent():
    """One weather zone adds such a cost."""
    problem, bounds = presolve(nestloc.example(117)).problem, []
    for extra in (0, 1e5):
        dearer = problem._replace(cost=problem.cost + extra, crew=problem.crew + extra)
        ascent = Ascent(dearer, np.zeros(problem.n_sites), 3000, threads=1)
        bounds.append(max(ascent.run_epoch(lambda: False).value for _ in range(10)) - extra * problem.n_points)
    assert bounds[1] == pytest.approx(bounds[0], rel=1e-6)


@pytest.mark.parametrize("limit", [{"max_nests": 3}, {"budget": 55_000}])
def test_an_ascent_forgets_the_price_of_a_limit_that_is_gone(limit):
    problem = presolve(nestloc.example(43, unequal=True, levels=2, radius=3, **limit)).problem
    ascent = Ascent(problem, np.zeros(problem.n_sites), 4000, threads=1)
    for _ in range(10):
        ascent.run_epoch(lambda: False)
    assert ascent._primal.prices.any()
    free = nestloc.example(43, unequal=True, levels=2, radius=3)
    ascent = ascent.restricted(presolve(free))
    assert max(ascent.run_epoch(lambda: False).value for _ in range(60)) == pytest.approx(lp_bound(free), rel=1e-4)


def test_swap_search_ends_where_no_single_move_helps():
    for case in CASES:
        problem = presolve(replace(case, max_nests=None, budget=None).instance()).problem
        found = SwapSearch(problem).improve(problem.required)
        neighbours = [b for b in layouts(problem) if (b & ~found).sum() <= 1 and (found & ~b).sum() <= 1]
        assert layout_cost(problem, found) == pytest.approx(min(layout_cost(problem, b) for b in neighbours))


def test_repair_keeps_its_cost_and_its_scores_up_to_date():
    rng, repaired = np.random.default_rng(3), 0
    for case in CASES:
        task = prepare(case.instance(), preset="paper")
        problem, repair, visits = task.problem, Repair(task), np.array(case.visits)
        for _ in range(3):
            if (layout := repair(rng.random(problem.n_sites) < 0.4, rng)) is None:
                assert problem.opening.limits_totals
                continue
            repaired += 1
            assert repair.cover.totals[coverage_gain.COST] == pytest.approx(layout_cost(problem, layout), abs=1e-6)
            covered = [len(set(case.near(i)) & set(task.sites[layout].tolist())) for i in range(len(visits))]
            for score, j in zip(repair.cover.score, task.sites, strict=True):
                km = {i: math.dist(case.points[i], case.sites[j]) for i in range(len(visits)) if j in case.near(i)}
                g1 = sum(visits[i] / (covered[i] + 1) for i in km)
                g2 = sum(km.values()) / max(len(km), 1)
                g3 = sum(visits[i] / (km[i] + 0.5) for i in km)
                assert score == pytest.approx(0.001 * g1 - g2 + 0.001 * g3, abs=1e-9)
    assert repaired > 2.8 * len(CASES)
