"""Load a graph from paths and options: its input, its points, and its pins, bans and legs."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.answers import NO_EDGES
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.validation import as_vector
from convexmatch.graphs.labels import Filtered, Relabelled, VertexMap
from convexmatch.graphs.lookup import Purpose, UncheckedPairs
from convexmatch.graphs.rules import Rules, with_rules
from convexmatch.io.formats.registry import refuse_unread
from convexmatch.io.guess.column_names import POINT, WEIGHT
from convexmatch.io.guess.dialect import header_test, sniffer
from convexmatch.io.idle_flags import require_named_weights, warn_of_idle_flags
from convexmatch.io.loaded import LabelledInput, LoadedInput
from convexmatch.io.main_input import contents, or_empty, read_input
from convexmatch.io.options import Options
from convexmatch.io.parsers.columnar import typed_table
from convexmatch.io.parsers.containers import is_binary, is_workbook, read_table
from convexmatch.io.parsers.encoding import as_text
from convexmatch.io.parsers.snapshot import Snapshot
from convexmatch.io.parsers.source import Source, display_name
from convexmatch.io.streaming import collect
from convexmatch.io.table.header_words import NAME
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Features, Table
from convexmatch.io.table.times import as_series
from convexmatch.io.to_graph.edges import with_legs
from convexmatch.io.to_graph.plans import Plan, has_row, is_header, read_conflicts, read_plan
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import indptr_from_counts
from convexmatch.runtime.foreign import has_zone, is_a
from convexmatch.runtime.messages import inform, report


def load(
    path: str | Table, options: Options, points: Table | None = None, files: Snapshot | None = None
) -> LoadedInput:
    """Read an input and the files that go with it, and report what was read.

    `path` may be a table in memory, and `points` stands in for --points. All files are opened
    through `files`.
    """
    files = files or Snapshot()
    if options.directed:
        if options.kind not in (None, "graph"):
            raise InputError(
                f"{option('directed', True)} is for {option('kind', 'graph')}, not "
                f"{options.kind}; drop one"
            )
        options = replace(options, kind="graph")
    source = path if isinstance(path, Table) else _opened(files, path, options)
    point_stream = None if points is None else TableStream(points)
    if options.points is not None:
        point_stream = _read_points(_opened(files, options.points, options), options)
    elif options.point_sheet is not None:
        point_stream = _read_points(source, options)
    loaded = read_input(source, point_stream, options, partial(_with_restrictions, files, path))
    if not loaded.is_stream and (item := loaded.first_item()) is not None:
        loaded.read_summaries[0] += f" The first is {item}."
    if options.legs is not None:
        if not isinstance(loaded, LabelledInput):
            raise InputError(
                f"{option('legs')} is for a list of edges or a matrix, not for ranges; leave it out"
            )
        legs = _companion(
            _opened(files, options.legs, options), replace(options, sheet=None), ["leg"]
        )
        loaded = with_legs(loaded, collect(legs))
    if options.directed and not loaded.graph.is_directed:
        raise InputError(
            f"{option('directed', True)} is for arcs, and the input's format has none; leave it out"
        )
    require_named_weights(loaded, options)
    warn_of_idle_flags(source, loaded, options)
    for line in loaded.read_summaries:
        inform(line)
    return _with_restrictions(files, path, loaded, options)


def _with_restrictions(
    files: Snapshot, path: str | Table, loaded: LoadedInput, options: Options
) -> LoadedInput:
    """Apply the pins, the bans, the near pairs, the conflicts and the distance."""
    counts: Counter[str] = Counter()
    summaries = list(loaded.read_summaries)

    def pairs_in(
        paths: Sequence[str] | None, purpose: Purpose, sheet: str | None
    ) -> UncheckedPairs:
        flag = f"{purpose}_sheet"
        if sheet is not None and not paths and isinstance(path, str):
            paths = [path]
        sources = [*map(files.open, paths or ())]
        if sheet is not None and not any(map(is_workbook, sources)):
            raise InputError(f"{option(flag)} is for a workbook; name that with {option(purpose)}")
        plans = []
        for source in sources:
            chosen = replace(options, sheet=sheet, sheet_option=flag if sheet else "")
            plans.append(_load_pairs(source, loaded, purpose, chosen))
            summaries.append(plans[-1].read_summary)
            counts[purpose] += plans[-1].line_count
        return _concatenated([plan.unchecked for plan in plans])

    pins = pairs_in(options.pin, "pin", options.pin_sheet)
    bans = pairs_in(options.ban, "ban", options.ban_sheet)
    near = pairs_in(options.near, "near pair", None)
    tables = [
        _load_conflicts(files.open(name), loaded, options) for name in options.conflicts or ()
    ]
    conflicts = _concatenated([t[0] for t in tables]), _concatenated([t[1] for t in tables])
    if tables:
        counts["conflict"] = len(conflicts[0].rows)
    if not counts and options.distance is None:
        return loaded
    distance = 2 if options.distance is None else options.distance
    rules = Rules(pins, bans, distance, near, conflicts)
    restricted = loaded.with_graph(with_rules(loaded.graph, rules))
    restricted.rule_counts, restricted.read_summaries = counts, summaries
    return restricted


def load_plan(source: Source, loaded: LoadedInput, purpose: Purpose, options: Options) -> Plan:
    """Read a table of pairs from a file or its first sheet, and report what was read."""
    return _load_pairs(source, loaded, purpose, replace(options, sheet=None, sheet_option=""))


def _load_pairs(source: Source, loaded: LoadedInput, purpose: Purpose, options: Options) -> Plan:
    table, plain = _table_of_pairs(source, loaded, options)
    plan = read_plan(or_empty(table, "row", "column"), loaded, purpose, plain)
    inform(plan.read_summary)
    return plan


def _load_conflicts(
    source: Source, loaded: LoadedInput, options: Options
) -> tuple[UncheckedPairs, UncheckedPairs]:
    table, plain = _table_of_pairs(source, loaded, replace(options, sheet=None, sheet_option=""))
    first, second, summary = read_conflicts(table, loaded, plain)
    inform(summary)
    return first, second


def _table_of_pairs(source: Source, loaded: LoadedInput, options: Options) -> tuple[Table, Options]:
    """Read a table that names rows and columns of the input. Return it with its own options.

    The input's delimiter and decimal mark do not apply, because a plan is often our own output.
    """
    plain = Options(dates=options.dates, has_preamble=False, strict=options.strict)
    plain = replace(plain, sheet=options.sheet, sheet_option=options.sheet_option)
    source = _decoded(source.whole(), replace(plain, encoding=options.encoding))
    stream = contents(source, plain, is_header(loaded))
    if isinstance(stream, LoadedInput) or isinstance(stream.head, EdgeTable):
        raise InputError(
            f"{source.name} holds a graph, where a table of pairs is needed; check the paths"
        )
    table = collect(stream)
    first_name = table.column_name(0) if table.columns and not isinstance(table, Features) else ""
    if table.column_names and first_name != "row" and has_row(loaded, first_name):  # no header
        table = collect(
            read_table(source, replace(plain, header=False), sniffer(is_header(loaded)))
        )
    return table, plain


def _concatenated(claims: list[UncheckedPairs]) -> UncheckedPairs:
    """Join the pairs in all files of one repeated option."""
    starts = indptr_from_counts(np.array([len(unchecked.rows) for unchecked in claims], np.int64))

    def show(pair: int) -> str:
        file = int(starts.searchsorted(pair, "right")) - 1
        return claims[file].show(pair - starts[file])

    rows = np.concatenate([NO_EDGES.rows, *(unchecked.rows for unchecked in claims)])
    columns = np.concatenate([NO_EDGES.columns, *(unchecked.columns for unchecked in claims)])
    return UncheckedPairs(rows, columns, show)


def _opened(files: Snapshot, path: str, options: Options) -> Source:
    """Open a file. If it is text, convert it to UTF-8."""
    report(f"Reading {display_name(path)}")
    return _decoded(files.open(path), options)


def _decoded(source: Source, options: Options) -> Source:
    refuse_unread(source, options)
    if is_binary(source):
        return source
    return as_text(source, options)


def _read_points(source: Source | Table, options: Options) -> TableStream:
    if isinstance(source, Table) or (options.point_sheet and not is_workbook(source)):
        raise InputError(
            f"{option('point_sheet')} is for points in a workbook; name that with "
            f"{option('points')}"
        )
    chosen = filter(None, [options.point, options.point_name, options.point_weight])
    for_points = replace(options, sheet=options.point_sheet)
    stream = _companion(source, for_points, [*POINT, *WEIGHT, *NAME, *chosen], "point_sheet")
    return stream.with_head(or_empty(stream.head, "point"))


def _companion(
    source: Source, options: Options, column_names: list[str], sheet_option: str = ""
) -> TableStream:
    """Read a file of points or legs, which has the input's dialect but its own columns."""
    options = replace(options, kind=None, header=None, sheet_option=sheet_option)
    stream = contents(source, options, header_test(column_names))
    if isinstance(stream, LoadedInput) or isinstance(stream.head, EdgeTable):
        raise InputError(f"{source.name} holds a graph, where a table is needed; check the paths")
    return stream


def as_points(points: Any) -> Table | None:
    """Convert a frame or a sequence of points to a table."""
    if points is None:
        return None
    if is_a(points, "dask.dataframe", "DataFrame"):
        raise InputError("the points are a Dask table and the ranges are not; compute them first")
    if not hasattr(points, "columns"):
        cells = as_series(as_vector(points, "points", "point"))
        if has_zone(points):
            cells = cells.dt.replace_time_zone("UTC")
        points = pl.DataFrame({"point": cells})
    return typed_table(points, "the table of points")


def labelled_graph(loaded: LoadedInput) -> GraphData:
    """Return the graph with the labels of the command's output.

    A point without a name is labelled by its position.
    """
    if isinstance(loaded, LabelledInput):
        return _with_original_indices(loaded)
    assert isinstance(loaded, RangeInput)
    rows, columns = loaded.graph.labels.rows, loaded.graph.labels.columns
    if (kept := loaded.ranges.table.source_rows) is not None:
        rows = Filtered(rows if rows.named else VertexMap(kept), kept)
    if points := loaded.points:
        if points.labels is None:
            columns = Relabelled(columns, points.end(0, np.arange(len(points.table))))
        if points.table.source_rows is not None:
            columns = Filtered(columns, points.table.source_rows)
    return loaded.graph.with_names(rows, columns)


def _with_original_indices(loaded: LabelledInput) -> GraphData:
    """Return the graph with indices that also count the rows that a filter dropped."""
    graph = loaded.graph
    if loaded.source_rows is None:
        return graph
    if graph.sources is not None:
        return replace(graph, sources=loaded.source_rows[graph.sources])
    return graph.with_names(Filtered(graph.labels.rows, loaded.source_rows), graph.labels.columns)
