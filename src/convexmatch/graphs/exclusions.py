"""Record which rows have lost all their usable edges to bans or to pins, for `explain`."""

import numpy as np

from convexmatch.graphs.arrays.answers import NO_EDGES, Edges
from convexmatch.graphs.base import Exclusions, GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.labels import MISSING
from convexmatch.runtime.arrays import Array


def exclusions_after(before: GraphData, banned: GraphData, pinned: GraphData) -> Exclusions:
    """Extend the record, given a graph `before` new bans, after them, and after new pins too."""
    had, open_columns, left = map(one_usable_column, (before, banned, pinned))
    earlier = banned.exclusions or Exclusions(NO_EDGES.rows, NO_EDGES)
    lost_to_bans = np.flatnonzero((had != MISSING) & (open_columns == MISSING))
    lost_to_pins = np.flatnonzero((open_columns != MISSING) & (left == MISSING))
    rows, columns = earlier.pinned_out
    return Exclusions(
        np.r_[earlier.banned_rows, lost_to_bans],
        Edges(np.r_[rows, lost_to_pins], np.r_[columns, open_columns[lost_to_pins]]),
    )


def one_usable_column(graph: GraphData) -> Array:
    """Return the column of each row's first usable edge, or MISSING."""
    if (ranges := graph.ranges) is not None:
        segments = ranges.rows.segments
        segments = segments.select(segments.first <= segments.last)
        rows, columns = segments.row, ranges.wrapped(segments.row, segments.first)
    else:
        listed = to_edge_list(graph)
        rows, columns = listed.edges.ends()
        if listed.usable is not None:
            rows, columns = rows[listed.usable], columns[listed.usable]
        rows, columns = graph.from_each_row(rows, columns)
    found = np.full(graph.row_count, MISSING)
    found[rows[::-1]] = columns[::-1]  # the last value for an index is the one that stays
    return found
