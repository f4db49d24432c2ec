"""How long each nest's one drone is busy. Capacity is reported, not optimised: no plan is changed by it."""

from dataclasses import dataclass

import numpy as np

from nestloc.options import Options, option
from nestloc.problem.arrays import Floats
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan, service

_DAYS_PER_YEAR = 365
_NESTS_NAMED = 5
_PANEL = "Workload (reported, not optimised)"


@dataclass(frozen=True)
class WorkloadOptions(Options):
    """What turns visits and distances into hours."""

    speed: float = option(36.0, "Speed of a drone, in km/h.", above=0, panel=_PANEL)
    visit_minutes: float = option(
        5.0, "Minutes spent at a point that has no minutes of its own.", at_least=0, panel=_PANEL
    )
    working_day: float = option(
        8.0, "Warn where a nest is busy for longer.", metavar="HOURS", above=0, at_most=24, panel=_PANEL
    )


def hours_per_day(instance: Instance, plan: Plan, options: WorkloadOptions) -> Floats:
    """By site: the expected hours of flying out, inspecting and flying back, backup duty included."""
    points, served = instance.points, service(instance, plan)
    minutes = np.full(len(points), options.visit_minutes)
    if points.minutes is not None:
        minutes = np.where(np.isnan(points.minutes), minutes, points.minutes)
    hours_per_visit = minutes[:, None] / 60 + 2 * served.km / options.speed
    hours = points.visits_per_year[:, None] / _DAYS_PER_YEAR * served.probability * hours_per_visit
    used = plan.chains != NO_NEST
    return np.bincount(plan.chains[used], hours[used], len(instance.sites)).astype(float)


def overload_warning(instance: Instance, hours: Floats, options: WorkloadOptions) -> str | None:
    """Name the nests that pass the working day, busiest first; None if there is none."""
    over = [j for j in np.argsort(-hours, kind="stable") if hours[j] > options.working_day]
    if not over:
        return None
    named = ", ".join(f"{instance.sites.ids[j]} ({hours[j]:.1f} h)" for j in over[:_NESTS_NAMED])
    more = f" and {len(over) - _NESTS_NAMED:,} more" if len(over) > _NESTS_NAMED else ""
    subject = "1 nest is" if len(over) == 1 else f"{len(over):,} nests are"
    return (
        f"{subject} busy for more than the working day of {options.working_day:g} h: {named}{more}. "
        "A nest has one drone; capacity is reported, not optimised."
    )
