"""From the user's files to an instance."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.io.options import ReadOptions
from nestloc.options import reject_unknown
from nestloc.problem import geometry
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Places, Points, Sites, Table


def read(points: Any, **options: Any) -> Instance:
    """Read clean CSV files."""
    reject_unknown(options, [*ReadOptions.specs(), *ProblemOptions.specs()])
    how = ReadOptions(**ReadOptions.pick(options))
    columns, common = _table(points)
    geographic = "lon" in columns
    numbers = _numbers(columns, "visits_per_year", "minutes", "manual_cost_per_visit")
    tasks = Points(**common, **numbers, categories=columns.get("category"))
    columns, common = _table(points if how.sites is None else how.sites)
    numbers = _numbers(columns, "failure_prob", "radius", "fixed_cost")
    sites = Sites(**common, **numbers, status=columns.get("status"), zones=columns.get("zone"))
    depots = None if how.depots is None else Table(**_table(how.depots)[1])
    if how.depot in ("centre", ["centre"]) and tasks.coords is not None:
        depots = Table(ids=("centre",), coords=geometry.centre(tasks.coords, geographic)[None])
    places = Places(tasks, sites, depots, geographic=geographic)
    return Instance(places, ProblemOptions(**ProblemOptions.pick(options)), {})


def _table(path: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        columns = {column[0]: column[1:] for column in zip(*csv.reader(file), strict=True)}
    coords = np.column_stack(list(_numbers(columns, "lon", "lat", "x", "y").values()))
    common = {"ids": columns["id"], "coords": coords, "names": columns.get("name"), "source": Path(path).name}
    return columns, common | {"rows": np.arange(len(coords)) + 2}


def _numbers(columns: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: np.array([float(c or "nan") for c in columns[name]]) for name in names if name in columns}
