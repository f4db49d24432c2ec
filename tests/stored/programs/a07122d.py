"""A user's program for the release a07122d, on what that added. It writes into the current folder."""

import math
from pathlib import Path

import pyomo.environ as pyo

import nestloc

INPUTS = Path(__file__).parents[1] / "a07122d" / "inputs"
town = nestloc.read(INPUTS / "points.csv", sites=INPUTS / "sites.csv", depots=INPUTS / "depots.csv", radius=1.5)
plain = nestloc.solve(town, gap=0)
assert (plain.status, plain.stopped_by) == ("optimal", "gap")

# Capacity: one point must go to B first, although A is nearer.
two = nestloc.from_distance_matrix(
    [[1, 2], [1, 3]], 365, site_ids=["A", "B"], radius=3, depot_distance=5, visit_minutes=45, speed=math.inf
).with_options(capacity_hours=1)
busy = nestloc.solve(two)
assert busy.status == "optimal" and busy.assignments == {"1": ["B", "A"], "2": ["A", "B"]}
assert nestloc.evaluate(two, busy.nests, busy.assignments).stopped_by == "kept"
assert nestloc.solve(two, method="lagrangian").lower_bound <= busy.total_cost * (1 + 1e-9)
model = nestloc.build_model(two)
model.not_b = pyo.Constraint(expr=model.uses["1", "B"] == 0)
assert nestloc.solve_model(two, model).assignments["1"] == ["A"]

# Levels of service.
one_nest = nestloc.solve(town.with_options(min_levels=0, max_nests=1))
assert one_nest.nests == ["A"] and [] in one_nest.assignments.values()

# Nests that fail together.
windy = town.with_options(zone_failure_prob=0.08)
best = nestloc.solve(windy, gap=0)
assert best.total_cost > plain.total_cost
assert math.isclose(nestloc.solve_model(windy, nestloc.build_model(windy, "strong"), gap=0).total_cost, best.total_cost)
assert math.isclose(nestloc.simulate(windy, best.nests, draws=200).zone_expected_cost, best.total_cost)
relaxation = nestloc.Relaxation(windy)
mu = relaxation.first_multipliers()
(location_value, z), (assignment_value, uses) = relaxation.locate(mu), relaxation.assign(mu)
assert location_value + assignment_value - 1e-6 <= best.total_cost <= relaxation.cost(relaxation.repair(z)) + 1e-6
assert len(relaxation.subgradient(uses, z)) == len(relaxation.pairs)

# No-fly zones, a history of outages, and edits.
wider = nestloc.read(
    INPUTS / "points.csv",
    sites=INPUTS / "sites.csv",
    depot="centre",
    no_fly=INPUTS / "no-fly.csv",
    permit=["Z2"],
    clearance=20,
    outages={"weight": [9, 1], "West": [0, 1], "East": [0, 0]},
    edits={"status": {"C": "required"}},
)
flown = nestloc.solve(wider)
assert "C" in flown.nests and flown.assignments["006"] == [] and wider.warnings
nestloc.write(wider, flown, "plan")
assert nestloc.load_result("plan/result.json") == flown

# An error's remedies are options that would do.
short = nestloc.from_distance_matrix([[1], [3]], 1, point_ids=["near", "far"], depot_distance=5)
try:
    nestloc.solve(short)
except nestloc.InfeasibleError as error:
    assert error.points == ("far",) and [dict(remedy) for remedy in error.remedies] == [
        {"radius": 3},
        {"min_levels": 0},
    ]
    for remedy in error.remedies:
        assert nestloc.solve(short.with_options(**remedy)).status == "optimal"
else:
    raise AssertionError("a point is out of reach")
try:
    nestloc.read(INPUTS / "points.csv")
except nestloc.InputError as error:
    assert error.tables[0].table == "points"
else:
    raise AssertionError("there is no depot")
