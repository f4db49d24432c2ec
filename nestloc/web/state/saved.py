"""Work that is saved on disk, so that it outlives its server.

Each piece of work has a folder, and beside it a lock that its server holds. The folder has the archive's manifest, and
the input files and results that it lists, each named by its SHA-256. So a file is written once. The manifest is
replaced last, in one step: a server that is killed at any moment leaves a whole state.
"""

import contextlib
import functools
import hashlib
import io
import json
import os
import re
import shutil
import stat
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import filelock

from nestloc.errors import InputError
from nestloc.messages import as_labels, embedded, worded
from nestloc.reading.edits import read_edits
from nestloc.reading.versions import reject_other_version
from nestloc.web.state.fields import checked
from nestloc.web.state.inputs import File, Inputs
from nestloc.web.state.intake import example_digests
from nestloc.web.state.manifest import FORMAT, MALFORMED, MANIFEST, Contents, ManifestReader, manifest_of
from nestloc.web.state.plans import Solved
from nestloc.web.state.store import Store

_NAME = re.compile(r"work-[0-9a-f]{32}")
_DIGEST = re.compile(r"[0-9a-f]{64}")
_PARTIAL = ".partial"
"""The suffix of a folder until its first state is whole, and again once it is being removed."""
_DRAFT = "draft"
_LOOK_SECONDS, _CLAIM_SECONDS = 0.1, 1.0
"""To wait for a lock. Another server that only lists the work holds it for a moment."""


class Offer(NamedTuple):
    """Work that no server holds."""

    name: str
    title: str
    saved_at: float
    """In seconds since 1970."""
    edits: int = 0
    kept: int = 0
    fault: str = ""
    """Why it cannot be resumed."""


class SavedWork:
    """With no `name` it is new, and nothing is on disk until it is written."""

    def __init__(self, root: Path, name: str | None = None) -> None:
        self.name = f"work-{uuid.uuid4().hex}" if name is None else name
        self.folder = root / self.name
        self._partial = self.folder.with_suffix(_PARTIAL)
        self._lock_file = self.folder.with_suffix(".lock")
        # The system frees it when this process ends, however it ends. No child process inherits it.
        self._lock = filelock.FileLock(self._lock_file, mode=0o600, thread_local=False)

    @classmethod
    def claimed(cls, root: Path, name: str) -> "SavedWork":
        """For this server alone, until it is released."""
        gone = InputError("This work has been resumed or discarded elsewhere.")
        if not _NAME.fullmatch(name) or not _is_own_folder(root / name):
            raise gone
        work = cls(root, name)
        try:
            work._lock.acquire(timeout=_CLAIM_SECONDS)
        except filelock.Timeout:
            raise InputError("This work is open in another nestloc serve. Go on there, or end that one.") from None
        except OSError as error:
            raise InputError(f"{work._lock_file}: cannot be locked ({error.strerror}).") from None
        if not work.folder.exists():
            work.remove()
            raise gone
        return work

    def release(self) -> None:
        self._lock.release(force=True)

    def write(self, contents: Contents, store: Store) -> None:
        """After an `OSError`, the state before is still whole."""
        if not (self._lock.is_locked and self._lock_file.exists()):
            self.release()
            self.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock.acquire(timeout=_CLAIM_SECONDS)
        folder = self.folder if self.folder.exists() else self._partial
        folder.mkdir(mode=0o700, exist_ok=True)
        present, needed = {path.name for path in folder.iterdir()}, {MANIFEST}

        def is_missing(digest: str) -> bool:
            is_first_use = digest not in needed
            needed.add(digest)
            return is_first_use and digest not in present

        def write_plan(place: str, inputs: Inputs, solved: Solved | None, in_full: bool) -> dict[str, Any]:
            for file in inputs.files:
                if is_missing(file.digest):
                    with store.path(file.digest).open("rb") as content:
                        _write_privately(folder / file.digest, content)
            if solved is not None and is_missing(solved.digest):
                _write_privately(folder / solved.digest, io.BytesIO(solved.result_json()))
            return {"inputs": _as_json(inputs), "result": solved and solved.digest}

        manifest = manifest_of(contents, write_plan)
        manifest["saved"] = {"title": _title(contents), "edits": len(contents.inputs.edits), "at": time.time()}
        _write_privately(folder / MANIFEST, io.BytesIO(json.dumps(manifest).encode()))
        if folder == self._partial:
            folder.rename(self.folder)
        for name in filter(_DIGEST.fullmatch, present - needed):
            with contextlib.suppress(OSError):
                (self.folder / name).unlink()

    def read(self, store: Store) -> Contents:
        """All of it or nothing, since what was left out would be gone with the next change."""
        with self._naming_faults():
            return _FolderReader(self._manifest(), self.folder, store).contents()

    def remove(self) -> None:
        if not self._lock.is_locked:
            return
        try:
            shutil.rmtree(self._partial, ignore_errors=True)
            if self.folder.exists():
                self.folder.rename(self._partial)
                shutil.rmtree(self._partial)
        finally:
            self.release()
        self._lock_file.unlink(missing_ok=True)

    def offer(self) -> Offer | None:
        """None if a server holds it. What a killed server had only begun to write, or to remove, is cleared away."""
        try:
            with self._naming_faults():
                try:
                    self._lock.acquire(timeout=_LOOK_SECONDS)
                except filelock.Timeout:
                    return None
                if not self.folder.exists():
                    self.remove()
                    return None
                manifest = self._manifest()
                saved, kept = manifest["saved"], len(manifest["kept"])
                return Offer(self.name, str(saved["title"]), int(saved["at"]), int(saved["edits"]), kept)
        except InputError as error:
            changed_at = self.folder.stat().st_mtime if self.folder.exists() else time.time()
            return Offer(self.name, "Work that cannot be opened", changed_at, fault=worded(error, as_labels))
        finally:
            self.release()

    def _manifest(self) -> Any:
        manifest = json.loads((self.folder / MANIFEST).read_bytes())
        reject_other_version("format", manifest["format"], FORMAT)
        return manifest

    @contextlib.contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
            return
        except InputError as error:
            cause = embedded(error)
        except OSError as error:
            cause = f"{Path(error.filename or 'a file').name} cannot be read ({error.strerror})."
        except MALFORMED as error:
            cause = f"its {MANIFEST} is damaged ({type(error).__name__}: {error})."
        raise InputError(f"This work cannot be resumed: {cause} It is left as it is, in {self.folder}.")


def offers(root: Path, own: str | None = None) -> list[Offer]:
    """The latest first, and the faulty last. This server's `own` is left out, and nothing else in `root` is touched."""
    try:
        folders = [path for path in root.iterdir() if _NAME.fullmatch(path.name.removesuffix(_PARTIAL))]
    except (FileNotFoundError, NotADirectoryError):
        return []
    names = {folder.stem for folder in folders if folder.stem != own and _is_own_folder(folder)}
    found = [offer for name in sorted(names) if (offer := SavedWork(root, name).offer())]
    return sorted(found, key=lambda offer: (bool(offer.fault), -offer.saved_at))


class _FolderReader(ManifestReader):
    def __init__(self, manifest: Any, folder: Path, store: Store) -> None:
        super().__init__(manifest)
        self._folder, self._store = folder, store
        self._stored: set[str] = set()

    def inputs(self, entry: Any) -> Inputs:
        given = entry["inputs"]
        files = tuple(File(*file) for file in given["files"])
        for _, name, digest in files:
            if Path(name).name != name:
                raise ValueError(f"{name!r} is no plain name of a file")
            if digest not in self._stored:
                self._stored.add(self._store.put(name, self.fetch(digest)))
        return Inputs(files, {}, read_edits(dict(given["edits"]))).with_options(checked(given["options"]))

    def fetch(self, path: str) -> bytes:
        if not _DIGEST.fullmatch(path):
            raise ValueError(f"{path!r} is no digest")
        data = (self._folder / path).read_bytes()
        if hashlib.sha256(data).hexdigest() != path:
            raise InputError(f"its file {path[:8]}… is damaged.")
        return data


def _as_json(inputs: Inputs) -> dict[str, Any]:
    """A scenario would not do: work in progress may lack its points, or have options that clash."""
    return {"files": inputs.files, "options": inputs.options, "edits": inputs.edits.to_dict()}


def _title(contents: Contents) -> str:
    inputs = contents.inputs
    if title := inputs.options.get("title"):
        return str(title)
    if inputs.edits.centre is not None:
        return "Town begun on an empty map"
    if (file := inputs.file("points") or next(iter(inputs.files), None)) is None:
        return "Work with no files"
    return "Synthetic demo town" if file.digest in example_digests() else file.name


def _is_own_folder(path: Path) -> bool:
    """Several users may have been given one place for their work."""
    try:
        status = path.lstat()
    except OSError:
        return False
    return stat.S_ISDIR(status.st_mode) and (not hasattr(os, "getuid") or status.st_uid == os.getuid())


def _write_privately(path: Path, content: BinaryIO) -> None:
    """The file appears whole or not at all, even if the power fails."""
    draft = path.with_name(_DRAFT)
    try:
        with open(draft, "wb", opener=functools.partial(os.open, mode=0o600)) as file:
            shutil.copyfileobj(content, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
