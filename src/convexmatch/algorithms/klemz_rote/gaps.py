"""Renumber the columns so that arrays over them take O(n + m) space.

The paper assumes that the columns are 1 to n_V. Ours may be any integers, such as timestamps.
"""

import numpy as np

from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import Array, index_type
from convexmatch.runtime.jit.kernel import kernel
from convexmatch.runtime.sorting import sort_keys


def close_gaps(rows: Intervals, *, always: bool = False) -> tuple[Array, Array, Array]:
    """Return each row's first and last column after renumbering, and each component's last.

    The new columns start at 1, and one unused column separates the components. Unless `always`,
    rows that span at most twice as many columns as there are rows are only shifted, and count as
    one component. There must be at least one edge.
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
    """Write the new ends of the rows and the last column of each component.

    Return the number of components. `order` lists the rows by first column.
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
