"""Parquet and Arrow files, whose columns have types."""

import contextlib
import io
import os
import warnings
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from convexmatch.files.cells.table import Table
from convexmatch.files.tables.data_frames import typed_table, with_stored_intervals
from convexmatch.files.tables.source import Source, damage_reported
from convexmatch.runtime.progress import report

_SIGNATURES = {b"PAR1": "Parquet", b"ARROW1": "Arrow", b"\xff\xff\xff\xff": "Arrow stream"}
FIRST_ROWS = 10_000  # all columns are read this far, and then only those that are needed
_BLOCK_ROWS = 2_000_000
_FOOTER = 4 << 20


def columnar_format(data: bytes) -> str | None:
    """The format that a file's first bytes show."""
    for signature, form in _SIGNATURES.items():
        if data.startswith(signature):
            return form
    return None


def read_columnar(source: Source, form: str) -> Table:
    """The first rows, and a way to the rest."""
    if source.path is None or form == "Arrow stream":
        source = replace(source.whole(2), path=None)
    file: Any = io.BytesIO(source.data) if source.path is None else os.path.abspath(source.path)
    with _guarded(source, form):
        if form == "Arrow stream":
            scan = pl.read_ipc_stream(file).lazy()
        else:
            scan = (pl.scan_parquet if form == "Parquet" else pl.scan_ipc)(file, glob=False)
        count = scan.select(pl.len()).collect().item()
        notes = source.data if source.path is None else _footer(source.path)
        first = with_stored_intervals(scan.head(FIRST_ROWS).collect(), notes)

    def further_blocks(needed: Collection[int]) -> Iterator[Table]:
        wanted = scan.select(pl.nth(sorted(needed) or [0]))
        for start in range(first.height, count, _BLOCK_ROWS):
            report(f"Reading {source.name}", start / count)
            with _guarded(source, form):
                block = with_stored_intervals(wanted.slice(start, _BLOCK_ROWS).collect(), notes)
            columns = [
                block[cells.name] if cells.name in block else cells.clear() for cells in first
            ]
            lines = range(start + 1, start + 1 + block.height)
            yield Table(source.name, columns, first.columns, lines, "row", typed=True)

    table = typed_table(first, source.name, 1)
    return table if count == first.height else replace(table, rest=further_blocks)


@contextlib.contextmanager
def _guarded(source: Source, form: str) -> Iterator[None]:
    damage = damage_reported(f"{source.name} is a damaged {form} file", "write it again")
    with damage, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Extension type")
        yield


def _footer(path: str) -> bytes:
    with open(path, "rb") as file:
        file.seek(max(os.path.getsize(path) - _FOOTER, 0))
        return file.read()
