"""From a list of edges to a graph."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from convexmatch.errors import InputError, counted
from convexmatch.files.cells.columns import holds_values, spelling_doubts
from convexmatch.files.cells.keys import number_keys
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.titles import words
from convexmatch.files.cells.values import read_weights
from convexmatch.files.inputs.extra_columns import carried
from convexmatch.files.inputs.graphs.doubts import edge_doubts, value_doubts
from convexmatch.files.inputs.graphs.ordinary import ordinary_graph, warn_of_shared_names
from convexmatch.files.inputs.loaded import LabelledInput, faults_located, statement
from convexmatch.files.inputs.vocabulary import TWO_SIDES, WEIGHT, edge_pair
from convexmatch.files.options import Kind, Options
from convexmatch.graphs.public.bipartite import from_numbered
from convexmatch.records.base import GraphRecord
from convexmatch.records.listed import BipartiteRecord
from convexmatch.runtime.arrays import Array


def read_edges(
    table: Table, options: Options, kind: Kind, form: str | None = None
) -> LabelledInput:
    """Each line joins a row to a column, or in a `graph` two nodes. `form` names a format."""
    if len(table.columns) < 2:
        raise InputError(f"{table.source} needs a row and a column on each line; {table.listing()}")
    if table.header_unsure and len(table) > 1:
        table = _settle_header(table, options)
    roles = find_edge_roles(table, options)
    weights = None if roles.weight is None else read_weights(table, options, roles.weight)
    table.filled(roles.row, "row")
    table.filled(roles.column, "column")
    one, other = table.label(roles.row), table.label(roles.column)
    with faults_located(edge=table):
        if kind == "graph":
            ends = table.text(roles.row), table.text(roles.column)
            graph = ordinary_graph(*ends, weights, table.source, options)
            parts = [f"an undirected graph on the names in {one} and {other}"]
        else:
            graph = _bipartite(table, roles, weights, options)
            parts = [f"rows in {one}", f"columns in {other}"]
    for doubt in _doubts(table, roles, weights, graph, options):
        options.doubt(f"{table.source}: {doubt}")
    if roles.weight is not None:
        parts.append(f"weight {table.label(roles.weight)}")
    repeats = len(table) - graph.edge_count
    if repeats and kind == "graph":
        repeats -= int((ends[0].cast(pl.String) == ends[1].cast(pl.String)).sum())
    if repeats:
        parts.append(f"{counted(repeats, 'repeat')} counted once")
    line = statement(counted(len(table), "edge"), table, parts, roles, form)
    return LabelledInput(graph, line, others=carried(table, roles, options), kept=table.kept)


class _Roles(NamedTuple):
    """The table's columns that hold each edge's row, column and weight."""

    row: int
    column: int
    weight: int | None


def find_edge_roles(table: Table, options: Options) -> _Roles:
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    spare = [column for column in range(len(table.columns)) if column != weight]
    has_unnamed_index = table.titles and len(table.columns) > 2 and not table.heading(0)
    if has_unnamed_index and weight != 0:
        spare.remove(0)
    spare.sort(key=table.settled.__contains__)
    row, column = edge_pair(table.titles or []) or (spare[0], spare[1 % len(spare)])
    if options.row is not None:
        row = table.chosen(options.row, "--row")
    if options.column is not None:
        column = table.chosen(options.column, "--column")
    if row == column:
        raise InputError(f"{table.source}: choose two different columns with --row and --column")
    if weight is None and table.titles is None:
        others = [other for other in spare if other not in (row, column, *table.settled)]
        weight = next((other for other in others if holds_values(table, other)), None)
    return _Roles(row, column, None if options.unweighted else weight)


def _doubts(
    table: Table, roles: _Roles, weights: Array | None, graph: GraphRecord, options: Options
) -> Iterator[str]:
    ends = roles.row, roles.column
    yield from edge_doubts(table, ends, roles.weight, None if options.has_demands else weights)
    if not (options.kind or options.row or options.column):
        yield from value_doubts(table, ends)
    one, other = map(table.label, ends)
    if graph.row_side.labels is graph.column_side.labels:
        yield from spelling_doubts(graph.row_side.labels, f"{one} and {other}")
    else:
        yield from spelling_doubts(graph.row_side.labels, one)
        yield from spelling_doubts(graph.column_side.labels, other)


def _bipartite(
    table: Table, roles: _Roles, weights: Array | None, options: Options
) -> BipartiteRecord:
    """Build the graph of a list whose two sides have separate names, so that `1 1` is an edge."""
    rows, distinct_rows = number_keys(table.text(roles.row).to_frame())
    columns, distinct_columns = number_keys(table.text(roles.column).to_frame())
    row_labels, column_labels = distinct_rows.to_series(), distinct_columns.to_series()
    if options.kind is None and not _says_separate(
        table.heading(roles.row), table.heading(roles.column)
    ):
        row_names, column_names = row_labels.cast(pl.String), column_labels.cast(pl.String)
        shared = row_names.filter(row_names.is_in(column_names.implode()))
        if len(shared):
            warn_of_shared_names(table.source, shared[0], "edges", options)
    return from_numbered(rows, columns, weights, row_labels, column_labels)


def _says_separate(row: str, column: str) -> bool:
    """Whether two headers name two kinds of thing, like `radio` and `channel`, unlike `gene1`."""
    names = [" ".join(words(title)) for title in (row, column)]
    stems = {re.sub(r"\d| [ab]$", "", name).strip() for name in names}
    return tuple(names) in TWO_SIDES or not (edge_pair([row, column]) or len(stems) == 1)


def _settle_header(table: Table, options: Options) -> Table:
    """Decide whether the first line of a table of names is its header."""
    first = [column[0] or "" for column in table.columns]
    rest = [column.slice(1) for column in table.columns]
    if any((column == cell).any() for column, cell in zip(rest, first, strict=True)):
        return table
    numbered = [column.str.contains("[0-9]").all() for column in rest[:2]]
    if all(numbered) and not re.search("[0-9]", "".join(first[:2])):
        options.doubt(
            f"{table.source}: took {first} as a header; give --no-header if it is an edge"
        )
        return table.with_header()
    if not any(numbered) or not re.search("[0-9]", "".join(first[:2])):
        options.doubt(f"{table.source}: took {first} as an edge; give --header if it is a header")
    return table
