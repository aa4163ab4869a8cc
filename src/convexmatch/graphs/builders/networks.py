"""Build graphs from NetworkX, igraph and rustworkx, and from lists of edges between nodes."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from operator import itemgetter, methodcaller
from typing import Any

import numpy as np

from convexmatch.errors import InputError, ItemError, shorten
from convexmatch.graphs.arrays.adjacency import from_edge_list
from convexmatch.graphs.arrays.bfs import Layers, breadth_first_search
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.builders.validation import as_finite, as_weights, require_length
from convexmatch.graphs.directed import DirectedData
from convexmatch.graphs.edge_list import BipartiteData, EdgeListData, GeneralData
from convexmatch.graphs.labels import (
    EndOrder,
    GraphLabels,
    Labels,
    Selected,
    VertexMap,
    lower_first,
    number_labels,
)
from convexmatch.runtime.arrays import (
    Array,
    distinct,
    first_true,
    inverse_permutation,
    repeat_indices,
)
from convexmatch.runtime.foreign import is_a

UNMARKED, ROW, COLUMN = -1, 0, 1
_SIDE_ATTRIBUTES = ("bipartite", "type")
_MARKS: dict[Any, int] = {None: UNMARKED, 0: ROW, 1: COLUMN, "0": ROW, "1": COLUMN}
_LONGEST_CYCLE_SHOWN = 20


@dataclass(frozen=True)
class Network:
    """A graph on nodes numbered from 0, before it is known whether it is bipartite."""

    labels: Labels | None
    ends: Array  # two nodes for each edge
    weights: list[Any] | Array | None  # None for an edge without a weight
    marks: Array  # for each node ROW, COLUMN or UNMARKED
    listed: bool = False  # the caller identifies an edge by its position in a list
    positions: Array | None = None  # drawing coordinates for each node
    directed: bool = False
    keeps_order: bool = False  # results keep each edge's ends in the order given
    indices: Array | None = None  # the caller's number for each node, if those numbers have gaps
    has_loose_marks: bool = False  # the marks are dropped if they contradict the edges

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | None) -> Network:
        """Read a NetworkX graph or multigraph."""
        nodes = list(graph)
        number = dict(zip(nodes, range(len(nodes)), strict=True))
        list_edges = (
            _from_edge_view if graph.is_multigraph() or graph.is_directed() else _from_adjacency
        )
        ends, edge_data = list_edges(graph, number)
        node_data = list(map(itemgetter(1), graph.nodes(data=True)))
        marks = {name: _attribute(node_data, name) for name in _SIDE_ATTRIBUTES if any(node_data)}
        weights = _attribute(edge_data, weight) if weight is not None and any(edge_data) else None
        positions = positions_of(node_data)
        return cls(
            nodes,
            ends,
            weights,
            _read_marks(marks, len(nodes)),
            positions=positions,
            directed=graph.is_directed(),
            # Only in igraph is `type` sure to be about sides.
            has_loose_marks=all(mark is None for mark in marks.get("bipartite", ())),
        )

    @classmethod
    def from_igraph(cls, graph: Any, weight: str | None) -> Network:
        """Read an igraph graph. Vertices are labelled by `name`, if they have that."""
        known = graph.vs.attributes()
        ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
        weights = graph.es[weight] if weight in graph.es.attributes() else None
        marks = {name: graph.vs[name] for name in _SIDE_ATTRIBUTES if name in known}
        labels = graph.vs["name"] if "name" in known else None
        positions = None
        if {"pos", "x"}.intersection(known):
            positions = positions_of([vertex.attributes() for vertex in graph.vs])
        return cls(
            labels,
            ends,
            weights,
            _read_marks(marks, graph.vcount()),
            positions=positions,
            directed=graph.is_directed(),
        )

    @classmethod
    def from_rustworkx(cls, graph: Any, weight: str | None) -> Network:
        """Read a rustworkx graph. Nodes are labelled by index; a payload is a weight or a dict."""
        indices, nodes = np.array(graph.node_indices(), np.int64), graph.nodes()
        ends = indices.searchsorted(np.array(graph.edge_list(), np.int64).reshape(-1, 2).T)
        sides = [data.get("bipartite") if isinstance(data, dict) else None for data in nodes]
        positions, count = positions_of(nodes), indices.max(initial=-1) + 1
        if positions is not None:
            positions = positions[indices.searchsorted(np.arange(count))]
        return cls(
            None,
            ends,
            None if weight is None else [_payload(data, weight) for data in graph.edges()],
            _read_marks({"bipartite": sides}, len(nodes)),
            positions=positions,
            directed=is_a(graph, "rustworkx", "PyDiGraph"),
            indices=indices if len(nodes) < count else None,
        )

    @classmethod
    def unmarked(
        cls, labels: Labels | None, ends: Array, weights: Any, count: int, *, listed: bool
    ) -> Network:
        """Make a graph on `count` nodes, none of which is marked as a row or a column."""
        return cls(labels, ends, weights, np.full(count, UNMARKED, np.int8), listed)

    @classmethod
    def from_pairs(cls, pairs: Any, weights: Any = None, *, directed: bool = False) -> Network:
        """Read a sequence of pairs of nodes."""
        try:
            nodes, labels = number_labels(_flattened(pairs), "pairs")
        except ItemError as error:
            raise ItemError("edge", error.index // 2, error.problem) from None
        ends = nodes.reshape(-1, 2).T
        if weights is not None:
            weights = as_finite(weights, "the weight", "edge")
            require_length(weights, ends.shape[1], "weights", "pair")
        network = cls.unmarked(labels, ends, weights, len(labels), listed=True)
        return replace(network, keeps_order=True, directed=directed)

    def names(self, nodes: Any) -> list[Any]:
        """Return the labels of the given nodes."""
        return self.nodes.name(np.asarray(nodes))

    @property
    def nodes(self) -> VertexMap:
        """The map from node numbers to the caller's indices and labels."""
        side = VertexMap(self.labels)
        return side if self.indices is None else Selected(self.indices, side)

    def build(self) -> EdgeListData[Any]:
        """Build a directed, bipartite or general graph, as the edges allow."""
        try:
            self._refuse_loops()
            if self.directed:
                return self._directed()
            u, v = self.ends.astype(np.int64, copy=False)
            graph = Undirected(u, v, len(self.marks))
            marked_first = np.argsort(self.marks == UNMARKED, kind="stable")
            layers = breadth_first_search(graph, marked_first)
            if len(odd := layers.odd_edges(graph)):
                return self._general(layers.cycle_through(int(u[odd[0]]), int(v[odd[0]])))
            if self.has_loose_marks and self._misplaced_node(layers) is not None:
                return replace(self, marks=np.full_like(self.marks, UNMARKED)).build()
            return self._bipartite(self._which_are_columns(layers))
        except ItemError as error:
            if self.listed:
                raise
            edge = tuple(self.names(self.ends[:, error.index]))
            raise InputError(f"the edge {edge!r}: {error.problem}") from None

    def _refuse_loops(self) -> None:
        loop = first_true(self.ends[0] == self.ends[1])
        if loop is not None:
            (node,) = self.names(self.ends[0, [loop]])
            raise ItemError("edge", loop, f"the node {node!r} has a loop; remove that edge")

    def _which_are_columns(self, layers: Layers) -> Array:
        """Return a mask of the nodes that are columns.

        Each component follows its first marked node. If it has none, its first node is a row.
        """
        if (node := self._misplaced_node(layers)) is not None:
            one, other = self.names([layers.roots[node], node])
            raise InputError(
                f"the sides given for the nodes {one!r} and {other!r} contradict the edges that "
                "connect them; correct the 'bipartite' or 'type' attribute, or remove it"
            )
        return self._sides(layers)

    def _sides(self, layers: Layers) -> Array:
        is_column: Array = (layers.depth % 2 == 1) != (self.marks[layers.roots] == COLUMN)
        return is_column

    def _misplaced_node(self, layers: Layers) -> int | None:
        """Return a node whose mark contradicts the first mark in its component, or None."""
        return first_true((self.marks != UNMARKED) & (self._sides(layers) != self.marks))

    def _bipartite(self, is_column: Array) -> BipartiteData:
        rows, columns = np.flatnonzero(~is_column), np.flatnonzero(is_column)
        row_ends, column_ends = np.where(is_column[self.ends[0]], self.ends[::-1], self.ends)
        edges, sources = from_edge_list(
            inverse_permutation(rows, len(is_column))[row_ends],
            inverse_permutation(columns, len(is_column))[column_ends],
            self._weights(),
            (len(rows), len(columns)),
        )
        return BipartiteData(
            edges,
            sources if self.listed else None,
            positions=self.positions,
            **self._directions(row_ends, sources),
            labels=GraphLabels(
                Selected(rows, self.nodes),
                Selected(columns, self.nodes),
                EndOrder.ROW_FIRST,
                one_name_space=True,
                sides_given=bool((self.marks != UNMARKED).any()),
            ),
        )

    def _general(self, odd_cycle: list[int]) -> GeneralData:
        count = len(self.marks)
        lower, higher = lower_first(*self.ends)
        edges, sources = from_edge_list(lower, higher, self._weights(), (count, count))
        u, v = edges.rows.astype(np.int64), edges.columns.astype(np.int64)
        return GeneralData(
            Undirected(u, v, count, edges.weights, edges.weight_bound),
            sources if self.listed else None,
            positions=self.positions,
            **self._directions(lower, sources),
            labels=GraphLabels.of_nodes(self.nodes, EndOrder.LOWER_FIRST),
            odd_cycle=self._cycle_in_words(odd_cycle),
        )

    def _directed(self) -> DirectedData:
        count = len(self.marks)
        unmarked = np.full(count, UNMARKED, np.int8)  # the sides do not matter for arcs
        labels = self.labels if self.indices is None else self.indices.tolist()
        base = Network(labels, self.ends, None, unmarked, self.listed).build()
        arcs, sources = from_edge_list(self.ends[0], self.ends[1], self._weights(), (count, count))
        tails, heads = arcs.rows.astype(np.int64), arcs.columns.astype(np.int64)
        return DirectedData(
            Undirected(tails, heads, count, arcs.weights, arcs.weight_bound),
            sources if self.listed else None,
            positions=self.positions,
            labels=GraphLabels.of_nodes(self.nodes, EndOrder.AS_GIVEN),
            odd_cycle="",
            base=base,
            edge_of_arc=base.edges_at(tails, heads),
        )

    def _directions(self, first_ends: Array, sources: Array) -> dict[str, Any]:
        """Return the fields `flipped` and `has_opposites`, given the ends that are stored first."""
        if not self.keeps_order:
            return {}
        is_flipped = first_ends != self.ends[0]
        has_opposites = False
        if len(sources) < len(is_flipped):
            keys = self.ends[0].astype(np.int64) * len(self.marks) + self.ends[1]
            has_opposites = len(distinct(keys)) > len(sources)
        return {"flipped": is_flipped[sources], "has_opposites": has_opposites}

    def _weights(self) -> Array | None:
        """Return the checked weights. Where only some edges have one, the others weigh 1."""
        given = self.weights
        if given is None:
            return None
        if isinstance(given, list):
            if given.count(None) == len(given):
                return None
            given = [1 if weight is None else weight for weight in given]
        return as_weights(as_finite(given, "the weight", "edge"))

    def _cycle_in_words(self, cycle: list[int]) -> str:
        closed = [*cycle, cycle[0]]
        shown = " - ".join(map(repr, self.names(closed[: _LONGEST_CYCLE_SHOWN + 1])))
        if len(cycle) > _LONGEST_CYCLE_SHOWN:
            shown += " ..."
        return f"an odd cycle of length {len(cycle)}, {shown}"


def _flattened(pairs: Any) -> Any:
    """Flatten pairs into one sequence of nodes, with the two ends of each pair adjacent."""
    problem = "pairs must be a sequence of (node, node); give any weights apart, as weights"
    if hasattr(pairs, "shape"):
        table = np.asarray(pairs)
        if table.size and table.shape[1:] != (2,):
            raise InputError(f"{problem}. Its shape is {table.shape}")
        return table.ravel()
    try:
        listed = list(map(tuple, pairs))
    except TypeError:
        raise InputError(problem) from None
    if set(map(len, listed)) - {2}:
        raise InputError(problem)
    return list(chain.from_iterable(listed))


def _from_edge_view(graph: Any, number: dict[Any, int]) -> tuple[Array, list[Any]]:
    """Return the ends and the attributes of a NetworkX graph's edges."""
    u, v, data = tuple(zip(*graph.edges(data=True), strict=True)) or ((), (), ())
    ends = np.fromiter(map(number.__getitem__, chain(u, v)), np.int64)
    return ends.reshape(2, -1), list(data)


def _from_adjacency(graph: Any, number: dict[Any, int]) -> tuple[Array, list[Any]]:
    """Like `_from_edge_view` but faster, for an undirected graph without parallel edges."""
    neighbours = list(map(dict(graph.adjacency()).__getitem__, number))
    u = repeat_indices(np.fromiter(map(len, neighbours), np.int64))
    v = np.fromiter(map(number.__getitem__, chain.from_iterable(neighbours)), np.int64)
    is_first = u <= v
    data = chain.from_iterable(map(methodcaller("values"), neighbours))
    return np.array([u[is_first], v[is_first]]), list(compress(data, is_first.tolist()))


def edge_attributes(graph: Any) -> set[Any]:
    """Return the names of the attributes that the edges of another library's graph have."""
    if is_a(graph, "igraph", "Graph"):
        return set(graph.es.attributes())
    if is_a(graph, "networkx", "Graph"):
        return {name for *_, data in graph.edges(data=True) for name in data}
    return {name for data in graph.edges() if isinstance(data, dict) for name in data}


def _attribute(data: list[Any], name: str) -> list[Any]:
    return list(map(methodcaller("get", name), data))


def _payload(data: Any, weight: str) -> Any:
    """Return the weight in a rustworkx payload. A payload without a named weight is an error."""
    if isinstance(data, dict):
        return data.get(weight)
    if isinstance(data, numbers.Real) and not isinstance(data, bool):
        return data
    if data is not None and weight != "weight":
        raise InputError(
            f"an edge has the payload {shorten(repr(data))}, which gives no {weight!r}; "
            "make each payload a number, or a dict with that key"
        )
    return None


def _read_marks(attributes: dict[str, list[Any]], count: int) -> Array:
    """Return each node's side: 0 or False marks a row, and 1 or True a column.

    An attribute `type` that has any other value is taken to mean something else.
    """
    for name, values in attributes.items():
        try:
            marks = np.fromiter(map(_MARKS.__getitem__, values), np.int8, count)
        except (KeyError, TypeError) as error:
            if name == "type":
                continue
            raise InputError(
                f"a node's 'bipartite' attribute is {error}; use 0 for rows and 1 for columns"
            ) from None
        if (marks != UNMARKED).any():
            return marks
    return np.full(count, UNMARKED, np.int8)


def positions_of(nodes: Sequence[Any]) -> Array | None:
    """Return x and y from each node's attributes, or None unless all nodes have them."""
    if not nodes or _position(nodes[0]) is None:
        return None
    try:
        positions = np.array(list(map(_position, nodes)), float)
    except (TypeError, ValueError):
        return None
    if positions.ndim != 2 or positions.shape[1] < 2 or not np.isfinite(positions).all():
        return None
    return positions[:, :2]


def _position(attributes: Any) -> Any:
    """Return a node's `pos`, or its `x` and `y`. GML and GEXF nest these one level deeper."""
    if not isinstance(attributes, Mapping):
        return None
    if (position := attributes.get("pos")) is not None:
        return position.strip("()[]! ").split(",") if isinstance(position, str) else position
    if "x" in attributes and "y" in attributes:
        return attributes["x"], attributes["y"]
    for key in ("graphics", "viz", "position"):
        if key in attributes:
            return _position(attributes[key])
    return None


def from_numbered(
    rows: Array, columns: Array, weights: Any, row_labels: Labels, column_labels: Labels
) -> BipartiteData:
    """Build a bipartite graph from edges whose ends are positions in the lists of labels."""
    if weights is not None:
        weights = as_weights(as_finite(weights, "the weight", "edge"))
        require_length(weights, len(rows), "weights", "edge")
    edges, sources = from_edge_list(rows, columns, weights, (len(row_labels), len(column_labels)))
    return BipartiteData(
        edges, sources, labels=GraphLabels(VertexMap(row_labels), VertexMap(column_labels))
    )
