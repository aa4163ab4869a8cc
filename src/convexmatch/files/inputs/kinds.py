"""Tell what a table holds. Where it could hold two things, ask."""

import re

from convexmatch.errors import InputError
from convexmatch.files.options import Kind, Options
from convexmatch.files.tables import names
from convexmatch.files.tables.cells import holds_ticks, holds_values
from convexmatch.files.tables.table import Table

_OF_RANGES = {word for pair in names.BOUNDS for word in pair} | {*names.POINT} - {"x", "value"}
_EDGE_FILE = re.compile(r"\.(?:edges|edgelist|el)(?:\.gz)?$")
_KONECT = re.compile(r"%\s*(?:bip|a?sym)\b")


def detect_kind(table: Table, options: Options) -> Kind:
    """The kind that the flags, the header or the cells show."""
    if options.kind or table.bed:
        return options.kind or "bed"
    if options.row or options.column:
        return "edges"
    if options.flags_of_ranges or not table.columns:
        return "ranges"
    kinds = _by_cells(table) if table.titles is None else _by_header(table)
    if len(kinds) == 1:
        return kinds[0]
    if kinds:
        choices = " or ".join(f"--kind {kind}" for kind in kinds)
        raise InputError(
            f"{table.source} could be read in several ways: {table.listing()}. Choose with "
            f"{choices}; --low and --high choose the columns of ranges"
        )
    raise InputError(
        f"cannot tell what {table.source} holds: {table.listing()}. For ranges, call two columns "
        "low and high, or give --low and --high; otherwise give --kind edges or --kind matrix"
    )


def _by_header(table: Table) -> list[Kind]:
    assert table.titles is not None
    bounds, ends = names.bound_pairs(table.titles), names.edge_pair(table.titles)
    values = [holds_values(table, at) for at in range(min(len(table.columns), 50))]
    others = [at for at in range(len(values)) if not holds_ticks(table, at)]
    ticks = len(values) > 2 and (
        others in ([], [0]) or (len(others) == 1 and not values[others[0]])
    )
    if ticks and (bounds or ends) and len(values) > 4:  # a matrix may have columns of any name
        return ["ranges" if bounds else "edges", "matrix"]
    if ends and (not bounds or ends in bounds):
        if bounds and all(holds_values(table, at) for at in ends):  # from and to, left and right
            return ["ranges", "edges"] if table.named(["name"]) is None else ["ranges"]
        return ["edges"]
    if bounds:
        return ["ranges"]
    named = [at for at in range(len(values)) if set(names.words(table.titles[at])) & _OF_RANGES]
    if len(values) < 4 and table.titles[0] and (named or table.named(names.WEIGHT) == 1):
        return []  # more likely ranges that lack a column than anything else
    if ticks or (not table.titles[0] and len(values) > 3 and all(values[1:])):
        return ["matrix"]
    if values == [True, True]:
        return ["ranges", "edges"]
    return ["edges"] if len(values) == 2 or values == [False, False, True] else []


def _by_cells(table: Table) -> list[Kind]:
    if any(map(_KONECT.match, table.comments)) or _EDGE_FILE.search(table.source):
        return ["edges"]
    width = len(table.columns)
    values = [holds_values(table, at) for at in range(min(width, 50))]
    if width > 2 and all(holds_ticks(table, at) for at in range(1, len(values))):
        return ["matrix"] if width > 3 else ["ranges", "edges", "matrix"]
    if width in (2, 3) and all(values):
        return ["ranges", "edges"]
    if values == [False, True, True]:
        repeats = table.columns[0].n_unique() < len(table)
        return ["ranges", "bed", "edges"] if repeats else ["ranges"]
    if values in ([True, True, False], [False, True, True, True]):
        return ["ranges"] if width == 3 else ["ranges", "bed", "matrix"]
    if width in (2, 3) and values[2:] in ([], [True]):
        return ["edges"]
    return ["ranges", "bed"] if values[:3] == [False, True, True] else []
