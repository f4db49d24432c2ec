"""`--method lagrangian`: the loop of section 2.3.1."""

import contextlib
import itertools

import numpy as np

from nestloc.methods.exact.ascent import warm_start
from nestloc.methods.lagrangian.assignment import Assignment, DpAssignment
from nestloc.methods.lagrangian.heuristics import heuristics_for
from nestloc.methods.lagrangian.updates import Proximal, Subgradient
from nestloc.methods.mathematics.subproblems import choose_sites
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.problem.result import StoppedBy

_SLOW_EVERY = 20
"""Rounds between two runs of a heuristic that outlasts many rounds. Fewer: better plans early, slower bound."""


def run_method(task: Task, run: Run) -> StoppedBy:
    with contextlib.closing(open_assignment(task, run)) as assignment:
        reason = _iterate(task, run, assignment)
    if run.best is None:
        run.offer(task.first)
    return reason


def _iterate(task: Task, run: Run, assignment: Assignment) -> StoppedBy:
    problem, options = task.problem, task.options
    heuristics, stale_rounds = heuristics_for(task, run), 0
    rule = _first_multipliers(task, run)  # Step 1

    for round_ in itertools.count(1):
        # Step 2: the relaxation falls into two subproblems, and their sum is a lower bound.
        location, price = choose_sites(problem, rule.multipliers), rule.multipliers.hour_price
        if (assigned := assignment.solve(rule.multipliers)) is None:
            break
        bound = location.value + assigned.value
        run.raise_bound(bound)

        # Steps 3 and 4: repair its layout into a solution. The tuned preset also rounds its fractional layout.
        relaxed, is_slow_round = location.z > 1 - 1e-9, round_ % _SLOW_EVERY == 0
        is_due = is_slow_round or not heuristics.repair_is_slow
        solution = heuristics.repair(relaxed, price) if is_due else None
        improved = run.offer(solution)
        if run.best is None:
            run.offer(task.first)
        if rule.fractional_layout is not None and is_slow_round:
            improved |= run.offer(heuristics.round(rule.fractional_layout, price))

        # Step 5: anneal when the solution has stopped getting better.
        stale_rounds = 0 if improved else stale_rounds + 1
        if annealed := stale_rounds >= options.anneal_after and options.anneal_steps > 0:
            heuristics.anneal(run, price)
            stale_rounds = 0

        # Step 6: move the multipliers towards the constraints that were broken.
        run.record(
            round_cost=solution and solution.cost,
            round_bound=bound,
            step=rule.update(assigned.chains, location.z, bound, run.cost),
            step_factor=rule.factor,
            nests_open=int(relaxed.sum()),
            repaired=is_due and (solution is None or bool((solution.is_open != relaxed).any())),
            annealed=annealed,
        )

        # Step 7: stop on the gap, the time, the rounds or the step factor.
        if reason := run.stop_reason():
            return reason
        if round_ == options.max_iterations:
            return StoppedBy.MAX_ITERATIONS
        if rule.factor < options.min_step_factor:
            return StoppedBy.STEP_SIZE
    return run.stop_reason() or StoppedBy.TIME_LIMIT


def _first_multipliers(task: Task, run: Run) -> Subgradient:
    """The paper starts from (46) alone. The tuned preset starts from a solution, and from multipliers that fit it."""
    problem, options = task.problem, task.options
    if options.preset == "paper":
        return Subgradient(problem, options)
    run.offer(task.first)
    start = warm_start(problem, task.cover.astype(np.float64), run.cost / problem.n_points, 1, run.should_stop)
    return Proximal(problem, options, task.cover, start)


def open_assignment(task: Task, run: Run) -> Assignment:
    if task.options.subproblem == "dp":
        return DpAssignment(task.problem, task.options.cores)
    from nestloc.methods.lagrangian.milp_assignment import MilpAssignment

    assignment = MilpAssignment(task, run)
    run.solver = assignment.solver
    return assignment
