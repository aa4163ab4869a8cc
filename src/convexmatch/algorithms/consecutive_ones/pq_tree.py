"""Solve the consecutive-ones problem with a PQ-tree, in O(n + m) times inverse Ackermann.

The leaves are the columns. The children of a P-node may be permuted, those of a Q-node only
reversed. For each row in turn (Booth and Lueker's reduction):

1. Label: a node is *full* if all its leaves are in the row, and *partial* if only some are.
2. Climb from the partial nodes to their lowest common ancestor, the *pertinent root*.
3. Make that root a Q-node, the *spine*, with the full children between the partial ones.
4. Dissolve each of the two paths of partial nodes into the spine, full side inward.

Siblings form a list whose links have no direction, so reversing costs nothing, and children find
their parent through union-find, so merging costs nothing either.
"""

from typing import NamedTuple

import numpy as np

from convexmatch.graphs.arrays.adjacency import Adjacency
from convexmatch.runtime.arrays import Array, index_type
from convexmatch.runtime.jit.callees import prefetch, wide
from convexmatch.runtime.jit.kernel import helper, kernel

NONE = -1
# The fields of `link`, which describes each node as a child. FULL_IN is the last row for which the
# node was full.
PARENT, SIBLING, OTHER_SIBLING, FULL_IN = range(4)
# The fields of `inner`, which describes the nodes that have children. UP, RANK and NAME form the
# union-find structure.
END, OTHER_END, CHILDREN, IS_Q, UP, RANK, NAME = range(7)
# These fields are valid for the row in SEEN_IN. FULL_HEAD is the position in `work` at which the
# list of full children begins.
SEEN_IN, FULL_COUNT, FULL_HEAD, PARTIAL, OTHER_PARTIAL = range(7, 12)
# The rows of `work`: the full nodes, the next full sibling of each, and the nodes that were seen.
FULL, NEXT_FULL, SEEN = range(3)
_AHEAD = 16
NEXT_NODE = 0  # the one entry of `state`


class _Tree(NamedTuple):
    link: Array
    inner: Array
    work: Array
    state: Array


def reduce_all(graph: Adjacency, part: Array, parts: int) -> tuple[Array, Array]:
    """Order the columns of each part. Every row must lie within one part.

    Return two arrays. The first has the ordered columns of the parts that have an order, part after
    part. The second has, for each part, the first row that cannot be made consecutive together with
    the rows before it, or NONE.
    """
    leaves = graph.column_count
    # A row adds at most two nodes at its pertinent root. Any other new node uses up a child of a
    # P-node.
    nodes = 2 * leaves + parts + 2 * graph.row_count
    index = index_type(nodes)
    link, inner = np.empty((nodes, 4), index), np.empty((nodes, 12), index)
    work = np.empty((3, 2 * leaves + parts), index)  # a tree has fewer than two nodes per leaf
    culprits, order = np.full(parts, NONE, index), np.empty(leaves, index)
    tree = _Tree(link, inner, work, np.array([leaves], index))
    count = _run(graph.indptr, graph.columns, part.astype(index), tree, culprits, order)
    return order[:count], culprits


@kernel
def _run(
    indptr: Array, columns: Array, part: Array, tree: _Tree, culprits: Array, order: Array
) -> int:
    """Reduce the tree by every row. Fill `culprits` and `order`, and return the order's length."""
    link, inner, work, state = tree
    leaves = len(part)
    for _ in range(len(culprits)):
        _new_node(link, inner, state, 0)
    for leaf in range(leaves):
        link[leaf, FULL_IN] = NONE
        _append(link, inner, leaves + wide(part[leaf]), leaf)

    for row in range(len(indptr) - 1):
        start, stop = indptr[row], indptr[row + 1]
        # The leaves and their parents are scattered in memory, so prefetch them.
        for edge in range(start, min(stop, len(columns) - 2 * _AHEAD)):
            prefetch(link, columns[edge + 2 * _AHEAD])
            parent = link[columns[edge + _AHEAD], PARENT]
            prefetch(inner, parent)
            prefetch(link, parent)
        if stop - start < 2 or (len(culprits) > 1 and culprits[part[columns[start]]] != NONE):
            continue
        if not _reduce(link, inner, work, state, columns[start:stop], row):
            culprits[part[columns[start]]] = row
            if len(culprits) == 1:
                break

    count = 0
    for k in range(len(culprits)):
        if culprits[k] == NONE:
            count = _read_leaves(link, inner, work, leaves + k, order, count)
    return count


@helper
def _reduce(link: Array, inner: Array, work: Array, state: Array, leaves: Array, row: int) -> bool:
    """Keep only the orders in which `leaves` are consecutive. Return whether any order is left."""
    partial = _label(link, inner, work, leaves, row)
    if partial == 0:
        return True
    spine = _find_pertinent_root(link, inner, work, partial, row)
    if spine == NONE:
        return False
    one, other = wide(inner[spine, PARTIAL]), wide(inner[spine, OTHER_PARTIAL])
    if not inner[spine, IS_Q]:
        if one == NONE:
            if inner[spine, FULL_COUNT] > 1:
                _append(link, inner, spine, _gather_full(link, inner, work, state, spine))
            return True
        spine, toward_one, toward_other = _make_spine(link, inner, work, state, spine)
    elif inner[spine, FULL_COUNT] == 0:
        if link[one, SIBLING] != other and link[one, OTHER_SIBLING] != other:
            return False
        toward_one, toward_other = other, one
    else:
        is_consecutive, toward_one, outside, toward_other, other_outside = _full_run(
            link, inner, work, spine, row
        )
        if one != outside:
            toward_one, toward_other = toward_other, toward_one
            outside, other_outside = other_outside, outside
        if not is_consecutive or one not in (NONE, outside) or other not in (NONE, other_outside):
            return False
    if other == NONE:
        return _dissolve(link, inner, work, state, spine, one, toward_one, row)
    # Dissolving the first path may change the inner neighbour.
    away = _beyond(link, other, toward_other)
    return _dissolve(link, inner, work, state, spine, one, toward_one, row) and _dissolve(
        link, inner, work, state, spine, other, _beyond(link, other, away), row
    )


@helper
def _label(link: Array, inner: Array, work: Array, leaves: Array, row: int) -> int:
    """Mark the full nodes. List the other nodes that have a full child, and return their number."""
    for k in range(len(leaves)):
        work[FULL, k] = leaves[k]
    done, full, seen = 0, len(leaves), 0
    while done < full:
        node = wide(work[FULL, done])
        link[node, FULL_IN] = row
        parent = _parent(link, inner, node)
        if parent == NONE:
            return 0
        if _first_sight(inner, parent, row):
            work[SEEN, seen] = parent
            seen += 1
        work[NEXT_FULL, done], inner[parent, FULL_HEAD] = inner[parent, FULL_HEAD], done
        inner[parent, FULL_COUNT] += 1
        if inner[parent, FULL_COUNT] == inner[parent, CHILDREN]:
            work[FULL, full] = parent
            full += 1
        done += 1
    partial = 0
    for k in range(seen):
        if link[work[SEEN, k], FULL_IN] != row:
            work[SEEN, partial] = work[SEEN, k]
            partial += 1
    return partial


@helper
def _find_pertinent_root(link: Array, inner: Array, work: Array, count: int, row: int) -> int:
    """Return the lowest node above all full ones, or NONE if a node has three partial children.

    The marked nodes climb in turn until only one is left.
    """
    done, root = 0, NONE
    while count - done + (root != NONE) > 1:
        node = wide(work[SEEN, done])
        done += 1
        parent = _parent(link, inner, node)
        if parent == NONE:
            root = node
            continue
        if _first_sight(inner, parent, row):
            work[SEEN, count] = parent
            count += 1
        if inner[parent, OTHER_PARTIAL] != NONE:
            return NONE
        inner[parent, PARTIAL if inner[parent, PARTIAL] == NONE else OTHER_PARTIAL] = node
    pertinent_root = wide(work[SEEN, done]) if root == NONE else root
    while (
        inner[pertinent_root, FULL_COUNT] == 0 and inner[pertinent_root, OTHER_PARTIAL] == NONE
    ):  # the last climber went past it
        pertinent_root = wide(inner[pertinent_root, PARTIAL])
    return pertinent_root


@helper
def _make_spine(
    link: Array, inner: Array, work: Array, state: Array, pertinent_root: int
) -> tuple[int, int, int]:
    """Put a P-node's partial and full children in a row under a Q-node.

    Return that Q-node, and the inner neighbour of each of the two partial children.
    """
    one, other = wide(inner[pertinent_root, PARTIAL]), wide(inner[pertinent_root, OTHER_PARTIAL])
    full = _gather_full(link, inner, work, state, pertinent_root)
    _remove(link, inner, pertinent_root, one)
    if other != NONE:
        _remove(link, inner, pertinent_root, other)
    spine = pertinent_root
    if inner[pertinent_root, CHILDREN]:
        spine = _new_node(link, inner, state, 1)
        _append(link, inner, pertinent_root, spine)
    inner[spine, IS_Q] = 1
    _append(link, inner, spine, one)
    if other != NONE:
        _insert(link, inner, spine, other, one, NONE)
    if full == NONE:
        return spine, other, one
    _insert(link, inner, spine, full, one, other)
    return spine, full, full


@helper
def _dissolve(
    link: Array, inner: Array, work: Array, state: Array, spine: int, node: int, near: int, row: int
) -> bool:
    """Replace a path of partial nodes by their children, with the full ones toward `near`."""
    while node != NONE:
        if inner[node, OTHER_PARTIAL] != NONE:
            return False
        below, far = wide(inner[node, PARTIAL]), _beyond(link, node, near)
        if inner[node, IS_Q]:
            near_end, toward_below = below, near
            if inner[node, FULL_COUNT]:
                is_consecutive, near_end, outside, toward_below, inside = _full_run(
                    link, inner, work, node, row
                )
                if outside != NONE:
                    near_end, toward_below = toward_below, near_end
                    outside, inside = inside, outside
                if not is_consecutive or outside != NONE or below not in (NONE, inside):
                    return False
            elif below != inner[node, END] and below != inner[node, OTHER_END]:
                return False
            _splice(link, inner, spine, node, near, near_end, far)
            near = toward_below
        else:
            full = _gather_full(link, inner, work, state, node)
            if full != NONE:
                _insert(link, inner, spine, full, node, near)
                near = full
            if below != NONE:
                _remove(link, inner, node, below)
                _insert(link, inner, spine, below, node, near)
            if inner[node, CHILDREN] == 1:
                _insert(link, inner, spine, wide(inner[node, END]), far, node)
            if inner[node, CHILDREN] <= 1:
                _remove(link, inner, spine, node)
        node = below
    return True


@helper
def _full_run(
    link: Array, inner: Array, work: Array, node: int, row: int
) -> tuple[bool, int, int, int, int]:
    """Return whether a Q-node's full children are consecutive, and the ends of their run.

    Each end is followed by its neighbour outside the run.
    """
    start = wide(work[FULL, inner[node, FULL_HEAD]])
    count, one, outside = _walk_full(link, start, wide(link[start, SIBLING]), row)
    more, other, other_outside = _walk_full(link, start, wide(link[start, OTHER_SIBLING]), row)
    return 1 + count + more == inner[node, FULL_COUNT], one, outside, other, other_outside


@helper
def _walk_full(link: Array, node: int, ahead: int, row: int) -> tuple[int, int, int]:
    """Walk over full siblings. Return their number, the last of them, and the node beyond it."""
    steps = 0
    while ahead != NONE and link[ahead, FULL_IN] == row:
        steps, node, ahead = steps + 1, ahead, _beyond(link, ahead, node)
    return steps, node, ahead


@helper
def _gather_full(link: Array, inner: Array, work: Array, state: Array, node: int) -> int:
    """Remove a P-node's full children and return them as one node, or NONE if there are none."""
    group = _new_node(link, inner, state, 0) if inner[node, FULL_COUNT] > 1 else NONE
    at = inner[node, FULL_HEAD]
    while at != NONE:
        child = wide(work[FULL, at])
        _remove(link, inner, node, child)
        if group == NONE:
            return child
        _append(link, inner, group, child)
        at = work[NEXT_FULL, at]
    return group


@helper
def _read_leaves(
    link: Array, inner: Array, work: Array, root: int, order: Array, count: int
) -> int:
    """Append the leaves under `root` to `order`, from `count` on. Return the new count."""
    work[FULL, 0], depth = root, 1
    while depth:
        depth -= 1
        node = wide(work[FULL, depth])
        if node < len(order):
            order[count] = node
            count += 1
            continue
        behind, child = NONE, wide(inner[node, END])
        while child != NONE:
            work[FULL, depth] = child
            depth, behind, child = depth + 1, child, _beyond(link, child, behind)
    return count


@helper
def _new_node(link: Array, inner: Array, state: Array, is_q: int) -> int:
    """Make a P-node or a Q-node with no children."""
    node = wide(state[NEXT_NODE])
    state[NEXT_NODE] += 1
    link[node, PARENT] = link[node, FULL_IN] = NONE
    inner[node, END] = inner[node, OTHER_END] = inner[node, SEEN_IN] = NONE
    inner[node, CHILDREN], inner[node, IS_Q], inner[node, RANK] = 0, is_q, 0
    inner[node, UP] = inner[node, NAME] = node
    return node


@helper
def _first_sight(inner: Array, node: int, row: int) -> bool:
    """Return whether this row visits the node for the first time. If so, clear its counts."""
    if inner[node, SEEN_IN] == row:
        return False
    inner[node, SEEN_IN], inner[node, FULL_COUNT] = row, 0
    inner[node, FULL_HEAD] = inner[node, PARTIAL] = inner[node, OTHER_PARTIAL] = NONE
    return True


@helper
def _find(inner: Array, node: int) -> int:
    """Return the root of a node's set in the union-find structure, with path halving."""
    while inner[node, UP] != node:
        inner[node, UP] = inner[inner[node, UP], UP]
        node = wide(inner[node, UP])
    return node


@helper
def _parent(link: Array, inner: Array, node: int) -> int:
    """Return a node's current parent, following any merges, or NONE for a root."""
    if link[node, PARENT] == NONE:
        return NONE
    link[node, PARENT] = _find(inner, wide(link[node, PARENT]))
    return wide(inner[link[node, PARENT], NAME])


@helper
def _beyond(link: Array, node: int, behind: int) -> int:
    """Return the sibling of `node` that is not `behind`."""
    return wide(link[node, SIBLING]) + wide(link[node, OTHER_SIBLING]) - behind


@helper
def _relink(link: Array, inner: Array, parent: int, node: int, old: int, new: int) -> None:
    """Make `node` a neighbour of `new` instead of `old`. NONE stands for the list's end."""
    if node == NONE:
        inner[parent, END if inner[parent, END] == old else OTHER_END] = new
    else:
        link[node, SIBLING if link[node, SIBLING] == old else OTHER_SIBLING] = new


@helper
def _insert(link: Array, inner: Array, parent: int, node: int, left: int, right: int) -> None:
    """Make `node` a child of `parent`, between the siblings `left` and `right`."""
    link[node, PARENT], link[node, SIBLING], link[node, OTHER_SIBLING] = parent, left, right
    _relink(link, inner, parent, left, right, node)
    _relink(link, inner, parent, right, left, node)
    inner[parent, CHILDREN] += 1


@helper
def _append(link: Array, inner: Array, parent: int, node: int) -> None:
    """Make `node` an outermost child of `parent`."""
    _insert(link, inner, parent, node, wide(inner[parent, END]), NONE)


@helper
def _remove(link: Array, inner: Array, parent: int, node: int) -> None:
    """Take `node` out of the children of `parent`."""
    left, right = wide(link[node, SIBLING]), wide(link[node, OTHER_SIBLING])
    _relink(link, inner, parent, left, node, right)
    _relink(link, inner, parent, right, node, left)
    inner[parent, CHILDREN] -= 1


@helper
def _splice(
    link: Array, inner: Array, spine: int, node: int, near: int, near_end: int, far: int
) -> None:
    """Replace a Q-node by its children, with `near_end` next to `near`."""
    far_end = wide(inner[node, END]) + wide(inner[node, OTHER_END]) - near_end
    _relink(link, inner, spine, near, node, near_end)
    _relink(link, inner, spine, near_end, NONE, near)
    _relink(link, inner, spine, far, node, far_end)
    _relink(link, inner, spine, far_end, NONE, far)
    inner[spine, CHILDREN] += inner[node, CHILDREN] - 1
    low, high = _find(inner, node), _find(inner, spine)
    if inner[low, RANK] > inner[high, RANK]:
        low, high = high, low
    inner[high, RANK] = max(inner[high, RANK], inner[low, RANK] + 1)
    inner[low, UP], inner[high, NAME] = high, spine
