"""Why each nest is there: what it serves, whom it backs up, and what its loss would cost."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from nestloc.analysis.losses import NestLoss, nest_losses
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan


class Duty(NamedTuple):
    serves: list[int]
    """The points whose first choice it is, the most visited first."""
    backs_up: list[tuple[int, int]]
    """Each nest that it stands behind, as the position of its site, and at how many points. The most come first."""
    loss: NestLoss


def duties(instance: Instance, plan: Plan) -> dict[int, Duty]:
    """By the position of the nest's site."""
    nests = np.flatnonzero(plan.is_open).tolist()
    serves: dict[int, list[int]] = {j: [] for j in nests}
    behind: dict[int, Counter[int]] = {j: Counter() for j in nests}
    chains = plan.chains.tolist()
    for i in np.argsort(-instance.visits, kind="stable").tolist():
        if chain := [j for j in chains[i] if j != NO_NEST]:
            serves[chain[0]].append(i)
            for j in chain[1:]:
                behind[j][chain[0]] += 1
    loss = {instance.sites.index[found.nest]: found for found in nest_losses(instance, plan)}
    return {j: Duty(serves[j], behind[j].most_common(), loss[j]) for j in nests}
