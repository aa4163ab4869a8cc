"""Warnings that an edge list or a matrix may have been meant differently.

Each warning names a column, and suggests the options that give the other reading.
"""

import re
from collections.abc import Iterator

import numpy as np

from convexmatch.errors import Suggestion, counted, option
from convexmatch.graphs.base import GraphData
from convexmatch.io.guess.column_names import bound_pairs, columns_mentioning, edge_pair
from convexmatch.io.guess.edge_roles import holds_pairs
from convexmatch.io.guess.pair_cells import Ends
from convexmatch.io.guess.range_warnings import unused_bounds
from convexmatch.io.loaded import unused_columns
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import (
    holds_booleans,
    holds_integers,
    measures,
    mostly,
    spelling_warnings,
)
from convexmatch.io.table.header_words import NAME
from convexmatch.io.table.patterns import BOOLEANS
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import Ambiguity

_SPAN_IN_TEXT = re.compile(
    r"(?i)(?<![\w/:.-])\d[\d:.]*\s?(?:[ap]m)?\s?(?:[-\u2013]|to)\s?\d[\d:.]*(?![\d/:.-])"
)
_PERIOD = re.compile(
    r"(?i)^\W?\d|\b\d{4}\b|^(?:q|w|kw|cw|week|day|month) ?\d+$"
    r"|^(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]*\W+\d+|uary|ruary|ch|il)?$"
    r"|^(?:mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs?|ur)?(?:day)?\.?$"
)
_OUT_OF_USE = ("dead", "broken", "faulty", "down", "disabled", "failed", "off", "inactive")
_MAX_NAMED = 5


def edge_warnings(
    table: Table, ends: tuple[int, int], weight: int | None, weights: Array | None
) -> Iterator[str | Ambiguity]:
    """Yield warnings about lines that may not be meant as edges."""
    for column in unused_columns(table, {*ends, weight, *table.consumed_columns})[:200]:
        cells = table.sample(column, 200)
        yes = [cell for cell in cells if _says_yes(cell)]
        has_no = len(yes) < len(cells) or table.columns[column].has_nulls()
        if yes and has_no and holds_booleans(table, column):
            yield Ambiguity(
                f"{table.label(column)} says yes or no, but every line was read as an edge",
                [_selection(table, column, cells)],
                {"ignore": (table.choice(column),)},
            )
    if weight is not None and weights is not None and not weights.all():
        yield (
            f"{counted(int((weights == 0).sum()), 'edge')} with 0 in "
            f"{table.label(weight)} cannot be chosen, but would still interfere; "
            f"if 0 means no edge, remove those lines, or select the others with {option('where')}"
        )


def _selection(table: Table, column: int, cells: list[str]) -> Suggestion:
    """Return the options that keep the edges which a column of booleans marks as being in use.

    A mark on a minority of the lines, with the others left empty, marks the exceptions.
    """
    values = list(dict.fromkeys(cells))
    is_rare_mark = len(values) == 1 and 2 * len(cells) < min(len(table), 200)
    if is_rare_mark or column in columns_mentioning(table.column_names, _OUT_OF_USE):
        kept = [value for value in values if not _says_yes(value)]
        kept += [""] * table.columns[column].has_nulls()
    else:
        kept = list(filter(_says_yes, values))
    return {"where": tuple(f"{table.choice(column)}={value}" for value in kept)}


def value_warnings(table: Table, ends: tuple[int, int]) -> Iterator[str | Ambiguity]:
    """Yield a warning if columns that were read as names by default look like ranges or points."""
    named_as_bounds = any(pair.columns == ends for pair in bound_pairs(table.column_names or []))
    if edge_pair(table.column_names or []) and not named_as_bounds:
        return
    for column in ends:
        test = _PERIOD.search if named_as_bounds else _SPAN_IN_TEXT.search
        if not named_as_bounds and _is_one_quantity_a_line(table, column, ends):
            test = re.compile(r"\d").search
        if mostly(table, column, test):
            cell = next(filter(test, table.sample(column)))
            yield Ambiguity(
                f"cells like {cell!r} in {table.label(column)} were read as names, not as ranges",
                [{"kind": "ranges"}],
                {"kind": "edges"},
            )
            return


def _says_yes(cell: str) -> bool:
    return BOOLEANS.get(cell.lower(), cell).startswith("1")


def _is_one_quantity_a_line(table: Table, column: int, ends: tuple[int, int]) -> bool:
    """Return whether each line has a distinct measurement, as in a file of points."""
    if holds_integers(table, column) or not measures(table, column):
        return False
    return all(table.columns[end].n_unique() == len(table) for end in ends)


def matrix_warnings(
    table: Table, of_names: int | None, columns: list[int], values: Array
) -> Iterator[str | Ambiguity]:
    """Yield warnings about the rows and columns of a matrix that are unlike the rest."""
    for column in unused_columns(table, {of_names, *columns, *table.consumed_columns})[:_MAX_NAMED]:
        names = "" if of_names is None else f", and {table.label(of_names)} names the rows"
        yield Ambiguity(
            f"{table.label(column)} holds no numbers or ticks, so it is not a column of the "
            f"matrix{names}",
            confirmation={"ignore": (table.choice(column),)},
        )
    called_names = np.isin(columns, columns_mentioning(table.column_names, NAME))
    for place in np.flatnonzero(_unlike_the_rest(values) | called_names)[:_MAX_NAMED]:
        yield Ambiguity(
            f"{table.label(columns[place])} is unlike the matrix's other columns, and may hold "
            "ids, years, places or sums",
            [{"ignore": (table.choice(columns[place]),)}],
        )
    for row in np.flatnonzero(_unlike_the_rest(values.T))[:_MAX_NAMED].tolist():
        name = "" if of_names is None else f", {table.columns[of_names][row]!r},"
        yield (
            f"{table.unit} {table.lines[row]}{name} is unlike the matrix's other rows; "
            "if it holds ids, years, places or sums, remove it"
        )


def filler_warnings(values: Array) -> Iterator[str | Ambiguity]:
    """Yield a warning if at least 20% of a matrix's entries are a value that may mean no link."""
    entries = values[values != 0]
    if len(entries) < 4:
        return
    for filler in (entries.max(), entries.min()):
        others = entries[entries != filler]
        if not 0 < len(others) < len(entries) - 1 or 5 * (len(entries) - len(others)) < len(
            entries
        ):
            continue
        is_all_nines = bool(re.fullmatch(r"-?9{2,}(?:\.[09]+)?", str(filler)))
        is_far_out = abs(filler) >= 20 * np.abs(others).max() or filler < 0 < others.min()
        if is_far_out or (is_all_nines and abs(filler) > np.abs(others).max()):
            yield Ambiguity(
                f"{len(entries) - len(others):,} cells hold {filler:g}, and were read as "
                "edges. If that means no link, make those cells empty or 0",
                is_serious=bool(is_far_out or abs(filler) >= 999),  # 99 may be a real score
            )


def _unlike_the_rest(values: Array) -> Array:
    """Return a mask of the columns that hold the sums of the others, or another kind of number."""
    height, width = values.shape
    if height < 2 or width < 3:
        return np.zeros(width, bool)
    sample = values[:1000].astype(float)
    lowest, highest = sample.min(axis=0), sample.max(axis=0)
    is_full = (sample != 0).all(axis=0)
    is_integer = (sample % 1 == 0).all(axis=0)
    is_boolean = is_integer & (lowest >= 0) & (highest <= 1)
    is_sum = np.isclose(2 * sample, sample.sum(axis=1, keepdims=True), atol=0).all(axis=0)
    counts_up = (np.diff(sample, axis=0) == 1).all(axis=0) & (height > 2)
    is_large = np.abs(sample).min(axis=0) > 10 * np.sort(highest)[(width - 1) // 2]
    unlike: Array = is_full & is_sum & ~is_boolean
    unlike |= _rare(~is_boolean) & (is_full | (np.count_nonzero(~is_boolean) == 1))
    unlike |= is_full & (_rare(~is_integer) | _rare(lowest < 0) | _rare(is_large & ~is_boolean))
    unlike |= _rare(counts_up)
    unlike |= (sample > 2 * (sample.sum(axis=1, keepdims=True) - sample)).all(axis=0) & (height > 2)
    return unlike


def _rare(has: Array) -> Array:
    """Return the mask `has` if at least two columns, and half of all, lack the property.

    Otherwise return a mask that is false everywhere.
    """
    lacking = np.count_nonzero(~has)
    rare: Array = has & (lacking >= max(2, len(has) / 2))
    return rare


def edge_list_warnings(
    found: Ends, weight: int | None, weights: Array | None, graph: GraphData, options: Options
) -> Iterator[str | Ambiguity]:
    table, ends = found.table, (found.row, found.column)
    yield from edge_warnings(table, ends, weight, None if options.has_demands else weights)
    if not (options.kind or options.row or options.column):
        yield from value_warnings(table, ends)
        if not isinstance(table, EdgeTable):
            yield from unused_bounds(table, {*ends, weight})
        if (
            not graph.labels.has_nodes
            and holds_pairs(table, found.row)
            and not holds_pairs(table, found.column)
        ):
            yield Ambiguity(
                f"the cells of {table.label(found.row)} were read as names, though each may be a "
                "pair of nodes",
                [{"kind": "graph"}],
                {"kind": "edges"},
            )
    row_label, column_label = map(table.label, ends)
    if graph.labels.one_name_space:
        yield from spelling_warnings(graph.labels.rows.labels, f"{row_label} and {column_label}")
    else:
        yield from spelling_warnings(graph.labels.rows.labels, row_label)
        yield from spelling_warnings(graph.labels.columns.labels, column_label)
