"""Saved work on disk, with no server: it is whole, private, and held by one at a time."""

import asyncio
import contextlib
import errno
import hashlib
import json
import os
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace
from pathlib import Path

import pytest

from nestloc.errors import InputError
from nestloc.reading.edits import read_edits
from nestloc.web import autosave
from nestloc.web.autosave import Autosave
from nestloc.web.state import intake
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.manifest import MANIFEST, Contents
from nestloc.web.state.numbering import numbers_of
from nestloc.web.state.plans import Kept
from nestloc.web.state.saved import SavedWork, offers
from nestloc.web.state.store import Store
from nestloc.web.work import views


@pytest.fixture
def store(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("store"))


@pytest.fixture
def root(tmp_path):
    return tmp_path / "data" / "work"


@pytest.fixture
def contents(store, small):
    inputs = intake.example(43, False, store)
    solved = views.solved(inputs, small.town, small.best)
    solved = replace(solved, numbers=tuple(range(2 * len(solved.nests), 0, -2)))
    edited = replace(inputs, edits=read_edits({"status": {small.best.nests[0]: "forbidden"}}))
    return Contents(edited, None, (Kept("Plan A", solved),), numbers=numbers_of(solved))


def saved(root, contents, store):
    (work := SavedWork(root)).write(contents, store)
    work.release()
    return work


def resumed(root, name, store):
    work = SavedWork.claimed(root, name)
    try:
        return work.read(store)
    finally:
        work.release()


def on_disk(root):
    return {path: path.read_bytes() for path in root.glob("*/*")}


def test_all_comes_back_in_a_new_store(root, contents, store, small, tmp_path):
    work = saved(root, contents, store)
    (offer,) = offers(root)
    assert (offer.title, offer.edits, offer.kept, offer.fault) == ("Synthetic demo town", 1, 1, "")
    back = resumed(root, work.name, fresh := Store(tmp_path))
    assert back == contents and back.kept[0].solved.numbers == contents.kept[0].solved.numbers
    assert back.kept[0].solved.result() == small.best
    assert fresh.path(back.inputs.file("points").digest).read_bytes() == small.files["points"].read_bytes()
    assert [field.name for field in fields(Inputs)] == ["files", "options", "edits"], "a new field must be saved too"


def test_work_that_no_scenario_could_state(root, contents, store):
    inputs = intake.without_file(contents.inputs, "points", "points.csv")
    clashing = contents._replace(inputs=inputs.with_options({"method": "milp", "temperature": 5.0}))
    assert resumed(root, saved(root, clashing, store).name, store) == clashing


def test_format_1_opens(root, store):
    digest, name = hashlib.sha256(b"x,y\n0,0\n").hexdigest(), "work-" + "0" * 32
    inputs = {"files": [["points", "a.csv", digest]], "options": {"radius": 3}, "edits": {"status": {"1": "required"}}}
    manifest = {"format": 1, "plan": {"inputs": inputs, "result": None}, "kept": [], "curve": None}
    manifest |= {"numbers": [["1", [0, 0], 4]], "saved": {"title": "a.csv", "edits": 1, "at": 1e9}}
    (root / name).mkdir(parents=True)
    (root / name / digest).write_bytes(b"x,y\n0,0\n")
    (root / name / MANIFEST).write_text(json.dumps(manifest))
    assert offers(root) == [(name, "a.csv", 1e9, 1, 0, "")]
    back = resumed(root, name, store)
    assert (back.inputs.options, back.inputs.edits.status) == ({"radius": 3}, {"1": "required"})
    assert back.numbers == {("1", (0, 0)): 4}


@pytest.mark.skipif(os.name != "posix", reason="needs modes")
def test_it_is_private_whatever_the_umask(root, contents, store):
    before = os.umask(0)
    try:
        saved(root, contents, store)
    finally:
        os.umask(before)
    modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in (root, *root.rglob("*"))}
    assert modes == {(True, 0o700), (False, 0o600)}


def test_a_file_is_written_once_and_goes_with_its_last_use(root, contents, store):
    (work := SavedWork(root)).write(contents, store)
    before = {path.name: path.stat().st_mtime_ns for path in work.folder.iterdir() if path.name != MANIFEST}
    assert len(before) == 3  # The points, the depots and one result.
    work.write(contents._replace(kept=()), store)
    del before[contents.kept[0].solved.digest]
    assert {path.name: path.stat().st_mtime_ns for path in work.folder.iterdir() if path.name != MANIFEST} == before
    work.remove()
    assert list(root.iterdir()) == []


def test_held_work_is_neither_offered_nor_claimed_and_no_child_holds_it(root, contents, store):
    name = saved(root, contents, store).name
    first = SavedWork.claimed(root, name)
    assert offers(root) == []
    with pytest.raises(InputError, match="open in another nestloc serve"):
        SavedWork.claimed(root, name)
    first.release()

    holder = f"""
import os, subprocess, sys, pathlib
from nestloc.web.state.saved import SavedWork
work = SavedWork.claimed(pathlib.Path({str(root)!r}), {name!r})
subprocess.Popen([sys.executable, "-c", "import sys; print(flush=True); sys.stdin.read()"], close_fds=False)
os._exit(0)
"""
    with subprocess.Popen([sys.executable, "-c", holder], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.wait(60) == 0 and process.stdout.readline()  # Its child lives until the pipe is closed.
        assert [offer.name for offer in offers(root)] == [name]


class Killed(BaseException):
    pass


@pytest.mark.parametrize("is_first", [True, False])
def test_an_end_at_any_step_leaves_the_old_state_or_the_new(tmp_path, contents, store, monkeypatch, is_first):
    """From the chosen step on, nothing more is renamed or removed, as if the process were gone."""
    old = Contents(intake.example(117, False, store))

    def dying(act):
        def step(*arguments, **keywords):
            nonlocal left
            if (left := left - 1) < 0:
                raise Killed
            return act(*arguments, **keywords)

        return step

    outcomes = []
    for steps in range(16):
        work, left = SavedWork(root := tmp_path / str(steps)), steps
        if not is_first:
            work.write(old, store)
        with monkeypatch.context() as patch, contextlib.suppress(Killed):
            for name in ("replace", "rename", "unlink"):
                patch.setattr(Path, name, dying(getattr(Path, name)))
            work.write(contents, store)
        work.release()
        outcomes.append([resumed(root, offer.name, store) for offer in offers(root)])
        assert outcomes[-1] or list(root.iterdir()) == []
    before, first_new = [] if is_first else [old], outcomes.index([contents])
    assert first_new > 3 and outcomes == [before] * first_new + [[contents]] * (16 - first_new)


def edit_manifest(**changes):
    def damage(folder, _):
        (folder / MANIFEST).write_text(json.dumps(json.loads((folder / MANIFEST).read_text()) | changes))

    return damage


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (edit_manifest(format=2), "it has format 2.*Upgrade nestloc"),
        (edit_manifest(plan=None), "is damaged"),
        (edit_manifest(numbers=[["a", None, 1], ["b", None, 1]]), "numbers must be whole, positive and different"),
        (lambda folder, _: (folder / MANIFEST).write_text("{"), "is damaged"),
        (lambda folder, _: (folder / MANIFEST).unlink(), "cannot be read"),
        (lambda folder, digest: (folder / digest).write_text("{}"), "its file .* is damaged"),
        (lambda folder, digest: (folder / digest).unlink(), "cannot be read"),
    ],
)
def test_damaged_or_newer_work_is_named_and_left(root, contents, store, damage, cause):
    work = saved(root, contents, store)
    damage(work.folder, contents.kept[0].solved.digest)
    before = on_disk(root)
    assert [offer.name for offer in offers(root)] == [work.name]
    with pytest.raises(InputError, match=f"{cause}.*left as it is, in .*{work.name}"):
        resumed(root, work.name, store)
    assert on_disk(root) == before


def test_nothing_else_in_the_folder_is_touched(root):
    for name in ("thesis", "work-old", "thesis.partial"):
        (root / name).mkdir(parents=True)
        with pytest.raises(InputError, match="resumed or discarded elsewhere"):
            SavedWork.claimed(root, name)
    assert offers(root) == [] and len(list(root.iterdir())) == 3


def run(root, store, first, steps):
    async def whole():
        saving = Autosave(root, store, first, lambda: None)
        try:
            await steps(saving)
        finally:
            await saving.close()

    with ThreadPoolExecutor() as pool:  # Playwright may have a loop of its own running in this thread.
        pool.submit(asyncio.run, whole()).result()


def test_no_change_leaves_nothing(root, contents, store):
    first = Contents(contents.kept[0].solved.inputs)

    async def steps(saving):
        saving.note(first._replace(solved=contents.kept[0].solved, numbers=contents.numbers))
        await saving.look()
        assert saving.state == "unchanged" and not root.parent.exists()
        saving.note(contents)
        await saving.caught_up()
        saving.note(first)  # It was undone.

    run(root, store, first, steps)
    assert list(root.iterdir()) == []


def test_a_full_disk_keeps_the_state_before_and_the_work_on_the_page(root, contents, store, monkeypatch):
    earlier, old = saved(root, contents, store), contents._replace(kept=())
    monkeypatch.setattr(autosave, "_PATIENCE_SECONDS", 60)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    async def steps(saving):
        saving.note(old)
        await saving.caught_up()
        monkeypatch.setattr(os, "fsync", full)
        saving.note(contents)
        await saving.caught_up()
        assert saving.state == "failed" and os.strerror(errno.ENOSPC) in saving.warning
        with pytest.raises(InputError, match="not saved, and would be lost"):
            await saving.resume(earlier.name)

    run(root, store, Contents(Inputs()), steps)
    assert [resumed(root, offer.name, store) for offer in offers(root) if offer.name != earlier.name] == [old]
    assert len(offers(root)) == 2


def test_a_slow_disk_does_not_hold_up_the_page(root, contents, store, monkeypatch):
    is_free, later = threading.Event(), contents._replace(kept=())
    monkeypatch.setattr(autosave, "_PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(os, "fsync", lambda _: is_free.wait(60))

    async def steps(saving):
        saving.note(contents)
        await saving.caught_up()
        assert saving.state == "saving"
        saving.note(later)
        is_free.set()

    run(root, store, Contents(Inputs()), steps)
    assert resumed(root, offers(root)[0].name, store) == later


def test_the_folder_can_be_moved_or_saving_turned_off(cli, monkeypatch, tmp_path, store, contents):
    folders = []
    monkeypatch.setattr("nestloc.web.server.serve", lambda *arguments: folders.append(arguments[4]))
    monkeypatch.setenv("NESTLOC_WORK_FOLDER", str(tmp_path / "a"))
    for arguments in ([], ["--work-folder", tmp_path / "b"], ["--no-save"]):
        assert cli("serve", *arguments).code == 0
    assert folders == [tmp_path / "a", tmp_path / "b", None]
    assert "--work-folder has no effect with --no-save" in cli("serve", "--no-save", "--work-folder", "b").err
    if sys.platform == "linux":
        monkeypatch.delenv("NESTLOC_WORK_FOLDER")
        monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
        assert cli("serve").code == 0 and folders[-1] == tmp_path / "nestloc" / "work"

    async def steps(saving):
        saving.note(contents)
        assert saving.state == "off"

    run(None, store, Contents(Inputs()), steps)
