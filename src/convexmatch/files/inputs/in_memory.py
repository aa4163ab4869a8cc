"""What Python's callers give instead of files, and the graph that they get back."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.times import as_series
from convexmatch.files.inputs.loaded import LabelledInput, LoadedInput
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.tables.data_frames import typed_table
from convexmatch.graphs.validation import as_vector
from convexmatch.records.base import GraphRecord
from convexmatch.records.sides import Filtered, Relabelled, Side
from convexmatch.runtime.foreign import has_zone, is_a


def as_points(points: Any) -> Table | None:
    """A table or a sequence of points."""
    if points is None:
        return None
    if is_a(points, "dask.dataframe", "DataFrame"):
        raise InputError("the points are a Dask table and the ranges are not; compute them first")
    if not hasattr(points, "columns"):
        cells = as_series(as_vector(points, "points", "point"))
        if has_zone(points):
            cells = cells.dt.replace_time_zone("UTC")
        points = pl.DataFrame({"point": cells})
    return typed_table(points, "the table of points")


def labelled_graph(loaded: LoadedInput) -> GraphRecord:
    """The graph, labelled as the command's output is: a point with no name by its position."""
    if isinstance(loaded, LabelledInput):
        return _with_original_indices(loaded)
    assert isinstance(loaded, RangeInput)
    rows, columns = loaded.graph.row_side, loaded.graph.column_side
    if (kept := loaded.ranges.table.kept) is not None:
        rows = Filtered(rows if rows.named else Side(kept), kept)
    if points := loaded.points:
        if points.labels is None:
            columns = Relabelled(columns, points.end(0, np.arange(len(points.table))))
        if points.table.kept is not None:
            columns = Filtered(columns, points.table.kept)
    return loaded.graph.with_names(rows, columns)


def _with_original_indices(loaded: LabelledInput) -> GraphRecord:
    """Return the graph with indices that count the rows that were left out, too."""
    graph = loaded.graph
    if loaded.kept is None:
        return graph
    if graph.sources is not None:
        return replace(graph, sources=loaded.kept[graph.sources])
    return graph.with_names(Filtered(graph.row_side, loaded.kept), graph.column_side)
