"""Renumber a large graph so that rows which share columns lie together in memory.

The PQ-tree follows links from column to column. On shuffled input each link is a cache miss.
"""

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.runtime.arrays import Array, offsets_of, positions_in
from convexmatch.runtime.intrinsics import prefetch
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.sorting import sort_keys
from convexmatch.runtime.threads import run_sliced

WORTH_IT_FROM = 200_000  # columns; a smaller tree stays in the cache


def clustered(graph: Adjacency) -> tuple[Adjacency, Array]:
    """Renumber a graph so that neighbours lie close in memory. Also return the columns' order.

    A row goes with its smallest column, and a column with the smallest that shares a row.
    """
    row_keys = np.zeros(graph.row_count, graph.columns.dtype)
    column_keys = np.arange(graph.column_count, dtype=graph.columns.dtype)
    _smallest(graph.offsets, graph.columns, row_keys, column_keys)
    rows, columns = sort_keys(row_keys).order, sort_keys(column_keys).order
    offsets, place = offsets_of(graph.lengths[rows]), positions_in(columns, len(columns))
    starts, out = graph.offsets[rows], np.empty_like(graph.columns)
    run_sliced(
        lambda part: _move(graph.columns, starts[part], offsets[part.start :], place, out),
        len(rows),
    )
    return Adjacency(offsets, out, len(columns)), columns


@kernel
def _smallest(offsets: Array, columns: Array, row_keys: Array, column_keys: Array) -> None:
    """Give each row its smallest column as key, and each column its rows' smallest key."""
    for row in range(len(row_keys)):
        key = len(column_keys)
        for edge in range(offsets[row], offsets[row + 1]):
            prefetch(column_keys, columns[min(edge + 32, len(columns) - 1)])
            key = min(key, columns[edge])
        for edge in range(offsets[row], offsets[row + 1]):
            column_keys[columns[edge]] = min(column_keys[columns[edge]], key)
        row_keys[row] = key


@kernel
def _move(columns: Array, starts: Array, offsets: Array, place: Array, out: Array) -> None:
    """Copy the rows that begin at `starts` to their new `offsets`, with columns renumbered."""
    for row in range(len(starts)):
        prefetch(columns, starts[min(row + 8, len(starts) - 1)])
        for k in range(offsets[row + 1] - offsets[row]):
            out[offsets[row] + k] = place[columns[starts[row] + k]]
