"""The cost and the best chains of a layout that is given, not searched for."""

import difflib
import logging
import time
from collections.abc import Iterable, Mapping, Sequence

from nestloc.errors import InfeasibleError, InputError, PlanError
from nestloc.messages import named
from nestloc.problem.arrays import Bools
from nestloc.problem.check import check_plan
from nestloc.problem.coverage import require_reach
from nestloc.problem.instance import Instance
from nestloc.problem.plan import Plan
from nestloc.problem.result import Result, StoppedBy

Assignments = Mapping[str, Sequence[str]]


def evaluate(instance: Instance, nests: Iterable[str], assignments: Assignments | None = None) -> Result:
    """Open the sites with these ids, give each point its cheapest chain, and cost the plan.

    With types or a room, an id is a nest's, such as `S1:large#2`.
    Required and existing sites are open as well, as in every plan. Under capacity the chains must be searched
    for, unless `assignments`, such as a result's, all still fit: they are then kept. Raises `InfeasibleError`,
    with the ids in its `points`, if the layout leaves points out of reach or cannot hold their work.

    >>> town = nestloc.example(43)
    >>> best = nestloc.solve(town)
    >>> nestloc.evaluate(town.with_options(failure_prob=0.4), best.nests).total_cost > best.total_cost
    True
    """
    from nestloc.methods.assigning import best_chains

    started = time.perf_counter()
    is_open = _layout(instance, nests)
    require_reach(instance, is_open, noun="nest")
    if breach := instance.opening.breach(instance.sites, is_open):
        raise InfeasibleError(breach)
    kept = None if assignments is None or instance.capacity_hours is None else _fitting(instance, is_open, assignments)
    plan, stopped_by = best_chains(instance, is_open) if kept is None else (kept, StoppedBy.KEPT)
    seconds = time.perf_counter() - started
    return Result.checked(instance, plan, stopped_by=stopped_by, method="evaluate", solver=None, seconds=seconds)


def _fitting(instance: Instance, is_open: Bools, assignments: Assignments) -> Plan | None:
    try:
        if missing := [point for point in instance.points.ids if point not in assignments]:
            raise PlanError(f"They have none for {missing[0]!r}.")
        plan = Plan(is_open, Plan.from_ids(instance, [], assignments).chains)
        check_plan(instance, plan)
    except (InputError, PlanError) as error:
        cause = str(error).removeprefix("The plan fails its check. ")
        logging.getLogger("nestloc").warning("Warning: the given chains do not fit, so new ones are sought. %s", cause)
        return None
    return plan


def _layout(instance: Instance, nests: Iterable[str]) -> Bools:
    if isinstance(nests, str) or not isinstance(nests, Iterable):
        raise InputError(f"The nests must be a list of ids, such as ['N1', 'N2'], not {nests!r}.")
    sites, listed = instance.sites, set()
    for nest in map(str, nests):
        if (j := sites.index.get(nest)) is None:
            raise InputError(f"{sites.source}: no site has the id {nest!r}. {_hint(instance, nest)}")
        if j in listed:
            raise InputError(f"The layout names {nest!r} twice. Name each nest once.")
        if instance.airspace is not None and instance.airspace.holds_site[site := instance.site_of[j]]:
            raise InputError(
                f"{sites.where(j)}: this site {instance.airspace.why_forbidden(site)} Otherwise leave it out."
            )
        if instance.forbidden[j]:
            raise InputError(f"{sites.where(j)}: this site is forbidden. Leave it out, or change its status.")
        listed.add(j)
    is_open = instance.required.copy()
    is_open[list(listed)] = True
    if not is_open.any() and instance.min_levels.any():
        raise InputError("The layout has no nest. Name at least one site.")
    return is_open


def _hint(instance: Instance, nest: str) -> str:
    sites = instance.sites
    if sites is not instance.places.sites and (site := instance.places.sites.index.get(nest.split("#")[0])) is not None:
        there = [id_ for id_, own in zip(sites.ids, instance.site_of, strict=True) if own == site]
        return f"The nests that can stand at that site are {', '.join(map(repr, there))}."
    if sites.names and nest in sites.names:
        return f"That is a name; its id is {sites.ids[sites.names.index(nest)]!r}."
    if close := difflib.get_close_matches(nest, sites.ids, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Its ids look like {sites.ids[0]!r}; other sites can be given with {named('sites')}."
