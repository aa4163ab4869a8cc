"""Split a graph into its convex components, its circular components, and the rest.

Each part can convert its edges back to the graph's own ids. Every public function starts here.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from convexmatch.algorithms.consecutive_ones.circular import find_circular_order
from convexmatch.algorithms.consecutive_ones.components import Components
from convexmatch.algorithms.consecutive_ones.linear import find_order
from convexmatch.algorithms.consecutive_ones.obstruction import Shrinker
from convexmatch.checker.order import check_order
from convexmatch.errors import NotConvexError, Obstruction, option
from convexmatch.graphs.arrays.adjacency import Adjacency, ConvexOrdering, Triad
from convexmatch.graphs.arrays.answers import Matching
from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.circular_arcs import CircularArcs
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.networks import Network
from convexmatch.graphs.compact import CircularData, CompactData
from convexmatch.graphs.convert import as_bipartite, require_two_sides, to_edge_list
from convexmatch.graphs.describe import input_indices
from convexmatch.graphs.directed import DirectedData, as_directed
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.graphs.labels import lower_first
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import report

A = TypeVar("A")
Lift: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]
_FEW_EDGES = 200  # the general search solves this many edges sooner than an order is found


def _unchanged(rows: Array, columns: Array) -> tuple[Array, Array]:
    return rows, columns


@dataclass(frozen=True)
class Part(Generic[A]):
    """One or more components of a graph, as the arrays that an algorithm takes."""

    arrays: A
    lift: Lift = _unchanged  # converts edges of the part to edges of the graph
    ordering: ConvexOrdering | None = None  # set if the part had to be ordered
    group_starts: Array | None = None

    def lift_pairs(self, pairs: Matching) -> Matching:
        """Convert a matching of the part to one of the graph."""
        return Matching(*self.lift(pairs.rows, pairs.columns), pairs.weight)


@dataclass(frozen=True)
class Decomposition:
    """The components of `graph`, grouped by the method that they need."""

    graph: GraphData
    convex_part: Part[Intervals] | None = None
    circles: Sequence[Part[CircularArcs]] = ()
    triad: Part[tuple[Adjacency, Triad]] | None = None
    rest: Sequence[Part[Undirected]] = ()
    directed: DirectedData | None = None  # the directed graph that `graph` represents, if any

    @property
    def is_convex(self) -> bool:
        """True if the convex part is the whole graph."""
        return not (self.circles or self.triad or self.rest)


def decompose(graph: GraphData, *, general: bool) -> Decomposition:
    """Decompose a graph for matching. Without `general`, raise if a search would be needed."""
    if (directed := as_directed(graph)) is not None:
        return replace(decompose(graph.undirected, general=general), directed=directed)
    if not general:
        require_two_sides(
            graph, f"use {option('general', True)} for an exact search that takes any graph"
        )
    if graph.has_further_conflicts:
        return Decomposition(graph, rest=[Part(to_edge_list(graph).augmented_graph)])
    if isinstance(graph, CircularData):
        return Decomposition(graph, circles=[Part(graph.arrays)])
    if graph.triad is not None:
        return Decomposition(graph, triad=Part((as_bipartite(graph).usable_edges, graph.triad)))
    if not graph.is_bipartite:
        return _around_odd_cycles(graph, _FEW_EDGES, circles=True)
    parts = decompose_by_order(graph, circles=not general or graph.edge_count > _FEW_EDGES)
    if not general:
        advice = (
            f"Use {option('general', True)} for an exact search that takes any graph, and may be "
            "slower."
        )
        refuse_rest(parts, "convex or circular", advice)
    return parts


def decompose_for_colouring(graph: GraphData) -> Decomposition:
    """Decompose a graph into the convex part and the rest, which includes any circles."""
    if graph.has_further_conflicts:
        return decompose(graph, general=True)
    if not graph.is_bipartite:
        return _around_odd_cycles(graph, 0, circles=False)
    return decompose_by_order(graph)


def as_convex(graph: GraphData, purpose: str, remedy: str) -> tuple[GraphData, Part[Intervals]]:
    """Return the graph and its convex part, or raise unless that is the whole graph.

    The graph may come back as an edge list, whose ids the part lifts to.
    """
    require_two_sides(graph, f"use {remedy}")
    parts = decompose_by_order(graph)
    refuse_rest(parts, "convex", f"{purpose} need a convex graph, unless you use {remedy}.")
    assert parts.convex_part is not None
    return parts.graph, parts.convex_part


def decompose_by_order(graph: GraphData, *, circles: bool = False) -> Decomposition:
    """Decompose a bipartite graph, and put every component with an order in the convex part.

    With `circles`, components that have only a circular order are kept apart from the rest.
    """
    if graph.intervals is not None:
        return Decomposition(graph, Part(graph.intervals, group_starts=graph.group_starts))
    report("Ordering the columns")
    edge_list = as_bipartite(graph)

    def part(arrays: A, ordering: ConvexOrdering) -> Part[A]:
        lift = partial(ordering.to_original, row_count=edge_list.row_count)
        return Part(arrays, lift, ordering)

    components = Components(edge_list.usable_edges)
    convex_part = part(*components.take_convex())
    on_circles, rest = [], []
    if circles:
        on_circles = [part(arcs, ordering) for arcs, ordering in components.take_circular()]
    if components.remaining.any():
        unordered = components.rest()
        rest = [part(unordered.graph.as_undirected(), unordered.ordering)]
    return Decomposition(edge_list, convex_part, on_circles, rest=rest)


def ids_in(
    graph: GraphData, edge_list: GraphData, rows: Array, columns: Array
) -> tuple[Array, Array]:
    """Convert edges of `edge_list`, which is `to_edge_list(graph)`, to edges of `graph`."""
    if graph is edge_list:
        return rows, columns
    return graph.labels.ids(*edge_list.labels.vertex_indices(rows, columns))


def refuse_rest(parts: Decomposition, wanted: str, advice: str) -> None:
    """Raise NotConvexError if some component of a bipartite graph is left without an order."""
    for part in parts.rest:
        assert part.ordering is not None
        summary = f"the graph is not {wanted} on either side"
        raise not_convex(as_bipartite(parts.graph), part.ordering.rows, summary, advice)


def _around_odd_cycles(graph: GraphData, few: int, *, circles: bool) -> Decomposition:
    """Decompose a non-bipartite graph.

    Test its bipartite components for convexity only if they have more than `few` edges in total.
    Otherwise leave the whole graph to the general search.
    """
    undirected = to_edge_list(graph).augmented_graph
    forest = breadth_first_search(undirected)
    odd_components = forest.component[undirected.u[forest.odd_edges(undirected)]]
    in_odd_component = np.isin(forest.component, odd_components)
    bipartite_edges = np.count_nonzero(~in_odd_component[undirected.u])
    if bipartite_edges <= few:
        return Decomposition(graph, rest=[Part(undirected)])

    even = undirected.subgraph(np.flatnonzero(~in_odd_component))
    marks = (forest.depth[even.vertices] % 2).astype(np.int8)
    ends = np.array([even.graph.u, even.graph.v])
    sides = Network(None, ends, even.graph.weights, marks).build()
    inner = decompose_by_order(sides, circles=circles)
    assert inner.convex_part is not None

    def on_nodes(part: Part[A]) -> Part[A]:
        def lift(rows: Array, columns: Array) -> tuple[Array, Array]:
            u, v = input_indices(sides, *part.lift(rows, columns))
            return lower_first(even.vertices[u], even.vertices[v])

        return Part(part.arrays, lift)

    odd = undirected.subgraph(np.flatnonzero(in_odd_component))
    odd_part = Part(odd.graph, lambda u, v: (odd.vertices[u], odd.vertices[v]))
    return Decomposition(
        graph,
        convex_part=on_nodes(inner.convex_part),
        circles=[on_nodes(part) for part in inner.circles],
        rest=[*(on_nodes(part) for part in inner.rest), odd_part],
    )


def not_convex(
    graph: BipartiteData, rows: Array, summary: str, advice: str, *, circular: bool = False
) -> NotConvexError:
    """Return the error for rows that have no order. The obstruction is computed on demand."""
    return NotConvexError(summary, advice, partial(_obstruction, graph, rows, circular))


def _obstruction(graph: BipartiteData, rows: Array, circular: bool) -> Obstruction:
    edges = graph.edges.unweighted()
    shrinker = Shrinker(edges.select(rows), rows, np.arange(edges.column_count), circular)
    minimal = shrinker.shrink()
    row_labels = graph.labels.rows.name(shrinker.rows)
    column_labels = graph.labels.columns.name(shrinker.columns)
    return Obstruction(
        row_labels, column_labels, minimal, shrinker.graph.ends(), graph.labels.has_nodes
    )


def ordered_columns(graph: GraphData, *, circular: bool) -> tuple[GraphData, Array]:
    """Find and check an order of the columns. Also return the graph whose ids it uses."""
    if isinstance(graph, CompactData) and (circular or graph.intervals is not None):
        return graph, graph.all_columns()
    report("Ordering the columns")
    graph = as_bipartite(graph)
    find = find_circular_order if circular else find_order
    ordering = find(graph.edges)
    if not ordering.solved.all() and not graph.labels.sides_given:
        parts = decompose_by_order(graph)
        exchanged = graph.with_sides(_likely_sides(parts))
        second_try = find(exchanged.edges)
        if second_try.solved.all():
            graph, ordering = exchanged, second_try
        elif not circular:
            refuse_rest(parts, "convex", "")
    if not ordering.solved.all():
        order = "circular order" if circular else "order"
        summary = f"no {order} of the columns makes every row consecutive"
        advice = "Solving needs less: each component may be ordered on either side."
        raise not_convex(graph, np.arange(graph.row_count), summary, advice, circular=circular)
    check_order(graph, ordering.columns, circular=circular)
    return graph, ordering.columns


def _likely_sides(parts: Decomposition) -> ConvexOrdering:
    """Choose sides: those that make each convex component convex, and swapped for the rest."""
    assert parts.convex_part is not None
    assert parts.convex_part.ordering is not None
    sides = parts.convex_part.ordering
    for part in parts.rest:
        assert part.ordering is not None
        sides = sides.beside(ConvexOrdering(part.ordering.columns, part.ordering.rows))
    return sides
