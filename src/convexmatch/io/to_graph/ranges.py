"""Build a graph from tables of ranges and points."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import polars as pl

from convexmatch.errors import InputError, UnclearInput, counted, option, quoted
from convexmatch.graphs.builders.range_arguments import Ranges
from convexmatch.graphs.builders.ranges import place, place_on_circle
from convexmatch.graphs.compact import CompactData
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.io.guess.range_roles import find_roles
from convexmatch.io.guess.range_warnings import range_warnings
from convexmatch.io.loaded import (
    LoadedInput,
    OwnColumn,
    beside,
    carried,
    faults_located,
    names_of,
    shown_value,
    unused_columns,
)
from convexmatch.io.options import Options
from convexmatch.io.roles import ParsedTable
from convexmatch.io.table.header_words import finest
from convexmatch.io.table.table import Table
from convexmatch.io.table.times import plain_times
from convexmatch.io.to_graph.range_alignment import (
    Aligned,
    check_chromosomes,
    number_groups,
    over_integers,
    over_points,
    read_length,
    with_one_calendar,
)
from convexmatch.io.to_graph.range_values import parse_table
from convexmatch.runtime.arrays import Array, first_true, is_time, kind_of_position
from convexmatch.runtime.decimals import Decimals
from convexmatch.runtime.messages import warn


class RangeInput(LoadedInput):
    """Ranges, over points or over the integers, in one graph or in one for each group."""

    def __init__(
        self,
        table: Table,
        point_table: Table | None,
        options: Options,
        *,
        by_chromosome: bool = True,
    ) -> None:
        self.tables = table, point_table
        roles, of_points = find_roles(table, point_table, options, by_chromosome=by_chromosome)
        ranges = parse_table(table, roles, options)
        points = None
        if point_table is not None and of_points is not None:
            points = parse_table(point_table, of_points, options)
        ranges, points = with_one_calendar(ranges, points)
        self.ranges, self.points = ranges, points
        self.groups = number_groups(ranges, points)
        if points and by_chromosome:
            check_chromosomes(ranges, points, self.groups, options)
        positions = over_points(ranges, points, options) if points else over_integers(ranges)
        units = [parsed.unit for parsed in (ranges, points) if parsed and parsed.unit]
        self.unit = finest(units) or next(iter(units), None)
        self.ticks = positions.low.values.dtype
        self.placed = self._place(positions, options)  # `graph` may later become an edge list
        self.graph = self.placed
        self.own_columns = _own_columns(ranges, points)
        self.others = carried(ranges.table, ranges.roles.used, options)
        self.has_unused_columns = bool(unused_columns(ranges.table, ranges.roles.used))
        self.read_summaries = [parsed.read_summary() for parsed in (ranges, points) if parsed]
        options.warn_of_ambiguities(range_warnings(ranges, points, self.groups, options))
        if points and len(ranges.table) and not self.placed.rows.has_usable_edges:
            warn(self._why_no_edges(points))

    def _place(self, positions: Aligned, options: Options) -> CompactData:
        ranges, points = self.ranges, self.points
        guard: Decimals | int = 0
        if options.guard and len(positions.low):
            guard = self._length(option("guard"), options.guard, positions.low.values, options)
        given = Ranges(
            positions.low,
            positions.high,
            positions.points,
            closed=ranges.roles.closed,
            row_weights=ranges.weights,
            column_weights=points.weights if points else None,
            row_labels=ranges.labels,
            column_labels=points.labels if points else None,
            groups=self.groups,
            title=self.unit.name if self.unit else "",
            guard=guard,
            unbounded=positions.unbounded,
            ends_on_halves=positions.ends_on_halves,
        )
        with faults_located(row=ranges.table, point=points.table if points else None):
            if options.period is None:
                _refuse_wrapping(ranges, positions.low, positions.high)
                graph: CompactData = place(given)
            else:
                graph = place_on_circle(given, self._period(positions, options)).simplest()
        return replace(graph, axis=replace(graph.axis, weekly=ranges.ends[0].weekly))

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        points = self.points
        indices = self.graph.labels.columns.index(columns).astype(np.int64, copy=False)
        facts = {"row": self._row_names(rows), "column": self._names(indices)}
        facts |= self._group_and_ends(rows)
        if points and points.labels is not None:
            facts["point"] = points.end(0, indices)
        if self.graph.weighted:
            facts["weight"] = pl.Series(self.graph.weights_of(rows, columns))
        facts["row_index"] = names_of(self.ranges.table.source_rows, rows)
        if points:
            facts["column_index"] = names_of(points.table.source_rows, indices)
        return beside(pl.DataFrame(facts), self.others, rows)

    def rows(self, rows: Array) -> pl.DataFrame:
        facts = {"row": self._row_names(rows)} | self._group_and_ends(rows)
        if self.ranges.weights is not None:
            facts["weight"] = pl.Series(self.ranges.weights[rows])
        facts["row_index"] = names_of(self.ranges.table.source_rows, rows)
        return beside(pl.DataFrame(facts), self.others, rows)

    def columns(self, columns: Array) -> pl.DataFrame:
        lines = super().columns(columns)
        if self.placed.group_starts is None:
            return lines
        return lines.with_columns(group=self.groups_of_columns(columns))

    def size_in_words(self) -> str:
        size = counted(len(self.ranges.table), "range")
        if self.points:
            size += f" over {counted(len(self.points.table), 'point')}"
        return f"{size} in {counted(self.groups.count, 'group')}" if self.groups else size

    def first_item(self) -> str | None:
        if not len(self.ranges.table):
            return None
        low, high = (shown_value(self.ranges.end(end, np.array([0]))) for end in (0, 1))
        item = f"{low} to {high}"
        if self.ranges.labels is not None:
            item = f"{shown_value(self.ranges.labels)}, {item}"
        return (
            f"{item} in {shown_value(self.group_names(self.groups.of_row[:1]))}"
            if self.groups
            else item
        )

    def fingerprint(self) -> Hashable:
        rows = self.placed.rows
        arrays = [
            rows.first,
            rows.last,
            self.ranges.weights,
            *(end.array for end in self.ranges.ends),
        ]
        if self.points:
            arrays.append(self.points.ends[0].array)
        return tuple(None if array is None else array.tobytes() for array in arrays)

    def groups_of_columns(self, columns: Array) -> pl.Series:
        """Return the name of each column's group."""
        assert self.placed.group_starts is not None
        return self.group_names(self.placed.group_starts.searchsorted(columns, "right") - 1)

    def groups_of_rows(self) -> tuple[Array, pl.Series]:
        if not self.groups:
            return super().groups_of_rows()
        count = int(self.groups.of_row.max(initial=-1)) + 1
        return self.groups.of_row, self.group_names(np.arange(count))

    def in_graph(self, unchecked: UncheckedPairs) -> UncheckedPairs:
        """Convert pairs from the ids of `placed` to the ids of `graph`."""
        if self.graph.ranges is not None:
            return unchecked
        is_edge = self.placed.edge_status(unchecked.rows, unchecked.columns).is_edge
        edges = self.placed.labels.vertex_indices(
            unchecked.rows[is_edge], unchecked.columns[is_edge]
        )
        columns = np.full(len(is_edge), MISSING)
        columns[is_edge] = self.graph.labels.ids(*edges)[1]
        return replace(unchecked, columns=columns)

    def column_names(self, columns: Array) -> pl.Series:
        return self._names(self.graph.labels.columns.index(columns).astype(np.int64, copy=False))

    def _row_names(self, rows: Array) -> pl.Series:
        labels = self.ranges.labels
        return names_of(self.ranges.table.source_rows if labels is None else labels, rows)

    def _group_and_ends(self, rows: Array) -> dict[str, pl.Series]:
        facts = {}
        if self.groups:
            facts["group"] = self.group_names(self.groups.of_row[rows])
        return facts | {"low": self.ranges.end(0, rows), "high": self.ranges.end(1, rows)}

    def _names(self, indices: Array) -> pl.Series:
        """Return the names of the points, or else their positions as their file writes them."""
        if self.points is None:
            return self.ranges.shown(
                indices.view(self.ticks) if self.ticks.kind in "mM" else indices
            )
        if self.points.labels is None:
            return self.points.end(0, indices)
        return self.points.labels.gather(indices)

    def group_names(self, groups: Array) -> pl.Series:
        """Return the names of the given groups."""
        return names_of(self.groups.names if self.groups else None, groups)

    def _length(self, flag: str, text: str, like: Array, options: Options) -> Decimals:
        return read_length(flag, text, like, self.unit, self.ranges.unit, options)

    def _period(self, positions: Aligned, options: Options) -> Decimals:
        given = positions.low, positions.high, positions.points
        filled = [numbers for numbers in given if numbers is not None and len(numbers)]
        if not filled:
            # There is nothing to place, and empty columns of text are read as integers.
            return Decimals.of(np.timedelta64(1, "D") if is_time(positions.low.values) else 1)
        if filled[0].values.dtype.kind == "M":
            raise InputError(f"dates cannot wrap around; leave {option('period')} out")
        period = self._length(option("period"), options.period or "0", filled[0].values, options)
        if period.values[0] <= 0 * period.values[0]:
            raise InputError(f"{option('period')} is {options.period!r}; give a positive length")
        if positions.unbounded is not None:
            _refuse_backward_infinity(self.ranges)
            filled[:2] = [ends[~positions.unbounded] for ends in filled[:2]]
        # Values of another kind are refused when the ranges are placed.
        kind = kind_of_position(period.values.dtype)
        alike = [
            part for part in filled if len(part) and kind_of_position(part.values.dtype) == kind
        ]
        lows = [part[part.values.argmin(0, keepdims=True)] for part in alike]
        highs = [part[part.values.argmax(0, keepdims=True)] for part in alike]
        if any(high.plus(-period).exceeds(low)[0] for low in lows for high in highs):
            low, high = min(part.values[0] for part in lows), max(part.values[0] for part in highs)
            options.warn_ambiguous(
                f"the values span {quoted(low)} to {quoted(high)}, more than one {option('period')}"
            )
        return period

    def _why_no_edges(self, points: ParsedTable) -> str:
        low, high, positions = (values.array for values in (*self.ranges.ends, *points.ends))
        message = f"no range holds any point: the ranges span {_span(low, high)}"
        if not len(positions):
            return f"{message}, and {points.table.source} has no points"
        message += f", and the points span {_span(positions, positions)}"
        groups = self.groups
        if groups and groups.of_point is not None and groups.of_point.min() > groups.of_row.max():
            ours, theirs = self.group_names(np.array([0, groups.of_point[0]]))
            return f"{message}; they share no group, such as {ours!r} or {theirs!r}"
        if self.ranges.unit and points.unit:
            return message
        return f"{message}; are they in the same unit?"


def _own_columns(ranges: ParsedTable, points: ParsedTable | None) -> dict[str, OwnColumn]:
    """Say which of the input's columns each column of a result stands for."""
    table, roles, unit = ranges.table, ranges.roles, ranges.unit.name if ranges.unit else ""
    in_unit = f", in {unit}" if unit else ""
    own = {
        "row": OwnColumn("", f"the number of the range in {table.source}, counted from 0"),
        "column": OwnColumn("", f"the chosen position{in_unit}"),
    }
    if roles.name is not None:
        own["row"] = OwnColumn.of(table, roles.name)
    if len(roles.keys) == 1:
        own["group"] = OwnColumn.of(table, roles.keys[0])
    own["low and high"] = OwnColumn("", f"{roles.ends.describe(table)} of {table.source}{in_unit}")
    if points is not None:
        unit = points.unit.name if points.unit else ""
        position = OwnColumn.of(points.table, points.roles.ends.columns[0], unit)
        own["column"] = position
        if points.roles.name is not None:
            own["column"], own["point"] = OwnColumn.of(points.table, points.roles.name), position
    if roles.weight is not None and (points is None or points.roles.weight is None):
        own["weight"] = OwnColumn.of(table, roles.weight)
    return own


def _refuse_backward_infinity(ranges: ParsedTable) -> None:
    """Refuse a range on a circle that starts at +inf or ends at -inf, which has no meaning."""
    for end, wrong_sign in zip(ranges.ends, (1, -1), strict=True):
        if end.infinite is not None and (row := first_true(end.infinite == wrong_sign)) is not None:
            problem = (
                f"with {option('period')}, a range can only start at -inf or end at inf; correct it"
            )
            raise ranges.table.row_error(row, problem)


def _refuse_wrapping(ranges: ParsedTable, low: Decimals, high: Decimals) -> None:
    kind = kind_of_position(low.values.dtype)
    is_comparable = kind == kind_of_position(high.values.dtype)
    if not is_comparable or (row := first_true(low.exceeds(high))) is None:
        return
    ends = pl.DataFrame(
        {"low": ranges.end(0, np.array([row])), "high": ranges.end(1, np.array([row]))}
    )
    shown_low, shown_high = plain_times(ends).row(0)
    problem = f"the low end ({shown_low}) is above the high end ({shown_high}); swap them"
    if kind != "date":
        period = "7d" if ranges.ends[0].weekly else "24:00"
        if kind == "duration":
            raise UnclearInput(str(ranges.table.row_error(row, problem)), [{"period": period}])
        problem += f", or if the range wraps around give {option('period')}"
    raise ranges.table.row_error(row, problem)


def _span(low: Array, high: Array) -> str:
    return f"{quoted(low.min())} to {quoted(high.max())}"
