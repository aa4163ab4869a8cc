"""Reports as an aligned table, for people to read."""

import shutil
from collections.abc import Iterator

import polars as pl

from convexmatch.errors import ESCAPES, printable
from convexmatch.files.cells.times import plain_times
from convexmatch.files.outputs.reports import Report
from convexmatch.files.outputs.text import header_and_cells, with_progress, without_lists

SHORT_TABLE = 20
_NARROWEST = 14
_EXPLANATION = "blocked_by"  # what `explain` is run for, so it is cut last
_BESIDE_EXPLANATION = ("blockers", "low", "high", "weight")


def as_table(report: Report, *, short: bool = False) -> Iterator[bytes]:
    """Aligned columns for reading; the first lines only, if `short`."""
    widths: dict[str, int] = {}
    hidden: list[str] = []
    for batch in with_progress(report):
        more = short and max(batch.height, report.lines) > SHORT_TABLE
        header, shown = header_and_cells(without_lists(batch.head(SHORT_TABLE) if short else batch))
        titles, shown = header.row(0, named=True), plain_times(shown)
        cells = shown.select(pl.all().cast(pl.String).fill_null(""))
        if not widths:
            cells = pl.concat([header, cells])
        cells = cells.select(pl.all().str.replace_many(ESCAPES))
        for column in cells:
            longest = column.str.len_chars().to_numpy().max(initial=0)
            widths[column.name] = max(widths.get(column.name, 0), min(int(longest), 60))
        if short:
            cells, widths, hidden = _fitted(cells, widths, shown.schema, titles)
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
    cells: pl.DataFrame, widths: dict[str, int], types: pl.Schema, titles: dict[str, str]
) -> tuple[pl.DataFrame, dict[str, int], list[str]]:
    """Fit the terminal: hide what matters least, cut the widest text, and hide from the right."""
    room = shutil.get_terminal_size().columns + 2
    kept = dict(widths)
    spare = [name for name in kept if titles[name].endswith("_index")]
    explanation = next((name for name in kept if titles[name] == _EXPLANATION), None)
    if explanation is not None:
        kept[explanation] = int(cells[explanation].str.len_chars().to_numpy().max())
        spare = [name for name in kept if titles[name] in _BESIDE_EXPLANATION] + spare
    while (excess := sum(kept.values()) + 2 * len(kept) - room) > 0 and len(kept) > 1:
        texts = [name for name in kept if types[name] == pl.String and kept[name] > _NARROWEST]
        if spare:
            del kept[spare.pop()]
        elif texts:
            widest = max(texts, key=lambda name: (name != explanation, kept[name]))
            kept[widest] = max(kept[widest] - min(excess, 4), _NARROWEST)
        else:
            kept.popitem()
    hidden = [titles[name] for name in widths if name not in kept]
    return cells.select(_cut(name, width) for name, width in kept.items()), kept, hidden


def _cut(name: str, width: int) -> pl.Expr:
    text = pl.col(name)
    return (
        pl.when(text.str.len_chars() > width).then(text.str.head(width - 3) + "...").otherwise(text)
    )
