"""Improves a large layout by solving one window of the map at a time, with all else held as it is."""

from collections.abc import Callable, Iterator

import numpy as np

from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.exact.regions import region
from nestloc.methods.kernels.problem import Problem, by_site, ranges, restrict, tighten_limits
from nestloc.methods.threads import pool
from nestloc.problem.arrays import Bools, Floats, Ints

WindowSolver = Callable[[Problem, Bools, Floats], Bools]
"""From a small problem, its present layout and a fractional one, to a layout that is no worse."""

import os
_CANDIDATES_PER_NEST = float(os.environ.get("CN",5))


class Windows:
    def __init__(self, best: Incumbent, z: Floats, reduced: Floats, solve: WindowSolver, rng: np.random.Generator) -> None:
        self._best, self._z, self._solve, self._rng = best, z, solve, rng
        # Only the sites that the relaxation nearly opens are candidates. Few others are ever in a good plan.
        problem = best.problem
        promising = np.argsort(reduced, kind="stable")[: int(_CANDIDATES_PER_NEST * best.is_open.sum())]
        self._is_core = best.is_open | (z > 0.01)
        self._is_core[promising] = True
        self._core = restrict(problem, np.arange(problem.n_points), np.flatnonzero(self._is_core), problem.required)
        self._sites = by_site(self._core.problem)

    def sweep(self, nests: int, threads: int) -> Iterator[None]:
        """Cover the map once with windows of about so many open nests, and yield after each few."""
        core = self._core
        pending = np.abs(self._best.is_open - self._z)[core.sites] > 0.05  # Elsewhere the plan equals the LP's.
        while pending.any():
            is_open, windows = self._best.is_open[core.sites], []
            while pending.any() and len(windows) < threads:
                windows.append(self._window(is_open, pending, nests))
            run = map if len(windows) == 1 else pool(threads).map
            for window, found in list(zip(windows, run(self._resolve, windows), strict=True)):
                if (found != is_open[window]).any():
                    layout = self._best.is_open.copy()
                    layout[core.sites[window]] = found
                    self._best.offer(layout)
            yield

    def _window(self, is_open: Bools, pending: Bools, nests: int) -> Ints:
        """The free sites around a random pending one. Under a limit, around two, so that nests can move far."""
        patches = 2 if self._core.problem.limited else 1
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
        local = region(problem._replace(required=held), points)
        keep = np.flatnonzero(held[local.sites] | np.isin(local.sites, window))
        small = restrict(local.problem, np.arange(len(points)), keep, local.problem.required).problem
        sites = local.sites[keep]
        small = small._replace(
            max_nests=min(small.n_sites, int(problem.max_nests - held.sum() + small.required.sum())),
            budget=float(problem.budget - problem.fixed[held].sum()),
        )
        found = np.zeros(problem.n_sites, dtype=bool)
        z = np.maximum(self._z[self._core.sites[sites]], small.required)
        found[sites] = self._solve(tighten_limits(small), is_open[sites], z)
        return found[window]
