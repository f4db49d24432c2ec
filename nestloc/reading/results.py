"""Opens a stored result.json."""

import dataclasses
import json
import math
import os
from pathlib import Path
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import named
from nestloc.problem.result import FORMAT, Result


def load_result(path: str | os.PathLike[str]) -> Result:
    """Open a result.json written by this or an earlier release.

    >>> town = nestloc.example(43)
    >>> result = nestloc.solve(town)
    >>> paths = nestloc.write(town, result, "plan")
    >>> nestloc.load_result("plan/result.json") == result
    True
    """
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a result.json, since it is not valid JSON ({error}).") from error
    return parse_result(document, path)


def parse_result(document: Any, path: str | os.PathLike[str]) -> Result:
    """The result that a JSON document holds. `path` is where it came from, for messages."""
    version = document.get("format") if isinstance(document, dict) else None
    if not isinstance(version, int | float):
        raise InputError(f'{path}: not a result.json, since it has no "format" number.')
    if version != FORMAT:
        raise InputError(f"{path}: has format {version}, and this release reads format {FORMAT}. Upgrade nestloc.")
    if "runs" in document:
        raise InputError(f"{path}: holds a sweep, not one plan. Give the nests of one of its runs to {named('nests')}.")
    if "plans" in document:
        raise InputError(
            f"{path}: holds a trade-off curve, not one plan. Give one of its plans, such as tradeoff-1.json."
        )
    optional = ("options", "trace", "placed", "idle_options")
    required = [entry.name for entry in dataclasses.fields(Result) if entry.name not in optional]
    if missing := [name for name in required if name not in document]:
        raise InputError(f'{path}: holds no complete plan, since it has no "{missing[0]}".')
    try:
        result = Result.from_dict(document)
        lists = [result.nests, *result.assignments.values()]
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path}: holds no complete plan ({error}).") from error
    if not all(isinstance(ids, list) and all(isinstance(id_, str) for id_ in ids) for ids in lists):
        raise InputError(f'{path}: "nests" and each of the "assignments" must be a list of ids in quotes.')
    figures = [result.total_cost, result.seconds, result.lower_bound or 0, result.gap or 0]
    if not all(isinstance(figure, int | float) and math.isfinite(figure) for figure in figures):
        raise InputError(f'{path}: "total_cost", "lower_bound", "gap" and "seconds" must be numbers.')
    if not isinstance(result.options, dict):
        raise InputError(f'{path}: "options" must hold names and their values.')
    placed = {} if result.placed is None else result.placed
    if not isinstance(placed, dict) or not all(isinstance(own, dict) and "site" in own for own in placed.values()):
        raise InputError(f'{path}: "placed" must give each nest its "site" and "type".')
    return result
