"""The public function that reads a file or a table. Polars is imported only when it is called."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from convexmatch.api.graph_classes import public_graph
from convexmatch.graphs.wrapper import BaseGraph
from convexmatch.io.options import FilePath, FrameLike, ReadOptions, from_arguments
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.forks import require_polars

if TYPE_CHECKING:
    from convexmatch.io.table.table import Table


def read(
    source: FilePath | FrameLike,
    *,
    points: FilePath | FrameLike | ArrayLike | None = None,
    **options: Unpack[ReadOptions],
) -> BaseGraph[Any]:
    """Read a graph from a file or a table, as the command does.

    Each option is the command's flag of that name, and is detected if it is not given. A column
    is given by its name, or by its number from 1. If a file has another plausible reading, there is
    a warning. A summary of what was read goes to the logger "convexmatch", at the level INFO.

    Parameters
    ----------
    source : str, path or table
        A file in any of the formats, or a Polars or pandas table.
    points : str, path, table or sequence, optional
        The points that ranges may cover. Without them, every integer is a point.
    **options
        Any of the other parameters.

    Other Parameters
    ----------------
    kind : {"ranges", "bed", "edges", "graph", "matrix"}
        What the input holds.
    weight : str or int
        The column of weights.
    unweighted : bool
        Ignore all weights.
    ignore : column or list of columns
        Columns to leave out.
    where : mapping
        Keep only the rows with these values, as in `{"type": "gene"}`.
    strict : bool
        Raise an error instead of a warning if the reading is probably wrong.
    legs : path
        For a triad, which leg each column is on.
    pin, ban, near, conflicts : path or list of paths
        Files of pairs, as `restrict` takes them.
    distance : int
        As for `restrict`.
    name, low, high : str or int
        The columns of the ranges' names and ends.
    day : column or list of columns
        The days that the times belong to. A second column is for the high ends.
    closed : {"both", "left", "right", "neither"}
        Which ends belong to a range.
    period : number, timedelta or str
        The length after which ranges wrap around, such as 360 or "24:00".
    guard : number, timedelta or str
        An extra distance that a chosen range keeps clear on both sides.
    by : column or list of columns
        Make one graph for each value.
    skip_blank : bool
        Leave out the rows that lack an end.
    point, point_name, point_weight : str or int
        The columns of the points' positions, names and weights.
    row, column : str or int
        The columns of the two ends of each edge.
    directed : bool
        Treat each direction as a separate pair.
    key : str
        Where the network is in JSON, such as "architecture.edges".
    header : bool
        Whether the first row names the columns.
    delimiter : str
        A character, "tab" or "space".
    encoding : str
        For text that is not Unicode, such as "cp1251".
    decimal : {"point", "comma"}
        The decimal mark.
    dates : {"dmy", "mdy", "ymd"}
        The order of day, month and year.
    sheet, point_sheet, pin_sheet, ban_sheet : str
        The sheets of the input, the points, the pins and the bans. Unless another workbook is
        named, they are in that of the input.

    Returns
    -------
    graph
        A graph for all other functions, whose results carry the input's names.

    Raises
    ------
    InputError
        If the input cannot be read, or may be read in several ways.
    RuntimeError
        In a process that was forked after Polars was used.

    Notes
    -----
    Cost: linear in the file. A table is read in blocks, and only the columns in use are kept.

    The graph does not change if its source does. A later call that names another column as
    `weight` or `demand` reads the same bytes again. For that, a table or a file of up to 8 MB is
    kept in memory. A larger file is opened again, and is refused if it has changed.

    Examples
    --------
    >>> import convexmatch as cm, polars as pl
    >>> radios = pl.DataFrame({"name": ["a", "b"], "band": ["2402-2419", "2415-2429"]})
    >>> cm.solve(cm.read(radios, points=[2412, 2422])).matching.pairs
    [('a', 2412), ('b', 2422)]
    """
    from convexmatch.io.load import as_points
    from convexmatch.io.origin import Reading
    from convexmatch.io.parsers.columnar import typed_table

    require_polars()
    is_path = isinstance(points, str | os.PathLike)
    chosen = from_arguments({**options, "points": points if is_path else None})
    given: str | Table
    if isinstance(source, str | os.PathLike):
        given = os.fspath(source)
    else:
        given = typed_table(_unshared(source), "the table")
    point_table = None if is_path else as_points(_unshared(points))
    return public_graph(Reading(given, chosen, point_table).graph())


def _unshared(table: Any) -> Any:
    """Copy a pandas or NumPy object, which its owner may later change in place."""
    is_mutable = (
        isinstance(table, np.ndarray)
        or is_a(table, "pandas", "DataFrame")
        or is_a(table, "pandas", "Series")
    )
    return table.copy() if is_mutable else table
