"""Check that pairs are an induced matching (Klemz and Rote, section 5)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from convexmatch.check.line import Line
from convexmatch.errors import CertificateError
from convexmatch.runtime.arrays import Array, Number, exact_sum, first_true
from convexmatch.runtime.sorting import sort_keys


@dataclass(frozen=True)
class Claim:
    """Untrusted pairs as ids, and a way to show the k-th as it was given."""

    rows: Array
    columns: Array
    show: Callable[[int], str]

    def refuse_stray(self, stray: int | None) -> None:
        """Raise if a pair was found not to be an edge."""
        if stray is not None:
            raise CertificateError(f"the pair {self.show(stray)} is not an edge of the graph")

    def clash(self, one: int, other: int) -> CertificateError:
        """The error for two pairs that cannot be chosen together."""
        return CertificateError(
            f"the pairs {self.show(one)} and {self.show(other)} interfere: "
            "the row of one is joined to the column of the other"
        )


def check_on_line(line: Line, claim: Claim) -> Number:
    """Return the weight of an induced matching in a convex graph, or raise."""
    claim.refuse_stray(line.first_stray(claim.rows, claim.columns))
    # Independence is transitive from left to right, so neighbours are enough.
    order = sort_keys(claim.columns).order
    if (at := first_true(neighbours_clash(line, claim.rows[order], claim.columns[order]))) is None:
        return total(line.rows.weights_of(claim.rows, claim.columns))
    raise claim.clash(order[at], order[at + 1])


def neighbours_clash(line: Line, rows: Array, columns: Array) -> Array:
    """For edges in rising order of column: whether each fails to precede the next."""
    clash: Array = line.rows.last[rows[:-1]] >= columns[1:]
    clash |= columns[:-1] >= line.rows.first[rows[1:]]
    return clash


def total(weights: Array) -> Number:
    """The sum of weights: exact for integers, rounded once for floats."""
    if weights.dtype.kind == "i":
        return exact_sum(weights)
    try:
        return math.fsum(weights.tolist())
    except (OverflowError, ValueError):  # only absurdly negative pairs get here
        return -math.inf


def same_weight(one: Number, other: Number, terms: int) -> bool:
    """Whether two totals of at most `terms` weights agree: floats up to their rounding."""
    if isinstance(one, int) and isinstance(other, int):
        return one == other
    return math.isclose(one, other, rel_tol=terms * 2.0**-51)
