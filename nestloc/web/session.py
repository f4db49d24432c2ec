"""The one planner's work, and what each command of the page does to it. It lives here, so a reload loses nothing."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import as_labels, worded
from nestloc.reading.scenario import parse_scenario
from nestloc.web.autosave import Autosave
from nestloc.web.solving import Solving
from nestloc.web.state import intake
from nestloc.web.state.archive import open_archive
from nestloc.web.state.changes import changed
from nestloc.web.state.history import Step, UndoHistory
from nestloc.web.state.inputs import File
from nestloc.web.state.kept import KeptPlans
from nestloc.web.state.manifest import Contents
from nestloc.web.state.numbering import Numbers
from nestloc.web.state.plans import Curve, Solved
from nestloc.web.state.reliability import LossStudy
from nestloc.web.state.reporting import with_report_options
from nestloc.web.state.store import Store, safe_name
from nestloc.web.studies import Studies
from nestloc.web.workers import Workers


class Session:
    """`work_folder` is where it is saved, if anywhere."""

    def __init__(self, store: Store, contents: Contents, notices: Sequence[str], work_folder: Path | None) -> None:
        self.store = store
        self.revision = 0
        """How many commands were done. By this a page knows when it shows the outcome of its own."""
        self.on_change: Callable[[bool], None] = lambda is_urgent: None
        self.autosave = Autosave(work_folder, store, contents, lambda: self.on_change(True))
        self._workers = Workers(store.folder, lambda *news: self.solving.hear(*news))
        self.solving: Solving = Solving(self._workers, Step("", contents.inputs), self._changed)
        self._start_from(contents)
        self.solving.progress.notices += [worded(notice, as_labels) for notice in notices]

    async def command(self, command: Any) -> None:
        """Do what the page asks. After an `InputError`, nothing has changed."""
        now = self.history.now
        match command:
            case {"do": "undo" | "redo" as way}:
                if self.history.undo() if way == "undo" else self.history.redo():
                    self._begin()
            case {"do": "solve"}:
                self._go(Step("Solve again", now.inputs))
            case {"do": "stop"}:
                self.solving.stop()
            case {"do": "example", "size": int(size)}:
                self._go(Step("Open the demo town", intake.example(size, bool(command.get("types")), self.store)))
            case {"do": "files", "files": [_, *_] as files}:
                await self._add_files([self._upload(entry) for entry in files])
            case {"do": "switch", "nests": list(nests)}:
                self.solving.begin(now, off=[nest.id for nest in self._plan().nests if nest.id in nests])
            case {"do": "keep", "name": str(name)}:
                self.kept.keep(name, self._plan())
            case {"do": "open" | "forget" | "contrast" | "rename", "kept": int(k)} if 0 <= k < len(self.kept.plans):
                self._with_kept(k, command)
            case {"do": "curve" | "tradeoff" | "worst_loss" | "stop_study" | "open"}:
                self._with_studies(command)
            case {"do": "resume" | "discard" as verb, "work": str(name)}:
                await self._with_saved_work(verb, name)
            case _:
                inputs, label = changed(now.inputs, command if isinstance(command, dict) else {}, self._new_ids())
                if inputs != now.inputs:
                    self._go(Step(label, inputs))
        self.revision += 1
        self._changed(True)
        await self.autosave.caught_up()

    def contents(self) -> Contents:
        now, studies = self.history.now, self.studies
        found = studies.curve, studies.tradeoff, studies.worst_loss
        return Contents(now.inputs, now.solved, tuple(self.kept.plans), *found, self.solving.numbers)

    async def archive(self, to: Path) -> None:
        if not self.history.now.inputs.file("points"):
            raise InputError("There is nothing to download without the points. Add them, or undo.")
        await self._workers.run("pack", self.contents(), to)

    async def write_one(self, name: str, to: Path) -> None:
        """A file of `work/single_files.py`, for the plan on the map."""
        await self._workers.run("write_one", self._plan(), name, to)

    async def close(self) -> None:
        await self.solving.close()
        await self.studies.close()
        self._workers.close()
        await self.autosave.close()

    # The present step

    def _start_from(self, contents: Contents) -> None:
        self.history = UndoHistory(Step("", contents.inputs, contents.solved))
        self.kept = KeptPlans(contents.kept)
        self.studies = Studies(self._workers, self._changed)
        self.studies.take(contents)
        self._begin(contents.numbers)

    def _go(self, step: Step, numbers: Numbers | None = None) -> None:
        self.history.add(step)
        self._begin(numbers)

    def _begin(self, numbers: Numbers | None = None) -> None:
        step = self.history.now
        self.solving.begin(step, numbers=numbers)
        self.studies.stop_if_stale(step.inputs, step.solved)
        if step.solved is not None:
            self.kept.renumber(step.solved)

    def _changed(self, is_urgent: bool) -> None:
        self.autosave.note(self.contents())
        self.on_change(is_urgent)

    def _plan(self) -> Solved:
        if (solved := self.history.now.solved) is None:
            raise InputError("There is no finished plan yet. Wait for the search, or stop it.")
        return solved

    def _new_ids(self) -> set[str]:
        """Those of the places that were added here, also in kept plans: one id must not mean two places."""
        edits = [self.history.now.inputs.edits, *(kept.solved.inputs.edits for kept in self.kept.plans)]
        return {id_ for own in edits for id_ in (*own.points, *own.sites, *own.depots, *own.zones)}

    # Files and saved work

    def _upload(self, entry: Any) -> File:
        match entry:
            case {"role": str(role), "name": str(name), "digest": str(digest)} if self.store.path(digest):
                return File(role, safe_name(name), digest)
        raise InputError("A file needs a role, a name and a digest.")

    async def _add_files(self, uploads: Sequence[File]) -> None:
        names = ", ".join(upload.name for upload in uploads)
        if all(upload.role != intake.ARCHIVE for upload in uploads):
            inputs = await asyncio.to_thread(intake.with_uploads, self.history.now.inputs, uploads, self.store)
            self._go(Step(f"Add {names}", inputs))
            for upload in uploads:
                if upload.role == intake.SCENARIO:
                    scenario = parse_scenario(self.store.path(upload.digest).read_bytes(), Path(upload.name))
                    self.solving.progress.notices += [worded(warning, as_labels) for warning in scenario.warnings]
            return
        if len(uploads) > 1:
            raise InputError(f"{names}: an archive holds all that it needs. Add it alone.")
        path = self.store.path(uploads[0].digest)
        contents, notices = await asyncio.to_thread(open_archive, path, names, self.store)
        self.kept.add([kept for kept in contents.kept if kept not in self.kept.plans])  # Beside those that are here.
        self.studies.take(contents)
        self._go(Step(f"Open {names}", contents.inputs, contents.solved), contents.numbers)
        self.solving.progress.notices += notices

    async def _with_saved_work(self, verb: str, name: str) -> None:
        try:
            if verb == "discard":
                await self.autosave.discard(name)
            else:
                contents = await self.autosave.resume(name)
                self.studies.stop()
                self._start_from(contents)
        finally:
            await self.autosave.look()

    # Kept plans and the studies

    def _with_kept(self, k: int, command: Mapping[str, Any]) -> None:
        name, solved = self.kept.plans[k]
        match command["do"]:
            case "open":
                self._go(Step(f"Open {name}", solved.inputs, solved))
            case "contrast":
                self.kept.contrast(k)
            case "rename":
                self.kept.rename(k, str(command.get("name", "")))
            case "forget":
                self.kept.forget(k)

    def _with_studies(self, command: Mapping[str, Any]) -> None:
        inputs, curve, tradeoff = self.history.now.inputs, self.studies.curve, self.studies.tradeoff
        match command:
            case {"do": "curve", "first": int(first), "last": int(last), "crews": bool(crews)}:
                base = inputs.with_options({"min_levels": 0} if crews else {})
                self.studies.draw_curve(Curve.between(base, first, last))
            case {"do": "tradeoff", "seconds": int(seconds) | float(seconds)}:
                self.studies.draw_tradeoff(inputs, seconds)
            case {"do": "worst_loss", "lose": int(lose), "protect": int(protect), "seconds": int(s) | float(s)}:
                self.studies.find_worst_loss(LossStudy(self._plan(), lose, protect), s)
            case {"do": "stop_study"}:
                self.studies.stop()
            case {"do": "open", "limit": int(limit)} if curve:
                for run in curve.runs:
                    if run.limit == limit and run.solved:
                        self._open(f"Open the curve at {limit:,}", run.solved)
            case {"do": "open", "tradeoff": int(k)} if tradeoff and 0 <= k < len(tradeoff.points):
                self._open(f"Open plan {k + 1} of the trade-off curve", tradeoff.points[k].solved)
            case _:
                raise InputError("The page asked for something that this server does not have. Reload it.")

    def _open(self, label: str, solved: Solved) -> None:
        """A plan of a curve takes the title and the currency that are on the page."""
        inputs = with_report_options(solved.inputs, self.history.now.inputs)
        self._go(Step(label, inputs, replace(solved, inputs=inputs)))
