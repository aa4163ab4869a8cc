"""Check a chain cover that consists of intervals, as in section 5 of the paper.

The paper sorts the pieces twice. Here each test is first tried as one pass in the given order, and
the pieces are sorted only if that fails.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.order import NamedRows
from convexmatch.checker.problem import Problem, StoredProof
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, Number, distinct, first_true
from convexmatch.runtime.jit.callees import prefetch
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import order_by, sort_keys
from convexmatch.runtime.threads import both

_FINE, _UNORDERED, _CROSSING = range(3)
_FIRST, _LAST, _REACH = range(3)


@dataclass(frozen=True)
class PiecesProof(StoredProof):
    """Chains that cover every edge of a convex graph. A matching has at most one edge in each."""

    pieces: Pieces
    goal = "matching"
    key = "pieces"
    version = 1

    def check(self, problem: Problem) -> Number:
        return _check_pieces(problem.convex_part, self.pieces) * _heaviest(problem.convex_part.rows)

    def write(self, problem: Problem) -> dict[str, Any]:
        pieces = self.pieces
        row, first = problem.to_file(pieces.row, pieces.first)
        last = problem.to_file(pieces.row, pieces.last).columns
        return {"pieces": {"chain": pieces.chain, "row": row, "first": first, "last": last}}

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        section = certificate.section("pieces")
        chain, row, first, last = section.integers("chain", "row", "first", "last")
        ends = problem.from_file(row, last).columns
        return cls(Pieces(chain, *problem.from_file(row, first), ends))


def _heaviest(rows: Intervals) -> Number:
    """Return an upper bound on the weight of an edge."""
    if not rows.weighted:
        return 1
    if rows.weights is None:
        return rows.weight_bound
    weights = rows.with_edge_weights("weighing").weights
    assert weights is not None
    heaviest: Number = weights.max(initial=0).item()
    return heaviest


def _check_pieces(convex: NamedRows, pieces: Pieces) -> int:
    """Return the number of chains in a valid cover, or raise."""
    if (empty := pieces.last < pieces.first).any():
        if (at := first_true(pieces.last < pieces.first - 1)) is not None:
            raise CertificateError(f"chain {pieces.chain[at]} has a piece that runs backwards")
        _check_union(convex, pieces.select(~empty))
        _check_nesting(convex, pieces.select(~empty))
        return len(distinct(pieces.chain))
    checks = partial(_check_union, convex, pieces), partial(_check_nesting, convex, pieces)
    return both(*checks, len(pieces.row))[1]


def _check_union(convex: NamedRows, pieces: Pieces) -> None:
    """Raise unless every piece lies within its row, and every edge lies in a piece."""
    rows = convex.rows
    table = np.empty((len(rows), 3), rows.first.dtype)
    _fill(table, rows.first, rows.last)
    at = _extend_reach(table, pieces.row, pieces.first, pieces.last)
    if at >= 0:
        row = int(pieces.row[at])
        place = f"chain {pieces.chain[at]} is not a subgraph: a piece"
        if not 0 <= row < len(rows) or rows.last[row] < rows.first[row]:
            raise CertificateError(f"{place} is in row {row}, which has no edges or does not exist")
        raise CertificateError(
            f"{place} leaves its row, whose edges run from {convex.describe(row, rows.first[row])} "
            f"to {convex.describe(row, rows.last[row])}"
        )
    if (table[:, _REACH] < rows.last).any():
        ascending = pieces.select(sort_keys(pieces.first).order)
        _extend_reach(table, ascending.row, ascending.first, ascending.last)
        if (short := first_true(table[:, _REACH] < rows.last)) is not None:
            edge = convex.describe(short, int(table[short, _REACH]) + 1)
            raise CertificateError(f"the edge {edge} is not covered by any chain")


def _check_nesting(convex: NamedRows, pieces: Pieces) -> int:
    """Return the number of chains, or raise if the pieces of one are not nested (Lemma 6)."""
    verdict, one, other = _scan_chains(pieces.chain, pieces.first, pieces.last)
    if verdict != _FINE:
        pieces = pieces.select(order_by(pieces.chain, pieces.last))
        verdict, one, other = _scan_chains(pieces.chain, pieces.first, pieces.last)
    if verdict != _FINE:
        raise CertificateError(
            f"chain {pieces.chain[one]} is not a chain: its pieces are not nested, as the edges "
            f"{convex.describe(pieces.row[one], pieces.first[one])} and "
            f"{convex.describe(pieces.row[other], pieces.last[other])} show"
        )
    return int(one)


@kernel
def _fill(table: Array, first: Array, last: Array) -> None:
    for row in range(len(first)):
        table[row, _FIRST], table[row, _LAST], table[row, _REACH] = (
            first[row],
            last[row],
            first[row] - 1,
        )


@kernel
def _extend_reach(table: Array, row: Array, first: Array, last: Array) -> int:
    """Extend each row's covered prefix. Return a piece that is not within its row, or -1."""
    for k in range(len(row)):
        if k + 32 < len(row):
            prefetch(table, row[k + 32])
        at = row[k]
        if not 0 <= at < len(table) or first[k] < table[at, _FIRST] or last[k] > table[at, _LAST]:
            return k
        if first[k] <= table[at, _REACH] + 1:
            table[at, _REACH] = max(table[at, _REACH], last[k])
    return -1


@kernel
def _scan_chains(chain: Array, first: Array, last: Array) -> tuple[int, int, int]:
    """Test that no piece starts after a piece of its chain that ends earlier.

    The pieces must be sorted by chain and end. Return (_FINE, number of chains, 0), (_CROSSING,
    piece, piece) or (_UNORDERED, 0, 0).
    """
    chains = 0
    # The piece that starts first: among all, and among those that end earlier.
    leftmost = shorter = -1
    for k in range(len(chain)):
        if k == 0 or chain[k] > chain[k - 1]:
            chains, leftmost, shorter = chains + 1, k, -1
        elif chain[k] < chain[k - 1] or last[k] < last[k - 1]:
            return _UNORDERED, 0, 0
        elif last[k] > last[k - 1]:
            shorter = leftmost
        if shorter >= 0 and first[shorter] < first[k]:
            return _CROSSING, shorter, k
        if first[k] < first[leftmost]:
            leftmost = k
    return _FINE, chains, 0
