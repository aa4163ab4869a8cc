"""Recognise an adjacency matrix, and find the header and the row names of a matrix."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from convexmatch.errors import UnclearInput, join_names
from convexmatch.io.guess.column_names import WEIGHT, columns_mentioning, edge_pair
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import first_columns, holds_booleans, holds_values
from convexmatch.io.table.header_words import NAME
from convexmatch.io.table.patterns import BOOLEANS, INFINITE, NO_VALUE, is_boolean, is_missing
from convexmatch.io.table.table import Table
from convexmatch.runtime.messages import Ambiguity


def is_square(table: Table) -> bool:
    """Return whether the rows have the same names as the columns."""
    if (
        not table.column_names
        or not 1 < len(table) == len(table.columns) - 1
        or not table.is_plain(0)
    ):
        return False
    return set(table.columns[0].cast(pl.String)) == set(table.column_names[1:])


def as_adjacency(table: Table, options: Options) -> Table | None:
    """Return the table as a square matrix with node names on both sides, or None if it is not one.

    The input may have names on one side only, or on neither. An edge list may be square by chance,
    so in that case the cells must also look like an adjacency matrix.
    """
    if is_square(table):
        return table
    names = table.column_names or []
    if options.row or options.column or edge_pair(names) or columns_mentioning(names, WEIGHT):
        return None
    width = len(table.columns)
    if width < 3 or not width - 1 <= len(table) + (table.column_names is not None) <= width + 1:
        return None
    if not all(map(table.is_plain, range(width))):
        return None
    for has_header in (
        (False, True) if table.column_names is None and options.header is None else (False,)
    ):
        candidate = _with_text_header(table) if has_header else table
        if (square := _with_names(candidate)) is not None:
            return square
    return None


def _with_text_header(table: Table) -> Table:
    return replace(table, columns=[cells.cast(pl.String) for cells in table.columns]).with_header()


def _with_names(table: Table) -> Table | None:
    size, start = len(table), len(table.columns) - len(table)
    if start not in (0, 1) or size < 3 or not _is_adjacency(table.columns[start:]):
        return None
    column_names = table.column_names[start:] if table.column_names else None
    rows = table.columns[0].cast(pl.String).to_list() if start else None
    if rows and column_names:
        # R puts X or V before a number, and a dot for a space. pandas numbers unnamed rows.
        plain = [re.sub(r"^[XV](?=\d)|[\W_]", "", str(name)) for name in (*rows, *column_names)]
        is_index = rows in ([str(first + at) for at in range(size)] for first in (0, 1))
        if plain[:size] != plain[size:] and not is_index:
            return None
        rows = rows if plain[:size] == plain[size:] else column_names
    names = rows or column_names or [str(node) for node in range(size)]
    if len(set(names) - {None, ""}) < size:
        return None
    columns = [pl.Series(names, dtype=pl.String), *table.columns[start:]]
    return replace(
        table, columns=columns, column_names=["", *names], consumed_columns=frozenset(), ignored=()
    )


def _is_adjacency(columns: list[pl.Series]) -> bool:
    """Return whether square cells are all booleans, symmetric, or zero on the diagonal."""
    text = (
        pl.concat([cells.cast(pl.String) for cells in columns]).str.to_lowercase().replace(BOOLEANS)
    )
    text = text.str.replace(f"{NO_VALUE}|^{INFINITE}$", "0").str.replace(",", ".").fill_null("0")
    numbers = text.cast(pl.Float64, strict=False)
    if numbers.has_nulls():
        return False
    matrix = numbers.to_numpy().reshape(len(columns), -1)
    if np.isin(matrix, (0, 1)).all():
        return True
    is_symmetric = (matrix == matrix.T).all()
    is_hollow = not matrix.diagonal().any()
    # Three lines of three numbers are more likely weighted edges than a matrix with loops.
    return bool(
        (is_symmetric and (is_hollow or len(matrix) > 3))
        or (is_hollow and len(matrix) > 3)
        or (is_hollow and not np.triu(matrix).any())
    )


def label_column(table: Table) -> int | None:
    """Return the column that names the rows: one of text, or a first one of distinct numbers."""
    if not table.columns:
        return None
    if table.column_names and not table.column_names[0]:
        return 0
    for column in (*first_columns(table), len(table.columns) - 1):
        if not holds_booleans(table, column) and not holds_values(table, column):
            return column
    if not table.column_names or holds_booleans(table, 0):
        return None
    distinct = table.columns[0].n_unique() == len(table)
    counts = "0" in table.sample(0, 200)[1:]  # numeric names may hold 0 only in the first row
    return (
        0 if columns_mentioning(table.column_names[:1], NAME) or (distinct and not counts) else None
    )


def settle_matrix_header(table: Table, options: Options) -> Table:
    """Decide whether a first line of numbers, such as years, is the matrix's header."""
    if (
        table.column_names is not None
        or options.header is not None
        or table.typed
        or len(table) < 2
    ):
        return table
    labels = [cells[0] or "" for cells in table.columns[1:]]
    if len(labels) < 2 or len(set(labels)) < len(labels) or not all(labels):
        return table
    if not any(
        is_boolean(label) or is_missing(label) or re.match(r"[-+.,\d]+$", label) for label in labels
    ):
        return table.with_header()
    numbers = pl.Series(labels).cast(pl.Float64, strict=False)
    if numbers.has_nulls() or not numbers.is_sorted():
        return table
    body = pl.concat([cells[1:] for cells in table.columns[1:]]).cast(pl.Float64, strict=False)
    if (body < numbers[0]).all() and numbers[0] >= 1000:
        message = f"{table.source}: took line {table.lines[0]} as a header"
        options.warn_ambiguous(Ambiguity(message, [{"header": False}], {"header": True}))
        return table.with_header()
    if len(labels) > 2 and numbers.diff().drop_nulls().n_unique() == 1:
        raise UnclearInput(
            f"{table.source}, {table.unit} {table.lines[0]}: {join_names(labels, 4)} may be the "
            "columns' names, or a row of weights",
            [{"header": True}, {"header": False}],
        )
    return table
