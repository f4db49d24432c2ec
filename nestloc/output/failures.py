"""What the outputs say about the way that nests fail."""

from pathlib import Path

import numpy as np

from nestloc.output.docks import pairs_within_room
from nestloc.output.wording import count, money, percent
from nestloc.problem.instance import Instance
from nestloc.problem.joint_failures import IndependentGroups, OutageHistory


def failure_model_in_words(instance: Instance) -> str:
    failures, history = instance.failures, instance.places.outages
    if isinstance(failures, OutageHistory) and history is not None:
        shares = failures.out[failures.group[~instance.forbidden]]
        span = " to ".join(dict.fromkeys(map(percent, (shares.min(initial=1), shares.max(initial=0)))))
        return (
            f"Nests fail together as in the {count(len(history.weight), 'period')} of {Path(history.source).name}, "
            f"which have a site out {span} of the time. In the other periods each fails alone, at its own rate."
        )
    if isinstance(failures, IndependentGroups) and (groups := int(np.count_nonzero(failures.out))):
        who = "All nests are" if len(failures.out) == 1 else f"In each of {count(groups, 'zone')}, all nests are"
        apart = "" if groups == 1 else ", whatever the other zones do"
        return f"{who} down together {percent(failures.out.max())} of the time{apart}. Otherwise they fail alone."
    return "Nests fail independently of each other."


def unavoidable_crew_cost(instance: Instance) -> float:
    """What crews would still cost with every site full of nests, and no limit on the length of a chain."""
    reach, held = instance.reach, pairs_within_room(instance)
    return float(
        instance.crew_cost @ instance.failures.all_down(reach.point[held], reach.site[held], len(instance.points))
    )


def unavoidable_in_words(instance: Instance, crew_cost: float, currency: str | None = None) -> str:
    least = min(unavoidable_crew_cost(instance), crew_cost)
    whole = "penalties" if instance.stated_by_costs else "crews' cost"
    return (
        f"Of the {whole}, {money(least, currency)} ({percent(least / (crew_cost or 1))}) falls when every site in a "
        "point's reach is down at once. No further nest could remove that."
    )
