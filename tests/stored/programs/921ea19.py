"""A user's program for the release 921ea19. It writes into the current folder."""

import json
import math
import pickle

import pyomo.environ as pyo

import nestloc
from nestloc_solvers import Availability, Backend, Settings, State, Status, get_backend, register_backend

town = nestloc.example(43, radius=2, levels=2, failure_prob=0.2)
best = nestloc.solve(town, time_limit=60, gap=0)
assert best.status == "optimal" and best.stopped_by == "gap" and best.method == "exact"
assert best.status in {"optimal", "feasible"} and {"gap": "proven"}[best.stopped_by] == "proven"
assert f"{best.status}, {best.stopped_by!s}, " + best.status.upper() == "optimal, gap, OPTIMAL"
assert json.dumps([best.status, best.stopped_by]) == '["optimal", "gap"]'
assert math.isclose(best.costs.construction + best.costs.flight + best.costs.manual, best.total_cost)
assert set(best.assignments[town.points.ids[0]]) <= set(best.nests)
assert pickle.loads(pickle.dumps(best)) == best == nestloc.Result.from_dict(best.to_dict())

# Watching a run, and stopping it.
stopped = nestloc.solve(town, preset="paper", callback=lambda row: row.round == 5)
assert stopped.status == "feasible" and stopped.stopped_by == "interrupt" and len(stopped.trace) == 5
assert stopped.trace[-1].lower_bound <= best.total_cost <= stopped.trace[-1].best_cost

# A constraint of one's own.
model = nestloc.build_model(town, "strong")
model.not_there = pyo.Constraint(expr=model.z[best.nests[0]] == 0)
other = nestloc.solve_model(town, model, solver="highs")
assert best.nests[0] not in other.nests and other.total_cost >= best.lower_bound

# The Lagrangian, step by step.
relaxation = nestloc.Relaxation(town, seed=1)
mu = relaxation.first_multipliers()
for _ in range(3):
    location_value, z = relaxation.locate(mu)
    assignment_value, uses = relaxation.assign(mu)
    assert (len(mu), len(uses), len(z)) == (len(relaxation.pairs), len(relaxation.pairs), len(relaxation.sites))
    assert location_value + assignment_value <= best.total_cost * (1 + 1e-9)
    mu = (mu + 10 * relaxation.subgradient(uses, z)).clip(min=0)
layout = relaxation.anneal(relaxation.repair(z))
nests = [site for site, is_open in zip(relaxation.sites, layout, strict=True) if is_open]
assert math.isclose(relaxation.cost(layout), nestloc.evaluate(town, nests).total_cost)

# Questions about a plan.
stormy = nestloc.evaluate(town.with_options(failure_prob=0.4), best.nests)
assert stormy.total_cost > best.total_cost and stormy.stopped_by is None and stormy.status == "feasible"
simulation = nestloc.simulate(town, best.nests, draws=200, seed=1)
assert math.isclose(simulation.expected_cost, best.total_cost) and simulation.losses[0].nest in best.nests
assert [entry.method for entry in nestloc.compare(town, ["exact", "milp"]) if entry.result] == ["exact", "milp"]

# Files and figures.
nestloc.write(town, best, "plan", speed=40, visit_minutes=10, working_day=10)
assert nestloc.load_result("plan/result.json") == best
nestloc.plot_plan(town, best, level=2).set_title("First backups")
nestloc.plot_convergence(stopped).set_title("Five rounds")

# Arrays. With nothing failing, the middle one of three places serves them all: 100 + 2 km.
costs = {"failure_prob": 0, "fixed_cost": 100, "years": 1, "depot_distance": 50}
line = nestloc.from_arrays([[0, 0], [1, 0], [2, 0]], 1, point_ids=["a", "b", "c"], **costs)
assert (nestloc.solve(line).nests, nestloc.solve(line).total_cost) == (["b"], 102)
matrix = nestloc.from_distance_matrix([[1], [3]], 1, point_ids=["near", "far"], site_ids=["S"], **costs)
runs = nestloc.sweep(matrix, {"radius": [2, 3]})
assert [(run.varied, run.status) for run in runs] == [({"radius": 2}, "infeasible"), ({"radius": 3}, "optimal")]

# Errors.
try:
    nestloc.solve(matrix)
except nestloc.InfeasibleError as error:
    assert error.points == ("far",) and error.exit_code == 3
else:
    raise AssertionError("a point is out of reach")
try:
    town.with_options(radious=1)
except ValueError as error:
    assert isinstance(error, nestloc.InputError) and isinstance(error, nestloc.NestlocError)
else:
    raise AssertionError("an option is misspelt")


# A backend of one's own.
@register_backend
class Mine(Backend):
    name = "mine"

    def availability(self):
        return Availability(State.READY)

    def solve(self, model, settings):
        return get_backend("highs").solve(model, settings)


assert nestloc.solve(line, method="milp", solver="mine").solver == "mine"
outcome = get_backend("highs").solve(nestloc.build_model(line, "paper"), Settings(time_limit=60))
assert outcome.status is Status.SOLVED and math.isclose(outcome.objective, 102)
