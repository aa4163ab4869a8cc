"""From a labelled matrix, or a Matrix Market file, to a graph."""

from __future__ import annotations

import io
from dataclasses import dataclass

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files import names
from convexmatch.files.columns import typed
from convexmatch.files.loaded import LabelledInput
from convexmatch.files.options import Options
from convexmatch.files.records import whole
from convexmatch.files.table import Table, shorten
from convexmatch.graphs.matrices import from_dense, from_sparse
from convexmatch.runtime.memory import require_memory

_WHOLE = r"-?[0-9]{1,19}"
_REAL = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"


@dataclass
class _Cells(Table):
    """All the cells of a matrix as one column, which still knows where each came from."""

    matrix: Table | None = None
    skip: int = 0

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        assert self.matrix is not None
        column, row = divmod(row, len(self.matrix))
        return self.matrix.cell_error(row, column + self.skip, problem)


def read_matrix(table: Table, options: Options) -> LabelledInput:
    """A cell is an edge, and its weight, unless it is empty, 0 or a word for no."""
    text = [table.text(at).cast(pl.String) for at in range(len(table.columns))]
    # Under a header the first column has the labels, unless it looks like the others.
    unnamed = table.titles is not None and not table.titles[0]
    ticked = bool(text) and text[0].drop_nulls().str.to_lowercase().is_in(names.TICKS).all()
    numeric = bool(text) and not text[0].cast(pl.Float64, strict=False).has_nulls()
    skip = int(bool(text) and (unnamed or not (ticked or (numeric and table.titles is None))))
    cells = pl.concat([pl.Series([], dtype=pl.String), *text[skip:]]).fill_null("0")
    cells = cells.str.to_lowercase().replace(names.TICKS)
    stack = _Cells(table.source, [cells], None, range(len(cells)), matrix=table, skip=skip)
    stack.delimiter = table.delimiter
    values = typed(stack, options, [], 0)[0].reshape(len(text) - skip, len(table)).T
    try:
        graph = from_dense(values, weighted=not options.unweighted)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    graph._row_side.labels = table.text(0) if skip else None
    graph._column_side.labels = pl.Series(table.titles[skip:]) if table.titles else None
    return LabelledInput(graph)


def read_matrix_market(text: bytes, source: str, options: Options) -> LabelledInput:
    """Rows and columns keep the file's numbers, from 1."""
    from scipy import io as market

    try:
        row_count, column_count, entries, form, field, _ = market.mminfo(io.BytesIO(text))
        _check_entries(text, source, form, field)
        require_memory(
            100 * (row_count + column_count) + 60 * entries,
            f"{source}, with {row_count:,} rows, {column_count:,} columns and {entries:,} entries,",
            "check its line of sizes",
        )
        # SciPy's reader can crash on an array with no rows, and there is nothing to read.
        matrix = market.mmread(io.BytesIO(text)) if row_count * column_count else None
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{source} is not valid Matrix Market: {error}") from None
    weighted = not options.unweighted and field != "pattern"
    if matrix is None:
        matrix = np.zeros((row_count, column_count))
    graph = (from_dense if isinstance(matrix, np.ndarray) else from_sparse)(
        matrix, weighted=weighted
    )
    graph._row_side.labels = pl.Series(np.arange(row_count) + 1)
    graph._column_side.labels = pl.Series(np.arange(column_count) + 1)
    return LabelledInput(graph)


def _check_entries(text: bytes, source: str, form: str, field: str) -> None:
    """SciPy reads the 2 of `2,5` and drops the rest, so look at every line first."""
    if field == "complex":
        raise InputError(f"{source} has complex entries; weights must be real")
    value = {"pattern": [], "integer": [_WHOLE]}.get(field, [_REAL])
    entry = r"[ \t]+".join([_WHOLE] * (2 if form == "coordinate" else 0) + value)
    lines = whole(text).str.split("\n").explode().str.strip_chars()
    numbers = (~lines.str.contains("^(?:%|$)")).arg_true().slice(1)  # after the line of sizes
    if (bad := numbers.filter(~lines.gather(numbers).str.contains(f"^{entry}$"))).len():
        raise InputError(
            f"{source}, line {bad[0] + 1}: {shorten(lines[bad[0]])!r} is not an entry of a "
            f"{field} {form} matrix; correct the line, or the file's first line"
        )
