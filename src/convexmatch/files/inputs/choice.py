"""From the paths and flags of a command to a graph."""

from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.inputs.base import LabelledInput, Loaded
from convexmatch.files.inputs.edge_list import read_edges
from convexmatch.files.inputs.kinds import detect_kind
from convexmatch.files.inputs.legs import with_legs
from convexmatch.files.inputs.matrix import read_matrix, read_matrix_market
from convexmatch.files.inputs.ranges import RangeInput
from convexmatch.files.options import Options
from convexmatch.files.tables import names
from convexmatch.files.tables.containers import read_table
from convexmatch.files.tables.header import Recogniser, is_value
from convexmatch.files.tables.source import as_text, display_name, read_bytes
from convexmatch.files.tables.table import Table
from convexmatch.runtime.progress import report


def load(path: str, options: Options) -> Loaded:
    """Read an input, and the files that go with it."""
    report(f"Reading {display_name(path)}")
    loaded = _read_input(path, options)
    if options.legs is None:
        return loaded
    if not isinstance(loaded, LabelledInput):
        raise InputError("--legs is for a list of edges or a matrix, not for ranges; leave it out")
    return with_legs(loaded, _read_companion(options.legs, options, ["leg"]))


def _read_input(path: str, options: Options) -> Loaded:
    data, source = read_bytes(path), display_name(path)
    if data[:40].replace(b"\0", b"").lower().find(b"%%matrixmarket") in range(4):
        _refuse_range_flags(options, f"{source} is a matrix")
        return read_matrix_market(as_text(data, source, options), source, options)
    table = read_table(data, path, options, _input_header(options))
    del data
    if not len(table):
        options.warn(f"{source} has no rows")
    kind = detect_kind(table, options)
    if kind in ("ranges", "bed"):
        return RangeInput(_or_empty(table, "low", "high"), _read_points(options), options)
    _refuse_range_flags(options, f"{source} is read as {kind}")
    if kind == "edges":
        return read_edges(_or_empty(table, "row", "column"), options)
    return read_matrix(table, options)


def _refuse_range_flags(options: Options, reason: str) -> None:
    if flags := options.flags_of_ranges:
        raise InputError(f"{flags[0]} is for ranges, but {reason}; leave it out")


def _read_points(options: Options) -> Table | None:
    if options.points is None:
        return None
    chosen = filter(None, [options.point, options.point_name, options.point_weight])
    titles = [*names.POINT, *names.WEIGHT, *names.NAME, *chosen]
    return _or_empty(_read_companion(options.points, options, titles), "point")


def _read_companion(path: str, options: Options, titles: list[str]) -> Table:
    """A second file, which is written like the input but has a layout of its own."""
    own = replace(options, kind=None, header=None, sheet=None)
    return read_table(read_bytes(path), path, own, _has_title(titles))


def _input_header(options: Options) -> Recogniser:
    flags = [options.low, options.high, options.row, options.column]
    chosen = _has_title(list(filter(None, flags)))
    return lambda cells: (
        len(cells) > 1 and bool(chosen(cells) or names.bound_pairs(cells) or names.edge_pair(cells))
    )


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
