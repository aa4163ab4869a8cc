"""Read a network from JSON, at any depth. JSON that holds a plain table is read as a table."""

import contextlib
import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import polars as pl

from convexmatch.errors import InputError, counted, join_names, option
from convexmatch.graphs.builders.networks import positions_of
from convexmatch.io.guess.column_names import WEIGHT, edge_pair
from convexmatch.io.guess.edge_roles import find_edge_ends
from convexmatch.io.guess.json_search import (
    EDGE_KEYS,
    LIKELY_EDGE_KEYS,
    NODE_LISTS,
    NODES,
    Columns,
    Place,
    best_places,
    columns_at,
    fields_of,
    node_list,
    place_at,
    value_as_text,
)
from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.containers import MEMORY_PER_MARKUP_BYTE
from convexmatch.io.parsers.json_records import checked_depth, has_several_lines, read_json
from convexmatch.io.parsers.source import Source
from convexmatch.io.table.column_types import without_final_zero
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import muted, warn

_IDS = ("id", "node_id", "nodeId", "key", "_id", "index", "qubit")
_HINT = re.compile(
    b'(?i)"[\\w -]*(?:%b)[\\w -]*"\\s*:\\s*[\\[{]'
    % "|".join([*EDGE_KEYS, *LIKELY_EDGE_KEYS, *NODE_LISTS]).encode()
)
_RECORDS = re.compile(rb"\s*(?:\[|\{[^\[{]*\[\s*\{)")
_ROWS_TO_JUDGE = 200


def read_any_json(
    source: Source, options: Options, kinds_of: Callable[[Table], list[Kind]]
) -> Table:
    """Read JSON as a table of edges if it holds a network, and otherwise as a plain table.

    `kinds_of` says what a plain table could be read as.
    """
    name, text = source.name, source.whole(MEMORY_PER_MARKUP_BYTE).data
    depth = checked_depth(text, name)
    if options.key is not None:
        return _at_key(name, _parsed(text, name), options)
    wants_table = options.flags_of_ranges or options.kind in ("ranges", "bed", "matrix")
    if wants_table or not text.strip() or has_several_lines(text):
        return read_json(text, name)
    if (
        depth <= 2 + text.lstrip().startswith(b"{")
        and _RECORDS.match(text)
        and not _HINT.search(text)
    ):
        with contextlib.suppress(InputError):  # much faster than Python's parser
            return read_json(text, name)
    document = _parsed(text, name)
    places = best_places(document)
    if not places or _stays_a_table(document, places[0][0], kinds_of):
        if not places and depth > 3 and not _RECORDS.match(text):
            raise InputError(
                f"{name} holds no table, and no network was found in it; give {option('key')}"
            )
        return read_json(text, name)
    (place, columns), *others = places
    table = _as_edges(name, place, columns, options)
    with muted():
        differ = any(
            _edges_of(_as_edges(name, *other, options)) != _edges_of(table) for other in others
        )
    if differ:
        flags = join_names([option("key", repr(place.key)) for place, _ in places], 6)
        raise InputError(f"{name} holds several networks that differ; choose one with {flags}")
    return table


def _parsed(text: bytes, name: str) -> Any:
    try:
        return json.loads(text)
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}); correct it") from None


def _at_key(name: str, document: Any, options: Options) -> EdgeTable:
    place = place_at(document, str(options.key))
    if place is not None and (columns := columns_at(place, is_meant=True)) is not None:
        return _as_edges(name, place, columns, options)
    if place is not None and len(within := best_places(place.value)) == 1:
        inner, columns = within[0]
        return _as_edges(name, inner._replace(path=place.path + inner.path), columns, options)
    problem = "has no key" if place is None else "has no network at"
    found = join_names([repr(place.key) for place, _ in best_places(document)], 6)
    remedy = f"there is one at {found}" if found else "give a path like 'graph.edges'"
    raise InputError(f"{name} {problem} {options.key!r} for {option('key')}; {remedy}")


def _stays_a_table(document: Any, network: Place, kinds_of: Callable[[Table], list[Kind]]) -> bool:
    """Return whether the document is a single table, holding ranges or else the network itself."""
    rows, is_network = document, not network.path
    if isinstance(document, dict):
        lists = {key: value for key, value in document.items() if isinstance(value, list) and value}
        records = [key for key, value in lists.items() if isinstance(value[0], dict)]
        if len(records) == 1:
            rows, is_network = lists[records[0]], network.path == (records[0],)
        elif records or len(lists) > 50 or len(set(map(len, lists.values()))) != 1:
            return False
        else:
            rows = {key: value[:_ROWS_TO_JUDGE] for key, value in lists.items()}
            is_network = is_network and edge_pair(list(lists)) is not None
    try:
        sample = json.dumps(rows[:_ROWS_TO_JUDGE] if isinstance(rows, list) else rows)
        table = read_json(sample.encode(), "")
        kinds = kinds_of(table)
    except InputError:
        return False
    if kinds == ["ranges"]:
        return True
    is_flat = all(map(table.is_plain, range(len(table.columns))))
    return is_network and is_flat and bool(kinds) and node_list(network) is None


def _edges_of(table: EdgeTable) -> set[frozenset[str]]:
    assert table.ends is not None
    u, v = (table.columns[column].cast(pl.String) for column in table.ends)
    return set(map(frozenset, zip(u, v, strict=True)))


def _as_edges(name: str, place: Place, columns: Columns, options: Options) -> EdgeTable:
    """Return the columns found at `place` as a table of edges, with its endpoints identified."""
    nodes = _as_cells(columns[NODES]) if NODES in columns else None
    cells = {field: _as_cells(values) for field, values in columns.items() if field != NODES}
    for field in {*WEIGHT, options.weight or "weight"}.intersection(cells):  # as in NetworkX
        cells[field] = cells[field].fill_null("1" if cells[field].dtype == pl.String else 1)
    lines = range(1, len(next(iter(cells.values()))) + 1)
    table = Table(name, [*cells.values()], [*cells], lines, "edge", typed=True)
    if nodes is None and isinstance(place.value, list) and len(place.value) > len(table):
        skipped = f"{counted(len(place.value) - len(table), 'item')} with a single node skipped"
        table = replace(table, remarks=[skipped])
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    table, row, column, origins, _ = find_edge_ends(table, options, "graph", weight)
    table, positions = replace(table, consumed_columns=frozenset(origins)), None
    if (beside := node_list(place)) is not None:
        table, nodes, positions = _with_nodes(table, (row, column), beside, options)
    if (
        isinstance(place.parent, dict)
        and place.parent.get("directed") is True
        and not options.directed
    ):
        warn(
            f"{name} is a directed graph; its directions are ignored without "
            f"{option('directed', True)}"
        )
    form = f"JSON, at {place.key!r}" if place.path else "JSON"
    facts: Any = {"ends": (row, column), "nodes": nodes, "positions": positions}
    return EdgeTable.of(table, form, options.kind or "graph", **facts)


def _as_cells(values: list[Any]) -> pl.Series:
    """Return a typed column if the values share a type, and otherwise a column of text."""
    types = set(map(type, values)) - {type(None)}
    for allowed, dtype in (
        ({str}, pl.String),
        ({bool}, pl.Boolean),
        ({int}, pl.Int64),
        ({float}, pl.Float64),
    ):
        if types <= allowed:
            with contextlib.suppress(OverflowError, TypeError, UnicodeError):
                return pl.Series(values, dtype=dtype)
    return pl.Series(list(map(value_as_text, values)), dtype=pl.String)


def _with_nodes(
    table: Table, ends: tuple[int, int], nodes: list[Any], options: Options
) -> tuple[Table, pl.Series | None, Array | None]:
    """Match the endpoints to a list of nodes: by id, by name, or else by position in the list.

    Return the table with the nodes' names as its endpoints, all the names, and any coordinates.
    """
    fields = fields_of(nodes) if isinstance(nodes[0], dict) else {"id": nodes}
    keys = [key for key in (*_IDS, "name", "label") if key in fields]
    names = [cells for key in keys if _are_names(cells := _as_cells(fields[key]))]
    used = pl.concat([table.columns[end].cast(pl.String) for end in ends]).unique()
    used = without_final_zero(used)
    positions = positions_of(nodes)
    for cells in names:
        if used.is_in(cells.cast(pl.String).implode()).all():
            return table, cells, positions
    places = used.cast(pl.Int64, strict=False)
    if places.is_between(0, len(nodes) - 1).all(ignore_nulls=False):
        labels = names[0] if names else pl.int_range(len(nodes), eager=True)
        columns = list(table.columns)
        for end in ends:
            numbers = without_final_zero(columns[end].cast(pl.String)).cast(pl.Int64)
            columns[end] = labels.gather(numbers)
        return replace(table, columns=columns), labels, positions
    if names:
        stray = used.filter(~used.is_in(names[0].cast(pl.String).implode())).sort()[0]
        options.warn_ambiguous(
            f"{table.source}: the end {stray!r} is not in the list of nodes, "
            "and was taken as a further node"
        )
    return table, names[0] if names else None, None


def _are_names(cells: pl.Series) -> bool:
    return not cells.has_nulls() and cells.n_unique() == len(cells)
