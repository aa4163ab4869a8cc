"""Build a graph from an edge list."""

import polars as pl

from convexmatch.errors import InputError, UnclearInput, counted, option
from convexmatch.graphs.builders.networks import from_numbered
from convexmatch.graphs.builders.triad import triad_graph
from convexmatch.graphs.edge_list import BipartiteData
from convexmatch.io.guess.column_names import TWO_SIDES
from convexmatch.io.guess.edge_roles import find_edge_roles, place_of, settle_edge_header
from convexmatch.io.guess.edge_warnings import edge_list_warnings
from convexmatch.io.guess.kind import other_readings
from convexmatch.io.guess.pair_cells import Ends
from convexmatch.io.guess.plausibility import why_implausible
from convexmatch.io.loaded import (
    LabelledInput,
    OwnColumn,
    carried,
    faults_located,
    general_graph,
    in_words,
    read_summary,
    unused_columns,
    warn_of_shared_names,
)
from convexmatch.io.options import Kind, Options
from convexmatch.io.table.column_types import without_final_zero
from convexmatch.io.table.factorize import number_keys
from convexmatch.io.table.header_words import words
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.io.table.values import read_weights
from convexmatch.runtime.arrays import Array


def read_edges(table: Table, options: Options, kind: Kind) -> LabelledInput:
    """Read a table in which each line joins a row to a column, or in a "graph" two nodes."""
    if table.header_unsure and len(table) > 1:
        table = settle_edge_header(table, options)
    given = table
    ends, weight = find_edge_roles(table, options, kind)
    table, row, column, origins, values = ends
    used = {row, column, weight, values, *origins}
    if reason := why_implausible(table, (row, column), used, options):
        raise UnclearInput(
            f"{table.source} does not look like a list of edges: {reason}",
            list(other_readings(given, options)),
            first_lines=given.first_lines(),
        )
    weights = None if weight is None else read_weights(table, options, weight)
    table.filled(row, "row")
    table.filled(column, "column")
    names = table.text(row), table.text(column)
    shares_names = False
    with faults_located(edge=table):
        if kind == "graph":
            nodes = (table.nodes, table.positions) if isinstance(table, EdgeTable) else ()
            directed = options.directed and not (
                isinstance(table, EdgeTable) and table.is_symmetric
            )
            graph, loops = general_graph(*names, weights, table.source, directed, *nodes)
            parts = [in_words(graph, table.node_count if isinstance(table, EdgeTable) else None)]
            if not isinstance(table, EdgeTable) or table.column_name(row) not in (
                "",
                "source",
                "u",
            ):
                parts.append(f"from {place_of(ends)}")
        else:
            (graph, shares_names), loops = _bipartite(ends, weights, options), 0
            parts = [f"rows in {table.label(row)}", f"columns in {table.label(column)}"]
    options.warn_of_ambiguities(
        edge_list_warnings(ends, weight, weights, graph, options), table.source
    )
    if weight is not None:
        parts.append(f"weight {table.label(weight)}")
    if repeats := len(table) - loops - graph.edge_count:
        parts.append(f"{counted(repeats, 'repeat')} counted once")
    if graph.has_opposites:
        parts[-1] += f" ({option('directed', True)} keeps the two directions apart)"
    form = table.format if isinstance(table, EdgeTable) else None
    line = read_summary(counted(len(table), "edge"), table, parts, used, form)
    loaded = LabelledInput(
        graph, line, others=carried(table, used, options), source_rows=table.source_rows
    )
    loaded.own_columns = {"row": OwnColumn.of(table, row), "column": OwnColumn.of(table, column)}
    loaded.shares_names, loaded.has_unused_columns = shares_names, bool(unused_columns(table, used))
    return loaded


def _bipartite(ends: Ends, weights: Array | None, options: Options) -> tuple[BipartiteData, bool]:
    """Build the graph of a list whose two sides have separate names, so that `1 1` is an edge.

    Also return whether the sides share a name that may be meant as one node.
    """
    table, row, column, *_ = ends
    rows, distinct_rows = number_keys(table.text(row).to_frame())
    columns, distinct_columns = number_keys(table.text(column).to_frame())
    row_labels, column_labels = distinct_rows.to_series(), distinct_columns.to_series()
    shares_names = False
    if options.kind is None:
        row_names = without_final_zero(row_labels.cast(pl.String))
        column_names = without_final_zero(column_labels.cast(pl.String))
        shared = row_names.filter(row_names.is_in(column_names.implode()))
        # Under the names `row` and `column`, a line such as 1,1 shows that the sides are separate.
        end_names = tuple(" ".join(words(table.column_name(at))) for at in (row, column))
        is_apart = end_names in TWO_SIDES and (row_names[rows] == column_names[columns]).any()
        if shares_names := bool(len(shared) and not is_apart):
            warn_of_shared_names(
                table.source, shared[0], "edges", options, are_called_sides=end_names in TWO_SIDES
            )
    return from_numbered(rows, columns, weights, row_labels, column_labels), shares_names


def with_legs(loaded: LabelledInput, table: Table) -> LabelledInput:
    """Place the columns of `loaded` on the triad that `table` describes.

    Each line has a `leg` and a `column`, in order from the centre outward. Exactly one line has the
    leg `centre`.
    """
    of_legs, of_columns = (
        (table.named(["leg"]), table.named(["column"])) if table.column_names else (0, 1)
    )
    if of_legs is None or of_columns is None or len(table.columns) < 2:
        raise InputError(f"{table.source} needs the columns leg and column; {table.listing()}")
    legs = table.filled(of_legs, "leg").cast(pl.String)
    labels = loaded.graph.labels.columns.labels
    label_type = pl.Int64 if labels is None else labels.dtype
    columns = table.filled(of_columns, "column").cast(label_type, strict=False)
    table.require(
        of_columns, columns.is_not_null(), "is not a column of the input; give its number"
    )
    is_centre = legs.str.to_lowercase().is_in(["centre", "center"])
    names = legs.filter(~is_centre).unique(maintain_order=True)
    if is_centre.sum() != 1 or len(names) > 3:
        raise InputError(
            f"{table.source} has {is_centre.sum()} centre(s) and {len(names)} leg(s); "
            "give one line whose leg is 'centre', and three legs at most"
        )
    paths = [columns.filter(legs == name).to_list() for name in names]
    paths += [[] for _ in range(3 - len(names))]
    try:
        triad = triad_graph(loaded.graph, columns.filter(is_centre).item(), paths)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    line = read_summary(counted(len(table), "column"), table, ["on a triad"], [of_legs, of_columns])
    return LabelledInput(
        triad, *loaded.read_summaries, line, others=loaded.others, source_rows=loaded.source_rows
    )
