"""Writes the archive: the inputs once, and for each plan its scenario, its edits and its results."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

import nestloc
from nestloc.files import write_csv, write_json
from nestloc.options.method import MethodOptions, resolve
from nestloc.output.options import OutputOptions
from nestloc.output.write import write_facts
from nestloc.reading.scenario import VERSION
from nestloc.web.state.inputs import PART, File, Inputs
from nestloc.web.state.manifest import MANIFEST, Contents, manifest_of
from nestloc.web.state.plans import Curve, Solved
from nestloc.web.state.reporting import problem_of, report_options
from nestloc.web.work.views import facts_of


class Packer:
    """`files` is the folder of the `Store`. The archive is put together in the new folder `draft`."""

    def __init__(self, files: Path, draft: Path, read: Callable[[Inputs], nestloc.Instance]) -> None:
        self._files, self._draft, self._read = files, draft, read
        self._folders: list[set[File]] = []

    def pack(self, contents: Contents, to: Path) -> None:
        try:
            manifest = manifest_of(contents, self._plan)
            if contents.curve and contents.curve.runs:
                self._write_curve(contents.curve)
            members = {p.relative_to(self._draft).as_posix(): p for p in sorted(self._draft.rglob("*")) if p.is_file()}
            digests = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in members.items()}
            with zipfile.ZipFile(to, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(MANIFEST, json.dumps(manifest | {"sha256": digests}, indent=1))
                for name, path in members.items():
                    archive.write(path, name)
        finally:
            shutil.rmtree(self._draft, ignore_errors=True)

    def _write_curve(self, curve: Curve) -> None:
        rows = []
        for limit, solved, message in curve.runs:
            figures = solved and [len(solved.nests), solved.costs.total, solved.visits_flown, solved.gap]
            rows.append([limit, *(figures or [None] * 4), message])
        header = ["max_nests", "nests", "total_cost", "visits_flown", "gap", "message"]
        write_csv(self._draft / "curve" / "curve.csv", header, rows)

    def _plan(self, place: str, inputs: Inputs, solved: Solved | None, in_full: bool) -> dict[str, Any]:
        """Write a plan into the folder `place`, and say where its files are."""
        resolve(MethodOptions.pick(inputs.options))  # A scenario with options that clash could not be opened again.
        (folder := self._draft / place).mkdir(parents=True, exist_ok=True)
        scenario = {"version": VERSION, **inputs.paths("../" * place.count("/") + self._inputs(inputs))}
        if inputs.edits:
            scenario["edits"] = "edits.json"
            (folder / "edits.json").write_text(json.dumps(inputs.edits.to_dict(), indent=1), encoding="utf-8")
        scenario |= problem_of(inputs).options
        (folder / "scenario.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
        entry = {"scenario": f"{place}scenario.toml", "report_options": report_options(inputs), "result": None}
        if solved is None:
            return entry
        (results := folder / "results").mkdir()
        if in_full:
            write_facts(facts_of(solved, self._read(inputs)), results, OutputOptions())
        else:
            write_json(results / "result.json", solved.result().to_dict())
        return entry | {"result": f"{place}results/result.json"}

    def _inputs(self, inputs: Inputs) -> str:
        """The folder with a plan's files. Plans share one, unless they have different files of one name."""
        own = set(inputs.files)
        number = next((k for k, held in enumerate(self._folders) if _agree(own, held)), len(self._folders))
        folder = f"inputs-{number + 1}/" if number else "inputs/"
        if number == len(self._folders):
            self._folders.append(set())
            (self._draft / folder).mkdir()
        for file in own - self._folders[number]:
            shutil.copyfile(self._files / file.digest, self._draft / folder / file.name)
        self._folders[number] |= own
        return folder


def _agree(own: set[File], held: set[File]) -> bool:
    clash = any(a.name.lower() == b.name.lower() and a[1:] != b[1:] for a in own for b in held)
    return not clash and all(file.role != PART for file in own ^ held)  # A stray .prj would change its shapefile.
