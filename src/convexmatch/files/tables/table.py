"""A tidy table that remembers where each of its cells came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.tables.names import words
from convexmatch.runtime.text import shorten


@dataclass
class Table:
    """Cells by column, as text unless the source has types. An empty cell is null."""

    source: str
    columns: list[pl.Series]
    titles: list[str] | None  # None if there is no header
    lines: Sequence[int] | pl.Series  # the place of each row in the source
    unit: str = "line"
    delimiter: str = ""
    comments: list[str] = field(default_factory=list)  # those above the first row
    typed: bool = False  # the source says which columns hold numbers
    bed: bool = False
    zoned: bool | None = None  # whether its timestamps have zones, once one has been read
    header_unsure: bool = False  # nothing told the first row from a header

    def __post_init__(self) -> None:
        # Polars would take a name like ^a$ for a pattern.
        self.columns = [cells.alias("cells") for cells in self.columns]

    def __len__(self) -> int:
        return len(self.lines)

    def title(self, column: int) -> str:
        """A column as messages name it."""
        named = self.titles and self.titles[column]
        return repr(shorten(named)) if named else str(column + 1)

    def listing(self) -> str:
        """The columns, for a message."""
        if self.titles is None:
            return f"it has {len(self.columns)} column(s) and no header"
        shown = [self.title(column) for column in range(min(len(self.columns), 12))]
        return f"its columns are {', '.join(shown)}" + (", ..." if len(self.columns) > 12 else "")

    def named(self, names: Iterable[str]) -> int | None:
        """The column with the first of these names that occurs, whatever its case or unit."""
        for name in names:
            titles = list(enumerate(self.titles or []))
            found = [at for at, title in titles if title == name]
            found = found or [at for at, title in titles if words(title) == words(name) != ()]
            if len(found) > 1:
                raise InputError(
                    f"{self.source}: columns {found[0] + 1} and {found[1] + 1} are both called "
                    f"{name!r}; rename one, or choose it by its number with a flag"
                )
            if found:
                return found[0]
        return None

    def chosen(self, choice: str, flag: str) -> int:
        """The column that a flag names, or numbers from 1."""
        if (column := self.named([choice])) is not None:
            return column
        if choice.isdecimal() and len(choice) < 10 and 1 <= int(choice) <= len(self.columns):
            return int(choice) - 1
        raise InputError(f"{self.source} has no column {choice!r} for {flag}; {self.listing()}")

    def pick(self, choice: str | None, flag: str, names: Iterable[str]) -> int | None:
        """The column that a flag chooses, or else one with a usual name."""
        return self.named(names) if choice is None else self.chosen(choice, flag)

    def row_error(self, row: int, problem: str) -> InputError:
        """An error that names a row's place."""
        return InputError(f"{self.source}, {self.unit} {self.lines[row]}: {problem}")

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        """An error that names a cell's place and its value."""
        value = self.columns[column][row]
        shown = "the empty cell" if value is None else repr(shorten(str(value)))
        place = f"{self.source}, {self.unit} {self.lines[row]}, column {self.title(column)}"
        return InputError(f"{place}: {shown} {problem}")

    def require(self, column: int, valid: pl.Series, problem: str) -> None:
        """Refuse the first cell of a column for which `valid` is false or null."""
        if not valid.all(ignore_nulls=False):
            raise self.cell_error(valid.fill_null(False).not_().arg_max() or 0, column, problem)

    def filled(self, column: int, what: str) -> pl.Series:
        """A column in which no cell may be empty."""
        cells = self.columns[column]
        present = cells.is_not_nan() if cells.dtype.is_float() else cells.is_not_null()
        self.require(column, present, f"gives no {what}; fill it in or remove the row")
        return cells

    def is_plain(self, column: int) -> bool:
        """Whether a column holds single values, rather than lists, bytes or objects."""
        dtype = self.columns[column].dtype
        return not dtype.is_nested() and dtype not in (pl.Binary, pl.Object)

    def text(self, column: int) -> pl.Series:
        """A column of names. Numbers and dates from a typed source keep their type."""
        cells = self.columns[column]
        if not self.is_plain(column):
            raise InputError(
                f"{self.source}: column {self.title(column)} holds {cells.dtype}; "
                "names must be text or numbers"
            )
        return cells.cast(pl.String) if cells.dtype in (pl.Categorical, pl.Enum, pl.Null) else cells
