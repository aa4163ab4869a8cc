"""Evidence on whether two columns hold the endpoints of edges: types, names and overlap."""

import re
from typing import Literal, TypeAlias

import polars as pl

from convexmatch.io.guess.column_names import (
    QUANTITIES,
    are_twins,
    columns_mentioning,
)
from convexmatch.io.guess.pair_cells import Ends
from convexmatch.io.guess.plausibility import is_cut_off
from convexmatch.io.table.column_types import (
    holds_clocks,
    holds_dates,
    holds_values,
    mostly,
    without_final_zero,
)
from convexmatch.io.table.header_words import unit_of, words
from convexmatch.io.table.table import Table

CellType: TypeAlias = Literal["integer", "text", "decimal", "time", "other"]
_INTEGER = re.compile(r"-?\d+(?:\.0*)?")
_ADDRESS = re.compile(r"\d+(?:\.\d+){3}(?:/\d+)?|[\da-fA-F]{2}(?:[:-][\da-fA-F]{2}){5}")
_ID_NAMES = ("id", "link", "edge", "no", "number", "index", "idx", "coupler", "line")
PAIR_NAMES = ("pair", "edge", "link", "coupler", "coupling", "qubits", "nodes", "ends")


def holds_one_sign(table: Table, column: int) -> bool:
    """Return whether every cell of a column is the same arrow or dash."""
    if not table.is_plain(column):
        return False
    cells = set(table.sample(column, 200)) or set(table.columns[column].head(200).cast(pl.String))
    return len(cells) == 1 and bool(
        re.fullmatch(r"[-<>=~:\u2013\u2014\u2190-\u21ff]+", str(*cells))
    )


def has_id_name(table: Table, column: int) -> bool:
    return " ".join(words(table.column_name(column))).removesuffix(" id") in _ID_NAMES


def share_a_word(ends: Ends) -> bool:
    """Return whether two columns have names such as `gen bus` and `load bus`."""
    first, second = (words(ends.table.column_name(at)) for at in (ends.row, ends.column))
    return len(first) == len(second) > 1 and bool((set(first) & set(second)) - {"id"})


def describes(other: Ends, plain: Ends) -> bool:
    """Return whether the names of `other` extend those of `plain`, as `home goals` does `home`."""
    names = [
        set(words(ends.table.column_name(at)))
        for ends in (plain, other)
        for at in (ends.row, ends.column)
    ]
    return bool(names[0] and names[1]) and names[0] < names[2] and names[1] < names[3]


def repeated_edges(ends: Ends) -> int:
    """Return the number of rows that repeat an earlier edge."""
    edges = pl.DataFrame(dict(zip("uv", names_of_ends(ends), strict=True)))
    return edges.height - edges.n_unique()


def cell_type(table: Table, column: int) -> CellType:
    """Classify the first 200 cells of a column. Half of a pair, such as `(0`, is "other"."""
    cells = table.sample(column, 200)
    if not table.is_plain(column) or not table.columns[column].count():
        return "other"
    if all(map(_INTEGER.fullmatch, cells)):
        return "integer"
    if mostly(table, column, is_cut_off):
        return "other"
    if mostly(table, column, _ADDRESS.fullmatch) or not holds_values(table, column):
        return "text"
    if holds_dates(table, column) or holds_clocks(table, column):
        return "time"
    return "decimal" if mostly(table, column, re.compile(r"\d[.,]\d|\d\s|^\d+$").search) else "text"


def is_quantity(table: Table, column: int) -> bool:
    """Return whether a column's name says that its numbers measure something."""
    column_name = table.column_name(column)
    return bool(unit_of(column_name) or QUANTITIES.intersection(words(column_name)))


def could_be_network(ends: Ends) -> bool:
    """Return whether two columns could hold the endpoints.

    At most 5% of the rows may be loops. Unless the header names a pair, the columns must overlap by
    25%. Columns made by splitting cells must also agree in type.
    """
    u, v = names_of_ends(ends)
    if ends.origins and cell_type(ends.table, ends.row) != cell_type(ends.table, ends.column):
        return False
    return 20 * (u == v).sum() <= len(u) and (is_named_pair(ends) or overlap(ends) >= 0.25)


def is_named_pair(ends: Ends) -> bool:
    """Return whether the header names a pair, as `A` and `B` do, or `coupler`."""
    if ends.origins:
        return ends.origins[-1] in columns_mentioning(ends.table.column_names, PAIR_NAMES)
    first, second = ends.table.column_name(ends.row), ends.table.column_name(ends.column)
    return are_twins(first, second) or first == second != ""


def names_of_ends(ends: Ends) -> tuple[pl.Series, pl.Series]:
    u, v = (ends.table.columns[at].cast(pl.String) for at in (ends.row, ends.column))
    return without_final_zero(u), without_final_zero(v)


def overlap(ends: Ends) -> float:
    """Return the fraction of distinct names that two columns share, out of the smaller set."""
    if not (ends.table.is_plain(ends.row) and ends.table.is_plain(ends.column)):
        return 0
    u, v = (names.drop_nulls().unique() for names in names_of_ends(ends))
    return int(u.is_in(v.implode()).sum()) / max(min(len(u), len(v)), 1)


def same_edges(ends: Ends, others: Ends) -> bool:
    return all(map(pl.Series.equals, names_of_ends(ends), names_of_ends(others)))


def counts_up(table: Table, column: int) -> bool:
    """Return whether a column of more than 3 cells numbers its rows, as `1, 2` or `L1, L2` do."""
    if not table.is_plain(column) or len(table) <= 3:
        return False
    cells = table.columns[column].head(1000).cast(pl.String)
    numbers = cells.str.extract(r"^\D*(\d+)$").cast(pl.Int64, strict=False)
    return not numbers.has_nulls() and bool((numbers.diff() == 1).all())


def measured_column(ends: Ends) -> int | None:
    """Return the endpoint that holds times or decimals which the other does not have, or None."""
    for column in (ends.row, ends.column):
        is_measured = cell_type(ends.table, column) in ("time", "decimal")
        if is_measured and ends.table.sample(column) and not overlap(ends):
            return column
    return None
