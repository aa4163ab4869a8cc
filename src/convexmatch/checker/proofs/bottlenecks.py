"""Check bottlenecks: edges or rows that conflict pairwise, and so each need their own colour."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from convexmatch.checker.colouring import count_uses, refuse_surplus, require_usable
from convexmatch.checker.fields import Section
from convexmatch.checker.order import NamedRows
from convexmatch.checker.problem import Goal, Problem, ScheduleProof, StoredProof
from convexmatch.checker.proofs.clique_cover import check_conflicting
from convexmatch.checker.renumber import renumbered_pairs
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.arrays.compression import ColumnCompression
from convexmatch.graphs.arrays.covers import Cliques
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import describe_row
from convexmatch.runtime.arrays import Array, distinct, first_true, inverse_permutation
from convexmatch.runtime.sorting import search, sort_keys


@dataclass(frozen=True)
class Bottleneck(StoredProof, ScheduleProof):
    """A clique of the conflict graph. An edge may be listed as often as its demand."""

    edges: Edges
    goal: ClassVar[Goal] = "pair"
    key = "bottleneck"
    version = 1

    def check(self, problem: Problem) -> int:
        require_usable(problem.graph, *self.edges, "the bottleneck")
        uses = count_uses(problem, *self.edges)
        refuse_surplus(problem, uses, "the bottleneck")
        if problem.is_convex:
            convex = problem.convex_part
            _check_dependent(convex, *problem.to_convex(*self.edges))
        else:
            edges = np.flatnonzero(uses)
            clique = Cliques.listing(np.array([len(edges)]), edges)
            check_conflicting(problem.edge_list, clique, "the bottleneck")
        return len(self.edges.rows)

    def write(self, problem: Problem) -> dict[str, Any]:
        return {"bottleneck": problem.write_edges(*self.edges)}

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        return cls(problem.read_edges(certificate.section("bottleneck")))

    def translated(self, origin: GraphData, problem: Problem) -> Self:
        unchecked = renumbered_pairs(problem.graph, origin, *self.edges)
        return replace(self, edges=Edges(unchecked.rows, unchecked.columns))

    def bottleneck(self, problem: Problem, colouring: Colouring) -> Edges:
        return self.edges


class RowBottleneck(Bottleneck):
    """Rows that conflict whichever columns they take, each given by one of its edges."""

    goal = "row"
    version = 3

    def check(self, problem: Problem) -> int:
        graph, rows = problem.graph, self.edges.rows
        require_usable(graph, *self.edges, "the bottleneck")
        if graph.ranges is None:
            augmented = problem.edge_list.augmented_graph
        else:
            augmented = ColumnCompression(graph.ranges, rows).to_graph().graph
        _check_rows_conflict(augmented, rows, partial(describe_row, graph))
        return len(rows)


def _check_dependent(convex: NamedRows, rows: Array, columns: Array) -> None:
    """Raise if two of these edges of a convex graph are independent.

    For each edge, it is enough to try one other: among the edges left of its row, the one whose row
    ends first.
    """
    by_column = sort_keys(columns)
    rows, columns = by_column.arrange(rows), by_column.keys
    ends = convex.rows.last[rows]
    left_of = search(columns, convex.rows.first[rows])
    earliest = np.minimum.accumulate(ends)[left_of - 1]
    if (at := first_true((left_of > 0) & (earliest < columns))) is not None:
        before = int(ends[: left_of[at]].argmin())
        first, second = (convex.describe(rows[k], columns[k]) for k in (before, at))
        raise CertificateError(f"the bottleneck's pairs {first} and {second} could share a round")


def _check_rows_conflict(graph: Undirected, rows: Array, name: Callable[[int], str]) -> None:
    """Raise unless any two rows are adjacent, or one has all usable columns of the other."""
    from scipy.sparse import csr_array

    if len(distinct(rows)) < len(rows):
        raise CertificateError("the bottleneck lists a row twice")
    place = inverse_permutation(rows, graph.vertex_count)
    ends, far_ends = np.r_[graph.u, graph.v], np.r_[graph.v, graph.u]
    kept = place[ends] >= 0
    places = place[ends[kept]], far_ends[kept]
    shape = len(rows), graph.vertex_count
    near = csr_array((np.ones(len(places[0]), np.int64), places), shape)
    usable = csr_array(
        ((np.tile(graph.positive_weights, 2) > 0)[kept].astype(np.int64), places), shape
    )
    block = max(10_000_000 // max(len(rows), 1), 1)
    sizes = usable.sum(axis=1)
    for start in range(0, len(rows), block):
        batch = slice(start, start + block)
        is_held = (usable[batch] @ near.T).toarray() == sizes[batch, None]
        holds = (near[batch] @ usable.T).toarray() == sizes
        is_joined = near[batch][:, rows].toarray() > 0
        for first, second in np.argwhere(~(is_held | holds | is_joined))[:1]:
            raise CertificateError(
                f"the bottleneck's rows {name(rows[start + first])} and {name(rows[second])} "
                "could share a round"
            )
