"""How much of each limit a layout uses, kept up to date while a local search opens and closes sites."""

import numpy as np

from nestloc.methods.kernels.compile import inlined
from nestloc.methods.kernels.problem import END
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.opening import OpeningRules

NESTS, SPENT = range(2)


def new_usage(rules: OpeningRules, is_open: Bools) -> Floats:
    """The number of `NESTS`, and what is `SPENT` on them."""
    return np.array([is_open.sum(), rules.cost[is_open].sum()], dtype=np.float64)


@inlined
def count_site(rules: OpeningRules, usage: Floats, j: int, sign: int) -> None:
    """Site j has opened (1) or closed (-1)."""
    usage[NESTS] += sign
    usage[SPENT] += sign * rules.cost[j]


@inlined
def may_close(rules: OpeningRules, j: int) -> bool:
    return not rules.required[j]


@inlined
def may_open(rules: OpeningRules, usage: Floats, j: int, closed: int) -> bool:
    """Whether the limits would hold with site j open, and with site `closed` shut unless that is `END`."""
    nests, spent = usage[NESTS] + 1, usage[SPENT] + rules.cost[j]
    if closed != END:
        nests, spent = nests - 1, spent - rules.cost[closed]
    return nests <= rules.max_nests and spent <= rules.budget


@inlined
def is_exceeded(rules: OpeningRules, usage: Floats) -> bool:
    return usage[NESTS] > rules.max_nests or usage[SPENT] > rules.budget
