import contextlib
import csv
import dataclasses
import itertools
import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from nestloc import Instance, simulate, solve
from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.sweep import local, sweep, worker
from nestloc.analysis.sweep.run import Job
from nestloc.analysis.sweep.store import SweepFolder
from nestloc.analysis.sweep.worker import Worker
from nestloc.errors import InfeasibleError, InputError
from nestloc.messages import Message, named
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import NestTypes
from nestloc_solvers import remote
from tests.analysis.towns import SITES, one_point, town

STORED = Path(__file__).with_name("sweep-format-1")
RADII = {"radius": [0.1, 0.7, 2]}


def optimum(instance):
    """By trying every layout. None if none is feasible."""
    costs = []
    for size in range(1, len(SITES) + 1):
        for nests in itertools.combinations(SITES, size):
            with contextlib.suppress(InfeasibleError):
                costs.append(evaluate(instance, nests).total_cost)
    return min(costs, default=None)


def costs(runs):
    return [run.result and run.result.total_cost for run in runs]


@pytest.fixture
def folder(tmp_path):
    """A copy of a sweep of `one_point()` over `RADII`, as release 0.1.0 stored it."""
    return shutil.copytree(STORED, tmp_path / "sweep")


@pytest.fixture
def no_solving(monkeypatch):
    """Every run that is not found in the folder fails at once."""
    monkeypatch.setattr(remote, "_START", "raise SystemExit('not stored')")


def test_one_process_and_two_find_the_optima():
    vary, tie = {"radius": [0.1, 2.5], "flight_cost": [0.5, 2]}, {"manual_cost": "10*flight_cost"}
    alone, pair = (sweep(town(), vary, tie=tie, workers=workers, gap=0) for workers in (1, 2))
    assert [run.status for run in alone] == ["infeasible", "optimal"] * 2
    assert "no site within 0.1 km" in alone[0].message
    assert costs(alone) == costs(pair)
    expected = [
        optimum(town(radius=radius, flight_cost=price, manual_cost=10 * price))
        for price in vary["flight_cost"]
        for radius in vary["radius"]
    ]
    assert costs(alone) == pytest.approx(expected)


def test_a_crashed_process_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    class Doomed(Worker):
        def perform(self, job):
            if job.problem.radius == 0.7:
                self.process.kill()
            return super().perform(job)

    with monkeypatch.context() as patch:
        patch.setattr(worker, "Worker", Doomed)
        runs = sweep(one_point(), {"radius": [0.7, 2]}, out=tmp_path, workers=1)
    assert [run.status for run in runs] == ["failed", "optimal"]
    assert "crashed" in runs[0].message
    again = sweep(one_point(), {"radius": [0.7, 2]}, out=tmp_path)
    assert [(run.status, run.reused) for run in again] == [("optimal", False), ("optimal", True)]


def test_an_interrupted_sweep_resumes(tmp_path):
    def interrupt(run):
        if run.varied["radius"] == 0.7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(one_point(), RADII, out=tmp_path, workers=1, callback=interrupt)
    partial = json.loads((tmp_path / "sweep.json").read_text())
    assert (partial["complete"], len(partial["runs"])) == (False, 2)
    assert [run.reused for run in sweep(one_point(), RADII, out=tmp_path)] == [True, True, False]
    assert json.loads((tmp_path / "sweep.json").read_text())["complete"]


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        "from nestloc.analysis.sweep import sweep\n"
        "from tests.analysis.towns import one_point\n"
        "print(sweep(one_point(), {'radius': [0.1]})[0].status)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["infeasible"], "")


def test_a_folder_of_format_1_is_still_opened(folder, no_solving):
    runs = sweep(one_point(), RADII, out=folder)
    assert all(run.reused for run in runs)
    near, steady = 20_000 + 500 * (0.8 * 0.5 + 0.2 * 30), 20_000 + 500 * (0.9 * 1 + 0.1 * 30)
    assert costs(runs) == pytest.approx([None, near, steady])
    rows = list(csv.DictReader((folder / "sweep.csv").read_text().splitlines(keepends=True)))
    assert [row["status"] for row in rows] == ["infeasible", "optimal", "optimal"]
    assert float(rows[2]["saving"]) == pytest.approx(1 - steady / near)


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (one_point(levels=2), {}),
        (one_point(max_nests=2), {}),
        (one_point(sites={"failure_prob": np.array([0.1, 0.2000001])}), {}),
        (one_point(sites={"coords": np.array([[1.0, 0], [0, 0.5]])}), {}),
        (one_point(sites={"status": ("candidate", "required")}), {}),
        (one_point(points={"manual_cost_per_visit": np.array([30.0])}), {}),
        (one_point(), {"method": "milp"}),
        (one_point(), {"gap": 0.01}),
        (one_point(), {"seed": 5}),
    ],
)
def test_runs_from_other_inputs_are_never_reused(folder, no_solving, instance, options):
    assert [run.status for run in sweep(instance, RADII, out=folder, **options)] == ["failed"] * 3


def test_names_and_workers_do_not_matter_to_reuse(folder, no_solving):
    instance = one_point(points={"names": ("School",), "source": "other.csv"})
    assert all(run.reused for run in sweep(instance, RADII, out=folder, workers=2))


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:40],
        lambda text: "[]",
        lambda text: text.replace('"total_cost": 2', '"total_cost": 1'),
        lambda text: text.replace('"P1": ["N', '"P1": ["X'),
        lambda text: text.replace('"gap": ', '"gap": "small", "was": '),
    ],
)
def test_a_damaged_run_is_not_believed(folder, no_solving, damage):
    for path in (folder / "runs").iterdir():
        path.write_text(damage(path.read_text()))
    assert [run.reused for run in sweep(one_point(), {"radius": [0.7, 2]}, out=folder)] == [False, False]


def test_a_newer_format_is_refused(folder):
    for path in (folder / "runs").iterdir():
        path.write_text('{"format": 2}')
    with pytest.raises(InputError, match=r"has format 2.*Upgrade"):
        sweep(one_point(), RADII, out=folder)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"failure_prob": [0.1, 0.3]}, {}, "`failure_prob` would change nothing, since every site in .* has its own"),
        (RADII, {"scheduler": "tcp://127.0.0.1:8786", "workers": 2}, "`workers` has no effect"),
        (RADII, {"method": "anneal", "solver": "cbc"}, "`solver` has no effect"),
        (RADII, {"workers": 0}, "`workers` must be at least 1"),
        (RADII, {"tie": {"years": "-1*radius"}}, "`years` must be more than 0"),
        (RADII, {"sed": 1}, "Did you mean 'seed'"),
    ],
)
def test_bad_options_are_refused_before_any_run(vary, options, message):
    with pytest.raises(InputError, match=message):
        sweep(one_point(), vary, **options)


def test_an_assumption_is_hashed_as_the_command_line_words_it(tmp_path):
    def stored_under(assumption):
        places = dataclasses.replace(town().places, assumptions=(assumption,))
        return stored_as(Instance(places, ProblemOptions(), {}), tmp_path)

    mentioning = stored_under(Message(f"2 points take their visits from {named('frequency')}."))
    assert mentioning == stored_under("2 points take their visits from --frequency.")
    assert mentioning != stored_under("3 points take their visits from --frequency.")


def typed(instance, **columns):
    types = NestTypes(ids=("small", "large"), source="types.csv", **{k: np.array(v) for k, v in columns.items()})
    return Instance(dataclasses.replace(instance.places, types=types), instance.options, {})


def stored_as(instance, folder):
    return SweepFolder(folder, instance.places)._path(Job(instance.options, {}))


def test_the_hash_tells_apart_what_batteries_and_types_depend_on(tmp_path):
    def instances(minutes):
        def build(**changes):
            return one_point(points={"minutes": np.array([minutes])}, **changes)

        return [
            build(endurance=30),
            build(endurance=30, recharge=5),
            build(sites={"endurance": np.array([30.0, 30])}),
            build(sites={"endurance": np.array([30.0, 30]), "recharge": np.array([5.0, 5])}),
            build(capacity_hours=2, headroom=0.1),
            typed(build(), endurance=[30.0, 40]),
            typed(build(), endurance=[30.0, 41]),
            typed(build(), capacity_hours=[2.0, 4]),
            typed(build(sites={"types": (("small",), ())}), capacity_hours=[2.0, 4]),
            typed(build(sites={"room": np.array([1.0, 2])}), capacity_hours=[2.0, 4]),
        ]

    paths = [stored_as(instance, tmp_path) for instance in instances(10.0) + instances(40.0)]
    assert len(set(paths)) == len(paths)
    short, long = (typed(one_point(points={"minutes": np.array([m])}), radius=[1.0, 2]) for m in (10.0, 40.0))
    assert stored_as(short, tmp_path) == stored_as(long, tmp_path)  # No plan depends on the minutes here.


@pytest.mark.parametrize(
    ("instance", "name", "message"),
    [
        (one_point(), "headroom", "`headroom` has no effect without `capacity_hours`"),
        (one_point(), "recharge", "`recharge` has no effect without `endurance`"),
        (typed(one_point(), radius=[1.0, 2]), "speed", "`speed` has no effect"),
        (typed(one_point(), radius=[1.0, 2]), "radius", "every type in types.csv has its own"),
        (typed(one_point(), endurance=[30.0, 40], speed=[30.0, 40]), "speed", "`speed` .* every type in"),
        (typed(one_point(), purchase_cost=[1.0, 2]), "fixed_cost", "every type in types.csv has costs of its own"),
        (one_point(sites={"room": np.array([1.0, 2])}), "room", "`room` .* every site in .* has its own"),
        (
            typed(one_point(sites={"types": (("small",),) * 2}), radius=[1, np.nan]),
            "radius",
            "every type in types.csv that can open has its own",
        ),
    ],
)
def test_an_option_that_would_change_nothing_is_refused(instance, name, message):
    with pytest.raises(InputError, match=message):
        sweep(instance, {name: [1 if name == "room" else 0.5]})


@pytest.mark.parametrize(
    ("instance", "vary"),
    [
        (one_point(), {"endurance": [4, 30], "visit_minutes": [5]}),
        (one_point(endurance=6), {"speed": [20, 60]}),
        (one_point(endurance=30, capacity_hours=0.06, min_levels=0, fixed_cost=100), {"recharge": [0, 60]}),
        (typed(one_point(room=1, fixed_cost=100), radius=[0.6, 2]), {"room": [1, 2]}),
        (typed(one_point(min_levels=0, fixed_cost=100), capacity_hours=[0.1, 0.2]), {"visit_minutes": [5, 60]}),
    ],
)
def test_the_options_of_docks_can_be_varied(instance, vary, monkeypatch):
    def in_this_process(function, jobs, processes):
        yield from ((number, pickle.loads(function)(job)) for number, job in jobs.items())

    monkeypatch.setattr(local, "run_locally", in_this_process)
    runs = sweep(instance, vary, gap=0)
    assert costs(runs) == pytest.approx([solve(instance.with_options(**run.varied), gap=0).total_cost for run in runs])
    assert costs(runs)[0] != pytest.approx(costs(runs)[1])


def test_each_run_under_capacity_has_its_cost_day_by_day_even_if_it_was_stored_without(tmp_path, monkeypatch):
    instance, vary = town(size=8, capacity_hours=2, visit_minutes=30, levels=2, min_levels=0), {"headroom": [0, 0.4]}
    runs = sweep(instance, vary, out=tmp_path, workers=1, gap=0.05)
    for run, row in zip(runs, csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()), strict=True):
        plan = run.result
        assert run.daily == simulate(instance.with_options(**run.varied), plan.nests, plan.assignments).daily
        assert list(row)[-4:] == ["visits_flown", "daily_cost", "daily_std_error", "daily_crew_share"]
        assert [float(cell) for cell in list(row.values())[-3:]] == pytest.approx(dataclasses.astuple(run.daily)[:3])
    assert runs[0].daily != runs[1].daily

    path = next((tmp_path / "runs").iterdir())
    stored = json.loads(path.read_text())
    del stored["daily"]
    path.write_text(json.dumps(stored))
    monkeypatch.setattr(remote, "_START", "raise SystemExit('not stored')")
    again = sweep(instance, vary, out=tmp_path, gap=0.05)
    assert [(run.reused, run.daily) for run in again] == [(True, run.daily) for run in runs]
