"""A program over Booleans, in a form that both solvers take."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from convexmatch.runtime.arrays import Array

INFEASIBLE = -1
LARGEST_SUM = 2**61  # CP-SAT needs twice the sum to fit in int64


class Program(NamedTuple):
    """Make `values @ x` the largest, where `lower <= matrix @ x <= upper`.

    The matrix is in CSR form and holds only 1 and -1. Values are integers from 0, whose sum is
    LARGEST_SUM at most. With none above 0, any solution serves.
    `start` lists the variables that are 1 in a known solution.
    """

    matrix: Any
    lower: Array
    upper: Array
    values: Array
    start: Array | None = None


class Update(NamedTuple):
    """What a solver has found: the variables that are 1, or a bound, which may be INFEASIBLE."""

    solution: Array | None = None
    bound: int | None = None


Callback: TypeAlias = Callable[[Update], None]
