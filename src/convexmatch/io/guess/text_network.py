"""Read networks from free text: arrows, pairs in brackets and adjacency lists."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import polars as pl

from convexmatch.io.formats.edge_lists import (
    as_edge_table,
    content_lines,
    one_row_per_neighbour,
    require_form,
)
from convexmatch.io.guess.neighbour_lists import LINE_OF_TUPLES, from_tuples
from convexmatch.io.guess.pair_cells import ARROW, NAME_IN_PAIR, NUMBER, QUOTED_OR_PLAIN
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import head_of
from convexmatch.io.table.column_types import unquoted
from convexmatch.io.table.table import EdgeTable
from convexmatch.runtime.messages import Ambiguity

_WORD = r"[^\s,;|](?:[^\t,;|]*?[^\s,;|])??"
_WITH_ARROW = rf"^\s*(?P<source>{_WORD}) +(?:<?-{{1,2}}>|--) +(?P<target>{_WORD})\s*[;,]?\s*$"
_WITH_COLON = r"^\s*(?P<source>[^\s,;](?:[^,;\t]*?[^\s,;])??)\s*:(?:\s+(?P<rest>.*))?$"
_BETWEEN_PAIRS = r"^\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\()?[\s,;\[\](){}]*$"
_TRIAL_LINES = 60  # these must all fit before the rest is read
_SIZES = re.compile(
    rb"(?:[ \t]*(?:[#%][^\n]*)?\n)*+(?P<line>[ \t]*(?P<nodes>\d{1,9})"
    rb"(?:[ \t,;]+(?P=nodes)(?=[ \t,;]+\d))?(?:(?:[ \t,;]+|[ \t]*\n[ \t]*(?=\d+[ \t]*\n))"
    rb"(?P<edges>\d{1,12}))?[ \t,;]*)\n"
)


def network_text_reader(
    source: Source, options: Options
) -> Callable[[Source, Options], EdgeTable | None] | None:
    """Return a reader for the form that a text's first lines have, or None.

    The reader must be given the whole text.
    """
    if options.flags_of_ranges or options.delimiter or options.kind not in (None, "graph", "edges"):
        return None
    if options.row or options.column or options.key or re.match(rb'\s*\{\s*"', source.data):
        return None
    head = content_lines(head_of(source.data))["text"].head(_TRIAL_LINES)
    if not len(head):
        return None
    body = head.slice(1) if len(head) > 2 else head  # the first line may be a header
    if body.str.contains(_WITH_ARROW).all():
        return _from_arrows
    if head.str.contains(_WITH_COLON).all() and not head.str.contains(r":\s.*:\s").any():
        return _from_colons
    if head.str.contains(LINE_OF_TUPLES).all() and head.str.contains(r"\)[\s;,]+\(").any():
        return _from_tuples_or_pairs
    if body.str.contains(r"\)\s*[\t;]\s*\(").all() and not head.str.contains(r"^\s*[\[(]").all():
        return None  # a table whose header stands above names that are tuples
    if options.kind and not _is_valid_as_json(source) and (pattern := _bracket_pattern(head)):
        return partial(_from_brackets, pattern)
    return None


def _from_tuples_or_pairs(source: Source, options: Options) -> EdgeTable | None:
    """Read several tuples on a line as nodes, or failing that and with --kind, as edges."""
    if (network := from_tuples(source, options)) is not None:
        return network
    pattern = options.kind and _bracket_pattern(
        content_lines(source.data)["text"].head(_TRIAL_LINES)
    )
    return _from_brackets(pattern, source, options) if pattern else None


def _is_valid_as_json(source: Source) -> bool:
    """Return whether a text has a JSON suffix, or starts like JSON and not like a Python list."""
    if source.suffix in (".json", ".jsonl", ".ndjson"):
        return True
    start = source.data[:2000]
    return bool(re.match(rb"\s*(?:\{\s*[\"}]|\[\s*[\[{])", start)) and not re.search(
        rb"[(']", start
    )


def _from_arrows(source: Source, options: Options) -> EdgeTable:
    """Read lines such as `a -- b`. If names have no spaces, a number after them is the weight."""
    lines = content_lines(source.data)
    if options.header or not lines["text"].head(1).str.contains(_WITH_ARROW).all():
        options.warn_ambiguous(
            f"{source.name}: took line {lines['line'][0]} as a title, not as an edge"
        )
        lines = lines.slice(1)
    rows = lines.select("line", pl.col("text").str.extract_groups(_WITH_ARROW)).unnest("text")
    is_chain = rows["target"].str.contains(rf"\s(?:{ARROW})\s")
    require_form(source.name, lines, ~is_chain, "a -- b")
    weighted = rows["target"].str.extract_groups(rf"^(?P<target>\S+)[\s:]+(?P<weight>{NUMBER})$")
    target, weight = weighted.struct.unnest()
    if not weight.has_nulls() and not rows["source"].str.contains(" ").any():
        rows = rows.with_columns(target, weight)
    rows = rows.with_columns(unquoted(rows["source"]), unquoted(rows["target"]))
    return as_edge_table(source.name, rows, "pairs with arrows", options)


def _from_colons(source: Source, options: Options) -> EdgeTable | None:
    """Read lines such as `a: b, c`. Without `--kind`, most neighbours must have a line too."""
    lines = content_lines(source.data)
    parts = lines["text"].str.extract_groups(_WITH_COLON).struct.unnest()
    nodes, rest = unquoted(parts["source"]), parts["rest"].fill_null("")
    has_commas = rest.str.contains("[,;]").any() or nodes.str.contains(" ").any()
    rest = rest.str.replace(r"^[\[{](.*)[\]}][\s,]*$", "$1")
    neighbours = rest.str.extract_all(r"[^,;]+" if has_commas else r"\S+")
    rows = one_row_per_neighbour(pl.DataFrame([lines["line"], nodes, neighbours.alias("target")]))
    if 2 * rows["target"].is_in(nodes.implode()).sum() <= rows.height:
        delimiter = _delimiter_of(lines["text"])
        if options.kind is None or (delimiter and nodes.n_unique() < len(nodes)):
            return None  # the colons are part of the names in a plain table
        if rows.height == len(nodes) > 1 and rows["target"].is_unique().all():
            message = (
                f"{source.name}: its lines were read as edges, but may be settings with values"
            )
            options.warn_ambiguous(Ambiguity(message, is_serious=False))
        if delimiter:
            message = f"{source.name}: the words before its colons were read as nodes"
            options.warn_ambiguous(Ambiguity(message, [{"delimiter": delimiter}], is_serious=False))
    require_form(source.name, lines, nodes.is_not_null(), "a: b, c")
    return as_edge_table(source.name, rows, "lists of neighbours", options, nodes=nodes)


def _delimiter_of(text: pl.Series) -> str | None:
    """Return a delimiter that occurs equally often in every line, or None."""
    for sign in "\t;,":
        counts = text.str.count_matches(sign, literal=True)
        if counts[0] and counts.n_unique() == 1:
            return "tab" if sign == "\t" else sign
    return None


def _bracket_pattern(head: pl.Series) -> str | None:
    """Return the pattern of the pairs in `head`, or None if it holds anything else."""
    if not head.head(2).str.contains(r"^\s*(?:[\w.]+\s*=\s*)?(?:[\w.]+\()?[\[({]").any():
        return None
    flat, nested = (
        rf"[\[(]\s*(?P<source>{name})\s*,\s*(?P<target>{name})\s*"
        rf"(?:,\s*(?P<weight>{NUMBER}|\{{[^{{}}]*\}}))?\s*[\])]"
        for name in (QUOTED_OR_PLAIN, NAME_IN_PAIR)
    )
    # In [(0, 1), (1, 2)] the outer brackets are a list; in ((0, 0), (0, 1)) they are a pair.
    text = head.str.join(" ")
    has_inner = text.str.contains(r"\(\s*[\w.]*\(").item()
    pattern = nested if has_inner and text.str.count_matches(nested).item() > 1 else flat
    body = head.slice(1) if len(head) > 2 else head
    return pattern if body.str.replace_all(pattern, "").str.contains(_BETWEEN_PAIRS).all() else None


def _from_brackets(pattern: str, source: Source, options: Options) -> EdgeTable:
    """Read pairs such as `(0, 1)`, one to a line or as a Python list.

    A third item is the weight.
    """
    lines = content_lines(source.data)
    fits = lines["text"].str.replace_all(pattern, "").str.contains(_BETWEEN_PAIRS)
    if not fits[0] and not re.search(r"[\[(].*,", lines["text"][0]):
        options.warn_ambiguous(
            f"{source.name}: took line {lines['line'][0]} as a title, not as an edge"
        )
        lines, fits = lines.slice(1), fits.slice(1)
    require_form(source.name, lines, fits, "(0, 1)")
    pairs = (
        lines.select("line", pl.col("text").str.extract_all(pattern)).explode("text").drop_nulls()
    )
    rows = pairs.with_columns(pl.col("text").str.extract_groups(pattern)).unnest("text")
    stated = rows["weight"].str.extract(rf"""(?:^|['"]weight['"]:\s*)({NUMBER})""")
    rows = rows.with_columns(
        unquoted(rows["source"]), unquoted(rows["target"]), stated.fill_null("1")
    )
    if not stated.count():
        rows = rows.drop("weight")
    return as_edge_table(source.name, rows, "pairs in brackets", options)


def without_sizes(source: Source, options: Options) -> tuple[Source, str | None]:
    """Blank a first line `n m`, or `n`, if the rest agrees with those sizes.

    Return the source, and a remark for the read summary if the line was blanked.
    """
    found = _SIZES.match(source.data)
    if options.kind != "graph" or options.header is not None or not found:
        return source, None
    nodes = int(found["nodes"])
    edges = int(found["edges"]) if found["edges"] else None
    if edges is not None and not _are_nodes(
        content_lines(head_of(source.data[found.end() :])), nodes
    ):
        return source, None
    source = source.whole()
    rest = content_lines(source.data[found.end() :])
    shown = " ".join(found["line"].decode().split())
    width = len(re.findall(r"\d+", shown))
    if edges is None:
        agrees = rest.height == nodes or _are_nodes(rest, nodes)
    else:
        agrees = _are_nodes(rest, nodes) and rest.height in (edges, 2 * edges)
    if not agrees or not rest.height:
        if edges is not None and edges > nodes and _are_nodes(rest, nodes):
            message = (
                f"{source.name}: took {shown!r} as an edge, as {rest.height:,} lines follow it. "
                "If it gives the sizes, get the whole file or correct it"
            )
            options.warn_ambiguous(Ambiguity(message, confirmation={"header": False}))
        return source, None
    if edges is not None and edges < nodes and width == _width(rest):
        message = f"{source.name}: took {shown!r} as the numbers of nodes and edges, not as an edge"
        # --strict has always accepted such a line in a file with commas or semicolons.
        is_serious = not re.search("[,;]", shown)
        options.warn_ambiguous(Ambiguity(message, [{"header": False}], is_serious=is_serious))
    blank = b"\n" * found["line"].count(b"\n")
    data = source.data[: found.start("line")] + blank + source.data[found.end("line") :]
    return replace(source, data=data, path=None), f"{shown!r} skipped as the sizes"


def _words(lines: pl.DataFrame) -> pl.Series:
    return lines["text"].str.extract_all(r"[^\s,;]+")


def _width(lines: pl.DataFrame) -> int:
    return len(_words(lines.head(1))[0])


def _are_nodes(lines: pl.DataFrame, count: int) -> bool:
    """Return whether the first two words of the lines could be names of `count` nodes."""
    names = _words(lines).list.head(2).explode().drop_nulls()
    numbers = names.cast(pl.Int64, strict=False)
    in_range = numbers.has_nulls() or numbers.is_between(0, count).all()
    return in_range and names.n_unique() <= count
