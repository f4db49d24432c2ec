"""What every command prints with: results on standard output, everything else on standard error."""

import io
import json
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from nestloc.cli.flags import Given
from nestloc.errors import NestlocError
from nestloc.messages import as_flags, embedded, worded
from nestloc.problem.idle import idle_warning
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions
from nestloc.reading.read import read

# Markup is off so that a name such as "[old] depot" is printed as it is.
stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(markup=False, highlight=False, emoji=False, stderr=True)


def use_utf8_in_pipes() -> None:
    """Windows gives a pipe or a file a code page that lacks most scripts, so names would come out as escapes."""
    if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(text: str = "") -> None:
    """Results. The options that they mention are spelt as flags."""
    stdout.print(worded(text, as_flags), soft_wrap=not stdout.is_terminal)


def tell(text: str, style: str | None = None) -> None:
    """Progress, warnings and errors. The options that they mention are spelt as flags."""
    stderr.print(worded(text, as_flags), style=style, soft_wrap=not stderr.is_terminal)


def warn(warning: str) -> None:
    tell(f"Warning: {embedded(warning)}", style="yellow")


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """A plain table: the first `text_columns` to the left, the figures to the right."""
    table = Table(box=None, pad_edge=False, show_header=any(headers))
    for position, header in enumerate(headers):
        table.add_column(header, justify="left" if position < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    # Figures must not be folded, so a table may be wider than a pipe's nominal 80 columns.
    width = None if stdout.is_terminal else 1000
    Console(markup=False, highlight=False, emoji=False, width=width).print(table)


def load(points: Path, given: Given) -> Instance:
    """Read the instance that the command line describes, and pass on the reader's warnings."""
    try:
        instance = read(points, **ReadOptions.pick(given), **ProblemOptions.pick(given))
    except NestlocError as error:
        for note in getattr(error, "__notes__", ()):
            tell(note, style="yellow")
        raise
    for warning in instance.warnings:
        warn(warning)
    if instance.stated_by_costs and "working_day" in given:
        warn(idle_warning("working_day", "a problem that is stated by its costs has no hours"))
    return instance
