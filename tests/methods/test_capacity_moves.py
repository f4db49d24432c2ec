"""The moves of the annealing under capacity, against costs and hours that the plan's own arithmetic gives."""

import numpy as np
import pytest

from nestloc.methods.kernels.capacity.loads import new_loads
from nestloc.methods.kernels.capacity.moves import BestPlan, Schedule, anneal_rounds, new_undo
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.solution import Solution, plan_of
from nestloc.methods.runtime.effort import finished
from nestloc.methods.search.capacity_annealing import annealing
from nestloc.problem.plan import hours_per_day, plan_costs
from tests.towns import town

DOCKS = {"capacity_hours": 4, "min_levels": 0}
LAWS = {
    "equal": {"radius": 7, "fixed_cost": 150_000},
    "unequal": {"radius": 7, "unequal": True},
    "short reach": {"radius": 2},
    "one zone": {"radius": 7, "zone_failure_prob": 0.1},
}


@pytest.mark.parametrize("law", LAWS)
def test_cold_moves_never_raise_the_charged_cost_and_keep_the_loads_true(tmp_path, law):
    instance = town(tmp_path, 80, 1, **DOCKS, **LAWS[law])
    part = presolve(instance)
    problem, first = part.problem, np.arange(part.problem.n_sites) < 7
    rho, rng = float(problem.fixed.mean() / problem.capacity.mean() ** 2), np.random.default_rng(0)
    loads, undo = new_loads(problem, first, None, np.zeros(problem.n_sites)), new_undo(problem)
    record = BestPlan(np.array([np.inf]), first.copy(), loads.chain.copy())
    cold = Schedule(*np.zeros(len(Schedule._fields)))._replace(rho=rho, moves=1, add_drop_share=0.1, leeway=np.inf)
    charged = []
    for _ in range(60):
        anneal_rounds(problem, loads, undo, np.array([cold]), record, int(rng.integers(2**31)))
        plan = plan_of(instance, part, Solution(loads.is_open, 0.0, loads.chain))
        excess = hours_per_day(instance, plan)[part.sites] - problem.capacity
        assert loads.excess == pytest.approx(excess, abs=1e-9)
        charged.append(plan_costs(instance, plan).total + rho / 2 * (np.maximum(excess, 0) ** 2).sum())
        for i in range(problem.n_points):
            pairs = np.arange(problem.start[i], problem.start[i + 1])
            assert list(loads.near[pairs[: loads.n_near[i]]]) == list(pairs[loads.is_open[problem.site[pairs]]])
    assert (np.diff(charged) < 1e-6).all() and (first & ~loads.is_open).any()


def test_an_annealing_keeps_a_count_of_nests_that_it_would_otherwise_cut(tmp_path):
    problem = presolve(town(tmp_path, 80, 1, **DOCKS, **LAWS["equal"])).problem
    first, price = np.arange(problem.n_sites) < 12, np.zeros(problem.n_sites)
    free, held = (
        finished(annealing(problem, first, price, 100, np.random.default_rng(0), lambda: False, count=count))
        for count in (None, (12, 12))
    )
    assert free.is_open.sum() < held.is_open.sum() == 12
