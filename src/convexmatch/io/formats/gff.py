"""Read GFF3 and GTF, which have nine tab-separated fields, count from 1 and include both ends."""

import urllib.parse
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from convexmatch.io.options import Options
from convexmatch.io.parsers.blocks import Block
from convexmatch.io.parsers.fields import read_fields
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import Dialect
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Features, Table, empty_cells, no_cells

_COLUMN_NAMES = [
    "seqid",
    "source",
    "type",
    "start",
    "end",
    "score",
    "strand",
    "phase",
    "attributes",
]
_DIALECT = Dialect("\t", r"^#|^(?:track|browser) ", quoting=False)
_NAMES = ["Name", "ID", "transcript_id", "gene_name", "gene_id"]
_ESCAPE = r"(?i)%[0-7][0-9a-f]|%[c-f][0-9a-f](?:%[89ab][0-9a-f])+"  # one escaped character


def read_gff(source: Source, options: Options) -> TableStream:
    """Read GFF or GTF. Each feature is a row, and each attribute that an option names a column."""
    needs = "GFF and GTF need at least eight fields, separated by tabs"
    stream = read_fields(source, _DIALECT, 8, len(_COLUMN_NAMES), needs, _without_sequences)
    form = "GTF" if source.suffix == ".gtf" else "GFF"
    plain = Table(source.name, [no_cells()] * 10, [*_COLUMN_NAMES, "name"], range(0))
    keys = [key for key in dict.fromkeys(options.named_columns) if plain.find(key) is None]
    column_names = [*_COLUMN_NAMES, "name", *keys]

    def with_attributes(block: Features) -> Features:
        seqid, *others, attributes = block.padded(len(_COLUMN_NAMES)).columns
        if form == "GFF":
            seqid = _unescaped(seqid)
        derived = [_names(attributes), *(_attribute(attributes, key) for key in keys)]
        return replace(block, columns=[seqid, *others, attributes, *derived]).with_usual_names()

    features = Features.of(
        stream.head, column_names, format=form, origin=1, low=3, high=4, derived=1 + len(keys)
    )
    return stream.with_head(features).map(with_attributes)


def _without_sequences(blocks: Iterator[Block]) -> Iterator[Block]:
    """Yield the blocks up to the FASTA sequences that may follow the features."""
    for block in blocks:
        text = block.text
        for mark in (b"##FASTA", b">"):
            if text.startswith(mark):
                yield block._replace(text=b"\n")
                return
            if mark[:1] in text and (end := text.find(b"\n" + mark)) >= 0:
                yield block._replace(text=text[: end + 1])
                return
        yield block


def _names(attributes: pl.Series) -> pl.Series:
    """Return each feature's name: the first of the attributes in _NAMES that it has."""
    keys, value_of = _NAMES, _attribute
    if not attributes.str.contains("=|Name|ID").any():  # one scan rules out GFF3's attributes
        keys, value_of = _NAMES[2:], _in_gtf
    names = value_of(attributes, keys[0])
    for key in keys[1:]:
        if names.has_nulls():
            names = names.fill_null(value_of(attributes, key))
    return names


def _attribute(attributes: pl.Series, key: str) -> pl.Series:
    """Return an attribute's values: GFF3 writes `key=value` with escapes, and GTF `key "value"`."""
    values = empty_cells(len(attributes))
    if not attributes.str.contains(key, literal=True).any():
        return values
    if attributes.str.contains(f"{key}=", literal=True).any():
        values = _unescaped(_text_after(attributes, f'{_start(key)}="?', '[^";]+'))
    if attributes.str.contains(f"{key} ", literal=True).any():
        values = values.fill_null(_in_gtf(attributes, key))
    return values


def _in_gtf(attributes: pl.Series, key: str) -> pl.Series:
    quoted = _text_after(attributes, f"{_start(key)} +", '"[^"]+"|[^"; ][^";]*')
    return quoted.str.strip_chars('"')


def _start(key: str) -> str:
    return rf"(?:^|;)\s*{pl.escape_regex(key)}"


def _text_after(cells: pl.Series, opening: str, value: str) -> pl.Series:
    """Return the text after a prefix. Two searches are faster than one with a capture group."""
    return cells.str.extract(f"{opening}(?:{value})", 0).str.replace(opening, "")


def _unescaped(cells: pl.Series) -> pl.Series:
    if not cells.str.contains("%", literal=True).any():
        return cells
    escapes = cells.str.extract_all(_ESCAPE).explode().drop_nulls().unique().to_list()
    return cells.str.replace_many(escapes, [*map(urllib.parse.unquote, escapes)])
