"""Patterns that recognise the contents of a cell. They work in both Python and Polars."""

import re

from convexmatch.io.table.header_words import KNOWN_UNIT

WEEKDAY = r"(?P<weekday>mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs?|ur)?(?:day)?\b\.?,?\s*"
INFINITE = "(?i:[-+\N{MINUS SIGN}]?(?:inf|infinity|\N{INFINITY}))"
ERROR = r"#(?:N/A|NV|(?:DIV/0|VALUE|WERT|REF|BEZUG|NUM|ZAHL|NULL|SPILL|CALC)!|NAME\?)"
NO_VALUE = r"(?i)^(?:na|n/a|nan|none|null|nil|-+|\?)$"
MILITARY_TIME = re.compile(r"(?:[01]?\d|2[0-4])[0-5]\d")
BOOLEANS = dict.fromkeys(["x", "true", "yes", "y", *"✓✔☑✅√●•■"], "1")
BOOLEANS |= dict.fromkeys(["false", "no", "n", *"-.☐○□✗✘❌\N{EN DASH}"], "0")

_MARKS = r"\s.,'" + "\N{RIGHT SINGLE QUOTATION MARK}"
_NUMBER = "[-+\N{MINUS SIGN}]?[.,]?" + r"\d"
_MONTH = r"[^\W\d_]{3,9}\.?"
_LOCUS = r"(?P<chromosome>[^\s:]+):(?P<low>\d[\d,]*)"
# A number, date, time or locus in any spelling.
VALUE = "|".join(
    [
        rf"^{_NUMBER}[\d{_MARKS}:/+TZ-]*(?:[eE][-+]?\d+|(?i:[ap]\.?m\.?)|UTC)?$",
        rf"^{_NUMBER}[\d{_MARKS}]*{KNOWN_UNIT}$|^{INFINITE}$",
        rf"^(?:\d\d?(?:\.|st|nd|rd|th)?[ -]{_MONTH},?|{_MONTH} \d\d?(?:st|nd|rd|th)?,)[ -]\d\d",
        rf"^(?i:{WEEKDAY})(?:{_MONTH} )?\d|^(?i:chr)\w+:\d[\d,]*$",
    ]
)
LOCUS = rf"^{_LOCUS}$"
LOCUS_SPAN = rf"^{_LOCUS}(?:-|\.\.|\u2013)(?P<high>\d[\d,]*)(?::[-+.]|\([-+.]\))?$"
# Patterns for two ends in one cell. The first that matches decides.
SPANS = (
    r"^[\[(]\s*(?P<low>[^,;]+)[,;]\s*(?P<high>[^,;]+)[\])]$",
    r"^(?P<low>.+?)(?:\s*(?:[\u2013\u2014~\u2192]|\.\.+)\s*|\s+(?:-|to|bis|until)\s+)(?P<high>.+)$",
    r"^(?P<low>\d{4}-\d\d-\d\d[^/-]*)[/-](?P<high>\d[^/]+)$",
    r"^(?P<low>-?[^-]+)-(?P<high>-?[^-]+)$",
)
_VALUE = re.compile(VALUE)
_ONE_OR_ZERO = re.compile(r"[01](?:[.,]0*)?(?:[eE][-+]?0+)?")
_MEASURED = re.compile(r"^\W?\d\S*\s.*\d|\d:\d\d\b|^[$€£]\d")


def is_value(cell: str) -> bool:
    """Return whether a cell looks like a number, date or time, or like a range of them."""
    return len(cell) < 400 and (bool(_VALUE.search(cell)) or ends_of(cell) is not None)


def ends_of(cell: str) -> tuple[str, str] | None:
    """Return the two ends of a range that is written in one cell, or None.

    >>> ends_of("2.4 to 2.5 GHz"), ends_of("Fri-Mon"), ends_of("2024-03-15"), ends_of("Ann-Kathrin")
    (('2.4', '2.5 GHz'), ('Fri', 'Mon'), None, None)
    """
    for pattern in (LOCUS_SPAN, *SPANS):
        if found := re.match(pattern, cell[:400]):
            low, high = found["low"].strip(), found["high"].strip()
            return (low, high) if _is_end(low) and _is_end(high) else None
    return None


def _is_end(text: str) -> bool:
    return bool(_VALUE.search(text) or re.fullmatch(WEEKDAY, text, re.I))


def is_measured(cell: str) -> bool:
    """Return whether a cell holds a quantity, even in an unsupported spelling."""
    return is_value(cell) or bool(_MEASURED.search(cell[:400]))


def is_boolean(cell: str) -> bool:
    """Return whether a cell means yes or no."""
    return cell.lower() in BOOLEANS or bool(_ONE_OR_ZERO.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Return whether a cell holds a marker such as "n/a", or a spreadsheet error."""
    return bool(re.match(NO_VALUE, cell) or re.fullmatch(ERROR, cell))
