"""Anneals a plan under capacity: first the nests, at soft capacities, and then the chains until they fit."""

from collections.abc import Callable

import numpy as np

from nestloc.methods.kernels.capacity.loads import new_loads
from nestloc.methods.kernels.capacity.moves import BestPlan, Schedule, anneal_rounds, new_undo
from nestloc.methods.kernels.problem import END, Problem
from nestloc.methods.mathematics.solution import Solution, assign, from_chains
from nestloc.problem.arrays import Bools, Floats, Ints

# Money is in units of the plan's cost per nest, and hours in units of a usual capacity.
_RHO = (1.0, 4.0, 30.0)
"""At first, when the nests stand, and at last. Lower: freer moves, but towards layouts that cannot hold the work."""
_TEMPERATURE = (0.02, 0.002)
"""Of the moves of nests. Hotter: further from the start, and slower to settle."""
_NOISE = (2e-4, 2e-5)
"""Of the points' responses. More: tighter loads in the end, but it hides what a move of a nest is worth."""
_ADD_DROP_SHARE = 0.1
"""The share of the moves that only open or only close a nest. They are the slowest, and seldom pay."""
_PRICE_STEP = 0.1
"""Of lambda per round. Higher: it follows the layout sooner, and oscillates."""
_PENALTY = 0.02
"""Added each round that a nest stays overloaded. Higher: it fits sooner, and more wastefully."""
_KICKS = 0.3
"""Per nest and round, while the chains are fitted. They exchange big points, which no single response can."""
_RESCUE_ROUNDS = 150
"""If nothing has fitted, this many rounds more may open nests under ever higher penalties. On a large map that is
the rule, since some nest or other is always overloaded."""
_RESCUE_MOVES = 2
"""Per overloaded nest and round, and as many kicks. More: fewer nests are opened in vain, in slower rounds."""
_LAST_PENALTY = 1e6
"""How far the penalties rise meanwhile. At last the least overload must outweigh a nest."""
_WORK_PER_CALL = 3_000_000
"""Pairs times rounds, before the clock is looked at again."""
_ROUNDS_PER_CALL = 25
"""The same on a small problem, where it ends a rescue that has succeeded."""


def anneal_solution(
    problem: Problem,
    is_open: Bools,
    hour_price: Floats,
    rounds: int,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
    chains: Ints | None = None,
) -> Solution | None:
    """The best solution met, if any. The nests move for so many rounds, which may be 0.

    The first layout keeps the limits, and gives each point enough nests. It need not have the capacity.
    """
    chains = np.full((problem.n_points, problem.levels), END) if chains is None else chains
    loads, undo = new_loads(problem, is_open, chains, hour_price), new_undo(problem)
    record = BestPlan(np.array([np.inf]), is_open.copy(), loads.chain.copy())
    moving, fitting, rescue = _schedule(problem, is_open, rounds)
    for stage in (moving, fitting, rescue):
        batch = min(_WORK_PER_CALL // (len(problem.site) + 1) + 1, _ROUNDS_PER_CALL)
        for first in range(0, len(stage), batch):
            if should_stop() or (stage is rescue and record.cost[0] < np.inf):
                break
            anneal_rounds(problem, loads, undo, stage[first : first + batch], record, int(rng.integers(2**31)))
    return from_chains(problem, record.chain) if record.cost[0] < np.inf else None


def _schedule(problem: Problem, is_open: Bools, rounds: int) -> list[Floats]:
    """Three stages, each a table with the fields of a `Schedule` in every row."""
    free = is_open & ~problem.required
    nests = is_open if is_open.any() else np.ones(problem.n_sites, dtype=bool)
    service = np.minimum(assign(problem, is_open)[0], problem.dearest()).sum() / max(is_open.sum(), 1)
    money = float(service + problem.fixed[free if free.any() else nests].mean()) or 1.0
    hours = float(problem.capacity[free if free.any() else nests].mean()) or float(problem.hours.max()) or 1.0
    soft, firm, hard = (share * money / hours**2 for share in _RHO)
    noise, price_step, penalty = np.multiply(_NOISE, money), _PRICE_STEP * money / hours**2, _PENALTY * money / hours
    count = 60 + rounds // 2
    early = np.arange(count) < count / 2
    moving = Schedule(
        rho=np.geomspace(soft, firm, rounds),
        temperature=money * np.geomspace(*_TEMPERATURE, rounds),
        noise=noise[0],
        moves=1,
        add_drop_share=_ADD_DROP_SHARE,
        kicks=0,
        price_step=price_step,
        penalty=0,
        least_penalty=0,
    )
    fitting = moving._replace(
        rho=np.geomspace(firm, hard, count),
        temperature=0,
        noise=np.geomspace(noise[0], noise[1], count),
        moves=0,
        kicks=_KICKS,
        price_step=np.where(early, price_step, 0),
        penalty=np.where(early, 0, penalty),
    )
    least_penalty = np.geomspace(penalty, _LAST_PENALTY * penalty, _RESCUE_ROUNDS)
    rescue = Schedule(
        hard, money * _TEMPERATURE[1], 0, _RESCUE_MOVES, 0.5, _RESCUE_MOVES, 0, least_penalty, least_penalty
    )
    stages = moving, fitting, rescue
    return [np.column_stack(np.broadcast_arrays(*stage)).astype(np.float64) for stage in stages]


def rounded_layout(problem: Problem, z: Floats) -> Bools | None:
    """As many sites as z has in all, the greatest first, after those that some point needs. None if limits forbid."""
    is_open, reached, z = problem.required.copy(), problem.point_of_pair(), problem.opening.copies_in_order(z)
    least_z = np.sort(np.append(z, np.inf))[-int(np.ceil(z.sum() - 1e-3)) - 1]
    greatest = problem.required | (z >= least_z)
    for i in np.flatnonzero(np.bincount(reached, greatest[problem.site], problem.n_points) < problem.min_levels):
        near = problem.site[problem.start[i] : problem.start[i + 1]]
        best_first = np.argsort(-(z[near] + 2 * (is_open | greatest)[near]), kind="stable")
        is_open[near[best_first[: problem.min_levels[i]]]] = True
    order = np.argsort(-(z + 2 * is_open), kind="stable")
    is_open |= problem.opening.first_that_fit(order[: (is_open | greatest).sum()])
    covers = (np.bincount(reached, is_open[problem.site], problem.n_points) >= problem.min_levels).all()
    return is_open if covers and problem.opening.allows(is_open) else None
