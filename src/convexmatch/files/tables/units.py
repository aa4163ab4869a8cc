"""Units in headers and cells, and arithmetic that keeps decimal fractions exact."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from convexmatch.files.tables.titles import BRACKETED, words
from convexmatch.runtime.arrays import Array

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
# Where case was lost, mhz is MHz and mb is Mb. A single letter keeps its case.
_ANY_CASE = {name.lower(): name for name in reversed(_SIZES) if len(name) > 1}
_DIGITS = 2.0**50  # a float holds this many without doubt

# After a number with no space between, 1A and 2g are more likely names.
KNOWN_UNIT = rf"(?:\s?(?i:{'|'.join(_ANY_CASE)})|\s?[mshd]|\s[VAWgL])"


class Unit(NamedTuple):
    """`size` times a base unit. One that is not known is its own base."""

    name: str
    base: str
    size: Fraction = Fraction(1)


def known_unit(text: str) -> Unit | None:
    """The unit that a word stands for.

    >>> known_unit("mhz").size, known_unit("mHz").size, known_unit("kb").base, known_unit("x")
    (Fraction(1000000, 1), Fraction(1, 1000), 'bp', None)
    """
    text = re.sub("^[\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}]", "u", text.strip())
    name = text if text in _SIZES else _ANY_CASE.get(text.lower(), "")
    return Unit(name, *_SIZES[name]) if name else None


def any_unit(text: str) -> Unit:
    """A unit, known or not."""
    return known_unit(text) or Unit(text.strip(), text.strip().lower())


def unit_of(title: str) -> Unit | None:
    """The unit that a header cell gives in brackets, or as its last word."""
    found = BRACKETED.search(title[:200])
    if found and not re.match(r"(?i)\s*(?:$|incl|excl|[01][- ]?based)", found[1]):
        return any_unit(found[1])
    *before, last = words(title) or [""]
    # In freq_min and start_day, the last word is no unit.
    doubtful = last in ("min", "day", "night", "week", "hour", "d", "h", "g", "pa", "ma", "da")
    return None if doubtful or (len(last) < 2 and not before) else known_unit(last)


def finest(units: Iterable[Unit]) -> Unit | None:
    """The unit that all the others are multiples of, if they measure the same thing."""
    ordered = sorted(units, key=lambda unit: unit.size)
    return ordered[0] if len({unit.base for unit in ordered}) == 1 else None


def scaled(values: Array, factors: Any) -> Array:
    """Numbers times whole factors, as if in decimal.

    >>> scaled(np.array([2.41, 0.0041]), 1000).tolist(), 0.0041 * 1000
    ([2410.0, 4.1], 4.1000000000000005)
    """
    rough = values * np.asarray(factors, float)
    if values.dtype.kind == "i" and (np.abs(rough) < 2.0**62).all():
        exact: Array = values * np.asarray(factors).astype(np.int64)
        return exact
    zeros = sum(np.asarray(factors) % 10**power == 0 for power in range(1, 19))
    return _rounded(rough, np.maximum(_places(values) - zeros, 0))


def added(one: Array, other: Array, *, halved: bool = False) -> Array:
    """`one + other`, or `one + other / 2`, as if in decimal.

    >>> added(np.array([0.1]), np.array([0.2])).tolist()
    [0.3]
    """
    rough = one + (other / 2 if halved else other.astype(float))
    whole = one.dtype.kind == other.dtype.kind == "i" and not (halved and (other % 2).any())
    if whole and (np.abs(rough) < 2.0**62).all():
        exact: Array = one + (other // 2 if halved else other)
        return exact
    return _rounded(rough, np.maximum(_places(one), _places(other) + halved))


def _places(values: Array) -> Array:
    """The fewest decimal places that spell each number; 99 if no short decimal does."""
    places, left = np.full(len(values), 99), np.arange(len(values))
    for count in range(23):  # up to 10^22, a power of ten is itself exact
        fits = np.round(values[left] * 10.0**count) / 10.0**count == values[left]
        places[left[fits]], left = count, left[~fits]
    return places


def _rounded(values: Array, places: Array) -> Array:
    scale = 10.0 ** np.minimum(places, 22)
    with np.errstate(over="ignore", invalid="ignore"):
        sure = (places <= 22) & (np.abs(values * scale) < _DIGITS)
        values = np.where(sure, np.round(values * scale) / scale, values)
    whole = (values == np.floor(values)).all() and (np.abs(values) < _DIGITS).all()
    return values.astype(np.int64) if whole else values
