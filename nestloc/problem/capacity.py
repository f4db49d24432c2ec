"""A nest's hours: what a visit takes, and how many a nest may fly. Both are per day."""

from collections.abc import Container

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import named, to_drop
from nestloc.problem.arrays import Floats, Ints
from nestloc.problem.options import SPEED, VISIT_MINUTES, ProblemOptions
from nestloc.problem.places import Points, Sites

_DAYS_PER_YEAR = 365


def capacity_hours(sites: Sites, options: ProblemOptions) -> Floats | None:
    """H_j by site, infinite where there is no limit. None if no site has one."""
    hours = np.full(len(sites), np.inf if options.capacity_hours is None else options.capacity_hours)
    if sites.capacity_hours is not None:
        hours = np.where(np.isnan(sites.capacity_hours), hours, sites.capacity_hours)
    return hours if np.isfinite(hours).any() else None


def refuse_idle_hours(given: Container[str]) -> None:
    """For the commands that report no hours, where no nest has a capacity."""
    for name in ("speed", "visit_minutes"):
        if name in given:
            raise InputError(
                f"{to_drop(name)} has no effect here without {named('capacity_hours')}. Add that, or drop it."
            )


def flight_hours(points: Points, options: ProblemOptions, point: Ints, km: Floats) -> Floats:
    """t_ij: the hours of flying out, inspecting and flying back, if a nest so far away made all of a point's visits."""
    minutes = np.full(len(points), VISIT_MINUTES if options.visit_minutes is None else options.visit_minutes)
    if points.minutes is not None:
        minutes = np.where(np.isnan(points.minutes), minutes, points.minutes)
    per_visit = minutes[point] / 60 + 2 * km / (options.speed or SPEED)
    return points.visits_per_year[point] / _DAYS_PER_YEAR * per_visit
