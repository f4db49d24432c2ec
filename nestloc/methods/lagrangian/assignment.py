"""The assignment subproblem (33), by dynamic programming or on a MILP backend."""

from typing import NamedTuple, Protocol

import numpy as np

from nestloc.methods.kernels.problem import Problem
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.subproblems import ChainPricer, Multipliers
from nestloc.problem.arrays import Ints


class Assigned(NamedTuple):
    value: float
    """Z_2, or a proven lower bound on it."""
    chains: Ints
    """By point and level: a pair."""


class Assignment(Protocol):
    def solve(self, multipliers: Multipliers) -> Assigned | None:
        """Give every point its cheapest chain at these prices. None if the run was stopped meanwhile."""

    def close(self) -> None:
        """End the worker processes, if there are any."""


class DpAssignment:
    def __init__(self, problem: Problem, threads: int = 1) -> None:
        self._pricer = ChainPricer(problem, Batches(problem, threads, least_pairs=20_000), np.zeros(problem.n_sites))

    def solve(self, multipliers: Multipliers) -> Assigned:
        self._pricer.solve(multipliers)
        return Assigned(float(self._pricer.values.sum()), self._pricer.chains.copy())

    def close(self) -> None:
        """It has no processes."""
