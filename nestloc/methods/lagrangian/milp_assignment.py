"""The assignment subproblem (33) as the paper solves it: one small MILP per point, here on any backend."""

import pickle
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from nestloc.errors import InputError
from nestloc.messages import advised
from nestloc.methods.kernels.problem import END, restrict
from nestloc.methods.lagrangian.assignment import Assigned
from nestloc.methods.lagrangian.point_milps import Answer, PointMilps
from nestloc.methods.mathematics.presolve import as_stated, point_ids
from nestloc.methods.mathematics.pyomo_data import pyomo_data
from nestloc.methods.mathematics.subproblems import Multipliers
from nestloc.methods.milp.formulations import MAX_NONZEROS, estimate_size, model_name, point_sizes
from nestloc.methods.runtime.run import Run
from nestloc.methods.runtime.task import Task
from nestloc.problem.arrays import Ints
from nestloc.problem.instance import Instance
from nestloc_solvers import get_backend
from nestloc_solvers.remote import RemoteFunction

_BATCH_SIZE = 1900
"""Variables or rows. It is within Gurobi's size-limited licence."""
_BRANCHING_BATCH_SIZE = 300
"""For the models that need branching: the tree of a batch is the product of its points' trees."""


def batches(instance: Instance, name: str, starts_a_process: bool) -> list[Ints]:
    """Runs of points to solve in one call. They never depend on the number of workers, so nor does the result."""
    points = np.arange(len(instance.points))
    if not starts_a_process:
        return np.split(points, len(points))
    variables, rows, _ = point_sizes(instance, name)
    most = _BATCH_SIZE if name == "flow" and instance.equal_failure_prob else _BRANCHING_BATCH_SIZE
    edges, filled = [], 0.0
    for point, size in enumerate(np.maximum(variables, rows)):
        if point and filled + size > most:
            edges.append(point)
            filled = 0.0
        filled += size
    return np.split(points, edges)


class MilpAssignment:
    def __init__(self, task: Task, run: Run) -> None:
        instance, options, self._task = task.instance, task.options, task
        name, backend = model_name(instance, options.formulation), get_backend(options.solver)
        name = name if name == "paper" or instance.fails_together else "flow"
        if (nonzeros := estimate_size(instance, name).nonzeros) > 2 * MAX_NONZEROS["paper"]:
            raise InputError(
                f"The per-point MILPs would have {nonzeros:,.0f} non-zeros in all. Use {advised(subproblem='dp')}."
            )
        self.solver, self._run = backend.name, run
        points = batches(instance, name, backend.starts_a_process)
        stated, ids = as_stated(instance, anchored=True), point_ids(instance)
        points += [np.array([anchor]) for anchor in range(len(instance.points), len(ids))]
        self._pairs = [slice(stated.start[some[0]], stated.start[some[-1] + 1]) for some in points]
        parts = (restrict(stated, stated.sites_near(some), some) for some in points)
        data = [pyomo_data(part, ids, instance.sites.ids) for part in parts]

        # Each batch stays with one worker, which keeps its model and its last solution.
        self._workers = min(options.workers or 1, len(points))
        shares = [PointMilps(name, data[worker :: self._workers], self.solver) for worker in range(self._workers)]
        self._own = shares[0]
        self._remote = [RemoteFunction(pickle.dumps(share)) for share in shares[1:]]
        self._threads = ThreadPoolExecutor(self._workers)

    def solve(self, multipliers: Multipliers) -> Assigned | None:
        mu, hour_price = multipliers
        ids = (self._task.instance.sites.ids[j] for j in self._task.sites)
        by_id = dict(zip(ids, hour_price.tolist(), strict=True))
        mus = [[mu[pairs] for pairs in self._pairs[worker :: self._workers]] for worker in range(self._workers)]
        pending = [
            self._threads.submit(remote, share, by_id) for remote, share in zip(self._remote, mus[1:], strict=True)
        ]
        own = self._own(mus[0], by_id, self._run.should_stop)
        while own is not None and not self._run.should_stop() and wait(pending, timeout=0.1).not_done:
            pass
        if own is None or not all(future.done() for future in pending):
            return None
        shares: list[list[Answer]] = [own, *(future.result() for future in pending)]
        answers = [shares[batch % self._workers][batch // self._workers] for batch in range(len(self._pairs))]
        problem, level = self._task.problem, np.concatenate([level for _, level in answers])
        pairs = np.flatnonzero((level > 0) & (level <= problem.levels))  # Where none can fail, backups are cut.
        chains = np.full((problem.n_points, problem.levels), END)
        chains[problem.point_of_pair()[pairs], level[pairs] - 1] = pairs
        return Assigned(sum(value for value, _ in answers), chains)

    def close(self) -> None:
        for remote in self._remote:
            remote.kill()
        self._threads.shutdown()
        for remote in self._remote:
            remote.close()
