"""The column names that are recognised without a flag."""

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from convexmatch.io.table.header_words import in_brackets, known_unit, unit_of, words

# Pairs of words for the two ends of a range, by rank. A plain pair rarely means anything else, and
# a loose pair often does.
_PLAIN = "low high, start end, start stop, start finish, begin end, from to, from until, von bis"
_USUAL = "first last, min max, minimum maximum, lower upper, lo hi, left right"
_LOOSE = (
    "in out, on off, open close, opens closes, opening closing, arrival departure, "
    "arrive depart, earliest latest, starts ends, started ended, from through, from till, "
    "anfang ende, beginn ende, start ende, début fin, debut fin, inicio fin, desde hasta, van tot"
)
PLAIN, USUAL, LOOSE = range(3)
BOUNDS = {
    (pair.split()[0], pair.split()[1]): rank
    for rank, pairs in enumerate([_PLAIN, _USUAL, _LOOSE])
    for pair in pairs.split(", ")
}
STARTS = {"start", "begin", "from", "low", "onset", "offset", "beginn", "von", "arrival"}
MOMENTS = {"time", "date", "timestamp", "position", "pos"}
DURATIONS = {"duration", "dur", "dauer", "length", "len", "hours", "minutes", "days", "nights"}
CENTRES = {"centre", "center", "middle", "mid", "midpoint", "carrier", "frequency", "freq", "fc"}
WIDTHS = {"width", "bandwidth", "bw", "span", "size"}
RADII = {"radius", "tolerance"}
SPAN_NAMES = {"range", "interval", "region", "locus", "window", "shift", "band", "hours", "period"}
DAYS = {"date", "day", "weekday", "datum", "wochentag"}
WEIGHT = ("weight", "weights")
POINT = (
    *("point", "points", "position", "pos", "location", "coordinate", "value", "x"),
    *("frequency", "freq", "time", "date", "timestamp"),
)
# Columns with these names are two separate sides, even if they share labels.
TWO_SIDES = (("row", "column"), ("row", "col"), ("left", "right"))
_ENDS = (
    *(("source", "target"), ("source", "destination"), ("src", "dst"), ("from", "to"), ("u", "v")),
    *(("node1", "node2"), ("node 1", "node 2"), ("node a", "node b"), ("vertex1", "vertex2")),
)
# These words do not show that a table is a network. They only choose the two endpoint columns in a
# table that is known to be one.
_OPPOSITES = (
    "control target, transmitter receiver, sender receiver, tx rx, parent child, tail head, "
    "origin destination, source dest, src dest, source sink, start end, first second, from to, "
    "source target, src tgt, local remote, node neighbour, node neighbor, "
    "home away, id parent, child parent"
)
_MARKS_OF_ENDS = ("0 1", "1 2", "a b", "a z", "i j", "u v", "s t")
QUANTITIES = {
    *("weight", "cost", "capacity", "length", "distance", "dist", "count", "rate", "delay"),
    *(
        "latency",
        "bandwidth",
        "error",
        "fidelity",
        "time",
        "timestamp",
        "duration",
        "year",
        "slots",
    ),
    *("demand", "load", "score", "rank", "priority", "speed", "frequency", "freq", "value", "etx"),
}
# Pairs of numbers under these names are coordinates or ranges, and not nodes.
NO_NODES = {"pos", "position", "positions", "coords", "coordinates", "xy", "location", "size"}
NO_NODES |= {"range", "ranges", "intervals", "bounds", "shape", "points", "demands"}
_THINGS = {"id", "ids", "name", "node", "vertex", "station", "user", "account", "city"}
_CHROMOSOME = re.compile(
    "(?:chr|chrom|chromosome|contig|scaffold|chromosome scaffold)(?: name| id)?|seq ?(?:names?|id)"
)
ACCESSION = re.compile(r"(?i:chr|contig|scaffold|ctg)[_\dXYMU]|N[CTWZ]_\w*\d|[A-Z]{1,6}\d{5,}\.\d")


class NamedPair(NamedTuple):
    """Two columns that are named as the ends of a range. `rest` holds their other words."""

    low: int
    high: int
    rank: int
    rest: tuple[str, ...]
    is_bracketed: bool = False  # only words in brackets name the ends, as in `x (min)`

    @property
    def columns(self) -> tuple[int, int]:
        return self.low, self.high

    @property
    def general(self) -> bool:
        """Return whether `rest` only names a quantity, as in `start time` but not `meal start`."""
        return all(word in POINT or word == "chrom" or known_unit(word) for word in self.rest)


def bound_pairs(column_names: Sequence[str]) -> list[NamedPair]:
    """Return all pairs of columns such as `start` and `end`, `min x` and `max x`."""
    names = [words(column_name) for column_name in column_names[:200]]
    bracketed = [
        (*name, in_brackets(column_name))
        for name, column_name in zip(names, column_names, strict=False)
    ]
    return _bound_pairs(names) or [
        pair._replace(is_bracketed=True) for pair in _bound_pairs(bracketed) if pair.rank != LOOSE
    ]


def _bound_pairs(names: list[tuple[str, ...]]) -> list[NamedPair]:
    pairs: dict[tuple[int, int], NamedPair] = {}
    for (low_word, high_word), rank in BOUNDS.items():
        for low, name in enumerate(names):
            rest = _without(name, low_word)
            if rest is None or set(rest) & _THINGS:
                continue
            for high, partner in enumerate(names):
                if high != low and _alike(_without(partner, high_word), rest):
                    pairs.setdefault((low, high), NamedPair(low, high, rank, rest))
    return list(pairs.values())


def edge_pair(column_names: Sequence[str]) -> tuple[int, int] | None:
    """Return the two columns that are named as the endpoints of an edge, or None."""
    plain = [words(name) for name in column_names[:200]]
    bracketed = [(*words(name), *words(in_brackets(name))) for name in column_names[:200]]
    for full, ignored in ((plain, {"id"}), (plain, _THINGS), (bracketed, _THINGS)):
        keys = [" ".join(word for word in key if word not in ignored) for key in full]
        for first, second in (*TWO_SIDES, *_ENDS):
            if first in keys and second in keys:
                return keys.index(first), keys.index(second)
    return None


def are_opposites(first: str, second: str) -> bool:
    """Return whether two column names differ only in words for the two ends of a link.

    >>> are_opposites("TX node", "RX node"), are_opposites("a", "b")
    (True, False)
    """
    return _difference(first, second) in _OPPOSITES.split(", ")


def are_twins(first: str, second: str) -> bool:
    """Return whether two column names are opposites, or differ only as `q1` and `q2` do."""
    return are_opposites(first, second) or _difference(first, second) in _MARKS_OF_ENDS


def _difference(first: str, second: str) -> str:
    """Return the words in which two column names differ, or "" if their lengths differ."""
    first_words, second_words = (
        re.findall(r"\d+|[^\d\s]+", " ".join(words(column_name))) for column_name in (first, second)
    )
    if len(first_words) != len(second_words):
        return ""
    return " ".join(f"{a} {b}" for a, b in zip(first_words, second_words, strict=True) if a != b)


def columns_mentioning(column_names: Sequence[str] | None, wanted: Iterable[str]) -> list[int]:
    """Return the columns, among the first 200, whose name contains a `wanted` word."""
    wanted = set(wanted)
    return [
        at
        for at, column_name in enumerate((column_names or [])[:200])
        if wanted & set(words(column_name))
    ]


def chromosome_column(column_names: Sequence[str] | None) -> int | None:
    """Return the first column that is named as a chromosome column, or None."""
    keys = [" ".join(words(column_name)) for column_name in (column_names or [])[:200]]
    found = [at for at, key in enumerate(keys) if _CHROMOSOME.fullmatch(key)]
    return found[0] if found else None


def _without(key: tuple[str, ...], word: str) -> tuple[str, ...] | None:
    """Return the words of `key` other than `word`, or None if `key` lacks it.

    `word` may also be a prefix or a suffix, since a name such as MINFREQUENCY has no word breaks.
    """
    if word in key:
        return tuple(part for part in key if part != word)
    text = "".join(key)
    rest = text.removeprefix(word) if text.startswith(word) else text.removesuffix(word)
    return (rest,) if rest != text and rest in (*POINT, "chrom", "check", "tx") else None


def _alike(first: tuple[str, ...] | None, second: tuple[str, ...]) -> bool:
    """Return whether two names have the same words, apart from their units."""
    return first is not None and all(
        a == b or (unit_of(a) and unit_of(b))
        for a, b in itertools.zip_longest(first, second, fillvalue="")
    )
