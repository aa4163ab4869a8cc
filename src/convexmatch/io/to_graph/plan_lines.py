"""The lines of a table of pairs whose input is a table of ranges."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from convexmatch.errors import InputError, quoted, remedy_for_name
from convexmatch.graphs.lookup import Purpose
from convexmatch.io.options import Options
from convexmatch.io.roles import ParsedTable
from convexmatch.io.table.table import Table
from convexmatch.io.table.times import plain_times
from convexmatch.io.table.values import as_dates, read_column
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array, first_true, is_time, kind_of_position
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.messages import muted, warn

_FORMULA_GUARD = r"^'(\s*[-=+@])"
_SPREADSHEET_ROUNDING = 1e-9  # a spreadsheet may save as few as ten significant digits


def in_one_spelling(cells: pl.Series) -> pl.Series:
    """Return values as text, without the apostrophe that guards against spreadsheet formulas."""
    if cells.dtype.is_temporal():
        cells = plain_times(cells.to_frame()).to_series()
    text = cells.cast(pl.String)
    if cells.dtype.is_float():
        return text.str.strip_suffix(".0")
    return text.str.replace(_FORMULA_GUARD, "$1") if cells.dtype == pl.String else text


@dataclass(frozen=True)
class PlanLines:
    """A table of pairs, with the cells of its roles as text."""

    table: Table
    roles: dict[str, int]
    cells: pl.DataFrame
    purpose: Purpose

    @property
    def by_ends(self) -> bool:
        """Return whether the ranges are identified by their ends alone."""
        return "low" in self.roles and "row" not in self.roles

    def show(self, line: int) -> str:
        """Describe one pair for a message."""
        cells = self.cells.row(line, named=True)
        row = f"{cells['low']}-{cells['high']}" if self.by_ends else cells["row"]
        return f"{quoted((row, cells['column']))} ({self.table.place(line)})"

    def refuse(self, faulty: Array, problem: str) -> None:
        """Raise an error for the first of the `faulty` line numbers, if there is any."""
        if len(faulty):
            raise InputError(f"the {self.purpose} {self.show(int(faulty[0]))}: {problem}")

    def refuse_unknown(
        self, faulty: Array, role: str, problem: str, known: pl.Series | None
    ) -> None:
        """Refuse lines whose name in this role is unknown, and offer the nearest `known` name."""
        if len(faulty):
            remedy = remedy_for_name(
                self.cells[role][int(faulty[0])], () if known is None else known
            )
            self.refuse(faulty, f"{problem}; {remedy}")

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


def check_stated_positions(
    lines: PlanLines, loaded: RangeInput, rows: Array, named: tuple[Array, Array], options: Options
) -> None:
    """Refuse a plan that gives a point another position than the input, and warn about ends.

    `rows` has the row of each line, or a negative number. `named` has line numbers, and the index
    of the point that each of those lines names. A pin or a ban may come from an earlier version of
    the input, so for these a moved point only gives a warning.
    """
    if loaded.points is not None and lines.roles.get("point") not in (
        None,
        lines.roles.get("column"),
    ):
        for problem in _difference(lines, "point", loaded.points, *named, options):
            if lines.purpose == "pair":
                raise InputError(f"{problem}; correct the name or the position")
            options.warn_ambiguous(f"{problem}; the name was followed")
    with_row = np.flatnonzero(rows >= 0)
    for role in ("low", "high") if lines.purpose == "pair" else ():
        for problem in _difference(lines, role, loaded.ranges, with_row, rows[with_row], options):
            warn(f"{problem}; the plan is checked against the input's ranges")


def _difference(
    lines: PlanLines, role: str, known: ParsedTable, line: Array, items: Array, options: Options
) -> Iterator[str]:
    """Yield a message for the first `line` whose cell in this role differs from the input's."""
    if role not in lines.roles:
        return
    end = int(role == "high")
    exists = items >= 0
    line, items = line[exists], items[exists]
    stated, actual = lines.cells[role].gather(line), in_one_spelling(known.end(end, items))
    suspects = np.flatnonzero((stated != actual).fill_null(False).to_numpy())
    if not len(suspects):
        return
    try:  # the same position may be spelt in another way
        with muted():
            values = _read_positions(lines, role, line[suspects], known, options)
    except InputError as error:
        warn(f"the column {role} was not compared with the input: {error}")
        return
    positions = known.ends[end].array
    expected = positions[items[suspects]]
    differs = values != expected
    if not is_time(values):
        is_near = np.isclose(values, expected, rtol=_SPREADSHEET_ROUNDING, atol=0)
        may_be_rounded = is_near & (expected % 1 != 0) & ~np.isin(values, positions)
        differs &= ~may_be_rounded
    if (at := first_true(differs)) is not None:
        first = int(suspects[at])
        yield (
            f"the {lines.purpose} {lines.show(int(line[first]))} has {stated[first]} under {role}, "
            f"but {known.table.source} has {actual[first]}"
        )


def _read_positions(
    lines: PlanLines, role: str, line: Array, known: ParsedTable, options: Options
) -> Array:
    """Read the positions on the given lines, which may repeat."""
    distinct, places = np.unique(line, return_inverse=True)
    values: Array = lines.positions(role, distinct, known, options).values[places]
    return values
