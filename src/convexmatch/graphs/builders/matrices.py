"""Build graphs from dense and sparse matrices."""

from typing import Any

import numpy as np

from convexmatch.errors import InputError, ItemError
from convexmatch.graphs.arrays.adjacency import Adjacency, from_edge_list
from convexmatch.graphs.builders.validation import as_finite, as_weights
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.messages import warn


def from_dense(matrix: Any, *, weighted: bool) -> BipartiteData:
    """Read a dense matrix. Every entry that is neither zero nor masked is an edge."""
    try:
        array = np.asarray(np.ma.filled(matrix, 0))
    except ValueError:
        raise InputError("the rows of a matrix must all have the same length") from None
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise InputError(
            f"a matrix must be a 2-D array of numbers, not {array.ndim}-D of {array.dtype}; "
            "for a list of edges, use BipartiteGraph.from_edges"
        )
    rows, columns = np.nonzero(array)
    return _from_entries(rows, columns, array[rows, columns], array.shape, weighted=weighted)


def from_sparse(matrix: Any, *, weighted: bool) -> BipartiteData:
    """Read a sparse matrix. Every stored entry except padding is an edge, and repeats add up."""
    if matrix.ndim != 2:
        raise InputError(f"a sparse matrix must be 2-D, but its shape is {matrix.shape}")
    try:
        entries = matrix.tocoo()
    except ValueError as error:
        raise InputError(f"the sparse matrix is inconsistent ({error}); build it again") from None
    for ids, count in zip(entries.coords, matrix.shape, strict=True):
        if len(ids) != len(entries.data) or ((ids < 0) | (ids >= count)).any():
            raise InputError("the sparse matrix has entries outside its shape; build it again")
    rows, columns = entries.coords
    values = entries.data
    if matrix.format in ("bsr", "dia"):  # these formats pad with zeros
        meant = values != 0
        rows, columns, values = rows[meant], columns[meant], values[meant]
    return _from_entries(rows, columns, values, matrix.shape, weighted=weighted)


def _from_entries(
    rows: Array, columns: Array, values: Array, shape: Any, *, weighted: bool
) -> BipartiteData:
    """Build the graph of a matrix's entries. If all are 1, it is unweighted."""
    try:
        finite = as_finite(values, "the value", "edge")
        weights = as_weights(finite) if weighted else None
        edges, _ = from_edge_list(rows, columns, weights, shape, add_repeats=True)
    except ItemError as error:
        place = f"row {rows[error.index]}, column {columns[error.index]}"
        raise InputError(f"the entry in {place}: {error.problem}") from None
    all_true = values.dtype == bool and values.all()
    if edges.weights is not None and (all_true or (edges.weights == 1).all()):
        edges = edges.unweighted()
    return BipartiteData(edges)


def is_matrix(graph: Any) -> bool:
    """Return whether an object is a matrix. A list of tuples is more likely an edge list."""
    is_nested = isinstance(graph, list) and set(map(type, graph)) <= {list, np.ndarray}
    return is_nested or isinstance(graph, np.ndarray) or _is_sparse(graph)


def _is_sparse(matrix: Any) -> bool:
    return is_a(matrix, "scipy.sparse", "sparray") or is_a(matrix, "scipy.sparse", "spmatrix")


def from_matrix(matrix: Any, *, weighted: bool) -> BipartiteData:
    """Build the bipartite graph of a dense or sparse matrix."""
    build = from_sparse if _is_sparse(matrix) else from_dense
    return build(matrix, weighted=weighted)


def warn_if_not_biadjacency(matrix: Any, graph: BipartiteData) -> None:
    """Warn if a matrix looks like an adjacency matrix, or like a list of pairs."""
    edges, start = graph.edges, "this matrix is read as rows by columns, but"
    if edges.row_count == edges.column_count and graph.edge_count:
        rows, columns = edges.ends()
        if (rows != columns).all() and _is_symmetric(edges):
            warn(
                f"{start} it is symmetric with an empty diagonal. If it is an adjacency matrix, "
                "use Graph.from_adjacency; if not, BipartiteGraph.from_edges"
            )
            return
    shape = edges.row_count, edges.column_count
    if min(shape) == 2 and not _is_sparse(matrix):
        pairs = np.asarray(matrix) if shape[1] == 2 else np.asarray(matrix).T
        are_nodes = (pairs % 1 == 0).all() and pairs.min() >= 0 and 1 < pairs.max() <= pairs.size
        is_nested_list = isinstance(matrix, list) and shape[1] == 2 and pairs.max() > 1
        if is_nested_list or (are_nodes and (pairs[:, 0] != pairs[:, 1]).all()):
            warn(
                f"{start} it looks like a list of pairs. If they are edges, use Graph.from_edges; "
                "if they are ranges, ConvexGraph; if it is a matrix, BipartiteGraph.from_edges"
            )


def _is_symmetric(edges: Adjacency) -> bool:
    if (edges.lengths != np.bincount(edges.columns, minlength=edges.column_count)).any():
        return False
    return bool((edges.index.locate(edges.columns, edges.rows) >= 0).all())
