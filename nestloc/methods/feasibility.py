"""Finds a first feasible layout, or explains why there is none."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from nestloc.errors import InfeasibleError, SolverError
from nestloc.messages import advised, given, named
from nestloc.methods.exact.engine import Control, Engine
from nestloc.methods.exact.incumbent import Incumbent
from nestloc.methods.kernels.problem import Problem, ranges
from nestloc.methods.mathematics.presolve import presolve
from nestloc.methods.mathematics.solution import from_layout, layout_cost, widest_layout
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.methods.search.cover_search import CoverSearch
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.options.method import MethodOptions
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.coverage import leave_to_crews, require_reach
from nestloc.problem.instance import Instance
from nestloc.problem.levels import crews_instead

_EXPLAINING_SECONDS = 10.0
"""Once infeasibility is proven, how long to go on narrowing down the limit that would do."""
_FIRST_REACH = 100
"""Where points have far more sites than this, the first layout looks at only so many: a swap would touch them all."""
_HEAD_START = 12
"""The engine's steps before the covering search joins in. Most covers need no more, and so nothing is compiled."""


def require_feasible(instance: Instance) -> None:
    """Raise `InfeasibleError`, with the cause, unless the instance has a plan."""
    require_reach(instance)
    if instance.opening.limits_totals or instance.capacity_hours is not None:
        feasible_task(instance, MethodOptions(), Run(MethodOptions.time_limit))


def feasible_task(instance: Instance, options: MethodOptions, run: Run) -> Task:
    """The instance as a method takes it, with a first plan."""
    require_reach(instance)
    arrays = presolve(instance)
    cover = first_layout(instance, arrays.problem, run)
    if (first := from_layout(arrays.problem, cover)) is None:
        from nestloc.methods.shortage import Shortage

        first = Shortage(instance, arrays, cover).first_solution(options, run)
    return Task(instance, arrays, cover, first, options)


def first_layout(instance: Instance, problem: Problem, run: Run) -> Bools:
    """A layout that reaches every point within the limits. Swap search nearly always finds one."""
    if problem.opening.allows(problem.required):
        tries = [problem]
        if len(problem.site) > 5 * _FIRST_REACH * problem.n_points:
            tries.insert(0, problem.with_pairs(ranges(problem.start, np.arange(problem.n_points), _FIRST_REACH)[0]))
        for seen in tries:
            layout = SwapSearch(seen, run.should_stop).improve(problem.required, passes=1)
            if layout_cost(problem, layout) < math.inf:
                return layout

    # Otherwise solve set covering problems: first for the fewest nests, then for the least cost.
    max_nests, budget = instance.options.max_nests, instance.options.budget
    crews, by_crews = "", []
    if problem.opening.allows(problem.required):
        crews, by_crews = f"\n{crews_instead(instance.points)}", [leave_to_crews(instance.points)]
    cover = _cheapest_cover(problem, np.ones(problem.n_sites), problem.n_sites, None, instance.max_nests, run)
    if cover.cost > instance.max_nests:
        raise InfeasibleError(
            f"{given(max_nests=max_nests)} is too few: it takes {_amount(cover, '{:,.0f}'.format)} nests to reach "
            f"every point{_counting_required(problem)}.\n"
            f"Use {advised(max_nests=round(cover.cost))} or more, or a larger {named('radius')}.{crews}"
        ).fixed_by(*by_crews)
    cover = _cheapest_cover(problem, problem.fixed, instance.max_nests, cover.layout(), instance.budget, run)
    if cover.cost > instance.budget:
        enough = math.ceil(cover.cost * 100 - 1e-6) / 100
        within = "" if max_nests is None else f" with at most {max_nests} nests"
        raise InfeasibleError(
            f"{given(budget=budget)} is too small: it takes {_amount(cover, '{:,.2f}'.format)} to reach every "
            f"point{within}{_counting_required(problem)}.\n"
            f"Use {advised(budget=enough)} or more, or a larger {named('radius')}.{crews}"
        ).fixed_by(*by_crews)
    return cover.layout()


def _cheapest_cover(
    problem: Problem, price: Floats, max_nests: int, start: Bools | None, limit: float, run: Run
) -> Incumbent:
    """A cover that costs at most `limit`, or else the cheapest that was found, with proof that none does."""
    cover = problem.without_capacity().as_covering(price)
    crew = np.where(problem.min_levels > 0, float(price.max(initial=0)) or 1.0, 0.0)
    cover = cover._replace(crew=crew, opening=cover.opening.with_count(0, max_nests))
    start = SwapSearch(cover, run.should_stop).improve(problem.required if start is None else start)
    if layout_cost(cover, start) == math.inf:  # Some room went to a type that reaches too little.
        start = SwapSearch(cover, run.should_stop).improve(widest_layout(cover))
    engine = Engine(cover, from_layout(cover, start), Control(gap=0.0, should_stop=run.should_stop))
    best, work, give_up = engine.best, _with_cover_search(engine), math.inf
    while best.cost > limit and not run.should_stop() and run.seconds < give_up and next(work, False) is None:
        if best.bound > limit:
            give_up = min(give_up, run.seconds + _EXPLAINING_SECONDS)
    if best.cost > limit and best.bound <= limit and not best.proven:
        raise SolverError(
            "No plan within the limits was found in time, and none is ruled out: they are close to the least "
            f"that can reach every point. Raise {named('time_limit')}, {named('max_nests')} or {named('budget')}."
        )
    return best


def _with_cover_search(engine: Engine) -> Iterator[None]:
    """The engine bounds the covers well, but near the least of them it is slow to find one."""
    best, search = engine.best, None
    for step, _ in enumerate(engine.work()):
        if step >= _HEAD_START and not best.proven:
            if search is None or search.problem is not best.problem:
                search = CoverSearch(best.problem, best.is_open)
            while (found := search.cheaper_than(best.cost)) is not None and best.offer_layout(found):
                pass
        yield


def _amount(cover: Incumbent, show: Callable[[float], str]) -> str:
    return f"at least {show(cover.cost)}" if cover.proven else f"between {show(cover.bound)} and {show(cover.cost)}"


def _counting_required(problem: Problem) -> str:
    count = int(problem.required.sum())
    return f", counting the {count} required or existing" if count else ""
