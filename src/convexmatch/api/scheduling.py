"""Schedules."""

from typing import Any

from convexmatch.algorithms.line.rounds import fewest_rounds
from convexmatch.api.ordering import as_line
from convexmatch.api.verifying import verify
from convexmatch.graphs.adapters.choice import as_record
from convexmatch.graphs.faces import face_on
from convexmatch.results.schedule import Schedule, ScheduleRecord
from convexmatch.runtime.progress import report


def schedule(graph: Any) -> Schedule:
    """Put every edge in one of the fewest rounds, each an induced matching, and check the proof.

    This is a minimum strong edge colouring, in O(m log n). Weights are ignored. The graph must
    be convex, or have an order that makes it so.

    >>> import convexmatch as cm
    >>> rounds = cm.schedule(cm.ConvexGraph(first=[0, 1], last=[1, 2]))
    >>> list(rounds)
    [[(0, 0), (1, 2)], [(0, 1)], [(1, 1)]]
    >>> rounds.bottleneck
    [(0, 0), (0, 1), (1, 1)]
    """
    known, rows, arrangement = as_line(as_record(graph, None), "Schedules")
    report("Scheduling")
    result = face_on(Schedule, ScheduleRecord(known, fewest_rounds(rows), arrangement))
    verify(known, result)
    return result
