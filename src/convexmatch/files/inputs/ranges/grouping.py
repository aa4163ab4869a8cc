"""The groups of two tables: chromosomes, or the values of --by."""

from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, listed
from convexmatch.files.cells.keys import number_keys
from convexmatch.files.cells.values import read_column
from convexmatch.files.inputs.loaded import names_of
from convexmatch.files.inputs.ranges.features import Features
from convexmatch.files.inputs.ranges.parsing import ParsedTable
from convexmatch.files.options import Options
from convexmatch.records.axis import Groups
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import warn


def number_groups(ranges: ParsedTable, points: ParsedTable | None) -> Groups | None:
    """Number the groups, those of the ranges first."""
    if not ranges.keys.width:
        return None
    if points is None or not points.keys.width:
        numbers, distinct = number_keys(ranges.keys)
        return Groups(distinct.height, numbers, None, _names(distinct))
    of_ranges, of_points = ranges.keys, points.keys
    for title in ranges.keys.columns:
        one, other = _comparable(of_ranges[title], of_points[title])
        of_ranges, of_points = of_ranges.with_columns(one), of_points.with_columns(other)
    numbers, distinct = number_keys(pl.concat([of_ranges, of_points], how="vertical_relaxed"))
    count = len(ranges.table)
    return Groups(distinct.height, numbers[:count], numbers[count:], _names(distinct))


def _comparable(one: pl.Series, other: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Cast the keys of two files to one type: numbers, times, or else text."""
    types = one.dtype, other.dtype
    if one.dtype == other.dtype or all(dtype.is_numeric() for dtype in types):
        return one, other
    # Polars would join two units of time in the coarser, and so merge keys that differ.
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
        return _as_text(one), _as_text(other)
    return one.cast(common), other.cast(common)


def _as_text(keys: pl.Series) -> pl.Series:
    return keys.dt.to_string("polars") if keys.dtype == pl.Duration else keys.cast(pl.String)


def check_chromosomes(
    ranges: ParsedTable, points: ParsedTable, groups: Groups | None, options: Options
) -> None:
    """Say where the two files' chromosomes do not meet, or where a point is more than a base."""
    table, chromosome = points.table, points.roles.chromosome
    if chromosome is not None and chromosome not in points.roles.keys:
        names = table.text(chromosome).cast(pl.String).str.replace(r":[\d,]+$", "")
        if names.n_unique() > 1:
            raise InputError(
                f"{table.source} has points on several chromosomes; give {ranges.table.source} a "
                "column called chrom, or name its column of chromosomes with --by"
            )
    elif ranges.roles.chromosome is not None and not points.roles.keys:
        options.doubt(f"{table.source} names no chromosome, so its points are on all of them")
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
        return listed([*map(repr, names_of(groups.names, np.flatnonzero(which)))], 5)

    if not has_points.all():
        warn(f"{points} has no points on {shown(~has_points)}, which {ranges} names")
    if not has_ranges.all():
        warn(f"{ranges} has no ranges on {shown(~has_ranges)}, which {points} names")


def _names(keys: pl.DataFrame) -> pl.Series:
    if keys.width > 1:
        keys = pl.DataFrame([*map(_as_text, keys)]).select(pl.concat_str(pl.all(), separator=" / "))
    return keys.to_series()
