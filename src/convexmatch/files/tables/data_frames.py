"""Polars and pandas data frames as tables."""

import json
import re
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.times import plain_times
from convexmatch.runtime.foreign import is_a


def typed_table(frame: Any, source: str, first: int = 0) -> Table:
    """Return a Polars or pandas frame as a table. Messages count its rows from `first`."""
    if isinstance(frame, pl.DataFrame):
        columns = frame.get_columns()
    elif is_a(frame, "pandas", "DataFrame"):
        columns = [_from_pandas(column) for _, column in frame.items()]
    else:
        raise InputError(
            f"{source} is a {type(frame).__name__}; pass a Polars or pandas DataFrame, "
            "and collect a lazy one first"
        )
    titles, lines = list(map(str, frame.columns)), range(first, first + len(frame))
    return Table(source, columns, titles, lines, "row", typed=True)


def _from_pandas(column: Any) -> pl.Series:
    """Convert a pandas column. If that fails, return one that is refused when it is used."""
    try:
        if is_a(column.dtype, "pandas", "DatetimeTZDtype") and not _has_name(column.dtype.tz):
            column = column.dt.tz_convert("UTC")  # Polars knows named zones only
        if is_a(column.dtype, "pandas", "IntervalDtype"):
            intervals = column.array
            low, high = (_from_pandas(end.to_series()) for end in (intervals.left, intervals.right))
            return as_brackets(low, high, intervals.closed)
        return pl.Series("", column, nan_to_null=True)
    except OverflowError:  # as text, a number that is too large is refused by its row
        return pl.Series(column.map(str).where(column.notna(), None).tolist(), strict=False)
    except ImportError:  # without PyArrow
        values = column.astype(object).where(column.notna(), None).tolist()
        return pl.Series(values, strict=False)
    except (TypeError, ValueError, NotImplementedError, pl.exceptions.PolarsError):
        return pl.Series(np.zeros(len(column), bool)).cast(pl.String).cast(pl.Binary)


def _has_name(zone: Any) -> bool:
    """Whether a time zone has a name: a `key` in the standard library, or a `zone` in pytz."""
    return bool(getattr(zone, "key", None) or getattr(zone, "zone", None))


_FORMS = {"both": "[{}, {}]", "left": "[{}, {})", "right": "({}, {}]", "neither": "({}, {})"}


def as_brackets(low: pl.Series, high: pl.Series, closed: str) -> pl.Series:
    """A column of intervals, from their two ends."""
    ends = pl.DataFrame({"low": low, "high": high})
    return plain_times(ends).select(pl.format(_FORMS[closed], "low", "high")).to_series()


def with_stored_intervals(frame: pl.DataFrame, file: bytes) -> pl.DataFrame:
    """In Parquet and Arrow an interval is a pair, and pandas notes its closed ends apart."""
    for cells in frame:
        if not cells.dtype.is_nested() and not isinstance(cells.dtype, pl.Extension):
            continue
        name = re.escape(json.dumps(cells.name).encode())
        note = rb'"field_name": %b, [^{}]*?"interval\[[^"]*, (left|right|both|neither)\]"' % name
        if found := re.search(note, file):
            pairs = cells.ext.storage() if isinstance(cells.dtype, pl.Extension) else cells
            low, high = pairs.struct.unnest()
            frame = frame.with_columns(as_brackets(low, high, found[1].decode()).alias(cells.name))
    return frame
