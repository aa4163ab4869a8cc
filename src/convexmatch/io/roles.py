"""The roles of the columns in a table of ranges or points."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from convexmatch.errors import Suggestion, counted
from convexmatch.io.loaded import read_summary
from convexmatch.io.table.header_words import Unit
from convexmatch.io.table.table import Features, Table
from convexmatch.io.table.times import as_series, as_weekdays
from convexmatch.io.table.values import Values
from convexmatch.runtime.arrays import Array

Form = Literal["pair", "cell", "duration", "width", "radius", "point"]
_IN_WORDS = {
    "pair": "{} to {}",
    "cell": "both ends in {}",
    "duration": "from {} for {}",
    "width": "centre {} and width {}",
    "radius": "centre {} and radius {}",
    "point": "position {}",
}
_CLOSED = {
    "both": "ends included",
    "left": "high end left out",
    "right": "low end left out",
    "neither": "ends left out",
}


@dataclass(frozen=True)
class EndColumns:
    """The columns that give the two ends of the ranges, and any `days` for their times."""

    form: Form
    columns: tuple[int, ...]
    days: tuple[int, ...] = ()

    @property
    def has_length(self) -> bool:
        """True if the second column is a length, and not a position."""
        return self.form in ("duration", "width", "radius")

    def suggestion(self, table: Table) -> Suggestion:
        """Return the options that would choose these columns."""
        return dict(zip(("low", "high"), map(table.choice, self.columns), strict=False))

    def describe(self, table: Table) -> str:
        """Describe the columns and their roles for the read summary."""
        column_names = [table.label(column) for column in self.columns]
        for end, day in enumerate(self.days):
            column_names[end] = f"{table.label(day)} {column_names[end]}"
        return _IN_WORDS[self.form].format(*column_names)


@dataclass(frozen=True)
class Roles:
    """The column for each role, and the conventions that the format or the header implies."""

    ends: EndColumns
    name: int | None
    weight: int | None
    keys: list[int]  # the columns that define groups, including the chromosome
    chromosome: int | None = None
    origin: int | None = None  # the number of a chromosome's first base, if known
    closed: str = "both"

    @property
    def used(self) -> set[int | None]:
        """The columns that have a role."""
        return {*self.ends.columns, *self.ends.days, self.name, self.weight, *self.keys}


@dataclass(frozen=True)
class ParsedTable:
    """The ranges or the points of a table.

    `ends` holds the low and high ends, or the positions of points, in the file's own scale.
    """

    table: Table
    roles: Roles
    ends: list[Values]
    weights: Array | None
    labels: pl.Series | None
    keys: pl.DataFrame  # the group of each row
    compact: bool = False  # dates were written like 20240131

    @property
    def unit(self) -> Unit | None:
        """The unit of the positions."""
        return self.ends[0].unit

    def shown(self, positions: Array) -> pl.Series:
        """Convert positions to the form in which the file writes them."""
        if self.ends[0].weekly:
            return as_weekdays(positions)
        cells = as_series(positions)
        if self.compact and cells.dtype == pl.Date:
            return cells.dt.to_string("%Y%m%d").cast(pl.Int64)
        return cells

    def end(self, which: int, rows: Array) -> pl.Series:
        """Return end `which` of the given rows; for points, use 0. An infinite time is empty."""
        values = self.ends[which]
        cells = self.shown(values.array[rows])
        if values.infinite is None:
            return cells
        signs = values.infinite[rows]
        if cells.dtype.is_numeric():
            return pl.Series(np.where(signs != 0, np.copysign(np.inf, signs), cells.to_numpy()))
        return cells.clone().scatter(np.flatnonzero(signs), None)

    def read_summary(self) -> str:
        """Return the read summary, as in "Read 2 ranges from ..."."""
        table, roles = self.table, self.roles
        noun = "point" if roles.ends.form == "point" else "range"
        parts = []
        if roles.name is not None:
            parts.append(f"name {table.label(roles.name)}")
        ends = roles.ends.describe(table)
        parts.append(f"{ends} in {self.unit.name}" if self.unit else ends)
        if self.compact:
            parts.append("dates as YYYYMMDD")
        if self.ends[0].zoned:
            parts.append("in UTC")
        if roles.origin is not None:
            parts.append(f"counted from {roles.origin}")
        if noun == "range":
            parts.append(_CLOSED[roles.closed])
        if roles.weight is not None:
            parts.append(f"weight {table.label(roles.weight)}")
        if roles.keys:
            keys = [
                "chromosome" if key == roles.chromosome else table.label(key) for key in roles.keys
            ]
            parts.append(f"one graph for each {' and '.join(keys)}")
        form = table.format if isinstance(table, Features) else None
        return read_summary(counted(len(table), noun), table, parts, roles.used, form)
