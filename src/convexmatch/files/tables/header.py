"""Find the header, and where the rows begin, from the first lines of a table."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from convexmatch.files.tables.names import TICKS

# A number, date or time in any spelling.
VALUE = (
    r"^[-+\x{2212}]?[.,]?\d[\d\s.,:/'\x{2019}+TZ-]*(?:[eE][-+]?\d+|[AaPp][Mm]|UTC)?$"
    r"|^(?:\d\d?[ -][A-Za-z]{3,9}|[A-Za-z]{3,9}\.? \d\d?,)[ -]\d\d"
)
_VALUE = re.compile(re.sub(r"\\x\{(\w+)\}", r"\\u\1", VALUE))
_ONE_OR_ZERO = re.compile(r"[01](?:[.,]0*)?(?:[eE][-+]?0+)?")
_MOST_TITLE_LINES = 30

Recogniser = Callable[[list[str]], bool]


class Record(NamedTuple):
    """One of the first records of a table. Empty cells are empty strings."""

    line: int
    cells: list[str]
    comment: bool = False
    height: int = 1

    @property
    def filled(self) -> int:
        """The number of cells that hold something."""
        return sum(map(bool, self.cells))

    @property
    def values(self) -> set[int]:
        """The columns that hold a number, date or time."""
        return {at for at, cell in enumerate(self.cells) if is_value(cell)}


@dataclass(frozen=True)
class Layout:
    """What the first lines say about a table."""

    titles: list[str] | None
    first_line: int  # the rows are on this line and after it
    width: int
    value_columns: set[int]
    skipped: list[Record]  # the lines of a title
    recognised: bool = False  # the header has names that are understood
    unsure: bool = False  # the first row may be a header all the same


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, date or time."""
    return len(cell) < 400 and bool(_VALUE.search(cell))


def is_tick(cell: str) -> bool:
    """Whether a cell says yes or no."""
    return cell.lower() in TICKS or bool(_ONE_OR_ZERO.fullmatch(cell))


def usual_width(records: list[Record]) -> tuple[int, float]:
    """The commonest number of cells, and the share of the records that have it."""
    counts = Counter(len(record.cells) for record in records if not record.comment)
    if not counts:
        return 0, 0.0
    width = max(counts, key=lambda cells: (counts[cells], cells))
    return width, counts[width] / counts.total()


def find_layout(
    records: list[Record], recognise: Recogniser, header: bool | None, *, guess: bool = True
) -> Layout:
    """Tell title, header and rows apart. `header` is the user's word on whether there is one.

    Without `guess`, a line is a header only if its names are understood.
    """
    body = [record for record in records if not record.comment]
    width = usual_width(records)[0]
    known = None if header is False else _known_header(records, body, recognise, width)
    if known:
        above = [record for record in body if record.line < known.line]
        return _with_header(known, body[len(above) + (not known.comment) :], above, True)

    full = max((record.filled for record in body[-5:]), default=0)
    start = 0
    while full > 1 and body[start].filled == 1 and body[start].cells[0] and not body[start].values:
        start += 1
    above, rows = body[:start], body[start:]
    if rows and (guess and _stands_out(rows[0], rows[1:]) if header is None else header):
        return _with_header(rows[0], rows[1:], above, False)
    first_line = above[-1].line + above[-1].height if above else 1
    values = _value_columns(rows)
    return Layout(None, first_line, width, values, above, unsure=header is None and not values)


def _known_header(
    records: list[Record], body: list[Record], recognise: Recogniser, width: int
) -> Record | None:
    """A line of understood names above the first row; failing that, a comment of them."""
    for at, record in enumerate(body[:_MOST_TITLE_LINES]):
        if recognise(record.cells):
            return record
        set_apart = at + 1 < len(body) and body[at + 1].line > record.line + record.height
        if len(record.values) >= min(2, width) or (record.filled >= width > 1 and not set_apart):
            break
    for record in reversed(records[: records.index(body[0])] if body else records):
        cells = [record.cells[0].lstrip("#%/").strip(), *record.cells[1:]]
        for titles in (cells, cells[1:] if not cells[0] else cells):
            if len(titles) == (width or len(titles)) and recognise(titles):
                return record._replace(cells=titles)
    return None


def _with_header(header: Record, rows: list[Record], above: list[Record], known: bool) -> Layout:
    first_line = header.line + header.height
    return Layout(header.cells, first_line, len(header.cells), _value_columns(rows), above, known)


def _value_columns(rows: list[Record]) -> set[int]:
    """The columns in which most of the filled cells are values."""
    votes: Counter[int] = Counter()
    for row in rows[:20]:
        votes.update({at: 1 if is_value(cell) else -1 for at, cell in enumerate(row.cells) if cell})
    return {at for at, lead in votes.items() if lead > 0}


def _stands_out(first: Record, rows: list[Record]) -> bool:
    """Whether a first line of unknown names differs enough from the rows to be a header."""
    columns = _value_columns(rows)
    named = {at for at in columns if at < len(first.cells) and first.cells[at]}
    if named and not named & first.values:
        return True
    # The header of a matrix: an empty corner, or labels that all differ above rows of ticks.
    labels = first.cells[1:]
    if len(labels) < 2 or not rows or len(set(labels)) < len(labels):
        return False
    ticks = [all(is_tick(cell) for cell in row.cells[1:] if cell) for row in [first, *rows]]
    corner = not first.cells[0] and all(row.cells[0] for row in rows)
    return corner or (len(labels) > 2 and not ticks[0] and all(ticks[1:]))
