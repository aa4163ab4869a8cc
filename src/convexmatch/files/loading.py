"""From the paths and flags of a command to a graph."""

from __future__ import annotations

from dataclasses import replace

import polars as pl

from convexmatch.files import names
from convexmatch.files.layout import Recogniser, is_value
from convexmatch.files.loaded import Loaded
from convexmatch.files.options import Options
from convexmatch.files.ranges import RangeInput
from convexmatch.files.reading import read_table
from convexmatch.files.source import display_name, read_bytes
from convexmatch.files.table import Table
from convexmatch.runtime.progress import report


def load(path: str, options: Options) -> Loaded:
    """Read an input, and the files that go with it."""
    report(f"Reading {display_name(path)}")
    table = read_table(read_bytes(path), path, options, _input_header(options))
    return RangeInput(_or_empty(table, "low", "high"), _read_points(options), options)


def _read_points(options: Options) -> Table | None:
    if options.points is None:
        return None
    own = replace(options, kind=None, header=None, sheet=None)
    chosen = [options.point, options.point_name, options.point_weight]
    usual = [*names.POINT, *names.WEIGHT, *names.NAME]
    recognise = _has_title([*usual, *filter(None, chosen)])
    return _or_empty(
        read_table(read_bytes(options.points), options.points, own, recognise), "point"
    )


def _input_header(options: Options) -> Recogniser:
    chosen = _has_title(list(filter(None, [options.low, options.high])))
    return lambda cells: len(cells) > 1 and (chosen(cells) or bool(names.bound_pairs(cells)))


def _has_title(titles: list[str]) -> Recogniser:
    """Recognise a line with one of these titles and no values. Column numbers are no titles."""
    wanted = {names.words(title) for title in titles if not title.isdecimal()} - {()}
    return lambda cells: (
        not any(map(is_value, cells)) and any(names.words(cell) in wanted for cell in cells)
    )


def _or_empty(table: Table, *titles: str) -> Table:
    """A file with nothing in it is a table with no rows."""
    if table.columns:
        return table
    return replace(table, columns=[pl.Series([], dtype=pl.String)] * len(titles), titles=[*titles])
