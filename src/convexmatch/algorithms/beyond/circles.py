"""Induced matchings in circular-convex graphs, by cutting the circle open.

Either no row that crosses the cut is matched, or one edge of such a row is. Both leave a convex
graph. One sweep over several laps bounds every such edge, which rules most of them out.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexmatch.algorithms.line.cardinality import sweep
from convexmatch.algorithms.line.choice import match
from convexmatch.algorithms.line.weighted import heaviest_with_table
from convexmatch.core.arcs import Arcs, thinnest_gap, turned
from convexmatch.core.pairs import Pairs, joined
from convexmatch.core.rows import Rows
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, offsets_of
from convexmatch.runtime.progress import report
from convexmatch.runtime.sorting import sort_keys

_MOST_UNROLLED = 4_000_000  # rows


def match_circles(arcs: Arcs) -> Pairs:
    """A best induced matching of all the circles."""
    filled = np.flatnonzero(arcs.rows.first <= arcs.rows.last)
    by_circle = sort_keys(arcs.circle[filled])
    members = np.split(by_circle.arrange(filled), np.flatnonzero(np.diff(by_circle.keys)) + 1)
    parts = []
    for own in members if len(filled) else []:
        circle = arcs.circle[own[0]]
        start, size = int(arcs.bounds[circle]), int(arcs.sizes[circle])
        pairs = _match_circle(turned(arcs.rows.select(own), size, start), size)
        parts.append(Pairs(own[pairs.rows], pairs.columns + start, pairs.weight))
    return joined(parts)


def _match_circle(rows: Rows, size: int) -> Pairs:
    # The columns from one row's end to the next lie in the same rows: they are twins.
    twins = np.unique(np.r_[0, rows.first, (rows.last + 1) % size])
    if rows.weights is not None:
        return _search(rows, size, twins)
    first, laps = twins.searchsorted(rows.first), (rows.last + 1) // size
    last = twins.searchsorted((rows.last + 1) % size) + laps * len(twins) - 1
    pairs = _search(Rows.plain(first, last), len(twins), np.arange(len(twins)))
    return pairs._replace(columns=twins[pairs.columns])


def _search(rows: Rows, size: int, twins: Array) -> Pairs:
    cut = thinnest_gap(rows, size, rows.lengths)[0]
    rows = turned(rows, size, cut)
    crossing = np.flatnonzero(rows.last >= size)
    best = _match_some(rows, rows.last < size)
    if len(crossing):
        bound, promising = _unroll(rows, size)
        if promising is not None:
            best = _better(best, _match_with(rows, size, *promising))
        floats = rows.weights is not None and rows.weights.dtype.kind == "f"
        slack = 1 + len(rows) * 2.0**-52 if floats else 1
        beside: dict[tuple[int, int, int], Number] = {}  # the weight of the other pairs
        for done, row in enumerate(crossing.tolist()):
            columns = np.arange(rows.first[row], rows.last[row] + 1)
            own = np.full(len(columns), row)
            weights, bounds = rows.weights_of(own, columns), bound(own, columns)
            kinds = twins.searchsorted((columns + cut) % size, "right")
            hopeful = np.flatnonzero((weights > 0) & (bounds > best.weight * slack))
            for k in hopeful[np.argsort(-weights[hopeful], kind="stable")].tolist():
                key, weight = (rows.first[row], rows.last[row], kinds[k]), weights[k].item()
                if bounds[k] > best.weight * slack and (
                    key not in beside or weight + beside[key] > best.weight
                ):
                    report("Solving round the circle", done / len(crossing))
                    found = _match_with(rows, size, row, int(columns[k]))
                    best, beside[key] = _better(best, found), found.weight - weight
    return best._replace(columns=(best.columns + cut) % size)


def _better(one: Pairs, other: Pairs) -> Pairs:
    return other if other.weight > one.weight else one


def _match_some(rows: Rows, kept: Array) -> Pairs:
    return match(rows.select(kept)).renamed(np.flatnonzero(kept))


def _match_with(rows: Rows, size: int, row: int, column: int) -> Pairs:
    """The best matching that has this edge: without its row's columns, and its column's rows."""
    line = turned(rows, size, column + 1)
    before, after = column - int(rows.first[row]), int(rows.last[row]) - column
    rest = line.clipped(after, size - 2 - before)
    others = _match_some(rest, (line.last < size - 1) & (rest.first <= rest.last))
    edge = np.array([row]), np.array([column])
    own = Pairs(*edge, rows.weights_of(*edge).item())
    return joined([own, others._replace(columns=others.columns + column + 1)])


def _unroll(
    rows: Rows, size: int
) -> tuple[Callable[[Array, Array], Array], tuple[int, int] | None]:
    """Solve several laps in a line. Return a bound for edges, and an edge of the middle lap.

    A matching of the circle leads from any of its edges to the same edge a lap later, so it
    weighs no more than M gains between them, nor than M gains a lap over several.
    """
    # More laps round a fractional bound on a count down; they pay if many edges are in doubt.
    count, doubtful = len(rows), int(rows.lengths[rows.last >= size].sum())
    most = 1 if rows.weights is not None else max(min(doubtful // 64, _MOST_UNROLLED // count), 1)
    steps = 2 ** np.arange(most.bit_length())[:, None]
    laps = 2 + int(steps.max())  # the first lap only lets M settle
    if isinstance(rows.ceiling, int) and rows.ceiling * count * laps > INT64_MAX:
        return lambda own, _: np.full(len(own), np.inf), None
    shifts = np.repeat(np.arange(laps) * size, count)
    line = rows.select(np.tile(np.arange(count), laps))
    line = replace(line, first=line.first + shifts, last=line.last + shifts)
    earlier: Callable[[Array, Array], Array]
    if line.weights is None:
        swept = sweep(line)
        pairs, earlier = swept.matching(), swept.earlier
    else:
        pairs, table = heaviest_with_table(line, "unrolling")
        earlier = replace(line, weights=table, starts=offsets_of(line.lengths)).weights_of

    def bound(own: Array, columns: Array) -> Array:
        start = earlier(own + count, columns + size)
        gains = earlier(own + (1 + steps) * count, columns + (1 + steps) * size) - start
        least: Array = (gains if rows.weights is not None else gains // steps).min(axis=0)
        return least

    if not len(pairs.rows):
        return bound, None
    lap, row = divmod(int(pairs.rows[len(pairs.rows) // 2]), count)
    return bound, (row, int(pairs.columns[len(pairs.rows) // 2]) - lap * size)
