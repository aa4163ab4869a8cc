"""Parse delimited text into a table. Text without irregularities goes straight to Polars."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import polars as pl

from convexmatch.errors import InputError, UnclearInput, option, shorten
from convexmatch.io.options import Options
from convexmatch.io.parsers.blocks import Block, blocks_of, pieces_of, refuse_long_lines, tables_of
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import (
    COMMENT,
    Dialect,
    columns_of,
    escaped,
    from_line,
    head_of,
    named_delimiter,
    split_records,
    whole,
)
from convexmatch.io.table.patterns import ERROR, VALUE, is_value
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Table, shown_cells
from convexmatch.runtime.memory import require_memory

MAX_COLUMNS = 100_000
_SEP_LINE = re.compile(rb'"?sep=([\t -~])"?[ \t,;]*\n', re.IGNORECASE)
_ASCII_SPACES = (b" ", b"\t", b"\x0b", b"\x0c")
_UNICODE_SPACE_STARTS = (b"\xc2", b"\xe1", b"\xe2", b"\xe3")


class RaggedLines(UnclearInput):
    """The lines of a text do not all have the same number of cells."""


class Record(NamedTuple):
    """One of the first records of a table. Empty cells are empty strings."""

    line: int
    cells: list[str]
    comment: bool = False
    height: int = 1
    quoted: bool = False  # its first cell is quoted

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return sum(map(bool, self.cells))

    @property
    def next_line(self) -> int:
        """The number of the line after this record."""
        return self.line + self.height

    @property
    def values(self) -> set[int]:
        """The columns that hold a number, date or time."""
        return {at for at, cell in enumerate(self.cells) if is_value(cell)}


@dataclass(frozen=True)
class Layout:
    """The layout of a table, as its first lines show it."""

    column_names: list[str] | None
    first_line: int  # the first line that may hold a row
    width: int
    value_columns: set[int]
    skipped: list[Record]  # the preamble above the header
    recognised: bool = False  # the header has known column names
    unsure: bool = False  # the first row could also be a header


class Sniffed(NamedTuple):
    """The dialect of a text, its first records, and the layout that they show."""

    dialect: Dialect
    records: list[Record]
    layout: Layout


# Takes the first lines of a text, the number of the first, any stated delimiter, and the options.
Sniffer = Callable[[bytes, int, str | None, Options], Sniffed]


class Body(NamedTuple):
    """The rows of a table."""

    columns: list[pl.Series]
    lines: range | pl.Series
    comment_count: int = 0

    def further_down(self, count: int) -> Self:
        """Return the same rows with `count` added to their line numbers."""
        if isinstance(self.lines, range):
            return self._replace(lines=range(self.lines.start + count, self.lines.stop + count))
        return self._replace(lines=self.lines.cast(pl.Int64) + count)


class Oddities(defaultdict[str, list[pl.Series]]):
    """Collects the lines that each warning is about, so that it is given once, at the end."""

    def __init__(self) -> None:
        super().__init__(list)

    def note(self, lines: pl.Series, problem: str) -> None:
        """Add lines to the warning about `problem`."""
        if len(lines):
            self[problem].append(lines)

    def say(self, source: str, options: Options) -> None:
        """Give each warning, with its number of lines and the first of them."""
        for problem, parts in self.items():
            count, first = sum(map(len, parts)), parts[0][0]
            options.warn_ambiguous(f"{source}: {count:,} line(s), first line {first}, {problem}")


def read_delimited(source: Source, options: Options, sniff: Sniffer) -> TableStream:
    """Read delimited text. A line that may be a row is never dropped without a warning."""
    refuse_long_lines(source.data, 1, source.name)
    name, head, first_line, stated = source.name, head_of(source.data), 1, options.delimiter
    if declared := _SEP_LINE.match(head):
        head, first_line = head[declared.end() :], 2
        stated = stated or declared[1].decode()
    _refuse_wide_lines(head, stated, name)
    dialect, records, layout = sniff(head, first_line, stated, options)
    if not layout.width and source.more is not None:  # the first block has no row
        return read_delimited(source.whole(), options, sniff)
    _require_width(layout.width, name)
    if skipped := layout.skipped:
        shown = shorten(" ".join(filter(None, skipped[0].cells)))
        options.warn_ambiguous(
            f"{name}: took {len(skipped)} line(s) from line {skipped[0].line} "
            f"as a title, not as rows: {shown!r}"
        )
    opening_comments = list(itertools.takewhile(lambda record: record.comment, records))
    marks = {"#", *(record.cells[0][:1] for record in opening_comments)}
    start = max(layout.first_line, first_line)
    start = next((record.line for record in records if record.line >= start), start)
    oddities = Oddities()

    def read(block: Block) -> Table:
        text, above = block.text, block.first_line - 1
        skip = max(start - block.first_line, 0)
        if not layout.width:
            body = Body([], range(0))
        elif clean := read_clean(text, skip + 1, dialect, layout.width):
            body = clean.further_down(above)
        else:
            rest = Block(from_line(text, skip + 1), block.first_line + skip)
            body = _read_any(rest, dialect, layout, name, oddities, marks)
        has_errors = b"#" in text and bool(re.search(ERROR.encode(), text))
        return Table(
            name,
            body.columns,
            layout.column_names,
            body.lines,
            delimiter=dialect.delimiter,
            comment_count=body.comment_count,
            has_errors=has_errors,
        )

    def further_blocks(_: object) -> Iterator[Table]:
        yield from tables
        oddities.say(name, options)

    tables = tables_of(blocks_of(source, None if dialect.aligned else dialect.delimiter), read)
    table = next(tables)
    if source.more is None:
        oddities.say(name, options)
    above_header = sum(record.comment and record.line < layout.first_line - 1 for record in records)
    table = replace(
        table,
        comments=[" ".join(record.cells) for record in opening_comments],
        comment_count=table.comment_count + above_header,
        header_unsure=layout.unsure,
    )
    return TableStream(table, None if source.more is None else further_blocks)


def _refuse_wide_lines(head: bytes, stated: str | None, source: str) -> None:
    """Raise if the lines have too many cells. Splitting them first would take minutes."""
    if b'"' in head:
        return
    lines = head.splitlines() or [b""]
    signs = [named_delimiter(stated)] if stated else [",", ";", "\t", "|"]
    in_every_line = [min(line.count(sign.encode()) for line in lines) for sign in signs]
    _require_width(max(in_every_line) + 1, source)


def _require_width(width: int, source: str) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns, and the limit is {MAX_COLUMNS:,}; "
            "check its line ends, or give a large graph as a list of edges"
        )


def read_clean(
    text: bytes, start: int, dialect: Dialect, width: int, keep: int = MAX_COLUMNS
) -> Body | None:
    """Parse by the fast path, or return None if the text does not allow it.

    The fast path needs one row on each line, no comments, and plain quoting.
    """
    if dialect.aligned and (width > 1 or b" " in text or b"\t" in text):
        return None
    delimiter = " " if dialect.aligned else dialect.delimiter
    quoted = dialect.quoting and b'"' in text
    if quoted and not _has_plain_quoting(text, delimiter):
        return None
    try:
        frame = pl.read_csv(
            text,
            has_header=False,
            separator=delimiter,
            quote_char='"' if quoted else None,
            skip_lines=start - 1,
            columns=None if width <= keep else range(keep),
            schema={str(column): pl.String for column in range(width)},
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    if quoted or _may_be_padded(text, delimiter):
        frame = frame.select(pl.all().str.strip_chars().replace("", None))
    may_have_comments = dialect.comment != COMMENT or any(
        mark in text for mark in (b"#", b"%", b"/")
    )
    if may_have_comments and frame["0"].str.contains(dialect.comment).any():
        return None
    if not all(column.has_nulls() for column in frame):
        return Body(frame.get_columns(), range(start, start + frame.height))
    is_filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
    return Body(frame.filter(is_filled).get_columns(), is_filled.arg_true() + start)


def _has_plain_quoting(text: bytes, delimiter: str) -> bool:
    """Return whether quotes only surround whole cells without line breaks or outer spaces."""
    mark = escaped(delimiter)
    cell = rf'"(?:[^"\s](?:[^"\n]*[^"\s])?)?"|[^"{mark}\n]*'
    return bool(whole(text).str.contains(rf"^(?:(?:{cell})[{mark}\n])*$").item())


def _may_be_padded(text: bytes, delimiter: str) -> bool:
    """Return whether any cell may start or end with a space."""
    if not text.isascii() and any(start in text for start in _UNICODE_SPACE_STARTS):
        return True
    if not any(space in text for space in _ASCII_SPACES if space != delimiter.encode()):
        return False
    for codes in pieces_of(text, overlap=1):
        is_gap = (codes <= ord(" ")) | (codes == ord(delimiter))
        if (is_gap[:-1] & is_gap[1:]).any():
            return True
    return text[:1].isspace() or text.endswith(_ASCII_SPACES)


def _read_any(
    block: Block, dialect: Dialect, layout: Layout, source: str, oddities: Oddities, marks: set[str]
) -> Body:
    """Parse by the general path, which handles comments, stray quotes and ragged rows."""
    everything = split_records(block.text, dialect, block.first_line)
    records = _without_comments(everything, marks, layout, oddities)
    width, cells = layout.width, pl.col("cells")
    require_memory(16 * width * records.height, f"reading {source}", "check its delimiter")
    misfit = cells.list.slice(width).list.drop_nulls().list.len() > 0
    if dialect.aligned:
        misfit |= cells.list.len() < width
    if (misfits := records.filter(misfit)).height:
        _require_loose_text(records, misfits, dialect, layout, source)
        oddities.note(
            misfits["line"],
            "have more cells than the header; the surplus was kept as part of the last column",
        )
        mark = escaped(dialect.delimiter)
        rest = pl.col("text").str.replace(f"^(?:[^{mark}]*{mark}){{{width - 1}}}", "")
        mended = pl.concat_list(cells.list.head(width - 1), rest.str.strip_chars())
        records = records.with_columns(cells=pl.when(misfit).then(mended).otherwise(cells))
    return Body(columns_of(records, width), records["line"], everything.height - records.height)


def _require_loose_text(
    records: pl.DataFrame, misfits: pl.DataFrame, dialect: Dialect, layout: Layout, source: str
) -> None:
    """Raise unless a row's surplus cells come from free text that holds the delimiter."""
    last = layout.width - 1
    ends_on_text = bool(layout.value_columns) and last not in layout.value_columns
    if ends_on_text and not dialect.aligned and layout.column_names and layout.column_names[last]:
        last_is_value = pl.col("cells").list.get(last).str.contains(VALUE).fill_null(True)
        misfits = misfits.filter(last_is_value | pl.col("text").str.contains('"', literal=True))
    if misfits.height:
        line, text, cells, _ = misfits.row(0)
        problem = (
            f"{source}, line {line}: {shorten(text)!r} has {len(cells)} cell(s) where the table "
            f"has {layout.width}"
        )
        remedy = (
            "if it is a table, put quotes round any cell that holds the delimiter, or name the "
            f"delimiter with {option('delimiter')}"
        )
        if layout.recognised:
            raise RaggedLines(problem, (), remedy)
        lines = pl.concat([records.head(2), misfits.head(1)]).unique("line").sort("line")
        shown = [shown_cells(f"line {line}", cells) for line, _, cells, _ in lines.rows()]
        raise RaggedLines(problem, [{"kind": "graph"}], remedy, shown)


def _without_comments(
    records: pl.DataFrame, marks: set[str], layout: Layout, oddities: Oddities
) -> pl.DataFrame:
    """Drop comments. `#1,5,9` is a row with an odd name, but `# a,5,9` is a comment.

    A line that fits the table also counts as a row if its comment mark is not among the file's
    `marks`.
    """
    comment, cells = pl.col("comment"), pl.col("cells")
    if not records["comment"].any():
        return records.filter(~comment)
    fits = comment & (cells.list.len() == layout.width)
    if values := sorted(layout.value_columns)[:10]:
        found = (cells.list.get(at, null_on_oob=True).str.contains(VALUE) for at in values)
        fits &= pl.any_horizontal(found).fill_null(False)
    named = pl.col("text").str.contains(r"^[ \t]*(?:#+|%+|//+)[^#%/ \t]")
    named |= ~pl.col("text").str.strip_chars().str.head(1).is_in(list(marks))
    oddities.note(
        records.filter(fits & named)["line"],
        "start like a comment but fit the table, and were read as rows; "
        "start a comment with # and a space",
    )
    oddities.note(
        records.filter(fits & ~named)["line"],
        "look like rows but were skipped as comments; put quotes round the first cell to keep one",
    )
    return records.filter(~comment | (fits & named))
