import pyomo.environ as pyo
import pytest

import nestloc
from nestloc.methods.milp import formulations
from nestloc_solvers.matrix import Matrix
from tests.brute_force import feasible_cases


@pytest.mark.parametrize(("name", "unequal"), [("paper", True), ("level", False), ("chain", True), ("flow", True)])
def test_sizes_are_known_before_building(name, unequal):
    instance = nestloc.example(43, unequal=unequal, radius=1.2)
    built = Matrix(formulations.abstract_model(name).create_instance({None: formulations.model_data(instance)})).A
    assert formulations.estimate_size(instance, name) == pytest.approx((*built.shape[::-1], built.nnz), rel=0.35)


def test_a_hopeless_model_is_refused_with_the_method_to_use():
    with pytest.raises(nestloc.InputError, match=r"chain formulation .* Use method=.exact."):
        nestloc.solve(nestloc.example(285, unequal=True, levels=6), method="milp")


@pytest.mark.parametrize("formulation", ["paper", "strong"])
def test_an_added_constraint_on_the_chains_is_obeyed(solver, formulation):
    """No nest may be in the chains of both P0 and P1. The best chains for the layout would ignore that."""
    changed = 0
    for case in feasible_cases(12, most_points=3, most_sites=4):
        if len(case.points) < 2:
            continue
        instance = case.instance()
        model = nestloc.build_model(instance, formulation)
        shared = [j for j in model.NEAR["P0"] if j in model.NEAR["P1"]]
        model.apart = pyo.Constraint(shared, rule=lambda m, j: m.uses["P0", j] + m.uses["P1", j] <= 1)
        costs = [
            case.construction(nests) + a + b + sum(case.service(i, nests) for i in range(2, len(case.points)))
            for nests in filter(case.allowed, case.layouts())
            for a, first in case.chains(0)
            for b, second in case.chains(1)
            if nests >= {*first, *second} and not {*first} & {*second}
        ]
        if (best := min(costs, default=float("inf"))) == float("inf"):
            with pytest.raises(nestloc.InfeasibleError, match="added constraints"):
                nestloc.solve_model(instance, model, solver=solver)
            continue
        result = nestloc.solve_model(instance, model, solver=solver, gap=0)
        assert result.total_cost == pytest.approx(best, rel=1e-6, abs=1e-6)
        assert not set(result.assignments["P0"]) & set(result.assignments["P1"])
        changed += best > case.optimum + 1e-6
    assert changed


def test_a_changed_objective_fails_the_check():
    instance = nestloc.example(43, radius=1)
    model = nestloc.build_model(instance)
    model.total_cost.expr = model.construction_cost
    with pytest.raises(nestloc.SolverError, match="says that its plan costs"):
        nestloc.solve_model(instance, model)
