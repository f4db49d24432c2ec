"""`--method exact`."""

from nestloc.methods.exact.engine import Control, Engine
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.problem.result import StoppedBy


def run_method(task: Task, run: Run) -> StoppedBy:
    options = task.options
    control = Control(options.gap, options.cores, options.seed, run.should_stop, most_nodes=options.max_iterations)
    if task.problem.has_capacity:
        from nestloc.methods.exact.capacity.engine import CapacityEngine

        engine: Engine = CapacityEngine(task.problem, task.first, control, task.cover)
    else:
        engine = Engine(task.problem, task.first, control)
    run.solver = "highs"  # What it calls if it needs a MILP solver.

    def report() -> StoppedBy | None:
        if engine.best.solution and engine.best.cost < run.cost:
            run.offer(engine.best.solution._replace(is_open=engine.best.layout()))
        run.raise_bound(engine.best.bound)
        run.record_news()
        return run.stop_reason() or (StoppedBy.MAX_ITERATIONS if control.spent else None)

    reason, work = report(), engine.work()
    while reason is None and next(work, False) is None:
        reason = report()
    return reason or report() or StoppedBy.GAP
