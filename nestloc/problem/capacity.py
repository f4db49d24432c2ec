"""A nest's hours: how long a visit is, and how many hours a day a nest may fly."""

from collections.abc import Container

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named, to_drop
from nestloc.problem.arrays import Floats
from nestloc.problem.options import VISIT_MINUTES, ProblemOptions
from nestloc.problem.places import Points, Sites
from nestloc.problem.pricing import per_site

DAYS_PER_YEAR = 365


def capacity_hours(sites: Sites, options: ProblemOptions) -> Floats | None:
    """H_j by site, infinite where there is no limit. None if no site has one."""
    hours = per_site(sites, options, "capacity_hours", np.inf)
    if np.isfinite(hours).any():
        return hours
    if options.headroom is not None and options.capacity_hours is None:
        raise InputError(
            f"{to_drop('headroom')} has no effect without {named('capacity_hours')}. Add that, or drop it."
        )
    return None


def refuse_idle_hours(given: Container[str]) -> None:
    """For the commands that report no hours, where no nest has a capacity or a battery."""
    for name in ("speed", "visit_minutes"):
        if name in given:
            raise InputError(
                f"{to_drop(name)} has no effect here without {named('capacity_hours')} or {named('endurance')}. "
                "Add one of those, or drop it."
            )


def visit_minutes(points: Points, options: ProblemOptions) -> Floats:
    """By point: its own, else the option."""
    minutes = np.full(len(points), VISIT_MINUTES if options.visit_minutes is None else options.visit_minutes)
    return minutes if points.minutes is None else np.where(np.isnan(points.minutes), minutes, points.minutes)
