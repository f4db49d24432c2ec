"""Coverage-gain repair, (34) to (41): from any layout to one that reaches every point within the limits."""

import numpy as np

from nestloc.methods.kernels.chains.queries import new_table
from nestloc.methods.kernels.coverage_gain import RepairState, repair_layout
from nestloc.methods.kernels.opening.usage import new_usage
from nestloc.methods.kernels.problem import by_site
from nestloc.methods.runtime.task import Task
from nestloc.problem.arrays import Bools, Floats


def _padded(values: Floats, length: int) -> Floats:
    """With zeros for the anchors, which the instance does not have."""
    return np.pad(values, (0, length - len(values)))


def _visits(task: Task) -> Floats:
    return _padded(task.instance.points.visits_per_year, task.problem.n_points)


def first_scores(task: Task) -> Floats:
    """g of (38) for each site while no nest is open."""
    problem, options = task.problem, task.options
    km, visits = _padded(task.instance.reach.km, len(problem.site)), _visits(task)[problem.point_of_pair()]

    def by_sites(values: Floats) -> Floats:
        return np.bincount(problem.site, values, problem.n_sites).astype(np.float64)

    workload = by_sites(visits)  # (34)
    mean_km = by_sites(km) / np.maximum(by_sites(np.ones(len(km))), 1)  # (36)
    urgency = by_sites(visits / (km + options.epsilon))  # (37)
    return options.eta1 * workload - options.eta2 * mean_km + options.eta3 * urgency


class Repair:
    def __init__(self, task: Task) -> None:
        problem = self.problem = task.problem
        sites, alone = by_site(problem), np.where(problem.min_levels == 0, problem.crew, 0.0)
        self.cover = RepairState(
            sites=sites,
            table=new_table(problem),
            is_open=np.zeros(problem.n_sites, dtype=bool),
            usage=new_usage(problem.opening, np.zeros(problem.n_sites, dtype=bool)),
            totals=np.array([alone.sum(), np.count_nonzero(problem.min_levels)]),
            value=alone,
            reached=np.zeros(problem.n_points, np.int64),
            weight=task.options.eta1 * _visits(task),
            score=first_scores(task),
            rescues=np.bincount(
                problem.site[problem.min_levels[problem.point_of_pair()] > 0], minlength=problem.n_sites
            ),
            changed=np.zeros(problem.n_sites + 1, np.int64),
            repair_steps=task.options.repair_steps,
        )

    def __call__(self, layout: Bools, rng: np.random.Generator) -> Bools | None:
        """The layout itself if it is feasible. None if the repair fails, which only tight limits can cause."""
        repaired = repair_layout(self.problem, self.cover, layout | self.problem.required, int(rng.integers(2**31)))
        return self.cover.is_open.copy() if repaired else None
