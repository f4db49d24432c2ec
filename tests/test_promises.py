"""What users stored or wrote against a release must keep working. Never edit `stored/`; add a folder.

A release's folder holds its record from `surface.py`, and files that it wrote from synthetic inputs. Beside each
scenario.toml lies the result.json that it gave, and perhaps a sweep. An archive.zip lacks only its report.html files,
which hold a copy of Plotly and are never read back. `stored/programs` has a program written for each release.
"""

import functools
import io
import json
import runpy
import shutil
import sys
import tomllib
import zipfile

import pytest

import nestloc
from nestloc_solvers import registry
from tests import headers, surface
from tests.surface import STORED
from tests.web.planner import serving

RELEASES = {"921ea19": STORED / "format-1", "a07122d": STORED / "a07122d"}


def each(pattern):
    """Run a test on every stored file or folder of this name."""
    paths = [path for folder in RELEASES.values() for path in sorted(folder.rglob(pattern))]
    assert paths, pattern
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.parent.relative_to(STORED).as_posix())


def released(path, part):
    """A release may have been recorded before there was such a part."""
    return json.loads(path.read_bytes()).get(part, {})


@functools.cache
def today(part):
    return getattr(surface, part)()


# Programs


@pytest.mark.parametrize("release", RELEASES)
def test_a_program_written_for_a_release_runs(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    runpy.run_path(str(STORED / "programs" / f"{release}.py"))


@each("public-names.txt")
def test_every_released_name_is_still_there(path):
    assert set(path.read_text().split()) <= set(nestloc.__all__)
    assert all(getattr(nestloc, name) for name in nestloc.__all__)


@each("flags.txt")
def test_every_released_flag_is_still_there(path):
    for line in path.read_text().splitlines():
        command, *flags = line.split()
        assert set(flags) - set(today("flags")[command]) == set(), command


@each("surface.json")
def test_every_released_call_is_still_valid(path):
    """Released parameters keep their place, kind and default. A new one must be optional.

    No caller can see the name of `**options`.
    """

    def as_called(parameters):
        return [["**" if kind == "VAR_KEYWORD" else name, kind, default] for name, kind, default in parameters]

    for name, parameters in released(path, "arguments").items():
        then, now = as_called(parameters), as_called(today("arguments")[name])
        by_position = [parameter for parameter in then if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(by_position)] == by_position, name
        assert [parameter for parameter in then if parameter not in now] == [], name
        added = [parameter for parameter in now if parameter not in then]
        assert [p for p, kind, default in added if default == "required" and not kind.startswith("VAR_")] == [], name


@each("surface.json")
@pytest.mark.parametrize("part", ["keywords", "attributes", "choices"])
def test_nothing_released_is_gone(part, path):
    gone = {name: set(then) - set(today(part)[name]) for name, then in released(path, part).items()}
    assert {name: missing for name, missing in gone.items() if missing} == {}


@each("surface.json")
def test_every_released_header_keeps_its_role(path):
    for column, names in released(path, "headers").items():
        assert [name for name in names if not headers.is_read_as(*column.split(), name)] == [], column


@each("surface.json")
def test_every_released_key_is_there_and_every_column_in_its_place(path):
    now = today("outputs")
    for name, then in released(path, "outputs").items():
        if "json" in name:
            assert set(then) - set(now[name]) == set(), name
        else:
            assert now[name][: len(then)] == then, name


# Stored files


@each("result.json")
def test_a_stored_result_opens_whole(path):
    assert nestloc.load_result(path).to_dict() == json.loads(path.read_bytes())


@each("scenario.toml")
def test_a_stored_scenario_gives_the_stored_plan(path, cli):
    stored = nestloc.load_result(path.with_name("result.json"))
    again = cli("solve", path, "--json").json
    assert (again["nests"], again["assignments"]) == (stored.nests, stored.assignments)
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    for name in (key.replace("-", "_") for key in document["problem"] | document["method"]):
        assert again["options"][name] == stored.options[name]
    evaluated = cli("evaluate", path, "--plan", path.with_name("result.json"), "--json").json
    assert evaluated["total_cost"] == pytest.approx(stored.total_cost)


@each("edits.json")
def test_stored_edits_open_whole(path):
    edits, instance = json.loads(path.read_bytes()), nestloc.read(path.with_name("scenario.toml"))
    sites, depots = instance.sites, instance.places.depots
    assert all(edits[kind] for kind in ("status", "sites", "depots", "zones"))
    assert {id_: sites.status[sites.index[id_]] for id_ in edits["status"]} == edits["status"]
    assert {id_: sites.coords[sites.index[id_]].tolist() for id_ in edits["sites"]} == edits["sites"]
    assert {id_: depots.coords[depots.index[id_]].tolist() for id_ in edits["depots"]} == edits["depots"]
    assert set(edits["zones"]) <= {zone.id for zone in instance.airspace.zones}


@each("sweep")
def test_a_stored_sweep_resumes_without_solving(path, cli, tmp_path, monkeypatch):
    """So an option that a run does not use must never enter its hash."""
    folder = shutil.copytree(path, tmp_path / "sweep")
    stored = json.loads((folder / "sweep.json").read_bytes())
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))  # No run can be started.
    ran = cli("sweep", path.with_name("scenario.toml"), "--vary", "radius=0.1,1.5,inf", "--out", folder, "--json")
    assert (ran.code, ran.err.count("(reused)")) == (0, 3)
    for now, then in zip(ran.json["runs"], stored["runs"], strict=True):
        assert now.pop("costs") == pytest.approx(then.pop("costs"))
        assert {key: now[key] for key in then} == then
    assert {run.name for run in (folder / "runs").iterdir()} == {run.name for run in (path / "runs").iterdir()}


@each("archive.zip")
def test_a_stored_archive_opens_whole(path):
    """The page gives back all that it was given. A plan that was solved again would show in its `seconds`."""
    with serving(path) as server:
        status, downloaded, _ = server.ask("POST", server.prefix + "archive")
    assert status == 200, downloaded
    with zipfile.ZipFile(path) as then, zipfile.ZipFile(io.BytesIO(downloaded)) as now:
        assert set(then.namelist()) <= set(now.namelist())
        stored, again = (json.loads(archive.read("nestloc-archive.json")) for archive in (then, now))
        for part in ("plan", "kept", "curve"):
            assert stored[part] and again[part] == stored[part], part
        for name in then.namelist():
            if name.endswith(("result.json", "edits.json")):
                assert json.loads(now.read(name)) == json.loads(then.read(name)), name
            elif name.endswith(".toml"):
                assert tomllib.loads(now.read(name).decode()) == tomllib.loads(then.read(name).decode()), name
            elif name.startswith("inputs") or name.endswith("curve.csv"):
                assert now.read(name) == then.read(name), name
