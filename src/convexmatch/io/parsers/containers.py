"""Choose the parser for a file that holds a table: text, JSON, Excel, Parquet or Arrow."""

from convexmatch.io.options import Options
from convexmatch.io.parsers.columnar import columnar_format, read_columnar
from convexmatch.io.parsers.delimited import Sniffer, read_delimited
from convexmatch.io.parsers.excel import read_workbook
from convexmatch.io.parsers.json_records import checked_depth, is_json, read_json
from convexmatch.io.parsers.source import Source
from convexmatch.io.table.stream import TableStream

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MEMORY_PER_MARKUP_BYTE = 25  # JSON and XML become many small objects


def is_workbook(source: Source) -> bool:
    """Return whether a file starts as an Excel workbook does."""
    return source.data.startswith(_WORKBOOK)


def is_binary(source: Source) -> bool:
    """Return whether a file is a workbook, Parquet or Arrow."""
    return is_workbook(source) or columnar_format(source.data) is not None


def read_table(source: Source, options: Options, sniff: Sniffer) -> TableStream:
    """Read a table from any container. Text must have been decoded.

    `sniff` finds the delimiter and the header of a text.
    """
    if form := columnar_format(source.data):
        return read_columnar(source, form)
    if is_workbook(source):
        return read_workbook(source.whole(), options, sniff)
    if is_json(source.data, source.suffix):
        text = source.whole(MEMORY_PER_MARKUP_BYTE).data
        checked_depth(text, source.name)
        return TableStream(read_json(text, source.name))
    return read_delimited(source, options, sniff)
