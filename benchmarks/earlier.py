"""Our own compiled versions of other methods. Columns count from 0, and no row is empty."""

import numba
import numpy as np

NEVER = 2**62


@numba.njit(cache=True)
def fenwick(first, last, weights):
    """O(m log n): sweep the columns, with the finished rows' W in a prefix-maximum tree.

    Return the weight, the rows and the columns of the pairs.
    """
    count, width = len(first), last.max() + 1
    indptr = np.zeros(count + 1, np.int64)
    indptr[1:] = np.cumsum(last - first + 1)
    starting, following = np.full(width, -1), np.empty(count, np.int64)
    for row in range(count):
        following[row], starting[first[row]] = starting[first[row]], row
    totals, before = np.empty(len(weights)), np.empty(len(weights), np.int64)
    tree, holder = np.zeros(width + 1), np.full(width + 1, -1)
    open_rows, size, best, best_edge = np.empty(count, np.int64), 0, 0.0, -1
    for column in range(width):
        row = starting[column]
        while row >= 0:
            open_rows[size], size, row = row, size + 1, following[row]
        for row in open_rows[:size]:
            node, earlier, link = first[row], 0.0, -1
            while node > 0:
                if tree[node] > earlier:
                    earlier, link = tree[node], holder[node]
                node &= node - 1
            edge = indptr[row] + column - first[row]
            totals[edge], before[edge] = earlier + weights[edge], link
        kept = 0
        for row in open_rows[:size]:
            if last[row] > column:
                open_rows[kept], kept = row, kept + 1
                continue
            for edge in range(indptr[row], indptr[row + 1]):
                total, node = totals[edge], edge - indptr[row] + first[row] + 1
                while node <= width and tree[node] < total:
                    tree[node], holder[node] = total, edge
                    node += node & -node
                if total > best:
                    best, best_edge = total, edge
        size = kept
    edges, size = np.empty(count, np.int64), 0
    while best_edge >= 0:
        edges[size], size, best_edge = best_edge, size + 1, before[best_edge]
    rows = np.searchsorted(indptr, edges[:size], side="right") - 1
    return best, rows, edges[:size] - indptr[rows] + first[rows]


@numba.njit(cache=True)
def as_printed(first, last, weights):
    """Run Algorithm 1 of Klemz and Rote, with its two misprints corrected. Return the weight."""
    width = last.max() + 1
    indptr = np.cumsum(last - first + 1) - (last - first + 1)
    earliest = np.arange(width)  # S
    for row in range(len(first)):
        earliest[last[row]] = min(earliest[last[row]], first[row])
    ends = np.cumsum(np.arange(width) - earliest + 1)
    origin, provisional = ends - 1 - np.arange(width), np.zeros(ends[-1])  # P_r[j] at origin[r] + j
    finished, column = 0.0, 0
    for row in np.argsort(first):
        left, right = first[row], last[row]
        while column < left:
            finished, column = max(finished, provisional[origin[column] + column]), column + 1
        earlier, top = finished, 0.0
        for j in range(left, right + 1):
            if j > left and earliest[j - 1] <= left - 1:
                earlier = max(earlier, provisional[origin[j - 1] + left - 1])
            top = max(top, weights[indptr[row] + j - left] + earlier)
            provisional[origin[right] + j] = max(provisional[origin[right] + j], top)
    return provisional[origin + np.arange(width)].max()


@numba.njit(cache=True)
def edge_by_edge(first, last):
    """O(m^2), after Yu, Chen and Ma: each edge looks at every edge before it."""
    rows = np.repeat(np.arange(len(first)), last - first + 1)
    columns = np.arange(len(rows)) + (last + 1 - np.cumsum(last - first + 1))[rows]
    order = np.argsort(columns)
    columns, starts, ends = columns[order], first[rows[order]], last[rows[order]]
    colours = np.zeros(len(rows), np.int64)
    for edge in range(len(rows)):
        top = 0
        for other in range(edge):
            precedes = (ends[other] < columns[edge]) & (columns[other] < starts[edge])
            top = max(top, colours[other] * precedes)
        colours[edge] = top + 1
    return colours.max()


@numba.njit(cache=True)
def row_by_row(first, last):
    """O(n^2), in the manner of Brandstädt, Eschen and Sritharan: a row has two colours at most."""
    order = np.argsort(first)
    first, last = first[order], last[order]
    colour, begins = np.zeros(len(first), np.int64), first.copy()  # the higher one, and its start
    for row in range(len(first)):
        finished, threshold = 0, NEVER
        for other in range(row):
            finished = max(finished, colour[other] * (last[other] < first[row]))
        for other in range(row):
            blocks = (colour[other] == finished + 1) & (begins[other] < first[row])
            threshold = min(threshold, last[other] if blocks else NEVER)
        colour[row] = finished + 1
        if threshold < last[row]:
            colour[row], begins[row] = finished + 2, threshold + 1
    return colour.max()
