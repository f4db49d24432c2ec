"""Levels of service: the fewest nests that each point's chain must have."""

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import advised, given, named
from nestloc.problem.arrays import Ints
from nestloc.problem.options import ProblemOptions
from nestloc.problem.places import Points


def min_levels(points: Points, options: ProblemOptions) -> Ints:
    """K_i by point: its own, else the option, else the 1 of the paper's (10)."""
    default, levels = 1 if options.min_levels is None else options.min_levels, options.levels
    if default > levels:
        raise InputError(
            f"{given(min_levels=default)} is more than {given(levels=levels)}. Use {advised(levels=default)} or more."
        )
    if (own := points.min_levels) is None:
        return np.full(len(points), default, dtype=np.int64)
    if (too_many := own > levels).any():
        i = int(too_many.argmax())
        raise InputError(
            f"{points.where(i)}: its own {named('min_levels')}, {own[i]:g}, is more than {given(levels=levels)}. "
            f"Use {advised(levels=int(np.nanmax(own)))} or more."
        )
    return np.where(np.isnan(own), default, own).astype(np.int64)


def crews_instead(points: Points) -> str:
    """A sentence that advises to let crews serve points alone, so that no point needs a nest."""
    if points.min_levels is not None and (points.min_levels > 0).any():
        change = f"{given(min_levels=0)}, and 0 in the points' own column for it,"
    else:
        change = advised(min_levels=0)
    return f"With {change} crews serve the points that no nest can."
