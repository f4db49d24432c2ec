"""Annealing under capacity. A move disturbs the plan, lets the points nearby respond, and is undone unless it paid."""

import math
import random
from typing import Any, NamedTuple

import numpy as np

from nestloc.methods.kernels.capacity.handover import first_look, hand_over
from nestloc.methods.kernels.capacity.loads import LoadState, best_response, flip, set_chain
from nestloc.methods.kernels.chains.rules import chain_cost
from nestloc.methods.kernels.compile import helper, inlined, kernel
from nestloc.methods.kernels.opening.usage import NESTS, may_close, may_open
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Bools, Floats, Ints

_FOCUS = 5
"""A nest moves to the site at a random share, to this power, of a point's list. Higher: shorter moves."""
_CLOSING_MARGIN = 0.25
"""A nest closes only if that gains this share of what its hours are worth, since all prices rise once it has gone."""
_PATIENCE = 0.3
"""A round of responses seldom gains more than this share of the one before. Higher: slower to give a move up."""


class Schedule(NamedTuple):
    """How the annealing goes. In Python a field may be an array, with a value for each round; in a kernel it is one."""

    rho: Any
    temperature: Any
    """Of the moves of nests."""
    noise: Any
    """The most that chance adds to a choice in a point's response."""
    moves: float
    """Moves of nests, per nest."""
    add_drop_share: float
    """The share of them that only open or only close a nest."""
    leeway: float
    """A nest's move is not tried if it looks dearer than this, before any point has responded."""
    kicks: float
    """Points forced onto another nest, per nest."""
    price_step: Any
    """How far lambda follows an hour of excess."""
    momentum: Any
    """The share of its last change that lambda repeats (the heavy-ball method)."""
    penalty: Any
    """What is added to the penalty of an overloaded nest."""
    least_penalty: Any
    """No nest's penalty falls below this. If it is above 0, moves are made only near an overloaded nest."""


class BestPlan(NamedTuple):
    """The best plan met that keeps every capacity."""

    cost: Floats
    is_open: Bools
    chain: Ints


class Undo(NamedTuple):
    points: Ints
    """Those touched by the move under way; `points[0]` is their number."""
    is_touched: Bools
    chain: Ints


def new_undo(problem: Problem) -> Undo:
    n = problem.n_points
    return Undo(np.zeros(n + 1, np.int64), np.zeros(n, dtype=bool), np.empty((n, problem.levels), np.int64))


@kernel
def anneal_rounds(problem: Problem, loads: LoadState, undo: Undo, rounds: Floats, record: BestPlan, seed: int) -> None:
    """Each row of `rounds` holds the fields of a `Schedule`."""
    random.seed(seed)
    for row in rounds:
        how = Schedule(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9], row[10])
        loads.rho[0] = how.rho
        for i in range(len(problem.crew)):
            best_response(problem, loads, i, how.noise, np.int64(END))
        for _ in range(int((how.moves + how.kicks) * max(loads.usage[NESTS], 1) + random.random())):
            _move(problem, loads, undo, how)
        _adapt(problem, loads, how, record)


@helper
def _adapt(problem: Problem, loads: LoadState, how: Schedule, record: BestPlan) -> None:
    """Let the charges follow the loads, and record the plan if it fits and is the best."""
    fits, cost = True, 0.0
    for j in range(len(loads.excess)):
        if loads.is_open[j]:
            cost += problem.fixed[j]
            fits &= loads.excess[j] <= 1e-12
            price = max(0.0, loads.price[j] + how.price_step * loads.excess[j] + how.momentum * loads.drift[j])
            loads.drift[j], loads.price[j] = price - loads.price[j], price
            loads.penalty[j] = (
                1.1 * loads.penalty[j] + how.penalty
                if loads.excess[j] > 1e-12 and how.penalty
                else 0.99 * loads.penalty[j]
            )
            loads.penalty[j] = max(loads.penalty[j], how.least_penalty)
    if not fits:
        return
    for i in range(len(problem.crew)):
        cost += chain_cost(problem, i, loads.chain[i])
    if cost < record.cost[0]:
        record.cost[0] = cost
        for j in range(len(loads.is_open)):
            record.is_open[j] = loads.is_open[j]
        for i in range(len(problem.crew)):
            for level in range(problem.levels):
                record.chain[i, level] = loads.chain[i, level]


@helper
def _move(problem: Problem, loads: LoadState, undo: Undo, how: Schedule) -> None:
    """Near a random point: move, close or open a nest, or force the point onto another one."""
    i = int(random.random() * len(problem.crew))
    home, reach = (
        END if loads.chain[i, 0] == END else problem.site[loads.chain[i, 0]],
        problem.start[i + 1] - problem.start[i],
    )
    if how.least_penalty and not _is_overloaded(problem, loads, i):
        return
    closed = opened = first = END
    if random.random() * (how.moves + how.kicks) < how.kicks:
        if loads.n_near[i] > 0:
            first = loads.near[problem.start[i] + int(random.random() * loads.n_near[i])]
        if first == END or first == loads.chain[i, 0]:
            return
        allowed = how.noise * random.random()
    else:
        if reach == 0:
            return
        closed, opened = home, problem.site[problem.start[i] + int(random.random() ** _FOCUS * reach)]
        if random.random() < how.add_drop_share:
            kind = int(random.random() * 3)
            closed = END if kind == 0 else closed
            opened = END if kind == 1 else int(random.random() * len(problem.fixed)) if kind == 2 else opened
        if not _is_allowed(problem, loads, closed, opened):
            return
        allowed = -how.temperature * math.log(1 - random.random())
        if opened == END:
            allowed -= _CLOSING_MARGIN * loads.price[closed] * problem.capacity[closed]
        elif closed != END and first_look(problem, loads, closed, opened) > allowed + how.leeway:
            return
        else:
            loads.price[opened], loads.penalty[opened] = (
                (0.0, 0.0) if home == END else (loads.price[home], loads.penalty[home])
            )
            if closed == END and how.least_penalty:  # A rescue opens a nest to end an overload, not for its hours.
                allowed -= loads.price[opened] * problem.capacity[opened]

    change = 0.0
    for j in (opened, closed):
        change += 0.0 if j == END else flip(problem, loads, j)
    if first != END:
        _touch(loads, undo, i)
        change += best_response(problem, loads, i, 0.0, first)
        _touch_users(problem, loads, undo, problem.site[first], False)
        _touch_users(problem, loads, undo, home, False)
    _touch_users(problem, loads, undo, home if how.least_penalty else closed, False)
    _touch_users(problem, loads, undo, opened, True)
    if closed != END and opened != END:
        change += hand_over(problem, loads, closed, opened)
    if _settle(problem, loads, undo, change, allowed, 2 if first != END else 1) >= allowed:
        for slot in range(1, undo.points[0] + 1):
            set_chain(problem, loads, undo.points[slot], undo.chain[undo.points[slot]])
        for j in (closed, opened):
            if j != END:
                flip(problem, loads, j)
    for slot in range(1, undo.points[0] + 1):
        undo.is_touched[undo.points[slot]] = False
    undo.points[0] = 0


@inlined
def _is_overloaded(problem: Problem, loads: LoadState, i: int) -> bool:
    for k in loads.chain[i]:  # noqa: SIM110 (a kernel has no `any`)
        if k != END and loads.excess[problem.site[k]] > 1e-12:
            return True
    return False


@helper
def _is_allowed(problem: Problem, loads: LoadState, closed: int, opened: int) -> bool:
    """Whether the layout would keep the limits, and leave every point enough nests."""
    if opened != END and (loads.is_open[opened] or not may_open(problem.opening, loads.usage, opened, closed)):
        return False
    if closed != END:
        too_few = opened == END and loads.usage[NESTS] <= problem.opening.min_nests
        if too_few or not may_close(problem.opening, closed):
            return False
        for q in range(loads.sites.start[closed], loads.sites.start[closed + 1]):
            i = loads.sites.point[q]
            if loads.n_near[i] <= problem.min_levels[i]:
                rescued = False
                for k in range(problem.start[i], problem.start[i + 1]):
                    rescued |= problem.site[k] == opened
                if not rescued:
                    return False
    return closed != opened


@inlined
def _touch(loads: LoadState, undo: Undo, i: int) -> None:
    if not undo.is_touched[i]:
        undo.is_touched[i] = True
        undo.points[0] += 1
        undo.points[undo.points[0]] = i
        for level in range(loads.chain.shape[1]):
            undo.chain[i, level] = loads.chain[i, level]


@helper
def _touch_users(problem: Problem, loads: LoadState, undo: Undo, j: int, or_nearer: bool) -> None:
    """The points with site j in their chain; with `or_nearer`, those that it is nearer to than one of their nests."""
    if j == END:
        return
    for q in range(loads.sites.start[j], loads.sites.start[j + 1]):
        i, pair = loads.sites.point[q], loads.sites.pair[q]
        for level in range(problem.levels):
            k = loads.chain[i, level]
            if k == pair or (or_nearer and (k == END or k > pair)):
                _touch(loads, undo, i)


@helper
def _settle(problem: Problem, loads: LoadState, undo: Undo, change: float, allowed: float, start: int) -> float:
    """Let the touched points respond, from slot `start` on, until the move pays or plainly will not."""
    for _ in range(4):
        gained = 0.0
        for slot in range(start, undo.points[0] + 1):
            gained -= best_response(problem, loads, undo.points[slot], 0.0, np.int64(END))
        change -= gained
        if change < allowed or change - _PATIENCE * abs(gained) >= allowed:
            break
    return change
