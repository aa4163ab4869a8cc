"""A table from a genomic format, whose specification gives its columns their roles."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table, empty_cells


@dataclass(frozen=True, kw_only=True)
class Features(Table):
    """A table in a genomic format, whose first column is the chromosome.

    Its ranges are half-open if bases count from 0.
    """

    format: str
    origin: int
    low: int
    high: int
    usual_titles: Sequence[str]
    with_high: Callable[[Any], Any] | None = None  # adds that column, which points do not need
    derived: int = 0  # how many of the last columns were taken out of others, and may be empty

    @classmethod
    def of(cls, table: Table, titles: Sequence[str], **conventions: Any) -> Self:
        """Return a table as features. Columns beyond the titles are known by their numbers."""
        return cls(**table.plain_fields(), usual_titles=titles, **conventions).titled()

    def titled(self) -> Self:
        """The table with a title for each of its columns."""
        width = len(self.columns)
        return replace(self, titles=[*self.usual_titles, *[""] * width][:width])

    def padded(self, width: int) -> Self:
        """The table with empty columns for the fields that all its lines lack."""
        empty = empty_cells(len(self))
        return replace(self, columns=[*self.columns, *[empty] * width][:width])

    def finished(self) -> Self:
        """Return the whole table, with titles for any fields that only later lines had."""
        table = self.titled()
        first_derived = len(self.columns) - self.derived
        empty = [
            at for at in range(first_derived, len(self.columns)) if not self.columns[at].count()
        ]
        if not len(self) or not empty:
            return table
        table = table.without(empty)
        return replace(table, ignored=(), derived=0, usual_titles=table.titles or [])

    def without_titles(self, columns: Collection[int]) -> Self:
        """Ignore some columns by taking their titles away, as their places are fixed."""
        for column in {0, self.low, self.high}.intersection(columns):
            raise InputError(
                f"{self.format} needs the column {self.title(column)}; leave --ignore out"
            )
        titles = ["" if at in columns else title for at, title in enumerate(self.titles or [])]
        return replace(self, titles=titles, settled=self.settled.union(columns))
