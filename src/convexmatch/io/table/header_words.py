"""Split column names into words, and recognise units in column names and cells."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
NAME = ("name", "label", "id")


def words(column_name: str) -> tuple[str, ...]:
    """Split a column name into lower-case words, ignoring a bracketed part at its end.

    >>> words(" Start (MHz) "), words("minFrequency"), words("LOW_END"), words("low_kHz")
    (('start',), ('min', 'frequency'), ('low', 'end'), ('low', 'khz'))
    """
    bare = BRACKETED.sub("", unicodedata.normalize("NFKC", column_name[:200]))
    apart = re.sub(r"(?<=[a-z])(?!(?<=k)Hz)(?=[A-Z])", " ", bare)
    return tuple(re.findall(r"[^\W_]+", apart.lower()))


def in_brackets(column_name: str) -> str:
    """Return the bracketed part at the end of a column name, in lower case."""
    found = BRACKETED.search(column_name[:200])
    return found[1].strip().lower() if found else ""


_POWERS = {"T": 12, "G": 9, "M": 6, "k": 3, "": 0, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12}
_BASES = {"Hz": "TGMk mu", "bp": "GMk", "m": "kcmunp", "s": "munp", "eV": "TGMkm", "Da": "Mk"}
_BASES |= {"V": "Mkmu", "A": "kmunp", "W": "GMkmu", "g": "kmun", "Pa": "GMk", "L": "mu"}
_SIZES = {
    prefix + base: (base, Fraction(10) ** _POWERS[prefix])
    for base, prefixes in _BASES.items()
    for prefix in ["", *prefixes.replace(" ", "")]
}
_SIZES |= {name[:-1]: _SIZES[name] for name in ("kbp", "Mbp", "Gbp")} | {"nt": _SIZES["bp"]}
for _seconds, _names in {
    1: "sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
    86400: "d day days night nights",
    604800: "wk week weeks",
}.items():
    _SIZES |= dict.fromkeys(_names.split(), ("s", Fraction(_seconds)))
# If the case was lost, mhz means MHz and mb means Mb. A single letter keeps its case.
_ANY_CASE = {name.lower(): name for name in reversed(_SIZES) if len(name) > 1}

# Without a space after the number, 1A and 2g are more likely to be names.
KNOWN_UNIT = rf"(?:\s?(?i:{'|'.join(_ANY_CASE)})|\s?[mshd]|\s[VAWgL])"


class Unit(NamedTuple):
    """A unit that is `size` times a base unit. An unknown unit is its own base."""

    name: str
    base: str
    size: Fraction = Fraction(1)


def known_unit(text: str) -> Unit | None:
    """Return the unit that a word stands for, or None.

    >>> known_unit("mhz").size, known_unit("mHz").size, known_unit("kb").base, known_unit("x")
    (Fraction(1000000, 1), Fraction(1, 1000), 'bp', None)
    """
    text = re.sub("^[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", text.strip())
    name = text if text in _SIZES else _ANY_CASE.get(text.lower(), "")
    return Unit(name, *_SIZES[name]) if name else None


def any_unit(text: str) -> Unit:
    """Return the unit for a word, even if it is unknown."""
    return known_unit(text) or Unit(text.strip(), text.strip().lower())


def unit_of(column_name: str) -> Unit | None:
    """Return the unit that a column name gives in brackets or as its last word, or None."""
    found = BRACKETED.search(column_name[:200])
    if found and not re.match(r"(?i)\s*(?:$|incl|excl|[01][- ]?based)", found[1]):
        return any_unit(found[1])
    *before, last = words(column_name) or [""]
    # In freq_min and start_day, the last word is not a unit.
    doubtful = last in ("min", "day", "night", "week", "hour", "d", "h", "g", "pa", "ma", "da")
    return None if doubtful or (len(last) < 2 and not before) else known_unit(last)


def finest(units: Iterable[Unit]) -> Unit | None:
    """Return the smallest of the units if they all have the same base, or else None."""
    ordered = sorted(units, key=lambda unit: unit.size)
    return ordered[0] if len({unit.base for unit in ordered}) == 1 else None
