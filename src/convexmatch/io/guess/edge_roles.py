"""Find the two columns of a table that hold the endpoints of its edges.

The endpoints of a network come from one set of names. So both columns hold cells of one type, and
they overlap: some name occurs in both.
"""

from __future__ import annotations

import itertools
import re
from typing import Literal, TypeAlias

import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.io.guess.column_names import (
    QUANTITIES,
    WEIGHT,
    are_twins,
    columns_mentioning,
    edge_pair,
)
from convexmatch.io.guess.pair_cells import Ends, from_neighbours, from_pairs
from convexmatch.io.options import Kind, Options
from convexmatch.io.table.column_types import (
    holds_clocks,
    holds_dates,
    holds_mostly_booleans,
    holds_values,
    mostly,
    without_final_zero,
)
from convexmatch.io.table.header_words import unit_of, words
from convexmatch.io.table.table import EdgeTable, Table

CellType: TypeAlias = Literal["integer", "text", "decimal", "time", "other"]
_MAX_COLUMNS = 12  # only this many columns are compared pairwise
_INTEGER = re.compile(r"-?\d+(?:\.0*)?")
_ADDRESS = re.compile(r"\d+(?:\.\d+){3}(?:/\d+)?|[\da-fA-F]{2}(?:[:-][\da-fA-F]{2}){5}")
_ID_NAMES = ("id", "link", "edge", "no", "number", "index", "idx", "coupler", "line")
_PAIR_NAMES = ("pair", "edge", "link", "coupler", "coupling", "qubits", "nodes", "ends")


def find_edge_ends(table: Table, options: Options, kind: Kind, weight: int | None) -> Ends:
    """Return the endpoints that the flags, the format, the header or the cells indicate.

    Raise `InputError` if none of them does.
    """
    free = _free_columns(table, weight)
    if (stated := stated_ends(table, options, weight)) is not None:
        return stated
    if not free:
        raise _unclear_ends_error(table, [])
    if len(free) == 1:
        found = from_pairs(table, free[0])
        if found is None:
            problem = "needs a row and a column on each line"
            raise InputError(f"{table.source} {problem}; {table.listing()}")
        return found
    without_signs = [column for column in free if not _holds_one_sign(table, column)]
    free = without_signs if len(without_signs) > 1 else free
    if kind != "graph" or not len(table):  # two sides may have any names, even times
        return Ends(table, free[0], free[1])
    return _by_cells(table, free, options, weight)


def stated_ends(table: Table, options: Options, weight: int | None) -> Ends | None:
    """Return the endpoints if the flags, the format or the header identify them, or else None."""
    named = edge_pair(table.column_names or [])
    if isinstance(table, EdgeTable):
        named = _columns_from_source(table, table.ends or (0, 1))
        if table.ends is not None:  # the flags have already been applied
            return Ends(table, *named)
    if options.row is None and options.column is None:
        return named and Ends(table, *named)
    free = _free_columns(table, weight) or [0]
    row, column = named or (free[0], free[1 % len(free)])
    if options.row is not None:
        row = table.chosen(options.row, option("row"))
    if options.column is not None:
        column = table.chosen(options.column, option("column"))
    if row == column or (options.column is None and not named):
        pairs = from_pairs(table, row)
        if pairs is not None and (row == column or _overlap(pairs)):
            return pairs
    if row == column:
        raise InputError(
            f"{table.source}: choose two different columns with {option('row')} and "
            f"{option('column')}"
        )
    lists = from_neighbours(table, row, column) if options.kind == "graph" else None
    return lists or Ends(table, row, column)


def _columns_from_source(table: Table, places: tuple[int, int]) -> tuple[int, int]:
    """Map two column positions of the source to the table's, which `--ignore` may have shifted."""
    numbers = [table.number(column) - 1 for column in range(len(table.columns))]
    if not set(places) <= set(numbers):
        raise InputError(
            f"{option('ignore')} leaves out an end of the edges in {table.source}; keep both"
        )
    return numbers.index(places[0]), numbers.index(places[1])


def _free_columns(table: Table, weight: int | None) -> list[int]:
    """Return the columns that may be endpoints. Columns used by `--where` come last."""
    free = [column for column in range(len(table.columns)) if column != weight]
    has_unnamed_index = table.column_names and len(table.columns) > 2 and not table.column_name(0)
    if has_unnamed_index and weight != 0:
        free.remove(0)
    return sorted(free, key=table.consumed_columns.__contains__)


def _holds_one_sign(table: Table, column: int) -> bool:
    """Return whether every cell of a column is the same arrow or dash."""
    cells = set(table.sample(column, 200)) or set(table.columns[column].head(200).cast(pl.String))
    return len(cells) == 1 and bool(
        re.fullmatch(r"[-<>=~:\u2013\u2014\u2190-\u21ff]+", str(*cells))
    )


def _by_cells(table: Table, free: list[int], options: Options, weight: int | None) -> Ends:
    first_two = Ends(table, free[0], free[1])
    alternatives = _alternatives(table, free, weight)
    if not _may_be_right(first_two, is_only_choice=len(free) == 2):
        if not alternatives or not all(
            _same_edges(alternatives[0], other) for other in alternatives[1:]
        ):
            raise _unclear_ends_error(table, alternatives)
        return alternatives[0]
    if not alternatives:
        return first_two
    has_twin_names = are_twins(*map(table.column_name, free[:2]))
    first_two_meet = _overlap(first_two) > 0
    if has_twin_names and (first_two_meet or not alternatives[0].origins):
        return first_two
    best, is_id = alternatives[0], _holds_ids(table, free[0])
    is_named = _is_named(best) and len([*filter(_is_named, alternatives)]) == 1
    if first_two_meet:
        prefers_alternative = is_named and is_id and free[0] not in (best.row, best.column)
        prefers_alternative |= len(best.origins) == 2  # only lists of one neighbour overlap
    else:
        is_constant = table.columns[free[1]].n_unique() == 1
        prefers_alternative = is_named or is_id or is_constant or bool(best.origins)
    if not prefers_alternative:
        options.warn_ambiguous(_ambiguity_message(first_two, best))
        return first_two
    has_id_name = " ".join(words(table.column_name(free[0]))).removesuffix(" id") in _ID_NAMES
    is_clear = bool(best.origins) or (has_id_name and (is_named or not first_two_meet))
    if not is_clear or (len(alternatives) > 1 and not is_named):
        options.warn_ambiguous(
            _ambiguity_message(best, first_two if len(alternatives) == 1 else alternatives[1])
        )
    return best


def _cell_type(table: Table, column: int) -> CellType:
    """Classify the first 200 cells of a column. Half of a pair, such as `(0`, is "other"."""
    cells = table.sample(column, 200)
    if not table.is_plain(column) or not table.columns[column].count():
        return "other"
    if all(map(_INTEGER.fullmatch, cells)):
        return "integer"
    if mostly(table, column, is_cut_off):
        return "other"
    if mostly(table, column, _ADDRESS.fullmatch) or not holds_values(table, column):
        return "text"
    if holds_dates(table, column) or holds_clocks(table, column):
        return "time"
    return "decimal" if mostly(table, column, re.compile(r"\d[.,]\d|\d\s|^\d+$").search) else "text"


def is_cut_off(cell: str) -> bool:
    """Return whether a cell has an unmatched bracket, as each half of `(0, 1)` does."""
    return bool(re.match(r"[(\[{]+[^)\]}]*$|[^(\[{]*[)\]}]+$", cell)) and len(cell) > 1


def _is_quantity(table: Table, column: int) -> bool:
    """Return whether a column's name says that its numbers measure something."""
    column_name = table.column_name(column)
    return bool(unit_of(column_name) or QUANTITIES.intersection(words(column_name)))


def _may_be_right(ends: Ends, *, is_only_choice: bool) -> bool:
    """Return whether two columns could hold names.

    Decimals and times count as names only if the columns overlap: by 25% if both have the same
    type, and by 50% otherwise.
    """
    table, row, column, *_ = ends
    types = {_cell_type(table, row), _cell_type(table, column)}
    if "other" in types or holds_mostly_booleans(table):
        return False
    if types <= {"integer", "text"}:
        measures = any(
            _cell_type(table, at) == "integer" and _is_quantity(table, at) for at in (row, column)
        )
        return is_only_choice or not measures
    return (len(types) == 1 and _overlap(ends) >= 0.25) or _overlap(ends) >= 0.5


def _alternatives(table: Table, free: list[int], weight: int | None) -> list[Ends]:
    """Return the possible endpoints other than the first two columns, the likeliest first."""
    columns = [at for at in free[:_MAX_COLUMNS] if at not in table.consumed_columns]
    types = {column: _cell_type(table, column) for column in columns}
    names = [
        at for at in columns if types[at] in ("integer", "text") and not _is_quantity(table, at)
    ]
    pairs = [two for two in itertools.combinations(names, 2) if list(two) != free[:2]]
    if table.column_names is None and {types.get(at) for at in free[:2]} == {"integer"}:
        # A third column of numbers is a weight, unless the first column only counts the lines.
        pairs = [two for two in pairs if free[0] not in two and _counts_up(table, free[0])]
    found = [Ends(table, *two) for two in pairs if types[two[0]] == types[two[1]]]
    found = [ends for ends in found if _fits(ends)]
    wide = [
        at for at in [weight, *free[:200]] if at is not None and at not in table.consumed_columns
    ]
    split = [ends for at in wide if (ends := _split(table, at, free[0])) and _fits(ends)]
    if {*free[:2]} <= {ends.origins[-1] for ends in split if ends.values is None}:
        split = [ends for ends in split if ends.origins[-1] not in free[:2]]  # names like 0-1
    return sorted(split + found, key=lambda ends: not _is_named(ends))


def holds_pairs(table: Table, column: int) -> bool:
    """Return whether each cell of a column holds two nodes, and the pairs form a network."""
    ends = from_pairs(table, column)
    return ends is not None and _overlap(ends) >= 0.5 and _fits(ends)


def _split(table: Table, column: int, of_nodes: int) -> Ends | None:
    if table.columns[column].dtype == pl.String and _cell_type(table, column) == "time":
        return from_neighbours(table, of_nodes, column)  # 1:0.5 looks like a time
    neighbours = None if column == of_nodes else from_neighbours(table, of_nodes, column)
    return neighbours or from_pairs(table, column)


def _fits(ends: Ends) -> bool:
    """Return whether two columns could hold the endpoints.

    At most 5% of the rows may be loops. Unless the header names a pair, the columns must overlap by
    25%. Columns made by splitting cells must also agree in type.
    """
    u, v = _names(ends)
    if ends.origins and _cell_type(ends.table, ends.row) != _cell_type(ends.table, ends.column):
        return False
    return 20 * (u == v).sum() <= len(u) and (_is_named(ends) or _overlap(ends) >= 0.25)


def _is_named(ends: Ends) -> bool:
    """Return whether the header names a pair, as `A` and `B` do, or `coupler`."""
    if ends.origins:
        return ends.origins[-1] in columns_mentioning(ends.table.column_names, _PAIR_NAMES)
    return are_twins(ends.table.column_name(ends.row), ends.table.column_name(ends.column))


def _names(ends: Ends) -> tuple[pl.Series, pl.Series]:
    u, v = (ends.table.columns[at].cast(pl.String) for at in (ends.row, ends.column))
    return without_final_zero(u), without_final_zero(v)


def _overlap(ends: Ends) -> float:
    """Return the fraction of distinct names that two columns share, out of the smaller set."""
    if not (ends.table.is_plain(ends.row) and ends.table.is_plain(ends.column)):
        return 0
    u, v = (names.drop_nulls().unique() for names in _names(ends))
    return int(u.is_in(v.implode()).sum()) / max(min(len(u), len(v)), 1)


def _same_edges(ends: Ends, others: Ends) -> bool:
    return all(map(pl.Series.equals, _names(ends), _names(others)))


def _counts_up(table: Table, column: int) -> bool:
    numbers = table.columns[column].cast(pl.Int64, strict=False)
    return len(numbers) > 3 and not numbers.has_nulls() and bool((numbers.diff() == 1).all())


def _holds_ids(table: Table, column: int) -> bool:
    return table.columns[column].n_unique() == len(table)


def _flags_for(ends: Ends) -> str:
    column_name = ends.table.quoted_name
    if len(ends.origins) == 1:
        return option("row", column_name(ends.origins[0]))
    row, column = ends.origins or (ends.row, ends.column)
    return f"{option('row', column_name(row))} {option('column', column_name(column))}"


def place_of(ends: Ends) -> str:
    """Describe where the endpoints are, for a message."""
    label = ends.table.label
    if len(ends.origins) == 1:
        return f"the pairs in {label(ends.origins[0])}"
    if ends.origins:
        nodes, neighbours = map(label, ends.origins)
        return f"the names in {nodes} and their neighbours in {neighbours}"
    return f"the names in {label(ends.row)} and {label(ends.column)}"


def _ambiguity_message(taken: Ends, other: Ends) -> str:
    return (
        f"{taken.table.source}: {place_of(taken)} were taken as the ends of the edges. "
        f"If that is right, give {_flags_for(taken)}; if not, {_flags_for(other)}"
    )


def _unclear_ends_error(table: Table, alternatives: list[Ends]) -> InputError:
    remedy = f"Name the two that hold them with {option('row')} and {option('column')}"
    if alternatives:
        remedy = f"Give {' or '.join(map(_flags_for, alternatives[:4]))}"
    return InputError(
        f"cannot tell where the edges' ends are in {table.source}: {table.listing()}. {remedy}"
    )


def find_edge_roles(table: Table, options: Options, kind: Kind) -> tuple[Ends, int | None]:
    """Return the endpoints, and the column of weights in their table, if there is one."""
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    ends = find_edge_ends(table, options, kind, weight)
    if weight is not None and weight in ends.origins:
        if ends.values is None:
            raise InputError(f"{table.source}: {table.label(weight)} holds no numbers to weigh by")
        weight = ends.values
    if weight is None and table.column_names is None:
        used = {ends.row, ends.column, *ends.origins, *table.consumed_columns}
        after = range(min(ends.origins or (ends.row, ends.column)), len(table.columns))
        others = (
            after if options.row is None and options.column is None else range(len(table.columns))
        )
        weight = next((at for at in others if at not in used and holds_values(table, at)), None)
    return ends, None if options.unweighted else weight


def settle_edge_header(table: Table, options: Options) -> Table:
    """Decide whether the first line of a table of names is its header."""
    first = [column[0] or "" for column in table.columns]
    rest = [column.slice(1) for column in table.columns]
    if any((column == cell).any() for column, cell in zip(rest, first, strict=True)):
        return table
    if len(first) == 1:  # a pair in each cell
        is_pair = from_pairs(table, 0) is not None
        return table if is_pair else table.with_header()
    if words(first[0]) in (("node",), ("vertex",), ("id",), ("name",)):
        return table.with_header()
    numbered = [column.str.contains("[0-9]").all() for column in rest[:2]]
    if all(numbered) and not re.search("[0-9]", "".join(first[:2])):
        options.warn_ambiguous(
            f"{table.source}: took {first} as a header; give {option('header', False)} if it is "
            "an edge"
        )
        return table.with_header()
    if not any(numbered) or not re.search("[0-9]", "".join(first[:2])):
        options.warn_ambiguous(
            f"{table.source}: took {first} as an edge; give {option('header', True)} if it is a "
            "header"
        )
    return table
