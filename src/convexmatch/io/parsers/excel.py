"""Convert a sheet of an Excel workbook to tab-separated text, and parse that."""

import datetime
import io
import re
import zipfile
from dataclasses import replace
from typing import Any

import polars as pl

from convexmatch.errors import InputError, missing_extra, option
from convexmatch.io.options import Options
from convexmatch.io.parsers.delimited import Sniffer, read_delimited
from convexmatch.io.parsers.merged_cells import FILLED_CELL, column_number, with_merged_cells
from convexmatch.io.parsers.source import Source, damage_reported
from convexmatch.io.parsers.tokenizer import whole
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Table
from convexmatch.runtime.memory import require_memory

LINE_BREAK = "\ue000"  # replaces a line break in a cell, so that each row stays on one line
_SIZE = re.compile(rb'dimension ref="(?:\w+:)?([A-Z]{1,3})(\d{1,7})"')
# The two records in which an .xls file stores errors such as #N/A. The groups capture the row.
_OLD_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..).....\x01|\x06\x00.\x00(..)....\x02\x00.\x00\x00\x00\xff\xff", re.S
)
# A time of day is stored as a timestamp on the workbook's first day.
_EPOCHS = {False: datetime.datetime(1899, 12, 31), True: datetime.datetime(1904, 1, 1)}
_LONGEST_CLOCK = datetime.timedelta(days=31)
_DURATION_STYLE = re.compile(
    rb'(?i)(?<=formatCode=")[^"]*\[(?:h+|m+|s+)\][^"]*|(?<=<xf numFmtId=")46(?=")'
)


def read_workbook(source: Source, options: Options, sniff: Sniffer) -> TableStream:
    """Read the sheet that an option names, or else the first visible one that has cells."""
    sheet, text = _as_text(source.data, source.name, options)
    stream = read_delimited(replace(source, data=text), replace(options, delimiter="tab"), sniff)
    stream = stream.map(_with_line_breaks)
    stream = stream.with_head(
        replace(stream.head, remarks=[*stream.head.remarks, f"sheet {sheet!r}"])
    )
    if not source.data.startswith(b"PK"):
        return stream
    return stream.with_head(with_merged_cells(stream.head, source.data, sheet))


def _with_line_breaks(table: Table) -> Table:
    return replace(
        table,
        columns=[cells.str.replace_all(LINE_BREAK, "\n") for cells in table.columns],
        column_names=table.column_names
        and [title.replace(LINE_BREAK, " ") for title in table.column_names],
        unit="row",
    )


def _as_text(data: bytes, source: str, options: Options) -> tuple[str, bytes]:
    """Return the name of the chosen sheet, and its cells as text."""
    try:
        import fastexcel
    except ImportError:
        raise missing_extra(f"reading the workbook {source}", "excel") from None
    old = not data.startswith(b"PK")
    suffix = ".xls" if old else ".xlsx"
    unreadable = f"{source} is not a readable {suffix} workbook", "save it again, or as CSV"
    with damage_reported(*unreadable):
        book = fastexcel.read_excel(data if old else _prepared(data, source))
        name, text = _chosen_sheet(book, source, options)
        if not text.width:
            return name, b"\n"
        cells = pl.DataFrame(map(_unrounded, text, _cells(book, name, "float")))
        is_early = pl.all().str.contains(r"^19\d\d-\d\d-\d\d \d\d:").any()
        if not old and any(text.select(is_early).row(0)) and (plain := _without_durations(data)):
            days = _cells(fastexcel.read_excel(plain), name, "string")
            cells = pl.DataFrame(map(_as_hours, cells, days))
    if old:
        _refuse_old_errors(data, text, source)
    cells = _plain_times(cells).select(
        pl.all().str.replace_all(r"\r\n?|\n", LINE_BREAK).str.strip_chars()
    )
    # Our own result has no comments, so its text is quoted.
    is_our_result = not options.has_preamble and "row_index" in cells.row(0)
    style: Any = "non_numeric" if is_our_result else "necessary"
    return name, cells.write_csv(include_header=False, separator="\t", quote_style=style).encode()


def _prepared(data: bytes, source: str) -> bytes:
    """Turn a workbook's error cells into text, since the reader would make them empty."""
    work, remedy = f"reading {source}", "clear stray cells, or save the table as CSV"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_memory(4 * sum(entry.file_size for entry in archive.infolist()), work, remedy)
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheets = {name: part for name, part in parts.items() if re.search(r"sheets/.*\.xml$", name)}
    for part in sheets.values():
        require_memory(100 * _area(part), work, remedy)
    if not any(b' t="e"' in part for part in sheets.values()):
        return data
    mended = io.BytesIO()
    with zipfile.ZipFile(mended, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(b' t="e"', b' t="str"') if name in sheets else part)
    return mended.getvalue()


def _area(sheet: bytes) -> int:
    """Return the number of cells in the rectangle that the reader will allocate for a sheet."""
    corner = _SIZE.search(sheet[:4096])
    if corner and (stated := column_number(corner[1].decode()) * int(corner[2])) <= len(sheet):
        return stated
    places = (
        whole(sheet).str.extract_all(FILLED_CELL).explode().drop_nulls().str.extract(FILLED_CELL)
    )
    letters = places.str.extract("([A-Z]+)").unique()
    width = max(map(column_number, letters), default=0)
    return width * int(places.str.extract(r"(\d+)").cast(pl.Int64).to_numpy().max(initial=0))


def _refuse_old_errors(data: bytes, cells: pl.DataFrame, source: str) -> None:
    for found in _OLD_ERROR.finditer(data):
        row = int.from_bytes(found[1] or found[2], "little")
        if row < cells.height and None in cells.row(row):
            raise InputError(
                f"{source}, row {row + 1}: a cell holds an error, such as #N/A; "
                "correct it, or if its column is not needed save the file as .xlsx"
            )


def _plain_times(cells: pl.DataFrame) -> pl.DataFrame:
    """Write times of day as hours, which may exceed 24. Drop 00:00:00 if no date has a time."""
    stamp = r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
    text = pl.all()
    moment = text.str.to_datetime("%F %T%.f", strict=False, time_unit="ms")
    from_1904 = cells.select(text.str.starts_with("1904-01-01 ").any()).row(0)
    since = moment - _EPOCHS[any(from_1904)]
    clock = since.dt.total_hours().cast(pl.String) + text.str.slice(13)
    is_clock = text.str.contains(stamp) & since.is_between(datetime.timedelta(0), _LONGEST_CLOCK)
    cells = cells.select(pl.when(is_clock).then(clock).otherwise(text).name.keep())
    timed = text.str.contains(stamp) & ~text.str.ends_with(" 00:00:00")
    if any(cells.select(timed.any()).row(0)):
        return cells
    return cells.select(text.str.replace(r"^(\d{4}-\d\d-\d\d) 00:00:00$", "$1"))


def _chosen_sheet(book: Any, source: str, options: Options) -> tuple[str, pl.DataFrame]:
    """Load the sheet that an option names, or else the first that is visible and has cells."""
    names, flag = book.sheet_names, options.sheet_option and option(options.sheet_option)
    if options.sheet is not None or not names:
        if options.sheet is None or options.sheet not in names:
            raise InputError(f"{source} has no sheet {options.sheet!r}; give {flag} one of {names}")
        return options.sheet, _cells(book, options.sheet, "string")
    chosen = None
    for name in names:
        sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        is_shown = sheet.visible == "visible"
        if sheet.width and (is_shown or chosen is None):
            chosen = name, pl.DataFrame(sheet)
            if is_shown:
                break
    name, cells = chosen or (names[0], pl.DataFrame())
    if len(names) > 1 and flag:
        options.warn_ambiguous(f"{source} has several sheets; read {name!r}, or see {flag}")
    return name, cells


def _without_durations(data: bytes) -> bytes | None:
    """Remove duration styles such as `[h]:mm` from a workbook, or return None if it has none.

    The reader returns such cells as timestamps in 1900, which cannot be told from real ones.
    """
    mended = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(mended, "w") as copy:
        styles = [name for name in archive.namelist() if name.endswith("styles.xml")]
        if not any(_DURATION_STYLE.search(archive.read(name)) for name in styles):
            return None
        for name in archive.namelist():
            part = archive.read(name)
            copy.writestr(name, _DURATION_STYLE.sub(b"0", part) if name in styles else part)
    return mended.getvalue()


def _as_hours(cells: pl.Series, plain_text: pl.Series) -> pl.Series:
    """Write durations as hours. They are the timestamps that become numbers without their style."""
    days = plain_text.cast(pl.Float64, strict=False)
    is_duration = (cells.str.contains(r"^\d{4}-\d\d-\d\d ") & (days >= 0)).fill_null(False)
    hours = (days * 24 + 1e-7).floor().cast(pl.Int64, strict=False).cast(pl.String)
    return (hours + cells.str.slice(13)).zip_with(is_duration, cells).alias(cells.name)


def _cells(book: Any, sheet: str, kind: str) -> pl.DataFrame:
    return pl.DataFrame(book.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=kind))


def _unrounded(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """Restore from `numbers` the cells that the reader rounded to nine places as text."""
    rounded = (text.cast(pl.Float64, strict=False) != numbers).fill_null(False)
    return numbers.cast(pl.String).zip_with(rounded, text)
