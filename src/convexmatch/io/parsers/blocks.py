"""Cut a text into blocks of whole lines, each of which can be parsed separately."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.io.parsers.source import Source
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import format_size
from convexmatch.runtime.threads import one_ahead

LONGEST_LINE = 4_000_000  # in bytes
_IN_CACHE = 1_000_000  # in bytes
_MAX_WITHOUT_ROWS = 300_000_000  # in bytes


class Block(NamedTuple):
    """Consecutive lines of a text, and the number of the first."""

    text: bytes
    first_line: int


def pieces_of(text: bytes, overlap: int = 0) -> Iterator[Array]:
    """Yield the bytes of a text, in arrays that fit in the processor's cache."""
    codes = np.frombuffer(text, np.uint8)
    for start in range(0, len(codes), _IN_CACHE):
        yield codes[start : start + _IN_CACHE + overlap]


def count_lines(text: bytes) -> int:
    """Count the line feeds in a text. NumPy does this several times as fast as `bytes.count`."""
    return sum(int(np.count_nonzero(codes == ord("\n"))) for codes in pieces_of(text))


def blocks_of(source: Source, delimiter: str | None = None) -> Iterator[Block]:
    """Cut a text into one or more blocks. With a `delimiter`, no cut falls in a quoted cell."""
    left, chunk, line = b"", source.data, 1
    for following in source.more or ():
        cut = chunk.rfind(b"\n") + 1
        if not cut or (delimiter is not None and (b'"' in left or b'"' in chunk)):
            left, chunk = b"", left + chunk
            refuse_long_lines(chunk, line, source.name)
            cut = chunk.rfind(b"\n") + 1
            cut = cut if delimiter is None else _outside_quotes(chunk, cut, delimiter)
        block = Block(b"".join([left, memoryview(chunk)[:cut]]), line)  # this copies only once
        refuse_long_lines(block.text, line, source.name)
        left, chunk = chunk[cut:], following
        if cut:
            line += count_lines(block.text)
            yield block
    refuse_long_lines(text := left + chunk, line, source.name)
    if text or line == 1:
        yield Block(text, line)


def tables_of(blocks: Iterator[Block], read: Callable[[Block], Table]) -> Iterator[Table]:
    """Parse each block. Raise if 300 MB go by without a row."""
    idle = 0
    for block in one_ahead(blocks):
        table = read(block if not block.text.isspace() else block._replace(text=b"\n"))
        idle = 0 if len(table) else idle + len(block.text)
        if idle > _MAX_WITHOUT_ROWS:
            raise InputError(
                f"{table.source}, line {block.first_line}: no row in the last {format_size(idle)}; "
                "check that this is a table"
            )
        yield table


def copied(cells: pl.Series) -> pl.Series:
    """Copy cells, so that they do not keep their whole block alive."""
    return cells + "" if cells.dtype == pl.String else cells


def refuse_long_lines(text: bytes, first_line: int, name: str) -> None:
    """Raise if a line is longer than LONGEST_LINE. This looks at only a few line ends."""
    start = 0
    while len(text) - start > LONGEST_LINE + 1:
        if (end := text.rfind(b"\n", start, start + LONGEST_LINE + 1)) < 0:
            line = first_line + text.count(b"\n", 0, start)
            raise InputError(
                f"{name}, line {line}: longer than the limit of {format_size(LONGEST_LINE)}; "
                "check that this is a table, with one row on each line"
            )
        start = end + 1


def _outside_quotes(text: bytes, end: int, delimiter: str) -> int:
    """Return the last line end at or before `end` that is not inside a quoted cell.

    Search backwards for a quote that is not doubled. It opens a cell only if it stands at the start
    of one, and the cut then moves before its line. Cells that end in a line break defeat this test,
    but in such a file the quotes can be counted.
    """
    cut = place = end
    while (quote := text.rfind(b'"', 0, place)) >= max(end - LONGEST_LINE, 0):
        place = quote
        while place and text[place - 1] == ord('"'):
            place -= 1
        if (quote - place) % 2:
            continue
        line_start = text.rfind(b"\n", 0, place) + 1
        before = text[max(line_start, place - 200) : place].rstrip(
            b" \t".replace(delimiter.encode(), b"")
        )
        if before and not before.endswith(delimiter.encode()):
            return cut
        cut = place = line_start
    if quote < 0 and (cut or len(text) < LONGEST_LINE):
        return cut
    is_open = text.count(b'"', 0, end) % 2
    cut = end
    while is_open and cut > max(end - LONGEST_LINE, 0):
        earlier = text.rfind(b"\n", 0, cut - 1) + 1
        is_open ^= text.count(b'"', earlier, cut) % 2
        cut = earlier
    return end if is_open else cut
