"""Apply --where and --ignore, which act before anything is guessed from a table."""

import re
from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError, counted, join_names, option
from convexmatch.io.options import Options
from convexmatch.io.table.table import Features, Table
from convexmatch.io.table.times import plain_times
from convexmatch.runtime.messages import warn

_TRUTH = {"true": "1", "false": "0"}


def selected(table: Table, options: Options) -> Table:
    """Return the table without the rows that fail --where and the columns in --ignore."""
    if not table.columns:
        return table
    if options.where:
        table = _with_wanted_rows(table, options)
    ignored = {table.chosen(name, option("ignore")) for name in options.ignore or []}
    if not ignored:
        return table
    remark = f"ignored: {join_names([*map(table.label, sorted(ignored))])}"
    table = replace(table, remarks=[*table.remarks, remark])
    if isinstance(table, Features):
        return table.without_names(ignored)
    if len(ignored) == len(table.columns):
        raise InputError(
            f"{option('ignore')} leaves no column of {table.source}; keep those that matter"
        )
    return table.without(ignored)


def with_named_fields(table: Table, options: Options) -> Table:
    """Add a column for each dotted name in the options that reaches into a column of objects."""
    for name in options.named_columns:
        names = table.column_names or []
        outer, *steps = name.split(".")
        if name in names or outer not in names:
            continue
        cells = table.columns[names.index(outer)]
        for step in steps:
            if cells.dtype != pl.Struct or step not in cells.struct.fields:
                break
            cells = cells.struct.unnest().get_column(step)
        else:
            table = replace(table, columns=[*table.columns, cells], column_names=[*names, name])
    return table


def meets_conditions(table: Table, options: Options) -> pl.Series:
    """Return a mask of the rows that have one of the given values in each column of --where."""
    wanted = pl.repeat(True, len(table), eager=True)
    for name, values in options.conditions.items():
        wanted &= _is_one_of(table.text(table.chosen(name, option("where"))), values)
    return wanted


def _with_wanted_rows(table: Table, options: Options) -> Table:
    columns = [table.chosen(name, option("where")) for name in options.conditions]
    kept = table.where(meets_conditions(table, options))
    unwanted = table.unwanted + len(table) - len(kept)
    if unwanted and not len(kept):
        examples = join_names([*map(repr, dict.fromkeys(table.sample(columns[0], 200)))], 5)
        hint = f"; {table.label(columns[0])} holds {examples}" if examples else ""
        warn(f"no row of {table.source} meets {option('where')}{hint}")
    remark = f"{counted(unwanted, 'row')} left out by {option('where')}"
    return replace(kept, consumed_columns=frozenset(columns), remarks=[*table.remarks, remark])


def _is_one_of(cells: pl.Series, values: list[str]) -> pl.Series:
    """Return a mask of the cells that equal one of `values`. 1 equals 1.0, and "" is empty."""
    if cells.dtype.is_temporal():
        cells = plain_times(cells.to_frame()).to_series()
        values = [value.replace(" ", "T") for value in values]
    elif cells.dtype == pl.Boolean:
        cells = cells.cast(pl.Int8)
        values = [_TRUTH.get(value.lower(), value) for value in values]
    text = cells.cast(pl.String).fill_null("")
    if any(re.fullmatch(r"-?[\d.]+", value) for value in values):
        text = _without_final_zeros(text)
        values = _without_final_zeros(pl.Series(values)).to_list()
    return text.is_in(values)


def _without_final_zeros(numbers: pl.Series) -> pl.Series:
    return numbers.str.replace(r"^(-?\d+)(?:\.0*|(\.\d*[1-9])0+)$", "${1}${2}")
