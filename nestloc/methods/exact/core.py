"""The ascent where each point has hundreds of sites, and few matter: its steps are taken on a core of the sites.

After each epoch the other sites get the multipliers that just keep them out of every chain. That gives a bound on the
whole problem, and reduced costs that say which sites enter the core and which leave it: column generation.
"""

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.duals import Cuts, MixedChains
from nestloc.methods.kernels.opening.site_step import Primal
from nestloc.methods.kernels.problem import Part, Problem, ranges
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.subproblems import ChainPricer, Multipliers
from nestloc.problem.arrays import Bools, Floats


def needs_core(problem: Problem) -> bool:
    is_dense = len(problem.site) > tuning.CORE_PAIRS_PER_POINT * problem.n_points
    return is_dense and problem.joint is None and not problem.has_capacity


class CoreChains:
    def __init__(self, problem: Problem, threads: int, multipliers: Multipliers, core: Bools) -> None:
        self._problem, self._threads, self._multipliers = problem, threads, multipliers
        batches = Batches(problem, threads, tuning.THREADED_MIX_PAIRS)
        self._pricer = ChainPricer(problem, batches, multipliers.hour_price)
        self._set_core(core)

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        return self._inner.advance(primal, sums, least_inverse_step)

    def cuts(self) -> Cuts:
        """Two outside sites together can save more than each alone. So each is paid more, as far as its cost allows."""
        problem, mu = self._problem, np.zeros(len(self._inside))
        mu[self._pairs] = core_mu = self._inner.multipliers.mu
        self._pricer.price_outside(self._small, core_mu, self._inside, mu)
        paid = np.bincount(problem.site, mu, problem.n_sites)
        unpaid = np.where(self._core, 0.0, np.maximum(problem.fixed - paid, 0.0))
        mu *= 1 + np.minimum(tuning.CORE_MARKUP * unpaid / (paid + 1e-9), 1)[problem.site]
        self._multipliers = self._multipliers._replace(mu=mu)
        self._pricer.solve(self._multipliers)
        return Cuts(self._pricer.values.copy(), self._multipliers)

    def renew_core(self, z: Floats, reduced: Floats, primal: Primal) -> None:
        """The sites in use stay, and those that nearly pay. Those that would pay most enter."""
        core = (z > 0) | self._core & (reduced < tuning.CORE_SLACK * self._problem.fixed.mean())
        paying = np.flatnonzero(~self._core & (reduced < 0))
        core[paying[np.argsort(reduced[paying], kind="stable")[: int(tuning.CORE_ENTERING * z.sum()) + 10]]] = True
        before, pairs = self._inner, self._pairs
        self._set_core(core)
        self._inner.carry_from(before, np.arange(self._problem.n_points), pairs, self._pairs)
        primal.paid[:] = self._inner.multipliers.paid_to_sites(self._small)

    def rescale(self, least_size: float) -> float:
        return self._inner.rescale(least_size)

    def restricted(self, part: Part, threads: int) -> "CoreChains | MixedChains":
        multipliers = self._multipliers.restricted(part)
        if not needs_core(part.problem):
            plain = MixedChains(part.problem, threads, multipliers)
            plain.carry_from(self._inner, part.points, self._pairs, part.pairs)
            return plain
        smaller = CoreChains(part.problem, threads, multipliers, self._core[part.sites])
        smaller._inner.carry_from(self._inner, part.points, self._pairs, part.pairs[smaller._pairs])
        return smaller

    def _set_core(self, core: Bools) -> None:
        """A point that the core leaves short of nests brings its cheapest sites in."""
        problem, (mu, hour_price) = self._problem, self._multipliers
        short = np.flatnonzero(problem.by_point(np.add, core[problem.site] + 0) < problem.min_levels)
        self._core = core | problem.required
        self._core[problem.site[ranges(problem.start, short, problem.levels)[0]]] = True
        self._inside = self._core[problem.site]
        self._pairs = np.flatnonzero(self._inside)
        self._small = problem.with_pairs(self._pairs)
        self._inner = MixedChains(self._small, self._threads, Multipliers(mu[self._pairs], hour_price))
        self.batches = self._inner.batches
