"""Solve an integer program over Boolean variables with CP-SAT or with HiGHS."""

import importlib
import math
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from convexmatch.runtime.arrays import Array, ceil_divide, exact_sum
from convexmatch.runtime.threads import Task

INFEASIBLE = -1
LARGEST_SUM = 2**61  # CP-SAT needs twice the sum to fit in int64
_SLACK = 1e-9  # the relative error that is allowed for in HiGHS's bound
_LARGEST_VALUE = 2**30
_NO_SOLUTION = 2


class Program(NamedTuple):
    """The program: maximise `values @ x` subject to `lower <= matrix @ x <= upper`.

    The matrix is in CSR form, and its entries are 1 or -1. The values are non-negative integers
    that sum to at most LARGEST_SUM. If they are all 0, any solution will do. `start` lists the
    variables that are 1 in a known solution.
    """

    matrix: Any
    lower: Array
    upper: Array
    values: Array
    start: Array | None = None


class Update(NamedTuple):
    """A solver's report: the variables that are 1 in a solution, or a bound, or INFEASIBLE."""

    solution: Array | None = None
    bound: int | None = None


Callback: TypeAlias = Callable[[Update], None]


def by_cp_sat(
    program: Program, seconds: float, callback: Callback, stopped: threading.Event
) -> None:
    """Solve a program with CP-SAT, using a single worker so that the result is repeatable."""
    deadline = time.monotonic() + seconds
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    if hasattr(model.proto, "parse_text_format"):
        model.proto.parse_text_format(_as_text(program))
    else:  # before OR-Tools 9.15
        importlib.import_module("google.protobuf.text_format").Parse(_as_text(program), model.proto)

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            callback(Update(np.flatnonzero(np.array(self.response_proto.solution))))

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = 1
    settings.catch_sigint_signal = False
    settings.symmetry_level = settings.cp_model_probing_level = 0  # these cost more than they gain
    settings.max_time_in_seconds = max(deadline - time.monotonic(), 0)
    if program.values.any():
        settings.max_presolve_iterations = 1
        settings.linearization_level = 2
        settings.absolute_gap_limit = 0  # the gap would be compared in floats, which may round
        solver.best_bound_callback = lambda bound: callback(Update(bound=_rounded_up(-bound)))
    else:
        settings.cp_model_presolve = False
        settings.linearization_level = 0
    solving = Task(lambda: solver.solve(model, Watcher()), daemon=True)
    while not solving.wait(0.02):
        if stopped.is_set():
            solver.stop_search()
    if solving.result() == cp_model.OPTIMAL:
        best = np.flatnonzero(np.array(solver.response_proto.solution))
        callback(Update(best, exact_sum(program.values[best])))
    elif solving.result() == cp_model.INFEASIBLE:
        callback(Update(bound=INFEASIBLE))


def _rounded_up(bound: float) -> int:
    """Return an integer bound that holds although the solver has reported it as a float."""
    return math.floor(1e-4 + bound * (1 + 2.0**-51))


def _as_text(program: Program) -> str:
    """Write the model as a text protocol buffer, which is much faster than CP-SAT's Python API."""
    matrix, count = program.matrix, len(program.values)
    is_plain = (matrix.sum(axis=1) == np.diff(matrix.indptr)) & (program.upper == 1)
    parts = ["variables{domain:[0,1]}" * count]
    parts.append(_each_row(matrix[is_plain & (program.lower < 1)], "at_most_one"))
    parts.append(_each_row(matrix[is_plain & (program.lower == 1)], "exactly_one"))
    parts.append(_linear(matrix[~is_plain], program.lower[~is_plain], program.upper[~is_plain]))
    if program.values.any():
        parts.append(f"objective{{vars:{[*range(count)]} coeffs:{(-program.values).tolist()}}}")
    if program.start is not None:
        hint = np.bincount(program.start, minlength=count)
        parts.append(f"solution_hint{{vars:{[*range(count)]} values:{hint.tolist()}}}")
    return "".join(parts)


def _each_row(matrix: Any, kind: str) -> str:
    """Write one constraint of this `kind` for each row of the matrix. No row may be empty."""
    forms = np.full(matrix.nnz, "%d,", object)
    forms[matrix.indptr[1:] - 1] = "%d]}}"
    forms[matrix.indptr[:-1]] = f"constraints{{{kind}{{literals:[" + forms[matrix.indptr[:-1]]
    return "".join(forms) % tuple(matrix.indices.tolist())


def _linear(matrix: Any, lower: Array, upper: Array) -> str:
    forms = np.full(matrix.nnz, "vars:%d coeffs:%d ", object)
    forms[matrix.indptr[:-1]] = "constraints{linear{domain:[%%d,%%d] vars:%d coeffs:%d "
    forms[matrix.indptr[1:] - 1] += "}}"
    terms = np.c_[matrix.indices, matrix.data.astype(np.int64)].ravel()
    without_domains = "".join(forms) % tuple(terms.tolist())
    return without_domains % tuple(np.c_[lower, upper].ravel().tolist())


def by_highs(program: Program, seconds: float, callback: Callback) -> None:
    """Solve a program with HiGHS. Large values are rounded up, so the bound may not be tight."""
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
