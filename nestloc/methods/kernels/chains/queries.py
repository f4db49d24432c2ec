"""The questions that the searches and the ascent ask about chains, each answered as the failure model requires."""

import numpy as np

from nestloc.methods.kernels.chains import best, joint, priced
from nestloc.methods.kernels.chains.best import ChainTable
from nestloc.methods.kernels.chains.priced import Tails
from nestloc.methods.kernels.chains.rules import chain_cost, hours_flown
from nestloc.methods.kernels.compile import by_failure_model, kernel
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Bools, Floats, Ints

fill_table = by_failure_model(best.fill_table, joint.fill_table)
cost_with = by_failure_model(best.cost_with, joint.cost_with)
_read_chain = by_failure_model(best.read_chain, joint.read_chain)
_cheapest_chain = by_failure_model(priced.cheapest_chain, joint.cheapest_chain)


def new_table(problem: Problem) -> ChainTable:
    return best.new_table(problem, joint.new_search(problem))


def new_tails(problem: Problem, size: int = 512) -> Tails:
    return priced.new_tails(problem, size, joint.new_search(problem))


@kernel
def assign_points(problem: Problem, is_open: Bools, table: ChainTable, costs: Floats, chains: Ints) -> None:
    """Each point's cost and the pairs of its chain. `chains` must come filled with `END`."""
    for i in range(len(problem.crew)):
        costs[i], count, _ = fill_table(problem, i, is_open, table)
        _read_chain(problem, i, count, table, chains[i])


@kernel
def measure_chains(problem: Problem, chains: Ints, costs: Floats, hours: Floats) -> None:
    """Add each point's cost to `costs`, and each site's hours to `hours`."""
    for i in range(len(chains)):
        costs[i] += chain_cost(problem, i, chains[i])
        for level in range(problem.levels):
            if chains[i, level] != END:
                hours[problem.site[chains[i, level]]] += hours_flown(problem, chains[i], level)


@kernel
def price_points(
    problem: Problem, first: int, last: int, tails: Tails, mu: Floats, values: Floats, chains: Ints
) -> int:
    """Solve (33) for the points `first:last`. Returns the point at which `tails` was too small, else `last`."""
    for i in range(first, last):
        values[i] = _cheapest_chain(problem, i, mu, 1.0, tails, chains[i])
        if np.isnan(values[i]):
            return i
    return last
