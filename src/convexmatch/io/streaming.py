"""Collect a stream into a table, and keep only the rows and the columns that are needed."""

import contextlib
import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.io.guess.column_names import WEIGHT
from convexmatch.io.guess.edge_roles import find_edge_roles, stated_ends
from convexmatch.io.guess.kind import possible_kinds
from convexmatch.io.guess.range_ends import day_columns
from convexmatch.io.guess.range_roles import find_roles
from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.blocks import copied
from convexmatch.io.roles import Roles
from convexmatch.io.table.column_types import holds_clocks
from convexmatch.io.table.selection import meets_conditions, selected
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Features, Table, empty_cells, no_cells
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.memory import ALWAYS_FITS, available_memory, format_size
from convexmatch.runtime.messages import muted
from convexmatch.runtime.threads import one_ahead

_SAMPLE = 1000  # the cells kept of an unneeded column, for the warnings to look at
_BYTES_PER_ROW = 90  # the least memory that a row's numbers, graph and answer take


def collect(
    stream: TableStream, needed: Collection[int] | None = None, options: Options | None = None
) -> Table:
    """Read a stream to its end, and return the table.

    Columns that are not in `needed` keep only their first 1,000 cells; None means that all are
    needed. With `options`, rows that fail --where are dropped as the blocks arrive.
    """
    table = stream.head
    if stream.blocks is not None:
        table = _with_further_blocks(table, stream.blocks, needed, options)
    return table.with_final_columns() if isinstance(table, Features) else table


def _with_further_blocks(
    table: Table,
    read_blocks: Callable[[Collection[int]], Iterator[Table]],
    needed: Collection[int] | None,
    options: Options | None,
) -> Table:
    everything = needed is None
    needed = set(range(len(table.columns)) if needed is None else needed)
    blocks = itertools.chain([table], one_ahead(read_blocks(needed)))
    width = len(table.columns)
    parts: list[Table] = []
    kept: list[Array] = []
    total = size = 0
    capacity = available_memory()
    for block in blocks:
        count, size_as_read = len(block), sum(map(_size_of, block.columns))
        if options and options.where and count:
            block = _padded(block, table)
            block = block.where(meets_conditions(block, options))
            assert block.source_rows is not None
            kept.append(block.source_rows + total)
        total += count
        # A column that the first rows lack may still be needed, so keep it.
        wanted = {*needed, *range(0 if everything else width, len(block.columns))}
        sampled = sum(map(len, parts)) < _SAMPLE and (not parts or not table.typed)
        columns = [
            cells if column in wanted else copied(cells.head(_SAMPLE if sampled else 0))
            for column, cells in enumerate(block.columns)
        ]
        if sum(map(_size_of, columns)) < 0.7 * size_as_read:
            columns = list(map(copied, columns))
        parts.append(replace(block, columns=columns))
        size += _BYTES_PER_ROW * len(block) + sum(map(_size_of, columns))
        if size > max(capacity, ALWAYS_FITS):
            raise InputError(
                f"{table.source} has more than {sum(map(len, parts)):,} rows, which would need "
                f"more than the {format_size(capacity)} of memory that is available; select rows "
                f"with {option('where')}, or split it into independent parts"
            )
    whole = _joined(table, parts, None if everything else needed)
    if kept:
        whole = replace(whole, source_rows=np.concatenate(kept), unwanted=total - len(whole))
    return whole


def _padded(block: Table, first: Table) -> Table:
    """Give a block the columns of the first block. All its lines may lack the last ones."""
    missing = len(first.columns) - len(block.columns)
    empty = [empty_cells(len(block))] * missing
    return replace(block, columns=[*block.columns, *empty], column_names=first.column_names)


def _size_of(cells: pl.Series) -> int:
    views = 16 * len(cells) if cells.dtype == pl.String else 0
    return max(int(cells.estimated_size()), views)


def _joined(first: Table, parts: list[Table], needed: Collection[int] | None) -> Table:
    filled = [part for part in parts if len(part)] or parts[:1]
    columns, width = [], len(first.columns)
    for column in range(max(len(part.columns) for part in filled)):
        pieces = []
        for part in filled:
            if column < len(part.columns):
                pieces.append(part.columns[column])
                part.columns[column] = no_cells()  # so that no column is held twice
            elif needed is None or column in needed or column >= width:
                pieces.append(empty_cells(len(part)))
        columns.append(pl.concat(pieces))
    return replace(
        first,
        columns=columns,
        lines=_joined_lines([part.lines for part in filled]),
        comment_count=sum(part.comment_count for part in parts),
        has_errors=any(part.has_errors for part in parts),
    )


def _joined_lines(parts: list[Any]) -> range | pl.Series:
    count = sum(map(len, parts))
    if not count:
        return range(0)
    if parts[-1][-1] - parts[0][0] + 1 == count:
        return range(parts[0][0], parts[0][0] + count)
    return pl.concat([pl.Series("line", lines, dtype=pl.Int64) for lines in parts], rechunk=True)


def collect_input(
    stream: TableStream, points: TableStream | None, suffix: str, options: Options
) -> tuple[Table, Table | None]:
    """Read the input and its points to their ends, and keep the columns that may be needed."""
    of_table = of_points = None
    if stream.blocks or (points and points.blocks):
        stream = _with_a_sample(stream)
        points = points and _with_a_sample(points)
        with muted(), contextlib.suppress(InputError):  # any error recurs on the whole table
            of_table, of_points = _needed(
                stream.head, points.head if points else None, suffix, options
            )
    head = stream.head
    if options.carry or (options.copies_lines and isinstance(head, Features) and not head.origin):
        of_table = None
    all_points = collect(points, of_points) if points else None
    return collect(stream, of_table, options), all_points


def _with_a_sample(stream: TableStream) -> TableStream:
    """Return the stream with a head of at least 1,000 rows, which is all that a guess looks at."""
    head = stream.head
    if stream.blocks is None or head.typed or len(head) >= _SAMPLE:
        return stream
    blocks, parts = stream.blocks(range(len(head.columns))), [head]
    while sum(map(len, parts)) < _SAMPLE and (block := next(blocks, None)) is not None:
        parts.append(block)
    head = _joined(head, [replace(part, columns=list(part.columns)) for part in parts], None)
    return TableStream(head, None if len(head) < _SAMPLE else lambda _: blocks)


def _needed(
    whole: Table, points: Table | None, suffix: str, options: Options
) -> tuple[set[int] | None, set[int] | None]:
    table = selected(whole, replace(options, where=None))
    filters = {whole.chosen(name, option("where")) for name in options.conditions}
    table = replace(
        table, consumed_columns=frozenset(filter(None, map(table.find, options.conditions)))
    )
    kinds: list[Kind] = ["edges"]
    if not isinstance(table, EdgeTable):
        kinds = possible_kinds(table, suffix, options, has_points=points is not None)
    of_points = None
    if kinds in (["edges"], ["graph"]):
        if len(table.columns) >= len(table):  # it may turn out to be a square matrix
            return None, None
        weight = table.pick(options.weight, options.weight_flag, WEIGHT)
        if kinds == ["graph"] and stated_ends(table, options, weight) is None:
            return None, None  # only the whole table shows where the ends are
        ends, weight = find_edge_roles(table, options, kinds[0])
        if ends.origins:
            return None, None
        used = {ends.row, ends.column, weight, table.named(["type"])}
    elif kinds == ["ranges"]:
        roles, point_roles = find_roles(table, points, options, by_chromosome=True)
        used = _with_roles(table, roles)
        if points is not None and point_roles is not None and len(points):
            of_points = {at for at in _with_roles(points, point_roles) if at is not None}
    else:
        return None, None
    if not len(table):
        return None, of_points
    filters.add(0)  # the first column may mark a line of totals
    return filters | {table.number(at) - 1 for at in used if at is not None}, of_points


def _with_roles(table: Table, roles: Roles) -> set[int | None]:
    """Return the columns that have a role, or may get one from rows further down."""
    if isinstance(table, Features):
        return {*roles.used, table.high}
    empty = [at for at, cells in enumerate(table.columns) if not cells.count()]
    days = day_columns(table) if holds_clocks(table, roles.ends.columns[0]) else []
    has_name = roles.name is not None and table.column_name(roles.name)
    return {*roles.used, *days, *([] if has_name else empty)}
