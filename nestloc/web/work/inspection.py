"""Looks into uploads before they are used, in a process of its own.

A worker may be busy with a search for minutes, and a huge or damaged file must neither hold up nor end the server.
"""

import asyncio
import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.files import write_csv
from nestloc.messages import Message, all_worded, as_labels
from nestloc.reading.guessing.columns import Guess
from nestloc.reading.weather.options import WeatherOptions
from nestloc.web.state.inputs import File, is_part
from nestloc.web.state.store import Store, folder_with
from nestloc_solvers.programs import ChildProcess, scratch_folder

GUESS_SECONDS = 20.0
"""For all the files of one drop. Those that are not reached by then go by their names."""
WEATHER_SECONDS = 600.0


async def guess_contents(uploads: Sequence[File], store: Store) -> list[Guess]:
    """The small files go first, so that a slow one costs only its own guess."""
    files = sorted(uploads, key=lambda file: store.path(file.digest).stat().st_size)
    answers = await _ask({"guess": files}, store, GUESS_SECONDS)
    found = {file: list(map(tuple, guess)) for file, guess in zip(files, answers, strict=False)}
    return [found.get(file, []) for file in uploads]


async def find_outages(records: File, options: WeatherOptions, store: Store) -> dict[str, Any]:
    """Its `warnings`, and either an `error`, or the `history` as the text of a CSV file and its `facts`."""
    for answer in await _ask({"weather": records, "options": options.as_json()}, store, WEATHER_SECONDS):
        return dict(answer)
    raise InputError(f"{records.name}: too large to be read here, or damaged. Leave out what is not needed.")


async def _ask(question: dict[str, Any], store: Store, seconds: float) -> list[Any]:
    """The answers that were given before the process ended, or its time did."""
    with scratch_folder("serve") as folder:
        (folder / "question").write_text(json.dumps(question), encoding="utf-8")
        (answers := folder / "answers").touch()
        environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
        command = [sys.executable, "-P", "-m", __name__, str(store.folder), str(folder)]
        child = ChildProcess(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        try:
            await asyncio.to_thread(child.ended, seconds)
        finally:
            child.kill()
        return [json.loads(line) for line in answers.read_bytes().splitlines(keepends=True) if line.endswith(b"\n")]


def _answers(question: dict[str, Any], store: Path) -> Iterator[Any]:
    from nestloc.reading.guessing.formats import guess_file

    if "weather" in question:
        records = File(*question["weather"])
        with contextlib.chdir(folder_with(store, [records])):  # Messages then call the file as the planner does.
            yield all_worded(_outages(Path(records.name), WeatherOptions(**question["options"])), as_labels)
        return
    files = [File(*entry) for entry in question["guess"]]
    parts = [file for file in files if is_part(file.name)]
    for file in files:
        guess: Guess = []
        with contextlib.suppress(Exception):  # Whatever is wrong with a file is told when it is read for a plan.
            guess = [] if file in parts else guess_file(folder_with(store, [file, *parts]) / file.name)
        yield guess


def _outages(path: Path, options: WeatherOptions) -> dict[str, Any]:
    from nestloc.analysis.downtime import downtime
    from nestloc.analysis.downtime_facts import downtime_facts, history_sheet
    from nestloc.reading.weather.records import read_records

    warnings: list[str] = []

    def warn(text: str) -> None:
        warnings.append(Message(text))

    try:
        records = read_records(path, options, warn)
        found = downtime(records, options, warn)
    except InputError as error:
        return {"error": error.message, "warnings": warnings}
    write_csv(history := Path(tempfile.gettempdir()) / "history.csv", *history_sheet(records, found))
    facts = downtime_facts(records, found, options)
    return {"history": history.read_bytes().decode(), "facts": facts, "warnings": warnings}


def main(store: Path, folder: Path) -> None:
    with (folder / "answers").open("w", encoding="utf-8") as answers:
        for answer in _answers(json.loads((folder / "question").read_bytes()), store):
            print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
