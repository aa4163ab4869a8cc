"""Split text into records and cells, as leniently as spreadsheets do, with no loop over rows."""

import re
from dataclasses import dataclass

import polars as pl

GAPS, BLANKS = "gaps", "blanks"  # aligned columns: two or more spaces, or any white space
COMMENT = r"^[ \t]*(?:#|%|//)"
BED_COMMENT = r"^[ \t]*#|^(?:track|browser)(?:[ \t]+[^0-9 \t]|[ \t]*$)"
_QUOTED = r'"(?:[^"]|"")*"'


@dataclass(frozen=True)
class Dialect:
    """How a text separates its cells. BED has no quoting, and comments of its own."""

    delimiter: str
    bed: bool = False

    @property
    def aligned(self) -> bool:
        """Whether runs of white space separate the cells, so that none can be empty."""
        return self.delimiter in (GAPS, BLANKS)

    @property
    def comment(self) -> str:
        """A pattern for the lines that look like comments."""
        return BED_COMMENT if self.bed else COMMENT


def escaped(character: str) -> str:
    """A character as a pattern."""
    return f"\\x{{{ord(character):x}}}"


def whole(text: bytes) -> pl.Series:
    """Text as one string that Polars can search."""
    return pl.Series("text", [text]).cast(pl.String)


def split_records(text: bytes, dialect: Dialect, first_line: int = 1) -> pl.DataFrame:
    """The records that hold anything: their `line`, `text`, `cells` and whether a `comment`."""
    mark = "" if dialect.aligned else escaped(dialect.delimiter)
    pad = " *" if dialect.delimiter == "\t" else r"[ \t]*"
    if dialect.aligned:
        pad = ""
        bare = r"[^ \t\n]+(?: [^ \t\n]+)*" if dialect.delimiter == GAPS else r"[^ \t\n]+"
    else:
        bare = rf"[^{mark}\n]*"
    quoting = not dialect.bed and b'"' in text
    cell = f"(?:{pad}{_QUOTED}{pad}|{bare})" if quoting else bare

    if quoting and not dialect.aligned:  # a quoted cell may hold line breaks
        found = whole(text).str.extract_all(rf"{COMMENT[1:]}[^\n]*\n|{cell}(?:{mark}{cell})*\n")
    else:
        found = whole(text).str.split("\n", inclusive=True)
    record = pl.col("text")
    breaks = record.str.count_matches("\n", literal=True).cast(pl.Int64)
    records = found.explode().to_frame().drop_nulls()
    records = records.select(
        line=breaks.cum_sum() - breaks + first_line, text=record.str.strip_suffix("\n")
    )

    item = pl.element()
    if dialect.aligned:
        pieces = record.str.extract_all(cell)
    elif quoting:
        pieces = (record + dialect.delimiter).str.extract_all(cell + mark)
        item = item.str.strip_suffix(dialect.delimiter)
    else:
        pieces = record.str.split(dialect.delimiter)
    item = item.str.strip_chars()
    if quoting:
        inner = item.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"', literal=True)
        item = pl.when(item.str.contains(f"^{_QUOTED}$")).then(inner).otherwise(item)
    return records.with_columns(
        cells=pieces.list.eval(item.replace("", None)),
        comment=record.str.contains(dialect.comment),
    ).filter(pl.col("cells").list.drop_nulls().list.len() > 0)


def from_line(text: bytes, line: int) -> bytes:
    """The text from a line on, counting from 1."""
    start = re.match(rb"(?:[^\n]*\n){0,%d}" % (line - 1), text)
    assert start
    return text[start.end() :]
