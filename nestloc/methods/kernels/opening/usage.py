"""How much of each limit a layout uses, kept up to date while a local search opens and closes sites."""

import numpy as np

from nestloc.methods.kernels.compile import inlined
from nestloc.methods.kernels.problem import END
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.opening import FIRST, MOST, OpeningRules

NESTS, SPENT, CROWDED, GROUPS = range(4)


def new_usage(rules: OpeningRules, is_open: Bools) -> Floats:
    """The `NESTS`, their cost (`SPENT`), those beyond a room (`CROWDED`), and from `GROUPS` on, each group's."""
    in_group = np.zeros(len(rules.groups))
    if len(in_group):
        in_group += np.bincount(rules.groups[is_open, FIRST], minlength=len(in_group))
    crowded = np.maximum(in_group - rules.groups[:, MOST], 0).sum()
    return np.append([is_open.sum(), rules.cost[is_open].sum(), crowded], in_group)


@inlined
def count_site(rules: OpeningRules, usage: Floats, j: int, sign: int) -> None:
    """Site j has opened (1) or closed (-1)."""
    usage[NESTS] += sign
    usage[SPENT] += sign * rules.cost[j]
    if len(rules.groups):
        was_crowded = _beyond_room(rules, usage, j) > 0
        usage[GROUPS + rules.groups[j, FIRST]] += sign
        if was_crowded or _beyond_room(rules, usage, j) > 0:
            usage[CROWDED] += sign


@inlined
def _beyond_room(rules: OpeningRules, usage: Floats, j: int) -> float:
    return usage[GROUPS + rules.groups[j, FIRST]] - rules.groups[j, MOST]


@inlined
def may_close(rules: OpeningRules, j: int) -> bool:
    return not rules.required[j]


@inlined
def may_open(rules: OpeningRules, usage: Floats, j: int, closed: int) -> bool:
    """Whether the limits would hold with site j open, and with site `closed` shut unless that is `END`."""
    nests, spent = usage[NESTS] + 1, usage[SPENT] + rules.cost[j]
    if closed != END:
        nests, spent = nests - 1, spent - rules.cost[closed]
    is_full = len(rules.groups) > 0 and _beyond_room(rules, usage, j) >= 0
    if is_full and (closed == END or rules.groups[closed, FIRST] != rules.groups[j, FIRST]):
        return False
    return nests <= rules.max_nests and spent <= rules.budget


@inlined
def is_exceeded(rules: OpeningRules, usage: Floats) -> bool:
    return usage[NESTS] > rules.max_nests or usage[SPENT] > rules.budget or usage[CROWDED] > 0


@inlined
def may_go_next(rules: OpeningRules, usage: Floats, j: int) -> bool:
    """Whether a search that closes nests until the limits hold may close this one now. Crowded sites come first."""
    return may_close(rules, j) and (usage[CROWDED] == 0 or _beyond_room(rules, usage, j) > 0)
