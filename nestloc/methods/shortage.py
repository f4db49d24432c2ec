"""Finds a first solution under capacity, or says what is short: a nest's hours, a district's, or nests."""

import math
from dataclasses import dataclass

import numpy as np

from nestloc.errors import InfeasibleError, InputError, SolverError
from nestloc.messages import advised, given, named
from nestloc.methods.exact.ascent import Ascent
from nestloc.methods.exact.capacity.engine import CapacityEngine
from nestloc.methods.exact.engine import Control
from nestloc.methods.kernels.compile import timing_compilation
from nestloc.methods.kernels.problem import END, Part, Problem, restrict
from nestloc.methods.mathematics.presolve import as_stated, presolve
from nestloc.methods.mathematics.solution import (
    Solution,
    assign,
    costs_and_hours,
    from_chains,
    layout_cost,
    widest_layout,
)
from nestloc.methods.runtime.run import Run
from nestloc.methods.search.capacity_annealing import anneal_solution, nests_needed
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.options.method import MethodOptions
from nestloc.problem.arrays import Bools, Floats, Ints
from nestloc.problem.coverage import leave_to_crews
from nestloc.problem.instance import Instance
from nestloc.problem.levels import crews_instead
from nestloc.problem.limits import MAX_ROOM

_FIRST_ROUNDS = (50, 20)
"""Of the annealing that looks for any plan, with up to 30 nests and from 80 on. More: a better first plan, and a later
start on the real work."""
_FIRST_NESTS = 1.3
"""It starts with this many times the nests that the hours would fill with no travel, and prices that keep them."""
_FIRST_SITES = 6
"""Per nest, the sites that it tries at first."""
_REMEDY_SECONDS = 10.0
"""Once no plan is proven to exist, how long to look for limits that would do."""
_LIMIT_EPOCHS = 30
"""For the bound on the nests that the hours take. More: a limit that is barely short is refuted sooner."""
_POINTS_NAMED = 5


@dataclass
class Shortage:
    """A layout whose cheapest chains overload a nest. The proofs count first choices only; backups only add to them."""

    instance: Instance
    arrays: Part
    cover: Bools
    given_layout: bool = False

    def __post_init__(self) -> None:
        instance, problem = self.instance, self.arrays.problem
        assert instance.capacity_hours is not None
        self._problem, self._hours = problem, as_stated(instance, anchored=True).hours[self.arrays.pairs]
        self._need = problem.by_point(np.minimum, self._hours) * (problem.min_levels > 0)
        """By point: what it asks of its first nest at the least."""
        self._planned_share = 1 - (instance.options.headroom or 0)
        planned = self._planned_share * instance.capacity_hours[self.arrays.sites] * (1 + 1e-9)
        self._have = np.where(self._downtime < 1, planned, np.inf)
        """H_j, less the headroom. A nest that never works could stand first in any chain."""

    def first_solution(self, options: MethodOptions, run: Run) -> Solution:
        """Raises `InfeasibleError` if none exists, and `SolverError` if none was found in time."""
        self._refuse_large_points()
        if solution := _any_solution(self._problem, self.cover, options.seed, run) or self._by_crews():
            return solution
        self._refuse_short_district()
        if not self.given_layout:
            self._refuse_short_limits(run)
        control = Control(0.0, options.cores, options.seed, run.should_stop)
        engine = CapacityEngine(self._problem, None, control, self.cover)
        for _ in engine.work():
            if engine.best.solution or run.should_stop():
                break
        if engine.best.solution:
            return engine.best.solution
        if engine.best.gap_closed:
            cause = "however the chains are chosen, some nest has more work than its capacity allows."
            raise self._refusal(f"No plan exists: {cause}")
        more_time = "" if self.given_layout else f"A longer {named('time_limit')} may settle it.\n"
        raise SolverError(
            "No plan within the capacities was found in time, and none is ruled out: they are close to the least that "
            f"can hold the work.\n{more_time}{self._advice()}"
        ).fixed_by(leave_to_crews(self.instance.points))

    def _by_crews(self) -> Solution | None:
        """Where no point needs a nest, there is always this one. Only the anchors get chains."""
        chains = assign(self._problem, self.cover)[1]
        chains[: len(self.instance.points)] = END
        return from_chains(self._problem, chains)

    def _refuse_large_points(self) -> None:
        problem, hours, instance = self._problem, self._hours, self.instance
        over = hours - self._have[problem.site]
        points, lines = np.flatnonzero((problem.by_point(np.minimum, over) > 0) & (problem.min_levels > 0)), []
        for i in points[:_POINTS_NAMED]:
            k = problem.start[i] + int(np.argmin(over[problem.start[i] : problem.start[i + 1]]))
            lines.append(
                f"{instance.points.where(i)}: no nest in reach has the hours for it alone. It would take "
                f"{rounded_up(hours[k]):,.2f} h a day of {instance.sites.ids[self.arrays.sites[problem.site[k]]]}, "
                f"which has {hours[k] - over[k]:.6g} h. A point's visits are not split."
            )
        if len(points) > _POINTS_NAMED:
            lines.append(f"... and {len(points) - _POINTS_NAMED:,} more points.")
        if lines:
            raise self._refusal("\n".join(lines), points)

    def _refuse_short_district(self) -> None:
        """Let hours flow from points to sites. If not all arrive, the minimum cut is a set of points with too few."""
        from scipy import sparse
        from scipy.sparse import csgraph

        problem, need, group = self._problem, self._need, self._problem.opening.group_of_site()
        fullest = problem.opening.fullest(self._have)  # A real site counts as its first candidate, with all its room.
        have = np.bincount(group[fullest], self._have[fullest], problem.n_sites)
        point, site = np.divmod(
            np.unique(problem.point_of_pair() * np.int64(len(have)) + group[problem.site]), len(have)
        )
        n, m, scale = problem.n_points, problem.n_sites, 1e9 / (need.sum() or 1.0)  # Its flows are 32-bit integers.
        source, sink = n + m, n + m + 1
        tails = np.concatenate([np.full(n, source), point, n + np.arange(m)]).astype(np.int32)
        heads = np.concatenate([np.arange(n), n + site, np.full(m, sink)]).astype(np.int32)
        most = np.concatenate([need * scale, np.full(len(site), 2e9), np.minimum(have * scale + 1, 2e9)])
        graph = sparse.csr_array((most.astype(np.int32), (tails, heads)), (sink + 1, sink + 1))
        found = csgraph.breadth_first_order(graph > csgraph.maximum_flow(graph, source, sink).flow, source)[0]
        points, sites = np.sort(found[found < n]), found[(found >= n) & (found < source)] - n
        points = points[points < len(self.instance.points)]  # An anchor needs no hours.
        if need[points].sum() > have[sites].sum():
            raise self._refusal(
                f"{self.instance.points.where(points[np.argmax(need[points])])}: it is one of {len(points):,} points "
                f"that need at least {rounded_up(need[points].sum()):,.2f} h a day. All {len(sites):,} of the sites "
                f"in their reach have {have[sites].sum():,.2f} h together.",
                points,
            )

    def _refuse_short_limits(self, run: Run) -> None:
        """Bound the nests, and then the money, that it takes to hold the hours within reach of the points."""
        problem, max_nests, budget = self._problem, self.instance.options.max_nests, self.instance.options.budget
        capacity = np.minimum(self._have, np.bincount(problem.site, self._hours, problem.n_sites))

        def least_total(price: Floats) -> float:
            holding = problem.as_covering(price)._replace(hours=self._hours, capacity=capacity)
            ascent = Ascent(holding, self.cover, float(price[self.cover].sum()) / problem.n_points, threads=1)
            return max(ascent.run_epoch(run.should_stop).value for _ in range(_LIMIT_EPOCHS))

        need = rounded_up(self._need.sum())
        takes = f"the points need at least {need:,.2f} h a day, and within their reach that takes"
        if max_nests is not None and (nests := math.ceil(least_total(np.ones(problem.n_sites)) - 1e-6)) > max_nests:
            raise self._refusal(f"{given(max_nests=max_nests)} is too few: {takes} {nests:,} nests or more.")
        if budget is not None and (money := least_total(problem.fixed)) > budget * (1 + 1e-9):
            raise self._refusal(f"{given(budget=budget)} is too small: {takes} {math.floor(money):,} or more.")

    def _refusal(self, cause: str, points: Ints | None = None) -> InfeasibleError:
        ids = [] if points is None else [self.instance.points.ids[i] for i in points]
        return InfeasibleError(f"{cause}\n{self._advice()}", ids).fixed_by(leave_to_crews(self.instance.points))

    def _advice(self) -> str:
        """Each remedy comes from a plan that was really made, so it is sure to work, though less may do."""
        problem, instance, run = self._problem, self.instance, Run(_REMEDY_SECONDS)
        with timing_compilation(run.extend):
            lines = self._wider_limits(run) + self._more_room(run)
        layout = self.cover if problem.opening.limits_totals else widest_layout(problem)
        shortest = problem.with_pairs(np.lexsort((problem.hours, problem.point_of_pair())))
        shortest = shortest._replace(cost=shortest.hours, crew=np.zeros(problem.n_points))
        loads = costs_and_hours(shortest, assign(shortest, layout)[1])[1]
        enough = rounded_up((loads / np.maximum(1 - self._downtime, 1e-9)).max() / self._planned_share)
        hours = advised(capacity_hours=enough)
        if instance.sites.capacity_hours is not None:
            hours = f"a capacity of at least {enough:.2f} hours at every nest"
        lines.append(f"{'These nests would do' if self.given_layout else 'A plan exists'} with {hours}.")
        return "\n".join([*lines, crews_instead(instance.points)])

    def _wider_limits(self, run: Run) -> list[str]:
        problem, limits = self._problem, dict[str, float]()
        fewest_nests = problem.without_totals(problem.fixed + problem.dearest().sum())
        if problem.opening.limits_totals and (solution := _any_solution(fewest_nests, self.cover, 0, run)):
            if (nests := int(solution.is_open.sum())) > self.instance.max_nests:
                limits["max_nests"] = nests
            if (spent := float(problem.fixed[solution.is_open].sum())) > self.instance.budget:
                limits["budget"] = rounded_up(spent)
        return [f"A plan exists with {advised(**limits)}."] if limits else []

    def _more_room(self, run: Run) -> list[str]:
        """The first larger room with which a plan is found. Sites that give their own keep it."""
        if self.given_layout or self.instance.sites is self.instance.places.sites:
            return []
        room = self.instance.options.room or 1
        for more in sorted({min(size, MAX_ROOM) for size in (room + 1, 2 * room + 1, 4 * room + 2)} - {room}):
            try:
                problem = presolve(self.instance.with_options(room=more)).problem
            except InputError:  # That would be too many pairs.
                break
            cover = SwapSearch(problem, run.should_stop).improve(problem.required, passes=1)
            if layout_cost(problem, cover) < np.inf and _any_solution(problem, cover, 0, run):
                return [f"The sites lack room: a plan exists with {advised(room=more)}."]
        return []

    @property
    def _downtime(self) -> Floats:
        return self.instance.failures.downtime[self.arrays.sites]


def _any_solution(problem: Problem, cover: Bools, seed: int, run: Run) -> Solution | None:
    """Where the sites are far more than the nests will be, a draw from them is tried first."""
    rng, tries, price = np.random.default_rng(seed), [np.arange(problem.n_sites)], np.zeros(problem.n_sites)
    if (lacking := int(_FIRST_NESTS * nests_needed(problem, problem.required) - cover.sum())) > 0:
        cover = _with_more_nests(problem, cover, lacking, rng)
        price = problem.fixed / _FIRST_NESTS / np.maximum(problem.capacity, problem.capacity.mean() or 1.0)
    if (share := _FIRST_SITES * nests_needed(problem, cover) / problem.n_sites) < 0.5:
        tries.insert(0, np.flatnonzero(cover | (rng.random(problem.n_sites) < share)))
    rounds = int(np.interp(cover.sum(), (30, 80), _FIRST_ROUNDS))
    for sites in tries:
        part = restrict(problem, sites)
        if found := anneal_solution(part.problem, cover[sites], price[sites], rounds, rng, run.should_stop):
            return from_chains(problem, part.outer_chains(found.chains))
    return None


def _with_more_nests(problem: Problem, layout: Bools, count: int, rng: np.random.Generator) -> Bools:
    """At the cheapest sites of points that are drawn by their hours, as far as the limits allow."""
    need = problem.by_point(np.minimum, problem.hours)
    points = np.flatnonzero(need > 0)
    sites = problem.site[problem.start[points[np.argsort(rng.exponential(size=len(points)) / need[points])]]]
    sites = sites[np.sort(np.unique(sites, return_index=True)[1])]
    return layout | problem.opening.first_that_fit(np.append(np.flatnonzero(layout), sites[~layout[sites]][:count]))


def rounded_up(amount: float) -> float:
    """To two decimals, so that what a message suggests is really enough."""
    return math.ceil(amount * 100 - 1e-8) / 100
