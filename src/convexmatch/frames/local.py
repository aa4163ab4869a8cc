"""Solve a Polars or pandas table that is in memory."""

import re
import sys
from dataclasses import replace
from typing import Any

import polars as pl
from polars import selectors

from convexmatch.api.solving import solve_exactly
from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.extra_columns import free_title
from convexmatch.files.inputs.in_memory import as_points
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.inputs.ranges.roles import Roles
from convexmatch.files.options import Options
from convexmatch.files.tables.data_frames import typed_table
from convexmatch.records.base import unwrap
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.forks import require_polars
from convexmatch.runtime.messages import Collector, heard_by, warn


def solve_locally(frame: Any, points: Any, options: Options, numbers: Array | None = None) -> Any:
    """The chosen pairs. `numbers` are the rows' positions, if this is part of a larger table."""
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
    for title, source in layout.items():
        if source is None:
            result[title] = pairs[title] if is_polars else _for_pandas(pairs[title])
        elif is_polars:
            result[title] = table.columns[source].gather(rows)
        else:
            result[title] = frame.iloc[:, source].array.take(rows)
    return pl.DataFrame(result) if is_polars else sys.modules["pandas"].DataFrame(result)


def _with_zone(pairs: pl.DataFrame, loaded: RangeInput) -> pl.DataFrame:
    """Times that have a zone were compared in UTC. They go back into that of the ranges."""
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
    reading = replace(options, carry=None)
    try:
        with heard_by(Collector()) as heard:
            loaded = RangeInput(table, as_points(points), reading, by_chromosome=False)
    except InputError as error:
        raise InputError(_with_place_of_flag(error.for_command())) from None
    for message in heard.warnings:
        warn(_with_place_of_flag(message))
    return loaded


def _with_place_of_flag(message: str) -> str:
    """Some remedies are options that this call does not have."""
    if re.search("--(?:skip-blank|dates|decimal|ignore|day|kind)", message):
        return f"{message}, which convexmatch.read takes"
    return message


def _layout(
    input_titles: list[Any], result_titles: list[str], roles: Roles, *, all_columns: bool
) -> dict[Any, int | None]:
    """The result's titles in order, each with the input's column if it comes straight from there.

    Such a column is taken from the input, so that it keeps its type.
    """
    keys = [key for key in roles.keys if key not in roles.ends.columns]
    layout: dict[Any, int | None] = {input_titles[key]: key for key in keys}
    for title in result_titles:
        if title in layout:
            raise InputError(f"the result has its own column {title!r}; rename the group's")
        layout[title] = None
    layout["row"] = roles.name
    if roles.ends.form == "pair" and not roles.ends.days:
        layout["low"], layout["high"] = roles.ends.columns
    if all_columns:
        for column, title in enumerate(input_titles):
            if column not in roles.used:
                layout[free_title(str(title), layout) if title in layout else title] = column
    return layout
