"""What both trees learn as they go: which site to branch on, and when rounding is worth its time."""

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.problem.arrays import Floats, Ints


class Pseudocosts:
    """How much closing and opening each site has raised a bound, per unit that its z had to move (pseudocosts)."""

    def __init__(self, n_sites: int) -> None:
        self._gain, self._seen = np.zeros((2, 2, n_sites))

    def learn(self, site: int, side: int, z: float, rise: float) -> None:
        self._gain[side, site] += max(rise, 0.0) / max(abs(side - z), 0.05)
        self._seen[side, site] += 1

    def trusted(self, site: int) -> bool:
        return bool(self._seen[:, site].min() >= tuning.TRUSTED_AFTER)

    def scores(self, sites: Ints, z: Floats, gap: float) -> Floats:
        """A site with no history is taken to be a usual one. `gap` is how far the bound has yet to rise."""
        usual = (self._gain.sum(axis=1) + 1e-3 * gap) / (self._seen.sum(axis=1) + 1e-2)
        rate = (self._gain[:, sites] + usual[:, None]) / (self._seen[:, sites] + 1)
        return score(rate[0] * z, rate[1] * (1 - z), gap)


def score(closing: Floats | float, opening: Floats | float, gap: float) -> Floats:
    """A branch is good if both its sides raise the bound."""
    return np.multiply(closing + 1e-9 * gap, opening + 1e-9 * gap)


class RoundingPace:
    """Round at every node at first, and ever more seldom while that finds nothing."""

    def __init__(self) -> None:
        self._nodes = self._next = 0

    def is_due(self) -> bool:
        self._nodes += 1
        return self._nodes > self._next

    def note(self, improved: bool) -> None:
        self._next = self._nodes + (0 if improved else min(self._nodes // 4, tuning.LONGEST_ROUNDING_PAUSE))


def fractional_count(z: Floats, least: int, most: int) -> int | None:
    """The whole nests in z, if a part of one is left over that is worth branching on between these limits."""
    whole, part = divmod(float(z.sum()), 1)
    return int(whole) if tuning.INTEGRAL < part < 1 - tuning.INTEGRAL and least <= whole < most else None


def is_integral(z: Floats) -> bool:
    return bool(np.minimum(z, 1 - z).max() < tuning.INTEGRAL)
