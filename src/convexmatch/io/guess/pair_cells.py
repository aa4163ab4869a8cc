"""Split cells that hold more than one node: a pair, several pairs with values, or neighbours."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import counted
from convexmatch.io.table.column_types import unquoted
from convexmatch.io.table.table import Table

# A name is quoted, has its own brackets as in q(0, 1), or is plain.
QUOTED_OR_PLAIN = r"""'[^']*'|"[^"]*"|[^\s,;()\[\]{}'"]+"""
NAME_IN_PAIR = rf"(?:[\w.]*\([^()]*\)|\[[^\[\]]*\]|{QUOTED_OR_PLAIN})"
ARROW = "<?-{1,2}>|--|[\N{EN DASH}\N{EM DASH}\N{RIGHTWARDS ARROW}\N{LEFT RIGHT ARROW}]"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_IN_BRACKETS = (
    rf"^[\[({{]\s*(?P<one>{NAME_IN_PAIR})\s*[,;\s]\s*(?P<other>{NAME_IN_PAIR})\s*[\])}}],?$"
)
# The first sign that occurs exactly once in every cell is the separator, so q_1-q_2 splits at the
# dash.
_SIGNS = (ARROW, "__", " - ", "-", "[,;|/]", r"\s+", ":", "_")
_WITH_VALUE = rf"^\s*(?P<item>[^:=]+?)\s*(?:[:=]\s*(?P<value>{NUMBER})\s*)?$"
_GATE = r"^[A-Za-z]+(\d+_\d+)$"  # a gate's name before its pair, as in cx0_1
_SAMPLE = 50


class Ends(NamedTuple):
    """A table with an edge in each row, and the columns that hold the two endpoints."""

    table: Table
    row: int
    column: int
    origins: tuple[int, ...] = ()  # the columns that were split to get these, if any
    values: int | None = None  # the column of any values that stood beside the pairs


def split_pairs(cells: pl.Series) -> tuple[pl.Series, pl.Series] | None:
    """Return the two names in each cell, or None unless every filled cell holds two.

    >>> one, other = split_pairs(pl.Series(["q_1-q_2", "q_2-q_3"]))
    >>> one.to_list(), other.to_list()
    (['q_1', 'q_2'], ['q_2', 'q_3'])
    """
    if not cells.count():
        return None
    if cells.dtype in (pl.List, pl.Array):
        lists = cells.arr.to_list() if cells.dtype == pl.Array else cells
        if not (lists.list.len() == 2).all() or lists.list.first().dtype.is_nested():
            return None
        return lists.list.get(0), lists.list.get(1)
    if cells.dtype != pl.String:
        return None
    sample = cells.drop_nulls().head(_SAMPLE)
    if sample.str.contains(_IN_BRACKETS).all() and cells.str.contains(_IN_BRACKETS).all():
        u, v = cells.str.extract_groups(_IN_BRACKETS).struct.unnest()
        return unquoted(u), unquoted(v)
    for sign in _SIGNS:
        if all((some.str.count_matches(sign) == 1).all() for some in (sample, cells)):
            pattern = rf"^(?P<one>.+?)\s*(?:{sign})\s*(?P<other>.+?)[,;]?$"
            u, v = cells.str.extract_groups(pattern).struct.unnest()
            return (u, v) if u.count() == cells.count() else None
    return None


def from_pairs(table: Table, column: int) -> Ends | None:
    """Split a column of pairs such as `0-1`, or of pairs with values such as `0_1:0.5; 0_4:0.2`."""
    cells = table.columns[column]
    if (pairs := split_pairs(cells)) is not None:
        return _with_ends(table, (column,), *pairs)
    if cells.dtype != pl.String or not cells.head(_SAMPLE).str.contains("[:=;]").any():
        return None
    items = _items(cells, r"[^;,]+")
    if items is None or (pairs := split_pairs(items["item"].str.replace(_GATE, "$1"))) is None:
        return None
    return _with_ends(_one_row_each(table, column, items), (column,), *pairs, items["value"])


def from_neighbours(table: Table, of_nodes: int, column: int) -> Ends | None:
    """Split lists such as `b; c` or `1:0.5;4:0.2` into neighbours of the nodes in `of_nodes`."""
    cells = table.columns[column]
    if not table.is_plain(of_nodes) or cells.dtype != pl.String:
        return None
    if not cells.drop_nulls().head(_SAMPLE).str.contains(r"[:=;,|\s\[]").any():
        return None
    has_signs = cells.str.contains("[;,|]").any()
    items = _items(cells, r"[^;,|\[\]{}]+" if has_signs else r"[^\s\[\]{}]+")
    if items is None:
        return None
    nodes, neighbours = table.columns[of_nodes].cast(pl.String), unquoted(items["item"])
    known = neighbours.is_in(nodes.implode()).sum()
    if 2 * known <= len(neighbours) or known <= cells.is_in(nodes.implode()).sum():
        return None  # the cells are names that contain spaces
    rows = _one_row_each(table, column, items)
    return _with_ends(
        rows, (of_nodes, column), nodes.gather(items["row"]), neighbours, items["value"]
    )


def _items(cells: pl.Series, pattern: str) -> pl.DataFrame | None:
    """Return the items of all cells, with their `row` and `value`, or None if one is malformed."""
    listed = cells.str.extract_all(pattern).to_frame("text").with_row_index("row").explode("text")
    listed = listed.filter(pl.col("text").str.contains(r"\S"))
    items = listed.select("row", pl.col("text").str.extract_groups(_WITH_VALUE)).unnest("text")
    return None if items["item"].has_nulls() or not items.height else items


def _one_row_each(table: Table, column: int, items: pl.DataFrame) -> Table:
    """Repeat each row of a table once for each of its items."""
    remarks = [*table.remarks]
    if without := len(table) - items["row"].n_unique():
        remarks.append(f"{counted(without, table.unit)} with nothing in {table.label(column)}")
    return replace(table.take(items["row"].to_numpy().astype(np.int64)), remarks=remarks)


def _with_ends(
    table: Table,
    origins: tuple[int, ...],
    u: pl.Series,
    v: pl.Series,
    values: pl.Series | None = None,
) -> Ends:
    """Append the endpoints, and any values, to the table as new columns."""
    first = len(table.columns)
    if values is None or not values.count():
        return Ends(table.with_parts(origins[-1], [u, v]), first, first + 1, origins)
    parts = table.with_parts(origins[-1], [u, v, values])
    return Ends(parts, first, first + 1, origins, first + 2)
