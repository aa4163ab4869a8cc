"""Solve a table of ranges in Polars, pandas or Dask, and return the pairs as the same kind."""

import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from polars import selectors

from convexmatch.errors import InputError
from convexmatch.graphs.wrapper import unwrap
from convexmatch.io.advice import advice
from convexmatch.io.guess.range_roles import range_roles
from convexmatch.io.load import as_points
from convexmatch.io.loaded import free_name
from convexmatch.io.options import Options
from convexmatch.io.parsers.columnar import typed_table
from convexmatch.io.roles import Roles
from convexmatch.io.table.table import Table
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.forks import require_polars
from convexmatch.runtime.messages import Collector, muted, use_handler, warn
from convexmatch.solver.matching import solve_exactly

_TRIAL_ROWS = 5000
_POSITION = "__convexmatch_position__"


def solve_locally(frame: Any, points: Any, options: Options, numbers: Array | None = None) -> Any:
    """Return the chosen pairs. `numbers` gives the rows' positions in a larger table, if any."""
    require_polars()
    table = typed_table(frame, "the table")
    if numbers is not None:
        table = replace(table, lines=pl.Series(numbers))
    loaded = _load(table, points, options)
    roles = loaded.ranges.roles
    rows, columns, _ = unwrap(solve_exactly(loaded.graph).matching).chosen
    pairs = loaded.pairs(rows, columns).drop("group", strict=False)
    pairs = _with_zone(pairs, loaded)
    if numbers is not None:
        pairs = pairs.with_columns(row_index=pl.Series(numbers[rows]))
        if roles.name is None:
            pairs = pairs.with_columns(row=pl.col("row_index"))

    layout = _layout(list(frame.columns), pairs.columns, roles, all_columns=bool(options.carry))
    is_polars = isinstance(frame, pl.DataFrame)
    result: dict[Any, Any] = {}
    for name, source in layout.items():
        if source is None:
            result[name] = pairs[name] if is_polars else _for_pandas(pairs[name])
        elif is_polars:
            result[name] = table.columns[source].gather(rows)
        else:
            result[name] = frame.iloc[:, source].array.take(rows)
    return pl.DataFrame(result) if is_polars else sys.modules["pandas"].DataFrame(result)


def _with_zone(pairs: pl.DataFrame, loaded: RangeInput) -> pl.DataFrame:
    """Convert times, which were compared in UTC, back to the time zone of the ranges."""
    ranges = loaded.ranges
    zone = getattr(ranges.table.columns[ranges.roles.ends.columns[0]].dtype, "time_zone", None)
    if zone is None and not ranges.ends[0].zoned:
        return pairs
    positions = ["low", "high", "point"]
    if loaded.points is None or loaded.points.labels is None:
        positions.append("column")
    times = selectors.by_name(positions, require_all=False) & selectors.datetime(time_zone=None)
    return pairs.with_columns(times.dt.replace_time_zone("UTC").dt.convert_time_zone(zone or "UTC"))


def _for_pandas(cells: pl.Series) -> Any:
    zone = getattr(cells.dtype, "time_zone", None)
    if zone is None:
        return cells.to_numpy()
    return sys.modules["pandas"].array(cells.to_numpy()).tz_localize("UTC").tz_convert(zone)


def _load(table: Table, points: Any, options: Options) -> RangeInput:
    reading, point_table = replace(options, carry=None), as_points(points)

    def read_start(other: Options) -> tuple[RangeInput, bool]:
        tables = table.head(_TRIAL_ROWS), point_table and point_table.head(_TRIAL_ROWS)
        is_complete = max(len(table), len(point_table or ())) <= _TRIAL_ROWS
        return RangeInput(*tables, other, by_chromosome=False), is_complete

    try:
        with use_handler(Collector()) as collected, advice(read_start, reading):
            loaded = RangeInput(table, point_table, reading, by_chromosome=False)
    except InputError as error:
        raise InputError(_with_place_of_flag(str(error))) from None
    for message in collected.warnings:
        warn(_with_place_of_flag(message))
    return loaded


def _with_place_of_flag(message: str) -> str:
    """Point to `read` if a message suggests an option that `solve_frame` does not have."""
    if re.search(r"\b(?:skip_blank|dates|decimal|ignore|day|kind)=", message):
        if "\n" in message:
            return f"{message}\nSome of these are options that only convexmatch.read takes"
        return f"{message}, which convexmatch.read takes"
    return message


def _layout(
    input_names: list[Any], result_names: list[str], roles: Roles, *, all_columns: bool
) -> dict[Any, int | None]:
    """Map each column name of the result, in order, to the input column that it copies, or None.

    A copied column is taken from the input, so that it keeps its type.
    """
    keys = [key for key in roles.keys if key not in roles.ends.columns]
    layout: dict[Any, int | None] = {input_names[key]: key for key in keys}
    for name in result_names:
        if name in layout:
            raise InputError(f"the result has its own column {name!r}; rename the group's")
        layout[name] = None
    layout["row"] = roles.name
    if roles.ends.form == "pair" and not roles.ends.days:
        layout["low"], layout["high"] = roles.ends.columns
    if all_columns:
        for column, name in enumerate(input_names):
            if column not in roles.used:
                layout[free_name(str(name), layout) if name in layout else name] = column
    return layout


def solve_lazily(frame: Any, points: Any, options: Options) -> Any:
    """Return a lazy Dask table of the pairs that `solve_locally` would give."""
    require_polars()
    empty = typed_table(_no_rows(frame), "the table")
    with muted():
        roles = range_roles(empty, options, by_chromosome=False)
    for column in (*roles.ends.columns, roles.weight):
        # Different partitions might parse the same text differently.
        if column is not None and empty.columns[column].dtype in (pl.String, pl.Categorical):
            raise InputError(
                f"column {empty.quoted_name(column)} holds text; convert it to numbers or dates"
            )
    points_are_lazy = is_a(points, "dask.dataframe", "DataFrame")
    sample_points = _no_rows(points) if points_are_lazy else points
    with muted():
        meta = solve_locally(_no_rows(frame), sample_points, options, np.empty(0, np.int64))

    meta = _with_wide_types(meta, empty, roles, as_points(sample_points))
    # The shuffle loses the order of the rows, which breaks ties and gives `row_index`.
    numbered = frame.assign(**{_POSITION: 1})
    numbered[_POSITION] = numbered[_POSITION].cumsum() - 1
    keys = [frame.columns[key] for key in roles.keys]
    gathered = numbered.shuffle(on=keys) if keys else numbered.repartition(npartitions=1)
    shared = points.repartition(npartitions=1) if points_are_lazy else _Broadcast(points)
    # Categories may be unknown until a partition is read, and casting to those would erase values.
    types = {name: dtype for name, dtype in meta.dtypes.items() if dtype.name != "category"}
    return gathered.map_partitions(
        _solve_partition,
        shared,
        _Broadcast(options),
        _Broadcast(types),
        meta=meta,
        clear_divisions=True,
    )


def _no_rows(frame: Any) -> Any:
    return frame._meta  # noqa: SLF001


def _with_wide_types(meta: Any, ranges: Table, roles: Roles, points: Table | None) -> Any:
    """Widen the dtypes of Dask's `meta` frame.

    It was computed from zero rows, so it may have integers where a partition returns floats, or
    times in too coarse a unit.
    """

    def is_integer(table: Table, columns: Iterable[int | None]) -> bool:
        return all(table.columns[at].dtype.is_integer() for at in columns if at is not None)

    are_ends_integer = is_integer(ranges, roles.ends.columns) and roles.ends.form != "width"
    has_fractions = {"weight": not is_integer(ranges, [roles.weight])}
    if roles.ends.form != "pair" or roles.ends.days:
        has_fractions |= dict.fromkeys(["low", "high"], not are_ends_integer)
    are_points_lazy = points is not None and not len(points)
    if (
        points is not None
        and are_points_lazy
        and pl.Decimal in [cells.dtype for cells in points.columns]
    ):
        has_fractions |= dict.fromkeys(["weight", "point", "column"], True)
    types = {}
    for name in has_fractions.keys() & set(meta.columns):
        dtype = meta[name].dtype
        if dtype.kind == "i" and has_fractions[name]:
            types[name] = np.dtype(float)
        elif dtype.kind in "mM" and isinstance(dtype, np.dtype):
            types[name] = np.result_type(dtype, f"{dtype.kind}8[us]")
    return meta.astype(types)


class _Broadcast:
    """A wrapper that keeps Dask from splitting or aligning a value that every partition needs."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _solve_partition(part: Any, points: Any, options: _Broadcast, types: _Broadcast) -> Any:
    part = part.sort_values(_POSITION)
    numbers = part.pop(_POSITION).to_numpy("int64")
    points = points.value if isinstance(points, _Broadcast) else points
    with muted():  # a worker's warnings would not reach the user
        pairs = solve_locally(part, points, options.value, numbers)
    typed = pairs.astype(types.value)
    for name, dtype in types.value.items():
        if pairs[name].dtype != dtype and not typed[name].astype(pairs[name].dtype).equals(
            pairs[name]
        ):
            raise InputError(
                f"the result's {name!r} does not fit the type {dtype} that all partitions share; "
                "give the ends, points and weights as int64, float64 or times of one unit"
            )
    return typed
