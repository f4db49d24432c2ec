"""The proximal ascent step of a point where failure probabilities differ.

Each point keeps a mix of a few chains, and x_j is the weight of those that use site j. Its multipliers follow
mu_j <- max(0, mu_j + step (x_j - z_j)). A step first shifts weight from the dearest chain of the mix to the
cheapest, at the multipliers that would result (pairwise Frank-Wolfe on the augmented Lagrangian). New chains
come from the dynamic program, so the chains are never all listed.
"""

from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.chains.rules import chain_cost
from nestloc.methods.kernels.compile import helper, inlined, kernel
from nestloc.methods.kernels.opening.site_step import step_sizes
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Floats, Ints

SLOTS = 16
"""Chains that a point remembers. More: fewer are lost and found again, at a slower step."""
SHIFTS = 4
"""Shifts of weight in one step. More: nearer to the exact proximal step, and slower."""
_LONGEST_STEP = 0.5
"""A point's step, as a share of its greatest multiplier. Higher: the bound rises sooner, but z follows more slowly."""
_SITES_PER_STEP = 22
"""Beyond about this many sites, a point's step shrinks in proportion. Higher: quicker, until the mix cannot keep up."""


class ChainMix(NamedTuple):
    chain: Ints
    """By point, slot and level: a pair. Point i uses its first `size[i]` slots."""
    weight: Floats
    cost: Floats
    size: Ints
    x: Floats
    mu: Floats
    step: Floats


def new_mix(problem: Problem, mu: Floats) -> ChainMix:
    """A mix with no chains yet."""
    slots = (problem.n_points, SLOTS)
    chain = np.full((*slots, problem.levels), END, np.int32)
    x = np.zeros(len(mu))
    return ChainMix(chain, np.zeros(slots), np.zeros(slots), np.zeros(slots[0], np.int64), x, mu, np.zeros(slots[0]))


def rescale(problem: Problem, mix: ChainMix, least_size: float, factor: float = 1.0) -> None:
    """Fit each point's step to its greatest multiplier.

    A point learns of one new chain per step. With many sites to learn about, long steps would outrun that.
    """
    live = problem.by_point(np.add, (mix.mu > 0).astype(np.float64))
    share = np.minimum(_LONGEST_STEP, _SITES_PER_STEP / np.maximum(live + np.diff(problem.start), 1))
    mix.step[:] = factor * share * step_sizes(problem.by_point(np.maximum, mix.mu), least_size)


@kernel
def admit_chains(problem: Problem, first: int, last: int, mix: ChainMix, chains: Ints) -> None:
    """Add each point's new chain. In a full mix it takes over the slot and the weight of the lightest."""
    for i in range(first, last):
        known, slot = False, 0
        for s in range(mix.size[i]):
            same = True
            for level in range(problem.levels):
                same &= mix.chain[i, s, level] == chains[i, level]
            known |= same
            slot = s if mix.weight[i, s] < mix.weight[i, slot] else slot
        if known:
            continue
        if mix.size[i] < SLOTS:
            slot, weight = mix.size[i], 0.0 if mix.size[i] else 1.0
            mix.size[i] += 1
            mix.weight[i, slot] = 0.0
        else:
            weight = mix.weight[i, slot]
            add_weight(mix, i, slot, -weight)
        for level in range(problem.levels):
            mix.chain[i, slot, level] = chains[i, level]
        mix.cost[i, slot] = chain_cost(problem, i, chains[i])
        add_weight(mix, i, slot, weight)


@kernel
def move_multipliers(problem: Problem, first: int, last: int, mix: ChainMix, z: Floats, out: Floats) -> None:
    """One step for the points `first:last`. `out` is filled as by `move_thresholds`."""
    for i in range(first, last):
        look_ahead(problem, mix, i, z)
        for _ in range(SHIFTS):
            if not _shift_weight(mix, i):
                break
        commit_step(problem, mix, i, out)


@helper
def look_ahead(problem: Problem, mix: ChainMix, i: int, z: Floats) -> None:
    """The first half of mu + step (x - z). Until `commit_step`, `priced_cost` adds the second."""
    for k in range(problem.start[i], problem.start[i + 1]):
        mix.mu[k] -= mix.step[i] * z[problem.site[k]]


@helper
def commit_step(problem: Problem, mix: ChainMix, i: int, out: Floats) -> None:
    _drop_empty_slots(mix, i)
    step = mix.step[i]
    for k in range(problem.start[i], problem.start[i + 1]):
        mix.mu[k] = max(0.0, mix.mu[k] + step * mix.x[k])
        if mix.mu[k] > 0:
            out[problem.site[k], 0] += mix.mu[k]
            out[problem.site[k], 1] += step


@inlined
def priced_cost(mix: ChainMix, i: int, slot: int) -> float:
    """The cost of a chain of the mix, with the multipliers that the present weights would give."""
    value = mix.cost[i, slot]
    for level in range(mix.chain.shape[2]):
        k = mix.chain[i, slot, level]
        if k != END:
            value += max(0.0, mix.mu[k] + mix.step[i] * mix.x[k])
    return value


@inlined
def differing_sites(mix: ChainMix, i: int, one: int, other: int) -> int:
    """How many sites are in only one of two chains of the mix."""
    count = 0
    for level in range(mix.chain.shape[2]):
        k = mix.chain[i, one, level]
        count += int(k != END) + int(mix.chain[i, other, level] != END)
        for anywhere in range(mix.chain.shape[2]):
            if k != END and k == mix.chain[i, other, anywhere]:
                count -= 2
    return count


@helper
def _shift_weight(mix: ChainMix, i: int) -> bool:
    cheapest, dearest, least, most = 0, 0, np.inf, -np.inf
    for s in range(mix.size[i]):
        value = priced_cost(mix, i, s)
        if value < least:
            cheapest, least = s, value
        if value > most and mix.weight[i, s] > 0:
            dearest, most = s, value
    if most - least <= 1e-9 * mix.step[i]:
        return False
    curvature = mix.step[i] * max(differing_sites(mix, i, cheapest, dearest), 1)
    amount = min(mix.weight[i, dearest], (most - least) / curvature)
    add_weight(mix, i, dearest, -amount)
    add_weight(mix, i, cheapest, amount)
    return True


@inlined
def add_weight(mix: ChainMix, i: int, slot: int, amount: float) -> None:
    mix.weight[i, slot] += amount
    for level in range(mix.chain.shape[2]):
        if mix.chain[i, slot, level] != END:
            mix.x[mix.chain[i, slot, level]] += amount


@helper
def _drop_empty_slots(mix: ChainMix, i: int) -> None:
    for s in range(mix.size[i] - 1, -1, -1):
        if mix.weight[i, s] <= 0:
            last = mix.size[i] = mix.size[i] - 1
            mix.weight[i, s], mix.cost[i, s] = mix.weight[i, last], mix.cost[i, last]
            for level in range(mix.chain.shape[2]):
                mix.chain[i, s, level] = mix.chain[i, last, level]
