"""Diving: open the sites with most z, let the ascent settle, and repeat until z is whole.

Rounding z at once picks each nest as if the others stayed fractional. A dive lets each choice shape the next, which
matters where many layouts nearly tie.
"""

from collections.abc import Callable

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent, Bound
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.mathematics.solution import Solution, from_layout
from nestloc.methods.search.swap_search import SwapSearch


def dive(
    ascent: Ascent, root: Bound, cost: float, rng: np.random.Generator, should_stop: Callable[[], bool]
) -> Solution | None:
    """One dive, with some chance in its choices. It ends early once its bound is well past the best `cost`."""
    problem = ascent.problem
    core = restrict(problem, np.flatnonzero(problem.required | root.promising(tuning.DIVE_CANDIDATES * root.z.sum())))
    if (np.diff(core.problem.start) < problem.min_levels).any():
        return None
    ascent, z, every = ascent.restricted(core, threads=1), root.z[core.sites], np.arange(len(core.sites))
    while not should_stop():
        required = ascent.problem.required | (z > 1 - tuning.SUPPORT)
        free = np.flatnonzero(~required)
        if (left := z[free].sum()) < 0.5:
            break
        order = free[np.argsort(-z[free] * rng.uniform(1 - tuning.DIVE_CHANCE, 1, len(free)))]
        required[order[: int(np.ceil(tuning.DIVE_SHARE * left))]] = True
        if not core.problem.opening.allows(required):
            break
        ascent = ascent.restricted(restrict(core.problem, every, required=required))
        bound = [ascent.run_epoch(should_stop) for _ in range(tuning.DIVE_EPOCHS)][-1]
        if bound.value > cost + (cost - root.value):
            break
        z = bound.z
    spread = np.zeros(problem.n_sites)
    spread[core.sites] = z
    return from_layout(problem, SwapSearch(problem, should_stop).from_fractions(spread))
