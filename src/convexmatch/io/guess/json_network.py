"""Read a network from JSON, at any depth. JSON that holds a plain table is read as a table."""

import contextlib
import itertools
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import methodcaller
from typing import Any

import polars as pl

from convexmatch.errors import InputError, Suggestion, UnclearInput, counted, join_names, option
from convexmatch.graphs.builders.networks import positions_of
from convexmatch.io.guess.column_names import TWO_SIDES, WEIGHT, edge_pair
from convexmatch.io.guess.edge_roles import (
    find_edge_ends,
    possible_ends,
    stated_ends,
    suggestion_for,
)
from convexmatch.io.guess.json_paths import field_at, place_at, possible_keys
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
    value_as_text,
)
from convexmatch.io.guess.pair_cells import Ends
from convexmatch.io.guess.plausibility import is_most_of_file, require_most_of_file
from convexmatch.io.guess.range_ends import names_ends
from convexmatch.io.options import Kind, Options
from convexmatch.io.parsers.containers import MEMORY_PER_MARKUP_BYTE
from convexmatch.io.parsers.json_records import checked_depth, has_several_lines, read_json
from convexmatch.io.parsers.source import Source
from convexmatch.io.table.column_types import without_final_zero
from convexmatch.io.table.header_words import words
from convexmatch.io.table.table import EdgeTable, Table, shown_cells
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import Ambiguity, muted, warn

_IDS = ("id", "node_id", "nodeId", "key", "_id", "index", "qubit")
_HINT = re.compile(
    b'(?i)"[\\w -]*(?:%b)[\\w -]*"\\s*:\\s*[\\[{]'
    % "|".join([*EDGE_KEYS, *LIKELY_EDGE_KEYS, *NODE_LISTS]).encode()
)
_RECORDS = re.compile(rb"\s*(?:\[|\{[^\[{]*\[\s*\{)")
_ROWS_TO_JUDGE = 200
_HAND_WRITTEN = 1_000_000  # bytes; repeated keys are looked for in smaller files only


def read_any_json(
    source: Source, options: Options, kinds_of: Callable[[Table], list[Kind]]
) -> Table:
    """Read JSON as a table of edges if it holds a network, and otherwise as a plain table.

    `kinds_of` says what a plain table could be read as.
    """
    name, text = source.name, source.whole(MEMORY_PER_MARKUP_BYTE).data
    depth = checked_depth(text, name)
    if options.key is not None:
        return _at_key(name, _parsed(text, name, options), options, kinds_of)
    wants_table = options.flags_of_ranges or options.kind in ("ranges", "bed", "matrix")
    if not text.strip() or has_several_lines(text):
        return read_json(text, name)
    is_flat = depth <= 2 + text.lstrip().startswith(b"{") and _RECORDS.match(text)
    if wants_table or (is_flat and not _HINT.search(text)):
        with contextlib.suppress(InputError):  # this is much faster than Python's parser
            table = read_json(text, name)
            if wants_table or is_most_of_file(len(table) / _containers(text)):
                return table
    document = _parsed(text, name, options)
    places = [] if wants_table else best_places(document)
    if _has_no_edges(document):
        empty: Columns = {"source": [], "target": []}
        return _as_edges(name, Place((), [], document), empty, options)
    if not places or _stays_a_table(document, places[0][0], kinds_of):
        return _as_plain_table(name, text, document, options, depth)
    (place, columns), *others = places
    table = _as_edges(name, place, columns, options)
    with muted():
        differ = any(
            _edges_of(_as_edges(name, *other, options)) != _edges_of(table) for other in others
        )
    if differ:
        listed = [place.key for place, _ in places]
        keys = _keys_to_try(document, listed if len(listed) <= 3 else [])
        problem = (
            f"{name} holds several networks that differ, at {join_names([*map(repr, listed)], 4)}"
        )
        raise UnclearInput(
            problem, [*keys] or [{"key": key} for key in listed], f"choose one with {option('key')}"
        )
    if place.rank == 2 and place.path:
        share = _share_of([place.value, node_list(place) or []], text)
        require_most_of_file(table, share, _keys_to_try(document), options)
    return table


def _as_plain_table(name: str, text: bytes, document: Any, options: Options, depth: int) -> Table:
    """Read a document in which no network was found as the one table that it holds."""
    lists = list(document.values()) if isinstance(document, dict) else []
    records = [
        items for items in lists if isinstance(items, list) and items and isinstance(items[0], dict)
    ]
    if len(records) > 1 or (depth > 3 and not records and not _RECORDS.match(text)):
        raise UnclearInput(
            f"{name} holds {'several lists' if records else 'no table'}, and no network was found "
            "in it",
            list(_keys_to_try(document)),
            f"name its place with {option('key')}",
            [shown_cells("keys", list(document))] if isinstance(document, dict) else [],
        )
    table = read_json(text, name)
    if records:
        require_most_of_file(table, _share_of(records, text), _keys_to_try(document), options)
    return table


def _containers(text: bytes) -> int:
    """Return the number of lists and objects in a text, as a measure of its data."""
    return max(text.count(b"{") + text.count(b"[") - 2, 1)


def _share_of(values: list[Any], text: bytes) -> float:
    """Estimate the share of a text's lists and objects that lie in `values`, from 20 items each."""
    count = 0.0
    for value in filter(None, values):
        items = list(itertools.islice(value.values() if isinstance(value, dict) else value, 20))
        count += _containers(json.dumps([items]).encode()) * len(value) / len(items)
    return count / _containers(text)


def _has_no_edges(document: Any) -> bool:
    """Return whether a document is a list of nodes beside an empty list of edges."""
    if not isinstance(document, dict) or node_list(Place((), None, document)) is None:
        return False
    edges = [
        value for key, value in document.items() if key.lower() in EDGE_KEYS | LIKELY_EDGE_KEYS
    ]
    return bool(edges) and all(value == [] for value in edges)


def _keys_to_try(document: Any, first: Sequence[str] = ()) -> Iterator[Suggestion]:
    """Yield the paths that hold ranges, or endpoints that overlap or are named as a pair."""
    yield from ({"key": key} for key in first)
    for key in possible_keys(document)[:40]:
        place = place_at(document, key)
        columns = place and columns_at(place, is_meant=True)
        if not columns or key in first:
            continue
        table = _as_table("", columns).head(1000)
        if len(table) > 1 and names_ends(list(columns)) and not edge_pair(list(columns)):
            yield {"key": key}
        elif len(table) > 1 and (ends := possible_ends(table)):
            yield {"key": key}
            yield {"key": key, **suggestion_for(ends[0])}


def _parsed(text: bytes, name: str, options: Options) -> Any:
    """Parse a text, and warn if a repeated key has lost a value."""
    repeated: list[str] = []

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            repeated.extend(key for key, value in pairs if value != fields[key])
        return fields

    try:
        document = json.loads(
            text, object_pairs_hook=as_object if len(text) < _HAND_WRITTEN else None
        )
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}); correct it") from None
    if repeated:
        message = (
            f"{name}: the key {repeated[0]!r} is repeated in one object, and only its last value "
            "was read; give each key once"
        )
        is_comment = all(re.fullmatch(r"\W*(?:comment)?\W*|_comment", key) for key in repeated)
        options.warn_ambiguous(Ambiguity(message, is_serious=not is_comment))
    return document


def _at_key(
    name: str, document: Any, options: Options, kinds_of: Callable[[Table], list[Kind]]
) -> Table:
    place = place_at(document, str(options.key))
    if place is not None and (ranges := _as_ranges(name, place, options, kinds_of)) is not None:
        return ranges
    if place is not None and (columns := columns_at(place, is_meant=True)) is not None:
        return _as_edges(name, place, columns, options)
    if place is not None and len(within := best_places(place.value)) == 1:
        inner, columns = within[0]
        return _as_edges(name, inner._replace(path=place.path + inner.path), columns, options)
    problem = "has no key" if place is None else "has no network at"
    raise UnclearInput(
        f"{name} {problem} {options.key!r} for {option('key')}",
        [] if options.is_suggested else list(_keys_to_try(document)),
        "give a path like 'graph.edges'",
    )


def _as_ranges(
    name: str, place: Place, options: Options, kinds_of: Callable[[Table], list[Kind]]
) -> Table | None:
    """Return the records at a place as a plain table if they are ranges, and otherwise None."""
    records = place.value
    if not isinstance(records, list) or set(map(type, records)) != {dict}:
        return None
    sample = _as_table(name, fields_of(records[:_ROWS_TO_JUDGE]))
    is_stated = options.flags_of_ranges or options.kind == "ranges"
    if not is_stated and (edge_pair(sample.column_names or []) or kinds_of(sample) != ["ranges"]):
        return None
    return replace(_as_table(name, fields_of(records)), unit="row")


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
    if ends := edge_pair(table.column_names or []):
        is_flat |= tuple(" ".join(words(table.column_name(end))) for end in ends) in TWO_SIDES
    return is_network and is_flat and bool(kinds) and node_list(network) is None


def _edges_of(table: EdgeTable) -> set[frozenset[str]]:
    assert table.ends is not None
    u, v = (table.columns[column].cast(pl.String) for column in table.ends)
    return set(map(frozenset, zip(u, v, strict=True)))


def _as_table(name: str, columns: Columns) -> Table:
    cells = {field: _as_cells(values) for field, values in columns.items() if field != NODES}
    lines = range(1, len(next(iter(cells.values()), ())) + 1)
    return Table(name, [*cells.values()], [*cells], lines, "edge", typed=True)


def _as_edges(name: str, place: Place, columns: Columns, options: Options) -> EdgeTable:
    """Return the columns found at `place` as a table of edges, with its endpoints identified."""
    nodes = _as_cells(columns[NODES]) if NODES in columns else None
    if isinstance(place.value, list) and len(place.value) == len(next(iter(columns.values()))):
        for field in options.named_columns:
            if (
                "." in field
                and field not in columns
                and any(
                    value is not None for value in field_at(place.value[:_ROWS_TO_JUDGE], field)
                )
            ):
                columns = columns | {field: field_at(place.value, field)}
    table = _as_table(name, columns)
    for at, field in enumerate(table.column_names or []):
        if field in (*WEIGHT, options.weight):  # a missing weight is 1, as in NetworkX
            cells = table.columns[at]
            table.columns[at] = cells.fill_null("1" if cells.dtype == pl.String else 1)
    if nodes is None and isinstance(place.value, list) and len(place.value) > len(table):
        skipped = f"{counted(len(place.value) - len(table), 'item')} with a single node skipped"
        table = replace(table, remarks=[skipped])
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    beside = node_list(place)
    ends = beside and _ends_by_node_ids(table, beside, options)
    table, row, column, origins, _ = ends or find_edge_ends(table, options, "graph", weight)
    table, positions = replace(table, consumed_columns=frozenset(origins)), None
    if beside is not None:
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


def _ends_by_node_ids(table: Table, nodes: list[Any], options: Options) -> Ends | None:
    """Return the only two fields that hold nothing but ids of nodes, if no others are named."""
    if (
        not isinstance(nodes[0], dict)
        or stated_ends(table, options, None)
        or len(table.columns) < 3
    ):
        return None
    key = next((key for key in _IDS if key in nodes[0]), None)
    ids = _as_cells(list(map(methodcaller("get", key), nodes))).cast(pl.String).implode()
    found = [
        at
        for at, cells in enumerate(table.columns)
        if cells.cast(pl.String).is_in(ids).all(ignore_nulls=False)
    ]
    return Ends(table, found[0], found[1]) if len(found) == 2 else None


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
