"""`solve`: from an instance, through a method, to a checked result."""

import dataclasses
import importlib
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from nestloc.errors import InputError
from nestloc.methods.feasibility import feasible_task
from nestloc.methods.kernels.compile import timing_compilation
from nestloc.methods.runtime.backends import outlive_breakdown, solver_errors
from nestloc.methods.runtime.run import Callback, Run
from nestloc.methods.runtime.task import Task
from nestloc.options.keywords import MethodKeywords
from nestloc.options.method import MethodOptions, refuse_with_capacity, resolve
from nestloc.options.signatures import shows_keywords
from nestloc.problem.candidates import Candidates
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan
from nestloc.problem.result import Result, StoppedBy

_METHODS = {
    "exact": "nestloc.methods.exact.method",
    "milp": "nestloc.methods.milp.method",
    "lagrangian": "nestloc.methods.lagrangian.method",
    "anneal": "nestloc.methods.search.anneal",
}
_CHECK_SECONDS_PER_PAIR = 1.2e-7
"""Kept back from the time limit, to assign and check the final plan."""


@shows_keywords(MethodOptions)
def solve(instance: Instance, *, callback: Callback | None = None, **method_options: Unpack[MethodKeywords]) -> Result:
    """Find the plan of least expected cost, with a proven bound.

    The keywords are the method options of the command line, such as `method="lagrangian"`, `gap=0.01` and
    `time_limit=60`. `callback` receives each `Round` of the trace, and may return True to stop the run. That,
    the time limit, Ctrl-C and a solver that breaks down all give the best plan so far; `Result.stopped_by` says
    which it was.

    >>> result = nestloc.solve(nestloc.example(43), time_limit=60)
    >>> result.status, result.stopped_by
    ('optimal', 'gap')
    """
    given = method_keywords(instance, method_options)
    options = resolve(given)
    method = importlib.import_module(_METHODS[options.method])
    run = Run(options.time_limit, options.gap, callback)
    run.extend(-min(_CHECK_SECONDS_PER_PAIR * len(instance.reach), options.time_limit / 2))
    with run.catching_interrupts(), timing_compilation(run.extend), solver_errors():
        task = _task(instance, options, run)._replace(may_stall=not given.keys() & {"time_limit", "max_iterations"})
        work = method.run_method if len(task.problem.site) else _leave_all_to_crews
        stopped_by = outlive_breakdown(lambda: work(task, run), run)
        plan, idle_cost = _without_idle_nests(instance, task.plan(run))
        run.record_last()
        result = Result.checked(
            instance,
            _with_copies_in_order(instance, plan),
            claimed_cost=run.cost - idle_cost,
            bound=run.bound,
            stopped_by=StoppedBy.INTERRUPT if run.interrupted else stopped_by,
            method=options.method,
            solver=run.solver,
            seconds=0.0,
            options=options.as_json(),
            trace=run.trace,
        )
    return dataclasses.replace(result, seconds=run.seconds)._about(instance)


def prepare(instance: Instance, **method_options: Any) -> Task:
    """What `solve` would hand to a method, for calling the parts of an algorithm one at a time."""
    options = resolve(method_keywords(instance, method_options))
    return _task(instance, options, Run(options.time_limit))


def method_keywords(instance: Instance, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the instance's scenario, and over them those that are given. It refuses what is no instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an Instance, such as nestloc.read gives, not a {type(instance).__name__}.")
    return {**instance.method_options, **{name: v for name, v in keywords.items() if v is not None}}


def _task(instance: Instance, options: MethodOptions, run: Run) -> Task:
    if instance.capacity_hours is not None:
        refuse_with_capacity(options)
    return feasible_task(instance, options, run)


def _leave_all_to_crews(task: Task, run: Run) -> StoppedBy:
    """No site reaches any point, so there is nothing to search."""
    run.offer(task.first)
    run.raise_bound(run.cost)
    return StoppedBy.GAP


def _without_idle_nests(instance: Instance, plan: Plan) -> tuple[Plan, float]:
    """Close the nests that are in no chain, and say what they cost."""
    needed = instance.required.copy()
    needed[plan.chains[plan.chains != NO_NEST]] = True
    needed = instance.opening.completed(needed, plan.is_open)
    return Plan(needed, plan.chains), float(instance.fixed_cost[plan.is_open & ~needed].sum())


def _with_copies_in_order(instance: Instance, plan: Plan) -> Plan:
    """The copies of a nest are alike, so a search may open any. A plan has `S1#2` only if it has `S1`."""
    if not isinstance(sites := instance.sites, Candidates):
        return plan
    nests = np.flatnonzero(plan.is_open)
    first = nests - sites.copy[nests]
    moved, is_open = np.full(len(sites) + 1, NO_NEST), np.zeros(len(sites), dtype=bool)
    moved[nests] = first + np.arange(len(nests)) - np.searchsorted(first, first)
    is_open[moved[nests]] = True
    return Plan(is_open, moved[plan.chains])
