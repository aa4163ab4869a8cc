"""From an Excel workbook to tab-separated text, which is then read like any other."""

import io
import re
import zipfile
from typing import Any

import polars as pl

from convexmatch.errors import InputError, missing_extra
from convexmatch.files.options import Options
from convexmatch.files.tables.damage import damage_reported
from convexmatch.runtime.memory import require_memory

LINE_BREAK = "\ue000"  # stands for a line break in a cell, so that a row stays one line
_SIZE = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"')


def sheet_as_text(data: bytes, source: str, options: Options) -> bytes:
    """One line for each row of the chosen sheet, or of the first."""
    try:
        import fastexcel
    except ImportError:
        raise missing_extra(f"reading the workbook {source}", "excel") from None
    unreadable = f"{source} is not a readable .xlsx workbook", "save it again, or as CSV"
    with damage_reported(*unreadable):
        _require_room(data, source)
        book = fastexcel.read_excel(data)
    name = _choose(book.sheet_names, source, options)
    with damage_reported(*unreadable):
        text, numbers = (_cells(book, name, kind) for kind in ("string", "float"))
    if not text.width:
        return b"\n"
    cells = pl.DataFrame(map(_unrounded, text, numbers)).select(
        pl.all()
        .str.replace(r"^1899-12-3[01] (\d\d:)", "$1")  # how a time of day is stored
        .str.replace_all(r"\r\n?|\n", LINE_BREAK)
        .str.strip_chars()
    )
    return cells.write_csv(include_header=False, separator="\t").encode()


def _require_room(data: bytes, source: str) -> None:
    """The reader holds a sheet as a full rectangle, however few of its cells are used."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = 4 * sum(entry.file_size for entry in archive.infolist())
        for entry in archive.infolist():
            with archive.open(entry) as part:
                if corner := _SIZE.search(part.read(4096)):
                    width = sum(26**k * (code - 64) for k, code in enumerate(corner[1][::-1]))
                    size = max(size, 100 * width * int(corner[2]))
    require_memory(size, f"reading {source}", "clear stray cells, or save the table as CSV")


def _choose(sheets: list[str], source: str, options: Options) -> str:
    if options.sheet is None and sheets:
        if len(sheets) > 1:
            options.warn(f"{source} has several sheets; read {sheets[0]!r}, or see --sheet")
        return sheets[0]
    if options.sheet not in sheets:
        raise InputError(f"{source} has no sheet {options.sheet!r}; give --sheet one of {sheets}")
    return options.sheet


def _cells(book: Any, sheet: str, kind: str) -> pl.DataFrame:
    return pl.DataFrame(book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind))


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """As text, the reader rounds numbers to nine places; take those cells from the floats."""
    rounded = (text.cast(pl.Float64, strict=False) != numbers).fill_null(False)
    return numbers.cast(pl.String).zip_with(rounded, text)
