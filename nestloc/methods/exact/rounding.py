"""From a fractional layout to a better plan."""

from collections.abc import Callable

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.kernels.problem import Problem, restrict
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.problem.arrays import Floats


def round_and_search(best: Incumbent, z: Floats, should_stop: Callable[[], bool], prices: Floats | None = None) -> bool:
    """Search among the few sites that z or the best layout uses; among all only if that finds a better plan.

    `prices` are the sites' costs with the dual prices of the limits added, if those are known.
    """
    problem = best.problem
    z = problem.opening.copies_in_order(z)
    support = np.flatnonzero(best.is_open | (z > tuning.SUPPORT))
    small = restrict(problem, support).problem
    z = z[support]
    if prices is not None and problem.opening.limits_totals:
        z = _priced_layout(small, z, prices[support], should_stop)
    layout = np.zeros(problem.n_sites, dtype=bool)
    layout[support] = SwapSearch(small, should_stop).from_fractions(z)
    improved = best.offer_layout(layout)
    if improved and not should_stop():
        best.offer_layout(SwapSearch(problem, should_stop).improve(layout))
    return improved


def _priced_layout(problem: Problem, z: Floats, prices: Floats, should_stop: Callable[[], bool]) -> Floats:
    """Search without the limits but at their prices, marked up until the limits hold; z if they never do.

    Swaps alone cannot weigh a nest here against one there, or a dear nest against two cheap ones.
    """
    trial = z
    for markup in tuning.MARKUPS:
        free = problem.without_totals(markup * prices)
        trial = SwapSearch(free, should_stop).from_fractions(trial).astype(np.float64)
        if problem.opening.allows(trial > 0):
            return trial
    return z
