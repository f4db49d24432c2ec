import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.analysis.towns import write_town
from tests.processes import is_alive


@pytest.fixture
def town(tmp_path):
    return write_town(tmp_path)


def test_json_table_and_chart(cli, town, tmp_path):
    out = tmp_path / "out"
    arguments = ["sweep", *town, "--vary", "radius=1,inf", "--max-nests", "1", "--workers", "1", "--out", out]
    done = cli(*arguments, "--json")
    infeasible, solved = done.json["runs"]
    assert done.code == 0
    assert (infeasible["status"], infeasible["varied"]) == ("infeasible", {"radius": 1.0})
    assert (solved["varied"], solved["nests"]) == ({"radius": "inf"}, ["B"])
    assert json.loads((out / "sweep.json").read_text()) == done.json
    assert (out / "sweep.png").exists()

    again = cli(*arguments, "--figures", "svg")
    assert again.err.count("(reused)") == 2
    assert f"{solved['total_cost']:,.0f}" in again.out
    assert "infeasible" in again.out
    assert {path.name for path in out.iterdir()} == {"runs", "sweep.json", "sweep.csv", "sweep.svg"}


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--vary", "max_nests=1"], 3, "No run of the sweep gave a plan"),
        (["--vary", "radius=2", "--solver", "no-such-solver"], 4, "no-such-solver"),
        (["--vary", "radius=1,2", "--radius", "3"], 2, "--radius is set by the sweep"),
        (["--vary", "radius=1,2", "--figures", "svg"], 2, "no effect without --out"),
        ([], 2, "needs an option to vary"),
    ],
)
def test_exit_codes(cli, town, arguments, code, message):
    done = cli("sweep", *town, *arguments)
    assert done.code == code
    assert message in done.err


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
def test_ctrl_c_prints_and_keeps_the_finished_runs(town, tmp_path):
    # A test run that was started in the background passes on an ignored SIGINT.
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    command = [sys.executable, "-c", script + "from nestloc.cli.main import main; main()", "sweep", *town]
    command += ["--vary", "radius=2:5000:1", "--workers", "1", "--json", "--out", tmp_path / "out"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        assert process.stderr.readline().startswith("[1/4999]")
        workers = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in err
    runs = json.loads(out)["runs"]
    assert {run["status"] for run in runs} == {"optimal"}
    assert len(list((tmp_path / "out" / "runs").iterdir())) >= len(runs)
    assert workers and not any(map(is_alive, workers))


def test_the_best_headroom_is_named_and_charted(cli, town, tmp_path):
    arguments = ["sweep", *town, "--vary", "headroom=0,0.3", "--capacity-hours", "1.2", "--visit-minutes", "30"]
    arguments += ["--min-levels", "0", "--workers", "1", "--out", tmp_path / "out", "--figures", "svg"]
    best = min(cli(*arguments, "--json").json["runs"], key=lambda run: run["daily"]["mean_cost"])
    named = f"headroom {best['varied']['headroom']:g}"
    assert f"Cheapest day by day: {named}, at {best['daily']['mean_cost']:,.0f}" in cli(*arguments).out
    assert f"Best: {named}" in (tmp_path / "out" / "sweep.svg").read_text()


@pytest.mark.parametrize("command", [["simulate", "--nests", "A,B,C"], ["sweep", "--vary", "levels=1"]])
def test_the_speed_has_an_effect_with_a_battery(cli, town, command):
    arguments = [command[0], *town, *command[1:], "--speed", "50"]
    assert (cli(*arguments).code, cli(*arguments, "--endurance", "30").code) == (2, 0)
