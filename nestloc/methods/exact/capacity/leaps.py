"""Leaps between two epochs, along the directions in which the prices of hours only creep.

Points can flee one dear nest, so a price must take small steps. But they cannot flee all the nests of a district or of
the map, so the level of those prices has far to go, and gets little push.
"""

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.kernels.opening.site_step import Primal
from nestloc.problem.arrays import Floats


class Momentum:
    """Nesterov's extrapolation with adaptive restart: it starts from nothing again whenever the prices turn."""

    def __init__(self) -> None:
        self.leap: list[Floats] = []
        """For the prices and the thresholds, before the next epoch. Empty for none."""
        self._epochs = 0
        self._moved: Floats | float = 0.0

    def learn(self, moved: list[Floats], z: Floats) -> None:
        """An epoch has `moved` them so far."""
        in_all = [own + leap for own, leap in zip(moved, self.leap, strict=True)] if self.leap else moved
        now, before = moved[0] * z, self._moved * z
        is_steady = (now * before).sum() > tuning.STEADY_COSINE * np.linalg.norm(now) * np.linalg.norm(before)
        self._epochs, self._moved = self._epochs + 1 if is_steady else 0, moved[0]
        share = min(self._epochs / (self._epochs + 1), tuning.MOMENTUM)
        self.leap = [share * change for change in in_all] if is_steady else []


class PriceLevel:
    """Where a limit holds the nests, none opens when hours run short. All prices must then move until crews step in."""

    def __init__(self) -> None:
        self.start: Floats | None = None
        """The prices with which the last epoch began."""
        self._gain, self._drift = tuning.FIRST_LEVEL_GAIN, 0.0

    def factor(self, price: Floats, primal: Primal) -> float:
        """For all prices. It magnifies their last common move: more while that keeps its sign, less once it turns."""
        if self.start is None or not primal.prices.any() or (worth := float(price @ primal.z)) <= 0:
            return 1.0
        before, self._drift = self._drift, float((price - self.start) @ primal.z) / worth
        self._gain = min(self._gain * (1.5 if before * self._drift >= 0 else 0.3), tuning.MOST_LEVEL_GAIN)
        return 1 + min(max(self._gain * self._drift, -tuning.LEVEL_STEP), tuning.LEVEL_STEP)
