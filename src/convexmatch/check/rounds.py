"""Check a schedule and its bottleneck by sorting, without comparing all pairs."""

import numpy as np

from convexmatch.check.matching import neighbours_clash
from convexmatch.check.subjects import Line, first_stray
from convexmatch.core.rounds import Rounds
from convexmatch.errors import CertificateError
from convexmatch.runtime.arrays import Array, first_true, offsets_of
from convexmatch.runtime.sorting import order_by, search, sort_keys


def check_rounds(line: Line, rounds: Rounds) -> int:
    """Return the number of rounds in a schedule that is valid and shortest, or raise."""
    rows, columns, numbers = rounds[:3]
    if (edges := line.rows.edge_count) > 2 * len(rows) + 1000:  # too many to look for a gap in
        raise CertificateError(f"the schedule has {len(rows):,} pairs for {edges:,} edges")
    offsets = offsets_of(line.rows.lengths)
    uses = _count_uses(line, offsets, rows, columns, "the schedule")
    if (edge := first_true(uses == 0)) is not None:
        raise CertificateError(f"the edge {_name(line, offsets, edge)} is in no round")

    order = order_by(numbers, columns)
    rows, columns, numbers = rows[order], columns[order], numbers[order]
    together = numbers[1:] == numbers[:-1]
    if (at := first_true(together & neighbours_clash(line.rows, rows, columns))) is not None:
        one, other = (line.describe(rows[k], columns[k]) for k in (at, at + 1))
        raise CertificateError(f"in round {numbers[at]}, the pairs {one} and {other} interfere")

    count = len(numbers) - int(together.sum())
    _count_uses(line, offsets, rounds.bottleneck_rows, rounds.bottleneck_columns, "the bottleneck")
    _check_dependent(line, rounds.bottleneck_rows, rounds.bottleneck_columns)
    if len(rounds.bottleneck_rows) != count:
        raise CertificateError(
            f"the bottleneck has {len(rounds.bottleneck_rows):,} pairs, "
            f"which does not prove {count:,} rounds the fewest"
        )
    return count


def _count_uses(line: Line, offsets: Array, rows: Array, columns: Array, place: str) -> Array:
    """How often each edge is listed, which must be once at most."""
    if (at := first_stray(line.rows, rows, columns)) is not None:
        raise CertificateError(f"pair {at} of {place} is not an edge of the graph")
    uses = np.bincount(offsets[rows] + (columns - line.rows.first[rows]), minlength=offsets[-1])
    if (edge := first_true(uses > 1)) is not None:
        raise CertificateError(f"{place} lists the edge {_name(line, offsets, edge)} twice")
    return uses


def _name(line: Line, offsets: Array, edge: int) -> str:
    row = int(offsets.searchsorted(edge, "right")) - 1
    return line.describe(row, line.rows.first[row] + (edge - offsets[row]))


def _check_dependent(line: Line, rows: Array, columns: Array) -> None:
    """No edge precedes another: of those left of its row, even the first to end reaches it."""
    by_column = sort_keys(columns)
    rows, columns = by_column.arrange(rows), by_column.keys
    ends = line.rows.last[rows]
    left_of = search(columns, line.rows.first[rows])
    earliest = np.minimum.accumulate(ends)[left_of - 1]
    if (at := first_true((left_of > 0) & (earliest < columns))) is not None:
        before = int(ends[: left_of[at]].argmin())
        one, other = (line.describe(rows[k], columns[k]) for k in (before, at))
        raise CertificateError(f"the bottleneck's pairs {one} and {other} could share a round")
