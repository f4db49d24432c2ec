"""Writing files so that none is ever seen half-written, and no set of them half-replaced."""

import contextlib
import csv
import json
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from nestloc.errors import InputError
from nestloc.messages import embedded

_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_OTHER_SEPARATOR = re.compile(r"[;\t|]")
_FORMULA_WITHIN = re.compile(r'([;\t|\r\n])(?=(?:[^\S\t\r\n]|")*[=+@-])')


class Sheet(NamedTuple):
    """A table on its way to a file."""

    header: list[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[Any]]) -> "Sheet":
        return cls(list(columns), list(zip(*columns.values(), strict=True)))

    def records(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.header, row, strict=True)) for row in self.rows)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft path beside `path`, with the same suffix. It takes the place of `path` once complete."""
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}).") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def output_folder(path: str | os.PathLike[str]) -> Path:
    """Create a folder and prove that it can be written. Call it before a long run, so that none is lost."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f".{uuid.uuid4().hex[:8]}"
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as an output folder ({error.strerror}).") from error
    return folder


def require_replaceable(folder: Path, names: Iterable[str]) -> None:
    """Prove that those of the files that exist can be replaced. Call it before a long run, too."""
    for name in names:
        with contextlib.ExitStack() as undo:
            _move(folder / name, folder / f".{uuid.uuid4().hex[:8]}-{name}", undo)


def write_together(folder: Path, names: Sequence[str], write: Callable[[Path], object]) -> None:
    """Replace a set of files, all or none. `write` is given an empty folder; the names it leaves out are removed.

    If they cannot take their place, the new files are kept elsewhere, and the error says where.
    """
    drafts = folder / f"unsaved-{uuid.uuid4().hex[:8]}"
    try:
        drafts.mkdir(parents=True)
        write(drafts)
    except BaseException as error:
        if isinstance(cause := error.__cause__ or error, OSError):
            shutil.rmtree(drafts, ignore_errors=True)
            raise InputError(f"{folder}: cannot be written ({cause.strerror}). {_rescue(write)}") from error
        error.add_note(f"No file was replaced; those of the new ones that were finished are in {drafts}.")
        raise
    try:
        _swap(drafts, folder, names)
    except InputError as error:
        raise InputError(f"{embedded(error)} No file was replaced; the new ones are in {drafts}.") from error
    shutil.rmtree(drafts, ignore_errors=True)


def _swap(drafts: Path, folder: Path, names: Sequence[str]) -> None:
    """All the old files leave before a new one comes, so that not even a killed process mixes the two."""
    with contextlib.ExitStack() as undo:
        for name in names:
            _move(folder / name, drafts / f"old-{name}", undo)
        for name in names:
            _move(drafts / name, folder / name, undo)
        undo.pop_all()


def _move(path: Path, to: Path, undo: contextlib.ExitStack) -> None:
    """Move a file if it exists, and have `undo` move it back. Windows refuses this while a program has it open."""
    if path.is_dir():
        raise InputError(f"{path}: cannot be replaced, since it is a folder. Move it away.")
    if os.path.lexists(path):
        undo.callback(_move_back, to, path)
        try:
            path.replace(to)
        except OSError as error:
            raise InputError(f"{path}: cannot be replaced ({error.strerror}). Close it, or move it away.") from error


def _move_back(path: Path, to: Path) -> None:
    try:
        if not os.path.lexists(to):
            path.replace(to)
    except OSError as error:
        raise InputError(f"{to}: cannot be put back ({error.strerror}). It is now {path}.") from error


def _rescue(write: Callable[[Path], object]) -> str:
    """Try the temporary folder, which may be on another disk."""
    spare = None
    try:
        write(spare := Path(tempfile.mkdtemp(prefix="nestloc-unsaved-")))
    except (OSError, InputError):
        if spare is None or not any(spare.iterdir()):
            return "No file was replaced, and the temporary folder could not take the new ones."
        return f"No file was replaced; as many of the new ones as would fit are in {spare}."
    return f"No file was replaced; the new ones are in {spare}."


def write_json(path: Path, document: Any) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(document, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """UTF-8, with the byte-order mark that Excel needs if any text is beyond ASCII.

    Text that a spreadsheet would run as a formula gets an apostrophe in front, whichever separator it splits on.
    """
    table = [header, *rows]
    texts = {cell for row in table for cell in row if isinstance(cell, str)}
    if inert := {text: safe for text in texts if (safe := _inert(text)) != text}:
        table = [[inert.get(cell, cell) for cell in row] for row in table]
    encoding = "utf-8" if all(map(str.isascii, texts)) else "utf-8-sig"
    # Some spreadsheets split on several separators at once, except within quotes.
    quote_all = any(map(_OTHER_SEPARATOR.search, texts))
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC if quote_all else csv.QUOTE_MINIMAL).writerows(table)


def _inert(text: str) -> str:
    """Quotes alone would not do: to a reader that splits on another separator, they are in the middle of a cell."""
    if text.lstrip().startswith(("=", "+", "-", "@")) and not _SIGNED_NUMBER.fullmatch(text.strip()):
        text = "'" + text
    return _FORMULA_WITHIN.sub(r"\1'", text)
