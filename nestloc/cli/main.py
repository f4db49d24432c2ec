"""The `nestloc` command: its subcommands, and how errors become exit codes."""

import gc
import logging
import os
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

from nestloc.cli.check import check
from nestloc.cli.compare import compare
from nestloc.cli.evaluate import evaluate
from nestloc.cli.flags import GroupedHelp
from nestloc.cli.simulate import simulate
from nestloc.cli.solve import demo, solve
from nestloc.cli.sweep import sweep
from nestloc.cli.terminal import say, tell
from nestloc.cli.tools import export, generate, solvers
from nestloc.errors import NestlocError
from nestloc.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (demo, solve, check, evaluate, simulate, sweep, compare, export, generate, solvers):
    app.command(cls=GroupedHelp)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"nestloc {__version__}")
        raise typer.Exit


@app.callback()
def nestloc(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Decide where to build drone nests when nests can fail. Start with: nestloc demo"""


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and return its exit code."""
    logging.getLogger("nestloc").setLevel(logging.INFO)
    logger, notices = logging.getLogger(), _Notices()  # Without a root handler, Pyomo logs to standard output.
    logger.addHandler(notices)
    try:
        app(arguments, prog_name="nestloc")
    except SystemExit as end:
        return int(end.code or 0)
    except NestlocError as error:
        tell(str(error), style="red")
        return error.exit_code
    except MemoryError:
        tell("Out of memory. Use a smaller --radius, fewer --sites or --method exact.", style="red")
        return 4
    finally:
        logger.removeHandler(notices)
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # A name that the terminal cannot show must not end the run.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    gc.set_threshold(100_000)  # Collecting while the large libraries load would add a third to the start-up.
    code = run()
    gc.freeze()
    if any(thread.name == "highs" for thread in threading.enumerate()):  # Do not wait for it to notice the end.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
