"""Read sources whose columns have types: Parquet, Arrow, and Polars and pandas frames."""

import contextlib
import io
import json
import os
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.io.parsers.source import Source, damage_reported
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Table
from convexmatch.io.table.times import plain_times
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.messages import report

_FORMS = {"both": "[{}, {}]", "left": "[{}, {})", "right": "({}, {}]", "neither": "({}, {})"}
_SIGNATURES = {b"PAR1": "Parquet", b"ARROW1": "Arrow", b"\xff\xff\xff\xff": "Arrow stream"}
FIRST_ROWS = 10_000  # all columns are read for this many rows, and then only the needed ones
_BLOCK_ROWS = 2_000_000
_FOOTER = 4 << 20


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
    column_names, lines = list(map(str, frame.columns)), range(first, first + len(frame))
    return Table(source, columns, column_names, lines, "row", typed=True)


def _from_pandas(column: Any) -> pl.Series:
    """Convert a pandas column. If that fails, return a column that is refused when it is used."""
    try:
        if is_a(column.dtype, "pandas", "DatetimeTZDtype") and not _has_name(column.dtype.tz):
            column = column.dt.tz_convert("UTC")  # Polars knows only named zones
        if is_a(column.dtype, "pandas", "IntervalDtype"):
            intervals = column.array
            low, high = (_from_pandas(end.to_series()) for end in (intervals.left, intervals.right))
            return as_brackets(low, high, intervals.closed)
        return pl.Series("", column, nan_to_null=True)
    except OverflowError:  # as text, an oversized number gets an error that names its row
        return pl.Series(column.map(str).where(column.notna(), None).tolist(), strict=False)
    except ImportError:  # without PyArrow
        values = column.astype(object).where(column.notna(), None).tolist()
        return pl.Series(values, strict=False)
    except (TypeError, ValueError, NotImplementedError, pl.exceptions.PolarsError):
        return pl.Series(np.zeros(len(column), bool)).cast(pl.String).cast(pl.Binary)


def _has_name(zone: Any) -> bool:
    """Return whether a time zone has a name: `key` in the standard library, or `zone` in pytz."""
    return bool(getattr(zone, "key", None) or getattr(zone, "zone", None))


def as_brackets(low: pl.Series, high: pl.Series, closed: str) -> pl.Series:
    """Format intervals as text with brackets, from their two ends."""
    ends = pl.DataFrame({"low": low, "high": high})
    return plain_times(ends).select(pl.format(_FORMS[closed], "low", "high")).to_series()


def with_stored_intervals(frame: pl.DataFrame, file: bytes) -> pl.DataFrame:
    """Restore pandas' interval columns, whose closed ends are stored in the file's metadata."""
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


def columnar_format(data: bytes) -> str | None:
    """Return the columnar format that a file's first bytes show, or None."""
    for signature, form in _SIGNATURES.items():
        if data.startswith(signature):
            return form
    return None


def read_columnar(source: Source, form: str) -> TableStream:
    """Open a Parquet or Arrow file as a stream, and read its first 10,000 rows."""
    if source.path is None or form == "Arrow stream":
        source = replace(source.whole(2), path=None)
    file: Any = io.BytesIO(source.data) if source.path is None else os.path.abspath(source.path)
    with _guarded(source, form):
        if form == "Arrow stream":
            scan = pl.read_ipc_stream(file).lazy()
        else:
            scan = (pl.scan_parquet if form == "Parquet" else pl.scan_ipc)(file, glob=False)
        count = scan.select(pl.len()).collect().item()
        notes = source.data if source.path is None else _footer(source.path)
        first = with_stored_intervals(scan.head(FIRST_ROWS).collect(), notes)

    def further_blocks(needed: Collection[int]) -> Iterator[Table]:
        wanted = scan.select(pl.nth(sorted(needed) or [0]))
        for start in range(first.height, count, _BLOCK_ROWS):
            report(f"Reading {source.name}", start / count)
            with _guarded(source, form):
                block = with_stored_intervals(wanted.slice(start, _BLOCK_ROWS).collect(), notes)
            columns = [
                block[cells.name] if cells.name in block else cells.clear() for cells in first
            ]
            lines = range(start + 1, start + 1 + block.height)
            yield Table(source.name, columns, first.columns, lines, "row", typed=True)

    table = typed_table(first, source.name, 1)
    return TableStream(table, None if count == first.height else further_blocks)


@contextlib.contextmanager
def _guarded(source: Source, form: str) -> Iterator[None]:
    damage = damage_reported(f"{source.name} is a damaged {form} file", "write it again")
    with damage, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Extension type")
        yield


def _footer(path: str) -> bytes:
    with open(path, "rb") as file:
        file.seek(max(os.path.getsize(path) - _FOOTER, 0))
        return file.read()
