"""Simulated annealing: within the Lagrangian method, and alone as `--method anneal`, the paper's baseline."""

import math
from collections.abc import Callable

import numpy as np

from nestloc.methods.kernels.annealing import anneal_steps
from nestloc.methods.mathematics.solution import from_layout, layout_cost
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.methods.search.repair import Repair
from nestloc.problem.arrays import Bools
from nestloc.problem.result import StoppedBy

_TUNED_NEAR_SHARE = 0.7
_TUNED_TEMPERATURES = (0.04, 0.002)
"""The first and last temperature, as shares of the plan's cost per nest."""
_WORK_PER_CALL = 5e6
"""Roughly the pairs that a kernel may visit before the clock is looked at again."""


def anneal(
    task: Task,
    repair: Repair,
    start: Bools,
    steps: int,
    run: Run,
    rng: np.random.Generator,
    report: Callable[[], None] = lambda: None,
) -> StoppedBy:
    """Anneal from a feasible layout, offering each better one to the run. Returns why it stopped."""
    problem, options = task.problem, task.options
    repair(start, rng)
    best, least = start.copy(), layout_cost(problem, start)
    hot, cold = (share * (least or 1.0) / max(start.sum(), 1) for share in _TUNED_TEMPERATURES)
    temperature = options.temperature or hot
    cooling = options.cooling or (cold / hot) ** (1 / max(steps, 1))
    near = _TUNED_NEAR_SHARE if options.preset == "tuned" else 0.0
    work_per_step = problem.n_sites + len(problem.site) ** 2 / problem.n_points / problem.n_sites
    batch = math.ceil(_WORK_PER_CALL / work_per_step / (10 if problem.opening.limits_totals else 1))

    for done in range(0, steps, batch):
        if reason := run.stop_reason():
            return reason
        temperatures = temperature * cooling ** np.arange(done, min(done + batch, steps), dtype=float)  # (51)
        warm = temperatures[temperatures >= options.min_temperature]
        found = anneal_steps(problem, repair.cover, warm, near, best, least, int(rng.integers(2**31)))
        if found < least:
            least = found
            run.offer(from_layout(problem, best))
        report()
        if len(warm) < len(temperatures):
            return StoppedBy.TEMPERATURE
    return StoppedBy.MAX_ITERATIONS


def run_method(task: Task, run: Run) -> StoppedBy:
    """Start from the repair of an empty layout."""
    rng, repair = np.random.default_rng(task.options.seed), Repair(task)
    start = repair(task.problem.required, rng)
    start = task.cover if start is None else start
    run.offer(from_layout(task.problem, start))
    run.record()
    steps = task.options.max_iterations or max(20_000, 200 * task.problem.n_sites)
    return anneal(task, repair, start, steps, run, rng, run.record_news)
