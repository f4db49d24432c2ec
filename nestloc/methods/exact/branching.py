"""Chooses the site to branch on, by pseudo-costs that are first learnt from trial solves."""

import numpy as np

from nestloc.methods.exact.master import Master, Relaxed
from nestloc.problem.arrays import Floats
import os
_TRIALS = int(os.environ.get("TR",4))
_TRIAL_PIVOTS = int(os.environ.get("TP",30))
_RELIABLE = int(os.environ.get("RL",1))


class Brancher:
    def __init__(self, master: Master, sites: int) -> None:
        self._master = master
        self._gain, self._seen = np.zeros((2, 2, sites))

    def learn(self, site: int, side: int, distance: float, gain: float) -> None:
        """Moving z by `distance` to `side`, 0 or 1, raised the bound by `gain`."""
        self._gain[side, site] += max(gain, 0.0) / max(distance, 1e-3)
        self._seen[side, site] += 1

    def choose(self, relaxed: Relaxed, lower: Floats, upper: Floats, cutoff: float) -> int:
        z, room = relaxed.z, cutoff - relaxed.bound
        sites = np.flatnonzero((z > 1e-6) & (z < 1 - 1e-6))
        if not len(sites):  # The LP is whole but its cuts fall short, which only rounding can cause.
            return int(np.argmax((lower < upper) * (1 + z)))
        ranked = sites[np.argsort(-self._scores(z, room)[sites], kind="stable")]
        untried = ranked[: 2 * _TRIALS][self._seen[:, ranked[: 2 * _TRIALS]].min(axis=0) < _RELIABLE][:_TRIALS]
        basis = self._master.lp.basis() if len(untried) else None
        for site in untried:
            for side in (0, 1):
                low, high = lower.copy(), upper.copy()
                low[site] = high[site] = side
                gain = min(self._master.probe(low, high, cutoff, _TRIAL_PIVOTS) - relaxed.bound, room)
                self.learn(site, side, abs(side - z[site]), gain)
                self._master.lp.restore(basis)
        known = sites[self._seen[:, sites].min(axis=0) > 0]
        known = known if len(known) else sites
        return int(known[np.argmax(self._scores(z, room)[known])])

    def _scores(self, z: Floats, room: float) -> Floats:
        usual = (self._gain.sum(axis=1) + 1e-3 * room) / (self._seen.sum(axis=1) + 1e-2)
        rate = np.where(self._seen > 0, self._gain / np.maximum(self._seen, 1), usual[:, None])
        return np.clip(rate[0] * z, 1e-4 * room, room) * np.clip(rate[1] * (1 - z), 1e-4 * room, room)
