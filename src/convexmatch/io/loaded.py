"""An input that has become a graph, and can describe the graph's edges by the input's names."""

import contextlib
import copy
import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl

from convexmatch.errors import InputError, ItemError, counted, join_names, option, shorten
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.networks import Network
from convexmatch.graphs.describe import input_indices
from convexmatch.graphs.edge_list import BipartiteData, EdgeListData
from convexmatch.graphs.labels import MISSING, Labels
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import holds_values, without_final_zero
from convexmatch.io.table.factorize import number_keys
from convexmatch.io.table.header_words import unit_of
from convexmatch.io.table.table import Table, spread_over
from convexmatch.io.table.times import as_series, plain_times
from convexmatch.io.table.values import read_column
from convexmatch.runtime.arrays import Array, distinct, indptr_from_counts
from convexmatch.runtime.messages import Ambiguity, muted, warn

RESULT_NAMES = {
    *("row", "column", "group", "low", "high", "point", "weight", "row_index", "column_index"),
    *("round", "chain", "multiplicity", "chosen", "loss", "blocked_by", "blockers"),
}
# These cells would change if they were read as values: they have a leading zero or plus, or an
# ending that is no part of a number or a time.
_LOST_AS_A_VALUE = r"^(?:0\d+|\+\d+)$|[^\d.mM]$"


def carried(table: Table, used: Collection[int | None], options: Options) -> pl.DataFrame | None:
    """Return the columns without a role, or None if the result should not carry them."""
    if options.carry is None:
        return None
    others: dict[str, pl.Series] = {}
    for column, cells in enumerate(table.columns):
        is_empty = not table.column_name(column) and not cells.count()
        if column in used or is_empty or not table.is_plain(column):
            continue
        name = free_name(table.column_name(column) or table.label(column), {*others, *RESULT_NAMES})
        others[name] = cells if options.carry == "text" else _as_values(table, column, options)
    return pl.DataFrame(others) if others else None


def free_name(name: str, taken: Collection[str]) -> str:
    """Return a name for a carried column that is not among the `taken` names."""
    while name in taken:
        name += "_input"
    return name


def beside(lines: pl.DataFrame, others: pl.DataFrame | None, rows: Array) -> pl.DataFrame:
    """Append the given `rows` of the carried columns `others` to `lines`."""
    if others is None:
        return lines
    # Polars would take a name like ^x$ for a pattern.
    return lines.hstack([cells.alias("cells").gather(rows).alias(cells.name) for cells in others])


def _as_values(table: Table, column: int, options: Options) -> pl.Series:
    """Convert a column to numbers or dates, if no cell loses anything. `007` stays text."""
    cells = table.columns[column]
    if table.typed or not holds_values(table, column) or cells.str.contains(_LOST_AS_A_VALUE).any():
        return cells
    is_filled = cells.is_not_null()
    try:
        with muted():
            values = read_column(table.where(is_filled), options, column)
    except InputError:
        return cells
    if values.unit != unit_of(table.column_name(column)) or values.weekly or values.zoned:
        return cells
    return spread_over(as_series(values.array), is_filled)


class OwnColumn(NamedTuple):
    """The header of one of the input's columns, which may be empty, and its description."""

    name: str
    description: str

    @classmethod
    def of(cls, table: Table, column: int, unit: str = "") -> Self:
        """Describe a column of a table, whose values may be in a `unit`."""
        place = f"{table.label(column)} of {table.source}"
        return cls(table.column_name(column), f"{place}, in {unit}" if unit else place)


class LoadedInput(ABC):
    """A graph read from a file. The methods take rows and columns as the graph's internal ids."""

    graph: GraphData
    read_summaries: list[str]  # one line for each file that was read
    own_columns: Mapping[str, OwnColumn] = MappingProxyType({})  # by their names in a result
    rule_counts: Mapping[str, int] = MappingProxyType({})  # the pins, bans and so on that were read
    is_stream = False  # if so, `graph` is only the first block
    is_matrix = False  # the graph was read from a matrix, whose entries are its weights
    has_unused_columns = False
    shares_names = False  # some name is both a row and a column, and nothing says they are apart

    @abstractmethod
    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        """Return one line for each edge, starting with its `row` and its `column`."""

    @abstractmethod
    def column_names(self, columns: Array) -> pl.Series:
        """Return the names of the given columns."""

    @abstractmethod
    def size_in_words(self) -> str:
        """Describe the kind and the size of the input, as in "17 ranges"."""

    @abstractmethod
    def first_item(self) -> str | None:
        """Describe the first edge or range as it was understood, if there is one."""

    @abstractmethod
    def fingerprint(self) -> Hashable:
        """Return a value that is equal for two readings of a small input that give one graph."""

    def rows(self, rows: Array) -> pl.DataFrame:
        """Return one line for each row."""
        side = self.graph.labels.rows
        return pl.DataFrame({"row": names_of(side.labels, side.index(rows))})

    def with_graph(self, graph: GraphData) -> Self:
        """Return the same input with another graph, such as one restricted by pins and bans."""
        other = copy.copy(self)
        other.graph = graph
        return other

    def columns(self, columns: Array) -> pl.DataFrame:
        """Return one line for each column."""
        return pl.DataFrame({"column": self.column_names(columns)})

    def blocks(self) -> Iterator[Self]:
        """Yield the input. A stream comes in several blocks, each with whole groups."""
        yield self

    def group_columns(self) -> dict[str, pl.Series]:
        """Return the further facts about each group that `--all-columns` shows."""
        return {}

    def groups_of_rows(self) -> tuple[Array, pl.Series]:
        """Return the group of each row, and the groups' names.

        Without groups there is a single one.
        """
        return np.zeros(self.graph.row_count, np.int64), pl.Series([None], dtype=pl.String)


class LabelledInput(LoadedInput):
    """A graph from an edge list or a matrix."""

    graph: EdgeListData[Any]

    def __init__(
        self,
        graph: EdgeListData[Any],
        *read_summaries: str,
        others: pl.DataFrame | None = None,
        source_rows: Array | None = None,
    ) -> None:
        self.graph = graph
        self.read_summaries = list(read_summaries)
        self.others = others  # the columns to carry along, by edge
        self.source_rows = source_rows  # each row's input position, if some were dropped

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        graph = self.graph
        facts = {"row": self.rows(rows)["row"], "column": self.column_names(columns)}
        if graph.flipped is not None:
            u, v = facts.values()
            is_flipped = pl.Series(graph.is_flipped(rows, columns))
            facts = {
                "row": v.zip_with(is_flipped, u),
                "column": u.zip_with(is_flipped, v),
            }
        if graph.weighted:
            facts["weight"] = pl.Series(graph.weights_of(rows, columns))
        row_indices, column_indices = input_indices(graph, rows, columns)
        facts["row_index"] = names_of(self.source_rows, row_indices)
        if graph.sources is None:
            facts["column_index"] = pl.Series(column_indices, dtype=pl.Int64)
        return beside(pl.DataFrame(facts), self.others, row_indices)

    def column_names(self, columns: Array) -> pl.Series:
        side = self.graph.labels.columns
        return names_of(side.labels, side.index(columns))

    def size_in_words(self) -> str:
        graph = self.graph
        edges = counted(graph.edge_count, "edge")
        if graph.labels.one_name_space:
            return f"a network of {counted(graph.node_count, 'node')} and {edges}"
        rows, columns = counted(graph.row_count, "row"), counted(graph.column_count or 0, "column")
        return f"{edges} between {rows} and {columns}"

    def first_item(self) -> str | None:
        graph = self.graph
        if not graph.edge_count:
            return None
        first = 0 if graph.sources is None else int(graph.sources.argmin())
        edge = self.pairs(*graph.edge_ends(np.array([first])))
        sign = "->" if graph.is_directed else "-"
        item = f"{shown_value(edge['row'])} {sign} {shown_value(edge['column'])}"
        return f"{item} of weight {edge['weight'][0]}" if graph.weighted else item

    def fingerprint(self) -> Hashable:
        graph = self.graph
        edges = self.pairs(*graph.edges.ends())
        ends = zip(*(edges[end].cast(pl.String) for end in ("row", "column")), strict=True)
        weighted = zip(map(frozenset, ends), graph.edge_weights().tolist(), strict=True)
        return frozenset(weighted), graph.edge_count, graph.node_count


class ManyGraphs(LabelledInput):
    """The disjoint union of several graphs. Each is a group whose nodes count from 0."""

    def __init__(
        self, graph: EdgeListData[Any], read_summary: str, sizes: Array, first: int, text: bytes
    ) -> None:
        """The graphs are numbered from `first`, and each is one line of `text`."""
        self.starts, self._first, self._text = indptr_from_counts(sizes), first, text
        self.later: Iterator[Self] = iter(())
        super().__init__(replace(graph, graph_starts=self.starts[:-1]), read_summary)

    def blocks(self) -> Iterator[Self]:
        yield self
        for block in self.later:
            yield block.with_graph(replace(block.graph, distance=self.graph.distance))

    def group_columns(self) -> dict[str, pl.Series]:
        return {"graph6": pl.Series(self._text.decode().split(), dtype=pl.String)}

    def _groups(self, rows: Array) -> Array:
        return self.starts.searchsorted(self.graph.labels.rows.index(rows), "right") - 1

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        return super().pairs(rows, columns).insert_column(2, pl.Series("group", self._groups(rows)))

    def rows(self, rows: Array) -> pl.DataFrame:
        return super().rows(rows).with_columns(group=pl.Series(self._groups(rows)))

    def groups_of_rows(self) -> tuple[Array, pl.Series]:
        groups = self._groups(np.arange(self.graph.row_count))
        return groups, pl.Series(self._first + np.arange(len(self.starts) - 1))

    def nodes(self, groups: Array, labels: Array) -> Array:
        """Return the indices of the nodes with these groups and labels, or MISSING."""
        known = np.clip(groups, 0, len(self.starts) - 2)
        exists = (known == groups) & (labels >= 0) & (labels < np.diff(self.starts)[known])
        return np.where(exists, self.starts[known] + labels, MISSING)


def shown_value(cells: pl.Series) -> str:
    """Format the first of some cells for a message. Text that is not a single word gets quotes."""
    value = plain_times(cells.head(1).to_frame()).item()
    if cells.dtype != pl.String or re.fullmatch(r"[\w.:]{1,40}", value or ""):
        return str(value)
    return repr(shorten(value or "", 40))


def names_of(labels: Labels | None, indices: Array) -> pl.Series:
    """Return the labels at `indices`, or the indices themselves if there are no labels."""
    if isinstance(labels, pl.Series):
        return labels.gather(indices)
    return pl.Series(indices if labels is None else labels[indices], dtype=pl.Int64)


def read_summary(
    what: str, table: Table, parts: list[str], used: Collection[int | None], form: str | None = None
) -> str:
    """Return the line that says what was read from a table, and which columns were not used."""
    line = f"Read {what} from {table.source}"
    if form:
        line += f" as {form}"
    line += f": {', '.join(parts)}"
    if unused := unused_columns(table, {*used, *table.consumed_columns}):
        line += f"; unused: {join_names([*map(table.label, unused)])}"
    if table.comment_count:
        line += f"; {counted(table.comment_count, 'comment')} skipped"
    return "; ".join([line, *table.remarks]) + "."


def unused_columns(table: Table, used: Collection[int | None]) -> list[int]:
    """Return the columns that have no role and are not empty."""
    return [
        column for column, cells in enumerate(table.columns) if column not in used and cells.count()
    ]


@contextlib.contextmanager
def faults_located(**tables: Table | None) -> Iterator[None]:
    """Turn an error that gives the number of a row, point or edge into one that names its line."""
    try:
        yield
    except ItemError as error:
        table = tables.get(error.kind)
        if table is None:
            raise InputError(str(error)) from None
        raise table.row_error(error.index, error.problem) from None


def general_graph(
    u: pl.Series,
    v: pl.Series,
    weights: Array | None,
    source: str,
    directed: bool,
    nodes: pl.Series | None = None,
    positions: Array | None = None,
) -> tuple[EdgeListData[Any], int]:
    """Build the graph with edges `u[k]`-`v[k]`. Return it with the number of loops left out.

    Nodes are numbered by first appearance. Listed `nodes` without an edge come last.
    """
    parts = [u, v] if nodes is None else [u, v, nodes]
    if len({names.dtype for names in parts}) > 1:
        parts = [names.cast(pl.String) for names in parts]
    names, count = pl.concat([names.alias("name") for names in parts]), 2 * len(u)
    interleaved = np.r_[np.arange(count).reshape(2, -1).T.ravel(), count : len(names)]
    numbers, labels = number_names(names.gather(interleaved))
    ends = numbers[:count].reshape(-1, 2).T
    network = Network.unmarked(labels, ends, weights, len(labels), listed=True)
    network = replace(network, keeps_order=True, directed=directed)
    if positions is not None and len(positions) == len(labels) == len(distinct(numbers[count:])):
        network = replace(network, positions=positions[np.argsort(numbers[count:])])
    return without_loops(network, source), int((ends[0] == ends[1]).sum())


def number_names(names: pl.Series) -> tuple[Array, pl.Series]:
    """Number names by first appearance, treating `3.0` as `3`. Also return the distinct names."""
    numbers, found = number_keys(names.to_frame())
    labels = found.to_series()
    if labels.dtype == pl.String and labels.str.ends_with(".0").any():
        merged, plain = number_keys(without_final_zero(labels).to_frame())
        if plain.height < len(labels):
            return merged[numbers], plain.to_series()
    return numbers, labels


def without_loops(network: Network, source: str) -> EdgeListData[Any]:
    """Build a file's graph without its loops. The edges keep their positions in the file."""
    is_loop = network.ends[0] == network.ends[1]
    if not is_loop.any():
        return network.build()
    (node,) = network.names(network.ends[0, is_loop][:1])
    warn(f"{source}: left out {counted(int(is_loop.sum()), 'loop')}, first at {node!r}")
    kept = np.flatnonzero(~is_loop)
    weights = network.weights
    if isinstance(weights, list):
        weights = list(itertools.compress(weights, ~is_loop))
    elif weights is not None:
        weights = weights[kept]
    try:
        data = replace(network, ends=network.ends[:, kept], weights=weights).build()
    except ItemError as error:
        raise ItemError(error.kind, int(kept[error.index]), error.problem) from None
    return replace(data, sources=kept[data.sources])


def as_general(graph: BipartiteData, source: str, directed: bool) -> EdgeListData[Any]:
    """Return the graph that has a square matrix as its adjacency matrix."""
    edges = graph.edges
    u = names_of(graph.labels.rows.labels, edges.rows)
    v = names_of(graph.labels.columns.labels, edges.columns)
    try:
        general, _ = general_graph(u, v, edges.weights, source, directed)
        return replace(general, flipped=None, has_opposites=False)  # a matrix has no edge order
    except ItemError as error:
        edge = u[error.index], v[error.index]
        raise InputError(f"{source}, the edge {edge!r}: {error.problem}") from None


def warn_of_shared_names(
    source: str, name: object, kind: str, options: Options, *, are_called_sides: bool = False
) -> None:
    """Warn that the two sides share a name, unless the user has stated the kind.

    If the header or the options call them rows and columns, --strict does not stop.
    """
    if options.kind is None:
        message = (
            f"{source}: {name!r} is both a row and a column, and is read as two separate things, "
            f"not as one node as with {option('kind', 'graph')}"
        )
        is_serious = not (are_called_sides or (options.row and options.column))
        options.warn_ambiguous(Ambiguity(message, [{"kind": "graph"}], {"kind": kind}, is_serious))


def in_words(graph: EdgeListData[Any], node_count: int | None = None) -> str:
    """Describe a non-bipartite graph for the read summary."""
    sort = "a directed" if graph.is_directed else "an undirected"
    return f"{sort} graph on {counted(node_count or graph.node_count, 'node')}"
