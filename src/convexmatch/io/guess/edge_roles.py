"""Find the two columns of a table that hold the endpoints of its edges.

The plain reading takes the columns that the header names, or else the first two. Another pair
replaces it only if the plain reading is implausible, or if the header points to that pair.

The endpoints of a network come from one set of names. So both columns hold cells of one type, and
they overlap: some name occurs in both.
"""

from __future__ import annotations

import itertools
import re

import polars as pl

from convexmatch.errors import InputError, Suggestion, UnclearInput, option
from convexmatch.io.guess.column_names import (
    NO_NODES,
    WEIGHT,
    columns_mentioning,
    edge_pair,
)
from convexmatch.io.guess.edge_evidence import (
    cell_type,
    could_be_network,
    counts_up,
    describes,
    has_id_name,
    holds_one_sign,
    is_named_pair,
    is_quantity,
    measured_column,
    overlap,
    repeated_edges,
    same_edges,
    share_a_word,
)
from convexmatch.io.guess.pair_cells import Ends, from_neighbours, from_pairs
from convexmatch.io.options import Kind, Options
from convexmatch.io.table.column_types import (
    holds_booleans,
    holds_mostly_booleans,
    holds_values,
)
from convexmatch.io.table.header_words import words
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.runtime.messages import Ambiguity

_MAX_COLUMNS = 12  # only this many columns are compared pairwise
_NEIGHBOUR_NAMES = ("neighbours", "neighbors", "adjacent", "adjacency", "peers", "connections")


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
            problem = f"{table.source} needs a row and a column on each line; {table.listing()}"
            raise UnclearInput(problem, first_lines=table.first_lines())
        return found
    without_signs = [column for column in free if not holds_one_sign(table, column)]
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
        if pairs is not None and (row == column or _needs_splitting(pairs, column)):
            return pairs
    if row == column:
        raise InputError(
            f"{table.source}: choose two different columns with {option('row')} and "
            f"{option('column')}"
        )
    lists = from_neighbours(table, row, column) if options.kind == "graph" else None
    return lists if lists and _holds_lists(table, column, lists) else Ends(table, row, column)


def _needs_splitting(pairs: Ends, second: int) -> bool:
    """Return whether the column that --row alone names does not work as it stands.

    It works if the column `second` holds names, unless the header says that it holds pairs.
    """
    works = cell_type(pairs.table, second) == "text" or (
        cell_type(pairs.table, second) == "integer" and not is_quantity(pairs.table, second)
    )
    return overlap(pairs) > 0 and (is_named_pair(pairs) or not works)


def _holds_lists(table: Table, column: int, lists: Ends) -> bool:
    """Return whether a column that --column names holds lists, and not one name in each cell.

    Cells with equally many words, such as `web:80` or `Ann Lee`, work as they stand.
    """
    cells = table.columns[column]
    return (
        column in columns_mentioning(table.column_names, _NEIGHBOUR_NAMES)
        or cells.has_nulls()
        or bool(cells.str.contains(r"[;,|\[]").any())
        or (len(lists.table) > len(table) and cells.str.count_matches(r"\S+").n_unique() > 1)
    )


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


def _by_cells(table: Table, free: list[int], options: Options, weight: int | None) -> Ends:
    plain = Ends(table, free[0], free[1])
    others = _alternatives(table, free, weight)
    if not _may_be_right(plain, others, is_only_choice=len(free) == 2):
        if not others or not all(same_edges(others[0], other) for other in others[1:]):
            raise _unclear_ends_error(table, others)
        return others[0]
    if not others:
        if (measured := measured_column(plain)) is not None:
            cell = table.sample(measured)[0]
            message = (
                f"{table.source}: cells like {cell!r} in {table.label(measured)} were read as "
                "names of nodes"
            )
            options.warn_ambiguous(Ambiguity(message, (), suggestion_for(plain), is_serious=False))
        return plain
    best, overlaps = others[0], overlap(plain) > 0
    if is_named_pair(plain) and (overlaps or not best.origins):
        return plain
    if not _displaces(best, plain):
        options.warn_ambiguous(_ambiguity(plain, others, is_serious=False))
        return plain
    is_named = is_named_pair(best) and sum(map(is_named_pair, others)) == 1
    is_clear = bool(best.origins) or (has_id_name(table, plain.row) and (is_named or not overlaps))
    if not is_clear or (len(others) > 1 and not is_named):
        options.warn_ambiguous(_ambiguity(best, others[1:] or [plain], is_serious=True))
    return best


def _displaces(other: Ends, plain: Ends) -> bool:
    """Return whether the header points to `other`, or the first two columns are implausible."""
    table, first, second = plain.table, plain.row, plain.column
    if len(other.origins) == 2:  # nodes beside lists of those same nodes
        return True
    is_unique = table.columns[first].n_unique() == len(table)
    is_pointed_to = is_named_pair(other) and not describes(other, plain)
    if overlap(plain) > 0:
        uses_first = first in (other.row, other.column)
        return is_pointed_to and is_unique and not uses_first and not share_a_word(plain)
    if table.column_names is None and cell_type(table, second) == "integer":
        return bool(other.origins)  # a third column of numbers is a weight
    labels_the_rows = is_unique and (has_id_name(table, first) or counts_up(table, first))
    if labels_the_rows or table.columns[second].n_unique() == 1:
        return True
    are_names = {cell_type(table, first), cell_type(table, second)} == {"text"}
    if are_names and other.values is None and cell_type(other.table, other.row) == "integer":
        # Small numbers overlap by chance, so they need the header, and must repeat no more edges.
        repeats, plain_repeats = repeated_edges(other), repeated_edges(plain)
        return is_pointed_to and (repeats < plain_repeats or (is_unique and not repeats))
    return is_pointed_to or is_unique or bool(other.origins)


def _may_be_right(plain: Ends, others: list[Ends], *, is_only_choice: bool) -> bool:
    """Return whether the first two columns could be the endpoints.

    Columns that overlap hold names, whatever their type. Without an overlap, numbers that the
    header calls a quantity do not, and times or decimals only beside a column of names.
    """
    table, row, column, *_ = plain
    types = {cell_type(table, row), cell_type(table, column)}
    if "other" in types or (holds_mostly_booleans(table) and holds_booleans(table, column)):
        return False
    least_overlap = 0.25 if len(types) == 1 else 0.5
    has_quantity = any(
        cell_type(table, at) != "text" and is_quantity(table, at) for at in (row, column)
    )
    if types <= {"integer", "text"}:
        if is_only_choice or not has_quantity or is_named_pair(plain) or share_a_word(plain):
            return True
        return overlap(plain) >= least_overlap and not any(map(is_named_pair, others))
    if overlap(plain) >= least_overlap:
        return True
    if "time" in types:
        return bool(types & {"integer", "text"}) and not others
    return "text" in types and is_only_choice and not has_quantity


def _alternatives(table: Table, free: list[int], weight: int | None) -> list[Ends]:
    """Return the possible endpoints other than the first two columns, the likeliest first."""
    columns = [at for at in free[:_MAX_COLUMNS] if at not in table.consumed_columns]
    types = {column: cell_type(table, column) for column in columns}
    names = [
        at for at in columns if types[at] in ("integer", "text") and not is_quantity(table, at)
    ]
    pairs = [two for two in itertools.combinations(names, 2) if list(two) != free[:2]]
    if table.column_names is None and {types.get(at) for at in free[:2]} == {"integer"}:
        # A third column of numbers is a weight, unless the first column only counts the lines.
        pairs = [two for two in pairs if free[0] not in two and counts_up(table, free[0])]
    found = [Ends(table, *two) for two in pairs if types[two[0]] == types[two[1]]]
    found = [ends for ends in found if could_be_network(ends)]
    wide = [
        at for at in [weight, *free[:200]] if at is not None and at not in table.consumed_columns
    ]
    split = [ends for at in wide if (ends := _split(table, at, free[0])) and could_be_network(ends)]
    if {*free[:2]} <= {ends.origins[-1] for ends in split if ends.values is None}:
        split = [ends for ends in split if ends.origins[-1] not in free[:2]]  # names like 0-1
    return sorted(split + found, key=lambda ends: not is_named_pair(ends))


def holds_pairs(table: Table, column: int) -> bool:
    """Return whether each cell of a column holds two nodes, and the pairs form a network."""
    ends = from_pairs(table, column)
    return ends is not None and overlap(ends) >= 0.5 and could_be_network(ends)


def _split(table: Table, column: int, of_nodes: int) -> Ends | None:
    if NO_NODES.intersection(words(table.column_name(column))):
        return None
    if table.columns[column].dtype == pl.String and cell_type(table, column) == "time":
        return from_neighbours(table, of_nodes, column)  # 1:0.5 looks like a time
    neighbours = None if column == of_nodes else from_neighbours(table, of_nodes, column)
    return neighbours or from_pairs(table, column)


def suggestion_for(ends: Ends) -> Suggestion:
    """Return the options that choose these endpoints. Naming one column twice splits its cells."""
    columns = ends.origins or (ends.row, ends.column)
    return {"row": ends.table.choice(columns[0]), "column": ends.table.choice(columns[-1])}


def possible_ends(table: Table) -> list[Ends]:
    """Return all endpoints that overlap or are named as a pair, the likeliest first."""
    free = _free_columns(table, None)
    if len(free) < 2:
        return [ends for at in free if (ends := from_pairs(table, at)) and could_be_network(ends)]
    plain, others = Ends(table, free[0], free[1]), _alternatives(table, free, None)
    is_network = _may_be_right(plain, others, is_only_choice=False) and could_be_network(plain)
    return [plain, *others] if is_network else others


def starts_with_names(table: Table) -> bool:
    """Return whether the first two columns could be the two sides of an edge list."""
    free = _free_columns(table, None)
    return len(free) > 1 and _may_be_right(Ends(table, free[0], free[1]), [], is_only_choice=False)


def place_of(ends: Ends) -> str:
    """Describe where the endpoints are, for a message."""
    label = ends.table.label
    if len(ends.origins) == 1:
        return f"the pairs in {label(ends.origins[0])}"
    if ends.origins:
        nodes, neighbours = map(label, ends.origins)
        return f"the names in {nodes} and their neighbours in {neighbours}"
    return f"the names in {label(ends.row)} and {label(ends.column)}"


def _ambiguity(taken: Ends, others: list[Ends], *, is_serious: bool) -> Ambiguity:
    message = f"{taken.table.source}: {place_of(taken)} were taken as the ends of the edges"
    return Ambiguity(message, [*map(suggestion_for, others)], suggestion_for(taken), is_serious)


def _unclear_ends_error(table: Table, others: list[Ends]) -> InputError:
    return UnclearInput(
        f"cannot tell where the edges' ends are in {table.source}: {table.listing()}",
        [*map(suggestion_for, others)],
        f"name the two that hold them with {option('row')} and {option('column')}",
        table.first_lines(),
    )


def find_edge_roles(table: Table, options: Options, kind: Kind) -> tuple[Ends, int | None]:
    """Return the endpoints, and the column of weights in their table, if there is one."""
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    ends = find_edge_ends(table, options, kind, weight)
    if weight is not None and weight in ends.origins:
        if ends.values is None:
            raise InputError(
                f"{table.source}: {table.label(weight)} has no numbers to use as weights"
            )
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
        message = f"{table.source}: took {first} as a header"
        options.warn_ambiguous(Ambiguity(message, [{"header": False}], {"header": True}))
        return table.with_header()
    if not any(numbered) or not re.search("[0-9]", "".join(first[:2])):
        message = f"{table.source}: took {first} as an edge"
        options.warn_ambiguous(Ambiguity(message, [{"header": True}], {"header": False}))
    return table
