"""Anneals a plan under capacity: first the nests, at soft capacities, and then the chains until they fit.

Where a nest has many points, the nests move on pooled points first, since that takes a fraction of the time.
"""

from collections.abc import Callable

import numpy as np

from nestloc.methods.kernels.capacity.loads import LoadState, new_loads
from nestloc.methods.kernels.capacity.moves import BestPlan, anneal_rounds, new_undo
from nestloc.methods.kernels.problem import END, Problem
from nestloc.methods.mathematics.solution import Solution, from_chains
from nestloc.methods.runtime.effort import Steps, finished
from nestloc.methods.search.capacity_rounding import with_enough_in_reach
from nestloc.methods.search.capacity_schedule import schedule
from nestloc.methods.search.pooling import pooled
from nestloc.problem.arrays import Bools, Floats, Ints

_POOLS_PER_NEST = 10
"""More: the pooled costs are truer, and the moves slower. Points are pooled only if that halves their number."""
_REAL_SHARE = 0.06
"""After the pools, the nests move on the real points for this share of the rounds, at the last temperature."""
_NESTS_SEEN = 10
"""Where points are many, each looks no further than so many nests. Fewer: quicker, but work cannot be sent far."""
_WORK_PER_CALL = 1_000_000
"""Pairs times rounds, before the clock is looked at again."""
_ROUNDS_PER_CALL = 25
"""The same on a small problem, where it ends a rescue that has succeeded."""
_EFFORT_PER_LOOK = 3e-8
"""Of a point's look at one nest."""
_EFFORT_PER_PAIR = 1.5e-7
"""Of setting up."""


def anneal_solution(
    problem: Problem,
    is_open: Bools,
    hour_price: Floats,
    rounds: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
    chains: Ints | None = None,
) -> Solution | None:
    """A hasty `annealing`, to its end."""
    return finished(annealing(problem, is_open, hour_price, rounds, rng, should_stop, chains, hasty=True))


def annealing(
    problem: Problem,
    is_open: Bools,
    hour_price: Floats,
    rounds: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
    chains: Ints | None = None,
    count: tuple[int, int] | None = None,
    hasty: bool = False,
) -> Steps[Solution | None]:
    """The best solution met, if any. The nests move for so many rounds, which may be 0.

    The first layout keeps the limits, and gives each point enough nests. It need not have the capacity. The nests stay
    within `count`, unless the chains cannot be fitted otherwise. A `hasty` annealing is stiffer and shorter.
    """
    whole, (moving, fitting, rescue) = problem, schedule(problem, is_open, rounds, hasty)
    rules = problem.opening if count is None else problem.opening.with_count(*count)
    pools = _POOLS_PER_NEST * nests_needed(problem, is_open)
    kept: Ints = np.arange(len(problem.site))
    if rounds and problem.n_points > 2 * pools:
        coarse = pooled(problem, pools, rng)
        coarse = coarse.with_pairs(_within_sight(coarse, is_open))._replace(opening=rules)
        loads = new_loads(coarse, is_open, None, hour_price)
        yield _EFFORT_PER_PAIR * len(problem.site)
        yield from _rounds(coarse, loads, moving, _new_record(loads), rng, should_stop)
        if (layout := with_enough_in_reach(problem, loads.is_open, is_open.astype(float))) is not None:
            is_open, hour_price, moving = layout, loads.price, np.repeat(moving[-1:], int(_REAL_SHARE * rounds), axis=0)
    if problem.n_points > 2 * pools:
        problem, chains = problem.with_pairs(kept := _within_sight(problem, is_open)), None
    loads = new_loads(problem, is_open, chains, hour_price)
    yield _EFFORT_PER_PAIR * len(problem.site)
    record = _new_record(loads)
    yield from _rounds(problem._replace(opening=rules), loads, moving, record, rng, should_stop)

    # Only the open nests' pairs matter to the fitting, and by themselves they fit in the processor's cache.
    served = np.flatnonzero(loads.is_open[problem.site])
    narrow, outer = problem.with_pairs(served), np.append(served, END)
    fit = new_loads(
        narrow, loads.is_open, np.where(loads.chain == END, END, served.searchsorted(loads.chain)), loads.price
    )
    yield from _rounds(narrow, fit, fitting, fitted := _new_record(fit), rng, should_stop)
    if fitted.cost[0] < record.cost[0]:
        record = fitted._replace(chain=outer[fitted.chain])
    if record.cost[0] == np.inf:
        loads = new_loads(problem, fit.is_open, outer[fit.chain], fit.price)
        loads.penalty[:] = fit.penalty
        yield from _rounds(problem, loads, rescue, record, rng, lambda: should_stop() or record.cost[0] < np.inf)
    return from_chains(whole, np.append(kept, END)[record.chain]) if record.cost[0] < np.inf else None


def nests_needed(problem: Problem, is_open: Bools) -> int:
    """A guess, in nests of the usual capacity: those of this layout, or as many as the hours would fill at least."""
    hours = max(problem.by_point(np.minimum, problem.hours).sum(), problem.capacity[is_open].sum())
    return int(np.clip(hours / (problem.capacity.mean() or 1.0), 1, problem.n_sites))


def _within_sight(problem: Problem, is_open: Bools) -> Ints:
    """Each point's pairs, as far as its last nest worth a look."""
    before = np.append(0, is_open[problem.site].cumsum())
    nearer = before[:-1] - np.repeat(before[problem.start[:-1]], np.diff(problem.start))
    return np.flatnonzero(nearer < max(_NESTS_SEEN, 2 * problem.levels))


def _new_record(loads: LoadState) -> BestPlan:
    return BestPlan(np.array([np.inf]), loads.is_open.copy(), loads.chain.copy())


def _rounds(
    problem: Problem,
    loads: LoadState,
    stage: Floats,
    record: BestPlan,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Steps[None]:
    undo, batch = new_undo(problem), min(_WORK_PER_CALL // (len(problem.site) + 1) + 1, _ROUNDS_PER_CALL)
    for first in range(0, len(stage), batch):
        if should_stop():
            return
        loads.looks[0] = 0
        anneal_rounds(problem, loads, undo, stage[first : first + batch], record, int(rng.integers(2**31)))
        yield 2e-4 + _EFFORT_PER_LOOK * loads.looks[0]
