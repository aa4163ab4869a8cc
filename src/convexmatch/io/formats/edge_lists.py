"""Read the simple text formats for networks: NetworkX's lists, KONECT and SIF."""

import ast
import itertools
from dataclasses import replace
from typing import Any

import polars as pl

from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.fields import read_fields
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import BLANKS, Dialect, split_records, whole
from convexmatch.io.table.column_types import unquoted
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Table, empty_cells

# NetworkX writes a node that is a tuple as Python prints it, with spaces. It may nest three deep.
TUPLE = r"\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*\))*\))*\)"
_NODE = rf"{TUPLE}|\S+?"
_LINE = rf"^\s*(?P<u>{_NODE})[ \t,;]+(?P<v>{_NODE})(?:[ \t,;]+(?P<attributes>\{{.*\}}))?\s*$"
_NEIGHBOUR_LINE = rf"^\s*(?P<name>{_NODE})[ \t,;]+(?:(?P<degree>\d+)|(?P<attributes>\{{.*\}}))\s*$"
# A dict that is simple enough for a pattern to read it as Python would.
_FLAT = r"^\{(?:'[\w ]+': (?:-?\d[\d.e+-]*|np\.\w+\([\d.e+-]+\)|'[\w .-]*')(?:, |\}$))*\}?$"
_SAMPLE = 1000
_COMMENT = r"^\s*(?:#|%|//|$)"


def read_attribute_list(source: Source, options: Options) -> TableStream:
    """Read NetworkX's edge list, whose lines have two nodes and a dict of attributes.

    Each attribute becomes a column. An edge without the weight attribute weighs 1.
    """
    records = split_records(source.data, Dialect(BLANKS, r"^[ \t]*#", quoting=False))
    rows = records.filter(~pl.col("comment"))
    u, v, attributes = rows["text"].str.extract_groups(_LINE).struct.unnest()
    lines = Table(source.name, [rows["text"]], None, rows["line"])
    lines.require(0, u.is_not_null(), "is not like 0 1 {'weight': 3}; use names without spaces")
    lines = replace(lines, comment_count=records.height - rows.height)
    table = _with_attributes(lines, u, v, attributes, options)
    return TableStream(EdgeTable.of(table, "a NetworkX edge list", options.kind or "graph"))


def _with_attributes(
    lines: Table, u: pl.Series, v: pl.Series, attributes: pl.Series, options: Options
) -> Table:
    """Return the edges on some lines as a table, with a column for each key of their dicts."""
    nested = attributes.filter(~attributes.str.contains(_FLAT))
    texts = pl.concat([attributes.head(_SAMPLE).drop_nulls(), nested]).unique(maintain_order=True)
    parsed = {text: _as_dict(text) for text in texts}
    damaged = [text for text, content in parsed.items() if content is None]
    lines.require(0, ~attributes.is_in(damaged).fill_null(False), "has no valid dict; correct it")
    dicts = {text: content or {} for text, content in parsed.items()}

    weight = options.weight or "weight"
    seen = [key for content in itertools.islice(dicts.values(), _SAMPLE) for key in content]
    columns = {"u": u, "v": v}
    for key in dict.fromkeys([*seen[:200], weight, *options.named_columns]):
        cells = _attribute(attributes, key, dicts)
        if key not in ("u", "v") and cells.count():
            columns[key] = cells.fill_null("1") if key == weight else cells
    return replace(lines, columns=[*columns.values()], column_names=[*columns])


def _attribute(attributes: pl.Series, key: str, dicts: dict[str, dict[str, str]]) -> pl.Series:
    pattern = rf"'{pl.escape_regex(key)}': (?:np\.\w+\()?'?([^,}})']+)"
    values = {text: content.get(key) for text, content in dicts.items()}
    by_pattern = attributes.str.extract(pattern)
    return attributes.replace_strict(values, default=by_pattern, return_dtype=pl.String)


def _as_dict(text: str) -> dict[str, str] | None:
    """Parse a dict without running it, and return its entries as text, or None if it is invalid."""
    try:
        content = ast.parse(text, mode="eval").body
        if not isinstance(content, ast.Dict):
            return None
        entries = {}
        for key, value in zip(content.keys, content.values, strict=True):
            if key is not None and (shown := _as_text(value)) != "None":
                entries[_as_text(key)] = shown
        return entries
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _as_text(value: ast.expr) -> str:
    if isinstance(value, ast.Call) and ast.unparse(value.func).startswith("np.") and value.args:
        value = value.args[0]  # as in np.float64(2.5)
    if not isinstance(value, ast.Constant):
        return ast.unparse(value)
    return str(int(value.value) if isinstance(value.value, bool) else value.value)


def read_konect(source: Source, options: Options) -> TableStream:
    """Read KONECT. Its kinds `bip` and `asym` have two sets of names, and `sym` has one."""
    dialect = Dialect(BLANKS, r"^[ \t]*%", quoting=False)
    stream = read_fields(source, dialect, 2, 4, "each line needs two nodes")
    stated = source.data[1:20].split()[0]
    kinds: dict[bytes, Kind] = {b"bip": "edges", b"sym": "graph"}
    return stream.with_head(EdgeTable.of(stream.head, "KONECT", options.kind or kinds.get(stated)))


def content_lines(text: bytes) -> pl.DataFrame:
    """Return the lines that are neither empty nor comments, with their numbers."""
    lines = whole(text).str.split("\n").explode().to_frame("text").with_row_index("line", 1)
    return lines.filter(~pl.col("text").str.contains(_COMMENT)).cast({"line": pl.Int64})


def as_edge_table(
    name: str, rows: pl.DataFrame, form: str, options: Options, **facts: Any
) -> EdgeTable:
    """Return the columns after `line` as a table of edges."""
    _, *columns = rows
    table = Table(name, columns, [cells.name for cells in columns], rows["line"])
    return EdgeTable.of(table, form, options.kind or "graph", **facts)


def require_form(name: str, lines: pl.DataFrame, fits: pl.Series, example: str) -> None:
    table = Table(name, [lines["text"]], None, lines["line"])
    table.require(0, fits, f"is not like {example!r}, as the first lines are; correct it")


def one_row_per_neighbour(lists: pl.DataFrame) -> pl.DataFrame:
    """Return one row for each name in the lists of the column `target`."""
    rows = lists.explode("target").with_columns(pl.col("target").str.strip_chars())
    rows = rows.filter(pl.col("target") != "")
    return rows.with_columns(unquoted(rows["target"]))


def names_in(text: pl.Series) -> pl.Series:
    """Split lines into names at spaces and commas, or else semicolons, but not inside a tuple."""
    has_gaps = text.head(_SAMPLE).str.replace_all(TUPLE, "0").str.contains(r"\S[\s,]+\S").any()
    return text.str.extract_all(TUPLE + (r"|[^\s,]+" if has_gaps else r"|[^\s,;]+"))


def edges_from_lists(name: str, lines: pl.Series, names: pl.Series, options: Options) -> EdgeTable:
    """Return the edges of lists in which a node is followed by its neighbours."""
    nodes = names.list.first().alias("source")
    rows = one_row_per_neighbour(pl.DataFrame([lines, nodes, names.list.slice(1).alias("target")]))
    return as_edge_table(name, rows, "lists of neighbours", options, nodes=nodes.drop_nulls())


def read_adjacency_list(source: Source, options: Options) -> TableStream:
    """Read NetworkX's adjacency lists, in the form with one line for each node or with several."""
    lines = content_lines(source.data)
    if lines["text"].str.contains(r"\{.*\}\s*$").any():
        return TableStream(_read_multiline(source.name, lines, options))
    names = names_in(lines["text"].str.replace("#.*", ""))
    return TableStream(edges_from_lists(source.name, lines["line"], names, options))


def _read_multiline(name: str, lines: pl.DataFrame, options: Options) -> EdgeTable:
    """Read lines with a node and its degree, each followed by a line for every neighbour."""
    parts = lines["text"].str.extract_groups(_NEIGHBOUR_LINE).struct.unnest()
    table = Table(name, [lines["text"]], None, lines["line"])
    is_node = parts["degree"].is_not_null()
    owners = parts["name"].zip_with(is_node, empty_cells(len(parts))).forward_fill()
    problem = "is not a line of a multi-line adjacency list; use names without spaces"
    table.require(0, parts["name"].is_not_null() & owners.is_not_null(), problem)
    degrees = parts["degree"].drop_nulls().cast(pl.Int64, strict=False)
    listed = is_node.cum_sum().rle().struct.field("len") - 1
    problem = "is not followed by that many neighbours; get the whole file, or correct it"
    table.where(is_node).require(0, degrees == listed, problem)
    edges = replace(table.where(~is_node), source_rows=None)
    neighbours = parts.filter(~is_node)
    ends = owners.filter(~is_node), neighbours["name"]
    edges = _with_attributes(edges, *ends, neighbours["attributes"], options)
    form, nodes = "a NetworkX multi-line adjacency list", parts["name"].filter(is_node)
    return EdgeTable.of(edges, form, options.kind or "graph", nodes=nodes)


def read_sif(source: Source, options: Options) -> TableStream:
    """Read Cytoscape's SIF: a node, a kind of link, and its neighbours, between tabs if any."""
    lines = content_lines(source.data)
    names = lines["text"].str.extract_all(r"[^\t]+" if b"\t" in source.data else r"\S+")
    require_form(source.name, lines, names.list.len() != 2, "a pp b")
    nodes = names.list.first().str.strip_chars().alias("source")
    kinds = names.list.get(1, null_on_oob=True).alias("interaction")
    lists = pl.DataFrame([lines["line"], nodes, names.list.slice(2).alias("target"), kinds])
    return TableStream(
        as_edge_table(source.name, one_row_per_neighbour(lists), "SIF", options, nodes=nodes)
    )
