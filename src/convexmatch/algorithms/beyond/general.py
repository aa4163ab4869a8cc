"""Induced matchings in any bipartite graph: an integer program, with a greedy answer in reserve."""

import math
import threading
import time
from typing import Any, NamedTuple

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.pairs import Pairs
from convexmatch.runtime.arrays import Array, Number, offsets_of
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.progress import report
from convexmatch.runtime.sorting import order_by

_EDGES_PER_PROGRAM = 200  # small components share a program, to spread its fixed cost
_SOLVER_SLACK = 1e-9  # the relative error allowed for in the solver's floating-point bound


def solve_general(
    graph: Adjacency, component: Array, time_limit: float | None
) -> tuple[Pairs, Number]:
    """A matching, and how much heavier the best may be. `component` is given for each row."""
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    sizes = np.bincount(component, graph.lengths)[component]
    order = order_by(sizes.astype(np.int64), component)  # small ones first: they leave time over
    opens = np.flatnonzero(np.diff(component[order], prepend=-1))
    programs = offsets_of(graph.lengths[order])[opens] // _EDGES_PER_PROGRAM
    cuts = np.union1d(
        opens[np.diff(programs, prepend=-1) > 0], opens[sizes[order][opens] > _EDGES_PER_PROGRAM]
    )
    batches = np.split(order, cuts[1:])
    rows, columns = [], []
    gap: Number = 0
    for done, batch in enumerate(batches):
        report("Solving the integer program", done / len(batches) if len(batches) > 1 else None)
        part = graph.select(batch)
        used, ids = np.unique(part.columns, return_inverse=True)
        part = Adjacency(part.offsets, ids.astype(part.columns.dtype), len(used), part.weights)
        edges, short = _solve(part, (deadline - time.monotonic()) / (len(batches) - done))
        rows.append(batch[part.rows[edges]])
        columns.append(used[part.columns[edges]])
        gap += short
    chosen = np.concatenate(rows), np.concatenate(columns)
    return Pairs(*chosen, graph.weights_of(graph.find(*chosen)).sum().item()), gap


def _solve(graph: Adjacency, seconds: float) -> tuple[Array, Number]:
    rows, columns = graph.rows, graph.columns
    weights = np.maximum(graph.weights_of(np.arange(len(columns))), 0)
    best = _greedy(graph, weights)
    bound = _sum_of_heaviest(rows, weights)  # a row is matched once at most
    if weights[best].sum() < bound and seconds > 0:
        scale = 1 if weights.dtype.kind == "i" and weights.max() < 2**30 else weights.max() / 2**30
        result = _interruptible(graph, weights / scale, seconds)
        if result.x is not None:
            found = np.flatnonzero((result.x[: len(columns)] > 0.5) & (weights > 0))
            best = found if weights[found].sum() > weights[best].sum() else best
        if result.status == 0 and weights.dtype.kind == "f":
            return best, 0
        if result.mip_dual_bound is not None and math.isfinite(result.mip_dual_bound):
            proved = -result.mip_dual_bound * float(scale) * (1 + _SOLVER_SLACK)
            bound = min(bound, math.floor(proved + 1e-4) if weights.dtype.kind == "i" else proved)
    return best, max(bound - weights[best].sum().item(), 0)


def _sum_of_heaviest(vertices: Array, weights: Array) -> Number:
    heaviest = np.zeros(vertices.max() + 1, weights.dtype)
    np.maximum.at(heaviest, vertices, weights)
    total: Number = heaviest.sum().item()
    return total


def _interruptible(graph: Adjacency, weights: Array, seconds: float) -> Any:
    """Run the solver on another thread, as it does not look for Ctrl-C."""
    outcome: list[Any] = []

    def work() -> None:
        try:
            outcome.append(_program(graph, weights, seconds))
        except Exception as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return outcome[0]


def _program(graph: Adjacency, weights: Array, seconds: float) -> Any:
    """With y(v) the sum of x over v's edges: y(u) + y(v) - x(uv) <= 1 for every edge uv."""
    from scipy import optimize, sparse

    count, vertices = len(weights), graph.row_count + graph.column_count
    ends = np.r_[graph.rows, graph.columns + graph.row_count], np.tile(np.arange(count), 2)
    incidence = sparse.coo_array((np.ones(2 * count), ends), shape=(vertices, count))
    degrees = sparse.hstack([incidence, -sparse.eye_array(vertices)], format="csr")
    clashes = sparse.hstack([-sparse.eye_array(count), incidence.T], format="csr")
    return optimize.milp(
        np.r_[-weights, np.zeros(vertices)],
        integrality=np.ones(count + vertices, int),
        bounds=optimize.Bounds(0, np.r_[weights > 0, np.ones(vertices)]),
        constraints=[
            optimize.LinearConstraint(degrees, 0, 0),
            optimize.LinearConstraint(clashes, -np.inf, 1),
        ],
        options={"mip_rel_gap": 0, "time_limit": seconds},
    )


class _Side(NamedTuple):
    offsets: Array
    neighbours: Array
    blocked: Array


def _greedy(graph: Adjacency, weights: Array) -> Array:
    """Take edges by their weight for each edge that they touch."""
    rows, columns, turned = graph.rows, graph.columns, graph.unweighted().transposed()
    order = np.argsort(-weights / (graph.lengths[rows] + turned.lengths[columns]), kind="stable")
    taken = np.zeros(len(weights), bool)
    of_row = _Side(graph.offsets, columns, np.zeros(graph.row_count, bool))
    of_column = _Side(turned.offsets, turned.columns, np.zeros(graph.column_count, bool))
    _take_free(order[weights[order] > 0], rows, of_row, of_column, taken)
    return np.flatnonzero(taken)


@kernel
def _take_free(order: Array, rows: Array, of_row: _Side, of_column: _Side, taken: Array) -> None:
    row_offsets, columns, row_blocked = of_row
    column_offsets, column_rows, column_blocked = of_column
    for edge in order:
        row, column = rows[edge], columns[edge]
        if not row_blocked[row] and not column_blocked[column]:
            taken[edge] = True
            for other in columns[row_offsets[row] : row_offsets[row + 1]]:
                column_blocked[other] = True
            for other in column_rows[column_offsets[column] : column_offsets[column + 1]]:
                row_blocked[other] = True
