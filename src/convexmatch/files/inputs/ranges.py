"""From tables of ranges and points to a graph. BED files are such tables too."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.inputs.base import Loaded, faults_located, names_of
from convexmatch.files.inputs.roles import Roles, point_roles, range_roles
from convexmatch.files.options import Options
from convexmatch.files.tables import names
from convexmatch.files.tables.cells import flag_values, typed
from convexmatch.files.tables.keys import number_keys
from convexmatch.files.tables.table import Table
from convexmatch.files.tables.times import as_series
from convexmatch.graphs.ranges.circle import place_on_circle
from convexmatch.graphs.ranges.line import Ranges, place
from convexmatch.graphs.records import CompactRecord
from convexmatch.graphs.units import Groups
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True)
class Items:
    """A table of ranges or of points, with its columns read."""

    table: Table
    roles: Roles
    positions: list[Array]
    weights: Array | None
    labels: pl.Series | None

    @classmethod
    def read(cls, table: Table, roles: Roles, options: Options) -> Items:
        """Read the columns that have a role."""
        arrays = typed(table, options, roles.positions, roles.weight)
        if table.bed and 1 in arrays and arrays[1].dtype.kind == "i":
            table.require(1, pl.Series(arrays[1] >= 0), "is negative; BED counts from 0")
        weights = None if roles.weight is None else arrays[roles.weight]
        labels = None if roles.name is None else table.text(roles.name)
        return cls(table, roles, [arrays[at] for at in roles.positions], weights, labels)

    @property
    def keys(self) -> pl.DataFrame:
        """The columns that say which group an item is in."""
        for at in self.roles.keys:
            self.table.filled(at, "group")
        return pl.DataFrame({str(k): self.table.text(at) for k, at in enumerate(self.roles.keys)})

    @property
    def unit(self) -> str | None:
        """The unit in the header of the positions."""
        titles = self.table.titles
        return names.unit(titles[self.roles.positions[0]]) if titles else None


class RangeInput(Loaded):
    """Ranges, over points or over the integers, in one graph or in one for each group."""

    graph: CompactRecord

    def __init__(self, table: Table, point_table: Table | None, options: Options) -> None:
        self.ranges = ranges = Items.read(table, range_roles(table, options), options)
        self.points = points = None
        if point_table is not None:
            roles = point_roles(point_table, table, ranges.roles.keys, options)
            self.points = points = Items.read(point_table, roles, options)
            _check_together(ranges, points, options)
        self.low, self.high = ranges.positions if points else _in_seconds(ranges)
        self.groups = _group(ranges, points)
        given = Ranges(
            self.low,
            self.high,
            points.positions[0] if points else None,
            options.closed or ("left" if table.bed else "both"),
            ranges.weights,
            points.weights if points else None,
            ranges.labels,
            points.labels if points else None,
            self.groups,
            ranges.unit or (points.unit if points else None) or "",
        )
        period = None if options.period is None else _read_period(given, options)
        with faults_located(row=table, point=point_table):
            if period is None:
                self.graph = place(given)
            else:
                self.graph = place_on_circle(given, period).simplest()
        if points and len(table) and not self.graph.rows.edge_count:
            options.warn(self._why_no_edges(points))

    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        points = self.points
        facts = {"row": names_of(self.ranges.labels, rows), "column": self.column_names(columns)}
        if self.groups:
            facts["group"] = self.group_names(self.groups.of_row[rows])
        facts |= {"low": as_series(self.low[rows]), "high": as_series(self.high[rows])}
        if points and points.labels is not None:
            facts["point"] = as_series(self.positions(columns))
        if self.graph.weighted:
            facts["weight"] = pl.Series(self.graph.weights_of(rows, columns))
        facts["row_index"] = pl.Series(rows, dtype=pl.Int64)
        if points:
            facts["column_index"] = pl.Series(self.graph.column_side.index(columns), dtype=pl.Int64)
        return pl.DataFrame(facts)

    def columns(self, columns: Array) -> pl.DataFrame:
        lines, starts = super().columns(columns), self.graph.group_starts
        if starts is None:
            return lines
        return lines.with_columns(group=self.group_names(starts.searchsorted(columns, "right") - 1))

    def column_names(self, columns: Array) -> pl.Series:
        """The names of some columns, or else their positions."""
        if self.points and self.points.labels is not None:
            return self.points.labels.gather(self.graph.column_side.index(columns))
        return as_series(self.positions(columns))

    def positions(self, columns: Array) -> Array:
        """Where some columns are, in the user's units."""
        at = self.graph.column_side.index(columns).astype(np.int64)
        if self.points:
            return self.points.positions[0][at]
        return at.view(self.low.dtype) if self.low.dtype.kind in "mM" else at

    def group_names(self, groups: Array) -> pl.Series:
        """The names of some groups."""
        return names_of(self.groups.names if self.groups else None, groups)

    def _why_no_edges(self, points: Items) -> str:
        message = f"no range holds any point: the ranges span {self.low.min()} to {self.high.max()}"
        if not len(values := points.positions[0]):
            return f"{message}, and {points.table.source} has no points"
        message += f", and the points span {values.min()} to {values.max()}"
        groups = self.groups
        if groups and groups.of_point is not None and groups.of_point.min() > groups.of_row.max():
            ours, theirs = self.group_names(np.array([0, groups.of_point[0]]))
            return f"{message}; they share no group, such as {ours!r} or {theirs!r}"
        return f"{message}; are they in the same unit?"


def _in_seconds(ranges: Items) -> list[Array]:
    """Without points, timestamps have a column each second, however finely they are stored."""
    bounds = []
    for at, values in zip(ranges.roles.positions, ranges.positions, strict=True):
        if values.dtype.kind in "mM" and values.dtype != "M8[D]":
            seconds = values.astype(f"{values.dtype.kind}8[s]")
            whole = pl.Series(seconds == values)
            ranges.table.require(at, whole, "has a fraction of a second; give --points")
            values = seconds
        bounds.append(values)
    if bounds[0].dtype.kind == bounds[1].dtype.kind:
        return [values.astype(np.result_type(*bounds), copy=False) for values in bounds]
    return bounds


def _read_period(ranges: Ranges, options: Options) -> Any:
    """The period as a number, or as a duration where the ranges are times of day."""
    period = flag_values("--period", [options.period or "0"], options)[0]
    given = (ranges.low, ranges.high, ranges.points)
    filled = [values for values in given if values is not None and len(values)]
    kind = filled[0].dtype.kind if filled else period.dtype.kind
    clock = period.dtype.kind == "m"
    if "M" in (kind, period.dtype.kind) or period <= 0 * period or clock != (kind == "m"):
        raise InputError(
            f"--period {options.period}: give a positive number for ranges of numbers, or a "
            "duration like 24:00 for times of day; dates cannot wrap"
        )
    if not filled:
        return 1  # there is nothing to place, and empty columns are read as integers
    # Values of another kind are refused when the ranges are placed.
    alike = [values for values in filled if values.dtype.kind in ("m" if clock else "if")]
    low, high = min(map(np.min, alike)), max(map(np.max, alike))
    if high - period > low:
        options.warn(f"the values span {low} to {high}, more than one --period")
    return period


def _check_together(ranges: Items, points: Items, options: Options) -> None:
    both = f"{ranges.table.source} and {points.table.source}"
    if {ranges.table.zoned, points.table.zoned} == {True, False}:
        raise InputError(f"of {both}, only one gives time zones; give them in both, or in neither")
    if ranges.unit and points.unit and ranges.unit.lower() != points.unit.lower():
        options.warn(f"{both} are in {ranges.unit} and {points.unit}; units are not converted")
    if ranges.roles.keys and not points.roles.keys and ranges.table.bed:
        options.warn(f"{points.table.source} names no chromosome, so its points are on all of them")
    if points.table.bed and options.point is None:
        lengths = typed(points.table, options, [2])[2] - points.positions[0]
        if longer := int((lengths > 1).sum()):
            options.warn(
                f"{points.table.source}: {longer:,} of the points are longer than one base; "
                "each counts at its start"
            )


def _group(ranges: Items, points: Items | None) -> Groups | None:
    """Number the groups, those of the ranges first."""
    keys, count = ranges.keys, len(ranges.table)
    if not keys.width:
        return None
    if points is None or not points.roles.keys:
        numbers, distinct = number_keys(keys)
        return Groups(distinct.height, numbers, None, _names(distinct))
    both = [keys, points.keys]
    for ours, theirs in zip(*both, strict=True):  # keys of unlike types are compared as text
        if ours.dtype != theirs.dtype and not (
            ours.dtype.is_numeric() and theirs.dtype.is_numeric()
        ):
            both = [frame.cast({ours.name: pl.String}) for frame in both]
    numbers, distinct = number_keys(pl.concat(both, how="vertical_relaxed"))
    return Groups(distinct.height, numbers[:count], numbers[count:], _names(distinct))


def _names(keys: pl.DataFrame) -> pl.Series:
    joined = keys.select(pl.concat_str(pl.all(), separator=" / ")) if keys.width > 1 else keys
    return joined.to_series()
