"""How files become inputs: one by one with a role each, through a scenario, or as a bundled example."""

import functools
import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.reading.edits import Edits, parse_edits
from nestloc.reading.options import ReadOptions
from nestloc.reading.scenario import RIVALS, parse_scenario
from nestloc.reading.tables.encoding import read_bytes
from nestloc.synthetic import example_files, example_folder, example_types
from nestloc.web.state.fields import FILE_OPTIONS, checked
from nestloc.web.state.inputs import PART, RECIPE, TABLES, WEATHER, File, Inputs, parts_of, takes_several
from nestloc.web.state.store import Store, safe_name
from nestloc.web.state.weather import weather_behind

EDITS, SCENARIO, ARCHIVE = "edits", "scenario", "archive"
"""The roles of an upload that is no table."""
_FROM_WEATHER = (WEATHER, "outages", RECIPE)
"""Files of these roles come and go together."""

Fetch = Callable[[Path], bytes | None]
"""The content of a file that a scenario names; None if it is not to be had. Only this ever turns a path into data."""


def from_options(points: Path, options: Mapping[str, Any], fetch: Fetch, store: Store, absent: str) -> Inputs:
    """`options` are those of a command line or a scenario. `absent` is what to say of a file that `fetch` lacks."""

    def content(path: Path) -> bytes:
        if (data := fetch(path)) is None:
            raise InputError(f"{path.as_posix()}: {absent}")
        return data

    files: list[File] = []
    for role in TABLES:
        given = points if role == "points" else options.get(role, [])
        for path in (Path(entry) for entry in (given if isinstance(given, list) else [given])):
            name = _free_name(safe_name(path.name), digest := store.put(path.name, content(path)), files)
            files.append(File(role, name, digest))
            for beside, part in zip(parts_of(path.name), parts_of(name), strict=True):
                is_new = part.lower() not in [file.name.lower() for file in files]
                if is_new and (data := fetch(path.with_name(beside))) is not None:
                    files.append(File(PART, part, store.put(part, data)))
            if role == "outages" and name == path.name:
                files += _weather_beside(path, digest, fetch, store)
    edits = parse_edits(content(Path(options[EDITS])), Path(options[EDITS]).name) if EDITS in options else Edits()
    typed = checked({name: value for name, value in options.items() if name not in FILE_OPTIONS})
    return Inputs(_checked_files(files), {}, edits).with_options(typed)


def _weather_beside(outages: Path, digest: str, fetch: Fetch, store: Store) -> list[File]:
    found = weather_behind(outages.name, digest, lambda name: fetch(outages.with_name(name)))
    return [File(role, name, store.put(name, data)) for role, name, data in found]


def from_scenario(data: bytes, path: Path, fetch: Fetch, store: Store, absent: str) -> Inputs:
    scenario = parse_scenario(data, path)
    return from_options(scenario.points, scenario.options | scenario.method_options, fetch, store, absent)


def from_disk(points: Path, given: Mapping[str, Any], store: Store) -> Inputs:
    """What the command line names. These are the user's own paths, and the only ones that are followed."""
    if points.suffix.lower() == ".toml":
        scenario = parse_scenario(read_bytes(points), points)
        points, given = scenario.points, scenario.method_options | scenario.overridden(given)

    def fetch(path: Path) -> bytes | None:
        return read_bytes(path.expanduser()) if path.expanduser().exists() else None

    return from_options(points, given, fetch, store, "no such file. Check the name and the folder.")


def example(size: int, with_types: bool, store: Store) -> Inputs:
    folder = example_folder(size)
    tables = {"depots": folder / "depots.csv"} | ({"types": example_types()} if with_types else {})
    return from_disk(folder / "points.csv", tables, store)


@functools.cache
def example_digests() -> set[str]:
    return {hashlib.sha256(path.read_bytes()).hexdigest() for path in example_files()}


def with_uploads(inputs: Inputs, uploads: Sequence[File], store: Store) -> Inputs:
    """A file takes the place of the one that had its role, or its name."""
    if any(upload.role == SCENARIO for upload in uploads):
        return _with_scenario(inputs, uploads, store)
    tables = [upload for upload in uploads if upload.role != EDITS]
    old, new = inputs.file("points"), next((file for file in tables if file.role == "points"), None)
    if old and new and old.digest != new.digest and (old.name != new.name or old.digest in example_digests()):
        inputs = _for_another_town(inputs)
    files = [file for file in inputs.files if not any(_gives_way(file, upload) for upload in tables)]
    replaced = {
        part for file in inputs.files if file not in files and file not in tables for part in parts_of(file.name)
    }
    files = [file for file in files if file.name not in replaced]
    # A workbook may hold several tables. A new version of it holds for them all.
    updated = {file.name: file.digest for file in tables if (file.role, file.name) in [f[:2] for f in inputs.files]}
    files = [file._replace(digest=updated.get(file.name, file.digest)) for file in files]
    inputs = replace(inputs, files=_checked_files([*files, *tables]))
    for upload in uploads:
        if upload.role == EDITS:
            inputs = replace(inputs, edits=parse_edits(store.path(upload.digest).read_bytes(), upload.name))
    return inputs.with_options({RIVALS[file.role]: None for file in tables if file.role in RIVALS})


def without_file(inputs: Inputs, role: str, name: str) -> Inputs:
    files = [file for file in inputs.files if (file.role, file.name) != (role, name)]
    if role in _FROM_WEATHER and len(files) < len(inputs.files):
        files = [file for file in files if file.role not in _FROM_WEATHER]
    beside = {part for file in files for part in parts_of(file.name)}
    files = [file for file in files if file.role != PART or file.name in beside]
    inputs = replace(inputs, files=tuple(files))
    return _for_another_town(inputs) if role == "points" else inputs


def _for_another_town(inputs: Inputs) -> Inputs:
    """The edits, the example's files and the way of reading were all about the old one."""
    files = tuple(file for file in inputs.files if file.digest not in example_digests())
    return Inputs(files, inputs.options).with_options(dict.fromkeys(ReadOptions.specs()))


def _gives_way(file: File, upload: File) -> bool:
    if file.role in _FROM_WEATHER and upload.role in _FROM_WEATHER:
        return True
    is_one_of_many = takes_several(upload.role) or upload.role == PART
    return file.role == upload.role and (file.name == upload.name or not is_one_of_many)


def _with_scenario(inputs: Inputs, uploads: Sequence[File], store: Store) -> Inputs:
    """Its paths are not followed: each stands for the file of that name that came with it, or is on the page."""
    scenario = next(upload for upload in uploads if upload.role == SCENARIO)
    at_hand = {file.name: file.digest for file in (*inputs.files, *uploads)}
    taken = {scenario.name: Path(scenario.name)}

    def fetch(path: Path) -> bytes | None:
        if (name := safe_name(path.name)) not in at_hand:
            return None
        if taken.setdefault(name, path) != path:
            raise InputError(f"{scenario.name}: it names two files called {name}. Rename one.")
        return store.path(at_hand[name]).read_bytes()

    absent = f"{scenario.name} names this file, but it did not come with it. Add them together."
    found = from_scenario(store.path(scenario.digest).read_bytes(), Path(scenario.name), fetch, store, absent)
    for upload in uploads:
        if upload.name not in taken:
            raise InputError(f"{upload.name}: {scenario.name} does not name this file. Add it afterwards.")
    return found


def _free_name(name: str, digest: str, files: Sequence[File]) -> str:
    """Files from two folders may have one name."""
    while any(file.name.lower() == name.lower() and (file.name, file.digest) != (name, digest) for file in files):
        name = f"other-{name}"
    return name


def _checked_files(files: Sequence[File]) -> tuple[File, ...]:
    files = list(dict.fromkeys(files))
    beside = {part for file in files for part in parts_of(file.name)}
    for k, file in enumerate(files):
        if file.role in (WEATHER, RECIPE) and not set(_FROM_WEATHER) <= {other.role for other in files}:
            raise InputError(f"{file.name}: weather records need the drone's limits. Add them again, and give those.")
        if file.role not in (*TABLES, PART, WEATHER, RECIPE):
            raise InputError(f"{file.name}: say what it holds, as one of {', '.join(TABLES)}.")
        if file.name.lower().endswith(".toml"):  # `nestloc.read` would follow its paths.
            raise InputError(
                f"{file.name}: a scenario is no table. Add it as a scenario, with the files that it names."
            )
        if file.role == PART and file.name not in beside:
            raise InputError(
                f"{file.name}: only a part of a shapefile or a grid. Add it together with the .shp or .asc file."
            )
        for other in files[:k]:
            if other.name.lower() == file.name.lower() and other[1:] != file[1:]:
                raise InputError(f"{file.name}: another file of this name is already in use. Rename one of them.")
            if other.role == file.role != PART and not takes_several(file.role):
                what = "the points" if file.role == "points" else named(file.role)
                raise InputError(f"{other.name} and {file.name} cannot both be {what}. Give each its own role.")
    return tuple(files)
