"""Load a graph from paths and options: open, match a format, parse, guess, and convert."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np
import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.answers import NO_EDGES
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import no_such_attribute
from convexmatch.graphs.builders.validation import as_vector
from convexmatch.graphs.constraints import kept_apart, restricted
from convexmatch.graphs.labels import Filtered, Relabelled, VertexMap
from convexmatch.graphs.lookup import Purpose, UncheckedPairs
from convexmatch.io.formats.bed import as_bed
from convexmatch.io.formats.registry import read_known_format, refuse_unread
from convexmatch.io.guess.column_names import POINT, WEIGHT
from convexmatch.io.guess.dialect import Recogniser, header_test, input_header_test, sniffer
from convexmatch.io.guess.json_network import read_any_json
from convexmatch.io.guess.kind import possible_kinds
from convexmatch.io.guess.matrix import as_adjacency
from convexmatch.io.guess.text_network import network_text_reader, without_sizes
from convexmatch.io.guess.total_rows import without_totals
from convexmatch.io.loaded import LabelledInput, LoadedInput
from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.columnar import typed_table
from convexmatch.io.parsers.containers import is_binary, is_workbook, read_table
from convexmatch.io.parsers.encoding import as_text
from convexmatch.io.parsers.json_records import is_json
from convexmatch.io.parsers.snapshot import Snapshot
from convexmatch.io.parsers.source import Source, display_name
from convexmatch.io.streaming import collect, collect_input
from convexmatch.io.table.header_words import NAME
from convexmatch.io.table.selection import selected
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Features, Table, no_cells
from convexmatch.io.table.times import as_series
from convexmatch.io.to_graph.edges import read_edges, with_legs
from convexmatch.io.to_graph.matrix import read_matrix
from convexmatch.io.to_graph.plans import Plan, has_row, is_header, read_plan
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import indptr_from_counts
from convexmatch.runtime.foreign import has_zone, is_a
from convexmatch.runtime.messages import inform, muted, report, warn

_TRIAL_BYTES = 200_000


def refuse_range_flags(options: Options, points: object, reason: str) -> None:
    """Raise if an option for ranges was given. `reason` says what the input is instead."""
    flags = options.flags_of_ranges
    if points is not None:
        flags.append(option("points"))
    if flags:
        raise InputError(f"{flags[0]} is for ranges, but {reason}; leave it out")


def refuse_table_flags(options: Options) -> None:
    """Raise if --where or --ignore was given for a format that is not a table."""
    for name, given in {"where": options.where, "ignore": options.ignore}.items():
        if given:
            raise InputError(
                f"{option(name)} is for tables, and the input's format is none; leave it out"
            )


def require_named_weights(graph: GraphData, options: Options) -> None:
    """Raise if --weight or --demand was given for a format that has no such column."""
    if options.weight is None or options.unweighted or graph.is_matrix:
        return
    if graph.edge_count and not graph.weighted:
        raise no_such_attribute(options.weight, "demand" if options.has_demands else "weight", [])


def warn_of_idle_flags(source: Source | Table, loaded: LoadedInput, options: Options) -> None:
    """Warn about each option that had no effect on this input."""
    needs: dict[str, str] = {}
    if not isinstance(loaded, RangeInput):
        if loaded.graph.is_matrix:
            needs |= dict.fromkeys(["weight", "row", "column"], "is not for a matrix")
    else:
        needs |= dict.fromkeys(["row", "column"], "is for lists of edges")
        if loaded.points is None:
            needs |= dict.fromkeys(
                ["point", "point_name", "point_weight"], f"needs {option('points')}"
            )
    if options.unweighted:
        needs |= dict.fromkeys(
            ["weight", "point_weight"], f"gives way to {option('unweighted', True)}"
        )
    if isinstance(source, Table) or not is_workbook(source):
        needs["sheet"] = "is for workbooks"
    if isinstance(source, Table) or is_binary(source):
        needs["key"] = "is for JSON"
    if options.has_demands:
        needs.pop("weight", None)
    for name, need in needs.items():
        if getattr(options, name) is not None:
            warn(f"{option(name)} {need}, and has no effect here")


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
    loaded = _read_input(source, point_stream, options)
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
    require_named_weights(loaded.graph, options)
    warn_of_idle_flags(source, loaded, options)
    for line in loaded.read_summaries:
        inform(line)
    if options.pin or options.ban:
        pins = _pairs_in(files, options.pin, loaded, "pin", options)
        bans = _pairs_in(files, options.ban, loaded, "ban", options)
        loaded = loaded.with_graph(restricted(loaded.graph, pins, bans))
    if options.distance is not None or options.near:
        near = _pairs_in(files, options.near, loaded, "near pair", options)
        distance = 2 if options.distance is None else options.distance
        loaded = loaded.with_graph(kept_apart(loaded.graph, distance, near))
    return loaded


def load_plan(source: Source, loaded: LoadedInput, purpose: Purpose, options: Options) -> Plan:
    """Read a table of pairs, and report what was read.

    The input's delimiter and decimal mark do not apply, because a plan is often our own output.
    """
    plain = Options(dates=options.dates, has_preamble=False, sheet_option="", strict=options.strict)
    source = _decoded(source.whole(), replace(plain, encoding=options.encoding))
    stream = _contents(source, plain, is_header(loaded))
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
    plan = read_plan(_or_empty(table, "row", "column"), loaded, purpose, plain)
    inform(plan.read_summary)
    return plan


def _pairs_in(
    files: Snapshot,
    paths: tuple[str, ...] | None,
    loaded: LoadedInput,
    purpose: Purpose,
    options: Options,
) -> UncheckedPairs:
    """Read and concatenate the pairs in all files of one repeated option."""
    claims = [
        load_plan(files.open(path), loaded, purpose, options).unchecked for path in paths or ()
    ]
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


def _contents(source: Source, options: Options, recognise: Recogniser) -> TableStream | LoadedInput:
    """Return a file's table, or its graph if the format is not tabular."""
    known = None
    if not is_binary(source):
        source, known = read_known_format(source, options)
    return _plain_table(source, options, recognise) if known is None else known


def _plain_table(source: Source, options: Options, recognise: Recogniser) -> TableStream:
    stream = read_table(source, options, sniffer(recognise))
    return stream.with_head(as_bed(stream.head)) if options.kind == "bed" else stream


def _input_contents(source: Source, options: Options) -> TableStream | LoadedInput:
    """Like `_contents`, but for the main input, which may also be a network in text or JSON."""
    if is_binary(source):
        return _contents(source, options, input_header_test(options))
    source, known = read_known_format(source, options)
    if known is not None:
        return known
    if (read_text := network_text_reader(source, options)) is not None:
        source = source.whole()
        if (network := read_text(source, options)) is not None:
            return TableStream(network)
    if options.kind != "bed" and (is_json(source.data, source.suffix) or options.key is not None):
        kinds_of = partial(possible_kinds, suffix="", options=options, has_points=False)
        found = read_any_json(source, options, kinds_of)
        return TableStream(found) if isinstance(found, Table) else found
    source, remark = without_sizes(source, options)
    stream = _plain_table(source, options, input_header_test(options))
    if remark:
        stream = stream.with_head(replace(stream.head, remarks=[*stream.head.remarks, remark]))
    return stream


def _read_input(
    source: Source | Table, point_stream: TableStream | None, options: Options
) -> LoadedInput:
    stream: TableStream | LoadedInput
    if isinstance(source, Table):
        stream, suffix = TableStream(source), ""
    else:
        stream, suffix = _input_contents(source, options), source.suffix
    if isinstance(stream, LoadedInput):
        refuse_range_flags(options, point_stream, "the input is a graph")
        refuse_table_flags(options)
        return stream
    if isinstance(head := stream.head, Features) and head.with_high:
        stream = stream.with_head(replace(head, with_high=None)).map(head.with_high)
    table, points = collect_input(stream, point_stream, suffix, options)
    if not len(table) and not table.unwanted:
        warn(f"{table.source} has no rows")
    table = selected(table, options)
    if isinstance(table, EdgeTable):
        refuse_range_flags(options, points, "the input is a graph")
        options = replace(options, kind=table.kind)
        return read_edges(table, options, table.kind or "edges")
    kinds = possible_kinds(table, suffix, options, has_points=points is not None)
    if len(kinds) != 1:
        raise _question(source, table, kinds, options)
    (kind,) = kinds
    if kind == "bed":
        table = as_bed(table)
    if kind in ("ranges", "bed"):
        if points is not None:
            points = without_totals(points, options)
        return RangeInput(without_totals(_or_empty(table, "low", "high"), options), points, options)
    refuse_range_flags(options, points, f"{table.source} is read as {kind}")
    if kind == "graph" and (square := as_adjacency(table, options)) is not None:
        return read_matrix(square, options)
    if kind == "matrix":
        return read_matrix(table, options)
    return read_edges(without_totals(_or_empty(table, "row", "column"), options), options, kind)


def _question(
    source: Source | Table, table: Table, kinds: list[Kind], options: Options
) -> InputError:
    """Return the error that asks for --kind. It offers only kinds that work on the first lines."""
    if isinstance(source, Source) and not is_binary(source) and not table.typed:
        line_end = source.data.find(b"\n", _TRIAL_BYTES)
        if line_end < 0:
            line_end = source.data.rfind(b"\n")
        source = replace(source, data=source.data[: line_end + 1], more=None)
    else:
        source = table
        options = replace(options, where=None, ignore=None)  # these were already applied
    working, faults = [], []
    for kind in kinds or get_args(Kind):
        try:
            with muted():
                _read_input(source, None, replace(options, kind=kind))
            working.append(option("kind", kind))
        except InputError as error:
            faults.append(error)
    if kinds and not working:
        return faults[0]
    if kinds:
        message = f"{table.source} could be read in several ways: {table.listing()}."
    else:
        message = f"cannot tell what {table.source} holds: {table.listing()}."
    if working:
        message += f" Give {' or '.join(working)}."
    return InputError(
        f"{message} For ranges, {option('low')} and {option('high')} choose the two columns"
    )


def _read_points(source: Source | Table, options: Options) -> TableStream:
    if isinstance(source, Table) or (options.point_sheet and not is_workbook(source)):
        raise InputError(
            f"{option('point_sheet')} is for points in a workbook; name that with "
            f"{option('points')}"
        )
    chosen = filter(None, [options.point, options.point_name, options.point_weight])
    for_points = replace(options, sheet=options.point_sheet)
    stream = _companion(source, for_points, [*POINT, *WEIGHT, *NAME, *chosen], "point_sheet")
    return stream.with_head(_or_empty(stream.head, "point"))


def _companion(
    source: Source, options: Options, column_names: list[str], sheet_option: str = ""
) -> TableStream:
    """Read a file of points or legs, which has the input's dialect but its own columns."""
    options = replace(options, kind=None, header=None, sheet_option=sheet_option)
    stream = _contents(source, options, header_test(column_names))
    if isinstance(stream, LoadedInput) or isinstance(stream.head, EdgeTable):
        raise InputError(f"{source.name} holds a graph, where a table is needed; check the paths")
    return stream


def _or_empty(table: Table, *column_names: str) -> Table:
    """Give a table without any columns these column names, so that it can be read as empty."""
    if table.columns:
        return table
    return replace(
        table, columns=[no_cells() for _ in column_names], column_names=list(column_names)
    )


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
