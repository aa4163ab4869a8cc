"""Find the places in a JSON document that hold a network, and the edges in each."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import partial
from operator import is_, itemgetter, methodcaller, not_
from typing import Any, NamedTuple, TypeAlias

import polars as pl

from convexmatch.io.guess.column_names import NO_NODES, are_twins, edge_pair
from convexmatch.io.guess.edge_evidence import PAIR_NAMES
from convexmatch.io.guess.pair_cells import split_pairs
from convexmatch.io.guess.range_ends import names_ends
from convexmatch.io.table.header_words import words

EDGE_KEYS = {"coupling", "couplings", "edges", "links", "connectivity"}
LIKELY_EDGE_KEYS = {
    "couplers",
    "connections",
    "adjacency",
    "arcs",
    "neighbours",
    "neighbors",
    "pairs",
    "2q",
}
NODE_LISTS = ("nodes", "vertices", "qubits", "routers", "sites")
NODES = ""  # the key of the column of all nodes, including isolated ones
_NEIGHBOUR_KEYS = {"neighbours", "neighbors", "adjacency", "adjacent", "peers", "connections"}
_WRAPPERS = ("data", "attributes", "properties")  # their fields count as fields of the record
_SAMPLE, _MAX_FIELDS, _LONGEST_SEARCHED = 100, 200, 1000

Columns: TypeAlias = dict[str, list[Any]]


class Place(NamedTuple):
    """A value in a document, the keys that lead to it, and the object that holds it."""

    path: tuple[str, ...]
    value: Any
    parent: Any = None

    @property
    def key(self) -> str:
        """Return the path in the form that `--key` takes."""
        return ".".join(self.path)

    @property
    def rank(self) -> int:
        """Return 0 if the path clearly names edges, 1 if it probably does, and 2 otherwise."""
        said = {word for key in self.path for word in (*words(key), key.lower())}
        return 0 if said & EDGE_KEYS else 1 if said & LIKELY_EDGE_KEYS else 2

    def children(self) -> Iterator[Place]:
        """Yield the lists and objects inside this one, unless it has more than 1,000 items."""
        value = self.value
        if len(value) <= _LONGEST_SEARCHED:
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
                if inner and isinstance(inner, dict | list):
                    yield Place((*self.path, str(key)), inner, value)


def best_places(document: Any) -> list[tuple[Place, Columns]]:
    """Return the places that most probably hold the network, each with its columns.

    These are the shallowest places of the best rank. If no key names edges, they are all the places
    that have the form of a network.
    """
    found: list[tuple[Place, Columns]] = []
    level = [Place((), document)] if isinstance(document, dict | list) else []
    while level and not any(place.rank == 0 for place, _ in found):
        deeper: list[Place] = []
        for place in sorted(level, key=lambda place: place.rank):
            if found and place.rank > min(known.rank for known, _ in found):
                deeper += place.children()
            elif (columns := columns_at(place, is_meant=place.rank < 2)) is not None:
                found.append((place, columns))
            else:
                deeper += place.children()
        level = deeper
    rank = min((place.rank for place, _ in found), default=2)
    best = [(place, columns) for place, columns in found if place.rank == rank]
    depth = min((len(place.path) for place, _ in best), default=0)
    return [(place, columns) for place, columns in best if rank == 2 or len(place.path) == depth]


def node_list(place: Place) -> list[Any] | None:
    """Return the list of nodes that stands beside a network, or None."""
    if not isinstance(place.parent, dict):
        return None
    for key in NODE_LISTS:
        nodes = place.parent.get(key)
        if nodes is place.value:
            continue
        if isinstance(nodes, dict) and set(map(type, nodes.values())) == {dict}:
            return [fields | {"id": name} for name, fields in nodes.items()]
        if isinstance(nodes, list) and set(map(type, nodes)) in ({dict}, {int}, {str}):
            return nodes
    return None


def columns_at(place: Place, *, is_meant: bool) -> Columns | None:
    """Return the edges at `place` as columns, or None if it holds no edges.

    `is_meant` says that a key or the user has pointed to this place. Without it, the values
    themselves must look like a network.
    """
    value = place.value
    if not is_meant and place.path and NO_NODES.intersection(words(place.path[-1])):
        return None
    if isinstance(value, dict):
        return (
            _from_columns(value) or _from_neighbours(value, is_meant) or _from_keys(value, is_meant)
        )
    if not isinstance(value, list):
        return None
    types = set(map(type, value))
    if types == {dict}:
        return _from_records(value, is_meant)
    if types == {str} and is_meant and split_pairs(pl.Series(value)) is not None:
        return {"pair": value}
    if types != {list}:
        return None
    if (
        place.path
        and _NEIGHBOUR_KEYS.intersection(words(place.path[-1])[-1:])
        and _are_adjacency_lists(place)
    ):
        return _from_neighbours(dict(zip(_owners(place), value, strict=True)), is_meant=True)
    return _from_lists(value, is_meant)


def _is_name(value: Any) -> bool:
    """Return whether a value could name a node. NetworkX writes a tuple as a list."""
    if isinstance(value, list):
        return 0 < len(value) < 5 and all(isinstance(part, str | int) for part in value)
    return type(value) in (str, int) or (type(value) is float and value.is_integer())


def _overlap(u: Iterable[Any], v: Iterable[Any]) -> bool:
    return not set(map(str, u)).isdisjoint(map(str, v))


def _are_adjacency_lists(place: Place) -> bool:
    """Return whether the i-th list holds the neighbours of node i, rather than one edge."""
    lists = place.value
    if set(map(type, itertools.chain.from_iterable(lists))) == {dict}:
        return True
    if any(len(set(map(str, names))) < len(names) for names in lists[:_SAMPLE]):
        return False  # the rows of a matrix
    if set(map(len, lists)) != {2}:
        return True
    arcs = {(node, str(other)) for node, others in enumerate(lists) for other in others}
    return all(other.isdecimal() and (int(other), str(node)) in arcs for node, other in arcs)


def _owners(place: Place) -> list[Any]:
    """Return the node of each adjacency list: its id if the lists use ids, or else its position."""
    lists, nodes = place.value, node_list(place) or []
    ids = [node.get("id", node.get("name")) if isinstance(node, dict) else node for node in nodes]
    uses_places = set(map(type, itertools.chain.from_iterable(lists))) == {int}
    if uses_places and set(itertools.chain.from_iterable(lists)) <= set(range(len(lists))):
        return list(range(len(lists)))
    ids = [tuple(name) if isinstance(name, list) else name for name in ids]
    return ids if len(set(map(str, ids))) == len(ids) == len(lists) else list(range(len(lists)))


def _from_lists(lists: list[Any], is_meant: bool) -> Columns | None:
    """Read `[u, v]`, and with `is_meant` also `[u, v, value]` and `[u, v, {attributes}]`."""
    lengths = set(map(len, lists))
    if lengths != {2} and not (is_meant and lengths <= {2, 3}):
        return None
    columns = {"source": list(map(itemgetter(0), lists)), "target": list(map(itemgetter(1), lists))}
    if not all(_is_name(name) for names in columns.values() for name in names[:_SAMPLE]):
        return None
    if not is_meant and not _overlap(*columns.values()):
        return None
    if 3 not in lengths:
        return columns
    thirds = [items[2] if len(items) > 2 else None for items in lists]
    return columns | _attributes(thirds) | columns


def _attributes(values: list[Any]) -> Columns:
    """Return the attributes of the edges as columns: their fields, or a single column `value`."""
    if dict in set(map(type, values)):
        return fields_of([value if isinstance(value, dict) else {} for value in values])
    return {"value": values}


def fields_of(records: list[dict[str, Any]]) -> Columns:
    """Return the fields of `records` as columns, including the fields of inner objects."""
    keys = dict.fromkeys(itertools.chain.from_iterable(records))
    columns: Columns = {}
    for key in list(keys)[:_MAX_FIELDS]:
        values = list(map(methodcaller("get", key), records))
        if not isinstance(next(filter(None, values), None), dict):
            columns[key] = values
            continue
        inner = _attributes(values)
        if key in _WRAPPERS:
            columns = columns | inner | columns
        elif "id" in inner or "name" in inner:  # an endpoint may be the node object itself
            columns[key] = inner.get("id") or inner["name"]
        else:
            columns |= {f"{key}.{name}": cells for name, cells in list(inner.items())[:10]}
    return columns


def _from_records(records: list[dict[str, Any]], is_meant: bool) -> Columns | None:
    """Read objects that have two endpoints, one pair, or a name and its neighbours."""
    if (elements := _from_elements(records)) is not None:
        return elements
    sample = fields_of(records[:_SAMPLE])
    if _has_ends(sample):
        return fields_of(records)
    of_names = next((key for key in ("id", "name") if key in sample), None)
    for key in [key for key in records[0] if isinstance(records[0][key], list)]:
        if NO_NODES.intersection(words(key)):
            continue
        if of_names and _NEIGHBOUR_KEYS.intersection(words(key)):
            lists = {str(record.get(of_names)): record.get(key) or [] for record in records}
            return _from_neighbours(lists, is_meant=True)
        if not set(words(key)) & set(PAIR_NAMES) and _starts_with_edges(records[:_SAMPLE]):
            continue
        if (columns := _with_pair(records, key, is_meant)) is not None:
            return columns
    is_plain = sum(map(_is_name, (values[0] for values in sample.values()))) > 1
    return fields_of(records) if is_meant and is_plain and len(sample) > 1 else None


def _from_elements(records: list[dict[str, Any]]) -> Columns | None:
    """Read Cytoscape.js's flat list of elements, in which an edge has a source and a target."""
    if not all(isinstance(record.get("data"), dict) for record in records[:_SAMPLE]):
        return None
    fields = fields_of(records)
    if not {"id", "source", "target"} <= fields.keys() or None not in fields["source"]:
        return None
    is_node = list(map(partial(is_, None), fields["source"]))
    edges = fields_of(list(itertools.compress(records, map(not_, is_node))))
    return edges | {NODES: list(itertools.compress(fields["id"], is_node))}


def _starts_with_edges(records: list[dict[str, Any]]) -> bool:
    """Return whether the first two fields work as they stand: names that give distinct edges."""
    keys = list(records[0])[:2]
    edges = [tuple(map(record.get, keys)) for record in records]
    if len(keys) < 2 or not all(isinstance(name, str) for edge in edges for name in edge):
        return False
    return keys[0].lower() not in ("id", "name", "gate") and len(set(edges)) == len(edges)


def _has_ends(columns: Columns) -> bool:
    """Return whether two columns are named as the endpoints of edges, and not of ranges."""
    column_names = list(columns)[:20]
    ends = [(u, v) for u, v in itertools.permutations(column_names, 2) if are_twins(u, v)]
    if named := edge_pair(column_names):
        ends.append((column_names[named[0]], column_names[named[1]]))
    return any(
        (all(map(_is_name, columns[u][:_SAMPLE] + columns[v][:_SAMPLE])) and not names_ends([u, v]))
        or (words(u)[:1] == ("from",) and _overlap(columns[u], columns[v]))
        for u, v in ends
    )


def _with_pair(records: list[dict[str, Any]], key: str, is_meant: bool) -> Columns | None:
    """Read the objects that have two names under `key`, skipping a chip's one-qubit gates."""
    lists = list(map(methodcaller("get", key), records))
    if set(map(type, lists)) != {list} or not {2} <= set(map(len, lists)) <= {1, 2}:
        return None
    is_pair = list(map((2).__eq__, map(len, lists)))
    ends = _from_lists(list(itertools.compress(lists, is_pair)), is_meant)
    if ends is None:
        return None
    others = fields_of(list(itertools.compress(records, is_pair)))
    del others[key]
    return ends | others | ends


def _from_columns(fields: dict[str, Any]) -> Columns | None:
    """Read an object such as `{"source": [...], "target": [...]}`."""
    if len(fields) > _MAX_FIELDS or set(map(type, fields.values())) != {list}:
        return None
    is_table = len(set(map(len, fields.values()))) == 1
    return fields if is_table and edge_pair(list(fields)) and _has_ends(fields) else None


def _from_neighbours(lists: dict[Any, Any], is_meant: bool) -> Columns | None:
    """Read a mapping from names to their neighbours, given as a list or as an object's keys."""
    types = set(map(type, lists.values()))
    if types not in ({list}, {dict}):
        return None
    neighbours = list(itertools.chain.from_iterable(lists.values()))
    attributes: Columns = {}
    if types == {dict}:
        values = itertools.chain.from_iterable(map(dict.values, lists.values()))
        attributes = _attributes(list(values))
    elif set(map(type, neighbours)) == {dict}:
        attributes = fields_of(neighbours)
        neighbours = attributes.pop("id", []) or attributes.pop("target", [])
    if not neighbours or not all(map(_is_name, neighbours[:_SAMPLE])):
        return None
    names, keys = set(map(value_as_text, neighbours)), set(map(str, lists))
    if names == keys and len(keys) == 1:  # a key that is repeated inside itself is no loop
        return None
    if len(names & keys) <= (0 if is_meant else len(names) / 2):
        return None
    nodes = list(lists)
    if set(map(type, neighbours)) == {int} and all(
        re.fullmatch(r"0|-?[1-9]\d*", key) for key in keys
    ):
        nodes = list(map(int, nodes))  # JSON turns integer keys into text
    repeated = map(itertools.repeat, nodes, map(len, lists.values()))
    ends = {"source": list(itertools.chain.from_iterable(repeated)), "target": neighbours}
    return ends | attributes | ends | {NODES: nodes}


def _from_keys(fields: dict[str, Any], is_meant: bool) -> Columns | None:
    """Read an object whose keys are pairs, such as `"0-1"`."""
    keys = pl.Series(list(fields), dtype=pl.String)
    pairs = split_pairs(keys)
    if pairs is None:
        return None
    u, v = (names.to_list() for names in pairs)
    # Keys such as max_shots have two parts as well.
    has_digits = all(names.str.contains(r"\d").all() for names in pairs)
    if not ((has_digits and is_meant) or (_overlap(u, v) and (has_digits or "_" not in keys[0]))):
        return None
    ends = {"source": u, "target": v}
    return ends | _attributes(list(fields.values())) | ends


def value_as_text(value: Any) -> str | None:
    """Return a value as text. A list is written as the tuple that it was in NetworkX."""
    if value is None:
        return None
    text = str(tuple(value) if isinstance(value, list) else value)
    return text.encode(errors="backslashreplace").decode()
