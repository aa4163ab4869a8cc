"""Write Excel workbooks, with real numbers and dates. Text stays text, whatever it looks like.

A value that Excel cannot hold exactly is written as text.
"""

import datetime
import importlib
import io
import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from convexmatch.errors import InputError, counted, missing_extra
from convexmatch.io.output.reports import Report
from convexmatch.io.output.text import header_and_cells, without_lists
from convexmatch.io.table.times import plain_times

_MAX_ROWS, _MAX_COLUMNS, _MAX_CHARACTERS = 1_048_575, 16_384, 32_767
_FORMATS = {
    pl.Date: "yyyy-mm-dd",
    pl.Datetime: "yyyy-mm-dd hh:mm:ss",
    pl.Duration: "[h]:mm:ss",
    pl.Time: "hh:mm:ss",
}
_DAY = 86_400_000  # milliseconds
_SERIAL_OF_1970 = 25_569
_FIRST_SERIAL, _LAST_SERIAL = 1, 2_958_465  # 1900-01-01 and 9999-12-31
_MISSING_DAY = 60  # Excel counts a 29 February 1900
_LARGEST_INTEGER = 10**15


class _Exact(float):
    """A float that keeps all 17 digits, where XlsxWriter would write 16."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def require_writer() -> None:
    """Raise if the package that writes workbooks is not installed."""
    if importlib.util.find_spec("xlsxwriter") is None:
        raise missing_extra("writing a workbook", "excel")


def as_workbook(report: Report, notes: list[str]) -> Iterator[bytes]:
    """Write the result on one sheet, and the notes and the rows left out on another."""
    import xlsxwriter

    batches = []
    for batch in report.batches:
        batches.append(batch)
        if sum(map(len, batches)) > _MAX_ROWS or batch.width > _MAX_COLUMNS:
            raise InputError(
                f"a sheet holds {_MAX_ROWS:,} rows and {_MAX_COLUMNS:,} columns, fewer than the "
                "result; write .csv or .parquet"
            )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # for reproducible bytes
        sheet = book.add_worksheet((report.key or "result").capitalize())
        _write(book, sheet, 0, without_lists(pl.concat(batches)))
        sheet.freeze_panes(1, 0)
        _add_summary(book, report, notes)
    yield file.getvalue()


def _add_summary(book: Any, report: Report, notes: list[str]) -> None:
    sheet = book.add_worksheet("Summary")
    rows: list[Any] = [*([note] for note in notes), [], *report.facts.items()]
    if report.record:
        rows += [[], *report.record]
    if report.left_out:
        left_out = report.left_out()
        shown = left_out.head(_MAX_ROWS - len(rows) - 3)
        heading = f"{counted(len(left_out), 'row')} left out"
        if len(shown) < len(left_out):
            heading += f", of which the first {len(shown):,}"
        rows += [[], [heading]]
        _write(book, sheet, len(rows), without_lists(shown))
    sheet.set_column(0, 0, 44)  # wide enough for the headings
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, float) and math.isfinite(cell):
                sheet.write_number(row, column, _Exact(cell))
            elif isinstance(cell, int) and abs(cell) < _LARGEST_INTEGER:
                sheet.write_number(row, column, cell)
            else:
                sheet.write_string(row, column, str(cell))


def _write(book: Any, sheet: Any, top: int, lines: pl.DataFrame) -> None:
    bold = book.add_format({"bold": True, "bottom": 1})
    _, numbered = header_and_cells(lines)
    for column, (name, given) in enumerate(zip(lines.columns, numbered, strict=True)):
        cells = _with_real_dates(given) if name == "group" else given
        sheet.write_string(top, column, name, bold)
        numbers = _as_numbers(cells)
        style = _FORMATS.get(cells.dtype.base_type())
        style = style and book.add_format({"num_format": style})
        values = numbers.drop_nulls().to_list()
        if numbers.dtype.is_float():
            values = [*map(_Exact, values)]
        write = sheet.write_boolean if cells.dtype == pl.Boolean else sheet.write_number
        for row, value in zip(_rows_of(numbers.is_not_null(), top), values, strict=True):
            write(row, column, value, style)
        is_text = numbers.is_null() & cells.is_not_null()
        text = _as_text(cells.filter(is_text))
        if (text.str.len_chars() > _MAX_CHARACTERS).any():
            raise InputError(f"a cell in {name!r} is longer than Excel allows; write .csv")
        for row, value in zip(_rows_of(is_text, top), text.to_list(), strict=True):
            sheet.write_string(row, column, value)
        lengths = _as_text(cells.head(200)).str.len_chars().fill_null(0).to_numpy()
        sheet.set_column(column, column, min(int(lengths.max(initial=len(name))) + 2, 60))


def _rows_of(wanted: pl.Series, top: int) -> list[int]:
    return (wanted.arg_true() + top + 1).to_list()


def _as_text(cells: pl.Series) -> pl.Series:
    return plain_times(cells.to_frame()).to_series().cast(pl.String)


def _with_real_dates(names: pl.Series) -> pl.Series:
    """Convert the names of groups to dates, if they are all days."""
    if names.dtype != pl.String or not names.str.contains(r"^\d{4}-\d\d-\d\d$").all():
        return names
    dates = names.str.to_date("%F", strict=False)
    return names if dates.has_nulls() else dates


def _as_numbers(cells: pl.Series) -> pl.Series:
    """Return each cell as Excel stores it, or null where that would not be exact."""
    dtype = cells.dtype
    if dtype == pl.Boolean:
        return cells
    if dtype.is_integer():
        fits = cells.cast(pl.Float64).abs() < _LARGEST_INTEGER
    elif dtype.is_float():
        fits = cells.is_finite()
    elif dtype.is_temporal() and not getattr(dtype, "time_zone", None):
        return _as_serials(cells)
    else:
        return pl.repeat(None, len(cells), dtype=pl.Int8, eager=True)
    return pl.select(pl.when(fits).then(cells)).to_series()


def _as_serials(cells: pl.Series) -> pl.Series:
    """Convert times to days. Excel has no finer unit than 1 ms, and no year before 1900."""
    ticks = cells.to_physical().cast(pl.Int64)
    if cells.dtype == pl.Date:
        ticks = ticks * _DAY
    unit = "ms" if cells.dtype == pl.Date else getattr(cells.dtype, "time_unit", "ns")
    in_a_millisecond = {"ms": 1, "us": 1000, "ns": 10**6}[unit]
    days = ticks // in_a_millisecond / _DAY
    lowest = 0
    if cells.dtype in (pl.Date, pl.Datetime):
        days, lowest = days + _SERIAL_OF_1970, _FIRST_SERIAL
        days = days - (days < _MISSING_DAY + 1).cast(pl.Int8)
    fits = (ticks % in_a_millisecond == 0) & days.is_between(lowest, _LAST_SERIAL + 1, "left")
    return pl.select(pl.when(fits).then(days)).to_series()
