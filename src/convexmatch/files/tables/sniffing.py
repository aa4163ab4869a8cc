"""Find the delimiter of a text from its first lines."""

import operator
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from convexmatch.errors import InputError
from convexmatch.files.options import Options
from convexmatch.files.tables.header import (
    Layout,
    Recogniser,
    Record,
    find_layout,
    usual_width,
    with_corner,
)
from convexmatch.files.tables.splitting import BLANKS, GAPS, Dialect, split_records

_SAMPLE = re.compile(rb"(?:(?:[ \t]*(?:[#%][^\n]*)?\n)*+[^\n]*\n){0,60}")
_GROUPED = rb"\d{1,3}(?:,\d{3})*"
_REGION = re.compile(rb"(?<=\w):%b-%b(?=\s)" % (_GROUPED, _GROUPED))  # as genome browsers copy it
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": BLANKS, " ": BLANKS}


class Sniffed(NamedTuple):
    """The first lines of a text, as one delimiter splits them."""

    dialect: Dialect
    records: list[Record]
    layout: Layout


# Takes the first lines of a text, the number of the first, any stated delimiter, and the options.
Sniffer = Callable[[bytes, int, str | None, Options], Sniffed]


class _Score(NamedTuple):
    """How well a delimiter fits. Earlier fields count for more."""

    shows_known_header: bool
    splits_most_rows: bool
    is_a_sign: bool  # rather than white space
    regularity: float


def head_of(text: bytes) -> bytes:
    """The first lines of a text: sixty, and the comments among them."""
    sample = _SAMPLE.match(text)
    assert sample
    return sample[0]


def named_delimiter(stated: str) -> str:
    """The delimiter that a flag stands for."""
    if stated.lower() not in _NAMED_DELIMITERS and not re.fullmatch(r"[\t!#-~]", stated):
        raise InputError(f"{stated!r} is no delimiter; give --delimiter a sign, tab or space")
    return _NAMED_DELIMITERS.get(stated.lower(), stated)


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
        layout = find_layout(records, recognise, options.header, titled=options.titled)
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
    known_header = (
        layout.recognised and not is_padding and (both_split or width in (0, layout.width))
    )
    splits = both_split and share >= 0.5
    if dialect.delimiter == BLANKS and width == 2 and re.search(r"\d:\d", " ".join(rows[0].cells)):
        splits = False  # one timestamp, not a date and a time
    if splits:
        return _Score(known_header, True, not dialect.aligned and not is_padding, round(share, 1))
    return _Score(known_header, False, False, 1.0 if width < 2 else 0.0)
