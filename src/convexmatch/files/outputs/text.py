"""Reports as CSV, TSV, JSON or JSON Lines. Users' text stays text in all."""

import io
import json
from collections.abc import Iterator
from typing import Any

import polars as pl

from convexmatch.errors import ESCAPES, printable
from convexmatch.files.cells.times import plain_times
from convexmatch.files.outputs.reports import Report
from convexmatch.files.tables.splitting import COMMENT
from convexmatch.runtime.progress import report as progress

_FORMULA = r"^(?:\s*[-=+@]|[\t\r\n])"
_HARMLESS = r"^[-+]$|^[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$"


def as_csv(report: Report, *, terminal: bool = False, separator: str = ",") -> Iterator[bytes]:
    """Write CSV. A cell or a column name that a spreadsheet would run gets a leading apostrophe."""
    text = pl.col(pl.String)
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_HARMLESS)
    guarded = pl.when(risky).then("'" + text).otherwise(text).name.keep()
    if terminal:
        guarded = guarded.str.replace_many(ESCAPES)
    for number, batch in enumerate(with_progress(report)):
        header, cells = header_and_cells(without_lists(batch))
        cells = plain_times(cells.with_columns(guarded))
        buffer = io.BytesIO()
        if number == 0:
            header.select(guarded).write_csv(buffer, include_header=False, separator=separator)
        style: Any = "non_numeric" if _needs_quotes(cells) else "necessary"
        cells.write_csv(buffer, include_header=False, separator=separator, quote_style=style)
        yield buffer.getvalue()


def header_and_cells(batch: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the column names as one row of text, and the cells, both under numbers as names.

    Names may come from the user's file, and Polars takes one like `*` or `^x$` for a pattern.
    """
    numbers = [str(number) for number in range(batch.width)]
    cells = pl.DataFrame(dict(zip(numbers, batch.get_columns(), strict=True)))
    return pl.DataFrame([batch.columns], numbers, orient="row"), cells


def _as_json_objects(batch: pl.DataFrame) -> str:
    _, cells = header_and_cells(batch)
    named = zip(batch.columns, plain_times(cells).get_columns(), strict=True)
    return pl.DataFrame(dict(named)).write_ndjson()


def _needs_quotes(batch: pl.DataFrame) -> bool:
    """Whether some line would be read back as a comment."""
    names = batch.to_series()
    return names.dtype == pl.String and bool(names.str.contains(COMMENT).any())


def as_json(report: Report, *, terminal: bool = False) -> Iterator[bytes]:
    """One JSON object, with every label exact."""
    if report.key is None:
        yield f"{json.dumps(report.facts)}\n".encode()
        return
    opening = "{" if report.is_stream else f"{json.dumps(report.facts)[:-1]}, "
    yield f'{opening}"{report.key}": ['.encode()
    separator = "\n"
    for batch in with_progress(report):
        if batch.height:
            lines = _as_json_objects(batch).rstrip("\n").split("\n")
            yield (separator + ",\n".join(map(printable, lines) if terminal else lines)).encode()
            separator = ",\n"
    closing = f", {json.dumps(report.facts)[1:]}" if report.is_stream else "}"
    yield f"\n]{closing}\n".encode()


def as_json_lines(report: Report, *, terminal: bool = False) -> Iterator[bytes]:
    """One JSON object a line."""
    for batch in with_progress(report):
        text = _as_json_objects(batch)
        yield ("\n".join(map(printable, text.split("\n"))) if terminal else text).encode()


def without_lists(batch: pl.DataFrame) -> pl.DataFrame:
    """Lists of names as text. One that was cut says so."""
    if "blocked_by" not in batch.columns:
        return batch
    names = pl.col("blocked_by")
    rest = pl.col("blockers") - names.list.len()
    more = pl.when(rest > 0).then(pl.format(" and {} more", rest)).otherwise(pl.lit(""))
    return batch.with_columns(
        (names.cast(pl.List(pl.String)).list.join("; ") + more).replace("", None)
    )


def with_progress(report: Report) -> Iterator[pl.DataFrame]:
    """The batches, with word of how far the writing is."""
    done = 0
    for batch in report.batches:
        if report.is_stream:
            progress(f"{done:,} lines written")
        else:
            progress("Writing", done / max(report.lines, 1))
        yield batch
        done += batch.height
