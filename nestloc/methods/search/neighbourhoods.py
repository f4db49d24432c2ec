"""Improves a plan under capacity by annealing one neighbourhood at a time, with all other points held as they are."""

from collections.abc import Callable

import numpy as np

from nestloc.methods.kernels.problem import END, Problem, restrict_beside
from nestloc.methods.mathematics.solution import Solution, costs_and_hours, from_chains
from nestloc.methods.runtime.effort import Steps
from nestloc.methods.search.capacity_annealing import annealing
from nestloc.problem.arrays import Bools, Floats, Ints

_NESTS = (6, 10, 16, 26, 40)
"""The sizes to draw from. Small ones are quick and often win; only large ones can spare a nest by shifting work far."""
_ROUNDS = (0, 60, 60, 150, 150, 300)
"""Likewise the rounds in which nests move. With none, only the chains are fitted anew."""
_SAME_COUNT_SHARE = 0.7
"""The share of neighbourhoods that may gain no nest. A nest that opens while the plan is hot seldom closes again."""

Change = Callable[[Solution | None], Solution | None]
"""Puts what was found into a solution, which may have changed meanwhile, and checks it."""


def rework(
    problem: Problem,
    solution: Solution,
    candidates: Bools,
    price: Floats,
    rng: np.random.Generator,
    should_stop: Callable[[], bool],
) -> Steps[Change | None]:
    """New chains for the points around a random one. The others' nests stay, with the hours that they have left."""
    is_open, _, chains = solution
    assert chains is not None
    points = _around(
        problem, np.where(chains == END, problem.n_sites, problem.site[chains]), int(rng.choice(_NESTS)), rng
    )
    others, held, near = chains.copy(), problem.required.copy(), problem.sites_near(points)
    others[points] = END
    held[problem.site[others[others != END]]] = True
    if not len(sites := near[(candidates | is_open)[near]]):
        return None
    part = restrict_beside(problem, sites, points, held)
    small = part.problem._replace(
        capacity=np.maximum(problem.capacity - costs_and_hours(problem, others)[1], 0.0)[sites]
    )
    start = np.where(chains[points] == END, END, np.searchsorted(part.pairs, chains[points]))
    rounds = 0 if small.required.all() else int(rng.choice(_ROUNDS))
    count = (0, int(is_open[sites].sum())) if rng.random() < _SAME_COUNT_SHARE else None
    found = yield from annealing(small, is_open[sites], price[sites], rounds, rng, should_stop, start, count)
    if found is None:
        return None

    def change(latest: Solution | None) -> Solution | None:
        assert latest is not None
        changed = np.array(latest.chains)
        changed[points] = part.outer_chains(found.chains)
        return from_chains(problem, changed)

    return change


def _around(problem: Problem, site: Ints, nests: int, rng: np.random.Generator) -> Ints:
    """The points of so many nests, each of which shares most chains with those before it. Also those that have none.

    `site` has the sites of each chain, padded with the number of sites. A limit adds a second patch far away.
    """
    chosen, near = np.zeros(problem.n_sites + 1, dtype=bool), np.zeros(problem.n_sites, dtype=bool)
    seeds = rng.integers(problem.n_points, size=2 if problem.opening.limits_totals else 1)
    for seed in seeds:
        patch, reach = np.zeros_like(chosen), problem.site[problem.start[seed] : problem.start[seed + 1]]
        patch[site[seed, 0] if site[seed, 0] < problem.n_sites else reach] = near[reach] = True
        while patch.sum() < nests / len(seeds):
            shared = np.bincount(site[patch[site].any(axis=1)].ravel(), minlength=len(patch)) * ~patch
            if not shared[:-1].any():
                break
            ring = np.argsort(-shared[:-1] * rng.uniform(0.5, 1, problem.n_sites))[: 1 + patch.sum() // 2]
            patch[ring[shared[ring] > 0]] = True
        chosen |= patch
    inside = chosen[site].any(axis=1)
    if (crewed := site[:, 0] == problem.n_sites).any():
        inside |= crewed & (problem.by_point(np.add, (near | chosen[:-1])[problem.site].astype(float)) > 0)
    return np.flatnonzero(inside)
