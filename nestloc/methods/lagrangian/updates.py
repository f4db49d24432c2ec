"""The multipliers: where they start, and how they move."""

import math

import numpy as np

from nestloc.methods.exact.duals import MixedChains
from nestloc.methods.kernels.opening import site_step
from nestloc.methods.kernels.problem import Problem
from nestloc.methods.mathematics.solution import costs_and_hours
from nestloc.methods.mathematics.subproblems import Multipliers, pairs_used
from nestloc.options.method import MethodOptions
from nestloc.problem.arrays import Bools, Floats, Ints


def hour_units(problem: Problem) -> Floats:
    """By site: the hours in which its capacity row is counted, so that it weighs like one row of (7)."""
    return np.maximum(problem.capacity, problem.usual_hours())


class Subgradient:
    """The published update, (46) to (49)."""

    fractional_layout: Floats | None = None

    def __init__(self, problem: Problem, options: MethodOptions) -> None:
        mu = (problem.cost + problem.fixed[problem.site]) / problem.n_sites  # (46)
        self.multipliers, self.factor = Multipliers(mu, np.zeros(problem.n_sites)), options.step_factor
        self._problem, self._options = problem, options
        self._best_bound, self._stale_rounds = -math.inf, 0

    def update(self, chains: Ints, z: Floats, bound: float, best_cost: float) -> float:
        """Move the multipliers, given the subproblems' answers. Returns the step t; 0 if nothing is broken."""
        problem, (mu, price) = self._problem, self.multipliers
        self.adapt_factor(bound)
        # How far (7) is broken: 1 where a point uses a closed site, -1 where it passes an open one by.
        gradient = pairs_used(problem, chains) - z[problem.site]
        overload, unit = np.zeros(problem.n_sites), np.ones(problem.n_sites)
        if problem.has_capacity:
            unit = hour_units(problem)
            overload = (costs_and_hours(problem, chains)[1] - problem.capacity * z) / unit
            overload[(overload < 0) & (price == 0)] = 0.0
        norm = np.abs(gradient).sum() + overload @ overload
        step = self.factor * (best_cost - bound) / norm if norm else 0.0  # (48)
        mu, price = mu + step * gradient, price + step * overload / unit
        self.multipliers = Multipliers(np.maximum(mu, 0.0), np.maximum(price, 0.0))  # (47)
        return float(step)

    def adapt_factor(self, bound: float) -> None:
        """(49) Shorten the steps after a run of rounds with no better bound."""
        self._stale_rounds = 0 if bound > self._best_bound else self._stale_rounds + 1
        self._best_bound = max(bound, self._best_bound)
        if self._stale_rounds >= self._options.step_patience:
            self.factor, self._stale_rounds = self.factor / self._options.step_divisor, 0


class Proximal(Subgradient):
    """The tuned update: the same subproblems, with a direction that does not zigzag.

    A subgradient jumps between 0/1 choices. Here each point keeps a running mix of the chains that its
    subproblem has chosen, and each site a fractional z, and the multipliers follow the difference of the two:
    mu <- max(0, mu + t (x - z)). Each point's step t is scaled to its own costs. These are the steps of the
    exact method's dual ascent.
    """

    def __init__(self, problem: Problem, options: MethodOptions, layout: Bools, start: Multipliers) -> None:
        super().__init__(problem, options)
        self._duals, self._primal = MixedChains(problem, 1, start), site_step.new_primal(layout)
        self.multipliers, self.fractional_layout = start, self._primal.z
        self._rounds, self._mean_step = 0, 0.0

    def update(self, chains: Ints, z: Floats, bound: float, best_cost: float) -> float:
        """Returns the mean step."""
        problem = self._problem
        self.adapt_factor(bound)
        epochs, rounds_since = divmod(self._rounds, site_step.STEPS_PER_EPOCH)
        if rounds_since == 0:
            least_size = site_step.first_scale(best_cost / problem.n_points, site_step.WARM_EPOCHS + epochs)
            self._mean_step = self._duals.rescale(least_size, self.factor / 2)
        self._rounds += 1
        sums = np.zeros((1, problem.n_sites, 2))
        self._duals.follow(chains, 0, problem.n_points, self._primal.z, sums[0])
        site_step.move_sites(problem, self._primal, sums, self._mean_step)
        return self._mean_step
