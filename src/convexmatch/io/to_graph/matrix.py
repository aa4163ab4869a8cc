"""Build a graph from a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, counted
from convexmatch.graphs.builders.matrices import from_dense
from convexmatch.graphs.edge_list import EdgeListData
from convexmatch.graphs.labels import VertexMap
from convexmatch.io.guess.edge_warnings import filler_warnings, matrix_warnings
from convexmatch.io.guess.matrix import is_square, label_column, settle_matrix_header
from convexmatch.io.guess.total_rows import TOTAL, without_totals
from convexmatch.io.loaded import (
    LabelledInput,
    as_general,
    in_words,
    read_summary,
    warn_of_shared_names,
)
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import holds_entries
from convexmatch.io.table.patterns import BOOLEANS, INFINITE, NO_VALUE
from convexmatch.io.table.table import Table, first_row_where, no_cells
from convexmatch.io.table.values import read_weights
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class _Cells(Table):
    """All the cells of a matrix in one column. Errors still name the original cell."""

    matrix: Table | None = None
    origins: Sequence[int] = ()

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        assert self.matrix is not None
        column, row = divmod(row, len(self.matrix))
        return self.matrix.cell_error(row, self.origins[column], problem)


def read_matrix(table: Table, options: Options) -> LabelledInput:
    """Read a matrix. A cell is an edge and its weight, unless it is empty, 0 or a word for no."""
    table = without_totals(settle_matrix_header(table, options), options)
    table = table.without(table.consumed_columns - {label_column(table)})
    name_column = label_column(table)
    columns = [column for column in range(len(table.columns)) if column != name_column]
    if sum(holds_entries(table, column) for column in columns[:50]) > 2:
        ends = {*columns[:50], *columns[-50:]}  # extra columns about the rows stand at either end
        columns = [at for at in columns if at not in ends or holds_entries(table, at)]
    values = _values(table, columns, options)
    last = table.column_name(columns[-1]) if len(columns) > 1 else ""
    if TOTAL.fullmatch(last) and np.allclose(values[:, :-1].sum(axis=1), values[:, -1], atol=0):
        options.warn_ambiguous(f"{table.source}: skipped {last!r} as a column of totals")
        table = replace(table, consumed_columns=table.consumed_columns | {columns[-1]})
        columns, values = columns[:-1], values[:, :-1]
    try:
        bipartite = from_dense(values, weighted=not options.unweighted)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    row_names = None if name_column is None else table.text(name_column)
    if row_names is None and table.source_rows is not None:
        row_names = pl.Series(table.source_rows)
    column_names = None
    if table.column_names:
        column_names = pl.Series(
            [table.column_names[column] for column in columns], dtype=pl.String
        )
    bipartite = bipartite.with_names(VertexMap(row_names), VertexMap(column_names))

    parts = ["no row names" if name_column is None else f"row names in {table.label(name_column)}"]
    if columns:
        parts.append(f"columns {table.quoted_name(columns[0])} to {table.quoted_name(columns[-1])}")
    parts.append("cells are weights" if bipartite.weighted else "no weights")
    graph: EdgeListData[Any] = bipartite
    if options.kind == "graph":
        graph = as_general(bipartite, table.source, options.directed)
        parts = [in_words(graph, len(table)), parts[-1]]
    elif is_square(table):
        warn_of_shared_names(table.source, table.column_name(columns[0]), "matrix", options)
    else:
        options.warn_of_ambiguities(
            matrix_warnings(table, name_column, columns, values), table.source
        )
    options.warn_of_ambiguities(filler_warnings(values), table.source)
    size = f"a {len(table):,} x {len(columns):,} matrix"
    used = {name_column, *columns}
    if options.kind == "graph":
        line = read_summary(counted(graph.edge_count, "edge"), table, parts, used, size)
    else:
        line = read_summary(size, table, parts, used)
    loaded = LabelledInput(
        graph, line, source_rows=None if options.kind == "graph" else table.source_rows
    )
    loaded.is_matrix, loaded.shares_names = True, options.kind is None and is_square(table)
    return loaded


def _values(table: Table, columns: list[int], options: Options) -> Array:
    text = [table.text(column).cast(pl.String) for column in columns]
    cells = pl.concat([no_cells(), *text]).fill_null("0")
    cells = cells.str.to_lowercase().str.strip_suffix("\N{VARIATION SELECTOR-16}").replace(BOOLEANS)
    missing = cells.str.contains(f"{NO_VALUE}|^{INFINITE}$") & (cells != "?")
    if missing.any():
        column, row = divmod(first_row_where(missing), len(table))
        options.warn_ambiguous(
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
