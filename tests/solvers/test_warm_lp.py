import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from nestloc_solvers import BackendError, warm_lp
from nestloc_solvers.warm_lp import WarmLP


@pytest.mark.parametrize("pivots_per_call", [2, 2_000])
def test_each_solve_agrees_with_a_new_one(pivots_per_call, monkeypatch, capfd):
    monkeypatch.setattr(warm_lp, "_PIVOTS_PER_CALL", pivots_per_call)
    random = np.random.default_rng(0)
    cost, rows, limits = -random.random(30), random.random((12, 30)), random.uniform(2, 4, 12)
    program = WarmLP(cost, sparse.csr_array(rows), np.full(12, -np.inf), limits)
    for upper in random.choice([0.0, 1.0, 2.5], (10, 30)):
        expected = linprog(cost, rows, limits, bounds=[(0, most) for most in upper])
        assert program.solve(upper) == pytest.approx(expected.x, abs=1e-7)
    assert capfd.readouterr() == ("", "")


def test_an_infeasible_program_is_an_error_and_the_next_is_solved():
    program = WarmLP(np.array([1.0, 2]), sparse.csr_array([[1.0, 1]]), np.ones(1), np.ones(1))
    with pytest.raises(BackendError, match="Infeasible"):
        program.solve(np.zeros(2))
    assert program.solve(np.array([0.25, 1])) == pytest.approx([0.25, 0.75])


def test_a_cost_that_is_no_number_is_refused():
    with pytest.raises(BackendError, match="not a number"):
        WarmLP(np.array([np.nan]), sparse.csr_array([[1.0]]), np.zeros(1), np.ones(1))
