"""Split text into records and cells, as leniently as spreadsheets do, without a Python loop."""

import re
from dataclasses import dataclass

import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.io.table.patterns import ERROR

# Delimiters for aligned columns: two or more spaces, or any white space.
GAPS, BLANKS = "gaps", "blanks"
TABS = "tabs"  # tabs, or any white space in a line that has too few tabs
COMMENT = r"^[ \t]*(?:#|%|//)"
_QUOTED = r'"(?:[^"]|"")*"'
_SAMPLE = re.compile(rb"(?:(?:[ \t]*(?:[#%][^\n]*)?\n)*+[^\n]*\n){0,60}")
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": BLANKS, " ": BLANKS}


@dataclass(frozen=True)
class Dialect:
    """The way that a text separates its cells and marks comments."""

    delimiter: str
    comment: str = COMMENT
    quoting: bool = True

    @property
    def aligned(self) -> bool:
        """True if runs of white space separate the cells, so that no cell can be empty."""
        return self.delimiter in (GAPS, BLANKS)


def escaped(character: str) -> str:
    """Escape a character for a Polars regular expression."""
    return f"\\x{{{ord(character):x}}}"


def whole(text: bytes) -> pl.Series:
    """Return a text as a Series of one string, which Polars can search."""
    return pl.Series("text", [text]).cast(pl.String)


def split_records(text: bytes, dialect: Dialect, first_line: int = 1) -> pl.DataFrame:
    """Return the non-empty records, in the columns `line`, `text`, `cells` and `comment`."""
    quoting = dialect.quoting and b'"' in text
    if quoting and not dialect.aligned:  # a quoted cell may hold line breaks
        cell, mark = _cell_pattern(dialect, quoting=True), escaped(dialect.delimiter)
        comment = COMMENT.removeprefix("^")
        found = whole(text).str.extract_all(rf"{comment}[^\n]*\n|{cell}(?:{mark}{cell})*\n")
    else:
        found = whole(text).str.split("\n", inclusive=True)
    record = pl.col("text")
    breaks = record.str.count_matches("\n", literal=True).cast(pl.Int64)
    records = found.explode().to_frame().drop_nulls()
    records = records.select(
        line=breaks.cum_sum() - breaks + first_line, text=record.str.strip_suffix("\n")
    )
    records = records.with_columns(
        cells=_cells(record, dialect, quoting=quoting),
        comment=record.str.contains(dialect.comment) & ~record.str.contains(f"^{ERROR}"),
    )
    return records.filter(pl.col("cells").list.drop_nulls().list.len() > 0)


def columns_of(records: pl.DataFrame, width: int) -> list[pl.Series]:
    """Return the first `width` cells of the records as columns. Short records get empty cells."""
    cells = pl.col("cells")
    columns = [
        cells.list.get(column, null_on_oob=True).alias(str(column)) for column in range(width)
    ]
    return records.select(columns).get_columns()


def _cell_pattern(dialect: Dialect, *, quoting: bool, line_end: str = r"\n") -> str:
    if dialect.delimiter == GAPS:
        bare, padding = r"[^ \t\n]+(?: [^ \t\n]+)*", ""
    elif dialect.delimiter == BLANKS:
        bare, padding = r"[^ \t\n]+", ""
    else:
        bare = f"[^{escaped(dialect.delimiter)}{line_end}]*"
        padding = " *" if dialect.delimiter == "\t" else r"[ \t]*"
    return f"(?:{padding}{_QUOTED}{padding}|{bare})" if quoting else bare


def _cells(record: pl.Expr, dialect: Dialect, *, quoting: bool) -> pl.Expr:
    """Split a record into cells without padding or quotes. An empty cell is null."""
    cell = pl.element()
    if dialect.aligned:
        cells = record.str.extract_all(_cell_pattern(dialect, quoting=quoting))
    elif dialect.delimiter == TABS:
        tabbed = record.str.contains(r"^[^ \t]+ *\t *[^ \t]+ *\t")
        cells = (
            pl.when(tabbed).then(record.str.split("\t")).otherwise(record.str.extract_all(r"\S+"))
        )
    elif quoting:
        # Older Polars searches back from a delimiter, so a line break must not stop a bare cell.
        any_cell = _cell_pattern(dialect, quoting=True, line_end="")
        with_delimiter = any_cell + escaped(dialect.delimiter)
        cells = (record + dialect.delimiter).str.extract_all(with_delimiter)
        cell = cell.str.strip_suffix(dialect.delimiter)
    else:
        cells = record.str.split(dialect.delimiter)
    cell = cell.str.strip_chars()
    if quoting:
        inner = cell.str.slice(1).str.strip_suffix('"').str.replace_all('""', '"', literal=True)
        cell = pl.when(cell.str.contains(f"^{_QUOTED}$")).then(inner).otherwise(cell)
    return cells.list.eval(cell.replace("", None))


def from_line(text: bytes, line: int) -> bytes:
    """Return the text from a line on, where the first line is 1."""
    start = re.match(rb"(?:[^\n]*\n){0,%d}" % (line - 1), text)
    assert start
    return text[start.end() :]


def head_of(text: bytes) -> bytes:
    """Return the first 60 lines of a text that are not comments, and the comments among them."""
    sample = _SAMPLE.match(text)
    assert sample
    return sample[0]


def named_delimiter(stated: str) -> str:
    """Convert the value of --delimiter to a delimiter, or raise if it is not valid."""
    if stated.lower() not in _NAMED_DELIMITERS and not re.fullmatch(r"[\t!#-~]", stated):
        raise InputError(
            f"{stated!r} is not a delimiter; give {option('delimiter')} a sign, tab or space"
        )
    return _NAMED_DELIMITERS.get(stated.lower(), stated)
