"""The ascent where each point has hundreds of sites, and few matter: its steps are taken on a core of the pairs.

Now and then the other pairs get the multipliers that just keep them out of every chain. That gives a bound on the
whole problem, and reduced costs that say which sites enter the core and which leave it: column generation.
"""

from abc import ABC, abstractmethod

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.duals import Cuts, MixedChains, PricedThresholds
from nestloc.methods.kernels.capacity.offers import Offers, clearing_prices, new_offers
from nestloc.methods.kernels.capacity.threshold_steps import gather_offers
from nestloc.methods.kernels.chains.entry_prices import Entry
from nestloc.methods.kernels.chains.thresholds import level_weights
from nestloc.methods.kernels.opening.site_step import Primal
from nestloc.methods.kernels.problem import END, Part, Problem, ranges
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.subproblems import ChainPricer, Multipliers, choose_sites
from nestloc.methods.search.pooling import nearest_centres
from nestloc.problem.arrays import Bools, Floats, Ints


def needs_core(problem: Problem) -> bool:
    """Plain thresholds need none, since they never look at a far site."""
    is_dense = len(problem.site) > tuning.CORE_PAIRS_PER_POINT * max(problem.n_points, tuning.CORE_POINTS)
    return is_dense and problem.joint is None and (problem.has_capacity or not problem.equal_p)


def first_core(problem: Problem, z: Floats) -> Bools:
    """The sites of z, and a few more around each. From those alone, the core would take many pricings to spread."""
    centres = nearest_centres(problem, int(tuning.CORE_FIRST * z.sum()), np.random.default_rng(0))
    return (z > 0) | np.isin(np.arange(problem.n_sites), centres)


class Core(ABC):
    """The core has the pairs that are `near`, of the sites that are `chosen`."""

    _inner: MixedChains | PricedThresholds

    def __init__(self, problem: Problem, multipliers: Multipliers, chosen: Bools, near: Bools | None) -> None:
        self._problem, self._multipliers = problem, multipliers
        self._near = np.ones(len(problem.site), dtype=bool) if near is None else near
        self._kept = problem.required.copy()
        self._choose(chosen)

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        return self._inner.advance(primal, sums, least_inverse_step)

    def leap(self, primal: Primal) -> None:
        self._inner.leap(primal)

    def rescale(self, least_size: float) -> float:
        return self._inner.rescale(least_size)

    @property
    def batches(self) -> Batches:
        return self._inner.batches

    @property
    def effort(self) -> float:
        return tuning.CORE_EPOCHS * self._inner.effort + 7e-8 * len(self._problem.site)

    def renew(self, z: Floats, reduced: Floats, primal: Primal) -> None:
        """The sites in use stay, and those that nearly pay. Of the sites that a point pays, only the best may enter:
        neighbours would otherwise all come in to fill the same need."""
        problem, chosen = self._problem, z > 0
        idle = np.flatnonzero(self._chosen & ~chosen)
        chosen[idle[np.argsort(reduced[idle], kind="stable")[: int(tuning.CORE_IDLE * chosen.sum())]]] = True
        paid = np.flatnonzero(self._multipliers.mu > 0)
        paid = paid[(~self._chosen & (reduced < 0))[problem.site[paid]]]
        point, site, best = problem.points_of(paid), problem.site[paid], np.zeros(problem.n_points)
        np.minimum.at(best, point, reduced[site])
        wanted = np.unique(site[reduced[site] == best[point]])
        chosen[wanted[np.argsort(reduced[wanted], kind="stable")[: int(tuning.CORE_ENTERING * z.sum()) + 10]]] = True
        before = self._pairs
        self._choose(chosen)
        self._carry_on(before)
        primal.paid[:] = self._core_multipliers().paid_to_sites(self._small)

    @abstractmethod
    def _carry_on(self, pairs_before: Ints) -> None:
        """Move the ascent to the core that was just chosen."""

    def _choose(self, chosen: Bools) -> None:
        """A point that the core leaves short of nests brings its cheapest sites in."""
        problem = self._problem
        self._chosen = chosen | self._kept
        inside = self._chosen[problem.site] & self._near
        counts = np.diff(np.searchsorted(np.flatnonzero(inside), problem.start))
        cheapest = ranges(problem.start, np.flatnonzero(counts < problem.min_levels), problem.levels)[0]
        inside[cheapest] = self._chosen[problem.site[cheapest]] = True
        self._inside, self._pairs = inside, np.flatnonzero(inside)
        self._small = problem.with_pairs(self._pairs)

    def _core_multipliers(self) -> Multipliers:
        return Multipliers(self._multipliers.mu[self._pairs], self._core_prices())

    def _core_prices(self) -> Floats:
        """A site outside has none, or it might open with nobody to serve."""
        return self._multipliers.hour_price * self._chosen

    def _new_offers(self, price: Floats) -> Offers:
        """A site whose hours alone earn more than a nest costs is sure to enter, so no higher price need be told."""
        problem = self._problem
        earned = max(problem.fixed.max(), (price * problem.capacity)[self._chosen].max(initial=0))
        return new_offers(earned / np.maximum(problem.capacity, 1e-9))

    def _cleared(self, price: Floats, offers: Offers) -> Floats:
        return np.where(self._chosen, price, clearing_prices(offers, self._problem.capacity))


class CoreThresholds(Core):
    """Equal probabilities under capacity. The thresholds give every multiplier, once each site has a price."""

    _inner: PricedThresholds
    warm_start_epochs = tuning.WARM_START_CAPACITY_EPOCHS // tuning.CORE_EPOCHS

    def __init__(
        self, problem: Problem, chosen: Bools, inner: tuple[Floats, Floats] | None = None, near: Bools | None = None
    ) -> None:
        """`inner` has the prices and thresholds to start from."""
        price, values = inner or (np.zeros(problem.n_sites), None)
        super().__init__(problem, Multipliers(np.empty(0), price), chosen, near)
        self._inner = PricedThresholds(self._small, price, values)

    def cuts(self) -> Cuts:
        problem, inner, weights = self._problem, self._inner, level_weights(self._problem)
        offers, worth = self._new_offers(inner.price), inner.values / np.maximum(weights, 1e-300)
        gather_offers(problem, weights, worth, offers)
        whole = PricedThresholds(problem, self._cleared(inner.price, offers), inner.values)
        self._near = whole.cheaper_than(worth.max(axis=1) / tuning.CORE_NEARNESS)
        cuts = whole.cuts()
        self._multipliers = cuts.multipliers
        return cuts

    def _carry_on(self, pairs_before: Ints) -> None:
        self._inner = PricedThresholds(self._small, self._core_prices(), self._inner.values, self._inner.leaps)

    def restricted(self, part: Part, threads: int) -> "CoreThresholds | PricedThresholds":
        inner = self._inner.price[part.sites], self._inner.values[part.points]
        if not needs_core(part.problem):
            return PricedThresholds(part.problem, *inner)
        return CoreThresholds(part.problem, self._chosen[part.sites], inner, self._near[part.pairs])


class CoreChains(Core):
    """Unequal probabilities, with or without capacity."""

    _inner: MixedChains

    def __init__(
        self, problem: Problem, threads: int, multipliers: Multipliers, chosen: Bools, near: Bools | None = None
    ) -> None:
        super().__init__(problem, multipliers, chosen, near)
        self._threads, self._inner = threads, MixedChains(self._small, threads, self._core_multipliers())

    def cuts(self) -> Cuts:
        """Two outside sites together can save more than each alone. So each is paid more, as far as its cost allows."""
        problem, core, pricer = self._problem, self._inner.multipliers, self._inner.pricer
        mu, self._near = np.zeros(len(problem.site)), np.empty(len(problem.site), dtype=bool)
        mu[self._pairs] = core.mu
        price = np.where(self._chosen, core.hour_price, self._multipliers.hour_price)
        entry = Entry(self._inside, price, mu, self._near, tuning.CORE_NEARNESS, new_offers(np.empty(0)))
        if problem.has_capacity:
            pricer.price_outside(core, problem, entry._replace(offers=(offers := self._new_offers(price))))
            price[:] = self._cleared(price, offers)
        pricer.price_outside(core, problem, entry)
        self._near |= mu > 0
        self._multipliers = Multipliers(mu, price)
        unpaid = np.where(self._chosen, 0.0, np.maximum(choose_sites(problem, self._multipliers).reduced, 0.0))
        paid = np.bincount(problem.site, mu, problem.n_sites)
        mu *= (1 + np.minimum(tuning.CORE_MARKUP * unpaid / (paid + 1e-9), 1))[problem.site]
        whole = ChainPricer(problem, Batches(problem, self._threads, tuning.THREADED_MIX_PAIRS), price)
        whole.solve(self._multipliers)
        pricer.solve(core)
        self._keep_undercutters(whole.chains, np.maximum(pricer.values - whole.values, 0.0), pricer.values.sum())
        return Cuts(whole.values, self._multipliers)

    def _keep_undercutters(self, chains: Ints, undercut: Floats, total: float) -> None:
        """Some chains still `undercut` those of the core, which lowers the bound though no site seems to pay.

        The outside sites that do half of that harm enter the core, and stay.
        """
        point, level = np.nonzero(chains != END)
        pair = chains[point, level]
        self._near[pair] = True
        harm = np.bincount(self._problem.site[pair], undercut[point], self._problem.n_sites) * ~self._chosen
        if undercut.sum() > tuning.CORE_HARMLESS * total:
            worst = np.argsort(-harm, kind="stable")
            self._kept[worst[harm[worst].cumsum() - harm[worst] < harm.sum() / 2]] = True

    def _carry_on(self, pairs_before: Ints) -> None:
        before, self._inner = self._inner, MixedChains(self._small, self._threads, self._core_multipliers())
        self._inner.carry_from(before, np.arange(self._problem.n_points), pairs_before, self._pairs)
        self._inner.level = before.level

    def restricted(self, part: Part, threads: int) -> "CoreChains | MixedChains":
        multipliers = self._multipliers.restricted(part)
        if not needs_core(part.problem):
            plain = MixedChains(part.problem, threads, multipliers)
            plain.carry_from(self._inner, part.points, self._pairs, part.pairs)
            return plain
        smaller = CoreChains(part.problem, threads, multipliers, self._chosen[part.sites], self._near[part.pairs])
        smaller._kept |= self._kept[part.sites]
        smaller._inner.carry_from(self._inner, part.points, self._pairs, part.pairs[smaller._pairs])
        return smaller
