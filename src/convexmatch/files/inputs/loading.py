"""From the paths and flags of a command to a graph: pick the format, and then the kind."""

from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np

from convexmatch.check.matching import Claim
from convexmatch.core.pairs import NO_EDGES
from convexmatch.errors import InputError
from convexmatch.files.cells.patterns import is_value
from convexmatch.files.cells.table import Table, no_cells
from convexmatch.files.cells.titles import NAME, words
from convexmatch.files.cells.totals import without_totals
from convexmatch.files.inputs.graphs.edge_list import read_edges
from convexmatch.files.inputs.graphs.edge_table import EdgeTable
from convexmatch.files.inputs.graphs.json_network import read_any_json
from convexmatch.files.inputs.graphs.legs import with_legs
from convexmatch.files.inputs.graphs.matrix import as_adjacency, read_matrix
from convexmatch.files.inputs.graphs.network_text import network_text_reader, without_sizes
from convexmatch.files.inputs.idle_flags import (
    refuse_range_flags,
    refuse_table_flags,
    require_named_weights,
    warn_of_idle_flags,
)
from convexmatch.files.inputs.kinds import possible_kinds
from convexmatch.files.inputs.known_formats import read_known_format, refuse_unread
from convexmatch.files.inputs.large_tables import gathered, with_all_rows
from convexmatch.files.inputs.loaded import LabelledInput, LoadedInput
from convexmatch.files.inputs.plans.plan_table import Plan, has_row, is_header, read_plan
from convexmatch.files.inputs.ranges.bed import as_bed
from convexmatch.files.inputs.ranges.end_columns import names_ends
from convexmatch.files.inputs.ranges.features import Features
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.inputs.selection import selected
from convexmatch.files.inputs.vocabulary import POINT, WEIGHT, are_opposites, edge_pair
from convexmatch.files.options import Kind, Options
from convexmatch.files.tables.containers import is_binary, is_workbook, read_table
from convexmatch.files.tables.encoding import as_text
from convexmatch.files.tables.header import Recogniser
from convexmatch.files.tables.json_records import is_json
from convexmatch.files.tables.snapshot import Snapshot
from convexmatch.files.tables.sniffing import sniffer
from convexmatch.files.tables.source import Source, display_name
from convexmatch.graphs.naming import Purpose
from convexmatch.graphs.restricting import kept_apart, restricted
from convexmatch.runtime.arrays import offsets_of
from convexmatch.runtime.messages import inform, muted, warn
from convexmatch.runtime.progress import report

_TRIAL_BYTES = 200_000


def load(
    path: str | Table, options: Options, points: Table | None = None, files: Snapshot | None = None
) -> LoadedInput:
    """Read an input and the files that go with it, and say what was read.

    Tables that are in memory already stand in for the input's path, and for --points. All files
    are opened through `files`.
    """
    files = files or Snapshot()
    if options.directed:
        if options.kind not in (None, "graph"):
            raise InputError(f"--directed is for --kind graph, not {options.kind}; drop one")
        options = replace(options, kind="graph")
    source = path if isinstance(path, Table) else _opened(files, path, options)
    if options.points is not None:
        points = _read_points(_opened(files, options.points, options), options)
    elif options.point_sheet is not None:
        points = _read_points(source, options)
    loaded = _read_input(source, points, options)
    if options.legs is not None:
        if not isinstance(loaded, LabelledInput):
            raise InputError(
                "--legs is for a list of edges or a matrix, not for ranges; leave it out"
            )
        legs = _companion(
            _opened(files, options.legs, options), replace(options, sheet=None), ["leg"]
        )
        loaded = with_legs(loaded, gathered(legs))
    if options.directed and not loaded.graph.is_directed:
        raise InputError("--directed is for arcs, and the input's format has none; leave it out")
    require_named_weights(loaded.graph, options)
    warn_of_idle_flags(source, loaded, options)
    for line in loaded.statements:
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
    """Read a table of pairs, and say what was read. Our own files are in no local spelling."""
    plain = Options(dates=options.dates, titled=False, sheet_flag="", strict=options.strict)
    source = _decoded(source.whole(), replace(plain, encoding=options.encoding))
    table = _contents(source, plain, is_header(loaded))
    if isinstance(table, LoadedInput | EdgeTable):
        raise InputError(
            f"{source.name} holds a graph, where a table of pairs is needed; check the paths"
        )
    table = gathered(table)
    first_title = table.heading(0) if table.columns and not isinstance(table, Features) else ""
    if table.titles and first_title != "row" and has_row(loaded, first_title):  # it is a pair
        table = read_table(source, replace(plain, header=False), sniffer(is_header(loaded)))
    plan = read_plan(_or_empty(table, "row", "column"), loaded, purpose, plain)
    inform(plan.statement)
    return plan


def _pairs_in(
    files: Snapshot,
    paths: tuple[str, ...] | None,
    loaded: LoadedInput,
    purpose: Purpose,
    options: Options,
) -> Claim:
    """Read the pairs of all the files that one flag names."""
    claims = [load_plan(files.open(path), loaded, purpose, options).claim for path in paths or ()]
    starts = offsets_of(np.array([len(claim.rows) for claim in claims], np.int64))

    def show(pair: int) -> str:
        file = int(starts.searchsorted(pair, "right")) - 1
        return claims[file].show(pair - starts[file])

    rows = np.concatenate([NO_EDGES.rows, *(claim.rows for claim in claims)])
    columns = np.concatenate([NO_EDGES.columns, *(claim.columns for claim in claims)])
    return Claim(rows, columns, show)


def _opened(files: Snapshot, path: str, options: Options) -> Source:
    """The file's bytes; if it is text, as UTF-8."""
    report(f"Reading {display_name(path)}")
    return _decoded(files.open(path), options)


def _decoded(source: Source, options: Options) -> Source:
    refuse_unread(source, options)
    if is_binary(source):
        return source
    return as_text(source, options)


def _contents(source: Source, options: Options, recognise: Recogniser) -> Table | LoadedInput:
    """Return a file's table; or its graph, if its format has no table."""
    known = None
    if not is_binary(source):
        source, known = read_known_format(source, options)
    return _plain_table(source, options, recognise) if known is None else known


def _plain_table(source: Source, options: Options, recognise: Recogniser) -> Table:
    table = read_table(source, options, sniffer(recognise))
    return as_bed(table) if options.kind == "bed" else table


def _input_contents(source: Source, options: Options) -> Table | LoadedInput:
    """Like `_contents`, for the input itself, which may also be a network in text or JSON."""
    if is_binary(source):
        return _contents(source, options, _input_header(options))
    source, known = read_known_format(source, options)
    if known is not None:
        return known
    if (read_text := network_text_reader(source, options)) is not None:
        source = source.whole()
        if (network := read_text(source, options)) is not None:
            return network
    if options.kind != "bed" and (is_json(source.data, source.suffix) or options.key is not None):
        kinds_of = partial(possible_kinds, suffix="", options=options, has_points=False)
        return read_any_json(source, options, kinds_of)
    source, remark = without_sizes(source, options)
    table = _plain_table(source, options, _input_header(options))
    return replace(table, remarks=[*table.remarks, remark]) if remark else table


def _read_input(source: Source | Table, points: Table | None, options: Options) -> LoadedInput:
    table: Table | LoadedInput
    if isinstance(source, Table):
        table, suffix = source, ""
    else:
        table, suffix = _input_contents(source, options), source.suffix
    if isinstance(table, LoadedInput):
        refuse_range_flags(options, points, "the input is a graph")
        refuse_table_flags(options)
        return table
    if isinstance(table, Features) and table.with_high:
        table = replace(table.block_by_block(table.with_high), with_high=None)
    table, points = with_all_rows(table, points, suffix, options)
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
    """Ask which kind is meant. Only the answers that work on the first lines are offered."""
    if isinstance(source, Source) and not is_binary(source) and not table.typed:
        line_end = source.data.find(b"\n", _TRIAL_BYTES)
        if line_end < 0:
            line_end = source.data.rfind(b"\n")
        source = replace(source, data=source.data[: line_end + 1], more=None)
    else:
        source = table
        options = replace(options, where=None, ignore=None)  # they have been applied
    working, faults = [], []
    for kind in kinds or get_args(Kind):
        try:
            with muted():
                _read_input(source, None, replace(options, kind=kind))
            working.append(f"--kind {kind}")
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
    return InputError(f"{message} For ranges, --low and --high choose the two columns")


def _read_points(source: Source | Table, options: Options) -> Table:
    if isinstance(source, Table) or (options.point_sheet and not is_workbook(source)):
        raise InputError("--point-sheet is for points in a workbook; name that with --points")
    chosen = filter(None, [options.point, options.point_name, options.point_weight])
    for_points = replace(options, sheet=options.point_sheet)
    table = _companion(source, for_points, [*POINT, *WEIGHT, *NAME, *chosen], "--point-sheet")
    return _or_empty(table, "point")


def _companion(source: Source, options: Options, titles: list[str], sheet_flag: str = "") -> Table:
    """A further file, which is written like the input but has a layout of its own."""
    options = replace(options, kind=None, header=None, sheet_flag=sheet_flag)
    table = _contents(source, options, _has_title(titles))
    if isinstance(table, LoadedInput | EdgeTable):
        raise InputError(f"{source.name} holds a graph, where a table is needed; check the paths")
    return table


def _input_header(options: Options) -> Recogniser:
    """Recognise a line that names the ends of ranges or of edges."""
    flags = [options.low, options.high, options.row, options.column]
    flags += [*options.conditions, *(options.ignore or []), *(options.day or [])]
    has_chosen_title = _has_title(list(filter(None, flags)))

    def recognise(cells: list[str]) -> bool:
        return len(cells) > 1 and bool(
            has_chosen_title(cells)
            or names_ends(cells)
            or edge_pair(cells)
            or are_opposites(*cells[:2])
        )

    return recognise


def _has_title(titles: list[str]) -> Recogniser:
    """Recognise a line with one of these titles and no values. Column numbers are no titles."""
    wanted = {words(title) for title in titles if words(title) and not title.isdecimal()}

    def recognise(cells: list[str]) -> bool:
        return not any(map(is_value, cells)) and any(words(cell) in wanted for cell in cells)

    return recognise


def _or_empty(table: Table, *titles: str) -> Table:
    """A file with nothing in it is a table with no rows."""
    if table.columns:
        return table
    return replace(table, columns=[no_cells() for _ in titles], titles=list(titles))
