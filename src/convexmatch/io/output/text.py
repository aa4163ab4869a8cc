"""Write reports as CSV, TSV, JSON, JSON Lines or an aligned table. Users' text stays text."""

import io
import json
import shutil
from collections.abc import Iterator
from typing import Any

import polars as pl

from convexmatch.errors import ESCAPES, printable
from convexmatch.io.output.reports import Report
from convexmatch.io.parsers.tokenizer import COMMENT
from convexmatch.io.table.times import plain_times
from convexmatch.runtime.messages import report as progress

_FORMULA = r"^(?:\s*[-=+@]|[\t\r\n])"
_HARMLESS = r"^[-+]$|^[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?$"
SHORT_TABLE = 20
_NARROWEST = 14
_EXPLANATION = "blocked_by"  # the main column of `explain`, so it is shortened last
_BESIDE_EXPLANATION = ("blockers", "low", "high", "weight")


def as_csv(report: Report, *, terminal: bool = False, separator: str = ",") -> Iterator[bytes]:
    """Write CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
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
    """Return the column names as one row of text, and the cells, with numbers as column names.

    Names may come from the user's file, and Polars treats one such as `*` or `^x$` as a pattern.
    """
    numbers = [str(number) for number in range(batch.width)]
    cells = pl.DataFrame(dict(zip(numbers, batch.get_columns(), strict=True)))
    return pl.DataFrame([batch.columns], numbers, orient="row"), cells


def _as_json_objects(batch: pl.DataFrame) -> str:
    _, cells = header_and_cells(batch)
    named = zip(batch.columns, plain_times(cells).get_columns(), strict=True)
    return pl.DataFrame(dict(named)).write_ndjson()


def _needs_quotes(batch: pl.DataFrame) -> bool:
    """Return whether any line would be read back as a comment."""
    names = batch.to_series()
    return names.dtype == pl.String and bool(names.str.contains(COMMENT).any())


def as_json(report: Report, *, terminal: bool = False) -> Iterator[bytes]:
    """Write one JSON object, with every label exact."""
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
    """Write one JSON object on each line."""
    for batch in with_progress(report):
        text = _as_json_objects(batch)
        yield ("\n".join(map(printable, text.split("\n"))) if terminal else text).encode()


def without_lists(batch: pl.DataFrame) -> pl.DataFrame:
    """Convert lists of names to text. A list that was shortened says how many names it omits."""
    if "blocked_by" not in batch.columns:
        return batch
    names = pl.col("blocked_by")
    rest = pl.col("blockers") - names.list.len()
    more = pl.when(rest > 0).then(pl.format(" and {} more", rest)).otherwise(pl.lit(""))
    return batch.with_columns(
        (names.cast(pl.List(pl.String)).list.join("; ") + more).replace("", None)
    )


def with_progress(report: Report) -> Iterator[pl.DataFrame]:
    """Yield the batches, and report the progress of the writing."""
    done = 0
    for batch in report.batches:
        if report.is_stream:
            progress(f"{done:,} lines written")
        else:
            progress("Writing", done / max(report.lines, 1))
        yield batch
        done += batch.height


def as_table(report: Report, *, short: bool = False) -> Iterator[bytes]:
    """Write aligned columns for a person to read. With `short`, write only the first 20 lines."""
    widths: dict[str, int] = {}
    hidden: list[str] = []
    for batch in with_progress(report):
        more = short and max(batch.height, report.lines) > SHORT_TABLE
        header, shown = header_and_cells(without_lists(batch.head(SHORT_TABLE) if short else batch))
        column_names, shown = header.row(0, named=True), plain_times(shown)
        cells = shown.select(pl.all().cast(pl.String).fill_null(""))
        if not widths:
            cells = pl.concat([header, cells])
        cells = cells.select(pl.all().str.replace_many(ESCAPES))
        for column in cells:
            longest = column.str.len_chars().to_numpy().max(initial=0)
            widths[column.name] = max(widths.get(column.name, 0), min(int(longest), 60))
        if short:
            cells, widths, hidden = _fitted(cells, widths, shown.schema, column_names)
        padded = [
            pl.col(name).str.pad_start(width)
            if shown[name].dtype.is_numeric()
            else pl.col(name).str.pad_end(width)
            for name, width in widths.items()
        ]
        lines = cells.select(pl.concat_str(padded, separator="  ").str.strip_chars_end() + "\n")
        yield lines.to_series().str.join().item().encode()
        if hidden:
            yield f"Too wide to show: {printable(', '.join(hidden))}\n".encode()
        if more:
            yield b"... and more; see them all with -o FILE or --format table\n"
            return


def _fitted(
    cells: pl.DataFrame, widths: dict[str, int], types: pl.Schema, column_names: dict[str, str]
) -> tuple[pl.DataFrame, dict[str, int], list[str]]:
    """Fit a table to the terminal's width. Return its cells, their widths and the hidden names.

    First hide the least important columns, then shorten the widest text, and finally hide columns
    from the right.
    """
    capacity = shutil.get_terminal_size().columns + 2
    kept = dict(widths)
    spare = [name for name in kept if column_names[name].endswith("_index")]
    explanation = next((name for name in kept if column_names[name] == _EXPLANATION), None)
    if explanation is not None:
        kept[explanation] = int(cells[explanation].str.len_chars().to_numpy().max())
        spare = [name for name in kept if column_names[name] in _BESIDE_EXPLANATION] + spare
    while (excess := sum(kept.values()) + 2 * len(kept) - capacity) > 0 and len(kept) > 1:
        texts = [name for name in kept if types[name] == pl.String and kept[name] > _NARROWEST]
        if spare:
            del kept[spare.pop()]
        elif texts:
            widest = max(texts, key=lambda name: (name != explanation, kept[name]))
            kept[widest] = max(kept[widest] - min(excess, 4), _NARROWEST)
        else:
            kept.popitem()
    hidden = [column_names[name] for name in widths if name not in kept]
    return cells.select(_cut(name, width) for name, width in kept.items()), kept, hidden


def _cut(name: str, width: int) -> pl.Expr:
    text = pl.col(name)
    return (
        pl.when(text.str.len_chars() > width).then(text.str.head(width - 3) + "...").otherwise(text)
    )
