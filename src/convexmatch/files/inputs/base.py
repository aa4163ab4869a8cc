"""An input that has become a graph, and can describe that graph's edges in its own words."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator

import polars as pl

from convexmatch.errors import InputError, ItemError
from convexmatch.files.tables.table import Table
from convexmatch.graphs.records import EdgeRecord, GraphRecord
from convexmatch.graphs.sides import Labels
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.text import counted, listed


class Loaded(ABC):
    """A graph read from a file. Rows and columns are given to it as the graph's ids."""

    graph: GraphRecord
    statements: list[str]  # what was read, one line a file

    @abstractmethod
    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        """One line for each edge, which begins with its `row` and its `column`."""

    @abstractmethod
    def column_names(self, columns: Array) -> pl.Series:
        """The names of some columns."""

    def columns(self, columns: Array) -> pl.DataFrame:
        """One line for each column."""
        return pl.DataFrame({"column": self.column_names(columns)})


class LabelledInput(Loaded):
    """A graph from a list of edges or a matrix."""

    graph: EdgeRecord

    def __init__(self, graph: EdgeRecord, *statements: str) -> None:
        self.graph, self.statements = graph, list(statements)

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        graph = self.graph
        facts = {
            "row": names_of(graph.row_side.labels, graph.row_side.index(rows)),
            "column": self.column_names(columns),
        }
        if graph.weighted:
            facts["weight"] = pl.Series(graph.weights_of(rows, columns))
        indices = graph.indices(rows, columns)
        facts["row_index"] = pl.Series(indices[0], dtype=pl.Int64)
        if graph.sources is None:
            facts["column_index"] = pl.Series(indices[1], dtype=pl.Int64)
        return pl.DataFrame(facts)

    def column_names(self, columns: Array) -> pl.Series:
        side = self.graph.column_side
        return names_of(side.labels, side.index(columns))


def names_of(labels: Labels | None, indices: Array) -> pl.Series:
    """Some labels, or where there are none, the numbers themselves."""
    if isinstance(labels, pl.Series):
        return labels.gather(indices)
    return pl.Series(indices if labels is None else labels[indices], dtype=pl.Int64)


def statement(
    what: str, table: Table, parts: list[str], used: Collection[int | None], form: str | None = None
) -> str:
    """The line that says what was read from a table, and what was not."""
    unused = [
        table.label(at)
        for at, cells in enumerate(table.columns)
        if at not in used and cells.null_count() < len(cells)
    ]
    line = f"Read {what} from {table.source}{f' as {form}' if form else ''}: {', '.join(parts)}"
    line += f"; unused: {listed(unused)}" * bool(unused)
    return (
        line
        + f"; {counted(table.comment_count, 'comment')} skipped" * bool(table.comment_count)
        + "."
    )


@contextlib.contextmanager
def faults_located(**tables: Table | None) -> Iterator[None]:
    """Turn an error about a row, point or edge by number into one that names its line."""
    try:
        yield
    except ItemError as error:
        table = tables.get(error.kind)
        if table is None:
            raise InputError(error.for_command()) from None
        raise table.row_error(error.index, error.problem) from None
