"""The public function that explains a matching."""

from __future__ import annotations

from convexmatch.graphs.builders.any_graph import GraphLike, Weights, as_graph_data
from convexmatch.graphs.wrapper import wrap
from convexmatch.runtime.deadline import Deadline, may_search
from convexmatch.solver.decomposition import decompose
from convexmatch.solver.explanation import explanation_of
from convexmatch.solver.matching import checked, solve_parts
from convexmatch.solver.results.explanation import Explanation


@may_search
def explain(
    graph: GraphLike,
    *,
    weight: Weights | None = "weight",
    general: bool = False,
    time_limit: float | None = None,
) -> Explanation:
    """Explain, for each row, whether `solve` chooses it, what blocks it, and what it would cost.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    weight : str, mapping or None, default "weight"
        The name of an edge attribute or of a column that `read` has read, or a mapping from pairs
        to numbers. None ignores all weights. A name other than the default must exist.
    general : bool, default False
        Search any graph. Otherwise each component must be convex or circular, or the graph a triad.
    time_limit : float, optional
        Seconds after which the search gives its best answer so far.

    Returns
    -------
    Explanation
        One `Reason` for each row, or for each node.

    Raises
    ------
    InputError
        If the graph or an argument cannot be used, as with an odd cycle without `general`.
    NotConvexError
        If a component has no convex order, and `general` is not given.
    KeyboardInterrupt
        On Ctrl-C in a search. Its attribute `best` is the answer so far, or None.

    Notes
    -----
    Cost: that of `solve`, and two more sweeps for all rows together.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph.from_ranges([0, 1], [3, 2], row_weights=[5, 2], row_labels="ab")
    >>> cm.explain(graph)[1]
    Reason(row='b', chosen=False, column=1, loss=3, blocked_by=['a'])
    """
    deadline = Deadline(time_limit)
    data = as_graph_data(graph, weight)
    parts = decompose(data, general=general)
    solution = checked(solve_parts(parts, deadline, with_cover=True))

    return wrap(Explanation, explanation_of(data, parts, solution))
