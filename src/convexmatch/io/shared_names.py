"""Check an answer against the reading in which equal names of rows and columns are one node."""

import numpy as np
import polars as pl

from convexmatch.errors import option
from convexmatch.graphs.arrays.answers import Edges
from convexmatch.graphs.describe import describe_pair
from convexmatch.io.loaded import LabelledInput, LoadedInput, number_names
from convexmatch.runtime.arrays import (
    Array,
    batches_of,
    concat_ranges,
    first_true,
    indptr_from_counts,
)
from convexmatch.runtime.sorting import lookup, sort_keys

_BATCH = 5_000_000


def invalid_as_one_graph(loaded: LoadedInput, pairs: Edges, rounds: Array | None = None) -> str:
    """Return a sentence if two pairs of one round conflict once shared names are single nodes.

    Without `rounds`, the pairs are one matching, and the check takes linear time.
    """
    if not (isinstance(loaded, LabelledInput) and loaded.shares_names) or len(pairs.rows) < 2:
        return ""
    graph = loaded.graph
    names = [
        loaded.rows(np.arange(graph.row_count))["row"],
        loaded.column_names(np.arange(graph.column_count or 0)),
    ]
    nodes, distinct = number_names(
        pl.concat([side.cast(pl.String).alias("name") for side in names])
    )
    of_row, of_column = (
        nodes[: graph.row_count].astype(np.int64),
        nodes[graph.row_count :].astype(np.int64),
    )
    rows, columns = graph.edges.ends()
    colours = np.zeros(len(pairs.rows), np.int64) if rounds is None else rounds.astype(np.int64)
    ends = of_row[pairs.rows], of_column[pairs.columns]
    conflict = _first_conflict((of_row[rows], of_column[columns]), ends, colours, len(distinct))
    if conflict is None:
        return ""
    first, second = (
        describe_pair(graph, pairs.rows[at], pairs.columns[at]) for at in sorted(conflict)
    )
    return (
        f" If a row and a column of the same name are one node, this answer is invalid: {first} "
        f"and {second} would interfere. For that reading, give {option('kind', 'graph')}."
    )


def _first_conflict(
    edges: tuple[Array, Array], pairs: tuple[Array, Array], colours: Array, node_count: int
) -> tuple[int, int] | None:
    """Return two pairs of one colour that share a node or are joined by an edge, or None."""
    colour_count = int(colours.max()) + 1
    uses = sort_keys(np.concatenate(pairs) * colour_count + np.tile(colours, 2))
    keys, owners = uses.keys, uses.order % len(colours)
    if (at := first_true((np.diff(keys) == 0) & (np.diff(owners) != 0))) is not None:
        return int(owners[at]), int(owners[at + 1])
    # Each edge looks up, at its other end, the colours of the end that has fewer.
    counts = np.bincount(keys // colour_count, minlength=node_count)
    starts = indptr_from_counts(counts)
    u, v = np.where(counts[edges[0]] <= counts[edges[1]], edges, edges[::-1])
    for start, stop in batches_of(counts[u], _BATCH):
        lengths = counts[u[start:stop]]
        here = concat_ranges(starts[u[start:stop]], lengths)
        wanted = np.repeat(v[start:stop], lengths) * colour_count + keys[here] % colour_count
        there = lookup(keys, wanted)
        if (at := first_true((there >= 0) & (owners[there] != owners[here]))) is not None:
            return int(owners[here[at]]), int(owners[there[at]])
    return None
