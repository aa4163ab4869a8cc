"""Warnings that a table of ranges or points may have been meant differently.

Each warning names a column, and suggests the options for the other reading. Only the first
cells of a column are examined.
"""

import re
from collections.abc import Collection, Iterator
from itertools import chain

import numpy as np
import polars as pl

from convexmatch.errors import option
from convexmatch.graphs.labels import Groups
from convexmatch.io.guess.column_names import (
    DAYS,
    POINT,
    SPAN_NAMES,
    bound_pairs,
    columns_mentioning,
    edge_pair,
)
from convexmatch.io.guess.range_ends import is_plain_day
from convexmatch.io.guess.range_roles import plainly_holds_chromosomes
from convexmatch.io.loaded import unused_columns
from convexmatch.io.options import Options, about
from convexmatch.io.roles import EndColumns, ParsedTable
from convexmatch.io.table.column_types import (
    first_columns,
    holds_clocks,
    holds_days,
    holds_mostly_booleans,
    measures,
    mostly,
    spelling_warnings,
)
from convexmatch.io.table.header_words import NAME, known_unit, unit_of, words
from convexmatch.io.table.patterns import MILITARY_TIME, ends_of
from convexmatch.io.table.table import Features, Table
from convexmatch.runtime.arrays import first_true, is_time
from convexmatch.runtime.messages import Ambiguity

_ZONE = re.compile(
    r"(?i:\b(?:utc|gmt)(?:[+-]\d[\d:]*)?|\b(?:local|zulu|[ecmp][sd]?t|[cew]es?t|[bijk]st)\b)"
    r"|(?<=[(\[])[A-Z]{1,4}T(?=[)\]])|\b(?:Africa|America|Asia|Australia|Europe|Pacific|US)/\w+"
)
_MINUTES_FIRST = re.compile(r"(?i)(?<![:\w])m(?:m|in)?:s(?:s|ec)?\b")
_UNIT_NAMES = ("unit", "units", "uom")
_SAMPLE = 1000


def range_warnings(
    ranges: ParsedTable, points: ParsedTable | None, groups: Groups | None, options: Options
) -> Iterator[str | Ambiguity]:
    """Yield all warnings about the table of ranges and the table of points."""
    tables = [parsed for parsed in (ranges, points) if parsed and len(parsed.table)]
    for parsed in tables:
        for message in chain(_unused_columns(parsed, options, len(tables)), _headers(parsed)):
            yield about(parsed.table.source, message)
        if not options.day and has_guessed_day(parsed):
            yield about(parsed.table.source, _joined_day(parsed))
    if not len(ranges.table):
        return
    for message in chain(
        _times(ranges, options),
        _labels(ranges, points, options),
        _group_names(ranges, groups),
        _lone_rows(ranges, groups, options),
    ):
        yield about(ranges.table.source, message)
    yield from _zones(tables)
    yield from _miles(tables)
    if points and len(points.table):
        yield from _scales(ranges, points)


def has_guessed_day(parsed: ParsedTable) -> bool:
    """Return whether times were combined with a column of days that is not plainly named so."""
    days = parsed.roles.ends.days
    return len(days) == 1 and not is_plain_day(parsed.table.column_name(days[0]))


def may_be_edges(ranges: ParsedTable, points: ParsedTable | None, options: Options) -> bool:
    """Return whether a dash in the cells is the only sign that they are ranges."""
    table, ends = ranges.table, ranges.roles.ends
    if ends.form != "cell" or points or options.kind or options.flags_of_ranges:
        return False
    (column,) = ends.columns
    if ranges.unit or column in columns_mentioning(table.column_names, [*SPAN_NAMES, *POINT]):
        return False
    dashed = r"[\d:.]+-[\d:.]+" if len(table.columns) == 2 else r"\d+-\d+"
    return len(table.columns) > 1 and mostly(table, column, re.compile(dashed).fullmatch)


def _unused_columns(
    parsed: ParsedTable, options: Options, file_count: int
) -> Iterator[str | Ambiguity]:
    """Yield warnings about columns that are unused, or are only used as default names."""
    table, roles = parsed.table, parsed.roles
    if isinstance(table, Features):
        return
    used = {*roles.used, *table.consumed_columns}
    is_point = roles.ends.form == "point"
    chosen_name = options.point_name if is_point else options.name
    if chosen_name is None and roles.name not in columns_mentioning(table.column_names, NAME):
        used.discard(roles.name)
    can_join = options.period is None and (file_count == 1 or bool(roles.ends.days))
    for column in unused_columns(table, used)[:200]:
        if warning := _why_it_may_matter(parsed, column, can_join=can_join):
            message = f"{table.label(column)} {warning.message}"
            if is_point:
                yield f"{message}; if not, remove it"
            else:
                yield Ambiguity(message, warning.alternatives, {"ignore": (table.choice(column),)})


def _why_it_may_matter(parsed: ParsedTable, column: int, *, can_join: bool) -> Ambiguity | None:
    table, ends = parsed.table, parsed.roles.ends
    choice, cells = table.choice(column), table.sample(column)
    positions = parsed.ends[0].array
    if _within_a_day(parsed) and (holds_days(table, column) or _is_called_day(table, column)):
        message = "is not used, and may hold the days of the times"
        if ends.form == "point":
            remedy = f"give the ranges their days too, and name the column with {option('day')}"
            return Ambiguity(f"{message}. If so, {remedy}")
        if holds_days(table, column) and can_join:
            days = (*map(table.choice, ends.days[:1]), choice)
            return Ambiguity(message, [{"day": days}, {"by": (choice,)}])
        return Ambiguity(message, [{"by": (choice,)}])
    if is_time(positions) and positions.dtype.str.endswith("[D]") and holds_clocks(table, column):
        message = "holds times that are not used"
        if ends.form == "point":
            flags = f"{option('point')} for them, and {option('day')} for the dates"
            return Ambiguity(f"{message}. If they matter, give {flags}")
        clocks = [table.choice(at) for at in first_columns(table) if holds_clocks(table, at)]
        days = tuple(map(table.choice, ends.columns[: 1 + (ends.form == "pair")]))
        return Ambiguity(message, [{"low": clocks[0], "high": clocks[-1], "day": days}])
    if not cells:
        return None
    are_units = all(map(known_unit, cells)) and set(cells) != {"A"}
    if are_units or " ".join(words(table.column_name(column))) in _UNIT_NAMES:
        return Ambiguity(
            "may hold units, which are not applied. If so, write each after its number"
        )
    if is_time(positions) and len(set(cells)) > 1 and all(map(_ZONE.fullmatch, cells)):
        return Ambiguity(
            "may hold time zones, which are not applied. If so, end each time on its offset"
        )
    return None


def _is_called_day(table: Table, column: int) -> bool:
    name = words(table.column_name(column))
    return bool(name) and {*name} <= DAYS


def _within_a_day(parsed: ParsedTable) -> bool:
    """Return whether the positions are times of day, or numbers that could be."""
    table, ends = parsed.table, parsed.roles.ends
    if ends.days or holds_clocks(table, ends.columns[0]):
        return True
    if is_time(parsed.ends[0].array) or (parsed.unit and parsed.unit.base != "s"):
        return False
    columns = ends.columns[:1] if ends.has_length else ends.columns
    cells = [cell for column in columns for cell in table.sample(column, 200)]
    numbers = [number for cell in cells for number in ends_of(cell) or [cell]]
    if all(map(MILITARY_TIME.fullmatch, numbers)):
        return True
    return all(re.match(r"(?:[0-3]?\d|4[0-8])(?!\d)", number) for number in numbers)


def _joined_day(parsed: ParsedTable) -> Ambiguity:
    table, (day,) = parsed.table, parsed.roles.ends.days
    message, choice = f"the times were put on the days in {table.label(day)}", table.choice(day)
    if parsed.roles.ends.form == "point":
        return Ambiguity(f"{message}; remove it if that is wrong", confirmation={"day": (choice,)})
    return Ambiguity(message, [{"ignore": (choice,)}], {"day": (choice,)})


def _headers(parsed: ParsedTable) -> Iterator[str | Ambiguity]:
    """Yield warnings about units that a header names, and that were not applied."""
    table, unit = parsed.table, parsed.unit
    columns = parsed.roles.ends.columns
    is_min_and_max = any("max" in words(table.column_name(column)) for column in columns)
    for column in columns:
        column_name, cells = table.column_name(column), table.sample(column)
        if _MINUTES_FIRST.search(column_name) and any(cell.count(":") == 1 for cell in cells):
            yield (
                f"{table.label(column)} says minutes and seconds, but {cells[0]!r} was read as "
                "hours and minutes; write the hours too, as in 0:03:00"
            )
        if unit is None or unit_of(column_name) or is_min_and_max:
            continue
        for named in filter(None, map(known_unit, words(column_name))):
            if named.base == unit.base and named.size != unit.size:
                yield (
                    f"{table.label(column)} was read in {unit.name}; "
                    f"if it is not, end its header on ({named.name})"
                )


def _times(ranges: ParsedTable, options: Options) -> Iterator[str | Ambiguity]:
    table, ends = ranges.table, ranges.roles.ends
    low, high = ranges.ends
    if not is_time(low.array) or low.array.dtype.kind != high.array.dtype.kind:
        return
    if not ends.has_length and holds_clocks(table, ends.columns[0]):
        row = first_true(low.array == high.array)
        if row is not None:
            time = str(table.columns[ends.columns[-1]][row])
            yield (
                f"{table.unit} {table.lines[row]} ends when it starts, with {time!r} in "
                f"{table.label(ends.columns[-1])}; if it lasts a whole day, add 24 to that hour"
            )
    if low.weekly and options.period is None:
        row = first_true(high.array > np.timedelta64(7, "D"))
        if row is not None:
            yield Ambiguity(
                f"{table.unit} {table.lines[row]} runs past Sunday, into a week that has no other "
                "ranges, though the week may repeat",
                [{"period": "7d"}],
            )


def _labels(
    ranges: ParsedTable, points: ParsedTable | None, options: Options
) -> Iterator[str | Ambiguity]:
    """Yield warnings if the table may be an edge list or a matrix instead."""
    table, roles = ranges.table, ranges.roles
    if (
        roles.ends.form == "cell"
        and holds_mostly_booleans(table)
        and not (options.kind or options.flags_of_ranges or points)
    ):
        column = roles.ends.columns[0]
        message = f"{table.label(column)} was read as ranges, though most columns hold ticks"
        yield Ambiguity(message, [{"kind": "matrix"}], {"kind": "ranges"})
    if may_be_edges(ranges, points, options):
        column = roles.ends.columns[0]
        message = (
            f"cells like {table.sample(column)[0]!r} in {table.label(column)} were read as ranges"
        )
        yield Ambiguity(message, [{"kind": "edges"}, {"kind": "graph"}], {"kind": "ranges"})
    named = edge_pair(table.column_names or [])
    is_settled = points or options.kind or options.flags_of_ranges or isinstance(table, Features)
    if named and not is_settled and {*named}.isdisjoint(roles.ends.columns):
        message = f"{table.label(named[0])} and {table.label(named[1])} are not paired"
        yield Ambiguity(message, [{"kind": "edges"}, {"kind": "graph"}], {"kind": "ranges"})
    if not options.low:
        yield from unused_bounds(table, roles.used)


def unused_bounds(table: Table, used: Collection[int | None]) -> Iterator[Ambiguity]:
    """Yield a warning if columns such as `x (min)` and `x (max)` gave way to a plainer reading."""
    for pair in bound_pairs(table.column_names or [])[:1]:
        if pair.is_bracketed and not {*pair.columns} & {*used} and measures(table, pair.low):
            message = (
                f"{table.label(pair.low)} and {table.label(pair.high)} were not read as ranges"
            )
            ends = EndColumns("pair", pair.columns).suggestion(table)
            yield Ambiguity(
                message, [ends], {"ignore": (table.choice(pair.low),)}, is_serious=False
            )


def _group_names(ranges: ParsedTable, groups: Groups | None) -> Iterator[str | Ambiguity]:
    for key, names in zip(ranges.roles.keys, ranges.keys, strict=True):
        if key == ranges.roles.chromosome:
            continue
        if groups is not None and ranges.keys.width == 1 and names.dtype == pl.String:
            names = pl.Series(groups.names).head(groups.of_row.max() + 1)  # far fewer than rows
        yield from spelling_warnings(names.unique(maintain_order=True), ranges.table.label(key))


def _lone_rows(
    ranges: ParsedTable, groups: Groups | None, options: Options
) -> Iterator[str | Ambiguity]:
    """Yield a warning if the column taken as chromosomes may instead name the rows."""
    table, column = ranges.table, ranges.roles.chromosome
    if groups is None or column is None or options.by or isinstance(table, Features):
        return
    is_plain = column in ranges.roles.ends.columns or plainly_holds_chromosomes(table, column)
    if not is_plain and 1 < len(table) == groups.of_row.max() + 1:
        yield Ambiguity(
            f"{table.label(column)} was taken for chromosomes, so each row is a graph of its own",
            [{"name": table.choice(column)}],
            {"by": (table.choice(column),)},
        )


def _miles(tables: list[ParsedTable]) -> Iterator[str | Ambiguity]:
    """Yield a warning if NM was converted as nanometres, since it may be nautical miles."""
    column_names = [
        parsed.table.column_name(at) for parsed in tables for at in parsed.roles.ends.columns
    ]
    in_capitals = [
        column_name
        for column_name in column_names
        if re.search(r"(?<![A-Za-z])NM\W*$", column_name)
    ]
    if in_capitals and len({unit_of(column_name) for column_name in column_names} - {None}) > 1:
        yield (
            f"NM in {in_capitals[0]!r} was converted as nanometres; "
            "if it is nautical miles, write all positions in one unit"
        )


def _zones(tables: list[ParsedTable]) -> Iterator[str | Ambiguity]:
    """Yield a warning if the headers name different time zones, which are not applied."""
    stated = {}
    for parsed in tables:
        if not is_time(parsed.ends[0].array) or parsed.ends[0].zoned:
            continue
        for column in parsed.roles.ends.columns:
            if zone := _ZONE.search(parsed.table.column_name(column).replace("_", " ")):
                stated[zone[0].upper()] = f"{parsed.table.label(column)} in {parsed.table.source}"
    if len(stated) > 1:
        yield (
            f"{' and '.join(stated.values())} name different time zones, which are not applied; "
            "end each time on its offset, as in 10:30+01:00"
        )


def _scales(ranges: ParsedTable, points: ParsedTable) -> Iterator[str | Ambiguity]:
    """Yield a warning if points without a unit would fit the ranges far better when rescaled."""
    low, high = (end.array[:_SAMPLE] for end in ranges.ends)
    positions = points.ends[0].array
    if (ranges.unit and points.unit) or ranges.roles.keys or is_time(low) or is_time(positions):
        return
    sample = np.sort(positions[:: len(positions) // _SAMPLE + 1]).astype(float)
    reached = np.count_nonzero((low <= positions.max()) & (positions.min() <= high))
    if not 0 < 2 * reached <= len(low):  # another warning covers reached == 0
        return
    for factor in (1e3, 1e6, 1e9, 1e-3, 1e-6, 1e-9):
        scaled_points = sample * factor
        holds = scaled_points.searchsorted(low) < scaled_points.searchsorted(high, "right")
        if np.count_nonzero(holds) > len(low) / 2:
            column = points.table.label(points.roles.ends.columns[0])
            yield (
                f"{points.table.source}: {column} would fit the ranges better times {factor:g}. "
                "If the files differ in unit, end both headers on theirs, as in (MHz)"
            )
            return
