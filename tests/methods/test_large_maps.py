"""Windows and districts, which no brute force reaches, against the strong MILP on HiGHS."""

import itertools

import numpy as np
import pytest

import nestloc
from nestloc.methods.exact import tuning
from nestloc.methods.exact.districts import label_districts
from nestloc.methods.exact.engine import Control, Engine
from nestloc.methods.exact.parts import Parts
from nestloc.methods.exact.windows import Windows
from nestloc.methods.mathematics.solution import layout_cost
from nestloc.methods.solve import prepare
from tests.support import lp_bound
from tests.towns import by_milp, town

OPTIONS = [{}, {"unequal": True, "levels": 2}, {"max_nests": 22}, {"unequal": True, "levels": 2, "budget": 380_000}]


@pytest.fixture(scope="module", params=OPTIONS, ids=str)
def towns(request, tmp_path_factory):
    """Each with its optimum."""
    folder = tmp_path_factory.mktemp("town")
    instances = [town(folder, 120, seed, radius=1.3, failure_prob=0.1, **request.param) for seed in range(2)]
    return [(instance, by_milp(instance)) for instance in instances]


def ascended(instance, epochs):
    """An engine that has a bound, but only its first, poor plan: so no bound is clipped by a good one."""
    task = prepare(instance)
    engine = Engine(task.problem, task.first, Control(gap=0, threads=2))
    for _ in range(epochs):
        engine._run_epoch()
    return engine


def test_the_districts_never_add_up_to_more_than_the_optimum(towns):
    """For any multipliers and any borders, even ones drawn at random."""
    rng = np.random.default_rng(0)
    for instance, optimum in towns:
        for epochs in (2, 40):
            engine = ascended(instance, epochs)
            best, bound = engine.best, engine._bound
            for labels in (label_districts(best.problem, bound, 5), rng.integers(4, size=120)):
                districts = Parts(best, bound, labels, engine._solve_district)
                sums = [districts.bound, *(districts.bound for _ in districts.work(2, 1, lambda: False))]
                assert len(districts.gaps) > 1
                assert sums[0] == pytest.approx(bound.value)
                assert sums == sorted(sums)
                assert sums[-1] <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("boldly", [False, True], ids=["alone", "with bold moves"])
def test_windows_take_a_poor_plan_near_the_optimum(towns, boldly):
    gained = []
    for instance, optimum in towns:
        engine = ascended(instance, 20)
        first = engine.best.cost
        for _ in itertools.chain(engine._sweep(8, boldly), engine._sweep(12, boldly)):
            assert engine.best.cost == layout_cost(engine.best.problem, engine.best.is_open)
            assert engine.best.bound <= optimum * (1 + 1e-9) <= engine.best.cost * (1 + 2e-9)
        assert engine.best.cost <= 1.01 * optimum
        gained.append(engine.best.cost < first)
    assert any(gained)


def test_no_window_starts_from_half_a_plan(tmp_path):
    """The covering search offers its plans between two windows, and they may use sites that the windows lack."""
    engine = ascended(town(tmp_path, 300, 0), 20)
    best, starts = engine.best, []

    def solve(ascent, start):
        starts.append(layout_cost(ascent.problem, start))
        return start

    windows = Windows(best, engine._ascent, engine._bound, tuning.WINDOW_CANDIDATES, solve, np.random.default_rng(0))
    sweep = windows.sweep(4, threads=1)
    next(sweep)
    best.solution = best.solution._replace(is_open=~np.isin(np.arange(best.problem.n_sites), windows._core.sites))
    list(sweep)
    assert np.isfinite(starts).all()


def test_a_sparse_town_of_real_size(tmp_path):
    """Districts of their real size, on a map with more nests than one tree is trusted with."""
    instance = town(tmp_path, 500, 2, radius=1.0, levels=2, failure_prob=0.1)
    optimum, engine = by_milp(instance), ascended(instance, 60)
    assert engine._bound.z.sum() > 3 * tuning.DISTRICT_NESTS
    bounds = [engine.best.bound for _ in engine._prove_districts(tuning.DISTRICT_NESTS)]
    assert lp_bound(instance) * (1 + 1e-6) < bounds[-1] <= optimum * (1 + 1e-9)


@pytest.mark.parametrize(
    ("points", "options", "iterations"),
    [
        (900, {}, 70),
        (700, {"unequal": True, "levels": 2}, 6),
        (150, {"capacity_hours": 2}, 3),
    ],
)
def test_the_same_seed_and_iterations_give_the_same_plan(tmp_path, points, options, iterations):
    instance = town(tmp_path, points, 2, **options)
    one, other = (nestloc.solve(instance, max_iterations=iterations, seed=3, workers=2, gap=0) for _ in range(2))
    assert one.stopped_by == other.stopped_by == "max_iterations"
    assert (one.nests, one.total_cost, one.lower_bound) == (other.nests, other.total_cost, other.lower_bound)


def test_hamlets_out_of_reach_do_not_scatter_the_districts_of_a_town(tmp_path):
    """The town is a long strip, so a district is one stretch of it."""
    strip = [(0.6 * x, 0.6 * y) for x in range(100) for y in range(3)]
    hamlets = [(10 * k + 0.5 * x, 20) for k in range(4) for x in range(3)]
    lines = (f"P{k},{x},{y},365\n" for k, (x, y) in enumerate(strip + hamlets))
    (tmp_path / "points.csv").write_text("id,x,y,visits_per_year\n" + "".join(lines))
    engine = ascended(nestloc.read(tmp_path / "points.csv", depot="centre"), 20)
    labels = label_districts(engine.best.problem, engine._bound, 6)[: len(strip)].reshape(100, 3)[:, 1]
    assert 1 + np.count_nonzero(np.diff(labels)) == len(set(labels)) >= 4


def test_a_point_with_more_nests_than_a_district_is_not_halved(tmp_path):
    (tmp_path / "points.csv").write_text("x,y,visits_per_year\n0,0,90000\n50,0,90000\n")
    (tmp_path / "sites.csv").write_text("x,y\n" + "".join(f"{x},{y / 10}\n" for x in (0, 50) for y in range(3)))
    engine = ascended(nestloc.read(tmp_path / "points.csv", sites=tmp_path / "sites.csv", depot="centre"), 20)
    assert engine._bound.z.sum() > 4
    assert label_districts(engine.best.problem, engine._bound, 1).tolist() == [0, 1]
