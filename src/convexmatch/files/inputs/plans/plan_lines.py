"""The lines of a table of pairs, for an input of ranges."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from convexmatch.errors import InputError, quoted
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.values import as_dates, read_column
from convexmatch.files.inputs.ranges.parsing import ParsedTable
from convexmatch.files.options import Options
from convexmatch.graphs.naming import Purpose
from convexmatch.runtime.arrays import Array, kind_of_position
from convexmatch.runtime.decimals import Decimals


@dataclass(frozen=True)
class PlanLines:
    """A table of pairs, with the cells of its roles as text."""

    table: Table
    roles: dict[str, int]
    cells: pl.DataFrame
    purpose: Purpose

    @property
    def by_ends(self) -> bool:
        """Whether ranges are given by their ends alone."""
        return "low" in self.roles and "row" not in self.roles

    def show(self, line: int) -> str:
        """One pair, for a message."""
        cells = self.cells.row(line, named=True)
        row = f"{cells['low']}-{cells['high']}" if self.by_ends else cells["row"]
        return f"{quoted((row, cells['column']))} ({self.table.place(line)})"

    def refuse(self, faulty: Array, problem: str) -> None:
        """Raise for the first of some lines, by their numbers."""
        if len(faulty):
            raise InputError(f"the {self.purpose} {self.show(int(faulty[0]))}: {problem}")

    def positions(self, role: str, given: Array, like: ParsedTable, options: Options) -> Decimals:
        """Read the cells of one role on the `given` lines, in the unit of the table `like`."""
        model = like.ends[0]
        table = self.table.where(pl.Series(np.bincount(given, minlength=len(self.table)) > 0))
        if not len(table):
            return Decimals(model.array[:0])
        column = self.roles[role]
        values = read_column(table, options, column)
        kind = kind_of_position(model.array.dtype)
        if kind == "date":
            values = as_dates(table, column, values) or values
        if kind_of_position(values.array.dtype) != kind:
            raise table.cell_error(
                0, column, "is not of the kind that the input's positions are; correct it"
            )
        stated, wanted = values.unit, model.unit
        if stated and wanted and stated.base == wanted.base:
            values = values.in_unit(wanted)
        return values.decimals
