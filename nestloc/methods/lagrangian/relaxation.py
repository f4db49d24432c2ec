"""The parts of the paper's algorithm behind one small class, to be called one at a time."""

import math
from typing import Unpack

import numpy as np

from nestloc.errors import InputError, SolverError
from nestloc.methods.lagrangian.heuristics import heuristics_for
from nestloc.methods.lagrangian.method import open_assignment
from nestloc.methods.lagrangian.updates import Subgradient, hour_units
from nestloc.methods.mathematics.presolve import point_ids
from nestloc.methods.mathematics.solution import Solution, costs_and_hours
from nestloc.methods.mathematics.subproblems import Multipliers, choose_sites, pairs_used
from nestloc.methods.runtime.backends import solver_errors
from nestloc.methods.runtime.run import Run
from nestloc.methods.solve import prepare
from nestloc.options import reject_unknown
from nestloc.options.keywords import RelaxationKeywords
from nestloc.options.method import ANNEALING, MethodOptions
from nestloc.options.signatures import shows_keywords
from nestloc.problem.arrays import Bools, Floats
from nestloc.problem.instance import Instance


class Relaxation:
    """The Lagrangian relaxation of constraint (7), with the published settings.

    Layouts are arrays over `sites`. Multipliers are arrays with an entry for each relaxed row: one for each of
    `pairs`, and then one for each of `capacities`. So a loop written for the paper's problem also works under
    capacity. The keywords choose the subproblem (`subproblem`, `solver`, `formulation`), the `seed`, and the settings
    of the repair and the annealing.

    >>> relaxation = nestloc.Relaxation(nestloc.example(43))
    >>> mu = relaxation.first_multipliers()
    >>> location_value, z = relaxation.locate(mu)
    >>> location_value + relaxation.assign(mu)[0] <= relaxation.cost(relaxation.repair(z))
    True
    """

    @shows_keywords(MethodOptions)
    def __init__(self, instance: Instance, **options: Unpack[RelaxationKeywords]) -> None:
        reject_unknown(options, ["subproblem", "solver", "formulation", "seed", "anneal_steps", *sorted(ANNEALING)])
        instance = Instance(instance.places, instance.options, {}) if instance.method_options else instance
        task = self._task = prepare(instance, method="lagrangian", preset="paper", **options)
        problem = self._problem = task.problem
        self._heuristics, self._hour_price = heuristics_for(task, Run()), np.zeros(problem.n_sites)
        self._unit = hour_units(problem)
        self._found: dict[bytes, Solution] = {}
        with solver_errors():
            self._assignment = open_assignment(task, Run())
        self.sites = [instance.sites.ids[j] for j in task.sites]
        """The ids of the sites that can be of use."""
        points, pairs = point_ids(instance), zip(problem.point_of_pair(), problem.site, strict=True)
        self.pairs = [(points[i], self.sites[j]) for i, j in pairs]
        """The ids of each point and site in reach of each other."""
        self.capacities = self.sites[: len(self._unit)]
        """The sites whose hours have a row: all, or none if no capacity can bind. A row counts hours in capacities."""

    def first_multipliers(self) -> Floats:
        """(46), and 0 for each capacity."""
        return np.append(Subgradient(self._problem, self._task.options).multipliers.mu, np.zeros(len(self._unit)))

    def locate(self, mu: Floats) -> tuple[float, Floats]:
        """The location subproblem (31): its value, and z."""
        multipliers = self._multipliers(mu)
        location, self._hour_price = choose_sites(self._problem, multipliers), multipliers.hour_price
        return location.value, location.z

    def assign(self, mu: Floats) -> tuple[float, Floats]:
        """The assignment subproblem (33): its value, and each row's use. A pair's is 1 if the point uses the site."""
        with solver_errors():
            if (assigned := self._assignment.solve(self._multipliers(mu))) is None:
                raise SolverError("The solver stopped before it had solved a subproblem.")
        loads = costs_and_hours(self._problem, assigned.chains)[1] / self._unit if self.capacities else self._unit
        return assigned.value, np.append(pairs_used(self._problem, assigned.chains), loads)

    def subgradient(self, uses: Floats, z: Floats) -> Floats:
        """For each row, how far it is broken. For a pair that is uses - z."""
        z = _array("z", z, len(self.sites))
        offered = np.append(z[self._problem.site], self._problem.capacity * z[: len(self._unit)] / self._unit)
        return _array("uses", uses, len(offered)) - offered

    def repair(self, z: Floats | Bools) -> Bools:
        """(34)-(41): a feasible layout near z. Where limits defeat the repair, one found by other means."""
        return self._noted(self._repaired(z))

    def cost(self, layout: Floats | Bools) -> float:
        """(45): the cost of a layout with its best chains; infinite if it is not feasible.

        Under capacity the chains come from a heuristic, so `nestloc.evaluate` may find cheaper ones.
        """
        solution = self._solution(self._layout(layout))
        return solution.cost if solution else math.inf

    def anneal(self, layout: Floats | Bools) -> Bools:
        """(50), (51): the best layout met while annealing from this one."""
        run, start = Run(), self._solution(self._layout(layout)) or self._repaired(layout)
        run.offer(start)
        self._heuristics.anneal(run, self._hour_price)
        return self._noted(run.best or start)

    def _repaired(self, z: Floats | Bools) -> Solution:
        return self._heuristics.repair(self._layout(z), self._hour_price) or self._task.first

    def _noted(self, solution: Solution) -> Bools:
        """Its layout. Chains that were searched for are kept, for when that layout comes back."""
        known = self._found.get(key := solution.is_open.tobytes())
        if solution.chains is not None and (known is None or solution.cost < known.cost):
            self._found[key] = solution
        return solution.is_open.copy()

    def _solution(self, layout: Bools) -> Solution | None:
        return self._found.get(layout.tobytes()) or self._heuristics.complete(layout, self._hour_price)

    def _multipliers(self, mu: Floats) -> Multipliers:
        mu, per_unit = np.split(_array("mu", mu, len(self.pairs) + len(self._unit)), [len(self.pairs)])
        return Multipliers(mu, per_unit / self._unit if self.capacities else np.zeros(len(self.sites)))

    def _layout(self, z: Floats | Bools) -> Bools:
        return _array("z", z, len(self.sites)) > 1 - 1e-9


def _array(name: str, values: Floats | Bools, length: int) -> Floats:
    """The kernels do not check their arguments, so a slip must be caught here."""
    array = np.array(values, dtype=np.float64)
    if array.shape != (length,) or not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{name} must be {length:,} finite numbers, none below 0.")
    return array
