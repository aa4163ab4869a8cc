"""The column names that are understood without a flag."""

import re
import unicodedata

# The words for the two ends of a range, in order of preference.
BOUNDS = (
    ("low", "high"),
    ("start", "end"),
    ("start", "stop"),
    ("start", "finish"),
    ("begin", "end"),
    ("first", "last"),
    ("min", "max"),
    ("minimum", "maximum"),
    ("lower", "upper"),
    ("lo", "hi"),
    ("from", "to"),
    ("from", "until"),
    ("left", "right"),
)
EDGE_ENDS = (
    *(("row", "column"), ("row", "col"), ("source", "target"), ("source", "destination")),
    *(("src", "dst"), ("from", "to"), ("left", "right"), ("u", "v"), ("node1", "node2")),
)
# Cells of a matrix that mean yes or no.
TICKS = dict.fromkeys(("x", "true", "yes", "y"), "1")
TICKS |= dict.fromkeys(("-", ".", "false", "no", "n"), "0")
NAME = ("name", "label", "id")
WEIGHT = ("weight", "weights")
POINT = (
    *("point", "points", "position", "pos", "location", "coordinate", "value", "x"),
    *("frequency", "freq", "time", "date", "timestamp"),
)
BED = ("chrom", "start", "end", "name", "score", "strand")
CHROMOSOME = ("chrom", "chr", "chromosome")

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def words(title: str) -> tuple[str, ...]:
    """A header cell in lower case, without its unit.

    >>> words(" Start (MHz) "), words("minFrequency"), words("LOW_END")
    (('start',), ('min', 'frequency'), ('low', 'end'))
    """
    bare = _UNIT.sub("", unicodedata.normalize("NFKC", title[:200]))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower()))


def unit(title: str) -> str | None:
    """The unit that a header cell gives in brackets."""
    found = _UNIT.search(title[:200])
    return found[1].strip() if found else None


def bound_pairs(titles: list[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as two ends: plain ones, or else `min x` and `max x`."""
    keys = [words(title) for title in titles[:200]]
    for split in (_plain, _qualified, _joined):
        pairs = {
            (one, other): None
            for low, high in BOUNDS
            for one, key in enumerate(keys)
            if (rest := split(key, low)) is not None
            for other, partner in enumerate(keys)
            if other != one and split(partner, high) == rest
        }
        if pairs:
            return list(pairs)
    return []


def edge_pair(titles: list[str]) -> tuple[int, int] | None:
    """The two columns that are named as the ends of an edge."""
    keys = [" ".join(words(title)).removesuffix(" id") for title in titles[:200]]
    for one, other in EDGE_ENDS:
        if one in keys and other in keys:
            return keys.index(one), keys.index(other)
    return None


def _plain(key: tuple[str, ...], word: str) -> str | None:
    return "" if key == (word,) else None


def _qualified(key: tuple[str, ...], word: str) -> str | None:
    rest = [part for part in key if part != word]
    return " ".join(rest) if len(rest) < len(key) and rest not in (["name"], ["id"]) else None


def _joined(key: tuple[str, ...], word: str) -> str | None:
    """Names like MINFREQUENCY, in which case no longer shows the words."""
    text = "".join(key)
    rest = text.removeprefix(word) if text.startswith(word) else text.removesuffix(word)
    return rest if rest in (*POINT, "chrom") and rest != text else None
