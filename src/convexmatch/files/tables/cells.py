"""From a table's cells to typed arrays."""

from collections.abc import Sequence

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.options import Options
from convexmatch.files.tables.header import is_tick, is_value
from convexmatch.files.tables.numbers import read_numbers
from convexmatch.files.tables.table import Table
from convexmatch.files.tables.times import LOOKS_LIKE_TIME, note_zone, read_times
from convexmatch.runtime.arrays import Array


def typed(
    table: Table, options: Options, positions: list[int], weights: int | None = None
) -> dict[int, Array]:
    """Read columns of positions, which may be times, and one of weights, which may not."""
    arrays, numbers, times = {}, {}, {}
    for at in positions if weights is None else [*positions, weights]:
        cells = table.filled(at, "value" if at in positions else "weight")
        if cells.dtype in (pl.Decimal, pl.Categorical, pl.Enum, pl.Null):
            cells = cells.cast(pl.String)
        if cells.dtype != pl.String:
            arrays[at] = _from_typed(table, at, cells, times_allowed=at in positions)
        elif not (whole := _as_integers(cells)).has_nulls():
            arrays[at] = whole.to_numpy()
        elif at in positions and cells.head(1).str.contains(LOOKS_LIKE_TIME).item():
            times[at] = cells
        else:
            numbers[at] = cells
    arrays |= read_numbers(table, numbers, options) if numbers else {}
    return arrays | (read_times(table, times, options) if times else {})


def _as_integers(cells: pl.Series) -> pl.Series:
    """Null where a cell is not a plain integer. As a query, this runs on all cores."""
    query = cells.to_frame().lazy().select(pl.first().cast(pl.Int64, strict=False))
    return query.collect(engine="streaming").to_series()


def flag_values(flag: str, texts: Sequence[str], options: Options) -> Array:
    """Numbers or times given on the command line, read as cells are."""
    table = Table(flag, [pl.Series(texts)], None, range(1, len(texts) + 1), "value")
    return typed(table, options, [0])[0]


def _from_typed(table: Table, column: int, cells: pl.Series, *, times_allowed: bool) -> Array:
    dtype = cells.dtype
    if dtype.is_integer() or dtype == pl.Boolean:
        whole = cells.cast(pl.Int64, strict=False)
        table.require(column, whole.is_not_null(), "is past int64; use a coarser unit")
        return whole.to_numpy()
    if dtype.is_float():
        table.require(column, cells.is_finite(), "is not a finite number; correct it")
        return cells.cast(pl.Float64).to_numpy()
    if not (times_allowed and dtype.is_temporal()):
        raise InputError(
            f"{table.source}: column {table.title(column)} holds {dtype}; it must hold numbers"
        )
    if dtype == pl.Time:
        return cells.to_physical().to_numpy().view("m8[ns]")
    if dtype != pl.Duration:
        zoned = getattr(dtype, "time_zone", None) is not None
        note_zone(table, column, pl.Series([zoned]).head(len(cells)))
    return cells.to_numpy()


def holds_values(table: Table, column: int) -> bool:
    """Whether a column starts with numbers, dates or times rather than with names."""
    cells = table.columns[column]
    if table.typed:
        return cells.dtype.is_numeric() or cells.dtype.is_temporal()
    sample = cells.head(20).drop_nulls().to_list()
    return 2 * sum(map(is_value, sample)) > len(sample)


def holds_ticks(table: Table, column: int) -> bool:
    """Whether a column starts with nothing but yes and no, in any spelling."""
    if not table.is_plain(column):
        return False
    sample = table.text(column).head(200).drop_nulls().unique().to_list()
    return len(table) > 0 and all(is_tick(str(cell)) for cell in sample)
