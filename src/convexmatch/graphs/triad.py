"""The triad-convex bipartite graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from convexmatch.errors import InputError
from convexmatch.graphs.adapters.choice import as_graph, as_network
from convexmatch.graphs.adapters.networks import COLUMN, UNMARKED
from convexmatch.graphs.bipartite import BipartiteGraph
from convexmatch.graphs.records import Graph
from convexmatch.graphs.sides import Side
from convexmatch.runtime.arrays import Array, first_true, owners, runs

CENTRE = 3  # the centre counts as a fourth leg, with the one depth 0


@dataclass(frozen=True)
class Triad:
    """The `leg` and `depth` of each column, and how `near` and `far` each row is on each leg.

    Depths count from 1 outward. Where a row is not on a leg, `far` is -1.
    """

    leg: Array
    depth: Array
    near: Array
    far: Array


class TriadGraph(BipartiteGraph):
    """A bipartite graph whose columns form three legs that meet in a centre.

    `graph` is any graph, `centre` is a column's label, and `legs` are three sequences of labels,
    from the centre outward. Every row must be connected on the triad.

    >>> TriadGraph(BipartiteGraph.from_edges("aaab", "oxyz"), "o", ["x", "y", "z"])
    <TriadGraph: 2 rows, 4 columns, 4 edges>
    """

    def __init__(self, graph: Any, centre: Hashable, legs: Iterable[Iterable[Hashable]]) -> None:
        try:
            paths = [leg.tolist() if isinstance(leg, np.ndarray) else list(leg) for leg in legs]
            labels = [label for path in paths for label in path] + [centre]
            repeated = len(set(labels)) < len(labels)
        except TypeError:
            raise InputError("legs must be three sequences of hashable column labels") from None
        if len(paths) != 3:
            raise InputError(f"a triad has three legs, not {len(paths)}; a leg may be empty")
        if repeated:
            label = Counter(labels).most_common(1)[0][0]
            raise InputError(f"the column {label!r} is on the triad twice; list it once")
        self._labels, self._lengths = labels, np.array([*map(len, paths), 1])
        self._network = None  # kept, as a later call may name another attribute as the weight
        self._adopt(graph, "weight")

    def _adopt(self, graph: Any, weight: str) -> None:
        if (network := as_network(graph, weight)) is None:
            inner = as_graph(graph, weight)._as_bipartite()
        else:
            self._network = graph
            if (network.marks == UNMARKED).all():
                nodes = Side(network.labels).find(self._labels)
                network.marks[nodes[(nodes >= 0) & (nodes < len(network.marks))]] = COLUMN
            inner = network.split()
        for name in ("_edges", "_row_side", "_column_side", "_sources", "_one_name_space"):
            setattr(self, name, getattr(inner, name))
        self._triad = self._locate()

    def _weighted_by(self, weight: str | None) -> Graph:
        if self._network is None or weight in (None, "weight"):
            return super()._weighted_by(weight)
        other = self._unweighted()
        other._adopt(self._network, weight)
        return other

    def _locate(self) -> Triad:
        edges = self._edges
        ids = self._column_side.find(self._labels)
        known = (ids >= 0) & (ids < edges.column_count)  # a column with no edges may be unknown
        leg, depth = np.full((2, edges.column_count), -1)
        leg[ids[known]] = owners(self._lengths)[known]
        depth[ids[known]] = runs(np.array([1, 1, 1, 0]), self._lengths)[known]
        if (at := first_true(leg[edges.columns] < 0)) is not None:
            name = self._vertex_name(edges.row_count + edges.columns[at])
            raise InputError(f"{name} is not on the triad; add it to a leg")
        slots, depths = edges.rows * np.int64(4) + leg[edges.columns], depth[edges.columns]
        counts = np.bincount(slots, minlength=4 * edges.row_count).reshape(-1, 4)
        near, far = np.full(counts.shape, len(self._labels)), np.full(counts.shape, -1)
        np.minimum.at(near.ravel(), slots, depths)
        np.maximum.at(far.ravel(), slots, depths)
        used, central = counts > 0, counts[:, CENTRE:] > 0
        broken = (used & ((far - near + 1 != counts) | (central & (near > 1)))).any(axis=1)
        if (row := first_true(broken | (~central[:, 0] & (used.sum(axis=1) > 1)))) is not None:
            raise InputError(
                f"{self._vertex_name(row)} is not connected on the triad; check the order of the "
                "legs, or solve the graph without them"
            )
        return Triad(leg, depth, near, far)
