"""Read the main input: match a format, parse, guess, and convert to a graph."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from convexmatch.errors import InputError, Suggestion, UnclearInput, option
from convexmatch.io.advice import advice
from convexmatch.io.formats.bed import as_bed
from convexmatch.io.formats.registry import read_known_format
from convexmatch.io.guess.dialect import Recogniser, input_header_test, sniffer
from convexmatch.io.guess.json_network import read_any_json
from convexmatch.io.guess.kind import other_readings, possible_kinds
from convexmatch.io.guess.matrix import as_adjacency
from convexmatch.io.guess.neighbour_lists import from_ragged_lines, may_list_neighbours
from convexmatch.io.guess.text_network import network_text_reader, without_sizes
from convexmatch.io.guess.total_rows import without_totals
from convexmatch.io.idle_flags import refuse_range_flags, refuse_table_flags
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.containers import (
    MEMORY_PER_MARKUP_BYTE,
    is_binary,
    is_workbook,
    read_table,
)
from convexmatch.io.parsers.delimited import RaggedLines
from convexmatch.io.parsers.json_records import is_json
from convexmatch.io.parsers.source import LEAST_MEMORY_PER_BYTE, Source
from convexmatch.io.streaming import collect_input
from convexmatch.io.table.selection import selected, with_named_fields
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import EdgeTable, Features, Table, no_cells
from convexmatch.io.to_graph.edges import read_edges
from convexmatch.io.to_graph.matrix import read_matrix
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.messages import muted, warn

_TRIAL_BYTES, _TRIAL_ROWS = 100_000, 5000
Restrict = Callable[[LoadedInput, Options], LoadedInput]


def read_input(
    source: Source | Table, points: TableStream | None, options: Options, restrict: Restrict
) -> LoadedInput:
    """Read an input. Its errors and warnings come with suggestions that have been tried.

    `restrict` is used only in those trials, since a reading must also fit the pins and the bans.
    """
    if isinstance(source, Source) and (is_workbook(source) or _is_json(source, options)):
        source = source.whole(
            LEAST_MEMORY_PER_BYTE if is_binary(source) else MEMORY_PER_MARKUP_BYTE
        )
    start = _Start(source, points, options, restrict)
    with advice(start.read, options):
        stream = _parsed(source, options)
        if isinstance(stream, TableStream):
            start.table = stream.head
        return _as_graph(
            stream, points, source.suffix if isinstance(source, Source) else "", options
        )


@dataclass
class _Start:
    """The start of an input, on which other options are tried."""

    source: Source | Table
    points: TableStream | None
    options: Options
    restrict: Restrict
    table: Table | None = None  # the first block, once it has been parsed

    def read(self, options: Options) -> tuple[LoadedInput, bool]:
        """Read the start with other options. Also return whether it was the whole input."""
        stream, is_complete = self._parsed(options)
        points = None
        if self.points is not None:
            points = TableStream(self.points.head.head(_TRIAL_ROWS))
            is_complete &= len(self.points.head) <= _TRIAL_ROWS
        suffix = self.source.suffix if isinstance(self.source, Source) else ""
        loaded = _as_graph(stream, points, suffix, options)
        if is_complete:
            self.restrict(loaded, options)
        return loaded, is_complete

    def _parsed(self, options: Options) -> tuple[TableStream | LoadedInput, bool]:
        source = self.source
        if isinstance(source, Source) and not is_binary(source) and not _is_json(source, options):
            stop = source.data.find(b"\n", _TRIAL_BYTES) + 1 or source.data.rfind(b"\n") + 1
            is_complete = source.more is None and stop == len(source.data)
            return _parsed(
                replace(source, data=source.data[:stop], more=None), options
            ), is_complete
        if isinstance(source, Source) and source.more is None and self._needs_parsing(options):
            return _parsed(source, options), True
        if self.table is None:
            raise InputError("the input cannot be read again")
        return TableStream(self.table.head(_TRIAL_ROWS)), len(self.table) <= _TRIAL_ROWS

    def _needs_parsing(self, options: Options) -> bool:
        """A document cannot be cut, so parse a large one again only if the options need that."""
        if self.table is None or len(self.table) <= _TRIAL_ROWS:
            return True
        chosen = (
            ("key", "header", "row", "column")
            if isinstance(self.table, EdgeTable)
            else ("key", "header")
        )
        return any(getattr(options, name) != getattr(self.options, name) for name in chosen)


def _is_json(source: Source, options: Options) -> bool:
    if is_binary(source) or options.kind == "bed":
        return False
    return is_json(source.data, source.suffix) or options.key is not None


def contents(source: Source, options: Options, recognise: Recogniser) -> TableStream | LoadedInput:
    """Return a file's table, or its graph if the format is not tabular."""
    known = None
    if not is_binary(source):
        source, known = read_known_format(source, options)
    return _plain_table(source, options, recognise) if known is None else known


def _plain_table(source: Source, options: Options, recognise: Recogniser) -> TableStream:
    stream = read_table(source, options, sniffer(recognise))
    return stream.with_head(as_bed(stream.head)) if options.kind == "bed" else stream


def _parsed(source: Source | Table, options: Options) -> TableStream | LoadedInput:
    """Like `contents`, but for the main input, which may also be a network in text or JSON."""
    if isinstance(source, Table):
        return TableStream(source)
    if is_binary(source):
        return contents(source, options, input_header_test(options))
    source, known = read_known_format(source, options)
    if known is not None:
        return known
    if (read_text := network_text_reader(source, options)) is not None:
        source = source.whole()
        if (network := read_text(source, options)) is not None:
            return TableStream(network)
    if _is_json(source, options):
        kinds_of = partial(possible_kinds, suffix="", options=options, has_points=False)
        return TableStream(read_any_json(source, options, kinds_of))
    source, remark = without_sizes(source, options)
    stream = _table_or_lists(source, options)
    if remark:
        stream = stream.with_head(replace(stream.head, remarks=[*stream.head.remarks, remark]))
    return stream


def _table_or_lists(source: Source, options: Options) -> TableStream:
    """Read text as a plain table, or as lists of neighbours if it clearly is not one."""
    if not may_list_neighbours(source, options):
        return _plain_table(source, options, input_header_test(options))
    source = source.whole()
    if (lists := from_ragged_lines(source, options, is_last_resort=False)) is not None:
        return TableStream(lists)
    failure = None
    try:
        with muted():
            has_columns = (
                len(_plain_table(source, options, input_header_test(options)).head.columns) > 1
            )
    except RaggedLines as error:
        failure, has_columns = error, not error.first_lines  # under a known header it is a table
    if not has_columns and (lists := from_ragged_lines(source, options, is_last_resort=True)):
        return TableStream(lists)
    if failure and not has_columns:
        remedy = "its lines differ in length, and are not plausible as nodes with their neighbours"
        raise UnclearInput(failure.problem, (), remedy, failure.first_lines)
    return _plain_table(source, options, input_header_test(options))


def _as_graph(
    stream: TableStream | LoadedInput,
    point_stream: TableStream | None,
    suffix: str,
    options: Options,
) -> LoadedInput:
    if isinstance(stream, LoadedInput):
        refuse_range_flags(options, point_stream, "the input is a graph")
        refuse_table_flags(options)
        return stream
    if isinstance(head := stream.head, Features) and head.with_high:
        stream = stream.with_head(replace(head, with_high=None)).map(head.with_high)
    table, points = collect_input(stream, point_stream, suffix, options)
    if not len(table) and not table.unwanted:
        warn(f"{table.source} has no rows")
    table = selected(with_named_fields(table, options), options)
    if isinstance(table, EdgeTable):
        refuse_range_flags(options, points, "the input is a graph")
        options = replace(options, kind=table.kind)
        return read_edges(table, options, table.kind or "edges")
    kinds = possible_kinds(table, suffix, options, has_points=points is not None)
    if len(kinds) != 1:
        raise _unclear_kind_error(table, kinds, options)
    (kind,) = kinds
    if kind == "bed":
        table = as_bed(table)
    if kind in ("ranges", "bed"):
        if points is not None:
            points = without_totals(points, options)
        return RangeInput(without_totals(or_empty(table, "low", "high"), options), points, options)
    refuse_range_flags(options, points, f"{table.source} is read as {kind}")
    if kind == "graph" and (square := as_adjacency(table, options)) is not None:
        return read_matrix(square, options)
    if kind == "matrix":
        return read_matrix(table, options)
    return read_edges(without_totals(or_empty(table, "row", "column"), options), options, kind)


def _unclear_kind_error(table: Table, kinds: list[Kind], options: Options) -> InputError:
    problem = f"cannot tell what {table.source} holds: {table.listing()}"
    suggestions: list[Suggestion] = [{"kind": kind} for kind in kinds]
    if kinds:
        problem = f"{table.source} could be read in several ways: {table.listing()}"
    return UnclearInput(
        problem,
        suggestions or list(other_readings(table, options)),
        f"say what it holds with {option('kind')}",
        table.first_lines(),
    )


def or_empty(table: Table, *column_names: str) -> Table:
    """Give a table without any columns these column names, so that it can be read as empty."""
    if table.columns:
        return table
    return replace(
        table, columns=[no_cells() for _ in column_names], column_names=list(column_names)
    )
