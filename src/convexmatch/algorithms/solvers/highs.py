"""HiGHS, which comes with SciPy. It takes no start, cannot be stopped, and speaks only once."""

import math
import time

import numpy as np

from convexmatch.algorithms.solvers.program import INFEASIBLE, Callback, Program, Update
from convexmatch.runtime.arrays import ceil_divide

_SLACK = 1e-9  # the relative error allowed for in its bound
_LARGEST_VALUE = 2**30
_NO_SOLUTION = 2


def by_highs(program: Program, seconds: float, callback: Callback) -> None:
    """Solve a program. Large values are rounded up, so that the bound holds but may not be met."""
    deadline = time.monotonic() + seconds
    from scipy import optimize

    unit = max(ceil_divide(int(program.values.max()), _LARGEST_VALUE), 1)
    result = optimize.milp(
        -ceil_divide(program.values, unit),
        integrality=np.ones(len(program.values), int),
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(program.matrix, program.lower, program.upper),
        options={"mip_rel_gap": 0, "time_limit": max(deadline - time.monotonic(), 0)},
    )
    if result.x is not None:
        callback(Update(np.flatnonzero(result.x > 0.5)))
    if result.status == _NO_SOLUTION:
        callback(Update(bound=INFEASIBLE))
    elif result.mip_dual_bound is not None and math.isfinite(result.mip_dual_bound):
        bound = math.floor(1e-4 - result.mip_dual_bound * (1 + _SLACK))
        callback(Update(bound=bound * unit))
