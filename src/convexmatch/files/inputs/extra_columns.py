"""The columns without a role, which a result may carry along."""

from collections.abc import Collection

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.cells.columns import holds_values
from convexmatch.files.cells.table import Table, spread_over
from convexmatch.files.cells.times import as_series
from convexmatch.files.cells.titles import unit_of
from convexmatch.files.cells.values import read_column
from convexmatch.files.options import Options
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import muted

RESULT_TITLES = {
    *("row", "column", "group", "low", "high", "point", "weight", "row_index", "column_index"),
    *("round", "chain", "multiplicity", "chosen", "loss", "blocked_by", "blockers"),
}
# A leading zero or plus, or an ending that is no part of a number or a time.
_LOST_AS_A_VALUE = r"^(?:0\d+|\+\d+)$|[^\d.mM]$"


def carried(table: Table, used: Collection[int | None], options: Options) -> pl.DataFrame | None:
    """The columns without a role, if they are wanted in the result."""
    if options.carry is None:
        return None
    others: dict[str, pl.Series] = {}
    for column, cells in enumerate(table.columns):
        is_empty = not table.heading(column) and not cells.count()
        if column in used or is_empty or not table.is_plain(column):
            continue
        title = free_title(table.heading(column) or table.label(column), {*others, *RESULT_TITLES})
        others[title] = cells if options.carry == "text" else _as_values(table, column, options)
    return pl.DataFrame(others) if others else None


def free_title(title: str, taken: Collection[str]) -> str:
    """A title for a carried column, which must not take the place of one of the result's."""
    while title in taken:
        title += "_input"
    return title


def beside(lines: pl.DataFrame, others: pl.DataFrame | None, rows: Array) -> pl.DataFrame:
    """Some lines, with what these rows of the input carry."""
    if others is None:
        return lines
    # Polars would take a name like ^x$ for a pattern.
    return lines.hstack([cells.alias("cells").gather(rows).alias(cells.name) for cells in others])


def _as_values(table: Table, column: int, options: Options) -> pl.Series:
    """Numbers and dates where all cells are such, and nothing is lost: `007` stays text."""
    cells = table.columns[column]
    if table.typed or not holds_values(table, column) or cells.str.contains(_LOST_AS_A_VALUE).any():
        return cells
    is_filled = cells.is_not_null()
    try:
        with muted():
            values = read_column(table.where(is_filled), options, column)
    except InputError:
        return cells
    if values.unit != unit_of(table.heading(column)) or values.weekly or values.zoned:
        return cells
    return spread_over(as_series(values.array), is_filled)
