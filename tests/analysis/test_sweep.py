import contextlib
import csv
import dataclasses
import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from nestloc.analysis.evaluate import evaluate
from nestloc.analysis.sweep import sweep, worker
from nestloc.analysis.sweep.run import Job
from nestloc.analysis.sweep.store import SweepFolder
from nestloc.analysis.sweep.worker import Worker
from nestloc.errors import InfeasibleError, InputError
from nestloc.messages import Message, named
from nestloc.problem.options import ProblemOptions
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
        ({"failure_prob": [0.1, 0.3]}, {}, "every row has its own failure_prob"),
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
        return SweepFolder(tmp_path, places)._path(Job(ProblemOptions(), {}))

    mentioning = stored_under(Message(f"2 points take their visits from {named('frequency')}."))
    assert mentioning == stored_under("2 points take their visits from --frequency.")
    assert mentioning != stored_under("3 points take their visits from --frequency.")
