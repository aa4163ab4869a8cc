"""Guess the delimiter, the preamble and the header of a text from its first lines.

`csv.Sniffer` is not used, because it chooses differently on some files that users rely on.
"""

import itertools
import operator
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from convexmatch.io.guess.column_names import are_opposites, edge_pair
from convexmatch.io.guess.range_ends import names_ends
from convexmatch.io.options import Options
from convexmatch.io.parsers.delimited import Layout, Record, Sniffed, Sniffer
from convexmatch.io.parsers.tokenizer import BLANKS, GAPS, Dialect, named_delimiter, split_records
from convexmatch.io.table.header_words import NAME, known_unit, words
from convexmatch.io.table.patterns import is_boolean, is_missing, is_value

_MAX_PREAMBLE_LINES = 30
Recogniser = Callable[[list[str]], bool]
_GROUPED = rb"\d{1,3}(?:,\d{3})*"
# A region as copied from a browser.
_REGION = re.compile(rb"(?<=\w):%b-%b(?=\s)" % (_GROUPED, _GROUPED))


def usual_width(records: list[Record]) -> tuple[int, float]:
    """Return the commonest number of cells, and the fraction of the records that have it."""
    counts = Counter(len(record.cells) for record in records if not record.comment)
    if not counts:
        return 0, 0.0
    width = max(counts, key=lambda cells: (counts[cells], cells))
    return width, counts[width] / counts.total()


def find_layout(
    records: list[Record], recognise: Recogniser, header: bool | None, *, has_preamble: bool = True
) -> Layout:
    """Split the records into preamble, header and rows.

    `header` is True or False if the user has stated whether there is one.
    """
    body = [record for record in records if not record.comment]
    width, _ = usual_width(records)
    if header is not False and (known := _known_header(records, body, recognise, width)):
        above = [record for record in body if record.line < known.line]
        rows = [record for record in body if record.line > known.line]
        return _with_header(known, rows, above, known=True)

    above = []
    if has_preamble and any(record.filled > 1 for record in body[-5:]):
        above = list(itertools.takewhile(_may_be_preamble, body))
    rows = body[len(above) :]
    if rows and (header or (header is None and _stands_out(rows[0], rows[1:]))):
        return _with_header(rows[0], rows[1:], above, known=False)
    first_line = above[-1].next_line if above else 1
    values = _value_columns(rows)
    return Layout(None, first_line, width, values, above, unsure=header is None and not values)


def _may_be_preamble(record: Record) -> bool:
    """Return whether only the first cell of a line is filled, and holds text."""
    return record.filled == 1 and bool(record.cells[0]) and not record.values


def _known_header(
    records: list[Record], body: list[Record], recognise: Recogniser, width: int
) -> Record | None:
    """Find a line of recognised column names above the first row, or else in a comment."""
    for number, record in enumerate(body[:_MAX_PREAMBLE_LINES]):
        if recognise(record.cells) and not _is_like_the_next(record, body[number + 1 :]):
            return record
        blank_line_follows = number + 1 < len(body) and body[number + 1].line > record.next_line
        is_full = record.filled >= width > 1
        if len(record.values) >= min(2, width) or (is_full and not blank_line_follows):
            break  # the rows have begun
    opening_comments = list(itertools.takewhile(lambda record: record.comment, records))
    for record in reversed(opening_comments):
        first, *others = record.cells
        first = first.lstrip("#%/").strip()
        readings = [[first, *others]] if first else [[first, *others], others]
        for column_names in readings:
            if width in (0, len(column_names)) and recognise(column_names):
                return record._replace(cells=column_names)
    return None


def _is_like_the_next(record: Record, following: list[Record]) -> bool:
    """Return whether a line such as `tx1,rx1` differs from the next one only in its numbers."""
    if not following or len(record.cells) < 2 or edge_pair(record.cells):
        return False
    this, other = (
        [re.sub(r"\d+", "0", cell) for cell in line.cells[:2]] for line in (record, following[0])
    )
    return this == other and all("0" in cell for cell in this)


def _with_header(header: Record, rows: list[Record], above: list[Record], *, known: bool) -> Layout:
    """Return the layout with this header, joined to any names above it and units below it."""
    column_names, last = header.cells, header
    if above and _begins_header(above[-1], header):
        column_names = [
            lower or upper for lower, upper in zip(column_names, above[-1].cells, strict=True)
        ]
        above = above[:-1]
    if known and rows and len(rows[0].cells) == len(column_names):
        units = [cell.strip("()[]-") for cell in rows[0].cells]
        if _are_units(units) and _value_columns(rows[1:]):
            pairs = zip(column_names, units, strict=True)
            column_names = [f"{name} ({unit})" if unit else name for name, unit in pairs]
            last, rows = rows[0], rows[1:]
    return Layout(
        column_names, last.next_line, len(column_names), _value_columns(rows), above, known
    )


def _begins_header(upper: Record, header: Record) -> bool:
    """Return whether the line above a header has the names that the header leaves empty."""
    lines_up = upper.next_line == header.line and len(upper.cells) == len(header.cells)
    return lines_up and upper.filled > 1 and not upper.values and not all(header.cells)


def _are_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return bool(filled) and all(known_unit(cell) and not is_missing(cell) for cell in filled)


def with_corner(records: list[Record], recognise: Recogniser, *, blanks: bool) -> list[Record]:
    """Give an empty first cell to a header that is one cell short.

    R writes row names with no column name above them. `blanks` says that white space or tabs
    separate the cells, which is R's default.
    """
    body = [record for record in records if not record.comment]
    if len(body) < 2:
        return records
    header, *rows = body
    names = [row.cells[0] for row in rows]
    one_short = len(header.cells) > 1 and all(
        len(row.cells) == len(header.cells) + 1 for row in rows
    )
    if not one_short or len(set(names)) < len(names) or not any(row.cells[-1] for row in rows):
        return records
    numbered = names == [str(number + 1) for number in range(len(names))]
    unquoted_style = blanks and not header.values and (numbered or not recognise(header.cells))
    if not unquoted_style and not all(record.quoted for record in body):
        return records
    mended = header._replace(cells=["", *header.cells])
    return [mended if record is header else record for record in records]


def _value_columns(rows: list[Record]) -> set[int]:
    """Return the columns in which most filled cells of the first 20 rows are values."""
    votes: Counter[int] = Counter()
    for row in rows[:20]:
        for column, cell in enumerate(row.cells):
            if cell and not is_missing(cell):
                votes[column] += 1 if is_value(cell) else -1
    return {column for column, lead in votes.items() if lead > 0}


def _stands_out(first: Record, rows: list[Record]) -> bool:
    """Return whether a first line of unknown names differs enough from the rows to be a header."""
    filled = {column for column, cell in enumerate(first.cells) if cell}
    above_values = filled & _value_columns(rows)
    if above_values and not above_values & first.values:
        return True
    # The header of a matrix has an empty corner, or distinct labels above rows of booleans.
    corner, *labels = first.cells
    if len(labels) < 2 or not rows or len(set(labels)) < len(labels):
        return False
    if " ".join(words(corner)) in NAME or (not corner and all(row.cells[0] for row in rows)):
        return True
    wide_or_sparse = len(labels) > 2 or not all(all(row.cells) for row in rows)
    return wide_or_sparse and not _has_only_booleans(first) and all(map(_has_only_booleans, rows))


def _has_only_booleans(record: Record) -> bool:
    return all(is_boolean(cell) for cell in record.cells[1:] if cell)


def input_header_test(options: Options) -> Recogniser:
    """Return a test for a line that names the ends of ranges or of edges."""
    flags = [options.low, options.high, options.row, options.column]
    flags += [*options.conditions, *(options.ignore or []), *(options.day or [])]
    has_chosen_name = header_test(list(filter(None, flags)))

    def recognise(cells: list[str]) -> bool:
        return len(cells) > 1 and bool(
            has_chosen_name(cells)
            or names_ends(cells)
            or edge_pair(cells)
            or are_opposites(*cells[:2])
        )

    return recognise


def header_test(column_names: list[str]) -> Recogniser:
    """Return a test for a line that has one of `column_names` and no values.

    Column numbers among `column_names` are ignored.
    """
    wanted = {words(name) for name in column_names if words(name) and not name.isdecimal()}

    def recognise(cells: list[str]) -> bool:
        return not any(map(is_value, cells)) and any(words(cell) in wanted for cell in cells)

    return recognise


class _Score(NamedTuple):
    """The fit of a delimiter. Scores are compared field by field."""

    shows_known_header: bool
    splits_most_rows: bool
    is_a_sign: bool  # False for white space
    regularity: float


def sniffer(recognise: Recogniser) -> Sniffer:
    """Return the function that finds a text's dialect, given a test for known headers."""
    return partial(_sniff, recognise)


def _sniff(
    recognise: Recogniser, head: bytes, first_line: int, stated: str | None, options: Options
) -> Sniffed:
    """Choose the delimiter that shows a known header, or else the most regular rows."""
    tried = []
    for delimiter in _candidates(head) if stated is None else [named_delimiter(stated)]:
        dialect = Dialect(delimiter)
        records = _records(head, dialect, first_line)
        if options.header is not False:
            records = with_corner(records, recognise, blanks=delimiter in ("\t", GAPS, BLANKS))
        layout = find_layout(records, recognise, options.header, has_preamble=options.has_preamble)
        sniffed = Sniffed(dialect, records, layout)
        rows = [record for record in records if record.line >= layout.first_line]
        score = _score(sniffed, rows)
        tried.append((score, sniffed))
        if score.shows_known_header and layout.width > 1 and usual_width(rows) == (layout.width, 1):
            break
    _, best = max(tried, key=operator.itemgetter(0))
    return best


def _candidates(head: bytes) -> list[str]:
    outside_regions = _REGION.sub(b"", head)
    candidates = [sign for sign in "\t;,|" if sign.encode() in outside_regions]
    if b"  " in head or b"\t" in head or b'" ' not in head:
        candidates.append(GAPS)
    return [*candidates, BLANKS]


def _records(head: bytes, dialect: Dialect, first_line: int) -> list[Record]:
    records = []
    for line, text, cells, comment in split_records(head, dialect, first_line).iter_rows():
        filled = [cell or "" for cell in cells]
        records.append(
            Record(line, filled, comment, height=text.count("\n") + 1, quoted=text[0] == '"')
        )
    return records


def _score(sniffed: Sniffed, rows: list[Record]) -> _Score:
    dialect, records, layout = sniffed
    width, share = usual_width(rows)
    # White space after a true delimiter is only padding.
    is_padding = bool(records) and records[0].cells[0].endswith((",", ";", "|"))
    both_split = min(width, layout.width) > 1
    # White space also splits a name such as `Node (from)`, so there the widths must agree.
    fits_rows = width in (0, layout.width) or (
        both_split and not (dialect.aligned and layout.width > width)
    )
    known_header = layout.recognised and not is_padding and fits_rows
    splits = both_split and share >= 0.5
    if dialect.delimiter == BLANKS and width == 2 and re.search(r"\d:\d", " ".join(rows[0].cells)):
        splits = False  # one timestamp, not a date and a time
    if splits:
        return _Score(known_header, True, not dialect.aligned and not is_padding, round(share, 1))
    return _Score(known_header, False, False, 1.0 if width < 2 else 0.0)
