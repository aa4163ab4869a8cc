"""From a list of edges to a graph."""

import re
from collections.abc import Iterator

import polars as pl

from convexmatch.errors import InputError, counted
from convexmatch.files.cells.columns import holds_values, spelling_doubts, without_final_zero
from convexmatch.files.cells.keys import number_keys
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.titles import words
from convexmatch.files.cells.values import read_weights
from convexmatch.files.inputs.extra_columns import carried
from convexmatch.files.inputs.graphs.doubts import edge_doubts, value_doubts
from convexmatch.files.inputs.graphs.edge_table import EdgeTable
from convexmatch.files.inputs.graphs.ends import find_edge_ends, holds_pairs, place_of
from convexmatch.files.inputs.graphs.ordinary import in_words, ordinary_graph, warn_of_shared_names
from convexmatch.files.inputs.graphs.pair_cells import Ends, from_pairs
from convexmatch.files.inputs.loaded import LabelledInput, faults_located, statement
from convexmatch.files.inputs.vocabulary import TWO_SIDES, WEIGHT
from convexmatch.files.options import Kind, Options
from convexmatch.graphs.public.bipartite import from_numbered
from convexmatch.records.base import GraphRecord
from convexmatch.records.listed import BipartiteRecord
from convexmatch.runtime.arrays import Array


def read_edges(table: Table, options: Options, kind: Kind) -> LabelledInput:
    """Read a table in which each line joins a row to a column, or in a `graph` two nodes."""
    if table.header_unsure and len(table) > 1:
        table = _settle_header(table, options)
    ends, weight = find_edge_roles(table, options, kind)
    table, row, column, origins, values = ends
    weights = None if weight is None else read_weights(table, options, weight)
    table.filled(row, "row")
    table.filled(column, "column")
    names = table.text(row), table.text(column)
    with faults_located(edge=table):
        if kind == "graph":
            nodes = (table.nodes, table.positions) if isinstance(table, EdgeTable) else ()
            directed = options.directed and not (
                isinstance(table, EdgeTable) and table.is_symmetric
            )
            graph, loops = ordinary_graph(*names, weights, table.source, directed, *nodes)
            parts = [in_words(graph)]
            if not isinstance(table, EdgeTable) or table.heading(row) not in ("", "source", "u"):
                parts.append(f"from {place_of(ends)}")
        else:
            graph, loops = _bipartite(ends, weights, options), 0
            parts = [f"rows in {table.label(row)}", f"columns in {table.label(column)}"]
    options.doubt_each(_doubts(ends, weight, weights, graph, options), table.source)
    if weight is not None:
        parts.append(f"weight {table.label(weight)}")
    if repeats := len(table) - loops - graph.edge_count:
        parts.append(f"{counted(repeats, 'repeat')} counted once")
    if graph.has_opposites:
        parts[-1] += " (--directed keeps the two directions apart)"
    used = {row, column, weight, values, *origins}
    form = table.format if isinstance(table, EdgeTable) else None
    line = statement(counted(len(table), "edge"), table, parts, used, form)
    return LabelledInput(graph, line, others=carried(table, used, options), kept=table.kept)


def find_edge_roles(table: Table, options: Options, kind: Kind) -> tuple[Ends, int | None]:
    """Return the ends of the edges, and the column of their table that holds any weights."""
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    ends = find_edge_ends(table, options, kind, weight)
    if weight is not None and weight in ends.origins:
        if ends.values is None:
            raise InputError(f"{table.source}: {table.label(weight)} holds no numbers to weigh by")
        weight = ends.values
    if weight is None and table.titles is None:
        used = {ends.row, ends.column, *ends.origins, *table.settled}
        after = range(min(ends.origins or (ends.row, ends.column)), len(table.columns))
        others = (
            after if options.row is None and options.column is None else range(len(table.columns))
        )
        weight = next((at for at in others if at not in used and holds_values(table, at)), None)
    return ends, None if options.unweighted else weight


def _doubts(
    found: Ends, weight: int | None, weights: Array | None, graph: GraphRecord, options: Options
) -> Iterator[str]:
    table, ends = found.table, (found.row, found.column)
    yield from edge_doubts(table, ends, weight, None if options.has_demands else weights)
    if not (options.kind or options.row or options.column):
        yield from value_doubts(table, ends)
        if (
            not graph.has_nodes
            and holds_pairs(table, found.row)
            and not holds_pairs(table, found.column)
        ):
            yield (
                f"the cells of {table.label(found.row)} were read as names. "
                "If each is a pair of nodes, give --kind graph; if not, --kind edges"
            )
    one, other = map(table.label, ends)
    if graph.one_name_space:
        yield from spelling_doubts(graph.row_side.labels, f"{one} and {other}")
    else:
        yield from spelling_doubts(graph.row_side.labels, one)
        yield from spelling_doubts(graph.column_side.labels, other)


def _bipartite(ends: Ends, weights: Array | None, options: Options) -> BipartiteRecord:
    """Build the graph of a list whose two sides have separate names, so that `1 1` is an edge."""
    table, row, column, *_ = ends
    rows, distinct_rows = number_keys(table.text(row).to_frame())
    columns, distinct_columns = number_keys(table.text(column).to_frame())
    row_labels, column_labels = distinct_rows.to_series(), distinct_columns.to_series()
    if options.kind is None:
        row_names = without_final_zero(row_labels.cast(pl.String))
        column_names = without_final_zero(column_labels.cast(pl.String))
        shared = row_names.filter(row_names.is_in(column_names.implode()))
        # Under `row` and `column`, a line like 1,1 shows that the two are meant apart.
        titles = tuple(" ".join(words(table.heading(at))) for at in (row, column))
        is_apart = titles in TWO_SIDES and (row_names[rows] == column_names[columns]).any()
        if len(shared) and not is_apart:
            warn_of_shared_names(table.source, shared[0], "edges", options)
    return from_numbered(rows, columns, weights, row_labels, column_labels)


def _settle_header(table: Table, options: Options) -> Table:
    """Decide whether the first line of a table of names is its header."""
    first = [column[0] or "" for column in table.columns]
    rest = [column.slice(1) for column in table.columns]
    if any((column == cell).any() for column, cell in zip(rest, first, strict=True)):
        return table
    if len(first) == 1:  # a pair in each cell
        is_pair = from_pairs(table, 0) is not None
        return table if is_pair else table.with_header()
    if words(first[0]) in (("node",), ("vertex",), ("id",), ("name",)):
        return table.with_header()
    numbered = [column.str.contains("[0-9]").all() for column in rest[:2]]
    if all(numbered) and not re.search("[0-9]", "".join(first[:2])):
        options.doubt(
            f"{table.source}: took {first} as a header; give --no-header if it is an edge"
        )
        return table.with_header()
    if not any(numbered) or not re.search("[0-9]", "".join(first[:2])):
        options.doubt(f"{table.source}: took {first} as an edge; give --header if it is a header")
    return table
