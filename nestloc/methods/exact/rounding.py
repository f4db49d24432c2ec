"""From a fractional layout to a better plan."""

from collections.abc import Callable

import numpy as np

from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.problem.arrays import Floats


def round_and_search(best: Incumbent, z: Floats, should_stop: Callable[[], bool]) -> bool:
    """Search among the few sites that z or the best layout uses; among all only if that finds a better plan."""
    problem = best.problem
    support = np.flatnonzero(best.is_open | (z > 0.02))
    small = restrict(problem, np.arange(problem.n_points), support, problem.required).problem
    layout = np.zeros(problem.n_sites, dtype=bool)
    layout[support] = SwapSearch(small, should_stop).from_fractions(z[support])
    improved = best.offer(layout)
    if improved:
        best.offer(SwapSearch(problem, should_stop).improve(layout))
    return improved
