"""Refuses a sweep over an option that would change nothing, or warns of it."""

from nestloc.analysis.sweep.grid import Grid
from nestloc.errors import InputError
from nestloc.messages import embedded, named
from nestloc.problem.capacity import capacity_hours, refuse_idle_hours
from nestloc.problem.drones import drones_of
from nestloc.problem.idle import idle_warning, is_hidden_by_full_column
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions, refuse_idle_options


def require_effect(instance: Instance, grid: Grid, first: ProblemOptions) -> None:
    """`first` are the options of the first run."""
    has_capacity = instance.capacity_hours is not None or "capacity_hours" in grid.names
    has_batteries = instance.drones.have_batteries or "endurance" in grid.names
    if not has_capacity and not has_batteries:
        refuse_idle_hours(grid.names)
    if not has_capacity:
        capacity_hours(instance.sites, first)  # It refuses a headroom.
    if not has_batteries:
        drones_of(instance.sites, first)  # It refuses a recharge.
    refuse_idle_options(grid.names, instance.airspace is not None, instance.sight is not None)
    for name in grid.names:
        if name in instance.idle_options and is_hidden_by_full_column(instance, name):
            raise InputError(
                f"Varying {named(name)} would change nothing, since {embedded(instance.idle_options[name])}. "
                "Remove that column, or empty some of its cells."
            )


def idle_warnings(instance: Instance, grid: Grid) -> list[str]:
    """For the varied options that are idle in every run. One of them may well bring another into play."""
    idle = [name for name in grid.names if name in instance.idle_options]
    for varied, tied in grid:
        if not idle:
            break
        try:
            idle_there = instance.with_options(**varied, **tied).idle_options  # type: ignore[arg-type]
        except InputError:  # That run will fail, and say why.
            continue
        idle = [name for name in idle if name in idle_there]
    return [idle_warning(name, instance.idle_options[name]) for name in idle]
