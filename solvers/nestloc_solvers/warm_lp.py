"""An LP that is changed a little and solved again, thousands of times, from its last basis."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger]

_SLICE_SECONDS = 0.2
_Model = highspy.HighsModelStatus
_SETTLED = (_Model.kOptimal, _Model.kInfeasible, _Model.kObjectiveBound, _Model.kIterationLimit, _Model.kTimeLimit)


class LpSolution(NamedTuple):
    bound: float
    """Worked out from the duals, so it is valid however the solve ended; infinite if the LP is infeasible."""
    optimal: bool
    x: Floats
    duals: Floats
    reduced: Floats


class WarmLp:
    """min cost.x subject to lower <= A x <= upper, with finite bounds on every variable."""

    def __init__(self, cost: Floats, lower: Floats, upper: Floats) -> None:
        self._cost, self._lower, self._upper = cost, lower.copy(), upper.copy()
        self._row_lower, self._row_upper = np.empty(0), np.empty(0)
        self._lengths, self._columns, self._values = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        self._highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex", "simplex_scale_strategy": 0}
        # Devex pricing needs no weights worked out afresh after each change of the rows.
        for name, value in (options | {"simplex_dual_edge_weight_strategy": 1}).items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(cost), lower, upper)
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    @property
    def rows(self) -> int:
        return len(self._lengths)

    def add_rows(self, lower: Floats, upper: Floats, lengths: Ints, columns: Ints, values: Floats) -> None:
        """Row r has the next `lengths[r]` of the columns and values."""
        starts = (lengths.cumsum() - lengths).astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, len(values), starts, columns.astype(np.int32), values)
        self._row_lower, self._row_upper = np.append(self._row_lower, lower), np.append(self._row_upper, upper)
        self._lengths = np.append(self._lengths, lengths)
        self._columns, self._values = np.append(self._columns, columns), np.append(self._values, values)

    def keep_rows(self, keep: NDArray[np.bool_]) -> None:
        dropped = np.flatnonzero(~keep).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        entries = np.repeat(keep, self._lengths)
        self._columns, self._values, self._lengths = self._columns[entries], self._values[entries], self._lengths[keep]
        self._row_lower, self._row_upper = self._row_lower[keep], self._row_upper[keep]

    def slack(self) -> Floats:
        """How far each row was from its nearer side at the last solve."""
        value = np.array(self._highs.getSolution().row_value)
        return np.minimum(value - self._row_lower, self._row_upper - value)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """New bounds for the first `len(lower)` variables."""
        count = len(lower)
        changed = np.flatnonzero((lower != self._lower[:count]) | (upper != self._upper[:count])).astype(np.int32)
        self._lower[:count], self._upper[:count] = lower, upper
        self._highs.changeColsBounds(len(changed), changed, self._lower[changed], self._upper[changed])

    def basis(self) -> Any:
        """A token for `restore`. It holds until rows are added or dropped."""
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def solve(
        self, cutoff: float = math.inf, pivots: int = 2**31 - 1, should_stop: Callable[[], bool] = lambda: False
    ) -> LpSolution:
        """Run the dual simplex method, until the objective passes `cutoff` or for so many pivots at most."""
        self._highs.setOptionValue("objective_bound", cutoff)
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
        status = self._run(should_stop)
        if status not in _SETTLED:  # Numerical trouble: start again from nothing.
            self._highs.clearSolver()
            status = self._run(should_stop)
        solution = self._highs.getSolution()
        x = np.array(solution.col_value) if solution.value_valid else self._lower.copy()
        y = np.array(solution.row_dual) if solution.dual_valid else np.zeros(self.rows)
        side = np.where(y > 0, self._row_lower, self._row_upper)
        usable = np.isfinite(side) & np.isfinite(y)
        y, side = np.where(usable, y, 0.0), np.where(usable, side, 0.0)
        reduced = self._cost - np.bincount(self._columns, self._values * np.repeat(y, self._lengths), len(x))
        bound = float((y * side).sum() + (reduced * np.where(reduced > 0, self._lower, self._upper)).sum())
        return LpSolution(math.inf if status == _Model.kInfeasible else bound, status == _Model.kOptimal, x, y, reduced)

    def _run(self, should_stop: Callable[[], bool]) -> Any:
        """Solve in slices of time, so as to hear a request to stop. HiGHS adds up its clock over solves."""
        while True:
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + _SLICE_SECONDS)
            self._highs.run()
            if (status := self._highs.getModelStatus()) != _Model.kTimeLimit or should_stop():
                return status
