"""Parse JSON and JSON Lines that hold a table."""

import io
import re

import numpy as np
import polars as pl

from convexmatch.errors import InputError, join_names
from convexmatch.io.parsers.columnar import typed_table
from convexmatch.io.parsers.source import damage_reported
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import EXACT_IN_FLOAT

_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{"\]]|-?\d[^\n]*(?:\]\s*\Z|,\s*\n)|\n))')
_LONG_NUMBER = re.compile(rb'"(?:[^"\\]|\\.)*+"|(?<![\d.])(-?\d{16,}(?:\.0*)?)(?![\d.eE])')
DEEPEST_NESTING = 100  # in JSON, XML and GML
_NO_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_MORE_LINES = re.compile(rb"\s*[{\[][^\n]*[}\]][ \t]*\n\s*[{\[]")


def is_json(text: bytes, suffix: str) -> bool:
    """Return whether a file is JSON, by its name or its start. Lines like `[1, 5]` are not."""
    return suffix in (".json", ".jsonl", ".ndjson") or bool(_START.match(text))


def has_several_lines(text: bytes) -> bool:
    """Return whether a text is JSON Lines with at least two lines."""
    return bool(_MORE_LINES.match(text))


def checked_depth(text: bytes, source: str) -> int:
    """Return the nesting depth of a JSON text, or raise if it exceeds DEEPEST_NESTING."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(text.translate(None, _NO_MARKS), np.uint8)
    is_quoted = np.logical_xor.accumulate(marks == ord('"'))
    brackets = marks[~is_quoted & (marks != ord('"'))]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    depth = int(np.cumsum(2 * opens.view(np.int8) - 1, dtype=np.int32).max(initial=0))
    if depth > DEEPEST_NESTING:
        raise InputError(
            f"{source} nests {depth:,} deep, and the limit is {DEEPEST_NESTING}; flatten it"
        )
    return depth


def read_json(text: bytes, source: str) -> Table:
    """Parse a list of records, lists or values; or an object with such a list or with columns."""
    if not text.strip():
        return Table(source, [], None, range(0))
    if has_several_lines(text):
        text = b"[" + re.sub(rb"\s*\n\s*", b",", text.strip()) + b"]"
    table = _parsed(text, source)
    if any(
        cells.dtype.is_float() and (cells.abs() >= EXACT_IN_FLOAT).any() for cells in table.columns
    ):
        # One float makes Polars round the large integers in its column. As text they stay exact.
        table = _parsed(_LONG_NUMBER.sub(_quoted, text), source)
    return table


def _quoted(found: re.Match[bytes]) -> bytes:
    return b'"%b"' % found[1] if found[1] else found[0]


def _parsed(text: bytes, source: str) -> Table:
    with damage_reported(f"{source} is not valid JSON", "correct it, or give its records one type"):
        wrapped = pl.read_json(io.BytesIO(b'{"all":' + text + b"}"), infer_schema_length=None)
    content = wrapped.to_series()
    if content.dtype == pl.Struct:
        return _from_object(content.struct.unnest(), source)
    if content.dtype != pl.List:
        raise InputError(f"{source} holds a single value; give a list of records")
    return _from_list(content[0], source)


def _from_object(fields: pl.DataFrame, source: str) -> Table:
    lists = {field.name: field[0] for field in fields if field.dtype == pl.List}
    of_records = [name for name, items in lists.items() if items.dtype == pl.Struct]
    if len(of_records) > 1:
        raise InputError(
            f"{source} holds several lists ({join_names([*map(repr, of_records)])}); "
            "save the one to read as a file of its own"
        )
    if of_records:
        return _from_list(lists[of_records[0]], source)
    if len({len(items) for items in lists.values()}) > 1:
        raise InputError(f"{source}: its lists differ in length; give one entry a row in each")
    return typed_table(pl.DataFrame(lists) if lists else fields, source, 1)


def _from_list(items: pl.Series, source: str) -> Table:
    if items.dtype == pl.Struct:
        return typed_table(items.struct.unnest(), source, 1)
    if items.dtype == pl.List:
        width = int(items.list.len().to_numpy().max(initial=0))
        columns = [items.list.get(column, null_on_oob=True) for column in range(width)]
    else:
        columns = [items] if len(items) else []
    return Table(source, columns, None, range(1, len(items) + 1), "row", typed=True)
