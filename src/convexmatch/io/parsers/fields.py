"""Parse text whose format specifies how lines split into fields. Nothing is guessed."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError, shorten
from convexmatch.io.parsers.blocks import Block, blocks_of, copied, tables_of
from convexmatch.io.parsers.delimited import Body, read_clean
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import BLANKS, TABS, Dialect, columns_of, split_records
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Table

_WIDTH_IF_EMPTY = 15  # the most columns that any format names


def read_fields(
    source: Source,
    dialect: Dialect,
    min_fields: int,
    max_fields: int,
    needs: str,
    up_to_end: Callable[[Iterator[Block]], Iterator[Block]] = iter,
) -> TableStream:
    """Parse one row from each line, into a table without column names.

    A line needs `min_fields` fields, and those after `max_fields` are dropped. `needs` describes a
    valid line for errors. `up_to_end` may cut the blocks short.
    """

    def read(block: Block) -> Table:
        body = _read_regular(block, dialect, min_fields, max_fields)
        if body is None:
            body = _read_irregular(block, dialect, min_fields, max_fields, source.name, needs)
        return Table(source.name, body.columns, None, body.lines, comment_count=body.comment_count)

    tables = tables_of(up_to_end(blocks_of(source)), read)
    return TableStream(next(tables), None if source.more is None else lambda _: tables)


def first_row(text: bytes, dialect: Dialect) -> tuple[int, bytes]:
    """Return the number and the text of the first line that is neither empty nor a comment."""
    comment = re.compile(dialect.comment.encode())
    for number, line in enumerate(io.BytesIO(text), 1):
        if line.strip() and not comment.search(line.rstrip(b"\n")):
            return number, line
    return 1, b"\n"


def _read_irregular(
    block: Block, dialect: Dialect, min_fields: int, max_fields: int, source: str, needs: str
) -> Body:
    records = split_records(block.text, dialect, block.first_line)
    rows = records.filter(~pl.col("comment"))
    widths = rows["cells"].list.len()
    if (short := rows.filter(widths < min_fields)).height:
        line, content = short["line"][0], short["text"][0]
        raise InputError(f"{source}, line {line}: {shorten(content)!r} is too short; {needs}")
    width = widths.to_numpy().max() if rows.height else _WIDTH_IF_EMPTY
    columns = columns_of(rows, min(width, max_fields))
    if width > max_fields:
        columns = list(map(copied, columns))
    return Body(columns, rows["line"], records.height - rows.height)


def _read_regular(block: Block, dialect: Dialect, min_fields: int, max_fields: int) -> Body | None:
    """Parse by the fast path, or return None unless all lines are spaced like the first."""
    text = block.text
    start, first = first_row(text, dialect)
    if (width := _width_of(first, dialect)) is None:
        return None
    width = max(width, min_fields)
    exact = dialect
    if dialect.delimiter in (TABS, BLANKS):
        exact = replace(dialect, delimiter="\t" if b"\t" in first else " ")
        if exact.delimiter == " " and b"\t" in text:
            return None
    body = read_clean(text, start, exact, width, max_fields)
    if body is None:
        return None
    # In these columns, a space would have been a delimiter.
    spaceless = 0
    if b" " in text:
        spaceless = {TABS: 2, BLANKS: width}.get(dialect.delimiter, 0)
    required = body.columns if spaceless else body.columns[:min_fields]
    if any(cells.has_nulls() for cells in required):
        return None
    if any(cells.str.contains(" ", literal=True).any() for cells in body.columns[:spaceless]):
        return None
    return body.further_down(block.first_line - 1)._replace(comment_count=start - 1)


def _width_of(line: bytes, dialect: Dialect) -> int | None:
    """Count the fields in a line. Polars is a last resort, as it takes milliseconds per block."""
    fields = line.removesuffix(b"\n").split(b"\t")
    are_plain = dialect.delimiter == "\t" or (dialect.delimiter == TABS and b" " not in line)
    if are_plain and all(map(bytes.strip, fields)):
        return len(fields)
    cells = split_records(line, dialect)["cells"]
    return len(cells[0]) if len(cells) else None
