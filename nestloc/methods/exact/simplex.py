"""The LP relaxation solved exactly, where all failure probabilities are equal; see `kernels/simplex`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.kernels.chains import thresholds
from nestloc.methods.kernels.problem import Problem
from nestloc.methods.kernels.simplex.basis import OUT, Basis, LinearProgram, invert
from nestloc.methods.kernels.simplex.pivots import Pricing, Ray, optimise
from nestloc.problem.arrays import Bools, Floats, Ints


class SavedBasis(NamedTuple):
    """A basis without what can be worked out again, for a waiting node to keep."""

    edge: Ints
    rows: Ints
    thresholds: Floats
    """Those of the basic rows."""
    sites: Ints
    is_open: Bools


def program_of(problem: Problem) -> LinearProgram:
    """A row for each level and point, in that order, and then one for each limit."""
    weights, kinks = thresholds.level_weights(problem), np.empty((problem.levels, len(problem.site)))
    thresholds.weighted_costs(problem, weights, kinks)
    dearest = float(problem.fixed.sum() + problem.dearest().sum()) or 1.0
    never = 1e3 * dearest  # The cap of a row that must be met.
    level, point, none = np.arange(problem.levels)[:, None], problem.point_of_pair(), problem.n_sites
    caps = np.where(level < problem.min_levels, never, weights[:, None] * problem.crew)
    below = kinks < caps[:, point]
    ends = np.bincount((level * problem.n_points + point)[below], minlength=caps.size).cumsum()
    site = np.insert(np.broadcast_to(problem.site, kinks.shape)[below], ends, none)
    start, kink = np.append(0, ends + np.arange(1, caps.size + 1)), np.insert(kinks[below], ends, caps.ravel())
    floor, demand, size = start[:-1], np.repeat(level + 1.0, problem.n_points), np.ones(len(site))

    # A limit is a row of negative sizes. All its sites are inside, and its threshold is a price from 0 up.
    for sites, sizes, limit in problem.opening.rows():
        floor, demand = np.append(floor, len(site) + len(sites)), np.append(demand, -limit / sizes.max())
        site, size = np.append(site, [*sites, none, none]), np.append(size, [*-sizes / sizes.max(), 1, 1])
        start, kink = np.append(start, len(site)), np.append(kink, [0.0] * (len(sites) + 1) + [never])
    start, floor, site = (array.astype(np.uint32) for array in (start, floor, site))
    return LinearProgram(
        start, floor, demand, site, size, kink, np.append(problem.fixed, 0.0), 1e-13 * dearest / len(floor)
    )


def basis_near(program: LinearProgram, values: Floats) -> SavedBasis:
    """Each threshold at its nearest kink, and nothing basic. `values` are by point and level."""
    wanted, start = np.zeros(len(program.floor)), program.start.astype(np.int64)
    wanted[: values.size] = values.T.ravel()
    edge = start[:-1] + np.add.reduceat(program.kink < np.repeat(wanted, np.diff(start)), start[:-1], dtype=np.int64)
    edge = np.clip(edge, program.floor, start[1:] - 1)
    edge -= (edge > program.floor) & (wanted - program.kink[edge - 1] < program.kink[edge] - wanted)
    nothing = np.empty(0, np.uint32)
    return SavedBasis(edge.astype(np.uint32), nothing, np.empty(0), nothing, np.zeros(len(program.fixed), bool))


class Simplex:
    """One thread's basis."""

    def __init__(self, problem: Problem, program: LinearProgram) -> None:
        rows, sites = len(program.floor), len(program.fixed)
        self._program = program
        self._constant = float(problem.p[0] ** problem.levels * problem.crew.sum())
        lower, upper, z, reduced = np.zeros((4, sites))
        row_at, site_at = np.zeros((2, sites), np.uint32)
        slots = min(rows + 1, sites)
        self._basis = Basis(
            threshold=np.zeros(rows),
            edge=np.zeros(rows, np.uint32),
            row_slot=np.zeros(rows, np.int32),
            lower=lower,
            upper=upper,
            z=z,
            reduced=reduced,
            site_slot=np.zeros(sites, np.int32),
            row_at=row_at,
            site_at=site_at,
            used=np.zeros(1, np.int64),
            inverse=np.zeros((slots, slots | 8)),  # Rows a power of two apart would crowd the processor's cache.
        )
        self._ray = Ray(np.zeros(sites), np.zeros(sites), np.zeros(2 * sites))
        self._pricing = Pricing(np.ones(rows), np.zeros(rows + 1, np.int64))

    @property
    def z(self) -> Floats:
        return self._basis.z[:-1].clip(0, 1)

    @property
    def reduced(self) -> Floats:
        return self._basis.reduced[:-1]

    @property
    def size(self) -> int:
        """The basic sites."""
        return int(self._basis.used[0])

    def save(self) -> SavedBasis:
        basis = self._basis
        rows, sites = basis.row_at[: self.size].copy(), basis.site_at[: self.size].copy()
        return SavedBasis(basis.edge.copy(), rows, basis.threshold[rows], sites, basis.z > 0.5)

    def start_at(self, saved: SavedBasis) -> None:
        basis, size = self._basis, len(saved.rows)
        basis.edge[:], basis.threshold[:], basis.z[:] = saved.edge, self._program.kink[saved.edge], saved.is_open
        basis.threshold[saved.rows], basis.used[0] = saved.thresholds, size
        basis.row_at[:size], basis.site_at[:size] = saved.rows, saved.sites
        basis.row_slot[:], basis.site_slot[:] = OUT, OUT
        basis.row_slot[saved.rows] = basis.site_slot[saved.sites] = np.arange(size)
        self._pricing.length[:] = 1.0
        if not invert(self._program, basis):  # With nothing basic, any kinks are a start.
            self.start_at(saved._replace(rows=saved.rows[:0], thresholds=np.empty(0), sites=saved.sites[:0]))

    def copy(self, other: "Simplex") -> None:
        """Start where another stands, which is quicker than from a saved basis."""
        for mine, theirs in zip(self._basis[:-1], other._basis[:-1], strict=True):
            mine[:] = theirs
        self._basis.inverse[: self.size, : self.size] = other._basis.inverse[: self.size, : self.size]
        self._pricing.length[:] = other._pricing.length

    def limit(self, sites: int | slice, lower: Bools | int, upper: Bools | int) -> None:
        self._basis.lower[:-1][sites], self._basis.upper[:-1][sites] = lower, upper

    def pivot(self, cutoff: float, most: int) -> tuple[float, bool]:
        """The bound after at most so many pivots, and whether more would help."""
        value, done = optimise(self._program, self._basis, self._ray, self._pricing, cutoff - self._constant, most)
        return value + self._constant, done == most

    def solve(self, cutoff: float, should_stop: Callable[[], bool]) -> float:
        """The LP's optimum, or a bound that reaches `cutoff`. A fresh inverse now and then sheds rounding errors."""
        for _ in range(len(self._program.floor) // tuning.ROWS_PER_INVERSE + 3):
            value, unfinished = self.pivot(cutoff, tuning.PIVOTS_PER_INVERSE)
            if not unfinished or should_stop():
                break
            self.start_at(self.save())
        return value
