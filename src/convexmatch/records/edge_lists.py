"""From lists of edges, with labels and repeats, to adjacency arrays."""

from typing import Any

import numpy as np

from convexmatch.core.adjacency import Adjacency
from convexmatch.core.weights import check_weights
from convexmatch.errors import InputError, ItemError
from convexmatch.records.sides import Labels
from convexmatch.runtime.arrays import Array, first_true, index_type, is_time, read_only, take
from convexmatch.runtime.foreign import plain_integers
from convexmatch.runtime.intrinsics import prefetch
from convexmatch.runtime.jit import kernel
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import lookup, sort_keys


def number_labels(labels: Any, name: str) -> tuple[Array, Labels]:
    """Number the distinct labels: integers in rising order, others by first appearance."""
    if hasattr(labels, "__array__"):
        values = np.asarray(plain_integers(labels))
        if values.ndim != 1:
            raise InputError(f"{name} must be a flat sequence, but its shape is {values.shape}")
        if np.can_cast(values.dtype, np.int64) and values.dtype != bool:
            return _number_integers(values.astype(np.int64, copy=False))
        labels = values if is_time(values) else values.tolist()
    try:
        listed = list(labels)
        distinct = list(dict.fromkeys(listed))
    except TypeError as error:
        raise InputError(f"{name} must be a sequence of hashable labels: {error}") from None
    types = set(map(type, distinct))
    if types <= {int} and max(map(abs, distinct), default=0) < 2**63:
        return _number_integers(np.array(listed, np.int64))
    if types != {str}:
        for missing in filter(_is_missing, distinct):
            edge = list(map(id, listed)).index(id(missing))  # NaN is not equal to itself
            raise ItemError("edge", edge, f"{name} holds {missing!r}; give every vertex a label")
    number = dict(zip(distinct, range(len(distinct)), strict=True))
    ids = np.fromiter(map(number.__getitem__, listed), index_type(len(distinct)), len(listed))
    return ids, distinct


def _is_missing(label: Any) -> bool:
    return label is None or (isinstance(label, float | np.generic) and bool(label != label))


def _number_integers(values: Array) -> tuple[Array, Array]:
    index = index_type(len(values))
    if not len(values):
        return np.empty(0, index), values
    low = int(values.min())
    span = int(values.max()) - low + 1
    if span > 2 * len(values):
        distinct, ids = np.unique(values, return_inverse=True)
        return ids.astype(index), distinct
    shifted = values - low if low else values
    seen = np.zeros(span, bool)
    seen[shifted] = True
    id_of_shifted = np.cumsum(seen, dtype=index) - 1
    return take(id_of_shifted, shifted), np.flatnonzero(seen) + low


def from_edge_list(
    rows: Array,
    columns: Array,
    weights: Array | None,
    shape: tuple[int, int],
    *,
    add_repeats: bool = False,
) -> tuple[Adjacency, Array]:
    """The graph, and the position in the list of each of its edges. Ids must be in range."""
    require_memory(
        100 * sum(shape) + 40 * len(rows),
        f"a graph of {shape[0]:,} rows, {shape[1]:,} columns and {len(rows):,} edges",
        "leave out the vertices that have no edges, or solve independent parts one at a time",
    )
    by_row = sort_keys(rows.astype(index_type(shape[0]), copy=False))
    rows, sources = by_row.keys, by_row.order
    columns = by_row.arrange(columns.astype(index_type(shape[1])))
    weights = None if weights is None else by_row.arrange(weights)
    if _has_repeats(rows, columns, np.full(shape[1], -1, rows.dtype)):
        keys = rows * np.int64(shape[1]) + columns
        original = lookup(keys, keys)
        kept = original == np.arange(len(rows))
        if weights is not None:
            merge = _added if add_repeats else _agreed
            weights = merge(weights, original, sources)[kept]
        rows, columns, sources = rows[kept], columns[kept], sources[kept]
    offsets = np.searchsorted(rows, np.arange(shape[0] + 1, dtype=rows.dtype))
    if weights is None:
        return Adjacency(offsets, columns, shape[1]), sources
    try:
        weight_bound = check_weights(weights, offsets)
    except ItemError as error:
        raise ItemError("edge", int(sources[weights.argmax()]), error.problem) from None
    return Adjacency(offsets, columns, shape[1], read_only(weights), weight_bound), sources


def _agreed(weights: Array, original: Array, sources: Array) -> Array:
    """The weights, if each repeat has the same as the `original` of its edge."""
    if (at := first_true(weights != weights[original])) is not None:
        raise ItemError(
            "edge",
            int(sources[at]),
            f"the edge is repeated with the weight {weights[at]} after {weights[original[at]]}; "
            "keep one weight, or leave the weights out (--unweighted, for a file). If the two "
            "directions are pairs of their own, give --directed",
        )
    return weights


def _added(weights: Array, original: Array, sources: Array) -> Array:
    """The weights, with each repeat's added to the `original` of its edge."""
    exact, rough = np.zeros_like(weights), np.zeros(len(weights))
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(exact, original, weights)
        np.add.at(rough, original, weights)
        # A sum that wrapped round is off by 2^64, far more than floats round by.
        lost = ~(np.abs(rough - exact) < 2.0**62)
    if (at := first_true(lost)) is not None:
        problem = f"its repeated entries add up past {weights.dtype}; scale them down"
        raise ItemError("edge", int(sources[at]), problem)
    return exact


@kernel
def _has_repeats(rows: Array, columns: Array, latest_row: Array) -> bool:
    """Whether an edge occurs twice among edges in order of row."""
    repeated = False
    for edge in range(len(rows)):
        prefetch(latest_row, columns[min(edge + 32, len(rows) - 1)])
        repeated |= latest_row[columns[edge]] == rows[edge]
        latest_row[columns[edge]] = rows[edge]
    return repeated
