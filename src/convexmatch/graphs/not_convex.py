"""The error for a graph that has no order, with the obstruction that shows why."""

from functools import partial

import numpy as np

from convexmatch.algorithms.order.obstruction import Shrinker
from convexmatch.errors import NotConvexError, Obstruction
from convexmatch.records.listed import BipartiteRecord
from convexmatch.runtime.arrays import Array


def not_convex(
    graph: BipartiteRecord, rows: Array, summary: str, advice: str, *, circular: bool = False
) -> NotConvexError:
    """The error for rows that admit no order. Its obstruction is found when it is read."""
    return NotConvexError(summary, advice, partial(_obstruction, graph, rows, circular))


def _obstruction(graph: BipartiteRecord, rows: Array, circular: bool) -> Obstruction:
    edges = graph.edges.unweighted()
    shrinker = Shrinker(edges.select(rows), rows, np.arange(edges.column_count), circular)
    minimal = shrinker.shrink()
    row_labels = graph.row_side.name(shrinker.rows)
    column_labels = graph.column_side.name(shrinker.columns)
    return Obstruction(row_labels, column_labels, minimal, shrinker.graph.ends(), graph.has_nodes)
