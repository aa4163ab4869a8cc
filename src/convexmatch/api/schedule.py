"""The public function for schedules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from convexmatch.graphs.builders.any_graph import GraphLike, Weights
from convexmatch.graphs.wrapper import wrap
from convexmatch.runtime.deadline import Deadline, may_search
from convexmatch.solver.colouring import ScheduleRequest, find_schedule, graph_to_schedule
from convexmatch.solver.proving import with_search_proof
from convexmatch.solver.results.schedule import Schedule


@may_search
def schedule(
    graph: GraphLike,
    *,
    each: Literal["pair", "row"] = "pair",
    general: bool = False,
    time_limit: float | None = None,
    demand: Weights | None = None,
    most: int | None = None,
    prove: bool = False,
) -> Schedule:
    """Split the edges into the fewest rounds, each an induced matching, and check the proof.

    This is a minimum strong edge colouring. Weights that are not named as `demand` are ignored,
    with a warning.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    each : {"pair", "row"}, default "pair"
        Schedule every usable pair, or just one pair of every row.
    general : bool, default False
        Search any graph. Otherwise it must have an order that makes it convex.
    time_limit : float, optional
        Seconds after which the search gives its best answer so far.
    demand : str or mapping, optional
        The number of rounds that each edge needs, in any form that `weight` of `solve` takes.
    most : int, optional
        The most pairs that one round may hold. It needs `general`.
    prove : bool, default False
        If the bottleneck is too small to prove the schedule optimal, look for another proof.

    Returns
    -------
    Schedule
        The rounds, with a bound, a bottleneck and a status.

    Raises
    ------
    InputError
        If the graph or an argument cannot be used. If every pair is to have a turn, a pin that
        conflicts with another pair is refused.
    NotConvexError
        If a component has no convex order, and `general` is not given.
    KeyboardInterrupt
        On Ctrl-C in a search. Its attribute `best` is the answer so far, or None.

    Notes
    -----
    Cost: O(m log n) on a convex graph, and memory for every edge. A search may take exponential
    time.

    Examples
    --------
    >>> import convexmatch as cm
    >>> rounds = cm.schedule(cm.ConvexGraph(first=[0, 1], last=[1, 2]))
    >>> list(rounds)
    [[(0, 0), (1, 2)], [(0, 1)], [(1, 1)]]
    >>> rounds.bottleneck
    [(0, 0), (0, 1), (1, 1)]
    """
    request = ScheduleRequest.from_arguments(each, most, time_limit, general)
    data = graph_to_schedule(graph, each, demand)
    found = find_schedule(data, request)
    if prove:
        found = with_search_proof(found, request.deadline if general else Deadline(time_limit))
    return wrap(
        Schedule, replace(found, demand=dict(demand) if isinstance(demand, Mapping) else demand)
    )
