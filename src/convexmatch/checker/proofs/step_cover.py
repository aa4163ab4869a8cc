"""Check a weighted chain cover that is given as steps, without visiting every edge.

Let Φ(x, y) be the highest top among the steps whose column is left of x and whose row ends left of
y, or 0 if there is none. Suppose that Φ(L, j) + C ≤ Φ(j + 1, R + 1) for each usable edge of weight
C in column j of a row L..R. Then each edge of an induced matching raises Φ by at least its weight,
so no matching weighs more than the highest top.

Φ is monotone. An edge therefore needs no test if an edge left of it in its row has the same Φ(L, j)
and weighs at least as much.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.matching import first_stray
from convexmatch.checker.order import NamedRows
from convexmatch.checker.problem import Problem, StoredProof
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.covers import Steps
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.weights import largest_sum
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, read_only, take
from convexmatch.runtime.heap import SIZE, Heap, new_heap, pop, push
from convexmatch.runtime.jit.callees import unsigned
from convexmatch.runtime.jit.kernel import inlined, kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.sorting import sort_keys

_FINE, _FULL = -1, -2
_LAST = INT64_MAX


class _Tested(NamedTuple):
    """The usable segments `low..high` of the rows `first..last`, sorted by `first`.

    An edge weighs its `row_weights` plus its entry of `weights`, which begin at `starts`. `larger`
    leads from each entry of `weights` to the next larger one.
    """

    first: Array
    last: Array
    low: Array
    high: Array
    row_weights: Array
    starts: Array
    weights: Array
    larger: Array


class _Stair(NamedTuple):
    """Φ(x, ·) for the current x, as a staircase: from `head[0]` on, ends and tops both ascend."""

    ends: Array
    tops: Array
    head: Array


@dataclass(frozen=True)
class StepsProof(StoredProof):
    """A cover of a convex graph that has weights on its rows and columns, or unusable edges."""

    steps: Steps
    goal = "matching"
    key = "steps"
    version = 2

    def check(self, problem: Problem) -> Number:
        return check_steps(problem.convex_part, self.steps)

    def write(self, problem: Problem) -> dict[str, Any]:
        steps = self.steps
        row, column = problem.to_file(steps.row, steps.column)
        return {"steps": {"total": steps.total, "row": row, "column": column, "top": steps.top}}

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        section = certificate.section("steps")
        rows, columns = problem.from_file(*section.integers("row", "column"))
        tops = section.numbers("top")
        if len(tops) != len(rows):
            raise section.damaged("top", "is not as long as 'row'")
        return cls(Steps(rows, columns, tops, section.number("total")))


def check_steps(convex: NamedRows, steps: Steps) -> Number:
    """Return a weight that no induced matching of usable edges exceeds, or raise."""
    rows = convex.rows
    total, tops = _checked_levels(steps, rows.dtype)
    if (step := first_stray(rows, steps.row, steps.column)) is not None:
        raise CertificateError(f"step {step} of the cover is not an edge of the graph")
    by_column = sort_keys(steps.column.astype(np.int64))
    ends = by_column.arrange(rows.last[steps.row].astype(np.int64))
    sorted_steps = by_column.keys, ends, by_column.arrange(tops)

    tested, row_of_segment = _sorted(rows)
    stair = _Stair(
        ends=np.empty(len(ends) + 2, np.int64),
        tops=np.empty(len(ends) + 2, rows.dtype),
        head=np.empty(1, np.int64),
    )
    capacity = len(row_of_segment) + 16
    _test.expect(3 * rows.effort)
    while True:
        require_memory(40 * capacity, f"checking {len(rows):,} weighted ranges", SPLIT_IT)
        due = new_heap(capacity, rows.dtype)
        segment, column = _test(tested, sorted_steps, stair, due, largest_sum(rows.dtype))
        if segment != _FULL:
            break
        capacity *= 4
    if segment != _FINE:
        edge = convex.describe(row_of_segment[segment], column)
        raise CertificateError(
            f"the cover does not cover the edge {edge} for its whole weight: "
            "no step lies that far above those that precede it"
        )
    return total


def _checked_levels(steps: Steps, dtype: np.dtype[Any]) -> tuple[Number, Array]:
    """Check the total and the tops, and return them in the type of the weights."""
    total = steps.total
    integer_tops = steps.top.dtype.kind == "i" or not len(steps.top)
    if dtype.kind != "i":
        total = float(total)
    elif not (isinstance(total, int) and integer_tops):
        raise CertificateError("the weights are integers, and the cover's levels are not")
    tops = steps.top.astype(dtype)
    if not (total >= 0 and (tops <= total).all()):
        raise CertificateError(
            f"the cover weighs {total}, less than nothing or than one of its steps"
        )
    return total, tops


def _sorted(rows: Intervals) -> tuple[_Tested, Array]:
    """Return the segments to test, and the row of each. The solver's sorting is not reused."""
    usable = rows.usable
    order = sort_keys(rows.first if usable is None else rows.first[usable.row]).order
    row = order if usable is None else usable.row[order]
    first = take(rows.first, row).astype(np.int64, copy=False)
    last = take(rows.last, row).astype(np.int64, copy=False)
    low, high = (first, last) if usable is None else (usable.first[order], usable.last[order])
    if rows.row_weights is None:
        row_weights = np.full(len(row), 0 if rows.weighted else 1, rows.dtype)
    else:
        row_weights = take(rows.row_weights, row)
    if rows.weights is None:
        no_weights = read_only(row_weights[:0])
        return _Tested(first, last, low, high, row_weights, first, no_weights, first[:0]), row
    larger, stack = np.empty((2, len(rows.weights)), np.int64)
    _find_larger(rows.weights, larger, stack)
    return _Tested(first, last, low, high, row_weights, rows.starts[row], rows.weights, larger), row


@kernel
def _find_larger(weights: Array, larger: Array, stack: Array) -> None:
    """Fill `larger` with the position of the next larger weight, or the length if none is."""
    depth = 0
    for at in range(len(weights)):
        while depth and weights[stack[depth - 1]] < weights[at]:
            depth -= 1
            larger[stack[depth]] = at
        stack[depth], larger[at], depth = at, len(weights), depth + 1


@kernel
def _test(
    rows: _Tested, steps: tuple[Array, Array, Array], stair: _Stair, due: Heap, limit: Number
) -> tuple[int, int]:
    """Return the segment and column of an edge that fails, or _FINE, or _FULL if `due` is full.

    An edge that Φ does not cover yet waits in `due`. It is tested when exactly the steps up to its
    column have been added.
    """
    (columns, step_ends, step_tops), (ends, tops, head) = steps, stair
    head[0] = len(ends) - 2
    ends[-2], tops[-2], ends[-1] = -_LAST, 0, _LAST
    step = 0
    for segment in range(len(rows.first) + 1):
        left = int(rows.first[segment]) if segment < len(rows.first) else _LAST
        while True:
            next_step = int(columns[step]) if step < len(columns) else _LAST
            if due.state[SIZE] and due.keys[0] < min(left, next_step):
                column, slot = due.keys[0], due.slots[0]
                end, owner = due.items[slot, 0], due.items[slot, 1]
                late = step > 0 and columns[step - 1] > column
                if late or not due.values[slot] <= tops[_below(stair, end + 1)]:
                    return owner, column
                pop(due)
            elif next_step < left:
                head[0] = _below(stair, next_step)
                _raise(stair, step_ends[step], step_tops[step])
                step += 1
            else:
                break
        if left == _LAST:
            break
        head[0] = _below(stair, left)
        column, high, end = int(rows.low[segment]), int(rows.high[segment]), int(rows.last[segment])
        at, covered = _below(stair, column), tops[_below(stair, end + 1)]
        while column <= high:
            stop, level = min(int(ends[at + 1]), high), tops[at]
            while column <= stop:
                weight, ahead = rows.row_weights[segment], stop + 1
                if len(rows.weights):
                    place = rows.starts[segment] + (column - left)
                    weight = weight + rows.weights[place]
                    ahead = column + rows.larger[place] - place
                if weight > limit - level:
                    return segment, column
                if level + weight > covered:
                    covered = level + weight
                    if not push(due, column, (end, segment, 0), covered):
                        return _FULL, 0
                column = ahead
            column, at = stop + 1, at + 1
    return _FINE, 0


@inlined
def _below(stair: _Stair, y: int) -> int:
    """Return the position of Φ(x, y) in the staircase."""
    at = int(stair.head[0])
    while stair.ends[unsigned(at + 1)] < y:
        at += 1
    return at


@inlined
def _raise(stair: _Stair, end: int, top: Number) -> None:
    """Add a step to the staircase, and remove the steps that it hides."""
    ends, tops, head = stair
    at = hidden = _below(stair, end + 1)
    if top <= tops[at]:
        return
    while hidden + 2 < len(ends) and tops[hidden + 1] <= top:
        hidden += 1
    shift = hidden - at - int(ends[at] < end)
    if shift < 0:
        for k in range(head[0], at + 1):
            ends[k - 1], tops[k - 1] = ends[k], tops[k]
    elif shift:
        for k in range(hidden - 1, head[0] + shift - 1, -1):
            ends[k], tops[k] = ends[k - shift], tops[k - shift]
    ends[hidden], tops[hidden], head[0] = end, top, head[0] + shift
