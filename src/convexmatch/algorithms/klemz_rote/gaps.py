"""Renumber columns so that arrays over them take O(n + m) room, however far apart rows lie."""

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, index_type
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import sort_keys


def close_gaps(rows: Intervals, *, always: bool = False) -> tuple[Array, Array, Array]:
    """Return the rows' ends on columns from 1, and the last column of each component.

    One unused column separates components. Unless `always`, rows that lie close together are
    only shifted, and count as one component. There must be at least one edge.
    """
    low, high = int(rows.first.min()), int(rows.last.max())
    if not always and high - low <= 2 * len(rows):
        index = index_type(high - low + 2)
        first, last = (rows.first - low + 1).astype(index), (rows.last - low + 1).astype(index)
        return first, last, np.array([high - low + 1], index)
    first, last, ends = np.empty((3, len(rows)), index_type(rows.edge_count + len(rows)))
    count = _close(rows.first, rows.last, sort_keys(rows.first).order, first, last, ends)
    return first, last, ends[:count]


@kernel
def _close(
    first: Array, last: Array, order: Array, first_out: Array, last_out: Array, ends: Array
) -> int:
    """Write each row's new ends, and each component's last column. Return their number.

    `order` lists the rows by first column.
    """
    count, origin, base, reach = 0, 0, 0, 0  # column `origin` becomes `base`
    for k in range(len(order)):
        row = order[k]
        left, right = int(first[row]), int(last[row])
        if right < left:
            first_out[row], last_out[row] = 1, 0
            continue
        if count == 0 or left > reach:
            origin, base, reach = left, int(ends[count - 1]) + 2 if count else 1, right
            count += 1
        reach = max(reach, right)
        first_out[row], last_out[row] = left - origin + base, right - origin + base
        ends[count - 1] = reach - origin + base
    return count
