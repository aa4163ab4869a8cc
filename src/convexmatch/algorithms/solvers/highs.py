"""HiGHS, which comes with SciPy. It takes no start, cannot be stopped, and speaks only once."""

import math
import time

import numpy as np

from convexmatch.algorithms.solvers.program import INFEASIBLE, Callback, Program, Update

_SLACK = 1e-9  # the relative error allowed for in its bound
_NO_SOLUTION = 2


def by_highs(program: Program, seconds: float, callback: Callback) -> None:
    """Solve a program whose values are 2^30 at most."""
    deadline = time.monotonic() + seconds
    from scipy import optimize

    result = optimize.milp(
        -program.values,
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
        callback(Update(bound=bound, is_optimal=result.status == 0))
