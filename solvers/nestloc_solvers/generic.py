"""Any other solver that Pyomo knows by name."""

import math
import time
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from nestloc_solvers.backend import Availability, Backend, BackendError, Outcome, Settings, State, Status
from nestloc_solvers.in_process import finite
from nestloc_solvers.matrix import assign, linear_objective, objective_of

_OPTION_NAMES = {
    "glpk": ("tmlim", "mipgap"),
    "scip": ("limits/time", "limits/gap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "xpress": ("maxtime", "miprelstop"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "cbc": ("sec", "ratioGap"),
}
"""What each family of solvers calls the time limit and the gap. Any other gets Pyomo's own `timelimit`."""

_End = pyo.TerminationCondition
_STOPPED = (
    _End.maxTimeLimit,
    _End.maxIterations,
    _End.feasible,
    _End.userInterrupt,
    _End.intermediateNonInteger,
)


class PyomoSolver(Backend):
    """It cannot be polled while it runs, and it keeps its own seed and number of threads."""

    starts_a_process = True

    def __init__(self, name: str) -> None:
        self.name = name

    def availability(self) -> Availability:
        with LoggingIntercept(module="pyomo"):
            try:
                found = self._solver().available(exception_flag=False)
            except Exception:  # Each of Pyomo's interfaces has its own way to be missing.
                found = False
        if found:
            return Availability(State.READY, "through Pyomo")
        return Availability(State.MISSING, "Pyomo finds no solver of that name. `nestloc solvers` lists ours.")

    def solve(self, model: Any, settings: Settings) -> Outcome:
        linear_objective(model)
        solver, started = self._solver(), time.monotonic()
        try:
            results = solver.solve(model, load_solutions=False, **self._keywords(solver, settings))
        except Exception as error:
            raise BackendError(f"Solver '{self.name}' failed: {error}") from error
        seconds, end = time.monotonic() - started, results.solver.termination_condition
        if end in (_End.infeasible, _End.infeasibleOrUnbounded):
            return Outcome(Status.INFEASIBLE, seconds=seconds)
        if end != _End.optimal and end not in _STOPPED:
            raise BackendError(f"Solver '{self.name}' failed: {end}.")
        bound = results.problem.lower_bound
        bound = finite(bound) if isinstance(bound, int | float) else None
        objective = _load(model, results) if len(results.solution) and end != _End.intermediateNonInteger else None
        solved = end == _End.optimal or (end == _End.feasible and seconds < settings.time_limit)
        if objective is None or not solved:
            return Outcome(Status.STOPPED, objective, bound, seconds)
        if bound is not None and bound >= objective - 1e-9 * abs(objective):
            # Some interfaces copy the objective into the bound, whatever gap the solver stopped at.
            bound = objective - settings.gap * abs(objective)
        return Outcome(Status.SOLVED, objective, bound, seconds)

    def _solver(self) -> Any:
        return pyo.SolverFactory(self.name)

    def _keywords(self, solver: Any, settings: Settings) -> dict[str, Any]:
        names = next((names for family, names in _OPTION_NAMES.items() if family in self.name), None)
        seconds = max(1, math.ceil(settings.time_limit)) if math.isfinite(settings.time_limit) else None
        keywords: dict[str, Any] = {}
        if names is None:
            keywords["timelimit"] = seconds
        else:
            keywords["options"] = {names[1]: settings.gap} | ({names[0]: seconds} if seconds else {})
        if settings.warm_start and getattr(solver, "warm_start_capable", lambda: False)():
            keywords["warmstart"] = True
        return keywords


def _load(model: Any, results: Any) -> float:
    with LoggingIntercept(module="pyomo"):  # It warns when a solver was stopped, which the outcome says too.
        model.solutions.load_from(results)
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is not None:
            assign(variable, variable.value)
    return float(pyo.value(objective_of(model)))
