"""The public call that reads a file or a table. Polars is imported only when it is made."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from convexmatch.api.restricting import public_graph
from convexmatch.files.arguments import FilePath, FrameLike, ReadOptions, from_arguments
from convexmatch.files.options import Options
from convexmatch.records.base import BaseGraph, GraphRecord, Use
from convexmatch.runtime.forks import require_polars
from convexmatch.runtime.messages import Collector, heard_by, warn

if TYPE_CHECKING:
    from convexmatch.files.cells.table import Table


def read(
    source: FilePath | FrameLike,
    *,
    points: FilePath | FrameLike | ArrayLike | None = None,
    **options: Unpack[ReadOptions],
) -> BaseGraph[Any]:
    """Read a graph from a path, or from a Polars or pandas table, as the command does.

    `points` is a path, a table or a sequence. The options are the command's reading flags under
    the same names: `kind="edges"`, `by="site"`, `skip_blank=True`, `header=False` and so on.
    Results carry the input's labels. Doubts become warnings, and the line that says what was read
    goes to the logger "convexmatch", at the level INFO.

    >>> import convexmatch as cm, polars as pl
    >>> radios = pl.DataFrame({"name": ["a", "b"], "band": ["2402-2419", "2415-2429"]})
    >>> cm.solve(cm.read(radios, points=[2412, 2422])).matching.pairs
    [('a', 2412), ('b', 2422)]
    """
    from convexmatch.files.inputs.in_memory import as_points
    from convexmatch.files.tables.data_frames import typed_table

    require_polars()
    is_path = isinstance(points, str | os.PathLike)
    chosen = from_arguments({**options, "points": points if is_path else None})
    given: str | Table
    if isinstance(source, str | os.PathLike):
        given = os.fspath(source)
    else:
        given = typed_table(source, "the table")
    point_table = None if is_path else as_points(points)
    graph, warned = _graph(given, point_table, chosen, [])
    return public_graph(replace(graph, reread=partial(_reread, given, point_table, chosen, warned)))


def _graph(
    source: str | Table, points: Table | None, options: Options, known: list[str]
) -> tuple[GraphRecord, list[str]]:
    """Read a graph, and return it with its warnings. Those that are not `known` are passed on."""
    from convexmatch.files.inputs.in_memory import labelled_graph
    from convexmatch.files.inputs.loading import load

    with heard_by(Collector()) as heard:
        graph = labelled_graph(load(source, options, points))
    for message in heard.warnings:
        if message not in known:
            warn(message)
    return graph, heard.warnings


def _reread(
    source: str | Table,
    points: Table | None,
    options: Options,
    known: list[str],
    column: str,
    use: Use,
) -> GraphRecord:
    """Read the same input with another column as its weights or demands."""
    options = replace(options, weight=column, unweighted=False, has_demands=use == "demand")
    graph, _ = _graph(source, points, options, known)
    return graph
