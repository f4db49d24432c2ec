"""From the user's files to an instance."""

from dataclasses import replace
from typing import Any, Unpack

from nestloc.errors import InputError
from nestloc.messages import advised, named, to_drop
from nestloc.options import reject_unknown
from nestloc.options.keywords import ReadKeywords, TableLike
from nestloc.options.method import MethodOptions
from nestloc.options.signatures import shows_keywords
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places
from nestloc.reading.options import ReadOptions
from nestloc.reading.orlib import read_orlib
from nestloc.reading.reader.assemble import explained_by, read_places
from nestloc.reading.scenario import read_scenario
from nestloc.reading.tables.source import as_path


@shows_keywords(ReadOptions, ProblemOptions)
def read(points: TableLike, **options: Unpack[ReadKeywords]) -> Instance:
    """Read an instance from a table of the points to inspect, or from a scenario file.

    `points` is a table, or the path of a scenario .toml. A table is the path of a CSV, xlsx, xls, ods, GeoJSON,
    shapefile, GeoPackage or KML file, a data frame, a GeoDataFrame or a dict of columns. The keywords are the
    input and problem options of the command line, with `_` for `-`; None means not given.

    Raises `InputError` for input that cannot be used. What is only doubtful is in `instance.warnings`.

    >>> nestloc.read({"x": [0, 1], "y": [0, 0]}, frequency="2/week", depot="centre", radius=1.5)
    <Instance: 2 points, 2 sites, 4 pairs>
    """
    if misplaced := sorted(options.keys() & MethodOptions.specs().keys()):
        raise InputError(f"'{misplaced[0]}' is a method option. Give it to nestloc.solve.")
    reject_unknown(options, [*ReadOptions.specs(), *ProblemOptions.specs()])
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    method_options: dict[str, Any] = {}
    table: Any = points
    doubts: tuple[str, ...] = ()
    if (path := as_path(points)) is not None and path.suffix.lower() == ".toml":
        scenario = read_scenario(path)
        table, given, method_options = scenario.points, scenario.overridden(given), scenario.method_options
        doubts = scenario.warnings
    places, problem = _places_and_options(table, given)
    if doubts:
        places = replace(places, warnings=(*doubts, *places.warnings))
    with explained_by(places.warnings):
        try:
            return Instance(places, problem, method_options, frozenset(given))
        except InputError as error:
            error.tables, error.places = places.provenance, places
            raise


def _places_and_options(table: Any, chosen: dict[str, Any]) -> tuple[Places, ProblemOptions]:
    format = ReadOptions(**ReadOptions.pick(chosen)).format
    if format == "daskin":
        from nestloc.reading.daskin import read_daskin

        return read_daskin(table, chosen)
    if "penalty" in chosen:
        raise InputError(
            f"{to_drop('penalty')} is only for {advised(format='daskin')}. "
            f"Elsewhere, what no nest serves is priced by {named('manual_cost')}."
        )
    if format is not None:
        table, chosen = read_orlib(table, chosen)
    problem = ProblemOptions(**ProblemOptions.pick(chosen))
    try:
        return read_places(table, ReadOptions(**ReadOptions.pick(chosen)), problem.radius), problem
    except InputError as error:
        if error.tables and {"failable", "emerg cost"} <= set(error.tables[0].other_columns):
            raise InputError(
                f"{error.tables[0].source}: has the columns of a city sheet. Read it with {advised(format='daskin')}."
            ) from error
        raise
