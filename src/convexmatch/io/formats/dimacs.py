"""Read DIMACS, PACE and SteinLib graphs: a line of sizes, and then one edge on each line."""

import re
from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError
from convexmatch.io.options import Options
from convexmatch.io.parsers.fields import read_fields
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import BLANKS, Dialect
from convexmatch.io.table.column_types import holds_integers
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.runtime.messages import warn

PROBLEM_LINE = rb"p[ \t]+([a-z]+)((?:[ \t]+\d{1,18}){2,4})\s"
_FLOW_COLUMNS = ["source", "target", "low", "capacity", "cost"]


def read_dimacs(source: Source, options: Options) -> TableStream:
    """Read DIMACS, in which an edge is `e u v`, `a u v` or `u v`, with an optional weight."""
    problem = re.search(rb"(?m)^" + PROBLEM_LINE, source.data)
    if not problem:
        raise InputError(f"{source.name} lacks the line 'p edge NODES EDGES' of DIMACS; add it")
    if problem[1] in (b"hs", b"cnf", b"wcnf"):
        raise InputError(f"{source.name} holds sets or clauses, not a graph; give a list of edges")
    if re.search(rb"(?m)^n\s", source.data):
        warn(f"{source.name}: the lines that start with n describe nodes, and are not used")
    nodes, edges, *more = map(int, problem[2].split())
    no_edge = r"^[cpn](?:\s|$)"
    if problem[1] == b"ocr" and more:  # two layer sizes, and an optional node order
        nodes, edges = nodes + edges, more[0]
        no_edge += r"|^\d+\s*$"
    dialect = Dialect(BLANKS, no_edge, quoting=False)
    is_flow = problem[1] == b"min"
    table = read_fields(source, dialect, 2, 6 if is_flow else 4, "an edge is like 'e 1 2'").head
    if not holds_integers(table, 0):
        table.require(0, table.columns[0].is_in(["e", "a"]), "starts no DIMACS line; use c, p or e")
        table = replace(table, columns=table.columns[1:])
    if is_flow and len(table.columns) > 3:  # none of the three numbers is clearly the weight
        table = replace(table, column_names=_FLOW_COLUMNS[: len(table.columns)])
    return TableStream(
        EdgeTable.of(with_numbered_nodes(table, nodes, edges), "DIMACS", node_count=nodes)
    )


def read_steiner(source: Source, options: Options) -> TableStream:
    """Read the edges of a file in SteinLib's format, which PACE has used too."""
    text = re.sub(rb"(?m)#.*|^[ \t]+", b"", source.data)
    if section := re.search(rb"(?msi)^SECTION\s+Graph\b.*?^END\b", text):
        text = b"\n" * text.count(b"\n", 0, section.start()) + section[0] + b"\n"
    source = replace(source, data=text)
    sizes = re.search(rb"(?mi)^Nodes\s+(\d{1,18})\s+(?:Edges|Arcs)\s+(\d{1,18})\s", text)
    if not sizes:
        raise InputError(f"{source.name} lacks the lines Nodes and Edges of SteinLib; add them")
    dialect = Dialect(BLANKS, r"^(?:[^EAea]|.\S)", quoting=False)
    table = read_fields(source, dialect, 3, 4, "an edge is like 'E 1 2 5'").head
    table = replace(table, columns=table.columns[1:], comment_count=0)
    return TableStream(
        EdgeTable.of(
            with_numbered_nodes(table, int(sizes[1]), int(sizes[2])),
            "SteinLib",
            node_count=int(sizes[1]),
        )
    )


def with_numbered_nodes(table: Table, nodes: int, edges: int) -> Table:
    """Check a table against the announced sizes, and return it with integer endpoints.

    Either the announced count or the table may include both directions of each edge.
    """
    ends = [cells.cast(pl.Int64, strict=False) for cells in table.columns[:2]]
    for column, numbers in enumerate(ends):
        problem = f"is not a node from 1 to {nodes}; correct it, or the line of sizes"
        table.require(column, numbers.is_between(1, nodes), problem)
    if edges not in (len(table), 2 * len(table), len(table) / 2):
        raise InputError(
            f"{table.source} announces {edges:,} edges and lists {len(table):,}; "
            "get the whole file, or correct its line of sizes"
        )
    return replace(table, columns=ends + table.columns[2:])
