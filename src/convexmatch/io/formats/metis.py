"""Read METIS and Chaco: a line of sizes, and then a line of neighbours for each node."""

import re
from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError
from convexmatch.graphs.arrays.undirected import EdgeIndex
from convexmatch.io.formats.dimacs import with_numbered_nodes
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import whole
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.io.table.values import read_weights
from convexmatch.runtime.messages import muted, warn

_SIZES = re.compile(
    rb"(?:[%#][^\n]*\n|\n)*+[ \t]*(\d{1,18})[ \t]+(\d{1,18})"
    rb"(?:[ \t]+0*([01]{1,3})(?:[ \t]+(\d{1,9}))?)?[ \t]*\n"
)


def may_be_metis(source: Source) -> bool:
    """Return whether a file is METIS. Edge lists use the suffix .graph too, so it is parsed."""
    if source.suffix == ".metis":
        return True
    try:
        with muted():
            read_metis(source, Options(unweighted=True))
    except InputError:
        return False
    return True


def read_metis(source: Source, options: Options) -> TableStream:
    """Read METIS, with the weights of its edges. The sizes and weights of nodes are skipped."""
    sizes = _SIZES.match(source.data)
    if not sizes:
        raise InputError(f"{source.name} lacks the line 'NODES EDGES' of METIS; add it")
    has_size, has_weights, is_weighted = (digit == ord("1") for digit in (sizes[3] or b"").zfill(3))
    weight_count = max(int(sizes[4] or 1), 1) if has_weights else 0
    if has_weights:
        warn(f"{source.name}: the weights of the nodes are not used")
    lines = whole(source.data[sizes.end() :]).str.split("\n").explode().to_frame("text")
    lines = lines.with_row_index("line", sizes[0].count(b"\n") + 1)
    nodes = lines.filter(~pl.col("text").str.contains(r"^\s*[%#]")).with_row_index("node", 1)
    if has_size:
        nodes = _by_their_numbers(nodes, int(sizes[1]))
    skipped = has_size + weight_count * pl.col("node").is_first_distinct().cast(pl.Int64)
    numbers = pl.col("text").str.extract_all(r"\S+").list.slice(skipped)
    entries = nodes.select("line", "node", number=numbers).explode("number").drop_nulls()
    step = 2 if is_weighted else 1
    if entries.height != 2 * step * int(sizes[2]):
        raise InputError(
            f"{source.name} announces {int(sizes[2]):,} edges "
            f"and lists {entries.height / 2 / step:,g}; "
            "get the whole file, or correct its line of sizes"
        )
    ends = entries.gather_every(step)
    columns = [ends["node"], ends["number"]]
    if is_weighted:
        columns.append(entries["number"].gather_every(2, 1))
    table = Table(source.name, columns, None, ends["line"].cast(pl.Int64))
    table = with_numbered_nodes(table, int(sizes[1]), int(sizes[2]))
    u, v = (cells.to_numpy() for cells in table.columns[:2])
    index = EdgeIndex(u, v, int(sizes[1]) + 1, int(sizes[1]) + 1)
    problem = "does not list this node in turn, as it must in METIS; correct one of the two lines"
    opposite = index.locate(v, u)
    table.require(1, pl.Series(opposite >= 0), problem)
    if is_weighted and not options.unweighted:
        weights = read_weights(table, options, 2)
        problem = "is not the weight that the edge's other end gives; correct one of the two lines"
        table.require(2, pl.Series(weights == weights[opposite]), problem)
    return TableStream(
        EdgeTable.of(
            replace(table.where(pl.Series(u <= v)), source_rows=None),
            "METIS",
            is_symmetric=True,
            node_count=int(sizes[1]),
        )
    )


def _by_their_numbers(nodes: pl.DataFrame, count: int) -> pl.DataFrame:
    """Renumber the lines if the file is Chaco, which starts each line with its node's number.

    METIS has the node's size in that place. Chaco allows a node several lines.
    """
    filled = nodes.filter(pl.col("text").str.contains(r"\S"))
    numbers = filled["text"].str.extract(r"(\S+)").cast(pl.UInt32, strict=False)
    is_chaco = filled.height > count == numbers.n_unique() and not numbers.has_nulls()
    return filled.with_columns(node=numbers) if is_chaco else nodes
