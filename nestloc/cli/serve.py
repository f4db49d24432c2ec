"""`nestloc serve`."""

import os
import threading
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from nestloc.analysis.workload import WorkloadOptions
from nestloc.cli.flags import Given, with_options
from nestloc.cli.terminal import tell
from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.options.method import MethodOptions
from nestloc.output.options import OPENSTREETMAP, OutputOptions, ReportOptions
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions

_FOLDER_VARIABLE = "NESTLOC_WORK_FOLDER"


@with_options(ReadOptions, ProblemOptions, MethodOptions, WorkloadOptions, ReportOptions)
def serve(
    given: Given,
    points: Annotated[
        Path | None,
        typer.Argument(metavar="[POINTS]", help="A table of places, a scenario or an archive to start from."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one. Default: 8642, if it is free."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page.")] = True,
    tiles: Annotated[
        str | None, typer.Option(metavar="URL", help="The street map's server, as https://host/{z}/{x}/{y}.png.")
    ] = None,
    work_folder: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=f"Where work is saved. Default: {_FOLDER_VARIABLE}, or your data folder."),
    ] = None,
    no_save: Annotated[bool, typer.Option("--no-save", help="Save nothing, and offer no earlier work.")] = False,
) -> None:
    """Plan on a map, in your browser."""
    if not all(map(find_spec, ("aiohttp", "filelock", "platformdirs", "tomli_w"))):
        raise InputError(
            'nestloc serve needs the extra "web". Install it, in the folder of nestloc\'s source, with: '
            'python -m pip install ".[web]"'
        )
    from nestloc.web import server

    if no_save and work_folder is not None:
        raise InputError(f"{named('work_folder')} has no effect with {named('no_save')}. Give one.")
    folder = None if no_save else _work_folder(work_folder)

    def announce(address: str) -> None:
        print(address, flush=True)
        saving = "Nothing is saved, so download your work first." if no_save else f"Your work is saved in {folder}."
        tell(f"nestloc is at this address, for this computer only. End it with Ctrl-C. {saving}")
        if browser:  # Some browsers keep their caller waiting.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    server.serve(points, given, port, OutputOptions(tiles=tiles).tile_url or OPENSTREETMAP, folder, announce)


def _work_folder(chosen: Path | None) -> Path:
    import platformdirs

    folder = chosen or os.environ.get(_FOLDER_VARIABLE) or platformdirs.user_data_path("nestloc", False) / "work"
    return Path(folder).expanduser().absolute()
