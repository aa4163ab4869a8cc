"""Solve a Polars or pandas table that is in memory."""

import sys
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.api.solving import max_induced_matching
from convexmatch.errors import InputError
from convexmatch.files.inputs.ranges import RangeInput
from convexmatch.files.options import Options
from convexmatch.files.tables.table import Table
from convexmatch.files.tables.times import as_series
from convexmatch.graphs.adapters.choice import is_a
from convexmatch.graphs.faces import record_of
from convexmatch.graphs.validation import as_vector
from convexmatch.runtime.arrays import Array


def solve_locally(frame: Any, points: Any, options: Options, numbers: Array | None = None) -> Any:
    """The chosen pairs. `numbers` are the rows' positions, if this is part of a larger table."""
    table = as_table(frame, "the table")
    if numbers is None:
        options = replace(options, warn=lambda message: warnings.warn(message, stacklevel=5))
    else:
        table = replace(table, lines=pl.Series(numbers))
    loaded = RangeInput(table, None if points is None else _as_points(points), options)
    rows, columns, _ = record_of(max_induced_matching(loaded.graph)).chosen
    roles, pairs = loaded.ranges.roles, loaded.pairs(rows, columns).drop("group", strict=False)
    if numbers is not None:
        positions = pl.Series(numbers[rows])
        pairs = pairs.with_columns(
            row_index=positions, **{"row": positions} if roles.name is None else {}
        )

    # What comes straight from the input is taken from there, so that it keeps its type.
    keys = {frame.columns[at]: at for at in roles.keys}
    if clash := set(keys) & set(pairs.columns):
        raise InputError(f"the result has its own column {clash.pop()!r}; rename the group's")
    own = keys | dict(zip(("low", "high"), roles.positions, strict=True))
    own |= {} if roles.name is None else {"row": roles.name}
    titles = [*keys, *pairs.columns]
    if isinstance(frame, pl.DataFrame):
        taken = {title: table.columns[at].gather(rows) for title, at in own.items()}
        return pl.DataFrame({title: (taken if title in own else pairs)[title] for title in titles})
    result = {title: pairs[title].to_numpy() for title in pairs.columns if title not in own}
    result |= {title: frame.iloc[:, at].array.take(rows) for title, at in own.items()}
    return sys.modules["pandas"].DataFrame({title: result[title] for title in titles})


def as_table(frame: Any, source: str) -> Table:
    """A frame as the readers' table."""
    if isinstance(frame, pl.DataFrame):
        columns = frame.get_columns()
    elif is_a(frame, "pandas", "DataFrame"):
        columns = [_from_pandas(column) for _, column in frame.items()]
    else:
        raise InputError(
            f"{source} is a {type(frame).__name__}; pass a Polars, pandas or Dask DataFrame, "
            "and collect a lazy Polars one first"
        )
    return Table(
        source, columns, list(map(str, frame.columns)), range(len(frame)), "row", typed=True
    )


def _as_points(points: Any) -> Table:
    if is_a(points, "dask.dataframe", "DataFrame"):
        raise InputError("the points are a Dask table and the ranges are not; compute them first")
    if not hasattr(points, "columns"):
        points = pl.DataFrame({"point": as_series(as_vector(points, "points", "point"))})
    return as_table(points, "the table of points")


def _from_pandas(column: Any) -> pl.Series:
    """A column that cannot be converted is an error only if it is used."""
    try:
        return pl.Series("", column, nan_to_null=True)
    except ImportError:  # without PyArrow
        values = column.astype(object).where(column.notna(), None).tolist()
        return pl.Series(values, strict=False)
    except (TypeError, ValueError, NotImplementedError, pl.exceptions.PolarsError):
        return pl.Series(np.zeros(len(column), bool)).cast(pl.String).cast(pl.Binary)
