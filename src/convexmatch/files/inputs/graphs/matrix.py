"""From a matrix of ticks or counts to a graph."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, counted, listed
from convexmatch.files.cells.columns import first_columns, holds_entries, holds_ticks, holds_values
from convexmatch.files.cells.patterns import INFINITE, NO_VALUE, TICKS, is_missing, is_tick
from convexmatch.files.cells.table import Table, first_row_where, no_cells
from convexmatch.files.cells.titles import NAME
from convexmatch.files.cells.totals import TOTAL, without_totals
from convexmatch.files.cells.values import read_weights
from convexmatch.files.inputs.graphs.doubts import filler_doubts, matrix_doubts
from convexmatch.files.inputs.graphs.ordinary import as_ordinary, in_words, warn_of_shared_names
from convexmatch.files.inputs.loaded import LabelledInput, statement
from convexmatch.files.inputs.vocabulary import edge_pair, titled
from convexmatch.files.options import Options
from convexmatch.graphs.adapters.matrices import from_dense
from convexmatch.records.listed import ListedRecord
from convexmatch.records.sides import Side
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class _Cells(Table):
    """All the cells of a matrix as one column, which still knows where each came from."""

    matrix: Table | None = None
    origins: Sequence[int] = ()

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        assert self.matrix is not None
        column, row = divmod(row, len(self.matrix))
        return self.matrix.cell_error(row, self.origins[column], problem)


def read_matrix(table: Table, options: Options) -> LabelledInput:
    """Read a matrix. A cell is an edge and its weight, unless it is empty, 0 or a word for no."""
    table = without_totals(_settle_header(table, options), options)
    table = table.without(table.settled - {label_column(table)})
    of_names = label_column(table)
    columns = [column for column in range(len(table.columns)) if column != of_names]
    if sum(holds_entries(table, column) for column in columns[:50]) > 2:
        ends = {*columns[:50], *columns[-50:]}  # where further facts about the rows would stand
        columns = [at for at in columns if at not in ends or holds_entries(table, at)]
    values = _values(table, columns, options)
    last = table.heading(columns[-1]) if len(columns) > 1 else ""
    if TOTAL.fullmatch(last) and np.allclose(values[:, :-1].sum(axis=1), values[:, -1], atol=0):
        options.doubt(f"{table.source}: skipped {last!r} as a column of totals")
        table = replace(table, settled=table.settled | {columns[-1]})
        columns, values = columns[:-1], values[:, :-1]
    try:
        bipartite = from_dense(values, weighted=not options.unweighted)
    except InputError as error:
        raise InputError(f"{table.source}: {error.for_command()}") from None
    row_names = None if of_names is None else table.text(of_names)
    if row_names is None and table.kept is not None:
        row_names = pl.Series(table.kept)
    column_names = None
    if table.titles:
        column_names = pl.Series([table.titles[column] for column in columns], dtype=pl.String)
    bipartite = replace(bipartite, row_side=Side(row_names), column_side=Side(column_names))

    parts = ["no row names" if of_names is None else f"row names in {table.label(of_names)}"]
    if columns:
        parts.append(f"columns {table.title(columns[0])} to {table.title(columns[-1])}")
    parts.append("cells are weights" if bipartite.weighted else "no weights")
    graph: ListedRecord[Any] = bipartite
    if options.kind == "graph":
        graph = as_ordinary(bipartite, table.source, options.directed)
        parts = [in_words(graph, len(table)), parts[-1]]
    elif is_square(table):
        warn_of_shared_names(table.source, table.heading(columns[0]), "matrix", options)
    else:
        options.doubt_each(matrix_doubts(table, of_names, columns, values), table.source)
    options.doubt_each(filler_doubts(values), table.source)
    size = f"a {len(table):,} x {len(columns):,} matrix"
    used = {of_names, *columns}
    if options.kind == "graph":
        line = statement(counted(graph.edge_count, "edge"), table, parts, used, size)
    else:
        line = statement(size, table, parts, used)
    return LabelledInput(graph, line, kept=None if options.kind == "graph" else table.kept)


def is_square(table: Table) -> bool:
    """Whether the rows have the same names as the columns."""
    if not table.titles or not 1 < len(table) == len(table.columns) - 1 or not table.is_plain(0):
        return False
    return set(table.columns[0].cast(pl.String)) == set(table.titles[1:])


def as_adjacency(table: Table, options: Options) -> Table | None:
    """Return a square matrix with the nodes' names on both sides; None if the table is none.

    The names may be on one side only, or on neither. A list of edges may be square by chance, so
    without both the cells must show it.
    """
    if is_square(table):
        return table
    if options.row or options.column or edge_pair(table.titles or []):
        return None
    width = len(table.columns)
    if width < 3 or not width - 1 <= len(table) + (table.titles is not None) <= width + 1:
        return None
    if not all(map(table.is_plain, range(width))):
        return None
    for has_header in (
        (False, True) if table.titles is None and options.header is None else (False,)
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
    titles = table.titles[start:] if table.titles else None
    rows = table.columns[0].cast(pl.String).to_list() if start else None
    if rows and titles:
        # R puts X or V before a number, and a dot for a space. pandas numbers unnamed rows.
        plain = [re.sub(r"^[XV](?=\d)|[\W_]", "", str(name)) for name in (*rows, *titles)]
        is_index = rows in ([str(first + at) for at in range(size)] for first in (0, 1))
        if plain[:size] != plain[size:] and not is_index:
            return None
        rows = rows if plain[:size] == plain[size:] else titles
    names = rows or titles or [str(node) for node in range(size)]
    if len(set(names) - {None, ""}) < size:
        return None
    columns = [pl.Series(names, dtype=pl.String), *table.columns[start:]]
    return replace(table, columns=columns, titles=["", *names], settled=frozenset(), ignored=())


def _is_adjacency(columns: list[pl.Series]) -> bool:
    """Whether square cells are all ticks, or numbers that are symmetric or have no diagonal."""
    text = pl.concat([cells.cast(pl.String) for cells in columns]).str.to_lowercase().replace(TICKS)
    text = text.str.replace(f"{NO_VALUE}|^{INFINITE}$", "0").str.replace(",", ".").fill_null("0")
    numbers = text.cast(pl.Float64, strict=False)
    if numbers.has_nulls():
        return False
    matrix = numbers.to_numpy().reshape(len(columns), -1)
    if np.isin(matrix, (0, 1)).all():
        return True
    is_symmetric = (matrix == matrix.T).all()
    is_hollow = not matrix.diagonal().any()
    return bool(
        is_symmetric or (is_hollow and len(matrix) > 3) or (is_hollow and not np.triu(matrix).any())
    )


def label_column(table: Table) -> int | None:
    """Return the column that names the rows: one of text, or a first one of distinct numbers."""
    if not table.columns:
        return None
    if table.titles and not table.titles[0]:
        return 0
    for column in (*first_columns(table), len(table.columns) - 1):
        if not holds_ticks(table, column) and not holds_values(table, column):
            return column
    if not table.titles or holds_ticks(table, 0):
        return None
    distinct = table.columns[0].n_unique() == len(table)
    counts = "0" in table.sample(0, 200)[1:]  # numbers for names may start at 0, but no more
    return 0 if titled(table.titles[:1], NAME) or (distinct and not counts) else None


def _values(table: Table, columns: list[int], options: Options) -> Array:
    text = [table.text(column).cast(pl.String) for column in columns]
    cells = pl.concat([no_cells(), *text]).fill_null("0")
    cells = cells.str.to_lowercase().str.strip_suffix("\N{VARIATION SELECTOR-16}").replace(TICKS)
    missing = cells.str.contains(f"{NO_VALUE}|^{INFINITE}$") & (cells != "?")
    if missing.any():
        column, row = divmod(first_row_where(missing), len(table))
        options.doubt(
            f"{table.source}: {counted(int(missing.sum()), 'cell')} like {text[column][row]!r}, "
            f"first in {table.unit} {table.lines[row]}, taken as no edge"
        )
        cells = cells.zip_with(~missing, pl.Series(["0"]))
    places = range(len(cells))
    stack = _Cells(
        table.source,
        [cells],
        None,
        places,
        delimiter=table.delimiter,
        matrix=table,
        origins=columns,
    )
    return read_weights(stack, options, 0).reshape(len(columns), len(table)).T


def _settle_header(table: Table, options: Options) -> Table:
    """Decide whether a first line of numbers, such as years, is the matrix's header."""
    if table.titles is not None or options.header is not None or table.typed or len(table) < 2:
        return table
    labels = [cells[0] or "" for cells in table.columns[1:]]
    if len(labels) < 2 or len(set(labels)) < len(labels) or not all(labels):
        return table
    if not any(
        is_tick(label) or is_missing(label) or re.match(r"[-+.,\d]+$", label) for label in labels
    ):
        return table.with_header()
    numbers = pl.Series(labels).cast(pl.Float64, strict=False)
    if numbers.has_nulls() or not numbers.is_sorted():
        return table
    body = pl.concat([cells[1:] for cells in table.columns[1:]]).cast(pl.Float64, strict=False)
    if (body < numbers[0]).all() and numbers[0] >= 1000:
        options.doubt(f"{table.source}: took line {table.lines[0]} as a header; see --no-header")
        return table.with_header()
    if len(labels) > 2 and numbers.diff().drop_nulls().n_unique() == 1:
        raise InputError(
            f"{table.source}, {table.unit} {table.lines[0]}: {listed(labels, 4)} may be the "
            "columns' names, or a row of weights; give --header or --no-header"
        )
    return table
