"""Beasley's OR-Library files, turned into the tables and options of a nest problem.

With no failures, one level and no radius, the nest problem is the uncapacitated facility location problem.
With free nests and a limit on their number, it is the p-median problem.
"""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import given, to_drop
from nestloc.problem import limits
from nestloc.problem.arrays import Floats
from nestloc.problem.options import ProblemOptions
from nestloc.reading.tables.cells import Cells, shown
from nestloc.reading.tables.encoding import decode, read_bytes
from nestloc.reading.tables.frames import from_columns
from nestloc.reading.tables.source import as_path

_CLASSIC = {"failure_prob": 0.0, "levels": 1, "radius": math.inf, "years": 1.0}
_COST_PARTS = {"purchase_cost", "install_cost", "maintenance_cost", "salvage", "lifetime"}


def read_orlib(points: Any, chosen: Mapping[str, Any]) -> tuple[Cells, dict[str, Any]]:
    """The points, and the options that stand for the file. Those in `chosen` win."""
    format = chosen["format"]
    option = given(format=format)
    if idle := sorted(chosen.keys() - {"format", "depots", "outages", *ProblemOptions.specs()}):
        raise InputError(f"{to_drop(idle[0])} has no effect with {option}, whose file holds everything. Drop it.")
    if (path := as_path(points)) is None:
        raise InputError(f"{option} needs the path of a file, not a {type(points).__name__}.")
    numbers = _Numbers(path, format)
    count, options = _cap(numbers) if format == "orlib-cap" else _pmed(numbers)
    if chosen.keys() & _COST_PARTS:
        options.pop("fixed_cost", None)
    table = numbers.table(id=np.arange(count) + 1, visits_per_year=np.ones(count))
    return table, _CLASSIC | options | {name: value for name, value in chosen.items() if name != "format"}


class _Numbers:
    """The numbers of a file, in order. Where its lines break means nothing."""

    def __init__(self, path: Path, format: str) -> None:
        self.source, self.format = str(path), format
        text, _ = decode(read_bytes(path), self.source, None, lambda _: None)
        self._lines = text.split("\n")
        # The large files write the word in place of each capacity.
        words = (text.replace("capacity", "0") if format == "orlib-cap" else text).split()
        self.values = np.fromiter(map(_float_or_nan, words), np.float64, len(words))
        if (faulty := np.flatnonzero(~((self.values >= 0) & np.isfinite(self.values)))).size:
            raise self.fault(faulty[0], f"{shown(words[faulty[0]])} is not a number of 0 or more")

    def sizes(self, *names: str) -> list[int]:
        sizes = self.values[: len(names)]
        if len(sizes) < len(names) or (sizes % 1).any() or sizes[0] < 1 or sizes.max() > limits.MAX_ROWS:
            raise self.fault(0, f"it must begin with the numbers of {', '.join(names)}")
        return [int(size) for size in sizes]

    def body(self, start: int, expected: int) -> Floats:
        if len(self.values) != start + expected:
            cause = f"its first line calls for {start + expected:,} numbers, but it has {len(self.values):,}"
            raise self.fault(min(len(self.values) - 1, start + expected), cause)
        return self.values[start:]

    def table(self, **columns: Any) -> Cells:
        return from_columns(self.source, self.format, list(columns), list(columns.values()))

    def fault(self, k: int, cause: str) -> InputError:
        line = np.searchsorted(np.cumsum([len(line.split()) for line in self._lines]), k, side="right") + 1
        where = f"{self.source}, line {line}" if len(self.values) else self.source
        return InputError(f"{where}: {cause}. Is the file complete, and in the format {self.format}?")


def _cap(numbers: _Numbers) -> tuple[int, dict[str, Any]]:
    """`m n`; m times `capacity fixed_cost`; n times a demand and m costs, each for the whole demand."""
    m, n = numbers.sizes("facilities", "customers")
    body = numbers.body(2, 2 * m + n * (m + 1))
    costs = body[2 * m :].reshape(n, m + 1)[:, 1:]
    sites = numbers.table(id=np.arange(m) + 1, fixed_cost=body[1 : 2 * m : 2])
    matrix = numbers.table(point=np.arange(n) + 1, **{str(j + 1): costs[:, j] for j in range(m)})
    return n, {"sites": sites, "distances": matrix}


def _pmed(numbers: _Numbers) -> tuple[int, dict[str, Any]]:
    """`n edges p`, then undirected edges. Of a repeated edge the last counts."""
    n, count, p = numbers.sizes("nodes", "edges", "medians")
    edges = numbers.body(3, 3 * count).reshape(count, 3)
    ends = edges[:, :2]
    if (faulty := np.flatnonzero(((ends < 1) | (ends > n) | (ends % 1 > 0)).any(axis=1))).size:
        raise numbers.fault(3 + 3 * faulty[0], f"an edge must join two of the nodes 1 to {n}")
    if n > limits.MAX_PLACES:
        raise numbers.fault(0, f"{n:,} nodes are more than the limit of {limits.MAX_PLACES:,}")
    length = {(min(u, v), max(u, v)): way for u, v, way in edges.tolist()}
    length |= {(node, node): 0.0 for node in np.setdiff1d(np.arange(n) + 1.0, ends).tolist()}
    start, end = np.array(list(length)).T
    network = numbers.table(**{"from": start, "to": end, "length": np.array(list(length.values()))})
    return n, {"network": network, "fixed_cost": 0.0, "max_nests": p}


def _float_or_nan(word: str) -> float:
    try:
        return math.nan if "_" in word else float(word)
    except ValueError:
        return math.nan
