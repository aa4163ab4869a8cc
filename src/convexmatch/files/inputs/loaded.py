"""An input that has become a graph, and can describe that graph's edges in its own words."""

import contextlib
import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
import polars as pl

from convexmatch.errors import InputError, ItemError, counted, listed
from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.extra_columns import beside
from convexmatch.records.base import GraphRecord
from convexmatch.records.listed import ListedRecord
from convexmatch.records.sides import MISSING, Labels
from convexmatch.runtime.arrays import Array, offsets_of


class LoadedInput(ABC):
    """A graph read from a file. Rows and columns are given to it as the graph's ids."""

    graph: GraphRecord
    statements: list[str]  # what was read, one line a file
    is_stream = False  # `graph` is only the first of the blocks

    @abstractmethod
    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        """One line for each edge, which begins with its `row` and its `column`."""

    @abstractmethod
    def column_names(self, columns: Array) -> pl.Series:
        """The names of some columns."""

    def rows(self, rows: Array) -> pl.DataFrame:
        """One line for each row."""
        side = self.graph.row_side
        return pl.DataFrame({"row": names_of(side.labels, side.index(rows))})

    def with_graph(self, graph: GraphRecord) -> Self:
        """The same input under pins and bans."""
        other = copy.copy(self)
        other.graph = graph
        return other

    def columns(self, columns: Array) -> pl.DataFrame:
        """One line for each column."""
        return pl.DataFrame({"column": self.column_names(columns)})

    def blocks(self) -> Iterator[Self]:
        """Yield the input. One that is read as a stream comes in parts, each with whole groups."""
        yield self

    def group_columns(self) -> dict[str, pl.Series]:
        """Return what else is known of each group, for --all-columns."""
        return {}

    def groups_of_rows(self) -> tuple[Array, pl.Series]:
        """The group of each row, and the groups' names. An input without groups is one."""
        return np.zeros(self.graph.row_count, np.int64), pl.Series([None], dtype=pl.String)


class LabelledInput(LoadedInput):
    """A graph from a list of edges or a matrix."""

    graph: ListedRecord[Any]

    def __init__(
        self,
        graph: ListedRecord[Any],
        *statements: str,
        others: pl.DataFrame | None = None,
        kept: Array | None = None,
    ) -> None:
        self.graph = graph
        self.statements = list(statements)
        self.others = others  # the columns to carry along, by edge
        self.kept = kept  # if rows of the table were left out, the number that each other had

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        graph = self.graph
        facts = {"row": self.rows(rows)["row"], "column": self.column_names(columns)}
        if graph.flipped is not None:
            one, other = facts.values()
            is_flipped = pl.Series(graph.is_flipped(rows, columns))
            facts = {
                "row": other.zip_with(is_flipped, one),
                "column": one.zip_with(is_flipped, other),
            }
        if graph.weighted:
            facts["weight"] = pl.Series(graph.weights_of(rows, columns))
        row_indices, column_indices = graph.indices(rows, columns)
        facts["row_index"] = names_of(self.kept, row_indices)
        if graph.sources is None:
            facts["column_index"] = pl.Series(column_indices, dtype=pl.Int64)
        return beside(pl.DataFrame(facts), self.others, row_indices)

    def column_names(self, columns: Array) -> pl.Series:
        side = self.graph.column_side
        return names_of(side.labels, side.index(columns))


class ManyGraphs(LabelledInput):
    """Graphs side by side, each a group whose nodes count from 0."""

    def __init__(
        self, graph: ListedRecord[Any], statement: str, sizes: Array, first: int, text: bytes
    ) -> None:
        """The graphs have the numbers from `first` on, and a line of the `text` each."""
        self.starts, self._first, self._text = offsets_of(sizes), first, text
        self.later: Iterator[Self] = iter(())
        super().__init__(replace(graph, graph_starts=self.starts[:-1]), statement)

    def blocks(self) -> Iterator[Self]:
        yield self
        for block in self.later:
            yield block.with_graph(replace(block.graph, distance=self.graph.distance))

    def group_columns(self) -> dict[str, pl.Series]:
        return {"graph6": pl.Series(self._text.decode().split(), dtype=pl.String)}

    def _groups(self, rows: Array) -> Array:
        return self.starts.searchsorted(self.graph.row_side.index(rows), "right") - 1

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        return super().pairs(rows, columns).insert_column(2, pl.Series("group", self._groups(rows)))

    def rows(self, rows: Array) -> pl.DataFrame:
        return super().rows(rows).with_columns(group=pl.Series(self._groups(rows)))

    def groups_of_rows(self) -> tuple[Array, pl.Series]:
        groups = self._groups(np.arange(self.graph.row_count))
        return groups, pl.Series(self._first + np.arange(len(self.starts) - 1))

    def nodes(self, groups: Array, labels: Array) -> Array:
        """The indices of some nodes, or MISSING."""
        known = np.clip(groups, 0, len(self.starts) - 2)
        exists = (known == groups) & (labels >= 0) & (labels < np.diff(self.starts)[known])
        return np.where(exists, self.starts[known] + labels, MISSING)


def names_of(labels: Labels | None, indices: Array) -> pl.Series:
    """Some labels, or where there are none, the numbers themselves."""
    if isinstance(labels, pl.Series):
        return labels.gather(indices)
    return pl.Series(indices if labels is None else labels[indices], dtype=pl.Int64)


def statement(
    what: str, table: Table, parts: list[str], used: Collection[int | None], form: str | None = None
) -> str:
    """The line that says what was read from a table, and what was not."""
    line = f"Read {what} from {table.source}"
    if form:
        line += f" as {form}"
    line += f": {', '.join(parts)}"
    if unused := unused_columns(table, {*used, *table.settled}):
        line += f"; unused: {listed([*map(table.label, unused)])}"
    if table.comment_count:
        line += f"; {counted(table.comment_count, 'comment')} skipped"
    return "; ".join([line, *table.remarks]) + "."


def unused_columns(table: Table, used: Collection[int | None]) -> list[int]:
    """The columns that have no role, and are not empty."""
    return [
        column for column, cells in enumerate(table.columns) if column not in used and cells.count()
    ]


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
