"""How an archive is opened. `work/packing.py` writes it.

Nothing in it is unpacked by name. A member is only read when a scenario or the manifest asks for it.
"""

import hashlib
import json
import posixpath
import unicodedata
import zipfile
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import embedded
from nestloc.reading.tables.archive import DAMAGED, name_of
from nestloc.web.state.fields import checked
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.intake import from_scenario
from nestloc.web.state.manifest import MALFORMED, MANIFEST, Contents, ManifestReader
from nestloc.web.state.store import MAX_ZIP_BYTES, Store


def is_archive(path: Path, name: str) -> bool:
    """By its content, unless it is too damaged to tell."""
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(_manifests(archive))
    except (*DAMAGED, ValueError):
        return name.startswith("nestloc-") and name.endswith(".zip")


def open_archive(path: Path, name: str, store: Store) -> tuple[Contents, list[str]]:
    """Its contents, and what the planner should know of them."""
    try:
        with zipfile.ZipFile(path) as archive:
            reader = _ZipReader(archive, store)
            return reader.contents(), [f"{name}: {notice}" for notice in reader.notices]
    except InputError as error:
        raise InputError(f"{name}: {embedded(error)}") from None
    except DAMAGED as error:
        raise InputError(f"{name}: damaged, or no zip file ({error}). Download it again.") from None
    except MALFORMED as error:
        raise InputError(f"{name}: its {MANIFEST} or a result is damaged ({error!r}). Download it again.") from None


def _manifests(archive: zipfile.ZipFile) -> list[str]:
    """One that was unpacked and packed again may have its files in a folder."""
    return sorted((name for name in archive.namelist() if posixpath.basename(name) == MANIFEST), key=len)


class _ZipReader(ManifestReader):
    def __init__(self, archive: zipfile.ZipFile, store: Store) -> None:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_ZIP_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_ZIP_BYTES / 1e6:,g} MB. Keep fewer plans in it.")
        if not (found := _manifests(archive)):
            raise InputError(f"no archive of nestloc serve, since it has no {MANIFEST}.")
        self._archive, self._store = archive, store
        self._members = {name_of(entry): entry for entry in archive.infolist()}
        self._root = name_of(archive.getinfo(found[0])).removesuffix(MANIFEST)
        super().__init__(json.loads(archive.read(found[0])))

    def inputs(self, entry: Any) -> Inputs:
        absent, path = "the archive does not hold this file, and no other is read.", Path(entry["scenario"])
        if (scenario := self.fetch(path)) is None:
            raise InputError(f"{path.as_posix()}: {absent}")
        inputs = from_scenario(scenario, path, self.fetch, self._store, absent)
        return inputs.with_options(checked(entry["report_options"]))

    def fetch(self, path: str | Path) -> bytes | None:
        name = posixpath.normpath(Path(path).as_posix())
        entry = self._members.get(unicodedata.normalize("NFC", self._root + name))
        data = self._archive.read(entry) if entry else None
        if data is None and not name.isascii():  # Packed again in some code page, it is known by its content.
            contents = map(self._archive.read, self._members.values())
            digest = self.manifest["sha256"].get(name)
            data = next((own for own in contents if hashlib.sha256(own).hexdigest() == digest), None)
        if self.manifest["sha256"].get(name) != (None if data is None else hashlib.sha256(data).hexdigest()):
            self.is_as_saved = False
        return data
