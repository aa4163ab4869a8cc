"""Decide from its header and its cells whether a table holds ranges, edges or a matrix."""

import re
from collections.abc import Iterator

import polars as pl

from convexmatch.errors import Suggestion
from convexmatch.io.guess.column_names import (
    ACCESSION,
    BOUNDS,
    LOOSE,
    POINT,
    WEIGHT,
    bound_pairs,
    columns_mentioning,
    edge_pair,
)
from convexmatch.io.guess.edge_roles import possible_ends, starts_with_names, suggestion_for
from convexmatch.io.guess.matrix import is_square
from convexmatch.io.guess.plausibility import is_cut_off
from convexmatch.io.guess.range_ends import readings
from convexmatch.io.options import Kind, Options
from convexmatch.io.roles import EndColumns
from convexmatch.io.table.column_types import (
    first_columns,
    holds_booleans,
    holds_dates,
    holds_entries,
    holds_integers,
    holds_mostly_booleans,
    holds_spans,
    holds_values,
    holds_weekdays,
    measures,
    mostly,
    value_columns,
)
from convexmatch.io.table.header_words import NAME, unit_of
from convexmatch.io.table.patterns import NO_VALUE, is_measured
from convexmatch.io.table.table import Features, Table

_RANGE_WORDS = {word for pair, rank in BOUNDS.items() if rank != LOOSE for word in pair}
_RANGE_WORDS |= set(POINT) - {"x", "value"}
_TWO_SIDED = re.compile(r"(?<!non-)(?<!not )\bbipartite|\b(?:two|2)[- ]mode")
# In "projection of a bipartite network", the two sides belong to another graph.
_OF_ANOTHER_GRAPH = re.compile(r"(?:project\w+|derived|built|made)\b.*|\bfrom (?:an?|the) .*")
_EDGE_SUFFIXES = (".edges", ".edgelist", ".el", ".ncol")


def possible_kinds(table: Table, suffix: str, options: Options, *, has_points: bool) -> list[Kind]:
    """Return the kinds that a table may be. The kind is clear if exactly one is returned."""
    if isinstance(table, Features):
        return ["ranges"]
    if options.kind:
        return [options.kind]
    if options.row or options.column:
        return ["graph"] if _says_undirected(table) else ["edges"]
    wants_ranges = has_points or options.flags_of_ranges
    if not table.columns or options.low or options.high or (wants_ranges and _has_ends(table)):
        return ["ranges"]
    kinds = _shown_by(table, suffix)
    if not kinds and table.consumed_columns:
        kinds = _shown_by(table.without(table.consumed_columns), suffix)
    if wants_ranges and len(kinds) != 1:
        return ["ranges"]
    if "edges" in kinds and _says_two_sided(table):
        return ["edges"]
    return ["graph"] if "edges" in kinds and _says_undirected(table) else kinds


def _has_ends(table: Table) -> bool:
    if table.column_names is None and len(value_columns(table, first_columns(table))) >= 2:
        return True
    return any(not len(table) or measures(table, ends.columns[0]) for ends in readings(table))


def _shown_by(table: Table, suffix: str) -> list[Kind]:
    if table.column_names is not None:
        return _by_header(table)
    return ["edges"] if suffix in _EDGE_SUFFIXES else _by_cells(table)


def _says_two_sided(table: Table) -> bool:
    """Return whether a comment calls this graph bipartite."""
    about_it = (_OF_ANOTHER_GRAPH.sub("", comment.lower()) for comment in table.comments)
    return any(map(_TWO_SIDED.search, about_it))


def _says_undirected(table: Table) -> bool:
    """Return whether a table declares itself undirected, as Gephi's and SNAP's files do."""
    if (at := table.named(["type"])) is not None and table.columns[at].dtype == pl.String:
        return len(table) > 0 and bool((table.columns[at].str.to_lowercase() == "undirected").all())
    comments = " ".join(table.comments).lower()
    return bool(re.search(r"\bundirected\b", comments)) and not _says_two_sided(table)


def _by_header(table: Table) -> list[Kind]:
    assert table.column_names is not None
    ranges, edge_ends = readings(table), edge_pair(table.column_names)
    has_values = [holds_values(table, column) for column in first_columns(table)]
    has_booleans = _is_boolean_matrix(table, has_values)
    # A name beside `centre` and `width` is a range, even if both numbers happen to be 0 or 1.
    names_a_length = len(has_values) == 3 and any(ends.has_length for ends in ranges)
    if (
        has_booleans
        and not names_a_length
        and all(pair.rank == LOOSE for pair in bound_pairs(table.column_names))
    ):
        ranges = []
    if (
        has_booleans and (ranges or edge_ends) and len(has_values) > 4
    ):  # matrix columns may have any name
        return ["ranges" if ranges else "edges", "matrix"]
    if edge_ends:
        return _with_edge_ends(table, edge_ends, ranges)
    if ranges:
        return _unless_labels(table, ranges[0])
    if _is_ranges_lacking_a_column(table):
        return []
    if has_booleans or is_square(table) or _holds_counts(table, has_values):
        return ["matrix"]
    if has_values == [True, True]:
        return ["ranges", "edges", "graph"]
    if len(has_values) == 2 or _is_two_names_and_a_number(table, has_values):
        return ["edges"]
    return ["matrix"] if holds_mostly_booleans(table) else []


def _is_boolean_matrix(table: Table, has_values: list[bool]) -> bool:
    """Return whether all columns hold booleans, except for one column of names."""
    others = [column for column in first_columns(table) if not holds_booleans(table, column)]
    return (
        len(has_values) > 2
        and len(others) <= 1
        and all(column == 0 or not has_values[column] for column in others)
    )


def _is_ranges_lacking_a_column(table: Table) -> bool:
    if len(table.columns) >= 4 or not table.column_name(0):
        return False
    return bool(columns_mentioning(table.column_names, _RANGE_WORDS)) or table.named(WEIGHT) == 1


def _with_edge_ends(table: Table, ends: tuple[int, int], ranges: list[EndColumns]) -> list[Kind]:
    """Return the possible kinds for a header such as `from,to`, which ranges can have too."""
    also_bounds = any(pair.columns == ends for pair in bound_pairs(table.column_names or []))
    has_names = table.named(["name"]) is not None
    measured = all(
        mostly(table, column, is_measured) or (has_names and holds_weekdays(table, column))
        for column in ends
    )
    bracketed = [
        pair.columns for pair in bound_pairs(table.column_names or []) if pair.is_bracketed
    ]
    ranges = [found for found in ranges if found.columns not in bracketed]
    other_ranges = [
        found for found in ranges if found.form == "pair" and set(found.columns).isdisjoint(ends)
    ]
    if other_ranges and not _says_undirected(table):
        return ["ranges", "edges"] if also_bounds and not measured else ["ranges"]
    if not (also_bounds and measured):
        return ["edges"]
    if has_names or all(_holds_quantities(table, column) for column in ends):
        return ["ranges"]
    return ["ranges", "edges", "graph"]


def _holds_quantities(table: Table, column: int) -> bool:
    """Return whether a column holds times or numbers with a unit, which cannot name nodes."""
    if unit_of(table.column_name(column)) or not mostly(
        table, column, re.compile(r"[-\d.]+$").match
    ):
        return True
    return not holds_integers(table, column) and holds_dates(table, column)


def _unless_labels(table: Table, ends: EndColumns) -> list[Kind]:
    """Return ["ranges"], or ["edges"] for cells such as `ann,09:00-17:00` with repeated names."""
    if ends.form != "cell" or len(table.columns) != 2:
        return ["ranges"]
    other = 1 - ends.columns[0]
    repeats = not holds_values(table, other) and table.columns[other].n_unique() < len(table)
    return ["edges"] if repeats and other != table.named(NAME) else ["ranges"]


def _holds_counts(table: Table, has_values: list[bool]) -> bool:
    """Return whether a table has names beside numbers, with an empty corner or 25% zeros."""
    columns = first_columns(table)
    names = [
        column for column in columns if not has_values[column] and not holds_booleans(table, column)
    ]
    has_empty_corner = not table.column_name(0)
    if len(columns) < 4 or len(names) > 1 or not (names or has_empty_corner):
        return False
    if has_empty_corner and names in ([], [0]):
        return True
    cells = [
        table.columns[column].head(200).cast(pl.String) for column in columns if column not in names
    ]
    is_zero = pl.concat(cells).str.contains(rf"^0(?:[.,]0*)?$|{NO_VALUE}").fill_null(True)
    return 4 * is_zero.sum() >= len(is_zero)


def _is_two_names_and_a_number(table: Table, has_values: list[bool]) -> bool:
    """Return whether a table has two columns of names, even `12-3`, and one of numbers."""
    if len(has_values) != 3 or not has_values[2]:
        return False
    return all(holds_spans(table, column) or not has_values[column] for column in (0, 1))


def _by_cells(table: Table) -> list[Kind]:
    columns = first_columns(table)
    of_values = value_columns(table, columns)
    has_values = [column in of_values for column in columns]
    width = len(columns)
    if width > 2 and all(holds_booleans(table, column) for column in columns[1:]):
        return ["matrix"] if width > 3 else ["ranges", "edges", "matrix"]
    if ranges := readings(table):
        return _unless_labels(table, ranges[0])
    if width in (2, 3) and all(has_values):
        return ["ranges", "edges", "graph", "bed"]
    if has_values == [False, True, True]:
        repeats = table.columns[0].n_unique() < len(table)
        may_be_chromosomes = repeats or mostly(table, 0, ACCESSION.match)
        return ["ranges", "bed", "edges"] if may_be_chromosomes else ["ranges"]
    if has_values == [True, True, False]:
        return ["ranges"]
    if width == 2 or (width == 3 and has_values[2]):
        return ["edges"]
    return []


def other_readings(table: Table, options: Options) -> Iterator[Suggestion]:
    """Yield the options to try on a table whose kind is unknown, or whose reading was refused."""
    if options.kind in (None, "graph") and not (options.row or options.column):
        kind = {} if options.kind else {"kind": "graph"}
        for ends in possible_ends(table):
            if kind:
                yield kind
            yield kind | dict(suggestion_for(ends))
        yield from (kind | dict(fields) for fields in _like_fields(table))
    if options.kind is not None:
        return
    columns = first_columns(table)
    if len(table) and mostly(table, 0, is_cut_off):
        yield {"kind": "graph"}  # pairs in brackets, which the delimiter has cut in two
    names_a_range = bool(columns_mentioning(table.column_names, _RANGE_WORDS - {*POINT}))
    if starts_with_names(table) and not possible_ends(table) and not names_a_range:
        yield {"kind": "edges"}
    yield {"kind": "ranges"}
    if table.column_names is None and len(columns) > 2 and not holds_values(table, 0):
        yield {"kind": "bed"}
    if len(columns) > 3 and all(holds_entries(table, column) for column in columns[1:]):
        yield {"kind": "matrix"}


def _like_fields(table: Table) -> Iterator[Suggestion]:
    """Yield the dotted names of the fields that the first two columns of objects both have."""
    objects = [at for at in first_columns(table) if table.columns[at].dtype == pl.Struct][:2]
    if len(objects) == 2:
        first, second = (table.columns[at].struct.fields for at in objects)
        for field in filter(second.__contains__, first):
            row, column = (f"{table.column_name(at)}.{field}" for at in objects)
            yield {"row": row, "column": column}
