"""`--method milp`: hand a whole formulation to a MILP backend."""

import math
from typing import Any, Unpack

import pyomo.environ as pyo

from nestloc.errors import InfeasibleError, InputError, PlanError, SolverError
from nestloc.methods.mathematics.solution import MILP_MARGIN, from_chains, from_layout, pairs_of
from nestloc.methods.milp import formulations
from nestloc.methods.runtime.backends import solver_errors
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.methods.search.swap_search import SwapSearch
from nestloc.options.keywords import ModelKeywords
from nestloc.options.method import MethodOptions, resolve
from nestloc.options.signatures import shows_keywords
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result, StoppedBy
from nestloc_solvers import Backend, BackendError, Outcome, Settings, Status, get_backend


def run_method(task: Task, run: Run) -> StoppedBy:
    """The solver chooses the sites, warm-started by swap search. The best chains follow, unless capacity binds."""
    instance, problem, options = task.instance, task.problem, task.options
    formulations.refuse_hopeless(instance, formulations.model_name(instance, options.formulation))
    backend = get_backend(options.solver)
    run.solver = backend.name
    run.offer(task.first)
    run.offer(from_layout(problem, SwapSearch(problem, run.should_stop).improve(task.cover)))
    run.record()
    model = run.unless_stopped(lambda: _warm_model(task, run))
    if reason := run.stop_reason():
        return reason

    outcome = _solve(backend, model, options, run, warm_start=True)
    if outcome.status is Status.INFEASIBLE:
        raise BackendError(f"Solver '{backend.name}' calls the model infeasible, but it has a plan. Try another.")
    if outcome.objective is not None:
        cost = _take_plan(task, run, model)
        if cost > outcome.objective * (1 + 1e-4) + 1e-6:
            raise PlanError(f"Solver '{backend.name}' reports {outcome.objective:,.2f} for a plan of {cost:,.2f}.")
    run.bound = outcome.bound
    run.record()
    return _reason(outcome, run)


def _take_plan(task: Task, run: Run, model: Any) -> float:
    """Offer the model's layout, with its cheapest chains if they fit and else the model's own. Returns the cost."""
    instance, problem = task.instance, task.problem
    solution = from_layout(problem, formulations.read_layout(instance, model)[task.sites])
    if solution is None and model.CAPPED:
        solution = from_chains(problem, pairs_of(task.arrays, formulations.read_plan(instance, model)), MILP_MARGIN)
    run.offer(solution)
    return solution.cost if solution else math.inf


def _warm_model(task: Task, run: Run) -> Any:
    model = formulations.build_model(task.instance, task.options.formulation)
    formulations.write_plan(task.instance, task.plan(run), model)
    return model


@shows_keywords(MethodOptions)
def solve_model(instance: Instance, model: Any, **options: Unpack[ModelKeywords]) -> Result:
    """Solve a model from `build_model`, with any constraints that you added, and check its plan.

    The chains are the model's own, so they obey your constraints. Its objective must still be the expected cost.

    >>> town = nestloc.example(43)
    >>> model = nestloc.build_model(town)
    >>> model.z["P1"].fix(1)
    >>> "P1" in nestloc.solve_model(town, model, solver="highs").nests
    True
    """
    if options.keys() & {"method", "formulation"}:
        raise InputError("solve_model takes no method or formulation: the model is already built.")
    settled = resolve({"method": "milp", **options})
    run = Run(settled.time_limit, settled.gap)
    choices = formulations.choice_variables(model)
    with run.catching_interrupts(always_wait=True), solver_errors():
        backend = get_backend(settled.solver)
        outcome = _solve(backend, model, settled, run, warm_start=False)
        # The strong models leave the chains continuous. An added constraint can make them fractional.
        if outcome.objective is not None and any(1e-7 < x.value < 1 - 1e-7 for x in choices):
            for variable in choices:
                variable.domain = pyo.Binary
            outcome = _solve(backend, model, settled, run, warm_start=False)
    if outcome.status is Status.INFEASIBLE:
        raise InfeasibleError("The model is infeasible. If `solve` finds a plan, the added constraints are the cause.")
    if outcome.objective is None and run.interrupted:
        raise KeyboardInterrupt
    if outcome.objective is None:
        raise SolverError(f"Solver '{backend.name}' found no plan in {settled.time_limit:g} s.")
    return Result.checked(
        instance,
        formulations.read_plan(instance, model),
        claimed_cost=outcome.objective,
        bound=outcome.bound,
        stopped_by=_reason(outcome, run),
        method="milp",
        solver=backend.name,
        seconds=run.seconds,
        options=settled.as_json() | {"formulation": "paper" if model.name == "paper" else "strong"},
    )


def _solve(backend: Backend, model: Any, options: MethodOptions, run: Run, warm_start: bool) -> Outcome:
    def on_progress(objective: float | None, bound: float | None) -> None:
        run.preview(min(run.cost, math.inf if objective is None else objective), bound)

    settings = Settings(
        time_limit=run.seconds_left,
        gap=0.99 * options.gap,  # Solvers round, and differ in what they divide by.
        warm_start=warm_start,
        threads=options.workers or 1,
        seed=options.seed,
        should_stop=run.should_stop,
        on_progress=on_progress,
    )
    return backend.solve(model, settings)


def _reason(outcome: Outcome, run: Run) -> StoppedBy:
    if run.interrupted:
        return StoppedBy.INTERRUPT
    return StoppedBy.GAP if outcome.status is Status.SOLVED else StoppedBy.TIME_LIMIT
