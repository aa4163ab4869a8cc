"""From a list of edges to a graph."""

import re
from dataclasses import replace

from convexmatch.errors import InputError
from convexmatch.files.inputs.base import LabelledInput, faults_located
from convexmatch.files.options import Options
from convexmatch.files.tables import names
from convexmatch.files.tables.cells import holds_values, typed
from convexmatch.files.tables.keys import number_keys
from convexmatch.files.tables.table import Table
from convexmatch.graphs.bipartite import from_numbered


def read_edges(table: Table, options: Options) -> LabelledInput:
    """Each line joins a row to a column; the two have separate names, so `1 1` is an edge."""
    if len(table.columns) < 2:
        raise InputError(f"{table.source} needs a row and a column on each line; {table.listing()}")
    if table.header_unsure and len(table) > 1:
        table = _settle_header(table, options)
    if any(re.match(r"%\s*a?sym\b", line) for line in table.comments):
        options.warn(f"{table.source} is marked as not bipartite; each node is read as two")
    weight = table.pick(options.weight, "--weight", names.WEIGHT)
    unnamed_index = bool(table.titles) and len(table.columns) > 2 and not (table.titles or [""])[0]
    spare = [at for at in range(unnamed_index, len(table.columns)) if at != weight]
    usual = names.edge_pair(table.titles or []) or (spare * 2)[:2]
    row = usual[0] if options.row is None else table.chosen(options.row, "--row")
    column = usual[1] if options.column is None else table.chosen(options.column, "--column")
    if row == column:
        raise InputError(f"{table.source}: choose two different columns with --row and --column")
    if weight is None and not options.unweighted:
        extra = [at for at in spare if at not in (row, column) and holds_values(table, at)]
        if extra and table.titles is None:
            weight = extra[0]
        elif extra:
            options.warn(f"{table.source}: column {table.title(extra[0])} is unused; see --weight")
    weights = None
    if weight is not None and not options.unweighted:
        weights = typed(table, options, [], weight)[weight]
    table.filled(row, "row")
    table.filled(column, "column")
    rows, row_labels = number_keys(table.text(row).to_frame())
    columns, column_labels = number_keys(table.text(column).to_frame())
    with faults_located(edge=table):
        labels = row_labels.to_series(), column_labels.to_series()
        return LabelledInput(from_numbered(rows, columns, weights, *labels))


def _settle_header(table: Table, options: Options) -> Table:
    """In a table of names alone, only the names themselves can show a header."""
    first = [column[0] or "" for column in table.columns]
    rest = [column.slice(1) for column in table.columns]
    if any((column == cell).any() for column, cell in zip(rest, first, strict=True)):
        return table
    numbered = [column.str.contains("[0-9]").all() for column in rest[:2]]
    if all(numbered) and not re.search("[0-9]", "".join(first[:2])):
        options.warn(f"{table.source}: took {first} as a header; give --no-header if it is an edge")
        return replace(table, columns=rest, titles=first, lines=table.lines[1:])
    if not any(numbered) or not re.search("[0-9]", "".join(first[:2])):
        options.warn(f"{table.source}: took {first} as an edge; give --header if it is a header")
    return table
