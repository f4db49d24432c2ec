"""Keeps `--speed` and `--visit-minutes` from being ignored by the commands that report no hours."""

from pathlib import Path

from nestloc.cli.flags import Given
from nestloc.cli.terminal import load
from nestloc.problem.capacity import refuse_idle_hours
from nestloc.problem.instance import Instance


def hours_matter(instance: Instance) -> bool:
    """Whether the speed and the minutes of a visit bear on a plan and its cost."""
    return instance.capacity_hours is not None or instance.drones.have_batteries


def load_without_report(points: Path, given: Given) -> Instance:
    instance = load(points, given)
    if not hours_matter(instance) and not given.keys() & {"capacity_hours", "endurance"}:
        refuse_idle_hours(given)
    return instance
