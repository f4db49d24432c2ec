"""A linear program that is solved again and again under other bounds."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from nestloc_solvers.backend import BackendError
from nestloc_solvers.quiet_highs import QuietHighs

_Vector = NDArray[np.float64]
_PIVOTS_PER_CALL = 2_000
"""Python hears Ctrl-C only between calls to HiGHS. Lower: a quicker stop, and a slower solve of a large LP."""


class WarmLP:
    """min cost.x, subject to row_lower <= A x <= row_upper and 0 <= x <= upper. `A` is a SciPy sparse array.

    New bounds leave the last basis dual feasible, so the dual simplex method goes on from there.
    """

    def __init__(self, cost: _Vector, A: Any, row_lower: _Vector, row_upper: _Vector) -> None:
        lp, columns = highspy.HighsLp(), A.tocsc()
        lp.num_row_, lp.num_col_ = A.shape
        lp.row_lower_, lp.row_upper_ = row_lower, row_upper
        self._upper = np.zeros(len(cost))
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = cost, np.zeros(len(cost)), self._upper
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = columns.indptr, columns.indices, columns.data
        self._highs = QuietHighs()
        for name, value in (("output_flag", False), ("presolve", "off"), ("simplex_iteration_limit", _PIVOTS_PER_CALL)):
            self._highs.setOptionValue(name, value)
        if not np.isfinite(cost).all() or self._highs.passModel(lp) == highspy.HighsStatus.kError:
            raise BackendError("HiGHS refused the LP: a coefficient is too large or not a number.")

    def solve(self, upper: _Vector) -> _Vector:
        """An optimal x under these upper bounds."""
        changed = np.flatnonzero(upper != self._upper).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper[changed])
        self._upper = upper.copy()
        status = highspy.HighsModelStatus.kIterationLimit
        while status == highspy.HighsModelStatus.kIterationLimit:
            self._highs.run()
            status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            raise BackendError(f"HiGHS did not solve the LP: {self._highs.modelStatusToString(status)}.")
        return np.array(self._highs.getSolution().col_value)
