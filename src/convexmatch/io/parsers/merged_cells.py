"""Apply a value in vertically merged cells of an .xlsx sheet to each of its rows."""

import io
import posixpath
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import polars as pl

from convexmatch.io.parsers.tokenizer import whole
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import concat_ranges

_MERGE = r'mergeCell ref="(?P<column>[A-Z]{1,3})(?P<top>\d{1,7}):[A-Z]{1,3}(?P<bottom>\d{1,7})"'
FILLED_CELL = r'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3}\d{1,7})"[^>/]*>'  # captures the cell's address


def column_number(letters: str) -> int:
    """Return the number of a sheet's column, counted from 1.

    >>> column_number("A"), column_number("AB")
    (1, 28)
    """
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(letters[::-1]))


def with_merged_cells(table: Table, workbook: bytes, sheet: str) -> Table:
    """Copy the top cell of each merged range into the table's other rows of that range.

    A range that starts in the header, and a row that is otherwise empty, are left alone.
    """
    if not any(cells.has_nulls() for cells in table.columns):
        return table
    part = _sheet_part(workbook, sheet)
    if b"mergeCell " not in part:
        return table
    text = whole(part)
    merges = text.str.extract_all(_MERGE).explode().drop_nulls().str.extract_groups(_MERGE)
    ranges = merges.struct.unnest().cast({"top": pl.Int64, "bottom": pl.Int64})
    addresses = text.str.extract_all(FILLED_CELL).explode().drop_nulls().str.extract(FILLED_CELL)
    leftmost = min(map(column_number, addresses.str.extract("([A-Z]+)").unique()), default=1)
    lines, columns = np.asarray(table.lines, np.int64), list(table.columns)
    for (letters,), in_column in ranges.group_by("column"):
        if not 0 <= (column := column_number(letters) - leftmost) < len(columns):
            continue
        in_column = in_column.filter(pl.col("top").is_in(lines))
        tops = lines.searchsorted(in_column["top"].to_numpy())
        heights = np.maximum(lines.searchsorted(in_column["bottom"].to_numpy(), "right") - tops, 0)
        sources = np.arange(len(lines))
        sources[concat_ranges(tops, heights)] = np.repeat(tops, heights)
        columns[column] = columns[column].fill_null(columns[column].gather(sources))
    return replace(table, columns=columns)


def _sheet_part(workbook: bytes, sheet: str) -> bytes:
    """Return the XML of the sheet with this name, or nothing if it is not stored as usual."""
    try:
        with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            entry = next(item for item in book.findall(".//{*}sheet") if item.get("name") == sheet)
            relation = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(item.attrib["Target"] for item in relations if item.get("Id") == relation)
            return archive.read(posixpath.join("/xl", target).lstrip("/"))
    except (KeyError, StopIteration, ElementTree.ParseError):
        return b""
