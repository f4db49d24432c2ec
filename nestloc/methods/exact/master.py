"""The Benders master LP: z for each site, theta for each point, and the cuts that are of use at present."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact.duals import Cuts
from nestloc.methods.exact.separation import separator
from nestloc.methods.kernels.problem import Problem, ranges
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc_solvers.warm_lp import WarmLp

_IDLE_SOLVES = 4
"""A cut that has been slack for this many solves is dropped. It is cheap to find again."""


class Relaxed(NamedTuple):
    bound: float
    z: Floats
    reduced: Floats


class Master:
    def __init__(self, problem: Problem, cuts: Cuts, unit: float, should_stop: Callable[[], bool]) -> None:
        """`unit` is a typical cost per point. The LP counts in it, so that its tolerances fit any currency."""
        self._problem, self._unit, self._should_stop = problem, unit, should_stop
        self._separate = separator(problem, should_stop)
        n, m = problem.n_points, problem.n_sites
        dearest = np.maximum(problem.crew, problem.cost[problem.start[1:] - 1])
        cost, upper = np.append(problem.fixed / unit, np.ones(n)), np.append(np.ones(m), 2 * dearest / unit + 1)
        self.lp = WarmLp(cost, np.zeros(m + n), upper)
        self._idle = np.empty(0)
        for size, limit in ((np.ones(m), problem.max_nests), (problem.fixed / unit, problem.budget / unit)):
            if limit < size.sum():
                self.lp.add_rows(np.array([-np.inf]), np.array([limit], float), np.array([m]), np.arange(m), size)
                self._idle = np.append(self._idle, -np.inf)
        self._add_cuts(cuts, np.arange(n))

    def solve(self, lower: Floats, upper: Floats, cutoff: float, leeway: float) -> Relaxed:
        """Add cuts until the bound passes `cutoff`, or until more could close only `leeway` of the way there."""
        problem, m = self._problem, self._problem.n_sites
        self.lp.set_bounds(lower, upper)
        stalled, last = 0, -np.inf
        while True:
            solution = self.lp.solve(cutoff / self._unit * (1 + 1e-7), should_stop=self._should_stop)
            if not solution.optimal and solution.bound * self._unit < cutoff:
                solution = self.lp.solve(should_stop=self._should_stop)
            z = np.clip(solution.x[:m], lower, upper)
            relaxed = Relaxed(solution.bound * self._unit, z, solution.reduced[:m] * self._unit)
            stalled, last = stalled + 1 if relaxed.bound <= last + 1e-9 * cutoff else 0, relaxed.bound
            if relaxed.bound >= cutoff or not solution.optimal or stalled > 20:
                return relaxed
            self._idle = np.where((self.lp.slack() > 1e-6) | (self._idle < 0), self._idle + 1, 0)

            cuts, z_of_pair = self._separate(z), z[problem.site]
            wanted = cuts.constant - np.add.reduceat(cuts.mu * z_of_pair, problem.start[:-1])
            short = np.maximum(wanted - solution.x[m:] * self._unit, 0.0)
            violated = short > 3e-7 * self._unit
            uncovered = np.add.reduceat(z_of_pair, problem.start[:-1]) < 1 - 1e-6
            close_enough = short.sum() < leeway * (cutoff - relaxed.bound) and np.abs(z - z.round()).max() > 1e-3
            if not uncovered.any() and (close_enough or not violated.any()):
                return relaxed
            if (self._idle >= _IDLE_SOLVES).sum() > 0.1 * len(self._idle) and not stalled:
                self.lp.keep_rows(keep := self._idle < _IDLE_SOLVES)
                self._idle = self._idle[keep]
            self._add_cuts(cuts, np.flatnonzero(violated & (short >= 0.1 * short.mean())))
            self._add_covers(uncovered)

    def probe(self, lower: Floats, upper: Floats, cutoff: float, pivots: int) -> float:
        """A quick bound with the cuts at hand."""
        self.lp.set_bounds(lower, upper)
        return self.lp.solve(cutoff / self._unit * (1 + 1e-7), pivots, self._should_stop).bound * self._unit

    def _add_cuts(self, cuts: Cuts, points: Ints) -> None:
        """theta_i + sum_j mu_ij z_j >= constant_i"""
        problem = self._problem
        pairs, lengths = ranges(problem.start, points)
        live = cuts.mu[pairs] > 0
        lengths = np.bincount(np.repeat(np.arange(len(points)), lengths)[live], minlength=len(points))
        pairs, ends = pairs[live], lengths.cumsum()
        columns = np.insert(problem.site[pairs], ends, problem.n_sites + points)
        self._add(cuts.constant[points] / self._unit, lengths + 1, columns, np.insert(cuts.mu[pairs] / self._unit, ends, 1.0))

    def _add_covers(self, uncovered: Bools) -> None:
        """sum_j z_j >= 1 over the reach of a point. Short reaches come first, as they often imply the rest."""
        if uncovered.any():
            points = np.flatnonzero(uncovered)
            shortest = np.argsort(np.diff(self._problem.start)[points], kind="stable")[: 20 + len(points) // 4]
            pairs, lengths = ranges(self._problem.start, points[shortest])
            self._add(np.ones(len(lengths)), lengths, self._problem.site[pairs], np.ones(len(pairs)))

    def _add(self, least: Floats, lengths: Ints, columns: Ints, values: Floats) -> None:
        self.lp.add_rows(least, np.full(len(least), np.inf), lengths, columns, values)
        self._idle = np.append(self._idle, np.zeros(len(least)))
