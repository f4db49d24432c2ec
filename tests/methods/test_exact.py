"""The parts of the exact method that only larger instances reach."""

import csv

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import engine, tuning
from nestloc.methods.exact.regions import label_regions
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.solve import prepare
from tests.towns import by_milp, town


def reference_instance(reference, row):
    folder = reference / "cases" / row["case"]
    return nestloc.read(
        folder / "points.csv",
        depots=folder / "depots.csv",
        sites=folder / row["sites"] if row["sites"] else None,
        **{name: float(row[name]) for name in ("levels", "failure_prob", "max_nests") if row[name]},
    )


def test_every_reference_optimum_is_proven(reference):
    with (reference / "cases" / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        result = nestloc.solve(reference_instance(reference, row))
        assert result.status == "optimal", row
        assert result.lower_bound - 0.01 <= float(row["optimum"]) <= result.total_cost + 0.01, row


def test_a_real_city(reference):
    folder = reference / "cases" / "las-palmas-1394"
    result = nestloc.solve(nestloc.read(folder / "points.csv", depots=folder / "depots.csv"))
    assert result.status == "optimal"
    assert result.lower_bound <= 1_654_910.26


def test_regions_are_the_components_of_the_reach_graph(tmp_path):
    import networkx as nx

    problem = presolve(town(tmp_path, 300, 1, radius=0.5)).problem
    problem = problem._replace(opening=problem.opening._replace(required=np.arange(problem.n_sites) % 7 == 0))
    graph = nx.empty_graph(problem.n_points)
    pairs = zip(problem.point_of_pair().tolist(), problem.site.tolist(), strict=True)
    graph.add_edges_from((i, -1 - j) for i, j in pairs if not problem.required[j])
    expected = {frozenset(i for i in nodes if i >= 0) for nodes in nx.connected_components(graph)}
    labels = label_regions(problem)
    assert {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels} == expected
    assert len(expected) > 20


def test_many_hard_regions_do_not_multiply_the_tree():
    """Each pentagon of points, with sites on its edges, needs three nests where the LP takes two and a half."""
    angles = np.arange(10) * np.pi / 5
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    rings = np.concatenate([ring + np.array([10 * k, 0]) for k in range(30)])
    instance = nestloc.from_arrays(rings[::2], 1, sites=rings[1::2], manual_cost_per_visit=1, radius=0.7)
    result = nestloc.solve(instance, max_iterations=1000)
    assert (result.status, len(result.nests)) == ("optimal", 90)


@pytest.mark.parametrize(
    "options",
    [{}, {"unequal": True, "levels": 2}, {"max_nests": 16}, {"unequal": True, "levels": 2, "budget": 290_000}],
    ids=str,
)
def test_windows_and_districts_keep_the_bound_honest(tmp_path, monkeypatch, options):
    """The large-scale path, on a town small enough for a MILP solver to check."""
    for name, value in {"LARGE_UNDECIDED": 0, "WINDOW_NESTS": 4, "LATER_WINDOW_NESTS": 6, "DISTRICT_NESTS": 4}.items():
        monkeypatch.setattr(tuning, name, value)
    calls = []
    for name in ("_solve_window", "_solve_district"):
        real = getattr(engine.Engine, name)
        monkeypatch.setattr(
            engine.Engine, name, lambda *a, real=real, **k: calls.append(real.__name__) or real(*a, **k)
        )
    for seed in range(40):
        calls.clear()
        instance = town(tmp_path, 100, seed, radius=1.3, failure_prob=0.1, **options)
        try:
            result = nestloc.solve(instance, gap=0, workers=2)
        except nestloc.InfeasibleError:
            continue
        if set(calls) == {"_solve_window", "_solve_district"}:
            break
    else:
        pytest.fail("No town reached the districts.")
    assert result.status == "optimal"
    assert result.total_cost == pytest.approx(by_milp(instance), rel=1e-8)


def test_dives_between_the_turns_of_districts_keep_the_bound_honest(tmp_path, monkeypatch):
    for name, value in {"LARGE_UNDECIDED": 0, "DISTRICT_NESTS": 4, "TURNS_PER_BOLD_MOVE": 1, "WIDE_GAP": 0}.items():
        monkeypatch.setattr(tuning, name, value)
    calls = []
    for name in ("_improve_windows", "_prove_districts", "_dive"):
        real = getattr(engine.Engine, name)
        monkeypatch.setattr(
            engine.Engine, name, lambda *a, real=real, **k: calls.append(real.__name__) or real(*a, **k)
        )
    for seed in range(40):
        calls.clear()
        result = nestloc.solve(instance := town(tmp_path, 100, seed, radius=1.3, failure_prob=0.1), gap=0, workers=2)
        if calls[:3] == ["_improve_windows", "_prove_districts", "_dive"]:
            break
    else:
        pytest.fail("No town reached the dives.")
    optimum = by_milp(instance)
    assert [result.lower_bound, result.total_cost] == pytest.approx([optimum, optimum], rel=1e-8)


def test_districts_raise_the_bound_above_the_lp(tmp_path):
    task = prepare(town(tmp_path, 900, 2))
    solver = engine.Engine(task.problem, task.first, engine.Control(gap=1e-4, threads=2))
    for _ in solver._ascend():
        pass
    for _ in range(40):
        solver._run_epoch()
    lp = solver.best.bound
    assert any(solver.best.bound > lp * 1.0003 for _ in solver._prove_districts(tuning.DISTRICT_NESTS))


def test_nodes_beyond_the_memory_cap_start_from_the_root(monkeypatch):
    instance = nestloc.example(285, failure_prob=0.05, levels=2)
    roomy = nestloc.solve(instance, gap=1e-7)
    monkeypatch.setattr(tuning, "SIMPLEX_SITES", 0)
    monkeypatch.setattr(tuning, "PAIRS_HELD", 0)
    assert nestloc.solve(instance, gap=1e-7).total_cost == pytest.approx(roomy.total_cost, rel=1e-7)


@pytest.mark.parametrize("unit", [1e-6, 1e7])
@pytest.mark.parametrize("unequal", [False, True])
def test_the_unit_of_money_does_not_matter(unit, unequal):
    example = nestloc.example(117, unequal=unequal)
    scaled = nestloc.from_arrays(
        example.points.coords,
        example.points.visits_per_year * unit,
        depots=example.places.depots.coords,
        geographic=True,
        failure_prob=example.failure_prob,
        fixed_cost=example.fixed_cost * unit,
    )
    expected = nestloc.solve(example, gap=0).total_cost * unit
    assert nestloc.solve(scaled, gap=0).total_cost == pytest.approx(expected, rel=1e-8)
