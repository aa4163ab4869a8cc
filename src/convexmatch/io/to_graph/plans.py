"""Read tables of pairs: pins, bans and plans, typed by hand or written by the command."""

import itertools
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from convexmatch.errors import InputError, counted, option
from convexmatch.graphs.describe import noun_for
from convexmatch.graphs.labels import VertexMap
from convexmatch.graphs.lookup import Purpose, UncheckedPairs, look_up_pairs
from convexmatch.io.guess.column_names import are_twins, edge_pair
from convexmatch.io.guess.dialect import Recogniser
from convexmatch.io.loaded import RESULT_NAMES, LoadedInput, ManyGraphs, read_summary
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import spelling_warnings, without_final_zero
from convexmatch.io.table.factorize import number_keys
from convexmatch.io.table.patterns import NO_VALUE, VALUE, is_value
from convexmatch.io.table.table import Features, Table, no_cells
from convexmatch.io.table.times import as_series
from convexmatch.io.table.values import read_column
from convexmatch.io.to_graph.plan_lines import PlanLines, in_one_spelling
from convexmatch.io.to_graph.plan_lookup import among_ranges, pairs_by_group, pairs_by_index
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import muted


class Plan(NamedTuple):
    """Pairs in the graph's ids, their rounds if they have any, and the read summary."""

    unchecked: UncheckedPairs
    rounds: Array | None
    read_summary: str
    line_count: int


_ROLES = (
    *("row", "column", "group", "low", "high", "point"),
    *("row_index", "column_index", "round", "chosen"),
)
_NOTES = ("reason", "why", "note", "notes", "comment", "comments", "remark", "remarks")


def is_header(loaded: LoadedInput) -> Recogniser:
    """Return a test for a plan's header.

    A header says `row` or `column`, or else names neither a row nor a column of the input.
    """
    rows, columns = _labels(loaded.graph.labels.rows), _labels(loaded.graph.labels.columns)
    own_names = {column.name for column in loaded.own_columns.values()}

    def recognise(cells: list[str]) -> bool:
        if {"row", "column"} <= {cell.lower() for cell in cells} or cells in (["row"], ["column"]):
            return True
        if len(cells) == 1 and cells[0] and cells[0] in own_names:
            return not (rows == cells[0]).any()
        only_names = len(cells) > 1 and all(cells[:2]) and not any(map(is_value, cells))
        return only_names and not (rows == cells[0]).any() and not (columns == cells[1]).any()

    return recognise


def has_row(loaded: LoadedInput, name: str) -> bool:
    """Return whether the input has a row of this name."""
    return bool((_labels(loaded.graph.labels.rows) == name).any())


def read_plan(table: Table, loaded: LoadedInput, purpose: Purpose, options: Options) -> Plan:
    """Read a table with a pin, a ban or a pair on each line."""
    if not len(table) and len(table.columns) < 2:
        table = replace(table, columns=[no_cells()] * 2, column_names=["row", "column"])
    if isinstance(table, Features) and isinstance(loaded, RangeInput):
        roles = _roles_in_bed(table, loaded)
    else:
        roles = _roles_by_own_names(table, loaded, purpose) or _roles(table, purpose)
    if "row_index" in roles:  # our own output, in which #N/A is a name
        table = replace(table, has_errors=False)
    if "chosen" in roles:  # the output of `explain`
        chosen = table.text(roles["chosen"]).cast(pl.String).str.to_lowercase()
        table = table.where(chosen.is_in(["true", "1"]))
    cells = pl.DataFrame(
        {role: in_one_spelling(table.text(column)) for role, column in roles.items()}
    )
    for role in {"row", "column"} - set(roles):
        cells = cells.with_columns(pl.lit(None, pl.String).alias(role))

    if isinstance(loaded, RangeInput):
        unchecked = among_ranges(PlanLines(table, roles, cells, purpose), loaded, options)
        if purpose == "pair":
            unchecked = loaded.in_graph(unchecked)
    elif purpose == "near pair" and isinstance(loaded, ManyGraphs):
        raise InputError(f"{option('near')} is for one graph, and the input has several; split it")
    elif (by_index := pairs_by_index(table, cells, loaded)) is not None:
        unchecked = by_index
    elif isinstance(loaded, ManyGraphs) and "group" in roles:
        unchecked = pairs_by_group(table, cells, loaded)
    else:
        rows = _as_labels(cells["row"], loaded.graph.labels.rows)
        columns = _as_labels(cells["column"], loaded.graph.labels.columns)
        unchecked = look_up_pairs(
            loaded.graph, zip(rows, columns, strict=True), purpose, table.place
        )
    rounds = None
    if "round" in roles and purpose == "pair":
        rounds = _read_rounds(table, roles["round"], options)

    stated = [role for role in ("row", "column", "round") if role in roles]
    parts = [f"{noun_for(loaded.graph, role)}s in {table.label(roles[role])}" for role in stated]
    ours = [column for column, name in enumerate(table.column_names or []) if name in RESULT_NAMES]
    line = read_summary(counted(len(table), purpose), table, parts, {*roles.values(), *ours})
    return Plan(unchecked, rounds, line, len(table))


def read_conflicts(
    table: Table, loaded: LoadedInput, options: Options
) -> tuple[UncheckedPairs, UncheckedPairs, str]:
    """Read a table with two pairs on each line. Return both lists of pairs, and the summary."""
    if isinstance(loaded, ManyGraphs) and len(loaded.starts) > 2:
        raise InputError(
            f"{option('conflicts')} is for one graph, and the input has several; split it"
        )
    if not len(table):
        table = replace(table, columns=[no_cells()] * 4, column_names=None)
    if len(table.columns) != 4:
        raise InputError(
            f"{table.source} needs exactly four columns: the two ends of one pair, and then those "
            f"of the pair that it conflicts with; {table.listing()}"
        )
    first, second = (
        read_plan(
            replace(table, columns=columns, column_names=["row", "column"]),
            loaded,
            "conflict",
            options,
        ).unchecked
        for columns in (table.columns[:2], table.columns[2:])
    )
    parts = ["the pair in {} and {} against that in {} and {}".format(*map(table.label, range(4)))]
    return first, second, read_summary(counted(len(table), "conflict"), table, parts, {0, 1, 2, 3})


def _read_rounds(table: Table, column: int, options: Options) -> Array:
    """Number the rounds from 0. They may have any names, and equal values are one round."""
    table.filled(column, "round")
    cells = in_one_spelling(table.text(column))
    is_none = cells.str.contains(NO_VALUE)
    # NA and None may be names if the other rounds have names too.
    if not cells.str.contains(VALUE).any():
        is_none &= ~cells.str.contains("^[A-Za-z]+$")
    table.require(column, ~is_none, "gives no round; fill it in or remove the row")
    try:
        with muted():
            values = as_series(read_column(table, options, column).array)
    except InputError:  # some are names
        numbers = cells.cast(pl.Float64, strict=False).cast(pl.String)
        values = numbers.zip_with(numbers.is_not_null(), cells)
        for message in spelling_warnings(values.unique(maintain_order=True), table.label(column)):
            options.warn_ambiguous(f"{table.source}: {message}")
    decimals = cells.filter(cells.str.contains(r"^\d+\.\d*[1-9]0*$"))
    if decimals.n_unique() > decimals.str.strip_chars_end("0").n_unique():
        values = without_final_zero(cells)  # 2.1 and 2.10 are numbered like sections
    rounds, _ = number_keys(values.to_frame())
    return rounds


def _roles_by_own_names(table: Table, loaded: LoadedInput, purpose: Purpose) -> dict[str, int]:
    """Return the roles of a table that uses the input's column names, or nothing if it does not."""
    if table.named(["row", "column"]) is not None or purpose == "conflict":
        return {}
    roles: dict[str, int] = {}
    for role in ("row", "column", "point", "group"):
        name = loaded.own_columns[role].name if role in loaded.own_columns else ""
        if name and (column := table.named([name])) is not None and column not in roles.values():
            roles[role] = column
    if "column" not in roles and "point" in roles:
        roles["column"] = roles.pop("point")
    others = [column for column in range(len(table.columns)) if column not in roles.values()]
    if not {"row", "column"} <= roles.keys():
        # Only a ban may name one end alone. A second column is the other end, unless it is a note.
        is_pair = len(table.columns) == 2 and table.named(_NOTES) is None
        if purpose != "ban" or is_pair or not {"row", "column"} & roles.keys():
            return {}
        lacking = "column" if "row" in roles else "row"
        known = _labels(getattr(loaded.graph.labels, f"{lacking}s")).implode()
        for column in others:
            cells = in_one_spelling(table.text(column))
            if cells.is_in(known).any() or cells.str.contains(r"^[\d.,:]+$").any():
                raise InputError(
                    f"{table.source}: {table.label(column)} may hold the other end of each ban; "
                    f"if so call it {lacking}, and otherwise remove it"
                )
    for role in _ROLES:
        if role not in roles and (column := table.named([role])) in others and column is not None:
            roles[role] = column
    return roles


def _roles(table: Table, purpose: Purpose) -> dict[str, int]:
    """Return the column of each role that the table has."""
    roles = {role: column for role in _ROLES if (column := table.named([role])) is not None}
    has_note = purpose == "ban" and bool(roles) and table.named(_NOTES) is not None
    if len(table.columns) == 2 and not {"row", "column"} <= set(roles) and not has_note:
        if roles.get("column") == 0 or roles.get("row") == 1:
            return {"row": 1, "column": 0}
        return {"row": 0, "column": 1}
    if not {"row", "column"} & set(roles) and (ends := _named_ends(table)):
        roles |= {"row": ends[0], "column": ends[1]}
    if len(table.columns) == 1 and not table.column_names:
        return {"row": 0}
    if "column" not in roles and "point" in roles and purpose != "ban":
        roles["column"] = roles["point"]
    if "row" not in roles and "column" not in roles:
        needs = "is not a certificate, and as a plan needs" if purpose == "pair" else "needs"
        raise InputError(f"{table.source} {needs} the columns row and column; {table.listing()}")
    return roles


def _named_ends(table: Table) -> tuple[int, int] | None:
    """Return two columns with names such as `source` and `target`, or `q1` and `q2`."""
    column_names = (table.column_names or [])[:20]
    twins = (
        two
        for two in itertools.combinations(range(len(column_names)), 2)
        if are_twins(column_names[two[0]], column_names[two[1]])
    )
    return edge_pair(column_names) or next(twins, None)


def _roles_in_bed(table: Features, loaded: RangeInput) -> dict[str, int]:
    """Return the roles in BED written by the command: feature, position, any name, any round."""
    if not len(table):
        return {"row": 3, "column": 4}
    ranges = loaded.ranges
    copies_input = isinstance(ranges.table, Features) and ranges.table.origin == 0
    position = len(ranges.table.columns) if copies_input else 4
    has_point_names = loaded.points is not None and loaded.points.labels is not None
    name = position + 1 if has_point_names else position
    if len(table.columns) <= name:
        raise InputError(
            f"{table.source} gives no points; write it with {option('format', 'bed')}, from this "
            "input"
        )
    roles = {"column": name, "point": position}
    if ranges.labels is not None or not copies_input:
        roles["row"] = 3
    if ranges.keys.width == 1:
        roles["group"] = 0
    if ranges.roles.origin == 0:
        roles |= {"low": 1, "high": 2}
    if len(table.columns) > name + 1:
        roles["round"] = name + 1
    return roles


def _labels(side: VertexMap) -> pl.Series:
    return in_one_spelling(side.labels) if isinstance(side.labels, pl.Series) else no_cells()


def _as_labels(cells: pl.Series, side: VertexMap) -> list[Any]:
    """Convert text to the graph's own labels. Text that matches no label is left unchanged."""
    if side.labels is None:
        return [int(cell) if cell and cell.isdecimal() else cell for cell in cells]
    label_of = dict(zip(in_one_spelling(side.labels), side.labels, strict=True))
    if side.labels.dtype == pl.String or side.labels.dtype.is_integer():  # 3.0 may be called 3
        cells = cells.zip_with(cells.is_in(list(label_of)), without_final_zero(cells))
    return list(map(label_of.get, cells, cells))
