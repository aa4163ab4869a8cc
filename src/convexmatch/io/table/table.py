"""A table of cells that remembers the place of each row in its source."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import polars as pl

from convexmatch.errors import InputError, join_names, option, shorten
from convexmatch.io.options import Kind
from convexmatch.io.table.header_words import words
from convexmatch.io.table.patterns import ERROR, is_missing
from convexmatch.runtime.arrays import Array

_SHOWN_CELLS = 8


@dataclass(frozen=True)
class Table:
    """Cells by column, as text unless the source has types. An empty cell is null.

    In a large file, a column that nothing needs is *sampled*: it holds only its first cells.
    """

    source: str
    columns: list[pl.Series]
    column_names: list[str] | None  # None if there is no header
    lines: Sequence[int] | pl.Series  # the line or row number of each row in the source
    unit: str = "line"
    delimiter: str = ""
    comments: Sequence[str] = ()  # the comments above the first row
    comment_count: int = 0
    typed: bool = False  # the source says which columns hold numbers
    has_errors: bool = False  # some cell may be a spreadsheet's error, such as #N/A
    header_unsure: bool = False  # the first row could be either data or a header
    source_rows: Array | None = (
        None  # if a filter dropped rows, the original positions of the others
    )
    ignored: Sequence[int] = ()  # the source's columns that were left out, ascending
    consumed_columns: frozenset[int] = frozenset()  # already used, as by --where
    remarks: Sequence[str] = ()  # notes for the read summary on what was left out
    unwanted: int = 0  # the rows that --where dropped while the blocks were read

    def __post_init__(self) -> None:
        # Polars would take a name like ^a$ for a pattern.
        object.__setattr__(self, "columns", [cells.alias("cells") for cells in self.columns])

    def __len__(self) -> int:
        return len(self.lines)

    def plain_fields(self) -> dict[str, Any]:
        """Return the fields of the base class, from which to build a table of a specific format."""
        return {field.name: getattr(self, field.name) for field in fields(Table)}

    def where(self, wanted: pl.Series) -> Self:
        """Return the rows for which `wanted` is true."""
        return self.take(wanted.arg_true().to_numpy().astype(np.int64))

    def take(self, rows: Array) -> Self:
        """Return the rows with these numbers, which may repeat."""
        return replace(
            self,
            columns=[
                cells.gather(rows) if len(cells) == len(self) else cells for cells in self.columns
            ],
            lines=pl.Series(self.lines, dtype=pl.Int64).gather(rows),
            source_rows=rows if self.source_rows is None else self.source_rows[rows],
        )

    def head(self, count: int) -> Self:
        """Return the first `count` rows."""
        rows = None if self.source_rows is None else self.source_rows[:count]
        columns = [cells.head(count) for cells in self.columns]
        return replace(self, columns=columns, lines=self.lines[:count], source_rows=rows)

    def is_sampled(self, column: int) -> bool:
        """Return whether only the first cells of a column were kept."""
        return len(self.columns[column]) != len(self)

    def with_header(self) -> Self:
        """Return the table with its first row turned into its header."""
        column_names = [cells[0] or "" for cells in self.columns]
        columns = [cells[1:] for cells in self.columns]
        return replace(self, columns=columns, column_names=column_names, lines=self.lines[1:])

    def with_parts(self, column: int, parts: Iterable[pl.Series]) -> Self:
        """Append the parts of one column's cells as new columns with that column's name."""
        added = list(parts)
        column_names = self.column_names or [""] * len(self.columns)
        title = column_names[column] or self.label(column)
        return replace(
            self, columns=self.columns + added, column_names=column_names + [title] * len(added)
        )

    def without(self, columns: Collection[int]) -> Self:
        """Remove columns. The others keep their original numbers in options and messages."""
        rest = [column for column in range(len(self.columns)) if column not in columns]
        return replace(
            self,
            columns=[self.columns[column] for column in rest],
            column_names=self.column_names and [self.column_names[column] for column in rest],
            ignored=sorted([*self.ignored, *(self.number(column) - 1 for column in columns)]),
            consumed_columns=frozenset(
                rest.index(column) for column in self.consumed_columns if column in rest
            ),
        )

    def number(self, column: int) -> int:
        """Return a column's number in the source, counted from 1."""
        for left_out in self.ignored:
            if left_out <= column:
                column += 1
        return column + 1

    def column_name(self, column: int) -> str:
        """Return a column's header cell, which may be empty."""
        return self.column_names[column] if self.column_names else ""

    def sample(self, column: int, count: int = 20) -> list[str]:
        """Return the first `count` non-empty cells of a column, as text."""
        if not self.is_plain(column):
            return []
        cells = map(str, self.columns[column].head(max(count, 200)).drop_nulls().head(count))
        return [cell for cell in cells if not is_missing(cell)]

    def quoted_name(self, column: int) -> str:
        """Return a column's name in quotes, or its number if it has no name."""
        heading = self.column_name(column)
        return repr(shorten(heading)) if heading else str(self.number(column))

    def choice(self, column: int) -> str:
        """Return the value by which an option chooses a column: its name, or else its number."""
        name = self.column_name(column)
        is_unique = name and (self.column_names or []).count(name) == 1
        is_easy = name.isprintable() and len(name) <= 40 and not re.search(r"^-|=|  ", name)
        return name if is_unique and is_easy and name == name.strip() else str(self.number(column))

    def first_lines(self) -> list[str]:
        """Show how the header and the first three rows were split into cells."""
        cells = [column for column in self.columns[: _SHOWN_CELLS + 1] if len(column)]
        lines = [shown_cells("header", self.column_names)] if self.column_names else []
        for row in range(min(3, len(self), *map(len, cells))):
            values = [column.slice(row, 1).to_list()[0] for column in cells]
            lines.append(shown_cells(f"{self.unit} {self.lines[row]}", values))
        return lines

    def label(self, column: int) -> str:
        """Return a column's name for a message that does not itself say "column"."""
        return (
            self.quoted_name(column)
            if self.column_name(column)
            else f"column {self.number(column)}"
        )

    def listing(self) -> str:
        """Describe the columns for a message."""
        if self.column_names is None:
            return f"it has {len(self.columns)} column(s) and no header"
        return f"its columns are {join_names([*map(self.quoted_name, range(len(self.columns)))])}"

    def named(self, names: Iterable[str]) -> int | None:
        """Return the column with the first of `names` that occurs, ignoring case and units."""
        column_names = list(enumerate(self.column_names or []))
        for name in names:
            found = [column for column, title in column_names if title == name]
            if not found and words(name):
                found = [column for column, title in column_names if words(title) == words(name)]
            if len(found) > 1:
                raise InputError(
                    f"{self.source}: columns {self.number(found[0])} and {self.number(found[1])} "
                    f"are both called {name!r}; rename one, or choose it by its number with a flag"
                )
            if found:
                return found[0]
        return None

    def find(self, choice: str) -> int | None:
        """Return the column with this name or this number, or None."""
        if (column := self.named([choice])) is not None:
            return column
        if not choice.isdecimal() or len(choice) > 9 or int(choice) - 1 in self.ignored:
            return None
        column = int(choice) - 1 - sum(left_out < int(choice) for left_out in self.ignored)
        return column if 0 <= column < len(self.columns) else None

    def chosen(self, choice: str, flag: str) -> int:
        """Return the column that the option `flag` names, or raise if there is none."""
        if (column := self.find(choice)) is not None:
            return column
        raise InputError(f"{self.source} has no column {choice!r} for {flag}; {self.listing()}")

    def pick(self, choice: str | None, flag: str, names: Iterable[str]) -> int | None:
        """Return the column that an option names or, without one, the first with one of `names`."""
        return self.named(names) if choice is None else self.chosen(choice, flag)

    def place(self, row: int) -> str:
        """Describe a row's place in the source, for a message."""
        return f"{self.source}, {self.unit} {self.lines[row]}"

    def row_error(self, row: int, problem: str) -> InputError:
        """Return an error that names a row's place."""
        return InputError(f"{self.place(row)}: {problem}")

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        """Return an error that names a cell's place and its value."""
        value = self.columns[column][row]
        shown = "the empty cell" if value is None else repr(shorten(str(value)))
        return InputError(
            f"{self.place(row)}, column {self.quoted_name(column)}: {shown} {problem}"
        )

    def require(self, column: int, valid: pl.Series, problem: str) -> None:
        """Raise for the first cell of a column where `valid` is false or null."""
        if not valid.all(ignore_nulls=False):
            raise self.cell_error(first_row_where(~valid.fill_null(False)), column, problem)

    def filled(self, column: int, what: str) -> pl.Series:
        """Return a column's cells, or raise if one is empty."""
        self._require_whole(column)
        cells = self.columns[column]
        present = cells.is_not_nan() if cells.dtype.is_float() else cells.is_not_null()
        self.require(column, present, f"gives no {what}; fill it in or remove the row")
        return self.sound(column)

    def sound(self, column: int) -> pl.Series:
        """Return a column's cells, or raise if one is a spreadsheet's error."""
        self._require_whole(column)
        cells = self.columns[column]
        if self.has_errors and cells.dtype == pl.String:
            fine = ~cells.str.contains(f"^{ERROR}$").fill_null(False)
            self.require(column, fine, "is a spreadsheet's error; correct it or remove the row")
        return cells

    def _require_whole(self, column: int) -> None:
        if self.is_sampled(column):
            raise InputError(
                f"{self.source}: the first rows did not show that {self.label(column)} is needed; "
                f"name it with a flag, or give {option('all_columns', True)}"
            )

    def is_plain(self, column: int) -> bool:
        """Return whether a column holds single values, and not lists, bytes or objects."""
        dtype = self.columns[column].dtype
        return not dtype.is_nested() and dtype not in (pl.Binary, pl.Object)

    def text(self, column: int) -> pl.Series:
        """Return a column of names. Numbers and dates from a typed source keep their type."""
        cells = self.sound(column)
        if not self.is_plain(column):
            raise InputError(
                f"{self.source}: column {self.quoted_name(column)} holds {cells.dtype}; "
                "names must be text or numbers"
            )
        return cells.cast(pl.String) if cells.dtype in (pl.Categorical, pl.Enum, pl.Null) else cells


def shown_cells(place: str, cells: Sequence[Any]) -> str:
    """Format the first cells of a line for a message.

    >>> shown_cells("line 2", ["a", None, 7])
    "line 2: 'a' | '' | '7'"
    """
    shown = [repr(shorten("" if cell is None else str(cell), 30)) for cell in cells[:_SHOWN_CELLS]]
    return f"{place}: {' | '.join(shown + ['...'] * (len(cells) > _SHOWN_CELLS))}"


def first_row_where(condition: pl.Series) -> int:
    """Return the first row that meets a condition. There must be one."""
    return condition.arg_max() or 0


def empty_cells(count: int) -> pl.Series:
    """Return a text column of `count` empty cells."""
    return pl.repeat(None, count, dtype=pl.String, eager=True)


def no_cells() -> pl.Series:
    """Return a text column without rows."""
    return pl.Series([], dtype=pl.String)


def spread_over(values: pl.Series, is_filled: pl.Series) -> pl.Series:
    """Put `values` in turn into the cells that `is_filled` marks, and leave the others empty."""
    places = is_filled.cum_sum().cast(pl.Int64) - 1
    return values.gather(places.set(~is_filled, None))


@dataclass(frozen=True, kw_only=True)
class Features(Table):
    """A table in a genomic format, whose first column is the chromosome.

    Its ranges are half-open if bases count from 0.
    """

    format: str
    origin: int
    low: int
    high: int
    usual_names: Sequence[str]
    # Adds the column of high ends, which points do not need.
    with_high: Callable[[Any], Any] | None = None
    derived: int = 0  # this many of the last columns were extracted from others, and may be empty

    @classmethod
    def of(cls, table: Table, column_names: Sequence[str], **conventions: Any) -> Self:
        """Interpret a table as features. Columns beyond `column_names` have only numbers."""
        return cls(
            **table.plain_fields(), usual_names=column_names, **conventions
        ).with_usual_names()

    def with_usual_names(self) -> Self:
        """Return the table with the format's name for each of its columns."""
        width = len(self.columns)
        return replace(self, column_names=[*self.usual_names, *[""] * width][:width])

    def padded(self, width: int) -> Self:
        """Add empty columns for the fields that all lines lack."""
        empty = empty_cells(len(self))
        return replace(self, columns=[*self.columns, *[empty] * width][:width])

    def with_final_columns(self) -> Self:
        """Name the fields that only later lines had, and drop derived columns that stayed empty."""
        table = self.with_usual_names()
        first_derived = len(self.columns) - self.derived
        empty = [
            at for at in range(first_derived, len(self.columns)) if not self.columns[at].count()
        ]
        if not len(self) or not empty:
            return table
        table = table.without(empty)
        return replace(table, ignored=(), derived=0, usual_names=table.column_names or [])

    def without_names(self, columns: Collection[int]) -> Self:
        """Ignore columns by removing their names, since their positions are fixed."""
        for column in {0, self.low, self.high}.intersection(columns):
            raise InputError(
                f"{self.format} needs the column {self.quoted_name(column)}; leave "
                f"{option('ignore')} out"
            )
        column_names = [
            "" if at in columns else title for at, title in enumerate(self.column_names or [])
        ]
        return replace(
            self, column_names=column_names, consumed_columns=self.consumed_columns.union(columns)
        )


@dataclass(frozen=True, kw_only=True)
class EdgeTable(Table):
    """A table in which the format says that each row is an edge, and where its ends are.

    `kind` is None where the format leaves open whether the two ends share their names.
    """

    format: str
    kind: Kind | None = "graph"
    is_symmetric: bool = False  # the format has no directions
    ends: tuple[int, int] | None = None  # the source's columns for the ends, if not the first two
    nodes: pl.Series | None = None  # all nodes, including isolated ones, if the source lists them
    positions: Array | None = None  # drawing coordinates for those nodes
    node_count: int | None = None  # the number of nodes, if the source only announces it

    @classmethod
    def of(cls, table: Table, form: str, kind: Kind | None = "graph", **facts: Any) -> Self:
        """Interpret a table as a list of edges in the format `form`."""
        return cls(**table.plain_fields(), format=form, kind=kind, **facts)
