"""Find the ranges and the points that the lines of a table of pairs name."""

from typing import NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import InputError, quoted
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.lookup import ANY, UncheckedPairs, lacks_an_end, with_columns
from convexmatch.io.loaded import LabelledInput, LoadedInput, ManyGraphs, names_of
from convexmatch.io.options import Options
from convexmatch.io.roles import ParsedTable
from convexmatch.io.table.table import Table
from convexmatch.io.to_graph.plan_lines import PlanLines, check_stated_positions, in_one_spelling
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.decimals import Decimals, on_common_scale
from convexmatch.runtime.sorting import lookup

_UNKNOWN, _UNCLEAR = -1, -2


def rows_by_index(cells: pl.DataFrame, known: pl.DataFrame, index: str, roles: list[str]) -> Array:
    """Return for each line the known item at its index, or -1 if they differ in any of `roles`."""
    if index not in cells.columns or not known.height:
        return np.full(cells.height, -1)
    wanted = _integers(cells[index])
    found = lookup(_integers(known[index]), wanted).astype(np.int64)
    items = known[np.maximum(found, 0)]
    for role in roles:
        if role in cells.columns and role in known.columns:
            found[~_are_alike(cells[role], items[role])] = -1
    return found


def pairs_by_index(table: Table, cells: pl.DataFrame, loaded: LoadedInput) -> UncheckedPairs | None:
    """Find the pairs by their `row_index`. Return None unless all lines match our own output."""
    assert isinstance(loaded, LabelledInput)
    graph = loaded.graph
    if "row_index" not in cells.columns or not cells.height:
        return None
    places = _integers(cells["row_index"])
    if loaded.source_rows is not None:
        places = lookup(loaded.source_rows, places)
    if graph.sources is not None:
        edges = lookup(graph.sources, places)
    elif "column_index" in cells.columns:
        edges = graph.edges.index.locate(places, _integers(cells["column_index"]))
    else:
        return None
    if (edges < 0).any():
        return None
    rows, columns = (ends[edges] for ends in graph.edges.ends())
    written = loaded.pairs(rows, columns)
    if not all(_are_alike(cells[role], written[role]).all() for role in ("row", "column")):
        return None
    names = cells.select("row", "column")
    return UncheckedPairs(
        rows, columns, lambda line: f"{quoted(names.row(line))} ({table.place(line)})"
    )


def pairs_by_group(table: Table, cells: pl.DataFrame, loaded: ManyGraphs) -> UncheckedPairs:
    """Find pairs of nodes that are identified by their graph and their number in it."""
    groups = _integers(cells["group"])
    ends = [loaded.nodes(groups, _integers(cells[role])) for role in ("row", "column")]
    if (line := first_true(np.minimum(*ends) == MISSING)) is not None:
        raise table.row_error(line, "no graph has these two nodes; correct the line")
    names = cells.select("row", "column")
    return UncheckedPairs(
        *loaded.graph.labels.ids(*ends),
        lambda line: f"{quoted(names.row(line))} ({table.place(line)})",
    )


def _integers(cells: pl.Series) -> Array:
    return cells.cast(pl.Int64, strict=False).fill_null(-1).to_numpy()


def _are_alike(first: pl.Series, second: pl.Series) -> Array:
    """Compare names one by one, ignoring white space, which some formats lose."""
    first_text, second_text = (
        in_one_spelling(names).str.replace_all(r"\s", "").fill_null("") for names in (first, second)
    )
    return (first_text == second_text).to_numpy()


def among_ranges(lines: PlanLines, loaded: RangeInput, options: Options) -> UncheckedPairs:
    """Convert the lines to internal ids. An unknown or ambiguous name is an error."""
    rows = _find_rows(lines, loaded)
    points = _points_by_index(lines, loaded)
    has_column = lines.cells["column"].is_not_null().to_numpy() | (points >= 0)
    incomplete = lacks_an_end(rows != ANY, has_column, lines.purpose)
    lines.refuse(np.flatnonzero(incomplete), "a row or a column is missing; fill it in")
    unknown = np.flatnonzero(rows == _UNKNOWN)
    lines.refuse_unknown(unknown, "row", "the input has no such row", loaded.ranges.labels)
    lines.refuse(
        np.flatnonzero(rows == _UNCLEAR),
        "several rows have that name; add the column group or row_index",
    )
    named = np.flatnonzero(has_column & (points < 0))
    if loaded.points is None:
        line, indices = named, _find_ticks(lines, named, loaded, options)
    else:
        line, indices = _find_points(lines, named, rows, loaded, options)
    line = np.r_[line, np.flatnonzero(points >= 0)]
    indices = np.r_[indices, points[points >= 0]]
    check_stated_positions(lines, loaded, rows, (line, indices), options)
    in_order = np.argsort(line, kind="stable")
    found = with_columns(loaded.placed, rows, line[in_order], indices[in_order])
    if "group" in lines.roles and loaded.groups and loaded.placed.group_starts is not None:
        groups = in_one_spelling(loaded.groups_of_columns(found.columns)).str.strip_chars()
        stated = lines.cells["group"].gather(found.pair).str.strip_chars()
        in_group = (groups == stated).fill_null(True).to_numpy()
        found = found._replace(columns=np.where(in_group, found.columns, MISSING))
    if lines.purpose == "ban":
        found = found.select(found.columns != MISSING)
    return found.with_whole_rows(np.flatnonzero(~has_column), rows).unchecked(lines.show)


def _find_rows(lines: PlanLines, loaded: RangeInput) -> Array:
    """Return each line's row, or ANY, _UNKNOWN or _UNCLEAR. Of equal ranges, take the heaviest."""
    order = np.arange(loaded.graph.row_count)
    facts = loaded.rows(order).select(pl.col("^(?:row|group|low|high|row_index)$"))
    known = pl.DataFrame(map(in_one_spelling, facts))
    names: list[str] = [
        role for role in ("row", "group") if role in lines.roles and role in known.columns
    ]
    ends: list[str] = [role for role in ("low", "high") if role in lines.roles]
    if loaded.ranges.labels is None and ends:  # rows may have been inserted since
        group = [role for role in names if role != "row"]
        keys = [[*names, *ends], [*group, *ends], names]
    else:
        keys = [names, [*names, *ends], [*names, *ends, "row_index"], [*names, "row_index"]]
    if loaded.ranges.weights is not None:
        order = np.argsort(-loaded.ranges.weights, kind="stable")
    by_name = _matched(lines.cells, known, keys, order, twins="low")
    has_name = lines.cells["low" if lines.by_ends else "row"].is_not_null().to_numpy()
    by_index = rows_by_index(lines.cells, known, "row_index", ["row", "group", *ends])
    return np.where(by_index >= 0, by_index, np.where(has_name, by_name, ANY))


def _points_by_index(lines: PlanLines, loaded: RangeInput) -> Array:
    """Return the point of each line that matches our own output, and -1 for the others."""
    points = loaded.points
    if points is None or points.labels is None or "column_index" not in lines.roles:
        return np.full(lines.cells.height, -1)
    if (
        lines.purpose == "ban" and lines.cells["row"].has_nulls()
    ):  # a name then means all points with that name
        return np.full(lines.cells.height, -1)
    all_points = np.arange(len(points.table))
    known = {
        "column": points.labels,
        "point": points.end(0, all_points),
        "column_index": names_of(points.table.source_rows, all_points),
    }
    return rows_by_index(lines.cells, pl.DataFrame(known), "column_index", ["column", "point"])


def _find_ticks(lines: PlanLines, given: Array, loaded: RangeInput, options: Options) -> Array:
    """Return the columns of the `given` lines, where every integer or tick of time is a column."""
    positions = lines.positions("column", given, loaded.ranges, options).values
    ticks = positions.astype(loaded.ticks if loaded.ticks.kind in "mM" else np.int64)
    lines.refuse(given[ticks != positions], "that is not an integer position; correct it")
    return ticks.view(np.int64)


def _find_points(
    lines: PlanLines, given: Array, rows: Array, loaded: RangeInput, options: Options
) -> tuple[Array, Array]:
    """Return line numbers and the points that they name, by name or else by position."""
    points = loaded.points
    assert points is not None
    if points.labels is None:
        return _matched_points(
            lines, given, rows, loaded, _by_position(lines, given, points, options)
        )
    cells = lines.cells[given]
    positions = points.end(0, np.arange(len(points.table)))
    known = pl.DataFrame(
        {"column": in_one_spelling(points.labels), "point": in_one_spelling(positions)}
    )
    is_name = cells["column"].is_in(known["column"].implode())
    named, others = given[is_name.to_numpy()], given[~is_name.to_numpy()]
    found = _matched_points(lines, named, rows, loaded, _Points(cells.filter(is_name), known, True))
    if not len(others):
        return found
    try:
        by_position = _by_position(lines, others, points, options)
    except InputError:
        lines.refuse_unknown(others, "column", "there is no such point", points.labels)
        raise
    more = _matched_points(lines, others, rows, loaded, by_position)
    return np.r_[found[0], more[0]], np.r_[found[1], more[1]]


class _Points(NamedTuple):
    """Lines of a plan and the input's points, with a `column` of the same type in both."""

    cells: pl.DataFrame
    known: pl.DataFrame
    by_name: bool


def _by_position(lines: PlanLines, given: Array, points: ParsedTable, options: Options) -> _Points:
    wanted, existing = _comparable(
        lines.positions("column", given, points, options), points.ends[0].decimals
    )
    common = np.result_type(existing, wanted) if len(existing) and len(wanted) else np.dtype(float)
    cells = lines.cells[given].with_columns(column=pl.Series(wanted.astype(common).view(np.int64)))
    return _Points(cells, pl.DataFrame({"column": existing.astype(common).view(np.int64)}), False)


def _comparable(wanted: Decimals, existing: Decimals) -> tuple[Array, Array]:
    """Return both arrays of positions in a form in which equal positions have equal values.

    That is a common scale if every wanted position is found on it. Otherwise it is floats, since
    our own results show positions of more than 15 digits as floats.
    """
    if wanted.exact and (scaled := on_common_scale([wanted, existing])):
        (exact_wanted, exact_existing), _ = scaled
        if np.isin(exact_wanted, exact_existing).all():
            return exact_wanted, exact_existing
    return wanted.values, existing.values


def _matched_points(
    lines: PlanLines, given: Array, rows: Array, loaded: RangeInput, comparable: _Points
) -> tuple[Array, Array]:
    """Return line numbers and the points that they name. A ban may name several points."""
    points, groups = loaded.points, loaded.groups
    assert points is not None
    cells, known, by_name = comparable
    rows = rows[given]
    all_points = np.arange(known.height)
    known = known.with_columns(
        column_index=names_of(points.table.source_rows, all_points).cast(pl.String)
    )
    name = ["column"]
    if groups and groups.of_point is not None:
        known = known.with_columns(number=pl.Series(groups.of_point, dtype=pl.Int64))
        cells = cells.with_columns(
            number=pl.Series(groups.of_row[np.maximum(rows, 0)], dtype=pl.Int64)
        )
        name.append("number")
    keys = [name, [*name, "point"], [*name, "point", "column_index"], [*name, "column_index"]]
    found = _matched(cells, known, keys, all_points, twins="point" if by_name else "column")

    exists = cells["column"].is_in(known["column"].implode()).to_numpy()
    means_all = (rows == ANY) | (lines.purpose == "ban" and not by_name)
    lines.refuse_unknown(given[~exists], "column", "there is no such point", points.labels)
    lines.refuse(
        given[(found == _UNCLEAR) & ~means_all],
        "several points have that name; add the column point or column_index",
    )
    wide = cells.select("column", line=pl.Series(given)).filter(pl.Series(means_all))
    alike = wide.join(known.with_row_index(), "column")
    line = np.r_[given[~means_all], alike["line"].to_numpy()]
    return line, np.r_[found[~means_all], alike["index"].to_numpy()].astype(np.int64)


def _matched(
    cells: pl.DataFrame, known: pl.DataFrame, keys: list[list[str]], order: Array, twins: str
) -> Array:
    """Return the known item for each line, by the first of the `keys` that identifies one.

    Items that also agree in the column `twins` are interchangeable, and the first in `order` is
    taken.
    """
    found, first_twin = np.full((2, cells.height), _UNKNOWN)
    items = known.with_row_index("item")[order]
    available = set(cells.columns) & set(known.columns)
    for key in keys:
        if (found >= 0).all():
            break
        if not key or not set(key) <= available:
            continue
        by_key = items.group_by(key).agg(pl.first("item"), pl.len())
        matches = cells.select(key).join(by_key, key, "left", maintain_order="left")
        item = matches["item"].cast(pl.Int64).fill_null(0).to_numpy()
        count = matches["len"].fill_null(0).to_numpy()
        outcome = np.where(count == 1, item, _UNCLEAR)
        found = np.where((found < 0) & (count > 0), outcome, found)
        if twins in key:
            first_twin = np.where(count > 1, item, first_twin)
    return np.asarray(np.where((found == _UNCLEAR) & (first_twin >= 0), first_twin, found))
