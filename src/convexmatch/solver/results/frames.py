"""Convert the pairs of a result to a Polars frame with the columns of the command's output."""

from __future__ import annotations

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from convexmatch.graphs.base import GraphData
from convexmatch.graphs.compact import CompactData
from convexmatch.graphs.describe import input_indices, labelled_pairs
from convexmatch.graphs.labels import VertexMap
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.forks import require_polars

if TYPE_CHECKING:
    import polars as pl

_NATIVE_TYPES = {str, bytes, bool, int, float, Decimal, date, datetime, time, timedelta}
_NUMPY_TYPES = (np.integer, np.floating, np.bool_, np.str_)


def frame_of(graph: GraphData, rows: Array, columns: Array) -> pl.DataFrame:
    """Return one line for each pair. A graph that was read uses its file's own spelling."""
    require_polars()
    import polars as pl

    if graph.origin is not None and (read := graph.origin.lines(graph, rows, columns)) is not None:
        frame: pl.DataFrame = read
        return frame
    pairs = labelled_pairs(graph, rows, columns)
    names = zip(*pairs, strict=True) if pairs else ([], [])
    facts: dict[str, Any] = dict(zip(("row", "column"), map(_as_series, names), strict=True))
    row_indices, column_indices = input_indices(graph, rows, columns)
    has_column_index = graph.list_positions(rows, columns) is None
    if isinstance(graph, CompactData):
        axis = graph.axis
        if axis.groups is not None:
            facts["group"] = _as_series(VertexMap(axis.groups.names).name(axis.groups.of_row[rows]))
        facts["low"], facts["high"] = _ends(graph, rows)
        has_column_index = axis.points is not None
        if axis.points is not None:
            facts["point" if graph.labels.columns.named else "column"] = axis.points[column_indices]
    if graph.weighted:
        facts["weight"] = graph.weights_of(rows, columns)
    facts["row_index"] = row_indices.astype("i8")
    if has_column_index:
        facts["column_index"] = column_indices.astype("i8")
    return pl.DataFrame({name: _in_polars_units(cells) for name, cells in facts.items()})


def _ends(graph: CompactData, rows: Array) -> list[Array]:
    """Return the ends of `rows` as given, if they were kept, or else their outer columns."""
    axis = graph.axis
    if axis.bounds is not None:
        ends = [positions[rows] for positions in axis.bounds]
    else:
        ids = (graph.arrays.wrapped(rows, end[rows]) for end in (graph.rows.first, graph.rows.last))
        ends = [graph.labels.columns.index(columns).astype("i8") for columns in ids]
    is_time = axis.dtype.kind in "mM"
    return [end.astype(axis.dtype) if is_time and end.dtype.kind == "i" else end for end in ends]


def _in_polars_units(cells: Any) -> Any:
    """Convert times in units that Polars lacks, such as minutes, to microseconds."""
    kind, name = getattr(cells.dtype, "kind", "O"), str(cells.dtype)
    if kind not in "mM" or name.endswith(("[ms]", "[us]", "[ns]")) or name == "datetime64[D]":
        return cells
    return cells.astype(f"{kind}8[us]")


def _as_series(labels: Any) -> pl.Series:
    """Convert labels to a series. They stay Python objects unless Polars has a type for them.

    Left to itself, Polars would turn a fraction into a float and a named tuple into a dict.
    """
    import polars as pl

    labels = list(labels)
    types = set(map(type, labels))
    if types in ({np.datetime64}, {np.timedelta64}):
        return pl.Series(_in_polars_units(np.array(labels)))
    if len(types) <= 1 and all(t in _NATIVE_TYPES or issubclass(t, _NUMPY_TYPES) for t in types):
        with suppress(OverflowError):  # Integers of more than 128 bits stay objects.
            return pl.Series(labels)
    return pl.Series(labels, dtype=pl.Object)
