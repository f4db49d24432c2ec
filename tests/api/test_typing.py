"""What mypy says of a user's program, outside the checkout, with nestloc installed from a wheel or as editable."""

import importlib.util
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.support import need

ROOT = Path(__file__).parents[2]
VALID = Path(__file__).with_name("valid_calls.py")
SETTINGS = """
[mypy]
strict = True
ignore_missing_imports = True

# Large, and in no keyword's type.
[mypy-matplotlib.*,scipy.*,numba.*,llvmlite.*,pyomo.*,highspy.*,gurobipy.*,distributed.*,dask.*,pyogrio.*]
follow_imports = skip
follow_imports_for_stubs = True
"""
PREAMBLE = ["import nestloc", "town = nestloc.example(43)"]
MISTAKES = {
    "nestloc.solve(town, time_limt=3)": "call-arg",
    'nestloc.read("p.csv", levels="three")': "arg-type",
    "town.with_options(radious=1)": "call-arg",
    'town.with_options(radius="far")': "arg-type",
    'nestloc.read("p.csv", gap=0.01)': "call-arg",
    'nestloc.read("p.csv", sites=3)': "arg-type",
    'nestloc.example(43, round_trip="yes")': "arg-type",
    "nestloc.from_arrays([[0, 0]], 1, point_id=[1])": "call-arg",
    "nestloc.from_distance_matrix([[0]], 1, levels=[1])": "arg-type",
    'nestloc.solve_model(town, None, preset="paper")': "call-arg",
    'nestloc.compare(town, method="exact")': "call-arg",
    'nestloc.simulate(town, ["P1"], draw=5)': "call-arg",
    'nestloc.sweep(town, {"radius": [1]}, worker=1)': "call-arg",
    'nestloc.write(town, nestloc.solve(town), "plan", figure="png")': "call-arg",
    "nestloc.Relaxation(town, colling=0.9)": "call-arg",
    "nestloc.solve(town, callback=lambda row: row.cost)": "attr-defined",
}


def install(hook, folder):
    """Build with one of the backend's hooks, and unpack into a new environment. Returns that environment's Python."""
    build = f"import sys, hatchling.build; hatchling.build.{hook}(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, folder], cwd=ROOT, check=True)
    builder, home = venv.EnvBuilder(symlinks=os.name != "nt"), folder / "venv"
    builder.create(home)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(packages)
    (packages / "dependencies.pth").write_text(str(Path(np.__file__).parents[1]))
    return builder.ensure_directories(home).env_exe


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("mypy-cache")


@pytest.mark.parametrize("hook", ["build_wheel", "build_editable"])
def test_mypy_flags_each_mistake_and_no_valid_call(hook, tmp_path, cache):
    for tool in ("mypy", "hatchling"):
        need(importlib.util.find_spec(tool), tool)
    python = install(hook, tmp_path)
    shutil.copy(VALID, tmp_path)
    (tmp_path / "mistakes.py").write_text("\n".join([*PREAMBLE, *MISTAKES]))
    (tmp_path / "mypy.ini").write_text(SETTINGS)
    settings = ["--cache-dir", cache, "--python-executable", python]
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", *settings, "mistakes.py", VALID.name],
        cwd=tmp_path,
        env={name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "MYPYPATH")},
        capture_output=True,
        text=True,
    )
    found = set(re.findall(r"^(.+):(\d+): error: .*\[([\w-]+)\]$", checked.stdout, re.MULTILINE))
    expected = {("mistakes.py", str(line), code) for line, code in enumerate(MISTAKES.values(), len(PREAMBLE) + 1)}
    assert found == expected, checked.stdout + checked.stderr


def test_the_valid_calls_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(VALID))["rows"]
