"""The points' half of an ascent step, in its two forms: for equal and for unequal failure probabilities."""

from typing import NamedTuple, Protocol

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.capacity.leaps import Momentum, PriceLevel
from nestloc.methods.kernels import chain_mix
from nestloc.methods.kernels.capacity.prices import HourPrices, move_prices
from nestloc.methods.kernels.capacity.threshold_steps import PRICE_GROWTH, priced_epoch
from nestloc.methods.kernels.chains import thresholds
from nestloc.methods.kernels.opening.site_step import STEPS_PER_EPOCH, Primal, move_sites, step_sizes
from nestloc.methods.kernels.problem import END, Part, Problem
from nestloc.methods.kernels.threads import Batches
from nestloc.methods.mathematics.subproblems import ChainPricer, Multipliers, PricedFlights
from nestloc.problem.arrays import Bools, Floats, Ints


class Cuts(NamedTuple):
    """For every layout z, point i costs at least `constant[i] - sum_j mu[i, j] z[j]`, its priced hours included."""

    constant: Floats
    multipliers: Multipliers


class Duals(Protocol):
    @property
    def batches(self) -> Batches:
        """The points, as the threads share them."""

    @property
    def effort(self) -> float:
        """Of an epoch and its cuts."""

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        """Move the multipliers and then z, once or more. Returns how often. `sums` is working memory."""

    def leap(self, primal: Primal) -> None:
        """Before an epoch, extrapolate the prices of hours, if there are any."""

    def cuts(self) -> Cuts:
        """The cuts of the present multipliers."""

    def rescale(self, least_size: float) -> float:
        """Fit the step sizes to the multipliers, as if each were greater by `least_size`. Returns the mean step."""

    def restricted(self, part: Part, threads: int) -> "Duals":
        """The same multipliers on a part of the problem."""


def cuts_of_thresholds(problem: Problem, weights: Floats, values: Floats) -> Cuts:
    constant, mu = np.empty(problem.n_points), np.zeros(len(problem.site))
    thresholds.threshold_cuts(problem, weights, values, constant, mu)
    return Cuts(constant, Multipliers(mu, np.zeros(problem.n_sites)))


class Thresholds:
    """Equal probabilities: L numbers per point stand for all its multipliers."""

    warm_start_epochs = tuning.WARM_START_EPOCHS

    def __init__(self, problem: Problem, threads: int, values: Floats | None = None) -> None:
        self._problem = problem
        self.batches = Batches(problem, threads, least_pairs=tuning.THREADED_PAIRS // 2)
        self.values = np.zeros((problem.n_points, problem.levels)) if values is None else values
        self._weights, self._steps = thresholds.level_weights(problem), np.zeros_like(self.values)

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        problem, dual = self._problem, (self._weights, self.values, self._steps)
        if len(problem.site) < tuning.THREADED_PAIRS:  # A step is then over too soon to be worth a call of its own.
            thresholds.many_steps(problem, dual, primal, sums, least_inverse_step, STEPS_PER_EPOCH)
            return STEPS_PER_EPOCH
        self.batches.run(
            lambda batch, first, last: thresholds.move_thresholds(
                problem, first, last, dual, primal.z, primal.active, sums[batch]
            )
        )
        move_sites(problem, primal, sums, least_inverse_step)
        return 1

    def leap(self, primal: Primal) -> None:
        pass

    @property
    def effort(self) -> float:
        return 7e-4 + 3e-7 * len(self._problem.site) + 2e-6 * self._problem.n_points

    def cuts(self) -> Cuts:
        return cuts_of_thresholds(self._problem, self._weights, self.values)

    def rescale(self, least_size: float) -> float:
        """No threshold does better below its cheapest site, which may be a long way from 0."""
        problem, start = self._problem, self._problem.start
        cheapest = np.append(problem.cost, 0.0)[start[:-1]] * (start[:-1] < start[1:])
        lowest = self._weights * np.minimum(cheapest, problem.crew)[:, None]
        np.maximum(self.values, lowest, out=self.values)
        self._steps = tuning.THRESHOLD_STEP * step_sizes(self.values - lowest, least_size)
        return float(self._steps.mean())

    def restricted(self, part: Part, threads: int) -> "Thresholds":
        return Thresholds(part.problem, threads, self.values[part.points])


class PricedThresholds(Thresholds):
    """Equal probabilities under capacity: the same thresholds, on the problem at the present prices of hours."""

    warm_start_epochs = tuning.WARM_START_CAPACITY_EPOCHS

    def __init__(
        self,
        problem: Problem,
        price: Floats,
        values: Floats | None = None,
        leaps: tuple[Momentum, PriceLevel] | None = None,
    ) -> None:
        self._unpriced, self.price, self._flights = problem, price, PricedFlights(problem, price)
        super().__init__(self._flights.priced, 1, values)
        self.leaps = self._momentum, self._level = leaps or (Momentum(), PriceLevel())

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        problem, dual = self._unpriced, (self._weights, self.values, self._steps)
        flights, price, values = (self.price, self._flights.order, self._problem), self.price.copy(), self.values.copy()
        work = values.copy(), np.zeros(problem.n_sites)
        priced_epoch(problem, flights, dual, primal, sums, work, least_inverse_step, problem.usual_hours())
        self._momentum.learn([self.price - price, self.values - values], primal.z)
        return STEPS_PER_EPOCH

    def leap(self, primal: Primal) -> None:
        factor = self._level.factor(self.price, primal)
        if self._momentum.leap:
            for array, leap in zip((self.price, self.values), self._momentum.leap, strict=True):
                array[:] = np.maximum(array + leap, 0.0) * (array > 0)  # A site that has left the core has no price.
            self._flights.reprice(self.price)
        if factor != 1:  # Each threshold follows the flight that it stands on.
            before, after = np.empty((2, *self.values.shape))
            thresholds.tight_thresholds(self._problem, self._weights, primal.z, before)
            self.price *= factor
            self._flights.reprice(self.price)
            thresholds.tight_thresholds(self._problem, self._weights, primal.z, after)
            self.values += after - before
        if self._momentum.leap or factor != 1:
            may_be_crewed = np.arange(self._problem.levels) >= self._problem.min_levels[:, None]
            caps = self._weights * self._problem.crew[:, None]  # No cut is valid beyond them.
            np.minimum(self.values, caps, out=self.values, where=may_be_crewed)
            primal.paid[:] = self.cuts().multipliers.paid_to_sites(self._unpriced)
        self._level.start = self.price.copy()

    def cuts(self) -> Cuts:
        constant, (sorted_mu, _) = super().cuts()
        mu = np.empty_like(sorted_mu)
        mu[self._flights.order] = sorted_mu
        return Cuts(constant, Multipliers(mu, self.price.copy()))

    def cheaper_than(self, limit: Floats) -> Bools:
        """By pair: whether its priced flight costs less than its point's limit."""
        cheaper, priced = np.zeros(len(self._problem.site), dtype=bool), self._problem
        cheaper[self._flights.order[priced.cost < np.repeat(limit, np.diff(priced.start))]] = True
        return cheaper

    def restricted(self, part: Part, threads: int) -> "PricedThresholds":
        return PricedThresholds(part.problem, self.price[part.sites], self.values[part.points])


class MixedChains:
    """Any probabilities: one multiplier per pair, which follows a mix of the point's chains.

    The steps change `multipliers` in place.
    """

    def __init__(self, problem: Problem, threads: int, multipliers: Multipliers) -> None:
        self._problem, self.multipliers = problem, multipliers
        self.level = PriceLevel()
        self._mix, self._prices = chain_mix.new_mix(problem, multipliers.mu), None
        if problem.has_capacity:  # Each point then moves the prices for the next, so they take turns on one thread.
            self._prices = HourPrices(
                multipliers.hour_price, np.zeros(problem.n_sites), np.zeros(self._mix.chain.shape)
            )
            threads = 1
        self.batches = Batches(problem, threads, least_pairs=tuning.THREADED_MIX_PAIRS)
        self.pricer = ChainPricer(problem, self.batches, multipliers.hour_price)

    def advance(self, primal: Primal, sums: Floats, least_inverse_step: float) -> int:
        def follow(batch: int, first: int, last: int) -> None:
            self.follow(self.pricer.chains, first, last, primal.z, sums[batch])

        self.pricer.solve(self.multipliers, then=follow)
        move_sites(self._problem, primal, sums, least_inverse_step)
        return 1

    def leap(self, primal: Primal) -> None:
        """The multipliers of the pairs find their new level by themselves."""
        if self._prices:
            rise = (self.level.factor(self._prices.price, primal) - 1) * self._prices.price
            self._prices.price[:] += rise
            primal.paid[:] += rise * self._problem.capacity
            self.level.start = self._prices.price.copy()

    @property
    def effort(self) -> float:
        return 8e-3 + 1.2e-6 * len(self._problem.site) + 4e-5 * self._problem.n_points

    def follow(self, chains: Ints, first: int, last: int, z: Floats, sums: Floats) -> None:
        """Add these chains to the mixes of the points `first:last`, and move their multipliers."""
        chain_mix.admit_chains(self._problem, first, last, self._mix, chains)
        if self._prices:
            move_prices(self._problem, self._mix, self._prices, z, sums)
        else:
            chain_mix.move_multipliers(self._problem, first, last, self._mix, z, sums)

    def cuts(self) -> Cuts:
        self.pricer.solve(self.multipliers)
        chain_mix.admit_chains(self._problem, 0, self._problem.n_points, self._mix, self.pricer.chains)
        return Cuts(self.pricer.values.copy(), Multipliers(*(array.copy() for array in self.multipliers)))

    def rescale(self, least_size: float, factor: float = 1.0) -> float:
        """A price's step is sized so that it pulls on z about as hard as the site's multipliers do together."""
        problem, mix = self._problem, self._mix
        chain_mix.rescale(problem, mix, least_size, factor)
        if self._prices:
            pull = np.bincount(problem.site, mix.step[problem.point_of_pair()] * (mix.mu > 0), problem.n_sites)
            pull = pull + mix.step.mean() + PRICE_GROWTH * self._prices.price * problem.capacity
            self._prices.step[:] = pull / np.maximum(problem.capacity, problem.usual_hours()) ** 2
        return float(mix.step.mean())

    def restricted(self, part: Part, threads: int) -> "MixedChains":
        smaller = MixedChains(part.problem, threads, self.multipliers.restricted(part))
        smaller.carry_from(self, part.points, np.arange(len(self._problem.site)), part.pairs)
        return smaller

    def carry_from(self, other: "MixedChains", points: Ints, its_pairs: Ints, own_pairs: Ints) -> None:
        """Take over the chains of some of its points. The pairs of both are given in one common numbering.

        The chains that lost no site go to the front of their mix, and share out the weight of the rest.
        """
        position = np.full(max(its_pairs.max(initial=0), own_pairs.max(initial=0)) + 1, END, np.int32)
        position[own_pairs] = np.arange(len(own_pairs))
        old, new, renumbered = other._mix, self._mix, np.append(position[its_pairs], END)
        chain = old.chain[points]
        whole = ((renumbered[chain] != END) | (chain == END)).all(axis=2)
        kept = whole & (old.weight[points] > 0) & (np.arange(chain_mix.SLOTS) < old.size[points, None])
        point, slot = np.nonzero(kept)
        front = (point, kept.cumsum(axis=1)[kept] - 1)
        new.size[:] = kept.sum(axis=1)
        new.chain[front], new.cost[front] = renumbered[chain[kept]], old.cost[points[point], slot]
        weight = old.weight[points[point], slot]
        new.weight[front] = weight / np.bincount(point, weight)[point]
        used = new.chain != END
        new.x[:] = np.bincount(new.chain[used], np.broadcast_to(new.weight[..., None], used.shape)[used], len(new.x))
