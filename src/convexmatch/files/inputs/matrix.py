"""From a labelled matrix, or a Matrix Market file, to a graph."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.inputs.base import LabelledInput
from convexmatch.files.options import Options
from convexmatch.files.tables import names
from convexmatch.files.tables.cells import holds_ticks, holds_values, typed
from convexmatch.files.tables.splitting import whole
from convexmatch.files.tables.table import Table
from convexmatch.graphs.adapters.matrices import from_dense, from_sparse
from convexmatch.graphs.sides import Side
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.text import shorten

_WHOLE = r"-?[0-9]{1,19}"
_REAL = r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"


@dataclass
class _Cells(Table):
    """All the cells of a matrix as one column, which still knows where each came from."""

    matrix: Table | None = None
    origins: Sequence[int] = ()

    def cell_error(self, row: int, column: int, problem: str) -> InputError:
        assert self.matrix is not None
        column, row = divmod(row, len(self.matrix))
        return self.matrix.cell_error(row, self.origins[column], problem)


def read_matrix(table: Table, options: Options) -> LabelledInput:
    """A cell is an edge, and its weight, unless it is empty, 0 or a word for no."""
    labels = _label_column(table)
    columns = [at for at in range(len(table.columns)) if at != labels]
    text = [table.text(at).cast(pl.String) for at in columns]
    cells = pl.concat([pl.Series([], dtype=pl.String), *text]).fill_null("0")
    cells = cells.str.to_lowercase().replace(names.TICKS)
    stack = _Cells(
        table.source, [cells], None, range(len(cells)),
        delimiter=table.delimiter, matrix=table, origins=columns,
    )  # fmt: skip
    values = typed(stack, options, [], 0)[0].reshape(len(columns), len(table)).T
    try:
        graph = from_dense(values, weighted=not options.unweighted)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    rows = Side(None if labels is None else table.text(labels))
    titles = table.titles and pl.Series([table.titles[at] for at in columns], dtype=pl.String)
    return LabelledInput(replace(graph, row_side=rows, column_side=Side(titles)))


def _label_column(table: Table) -> int | None:
    """The first column, unless it looks like the others; then one of text, if any."""
    if not table.columns or (table.titles and not table.titles[0]):
        return 0 if table.columns else None
    for at in (*range(min(len(table.columns), 50)), len(table.columns) - 1):
        if not holds_ticks(table, at) and not holds_values(table, at):
            return at
    return 0 if table.titles and not holds_ticks(table, 0) else None


def read_matrix_market(text: bytes, source: str, options: Options) -> LabelledInput:
    """Rows and columns keep the file's numbers, from 1."""
    from scipy import io as market

    try:
        row_count, column_count, entries, form, field, symmetry = market.mminfo(io.BytesIO(text))
        if symmetry != "general" and row_count != column_count:
            raise ValueError(f"a {symmetry} matrix must be square")
        _check_entries(text, source, form, field)
        require_memory(
            100 * (row_count + column_count) + 60 * entries,
            f"{source}, with {row_count:,} rows, {column_count:,} columns and {entries:,} entries,",
            "check its line of sizes",
        )
        # SciPy's reader can crash on an array with no rows, and there is nothing to read.
        matrix = (
            market.mmread(io.BytesIO(text), spmatrix=False) if row_count * column_count else None
        )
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
    rows, columns = (Side(pl.Series(np.arange(size) + 1)) for size in (row_count, column_count))
    return LabelledInput(replace(graph, row_side=rows, column_side=columns))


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
