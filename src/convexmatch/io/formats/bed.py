"""Read the BED family, which counts from 0 and excludes the end, and Picard's interval lists."""

import re
from dataclasses import replace

from convexmatch.io.options import Options
from convexmatch.io.parsers.delimited import MAX_COLUMNS
from convexmatch.io.parsers.fields import first_row, read_fields
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import TABS, Dialect, head_of, named_delimiter
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Features, Table, no_cells

_FIRST = ["chrom", "start", "end", "name", "score", "strand"]
_BLOCKS = ["thickStart", "thickEnd", "itemRgb", "blockCount", "blockSizes", "blockStarts"]
_PEAK = ["signalValue", "pValue", "qValue"]
_VALUES = "bedGraph", [*_FIRST[:3], "value"]
BED_COLUMNS = {
    ".bed": ("BED", _FIRST + _BLOCKS),
    **{f".bed{count}": ("BED", _FIRST + _BLOCKS) for count in (3, 4, 5, 6, 9, 12)},
    ".narrowpeak": ("narrowPeak", [*_FIRST, *_PEAK, "peak"]),
    ".broadpeak": ("broadPeak", _FIRST + _PEAK),
    ".gappedpeak": ("gappedPeak", _FIRST + _BLOCKS + _PEAK),
    **dict.fromkeys([".bedgraph", ".bdg", ".bg"], _VALUES),
}
_NOT_A_FEATURE = (
    r"^[ \t]*#|^(?:track|browser)(?:[ \t]+[^0-9 \t]|[ \t]*$)"
    r"|^[^\s,;]+[\s,;]+(?i:[a-z_]*(?:start|begin|low)[a-z_]*[\s,;]+[a-z_]*(?:end|stop|high))"
)
_NEEDS = "BED needs a chromosome, a start and an end, separated by tabs"


def read_bed(source: Source, options: Options) -> TableStream:
    """Read BED. A track line's type, or else the extension, names the optional columns."""
    dialect = Dialect(TABS, _NOT_A_FEATURE, quoting=False)
    first = first_row(source.data, dialect)[1]
    if options.delimiter is not None:
        dialect = replace(dialect, delimiter=named_delimiter(options.delimiter))
    elif signs := re.match(rb"[^\s,;|]+([,;|]) ?\d+\1 ?\d", first):
        dialect = replace(dialect, delimiter=signs[1].decode())
    stream = read_fields(source, dialect, 3, MAX_COLUMNS, _NEEDS)
    stated = re.search(rb"(?m)^track .*\btype=(\w+)", head_of(source.data))
    suffix = f".{stated[1].decode().lower()}" if stated else source.suffix
    return stream.with_head(as_bed(stream.head, suffix))


def as_bed(table: Table, suffix: str = ".bed") -> Table:
    """Interpret a table as BED, whose columns are identified by position."""
    if isinstance(table, Features):
        return table
    if not len(table):
        table = replace(table, columns=[no_cells()] * len(_FIRST))
    if len(table.columns) < 3:
        raise table.row_error(0, _NEEDS)
    name, column_names = BED_COLUMNS.get(suffix, BED_COLUMNS[".bed"])
    return Features.of(table, column_names, format=name, origin=0, low=1, high=2)


_COLUMN_NAMES = ["chrom", "start", "end", "strand", "name"]
_DIALECT = Dialect(TABS, r"^[@#]", quoting=False)


def read_interval_list(source: Source, options: Options) -> TableStream:
    """Read a Picard interval list, and skip its SAM header."""
    needs = "an interval list needs a chromosome, a start and an end, separated by tabs"
    stream = read_fields(source, _DIALECT, 3, len(_COLUMN_NAMES), needs)
    head = Features.of(
        stream.head, _COLUMN_NAMES, format="an interval list", origin=1, low=1, high=2
    )
    return stream.with_head(head)
