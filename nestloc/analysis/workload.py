"""Warns where a nest's one drone is busy for longer than the working day. No plan is changed by that."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nestloc.messages import Message, advised
from nestloc.options import Options, option
from nestloc.problem.arrays import Floats
from nestloc.problem.instance import Instance
from nestloc.problem.options import WORKLOAD_PANEL

_NESTS_NAMED = 5


@dataclass(frozen=True)
class WorkloadOptions(Options):
    """The hours themselves follow from the problem options `speed` and `visit_minutes`."""

    working_day: float = option(
        8.0, "Warn where a nest is busy for longer.", metavar="HOURS", above=0, at_most=24, panel=WORKLOAD_PANEL
    )


def overload_warning(
    instance: Instance, hours: Floats, options: WorkloadOptions, numbers: Mapping[int, int] | None = None
) -> Message | None:
    """Name the nests that pass the working day, busiest first; None if there is none. `numbers` are by site."""
    over = [j for j in np.argsort(-hours, kind="stable") if hours[j] > options.working_day]
    if not over or instance.stated_by_costs:
        return None

    def described(j: int) -> str:
        """Names may repeat, so the number or the id follows."""
        name, id_, busy = instance.sites.label(j), instance.sites.ids[j], f"{hours[j]:.1f} h"
        if numbers is not None:
            return f"{name} (nest {numbers[j]}, {busy})"
        return f"{name} ({busy})" if name == id_ else f"{name} ({id_}, {busy})"

    named = ", ".join(map(described, over[:_NESTS_NAMED]))
    more = f" and {len(over) - _NESTS_NAMED:,} more" if len(over) > _NESTS_NAMED else ""
    subject = "1 nest is" if len(over) == 1 else f"{len(over):,} nests are"
    return Message(
        f"{subject} busy for more than the working day of {options.working_day:g} h: {named}{more}. "
        f"A nest has one drone: {advised(capacity_hours=options.working_day)} plans within that day."
    )
