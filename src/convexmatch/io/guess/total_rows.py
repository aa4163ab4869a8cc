"""Recognise the rows of totals that spreadsheets often have."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import holds_values
from convexmatch.io.table.patterns import is_measured, is_missing
from convexmatch.io.table.table import Table
from convexmatch.io.table.values import read_weights

TOTAL = re.compile(
    r"(?i)(?:(?:grand|sub|column|row)[ -]?)?(?:totals?|totale|sums?|summe|gesamt\w*|Σ)\W*"
)
_SPREADSHEET_ROWS = 2**20  # subtotals come from spreadsheets, which have at most this many rows
_INNER_TOTAL = rf"^(?:{TOTAL.pattern})$|(?i)\bsub-?total\b|\stotal$|^total\s"


def without_totals(table: Table, options: Options) -> Table:
    """Drop a last row that is labelled as a total, if it has a gap or holds a column's sum."""
    if len(table) < 2:
        return table
    label = _label_of_total(table, len(table) - 1)
    if label is not None and TOTAL.fullmatch(label) and _holds_sums(table, options):
        options.warn_ambiguous(f"{table.place(-1)}: skipped {label!r} as a line of totals")
        table = replace(
            table, columns=[cells[:-1] for cells in table.columns], lines=table.lines[:-1]
        )
    _warn_of_other_totals(table, options)
    return table


def _label_of_total(table: Table, row: int) -> str | None:
    """Return the first filled cell of a row, if it is text and no other cell holds a name."""
    complete = [at for at in range(min(len(table.columns), 200)) if not table.is_sampled(at)]
    plain = filter(table.is_plain, complete)
    filled = {at: cell for at in plain if (cell := table.columns[at][row]) is not None}
    label, *others = filled.values() or [None]
    for cell in others:
        if not isinstance(cell, str) or is_measured(cell) or is_missing(cell):
            continue
        if not TOTAL.fullmatch(cell) and cell.lower() != "all":
            return None
    return label if isinstance(label, str) else None


def _holds_sums(table: Table, options: Options) -> bool:
    for column, cells in enumerate(table.columns[:200]):
        if table.is_sampled(column) or not holds_values(table, column):
            continue
        is_gap = cells[-1] is None and cells.null_count() == 1
        if is_gap or _is_sum(table, column, options):
            return True
    return False


def _warn_of_other_totals(table: Table, options: Options) -> None:
    first = table.columns[0]
    if first.dtype != pl.String or table.is_sampled(0) or holds_values(table, 0):
        return
    for row in first.head(_SPREADSHEET_ROWS).str.contains(_INNER_TOTAL).arg_true().head(100):
        if label := _label_of_total(table, row):
            options.warn_ambiguous(
                f"{table.place(row)}: read {label!r} as a row; if it is a sum, remove it"
            )
            return


def _is_sum(table: Table, column: int, options: Options) -> bool:
    try:
        numbers = read_weights(table.where(table.columns[column].is_not_null()), options, column)
    except InputError:
        return False
    filled = table.columns[column][-1] is not None
    return filled and bool(np.isclose(numbers[:-1].sum(), numbers[-1], atol=0))
