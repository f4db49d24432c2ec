"""The leaps of the prices of hours, against LPs that HiGHS solves."""

import math

import numpy as np
import pytest

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.subproblems import ChainPricer
from tests.support import lp_bound
from tests.towns import town


def never():
    return False


@pytest.fixture
def instance(tmp_path):
    return town(tmp_path, 60, 4, radius=7, fixed_cost=150_000, capacity_hours=4, levels=2)


def rounded_down(problem):
    """The ascent at the start of the branch with fewer nests, and their number."""
    root = Ascent(problem, np.zeros(problem.n_sites), 1e4, threads=1)
    nests = math.floor([root.run_epoch(never) for _ in range(30)][-1].z.sum())
    part = restrict(problem, np.arange(problem.n_sites))
    return root.restricted(part._replace(problem=problem._replace(opening=problem.opening.with_count(0, nests)))), nests


@pytest.mark.parametrize("spread", [0, 1e-12], ids=["thresholds", "mixes"])
def test_a_branch_on_the_number_of_nests_comes_nearer_to_its_lp_with_the_leaps(instance, monkeypatch, spread):
    problem = presolve(instance).problem
    problem = problem._replace(p=problem.p + spread * np.arange(problem.n_sites))

    def bound():
        ascent, nests = rounded_down(problem)
        return max(ascent.run_epoch(never).value for _ in range(8)), nests

    leaping, nests = bound()
    monkeypatch.setattr(tuning, "LEVEL_STEP", 0.0)
    monkeypatch.setattr(tuning, "MOMENTUM", 0.0)
    lp = lp_bound(instance.with_options(max_nests=nests))
    assert 0.998 * lp < leaping <= lp * (1 + 1e-8)
    assert lp - leaping < (lp - bound()[0]) / 2


def test_the_cuts_hold_when_a_run_stops_straight_after_a_leap(instance):
    """No point's constant may pass its cheapest chain at the multipliers, which a dynamic program finds."""
    ascent, _ = rounded_down(presolve(instance).problem)
    problem = ascent.problem
    for _ in range(12):
        ascent.run_epoch(never)
        constant, multipliers = ascent.run_epoch(lambda: True).cuts
        pricer = ChainPricer(problem, Batches(problem, 1, 1), multipliers.hour_price)
        pricer.solve(multipliers)
        assert (constant <= pricer.values * (1 + 1e-9)).all()
