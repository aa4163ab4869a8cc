"""Bring ranges and points to one scale, with one unit, one first base, and finite ends."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import InputError, join_names, option
from convexmatch.graphs.labels import Groups
from convexmatch.io.loaded import names_of
from convexmatch.io.options import Options
from convexmatch.io.roles import ParsedTable
from convexmatch.io.table.factorize import number_keys
from convexmatch.io.table.header_words import Unit, finest
from convexmatch.io.table.table import Features, Table
from convexmatch.io.table.values import (
    Values,
    as_dates,
    flag_table,
    read_column,
    read_durations,
    read_values,
)
from convexmatch.runtime.arrays import EXACT_IN_FLOAT, INT64_MAX, Array, is_time
from convexmatch.runtime.decimals import Decimals, on_common_scale
from convexmatch.runtime.messages import warn


class Aligned(NamedTuple):
    """Finite ends and points in one unit. The masks are as in `Ranges`."""

    low: Decimals
    high: Decimals
    points: Decimals | None = None
    unbounded: Array | None = None
    ends_on_halves: Array | None = None


def with_one_calendar(
    ranges: ParsedTable, points: ParsedTable | None
) -> tuple[ParsedTable, ParsedTable | None]:
    """Read 20240131 as a date if the other file has dates, and refuse mixed time zones."""
    if {end.zoned for end in ranges.ends} == {True, False}:
        raise ranges.table.row_error(0, "only one end has a time zone; give all times one, or none")
    if points is None:
        return ranges, None
    if {ranges.ends[0].zoned, points.ends[0].zoned} == {True, False}:
        both = f"{ranges.table.source} and {points.table.source}"
        raise InputError(f"of {both}, only one gives time zones; give them in both, or in neither")
    return _dated_like(ranges, points), _dated_like(points, ranges)


def over_points(ranges: ParsedTable, points: ParsedTable, options: Options) -> Aligned:
    """Return the low ends, the high ends and the points, in the finer of the two files' units."""
    (low, high), (positions,) = ranges.ends, points.ends
    if positions.infinite is not None:
        column = points.roles.ends.columns[0]
        points.table.require(
            column, pl.Series(positions.infinite == 0), "is not finite; correct it"
        )
    if ranges.unit and points.unit:
        if unit := finest([ranges.unit, points.unit]):
            low, high, positions = low.in_unit(unit), high.in_unit(unit), positions.in_unit(unit)
        else:
            options.warn_ambiguous(
                f"{ranges.table.source} is in {ranges.unit.name} and {points.table.source} in "
                f"{points.unit.name}; these cannot be converted, and are compared as numbers"
            )
    placed = _from_same_origin(positions.decimals, ranges, points, options)
    signs = [end.infinite for end in (low, high) if end.infinite is not None]
    unbounded = np.logical_or.reduce(signs) if signs else None
    finite = _finite(low, high, placed.values), _finite(high, low, placed.values)
    return Aligned(*finite, placed, unbounded)


def _from_same_origin(
    positions: Decimals, ranges: ParsedTable, points: ParsedTable, options: Options
) -> Decimals:
    """Shift the points so that they number the first base as the ranges do."""
    wanted, given = ranges.roles.origin, points.roles.origin
    if wanted == given or not len(positions) or is_time(positions.values):
        return positions
    if wanted is not None and given is not None:
        return positions.plus(Decimals.of(wanted - given))
    known, unknown = (points, ranges) if wanted is None else (ranges, points)
    options.warn_ambiguous(
        f"{unknown.table.source} does not say whether bases count from 0 or 1; they are taken "
        f"to count from {known.roles.origin}, as in {known.table.source}. To say so, "
        "end the column's name with (0-based) or (1-based)"
    )
    return positions


def over_integers(ranges: ParsedTable) -> Aligned:
    """Return the ends of ranges that have no table of points, so that every integer is a point."""
    ends = ranges.roles.ends
    if ends.form == "width" and ranges.roles.closed == "both" and (cut := _cut_halves(ranges)):
        return cut
    low = _as_integer_ticks(ranges.table, ends.columns[0], ranges.ends[0])
    high = _as_integer_ticks(ranges.table, ends.columns[-1], ranges.ends[1])
    if low.dtype.kind == high.dtype.kind:
        common = np.result_type(low, high)
        low, high = low.astype(common, copy=False), high.astype(common, copy=False)
    return Aligned(Decimals(low), Decimals(high))


def _cut_halves(ranges: ParsedTable) -> Aligned | None:
    """Round inward the ranges with an integer centre and an odd width, which end on halves.

    Return None if no range ends on halves, or if any centre or width is not an integer.
    """
    if any(end.array.dtype.kind != "f" or end.infinite is not None for end in ranges.ends):
        return None
    scaled = on_common_scale([end.decimals for end in ranges.ends])
    if scaled is None or scaled[1] != 2:
        return None
    (low, high), _ = scaled
    if ((low + high) % 4).any():
        return None
    return Aligned(Decimals(-(-low // 2)), Decimals(high // 2), ends_on_halves=low % 2 == 1)


def _as_integer_ticks(table: Table, column: int, values: Values) -> Array:
    """Return integers, days or seconds. Seconds are the columns however finely times are stored."""
    array = values.array
    if values.infinite is not None:
        problem = f"is infinite, so the range needs points to choose among; give {option('points')}"
        table.require(column, pl.Series(values.infinite == 0), problem)
    if array.dtype.kind == "f" and not (array % 1).any():  # other fractions are refused later
        problem = (
            f"is not exactly a whole number, so the range needs points; give {option('points')}"
        )
        table.require(column, pl.Series(values.decimals.rounding() == 0), problem)
    if not is_time(array) or np.datetime_data(array.dtype)[0] == "D":
        return array
    seconds = array.astype(f"{array.dtype.kind}8[s]")
    table.require(
        column, pl.Series(seconds == array), f"has a fraction of a second; give {option('points')}"
    )
    return seconds


def read_length(
    flag: str, text: str, like: Array, unit: Unit | None, bare: Unit | None, options: Options
) -> Decimals:
    """Read a length from the command line, on the scale of the positions `like`.

    The positions are in `unit`. A length without a unit is taken to be in `bare`.
    """
    table = flag_table(flag, [text])
    if like.dtype.kind in "mM" and text.strip("0."):
        return Decimals(read_durations(table, options, 0))
    length = read_values(table, options, [0])[0]
    if length.array.dtype.kind not in "if" or length.infinite is not None:
        raise InputError(f"{flag}: {text!r} does not fit ranges of numbers; give a finite number")
    given = length.unit or bare
    if given is None or (unit and given.name == unit.name):
        return length.decimals
    if not unit or unit.base != given.base:
        raise InputError(
            f"{flag}: {text!r} is in {given.name}, and the ranges are "
            f"{f'in {unit.name}' if unit else 'in no stated unit'}; give a plain number"
        )
    return replace(length, unit=given).in_unit(unit).decimals


def _dated_like(parsed: ParsedTable, other: ParsedTable) -> ParsedTable:
    if other.ends[0].array.dtype.kind != "M" or parsed.roles.ends.form not in ("pair", "point"):
        return parsed
    dates = []
    for column, values in zip(parsed.roles.ends.columns, parsed.ends, strict=True):
        if found := as_dates(parsed.table, column, values):
            dates.append(found)
    return replace(parsed, ends=dates, compact=True) if len(dates) == len(parsed.ends) else parsed


def _finite(end: Values, other: Values, points: Array) -> Decimals:
    """Replace each infinite end by one beyond every point and every other end."""
    if end.infinite is None:
        return end.decimals
    everything = [array for array in (end.array, other.array, points) if len(array)]
    everything = [array for array in everything if is_time(array)] or everything
    low, high = min(map(np.min, everything)), max(map(np.max, everything))
    array = np.full(len(end.array), low) if end.infinite.all() else end.array
    if array.dtype.kind == "f":
        # Integers add no decimal places to the common scale.
        below, above = np.floor(low) - 2, np.ceil(high) + 2
        if max(-below, above) >= EXACT_IN_FLOAT:
            below, above = np.nextafter([below, above], [-np.inf, np.inf])
    elif array.dtype.kind == "i":
        below, above = max(int(low) - 2, -INT64_MAX), min(int(high) + 2, INT64_MAX)
    else:
        margin = np.timedelta64(2, "D")
        below, above = np.array([low - margin, high + margin]).astype(array.dtype)
    stand_ins = Decimals(np.where(end.infinite < 0, below, above))
    return stand_ins if end.infinite.all() else end.decimals.replaced(end.infinite != 0, stand_ins)


def number_groups(ranges: ParsedTable, points: ParsedTable | None) -> Groups | None:
    """Number the groups, those of the ranges first."""
    if not ranges.keys.width:
        return None
    if points is None or not points.keys.width:
        numbers, distinct = number_keys(ranges.keys)
        return Groups(distinct.height, numbers, None, _names(distinct))
    of_ranges, of_points = ranges.keys, points.keys
    for name in ranges.keys.columns:
        first, second = _comparable(of_ranges[name], of_points[name])
        of_ranges, of_points = of_ranges.with_columns(first), of_points.with_columns(second)
    numbers, distinct = number_keys(pl.concat([of_ranges, of_points], how="vertical_relaxed"))
    count = len(ranges.table)
    return Groups(distinct.height, numbers[:count], numbers[count:], _names(distinct))


def _comparable(first: pl.Series, second: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Cast the keys of two files to one type: numbers, times, or else text."""
    types = first.dtype, second.dtype
    if first.dtype == second.dtype or all(dtype.is_numeric() for dtype in types):
        return first, second
    # Polars would join two units of time in the coarser one, and so merge keys that differ.
    units = {getattr(dtype, "time_unit", "ms") for dtype in types}
    unit: Any = min(units, key=["ns", "us", "ms"].index)
    common: pl.DataType
    if all(dtype == pl.Duration for dtype in types):
        common = pl.Duration(unit)
    elif all(dtype in (pl.Date, pl.Datetime) for dtype in types):
        zoned = [getattr(dtype, "time_zone", None) is not None for dtype in types]
        if any(zoned) and not all(zoned):
            raise InputError(
                "the groups are times, which have a zone in only one of the ranges and the points; "
                "give them one in both, or in neither"
            )
        common = pl.Datetime(unit, "UTC" if all(zoned) else None)
    else:
        return _as_text(first), _as_text(second)
    return first.cast(common), second.cast(common)


def _as_text(keys: pl.Series) -> pl.Series:
    return keys.dt.to_string("polars") if keys.dtype == pl.Duration else keys.cast(pl.String)


def check_chromosomes(
    ranges: ParsedTable, points: ParsedTable, groups: Groups | None, options: Options
) -> None:
    """Report chromosomes that only one file names, and points that are longer than one base."""
    table, chromosome = points.table, points.roles.chromosome
    if chromosome is not None and chromosome not in points.roles.keys:
        names = table.text(chromosome).cast(pl.String).str.replace(r":[\d,]+$", "")
        if names.n_unique() > 1:
            raise InputError(
                f"{table.source} has points on several chromosomes; give {ranges.table.source} a "
                f"column called chrom, or name its column of chromosomes with {option('by')}"
            )
    elif ranges.roles.chromosome is not None and not points.roles.keys:
        options.warn_ambiguous(
            f"{table.source} names no chromosome, so its points are on all of them"
        )
    elif chromosome is not None and groups is not None:
        _warn_of_lone_chromosomes(ranges.table.source, table.source, groups, options)
    if isinstance(table, Features) and table.high != table.low and options.point is None:
        lengths = read_column(table, options, table.high).array - points.ends[0].array
        if longer := int((lengths + table.origin > 1).sum()):
            warn(
                f"{table.source}: {longer:,} of the points are longer than one base; "
                "each counts at its start"
            )


def _warn_of_lone_chromosomes(ranges: str, points: str, groups: Groups, options: Options) -> None:
    if groups.of_point is None or not len(groups.of_row) or not len(groups.of_point):
        return
    has_ranges = np.bincount(groups.of_row, minlength=groups.count) > 0
    has_points = np.bincount(groups.of_point, minlength=groups.count) > 0

    def shown(which: Array) -> str:
        return join_names([*map(repr, names_of(groups.names, np.flatnonzero(which)))], 5)

    if not (has_ranges & has_points).any():
        options.warn_ambiguous(
            f"{points} has no points on {shown(has_ranges)}, which {ranges} names; it names only "
            f"{shown(has_points)}. Spell the chromosomes alike in both files"
        )
        return
    if not has_points.all():
        warn(f"{points} has no points on {shown(~has_points)}, which {ranges} names")
    if not has_ranges.all():
        warn(f"{ranges} has no ranges on {shown(~has_ranges)}, which {points} names")


def _names(keys: pl.DataFrame) -> pl.Series:
    if keys.width > 1:
        keys = pl.DataFrame([*map(_as_text, keys)]).select(pl.concat_str(pl.all(), separator=" / "))
    return keys.to_series()
