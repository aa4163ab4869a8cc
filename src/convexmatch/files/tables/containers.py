"""The one way from a path to a table, whatever the file's format."""

import io
from dataclasses import replace

import polars as pl

from convexmatch.files.options import Options
from convexmatch.files.tables.damage import damage_reported
from convexmatch.files.tables.delimited import read_delimited
from convexmatch.files.tables.header import Recogniser
from convexmatch.files.tables.names import BED
from convexmatch.files.tables.source import as_text, display_name
from convexmatch.files.tables.table import Table
from convexmatch.files.tables.workbook import LINE_BREAK, sheet_as_text
from convexmatch.runtime.memory import require_memory


def read_table(data: bytes, path: str, options: Options, recognise: Recogniser) -> Table:
    """Read the bytes of a file. `recognise` tells a header of understood names."""
    source = display_name(path)
    if data.startswith(b"PAR1"):
        return _read_parquet(data, source)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(data, source, options, recognise)
    bed = options.kind == "bed" or (
        options.kind is None and path.lower().removesuffix(".gz").endswith(".bed")
    )
    table = read_delimited(as_text(data, source, options), source, options, recognise, bed=bed)
    return _as_bed(table) if table.bed else table


def _read_workbook(data: bytes, source: str, options: Options, recognise: Recogniser) -> Table:
    text, tabbed = sheet_as_text(data, source, options), replace(options, delimiter="tab")
    table = read_delimited(text, source, tabbed, recognise, bed=options.kind == "bed")
    table.unit = "row"
    table.columns = [cells.str.replace_all(LINE_BREAK, "\n") for cells in table.columns]
    table.titles = table.titles and [title.replace(LINE_BREAK, " ") for title in table.titles]
    return _as_bed(table) if table.bed else table


def _read_parquet(data: bytes, source: str) -> Table:
    with damage_reported(f"{source} is a damaged Parquet file", "write it again"):
        scan = pl.scan_parquet(io.BytesIO(data))
        cells = scan.select(pl.len()).collect().item() * scan.collect_schema().len()
        require_memory(32 * cells, f"reading {source}", "split it into independent parts")
        frame = scan.collect()
    rows = range(1, frame.height + 1)
    return Table(source, frame.get_columns(), frame.columns, rows, "row", typed=True)


def _as_bed(table: Table) -> Table:
    """BED's columns are known by their position."""
    if not len(table):
        return replace(table, columns=[pl.Series([], dtype=pl.String)] * 6, titles=list(BED))
    if len(table.columns) < 3:
        raise table.row_error(0, "BED needs a chromosome, a start and an end, separated by tabs")
    titles = [*BED, *[""] * len(table.columns)][: len(table.columns)]
    return replace(table, titles=titles)
