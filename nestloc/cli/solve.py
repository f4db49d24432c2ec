"""`nestloc solve` and `nestloc demo`."""

import shutil
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from nestloc.analysis.workload import WorkloadOptions
from nestloc.cli.deliver import deliver, prepare
from nestloc.cli.flags import Given, JsonFlag, OutFlag, PointsArgument, with_options
from nestloc.cli.progress import live_progress
from nestloc.cli.second_core import compiling_on_second_core
from nestloc.cli.terminal import load, tell, warn
from nestloc.errors import InputError
from nestloc.files import require_replaceable, write_together
from nestloc.options.method import MethodOptions, resolve
from nestloc.output.options import OutputOptions, ReportOptions
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions
from nestloc.synthetic import example, example_files, example_folder, example_types


@with_options(ReadOptions, ProblemOptions, MethodOptions, WorkloadOptions, ReportOptions, OutputOptions)
def solve(points: PointsArgument, given: Given, as_json: JsonFlag = False, out: OutFlag = None) -> None:
    """Find the cheapest plan for a table of places, with proof."""
    instance = load(points, given)
    resolve({**instance.method_options, **MethodOptions.pick(given)})
    prepare(given | {"points": points}, out, instance, as_json=as_json)
    _solve_and_deliver(instance, given, as_json, out)


@with_options(ProblemOptions, MethodOptions, WorkloadOptions, ReportOptions, OutputOptions)
def demo(
    given: Given,
    size: Annotated[int, typer.Option(metavar="N", help="Points in the example: 43, 117 or 285.")] = 117,
    types: Annotated[bool, typer.Option("--types", help="Choose among three synthetic types of nest.")] = False,
    as_json: JsonFlag = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the result files here.")] = Path("nestloc-demo"),
) -> None:
    """Solve a bundled synthetic town, and write its map and its input files."""
    instance = example(size, types=example_types() if types else None, **ProblemOptions.pick(given))
    for warning in instance.warnings:
        warn(warning)
    resolve(MethodOptions.pick(given))
    prepare(given, out, instance)
    _copy_example(size, types, out)
    others = ", depots.csv and types.csv" if types else " and depots.csv"
    tell(f"A synthetic town of {size} points. Its input is in {out / 'points.csv'}{others}.\n")
    _solve_and_deliver(instance, given, as_json, out)


def _solve_and_deliver(instance: Instance, given: Given, as_json: bool, out: Path | None) -> None:
    from nestloc.methods.solve import solve

    with (
        compiling_on_second_core(instance, resolve({**instance.method_options, **MethodOptions.pick(given)})),
        live_progress() as callback,
        redirect_stdout(sys.stderr),  # What a solver prints is no result.
    ):
        result = solve(instance, callback=callback, **MethodOptions.pick(given))
    deliver(instance, result, given, as_json=as_json, out=out)
    if result.stopped_by == "interrupt":
        raise typer.Exit(130)


def _copy_example(size: int, types: bool, out: Path) -> None:
    """The copies replace those of another example, but never a user's own files."""
    files = {name: example_folder(size) / name for name in ("points.csv", "depots.csv", "sites.csv")}
    if types:
        files["types.csv"] = example_types()
    names, ours = list(files), {path.read_bytes() for path in example_files()}
    for name in names:
        if (out / name).is_file() and (out / name).read_bytes() not in ours:
            raise InputError(f"{out / name}: the demo would overwrite this file. Choose another folder with --out.")
    require_replaceable(out, names)
    write_together(out, names, lambda drafts: [shutil.copyfile(files[name], drafts / name) for name in names])
