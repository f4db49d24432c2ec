"""Benders cuts where failure probabilities differ, from one small LP per point.

At a fractional z, a point's cost is the cheapest mix of chains that uses no site j more than z_j. That LP has
one row per site in reach, and its columns come from the dynamic program, so no chain is listed. Its duals are
the multipliers of the cut theta >= v(mu) - sum_j mu_j z_j. The constant v(mu) is the dynamic program's own
value, so the cut is valid even if the simplex method here stops early.
"""

from typing import NamedTuple

import numpy as np

from nestloc.methods.kernels.best_chain import alone
from nestloc.methods.kernels.compile import helper, kernel
from nestloc.methods.kernels.priced_chain import Tails, cheapest_chain
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Floats, Ints

MAX_ROWS = 256
"""A point's further sites get no row, and so no multiplier: the cut is weaker, but valid."""


class Basis(NamedTuple):
    """Working memory. Row 0 makes the weights add up to 1; a site gets its row when a chain first uses it."""

    inverse: Floats
    level: Floats
    """The value of each basic variable."""
    dual: Floats
    column: Floats
    pair_of_row: Ints
    chain: Ints


def new_basis(problem: Problem) -> Basis:
    rows = min(int(np.diff(problem.start).max()), MAX_ROWS) + 1
    level, dual, column = np.empty((3, rows))
    return Basis(np.empty((rows, rows)), level, dual, column, np.empty(rows, np.int64), np.empty(problem.levels, np.int64))


@kernel
def cut_points(problem: Problem, points: Ints, tails: Tails, basis: Basis, z: Floats, constant: Floats, mu: Floats) -> int:
    """Write the cuts of these points. Returns how many were done before `tails` ran out of room."""
    for done in range(len(points)):
        constant[points[done]] = _solve_point(problem, points[done], tails, basis, z, mu)
        if np.isnan(constant[points[done]]):
            return done
    return len(points)


@helper
def _solve_point(problem: Problem, i: int, tails: Tails, basis: Basis, z: Floats, mu: Floats) -> float:
    dearest = 0.0
    for k in range(problem.start[i], problem.start[i + 1]):
        mu[k], dearest = 0.0, max(dearest, alone(problem, i, k))
    # The first basis is a make-believe chain with no site, dearer than any real one.
    rows, basis.inverse[0, 0], basis.level[0], basis.dual[0] = 1, 1.0, 1.0, (problem.levels + 1) * dearest
    tolerance = 1e-10 * dearest
    for _ in range(20 * (problem.start[i + 1] - problem.start[i])):
        slack, reduced = 0, -tolerance
        for row in range(1, rows):
            mu[basis.pair_of_row[row]] = max(0.0, -basis.dual[row])
            if -basis.dual[row] < reduced:
                slack, reduced = row, -basis.dual[row]
        for row in range(rows):
            basis.column[row] = basis.inverse[row, slack]
        if slack == 0:
            value = cheapest_chain(problem, i, mu, tails, basis.chain)
            reduced = value - basis.dual[0]
            if not reduced < -tolerance or rows + problem.levels > MAX_ROWS:
                return value
            rows = _enter_chain(problem, basis, rows, z)
        if not _pivot(basis, rows, reduced):
            break
    return cheapest_chain(problem, i, mu, tails, basis.chain)


@helper
def _enter_chain(problem: Problem, basis: Basis, rows: int, z: Floats) -> int:
    """Add the chain's sites to `column`, giving a row to those that have none. Returns the rows in use."""
    for k in basis.chain:
        if k == END:
            break
        own = 1
        while own < rows and basis.pair_of_row[own] != k:
            own += 1
        if own == rows:
            for row in range(rows):
                basis.inverse[row, own] = basis.inverse[own, row] = 0.0
            basis.inverse[own, own], basis.dual[own], basis.column[own], basis.pair_of_row[own] = 1.0, 0.0, 0.0, k
            # A different sliver for each site prevents cycling, and keeps the multipliers of closed sites low.
            basis.level[own] = z[problem.site[k]] + 1e-8 * (1 + (k * 0.618034) % 1)
            rows += 1
        for row in range(rows):
            basis.column[row] += basis.inverse[row, own]
    return rows


@helper
def _pivot(basis: Basis, rows: int, reduced: float) -> bool:
    """Bring `column` into the basis. False if no variable can leave."""
    leaving, ratio = END, np.inf
    for row in range(rows):
        if basis.column[row] > 1e-7 and basis.level[row] < ratio * basis.column[row]:
            leaving, ratio = row, basis.level[row] / basis.column[row]
    if leaving == END:
        return False
    for other in range(rows):
        basis.inverse[leaving, other] /= basis.column[leaving]
        basis.dual[other] += reduced * basis.inverse[leaving, other]
    for row in range(rows):
        factor = basis.column[row]
        if row != leaving and factor != 0:
            basis.level[row] = max(0.0, basis.level[row] - factor * ratio)
            for other in range(rows):
                basis.inverse[row, other] -= factor * basis.inverse[leaving, other]
    basis.level[leaving] = ratio
    return True
