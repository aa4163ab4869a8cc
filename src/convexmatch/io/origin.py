"""Where a graph was read from, so that the same input can be read again with other options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from convexmatch.errors import InputError
from convexmatch.graphs.base import GraphData, Use
from convexmatch.io.load import labelled_graph, load
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.parsers.snapshot import Snapshot
from convexmatch.io.table.table import Table
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import Collector, muted, use_handler, warn


@dataclass(frozen=True)
class Reading:
    """An input, the options to read it with, and any `steps` that then restrict its graph."""

    source: str | Table
    options: Options
    points: Table | None = None
    files: Snapshot = field(default_factory=Snapshot)
    steps: tuple[Callable[[GraphData], GraphData], ...] = ()
    known_warnings: tuple[str, ...] = ()  # these were given at the first reading

    @property
    def paths(self) -> list[str]:
        """Return the absolute paths of the files that were read."""
        return self.files.paths

    def then(self, step: Callable[[GraphData], GraphData]) -> Reading:
        """Return the reading with one more step."""
        return replace(self, steps=(*self.steps, step))

    def with_options(self, **changes: Any) -> Reading:
        """Return a reading of the same bytes with some options changed."""
        return replace(self, options=replace(self.options, **changes))

    def load(self) -> LoadedInput:
        """Read the input, without the steps."""
        return load(self.source, self.options, self.points, self.files)

    def graph(self) -> GraphData:
        """Read the graph as the library returns it: labelled, and able to be read again."""
        with use_handler(Collector()) as collected:
            graph = labelled_graph(self.load())
        for message in collected.warnings:
            if message not in self.known_warnings:
                warn(message)
        origin = replace(self, steps=(), known_warnings=(*self.known_warnings, *collected.warnings))
        graph = replace(graph, origin=origin, reread=origin.weighted_by)
        for step in self.steps:
            graph = step(graph)
        return graph

    def lines(self, graph: GraphData, rows: Array, columns: Array) -> pl.DataFrame | None:
        """Return edges of `graph` as the command's table, or None if the input is gone."""
        try:
            with muted():
                loaded = self.load()
        except InputError:
            return None
        if loaded.graph.edge_count != graph.edge_count:
            return None
        ends = rows, columns
        if type(loaded.graph) is not type(graph):  # a later step has listed the edges
            ends = loaded.graph.edge_ends(graph.edge_numbers(rows, columns))
        lines = loaded.pairs(*ends)
        if not graph.weighted:
            return lines
        lines = lines.drop("weight", strict=False)
        weights = pl.Series("weight", graph.weights_of(rows, columns))
        return lines.insert_column(lines.columns.index("row_index"), weights)

    def weighted_by(self, column: str, use: Use) -> GraphData:
        """Read the graph with another column as its weights or demands."""
        is_demand = use == "demand"
        reading = self.with_options(weight=column, unweighted=False, has_demands=is_demand)
        try:
            return reading.graph()
        except InputError:
            # An input that has no numbers to choose from counts every edge as 1, with a warning.
            plain = reading.with_options(weight=None)
            with muted():
                loaded = plain.load()
            if loaded.graph.weighted or (loaded.has_unused_columns and column != "weight"):
                raise
            return plain.graph()
