"""The states of a plan's nests, and what comes of following the chains in each.

A state says which nests are down. An array of states has a row for each open nest, and a column for each state.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.failures import Independent
from nestloc.problem.instance import Instance
from nestloc.problem.joint_failures import IndependentGroups
from nestloc.problem.plan import NO_NEST, Plan, link_hours, service

_CELLS_PER_BATCH = 2_000_000
_ROUNDING_ERROR = 1e-13


def draw_states(
    instance: Instance, failures: Independent, nests: Ints, random: "np.random.Generator", draws: int
) -> Bools:
    down = random.random((len(nests), draws)) < failures.alone[nests, None]
    if isinstance(failures, IndependentGroups) and failures.out.any():
        groups, group = np.unique(failures.group[nests], return_inverse=True)
        down |= (random.random((len(groups), draws)) < failures.out[groups, None])[group]
    elif (history := instance.places.outages) is not None:  # From the periods as they were read, not as merged.
        periods = history.down[random.choice(len(history.weight), draws, p=history.weight / history.weight.sum())]
        for column in history.columns_of_site[instance.site_of[nests]].T:
            down |= periods[:, column].T & (column >= 0)[:, None]
    return down


def all_states(failures: Independent, nests: Ints) -> tuple[Bools, Floats]:
    """Every state that can occur, and its probability.

    A(S) is the chance that at least the nests of S are down. Inclusion and exclusion, one nest at a time, turn it
    into the chance that just those are.
    """
    numbers = np.arange(2 ** len(nests))
    down = (numbers >> np.arange(len(nests))[:, None]) % 2 == 1
    nest, state = np.nonzero(down)
    chance = failures.all_down(state, nests[nest], len(numbers))
    for is_down in down:
        chance[~is_down] -= chance[is_down]
    occurs = chance > _ROUNDING_ERROR
    return down[:, occurs], chance[occurs] / chance[occurs].sum()


class Outcomes(NamedTuple):
    """By state, as if it lasted the whole horizon."""

    cost: Floats
    """Construction included."""
    crew_visits: Floats


class ChainWalk:
    """Each point takes the first working nest of its chain, or a crew, however busy that nest is."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        # Points with the same chain fare alike in every state, so their figures are added up first.
        chains, chain_of = np.unique(plan.chains, axis=0, return_inverse=True)
        served, levels = service(instance, plan), np.flatnonzero((chains != NO_NEST).any(axis=0))
        hours = link_hours(instance, plan, served)
        self.nests = np.flatnonzero(plan.is_open)
        self._instance, self._construction = instance, instance.fixed_cost[plan.is_open].sum()
        self._has_nest = chains.T[levels] != NO_NEST
        self._row = np.maximum(np.cumsum(plan.is_open) - 1, 0)[chains.T[levels]]
        self._flights = [np.bincount(chain_of, served.flight_cost[:, level]) for level in levels]
        self._hours = [np.bincount(chain_of, hours[:, level]) for level in levels]
        self._crews, self._visits = np.bincount(chain_of, instance.crew_cost), np.bincount(chain_of, instance.visits)

    def drawn(self, failures: Independent, draws: int, seed: int) -> Iterator[Bools]:
        """Random states, in batches that are small enough to walk at once."""
        random = np.random.default_rng(seed)
        batch = max(1, _CELLS_PER_BATCH // max(len(self._crews), len(self.nests)))
        for start in range(0, draws, batch):
            yield draw_states(self._instance, failures, self.nests, random, min(batch, draws - start))

    def outcomes(self, down: Bools) -> Outcomes:
        *flown, unserved = self._walk(down)
        cost = np.full(down.shape[1], self._construction)
        for flights, flies in zip(self._flights, flown, strict=True):
            cost += flights @ flies
        return Outcomes(cost + self._crews @ unserved, (self._visits @ unserved).astype(float))

    def hours(self, down: Bools) -> Floats:
        """By open nest and state: the hours of a day's work."""
        from scipy import sparse

        *flown, _ = self._walk(down)
        total, chains = np.zeros(down.shape), np.arange(len(self._crews))
        for row, hours, flies in zip(self._row, self._hours, flown, strict=True):
            total += sparse.csr_array((hours, (row, chains)), (len(down), len(chains))) @ flies
        return total

    def _walk(self, down: Bools) -> Iterator[Bools]:
        """By chain and state: whether it is served at each level in turn, and last whether it is left to a crew."""
        unserved = np.ones((len(self._crews), down.shape[1]), dtype=bool)
        for row, has_nest in zip(self._row, self._has_nest, strict=True):
            flies = unserved & ~down[row] & has_nest[:, None]
            unserved &= ~flies
            yield flies
        yield unserved
