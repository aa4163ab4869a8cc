"""Read the ranges or the points of one table, from whatever form they are written in."""

from dataclasses import replace

import numpy as np
import polars as pl

from convexmatch.errors import InputError, Suggestion, UnclearInput, counted, option
from convexmatch.graphs.builders.range_arguments import OPEN_ENDS
from convexmatch.io.guess.column_names import BOUNDS, DAYS, columns_mentioning
from convexmatch.io.guess.range_ends import other_ends
from convexmatch.io.options import Options
from convexmatch.io.roles import EndColumns, ParsedTable, Roles
from convexmatch.io.table.column_types import is_blank
from convexmatch.io.table.header_words import KNOWN_UNIT, Unit, finest, in_brackets
from convexmatch.io.table.patterns import ERROR, LOCUS, LOCUS_SPAN, SPANS
from convexmatch.io.table.table import Features, Table, first_row_where
from convexmatch.io.table.times import coarsest, with_half_of_day
from convexmatch.io.table.values import (
    Values,
    as_clocks,
    as_dates,
    read_column,
    read_durations,
    read_values,
)
from convexmatch.runtime.arrays import Array, is_time, kind_of_position
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.messages import warn

_ONLY_WORDS = r"(?i)^(?:day |annual |sick |on )?[^\W\d]+\.?$"
_BASES = Unit("bp", "bp")
_BRACKETS = {"[]": "both", "[)": "left", "(]": "right", "()": "neither"}


def parse_table(table: Table, roles: Roles, options: Options) -> ParsedTable:
    """Read the columns that have a role."""
    noun = "position" if roles.ends.form == "point" else "end"
    if options.skip_blank and (blank := _lacks_an_end(table, roles.ends)).any():
        first = table.lines[first_row_where(blank)]
        warn(
            f"{table.source}: left out {counted(int(blank.sum()), 'row')} with a missing {noun}, "
            f"first {table.unit} {first}"
        )
        table = table.where(~blank)
    try:
        return _read(table, roles, options)
    except InputError:
        if not (blank := _lacks_an_end(table, roles.ends)).any():
            raise
    row = first_row_where(blank)
    blanks = (at for at in roles.ends.columns if is_blank(table.columns[at])[row])
    column = next(blanks, roles.ends.columns[0])
    problem = str(table.cell_error(row, column, f"gives no {noun}; fill it in"))
    suggestions: list[Suggestion] = [{"skip_blank": True}]
    if roles.ends.form != "point" and 2 * blank.sum() > len(table):
        suggestions = [*other_ends(table, options, roles.ends), *suggestions]
    raise UnclearInput(problem, suggestions, f"or see {option('skip_blank', True)}")


def _lacks_an_end(table: Table, ends: EndColumns) -> pl.Series:
    first, last = table.columns[ends.columns[0]], table.columns[ends.columns[-1]]
    if ends.form == "cell":  # a word such as OFF, in place of a range
        return is_blank(first) | first.cast(pl.String).str.contains(_ONLY_WORDS).fill_null(True)
    return is_blank(first) | is_blank(last)


def _read(table: Table, roles: Roles, options: Options) -> ParsedTable:
    ends = roles.ends
    if ends.form == "cell" or roles.chromosome in ends.columns:
        roles = _with_brackets(table, roles, options)
        split, positions, keys = _split_cells(table, roles)
    else:
        split, positions, keys = table, list(ends.columns), roles.keys
    if ends.has_length:
        positions = positions[:1]

    split = _without_bracketed_ends(split, positions)
    read = read_values(split, options, [*positions, *ends.days], roles.weight)
    compact = False
    if ends.days:
        read |= {column: as_clocks(split, column, read[column]) for column in positions}
    under_dates = (
        set(positions) & set(columns_mentioning(split.column_names, DAYS))
        if options.compact_dates
        else ()
    )
    for column in [*ends.days, *under_dates]:
        if dates := as_dates(split, column, read[column]):
            read[column] = dates
            compact = not ends.days
        elif column in ends.days and len(table) and not is_time(read[column].array):
            raise table.cell_error(0, column, "is not a date; correct it")
    values = _on_days([read[column] for column in positions], [read[day] for day in ends.days])
    if ends.has_length:
        values = _from_length(table, options, roles, values[0])
    values = _in_one_unit(table, values, options, genomic=roles.origin is not None)
    if (
        isinstance(table, Features)
        and roles.origin is not None
        and values[0].array.dtype.kind == "i"
    ):
        problem = f"is negative; {table.format} counts from {roles.origin}"
        table.require(positions[0], pl.Series(values[0].array >= 0), problem)

    for key in keys:
        split.filled(key, "group")
    return ParsedTable(
        table,
        roles,
        values,
        weights=None if roles.weight is None else read[roles.weight].array,
        labels=None if roles.name is None else _names(table, roles.name, options),
        keys=pl.DataFrame({str(number): split.text(key) for number, key in enumerate(keys)}),
        compact=compact,
    )


def _names(table: Table, column: int, options: Options) -> pl.Series:
    """Return the names. They do not affect the graph, so a spreadsheet's error only warns."""
    names = replace(table, has_errors=False).text(column)
    if table.has_errors and (is_error := names.str.contains(f"^{ERROR}$")).any():
        problem = "is a spreadsheet's error, and was taken as a name; correct it or remove the row"
        options.warn_ambiguous(str(table.cell_error(first_row_where(is_error), column, problem)))
    return names


def _without_bracketed_ends(table: Table, positions: list[int]) -> Table:
    """Remove the brackets from `Frequency (min)` and `Frequency (max)`, which hold no unit."""
    if tuple(in_brackets(table.column_name(at)) for at in positions) not in BOUNDS:
        return table
    column_names = list(table.column_names or [])
    for at in positions:
        column_names[at] = (
            column_names[at].replace("(", "").replace(")", "").replace("[", "").replace("]", "")
        )
    return replace(table, column_names=column_names)


def _split_cells(table: Table, roles: Roles) -> tuple[Table, list[int], list[int]]:
    """Split cells such as `10-20` or `chr1:100`, and add their parts to the table as columns.

    Return the table, the columns of the positions, and the columns of the groups.
    """
    column, is_range = roles.ends.columns[0], roles.ends.form == "cell"
    cells = table.filled(column, "range" if is_range else "position").cast(pl.String)
    first_added = len(table.columns)
    if roles.chromosome != column:
        split = table.with_parts(column, _two_ends(table, column, cells))
        return split, [first_added, first_added + 1], roles.keys
    pattern, example = (LOCUS_SPAN, "chr1:100-200") if is_range else (LOCUS, "chr1:100")
    parts = cells.str.extract_groups(pattern).struct.unnest()
    table.require(column, parts["low"].is_not_null(), f"is not like {example}; correct it")
    parts = parts.with_columns(pl.exclude("chromosome").str.replace_all(",", "", literal=True))
    split = table.with_parts(column, parts)
    keys = [first_added if key == column else key for key in roles.keys]
    return split, list(range(first_added + 1, len(split.columns))), keys


def _two_ends(table: Table, column: int, cells: pl.Series) -> list[pl.Series]:
    by_pattern = [cells.str.extract_groups(pattern).struct.unnest() for pattern in SPANS]

    def first_found(end: str) -> pl.Series:
        found = pl.coalesce(ends[end] for ends in by_pattern)
        return pl.select(found.str.strip_chars()).to_series()

    low, high = first_found("low"), first_found("high")
    table.require(column, low.is_not_null(), "is not a range like 10-20; correct it")
    low = with_half_of_day(low, high)
    # In 2.4-2.5 GHz, the unit belongs to both ends.
    unit = high.str.extract(rf"\d({KNOWN_UNIT})$").fill_null("")
    return [(low + unit).zip_with(low.str.contains(r"^[^:]*\d$"), low), high]


def _with_brackets(table: Table, roles: Roles, options: Options) -> Roles:
    """Set which ends belong to the ranges from the brackets of cells such as `[1, 5)`."""
    cells = table.columns[roles.ends.columns[0]].cast(pl.String)
    brackets = cells.str.head(1) + cells.str.tail(1)
    if options.closed or not len(cells) or brackets[0] not in _BRACKETS:
        return roles
    problem = (
        f"has other brackets than the first range; make them alike, or give {option('closed')}"
    )
    table.require(roles.ends.columns[0], (brackets == brackets[0]).fill_null(True), problem)
    return replace(roles, closed=_BRACKETS[brackets[0]])


def _on_days(times: list[Values], days: list[Values]) -> list[Values]:
    """Combine times of day with their dates. An end before its start falls on the next day."""
    if not days and [kind_of_position(end.array.dtype) for end in times] == ["date", "duration"]:
        start, end = times  # as in 2024-03-01 22:00 - 06:00
        days = [Values(start.array.astype("M8[D]"))]
        times = [replace(start, array=start.array - days[0].array), end]
    if not days or not all(is_time(values.array) for values in (*times, *days)):
        return times
    placed = []
    for time, day in zip(times, [days[0], days[-1]], strict=False):
        midnight = day.array.astype(f"{day.array.dtype.kind}8[D]")
        placed.append(replace(time, array=midnight + time.array, weekly=day.weekly))
    if len(days) == 1 and len(times) == 2:
        overnight = times[1].array < times[0].array
        placed[1] = replace(placed[1], array=placed[1].array + overnight.astype("m8[D]"))
    return placed


def _from_length(table: Table, options: Options, roles: Roles, anchor: Values) -> list[Values]:
    """Compute the two ends of ranges that are given by one position and a length."""
    ends = roles.ends
    column, halved = ends.columns[1], ends.form == "width"
    if is_time(anchor.array):
        why = f", though {table.label(ends.columns[0])} holds times"
        length = read_durations(table, options, column, why)
        below, above = (
            Decimals(_half_of(length, round_up=is_open) if halved else length)
            for is_open in OPEN_ENDS[roles.closed]
        )
    else:
        lengths = read_column(table, options, column)
        if is_time(lengths.array) or lengths.infinite is not None:
            raise table.cell_error(0, column, "is not a finite number, as a length here must be")
        anchor, lengths = _in_one_unit(table, [anchor, lengths], options)
        length = lengths.array
        below = above = lengths.decimals.times(1, 2) if halved else lengths.decimals
    table.require(
        column, pl.Series(length >= np.zeros_like(length)), "is a negative length; correct it"
    )
    low = anchor if ends.form == "duration" else anchor.with_decimals(anchor.decimals.plus(-below))
    return [low, anchor.with_decimals(anchor.decimals.plus(above))]


def _half_of(durations: Array, *, round_up: bool) -> Array:
    """Halve durations. Rounding up at an open end keeps the same nanoseconds in the range."""
    return coarsest((durations.astype("m8[ns]") + int(round_up)) // 2)


def _in_one_unit(
    table: Table, columns: list[Values], options: Options, *, genomic: bool = False
) -> list[Values]:
    if any(is_time(values.array) for values in columns):  # (UTC) or (hh:mm) is no unit
        return [replace(values, unit=None) for values in columns]
    units = [values.unit for values in columns if values.unit]
    if not units and genomic:
        units = [_BASES]
    if units and finest(units) is None:
        shown = " and ".join(unit.name for unit in units)
        options.warn_ambiguous(f"{table.source} has columns in {shown}, which cannot be converted")
    return [values.in_unit(finest(units)) for values in columns]
