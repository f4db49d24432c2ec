"""Hands a result to the user: on the terminal, and as the files of `--out`."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from nestloc.analysis.workload import WorkloadOptions, overload_warning
from nestloc.cli.flags import Given
from nestloc.cli.terminal import print_json, say, tell, warn
from nestloc.errors import InputError
from nestloc.files import output_folder, require_replaceable
from nestloc.messages import flag
from nestloc.methods.runtime.signals import catching, postponed
from nestloc.output.options import SERVE, SERVED_AT, OutputOptions, ReportOptions, is_openstreetmap
from nestloc.problem.cost_options import refuse_for_costs
from nestloc.problem.instance import Instance
from nestloc.problem.plan import hours_per_day
from nestloc.problem.result import Result

if TYPE_CHECKING:
    from nestloc.output.facts import Facts

_INPUT_FILES = ("points", "sites", "depots", "types", "distances", "network", "outages")


def prepare(
    given: Given,
    out: Path | None,
    instance: Instance | None = None,
    files: Sequence[str] = (),
    *,
    as_json: bool = False,
) -> None:
    """Find every fault of the output options before a long run, not after it. The `files` are by default a plan's."""
    WorkloadOptions(**WorkloadOptions.pick(given))
    if instance is not None and instance.stated_by_costs:
        refuse_for_costs(WorkloadOptions.pick(given))
    ReportOptions(**ReportOptions.pick(given))
    chosen = OutputOptions.pick(given)
    output = OutputOptions(**chosen)
    if output.tiles and chosen.get("street_map") is False:
        raise InputError("--tiles has no effect with --no-street-map. Give one of them.")
    if out is None:
        if idle := [name for name in (*chosen, "title") if name in given]:
            raise InputError(f"{flag(idle[0])} has no effect without --out. Add --out DIR.")
        if as_json and "currency" in given:
            raise InputError(f"{flag('currency')} has no effect on the JSON. Add --out DIR, or drop it.")
        return

    from nestloc.output.write import FILES, check_street_map, stale_simulation

    if instance is not None:
        check_street_map(instance, output)
    ours = {(out / name).resolve() for name in files or FILES}
    inputs = [given[name] for name in _INPUT_FILES if name in given]
    if instance is not None:  # A scenario file may have named them.
        inputs += [table.source for table in (instance.points, instance.sites, instance.places.types) if table]
    inputs += instance.places.no_fly.source if instance and instance.places.no_fly else given.get("no_fly", [])
    inputs += instance.places.terrain.source if instance and instance.places.terrain else given.get("terrain", [])
    for path in inputs:
        if Path(path).resolve() in ours:
            raise InputError(f"{path}: --out {out} would overwrite this input. Choose another folder.")
    output_folder(out)
    if instance is not None:
        require_replaceable(out, files or [*FILES, *stale_simulation(out)])


@contextlib.contextmanager
def writing_afterwards(out: Path | None, write: Callable[[Path], object]) -> Iterator[None]:
    """Print within this block. The files are then written, in spite of Ctrl-C or a closed pipe."""
    with postponed():
        try:
            yield
        finally:
            if out is not None:
                write(out)


def deliver(instance: Instance, result: Result, given: Given, *, as_json: bool, out: Path | None) -> None:
    """Print the result, warn of overworked nests, and write the files."""
    workload, interrupted = WorkloadOptions(**WorkloadOptions.pick(given)), False

    @functools.cache
    def facts() -> "Facts":
        """The summary and the files share them. The JSON needs none."""
        from nestloc.output.facts import Facts

        return Facts(instance, result, workload, interrupted, ReportOptions(**ReportOptions.pick(given)))

    def write_files(folder: Path) -> None:
        from nestloc.output.write import write_facts

        write_facts(facts(), folder, OutputOptions(**OutputOptions.pick(given)))

    with writing_afterwards(out, write_files):
        if instance.capacity_hours is not None and (out is not None or not as_json):
            try:
                _estimate_daily(instance, result)
            except KeyboardInterrupt:
                interrupted = True
        if as_json:
            print_json(result.to_dict())
        else:
            from nestloc.cli.summary import print_summary

            print_summary(facts())
        if warning := overload_warning(instance, hours_per_day(instance, result.plan(instance)), workload):
            warn(warning)
    if out is not None:
        where = _how_to_open(out, OutputOptions(**OutputOptions.pick(given)))
        if as_json:
            tell(where)
        else:
            say(f"\n{where}")
    if interrupted:
        raise KeyboardInterrupt


def _estimate_daily(instance: Instance, result: Result) -> None:
    """Ahead of the summary and the report, which then find it done. Unlike them, it ends at once on Ctrl-C."""
    with catching(can_wait=lambda: False):
        from nestloc.output.daily import quick_estimate

        quick_estimate(instance, result)


def _how_to_open(out: Path, output: OutputOptions) -> str:
    from nestloc.output.write import REPORT

    where = f"Open {out / REPORT} in a browser for the map. The tables are beside it."
    if is_openstreetmap(output.tile_url):
        where += (
            "\nOpenStreetMap gives no street map to a page opened from disk. To see it, run\n"
            f'  {SERVE} --directory "{out}"\nand open {SERVED_AT}{REPORT}'
        )
    return where
