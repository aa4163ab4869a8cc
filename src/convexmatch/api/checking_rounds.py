"""Check a schedule of any graph, on that graph's own edges."""

import numpy as np

from convexmatch.api.translating import named_network
from convexmatch.check.bottleneck_rows import check_rows_clash
from convexmatch.check.clashes import clashes
from convexmatch.check.cliques import check_clashing
from convexmatch.check.rounds import count_uses, require_enough, require_room_for_all
from convexmatch.core.arcs import Arcs
from convexmatch.core.cliques import Cliques
from convexmatch.core.rounds import Colouring
from convexmatch.core.rows import Rows
from convexmatch.core.stretches import Stretches
from convexmatch.errors import CertificateError
from convexmatch.records.base import GraphRecord
from convexmatch.records.compact import CompactRecord
from convexmatch.records.listed import OrdinaryRecord
from convexmatch.runtime.arrays import Array, first_true


def check_colouring(graph: GraphRecord, colouring: Colouring) -> int:
    """Return the number of rounds if the schedule and its bottleneck hold, or raise.

    The graph's weights, if it has any, are the edges' demands.
    """
    rows, columns, numbers = colouring.rows, colouring.columns, colouring.numbers
    _require_usable(graph, rows, columns, "the schedule")
    _require_usable(
        graph, colouring.bottleneck_rows, colouring.bottleneck_columns, "the bottleneck"
    )
    names, rounds = np.unique(numbers, return_inverse=True)
    for one, other in clashes(graph.arrays, rows, columns, 0, rounds)[:1]:
        pairs = " and ".join(graph.describe(rows[pair], columns[pair]) for pair in (one, other))
        raise CertificateError(f"in round {numbers[one]}, the pairs {pairs} interfere")
    if colouring.each == "row":
        _check_turns(graph, colouring)
    else:
        _check_edges(graph, colouring)
    return len(names)


def rows_with_usable_edges(graph: GraphRecord) -> Array:
    """Whether each row has one."""
    if isinstance(graph, CompactRecord):
        rows = graph.rows.segments.row
    else:
        whole = graph.by_edges()
        rows = whole.edges.ends()[0]
        rows = rows if whole.usable is None else rows[whole.usable]
    return np.bincount(rows, minlength=graph.row_count) > 0


def _require_usable(graph: GraphRecord, rows: Array, columns: Array, place: str) -> None:
    status = graph.edge_status(rows, columns)
    if (pair := first_true(~status.is_edge)) is not None:
        raise CertificateError(f"pair {pair} of {place} is not an edge of the graph")
    if (pair := first_true(~status.usable)) is not None:
        raise CertificateError(f"pair {pair} of {place} is ruled out by a guard, a pin or a ban")


def _check_edges(graph: GraphRecord, colouring: Colouring) -> None:
    if isinstance(graph, CompactRecord) and not graph.weighted:
        require_room_for_all(graph.rows, len(colouring.rows))
    whole = graph.by_edges()
    network = named_network(whole)
    demands = network.edges.gains

    def uses(rows: Array, columns: Array, place: str) -> Array:
        edges = whole.edges_at(*graph.vertex_indices(rows, columns))
        return count_uses(edges, demands, place, network.describe)

    scheduled = uses(colouring.rows, colouring.columns, "the schedule")
    require_enough(scheduled, demands, network.describe)
    bottleneck = uses(colouring.bottleneck_rows, colouring.bottleneck_columns, "the bottleneck")
    edges = np.flatnonzero(bottleneck)
    check_clashing(network, Cliques.listing(np.array([len(edges)]), edges), "the bottleneck")


def _check_turns(graph: GraphRecord, colouring: Colouring) -> None:
    if isinstance(graph, OrdinaryRecord):
        raise CertificateError("it gives turns to rows, and the graph has no two sides")

    turns = np.bincount(colouring.rows, minlength=graph.row_count)
    if (row := first_true(turns != rows_with_usable_edges(graph))) is not None:
        raise CertificateError(f"the row {graph.row_name(row)} has {turns[row]} turns, not one")
    arrays, rows = graph.arrays, colouring.bottleneck_rows
    if isinstance(arrays, Rows | Arcs):
        check_rows_clash(Stretches(arrays, rows).listed().graph, rows, graph.row_name)
    else:
        check_rows_clash(arrays.as_undirected(), rows, graph.row_name)
