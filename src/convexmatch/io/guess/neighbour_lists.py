"""Read lines of differing length as nodes with their neighbours, and nodes that are tuples."""

import polars as pl

from convexmatch.io.formats.edge_lists import (
    TUPLE,
    as_edge_table,
    content_lines,
    edges_from_lists,
    names_in,
)
from convexmatch.io.guess.pair_cells import NUMBER
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import head_of
from convexmatch.io.table.table import EdgeTable
from convexmatch.runtime.messages import Ambiguity

_WITH_OWN_LINE = 0.8  # the share of the neighbours that must have a line for a sure reading
_SMALL = 1_000_000  # bytes; only in smaller files may lists of neighbours be equally long
# Tuples as NetworkX writes the nodes of a lattice. A Python list would have ", " between them.
_GAP = r"(?:[ \t]+|[;,])"
LINE_OF_TUPLES = rf"^\s*{TUPLE}(?:{_GAP}{TUPLE})*(?:{_GAP}{NUMBER})?\s*$"


def may_list_neighbours(source: Source, options: Options) -> bool:
    """Return whether a graph's first lines may list neighbours, and no option fixes columns."""
    if options.kind != "graph" or options.row or options.column or options.header:
        return False
    if options.weight or options.where or options.ignore or b'"' in source.data[:10_000]:
        return False
    lines = content_lines(head_of(source.data)).slice(1)  # the first may be a title
    names = _split(lines["text"])
    if not names.list.first().is_unique().all():
        return False
    if names.list.len().n_unique() > 1:
        return True
    is_small = source.more is None and len(source.data) < _SMALL
    return is_small and (names.list.len() > 2).any()


def _split(text: pl.Series) -> pl.Series:
    """Split lines at the first of tab, semicolon and comma that occurs, or else at spaces."""
    for sign in "\t;,":
        if text.head(1000).str.contains(sign, literal=True).any():
            return text.str.extract_all(rf"[^{sign}\s](?:[^{sign}]*[^{sign}\s])?")
    return names_in(text)


def from_ragged_lines(
    source: Source, options: Options, *, is_last_resort: bool
) -> EdgeTable | None:
    """Read each line as a node and its neighbours, or return None if that is implausible.

    No node may start two lines. Unless the plain reading has failed, 80% of the names after the
    second on a line must start a line too, since otherwise they may be weights or notes. Lines
    of one length must list every edge from both of its ends.
    """
    lines = content_lines(source.data)
    names = _split(lines["text"])
    nodes = names.list.first()
    if nodes.n_unique() < len(nodes) or nodes.has_nulls():
        return None
    if names.slice(1).list.len().n_unique() == 1:
        is_regular = _is_symmetric(nodes, names.list.slice(1))
        return edges_from_lists(source.name, lines["line"], names, options) if is_regular else None
    neighbours = names.list.slice(1).explode().drop_nulls()
    further = names.list.slice(2).explode().drop_nulls()
    evidence = further if len(further) else neighbours
    is_sure = evidence.is_in(nodes.implode()).sum() >= _WITH_OWN_LINE * len(evidence)
    first_names = names.head(1).explode()
    is_sure &= bool(
        first_names.is_in(names.slice(1).explode().implode()).any()
    )  # or it is a header
    if not is_sure and (options.is_suggested or not is_last_resort):
        return None
    if not is_sure and (
        further.str.contains(r"^[-+]?\d*\.\d+$").any() or neighbours.is_unique().all()
    ):
        return None
    lengths = names.list.len()
    may_be_weights = lengths.is_in([2, 3]).all() and further.str.contains(f"^{NUMBER}$").all()
    if not is_sure or (may_be_weights and len(further)):
        options.warn_ambiguous(
            Ambiguity(
                f"{source.name}: its lines differ in length, and were read as nodes with their "
                "neighbours. If that is right, give it the extension .adjlist; if not, give every "
                "line the same number of cells, with commas between them"
            )
        )
    return edges_from_lists(source.name, lines["line"], names, options)


def _is_symmetric(nodes: pl.Series, neighbours: pl.Series) -> bool:
    arcs = pl.DataFrame({"u": nodes, "v": neighbours}).explode("v")
    opposite = arcs.join(arcs, left_on=["u", "v"], right_on=["v", "u"], how="semi")
    return opposite.height == arcs.n_unique() == arcs.height and not (arcs["u"] == arcs["v"]).any()


def from_tuples(source: Source, options: Options) -> EdgeTable | None:
    """Read lines whose nodes are tuples: two and any weight, or a node and its neighbours."""
    lines = content_lines(source.data)
    if not lines["text"].str.contains(LINE_OF_TUPLES).all():
        return None
    tuples = lines["text"].str.extract_all(TUPLE)
    weights = lines["text"].str.extract(rf"\){_GAP}({NUMBER})\s*$").alias("weight")
    if (tuples.list.len() == 2).all():
        ends = [tuples.list.get(0).alias("source"), tuples.list.get(1).alias("target")]
        rows = pl.DataFrame([lines["line"], *ends, *([weights] if weights.count() else [])])
        return as_edge_table(source.name, rows, "a NetworkX edge list", options)
    nodes, neighbours = tuples.list.first(), tuples.list.slice(1).explode().drop_nulls()
    has_own_line = neighbours.is_in(nodes.implode())
    if (
        weights.count()
        or not len(neighbours)
        or has_own_line.sum() < _WITH_OWN_LINE * len(neighbours)
    ):
        return None
    return edges_from_lists(source.name, lines["line"], tuples, options)
