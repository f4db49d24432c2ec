"""Improves a large layout by solving one window of the map at a time, with all else held as it is."""

from collections.abc import Callable, Iterator

import numpy as np

from nestloc.methods.exact import tuning
from nestloc.methods.exact.ascent import Ascent, Bound
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.kernels.problem import by_site, ranges, restrict, restrict_beside
from nestloc.methods.kernels.threads import each
from nestloc.problem.arrays import Bools, Ints

WindowSolver = Callable[[Ascent, Bools], Bools]
"""From the ascent on a small problem and its present layout, to a layout that is no worse."""


class Windows:
    def __init__(
        self,
        best: Incumbent,
        ascent: Ascent,
        bound: Bound,
        candidates: int,
        solve: WindowSolver,
        rng: np.random.Generator,
    ) -> None:
        """The windows may use so many `candidates` for each open nest."""
        self._best, self._z, self._solve, self._rng = best, bound.z, solve, rng
        is_core = best.is_open | bound.promising(candidates * best.is_open.sum())
        self._core = restrict(best.problem, np.flatnonzero(is_core))
        self._ascent = ascent.restricted(self._core, threads=1)
        self._sites = by_site(self._core.problem)

    def sweep(self, nests: int, threads: int) -> Iterator[int]:
        """Cover the map once with windows of about so many open nests, and yield how many after each few."""
        core = self._core
        pending = np.abs(self._best.is_open - self._z)[core.sites] > tuning.WINDOW_DOUBT
        while pending.any():
            is_open = self._best.is_open[core.sites]
            if is_open.sum() < self._best.is_open.sum():  # Meanwhile another search found a plan beyond the core.
                return
            windows: list[Ints] = []
            while pending.any() and len(windows) < threads:
                windows.append(self._window(is_open, pending, nests))
            for window, found in zip(windows, each(self._resolve, windows, threads), strict=True):
                if (found != is_open[window]).any():
                    layout = self._best.is_open.copy()
                    layout[core.sites[window]] = found
                    self._best.offer_layout(layout)
            yield len(windows)

    def _window(self, is_open: Bools, pending: Bools, nests: int) -> Ints:
        """The free sites around a random pending one. Under a limit, around two, so that nests can move far."""
        patches = 2 if self._core.problem.opening.limits_totals else 1
        seeds = self._rng.choice(np.flatnonzero(pending), patches)
        found = [self._around(seed, is_open, nests // patches) for seed in seeds]
        for sites in found:
            pending[sites[: 1 + len(sites) // 2]] = False
        window = np.unique(np.concatenate(found))
        return window[~self._core.problem.required[window]]

    def _around(self, seed: int, is_open: Bools, nests: int) -> Ints:
        """Sites from the seed outward: each ring shares points with those before it, the most shared first."""
        problem, sites = self._core.problem, np.array([seed])
        while is_open[sites].sum() < nests:
            near, shared = np.unique(problem.site[ranges(problem.start, self._points_of(sites))[0]], return_counts=True)
            new = ~np.isin(near, sites)
            if not new.any():
                break
            ring = near[new][np.argsort(-shared[new] / np.diff(self._sites.start)[near[new]], kind="stable")]
            sites = np.append(sites, ring[: 5 + len(sites) // 2])
        return sites

    def _points_of(self, sites: Ints) -> Ints:
        return np.unique(self._sites.point[ranges(self._sites.start, sites)[0]])

    def _resolve(self, window: Ints) -> Bools:
        """The best choice for the window's sites. Open nests outside it stay, and serve its points for free."""
        problem, is_open = self._core.problem, self._best.is_open[self._core.sites]
        if not len(points := self._points_of(window)):
            return np.zeros(len(window), dtype=bool)
        held = is_open.copy()
        held[window] = False
        near = problem.sites_near(points)
        sites = np.union1d(window, near[held[near]])
        part = restrict_beside(problem, sites, points, held)
        small = part.problem._replace(opening=part.problem.opening.tightened())
        ascent = self._ascent.restricted(part._replace(problem=small))
        return self._solve(ascent, is_open[sites])[~held[sites]]
