"""Parse the nodes, edges and attributes of GraphML, GEXF and GML.

NetworkX's readers are not used, because they reject or read differently some files that other tools
write.
"""

import contextlib
import html
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

from convexmatch.io.parsers.json_records import DEEPEST_NESTING

Attributes: TypeAlias = dict[str, Any]
_NUMBERS: dict[str, Any] = dict.fromkeys(["int", "integer", "long", "short", "byte"], int)
_NUMBERS |= dict.fromkeys(["float", "double", "bigdecimal"], float)
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}
_TIME_KEYS = {"start", "startopen", "end", "endopen", "timestamp"}
_GML_TOKEN = re.compile(r'#[^\n]*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')


class Link(NamedTuple):
    """An edge or an arc."""

    source: Any
    target: Any
    attributes: Attributes
    is_arc: bool


class ParsedGraph(NamedTuple):
    """The attributes of each node by its id, and the links."""

    nodes: dict[Any, Attributes]
    links: list[Link]
    inner_first: list[Any] | None = None  # the ids, with nested nodes before their parents
    changing: frozenset[str] = frozenset()  # the edge attributes with several values over time


def parse_graphml(text: str) -> ParsedGraph:
    """Parse GraphML. The nodes of a nested graph, such as a group in yEd, join the outer graph."""
    root = _without_namespaces(text)
    graph = _only(root.findall("graph"))
    if graph.find(".//hyperedge") is not None:
        raise ValueError("it has hyperedges")
    keys = {key.get("id"): key for key in root.iter("key")}

    def value(key: ElementTree.Element, cell: str | None) -> Attributes:
        name = key.get("attr.name") or key.get("yfiles.type") or key.attrib["id"]
        return {name: _typed(cell, key.get("attr.type"))} if cell and cell.strip() else {}

    defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
    for key in keys.values():
        for tag, known in defaults.items():
            if key.get("for", "all") in (tag, "all"):
                known |= value(key, key.findtext("default"))

    def attributes(item: ElementTree.Element) -> Attributes:
        found = dict(defaults[item.tag])
        for data in item.findall("data"):
            found |= _drawn_by_yed(data) if len(data) else value(keys[data.get("key")], data.text)
        return found

    # Each nested graph has its own default direction.
    outermost = graph.get("edgedefault")
    usual = {
        edge: str(inner.get("edgedefault", outermost) == "directed")
        for inner in graph.iter("graph")
        for edge in inner.findall("edge")
    }
    links = []
    for edge in graph.iter("edge"):
        is_arc = _typed(edge.get("directed", usual.get(edge, "")), "boolean") is True
        links.append(Link(*_ends(edge), attributes(edge), is_arc))
    return ParsedGraph({node.attrib["id"]: attributes(node) for node in graph.iter("node")}, links)


def _drawn_by_yed(data: ElementTree.Element) -> Attributes:
    found: Attributes = {}
    if (place := data.find(".//Geometry")) is not None:
        found = {"x": place.get("x"), "y": place.get("y")}
    if label := data.findtext(".//NodeLabel", "").strip():
        found["label"] = label
    return found


def parse_gexf(text: str) -> ParsedGraph:
    """Parse GEXF, in any of the namespaces that Gephi has written."""
    graph = _only(_without_namespaces(text).findall("graph"))
    columns = {
        (group.get("class"), column.get("id")): column
        for group in graph.iter("attributes")
        for column in group.iter("attribute")
    }
    dynamic = {
        (group.get("class"), column.get("id"))
        for group in graph.iter("attributes")
        for column in group.iter("attribute")
        if group.get("mode") == "dynamic"
    }
    changing: set[str] = set()

    def value(column: ElementTree.Element, cell: str | None) -> Attributes:
        name = column.get("title") or column.attrib["id"]
        name = "weight" if column.get("id") == "weight" else name
        return {name: _typed(cell, column.get("type"))} if cell else {}

    def attributes(item: ElementTree.Element) -> Attributes:
        found: Attributes = {}
        for (tag, _), column in columns.items():
            if tag == item.tag:
                found |= value(column, column.findtext("default"))
        timed: Attributes = {}
        for cell in sorted(item.findall("attvalues/attvalue"), key=_start_time):
            if (key := (item.tag, cell.get("for", cell.get("id")))) not in columns:
                continue
            entry = value(columns[key], cell.get("value"))
            found |= entry
            if key in dynamic or _TIME_KEYS & cell.attrib.keys():
                if item.tag == "edge":
                    changing.update(
                        name for name in entry if timed.get(name, entry[name]) != entry[name]
                    )
                timed |= entry
        if "label" in item.attrib:
            found["label"] = item.get("label")
        if "weight" in item.attrib and "weight" not in timed:  # a dynamic weight overrules it
            found["weight"] = _typed(item.attrib["weight"], "double")
        if (place := item.find("position")) is not None:
            found["position"] = place.attrib
        return found

    usual = graph.get("defaultedgetype")
    links = [
        Link(*_ends(edge), attributes(edge), edge.get("type", usual) == "directed")
        for edge in graph.iter("edge")
    ]
    nodes = {node.attrib["id"]: attributes(node) for node in graph.iter("node")}
    return ParsedGraph(nodes, links, _inner_first(graph), frozenset(changing))


def _start_time(cell: ElementTree.Element) -> tuple[float, str]:
    """Return a key that sorts GEXF values by their start, which is a number or an ISO date."""
    start = cell.get("start") or cell.get("startopen") or cell.get("timestamp") or ""
    try:
        return float(start or "-inf"), ""
    except ValueError:
        return math.inf, start


def _inner_first(graph: ElementTree.Element) -> list[str]:
    """Return the ids of a GEXF graph's nodes, with each node after those nested in it."""
    order, waiting = [], graph.findall("nodes/node")
    while waiting:
        node = waiting.pop()
        order.append(node.attrib["id"])
        waiting += node.findall("nodes/node")
    return order[::-1]


def _without_namespaces(text: str) -> ElementTree.Element:
    root = ElementTree.fromstring(text.lstrip())
    level, depth = [root], 1
    while level:
        _limit_nesting(depth)
        for element in level:
            element.tag = element.tag.rpartition("}")[2]
        level, depth = [child for element in level for child in element], depth + 1
    return root


def _limit_nesting(depth: int) -> None:
    if depth > DEEPEST_NESTING:
        raise ValueError(f"it nests deeper than the limit of {DEEPEST_NESTING} levels")


def _ends(edge: ElementTree.Element) -> tuple[str, str]:
    if not {"source", "target"} <= edge.attrib.keys():
        raise ValueError("an edge lacks its source or its target")
    return edge.attrib["source"], edge.attrib["target"]


def _typed(cell: str, kind: str | None) -> Any:
    """Convert a cell to its declared type. An invalid cell stays text, since it may be unused."""
    if kind == "boolean":
        return _TRUTHS.get(cell.strip().lower(), cell)
    if kind in _NUMBERS:
        for convert in (_NUMBERS[kind], float):
            with contextlib.suppress(ValueError):
                return convert(cell)
    return cell


def _only(graphs: list[Any]) -> Any:
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs, not one")
    return graphs[0]


def parse_gml(text: str) -> ParsedGraph:
    """Parse GML."""
    graph = _only([value for key, value in _gml_pairs(text) if key == "graph"])
    is_directed = ("directed", 1) in graph
    parsed = ParsedGraph({}, [])
    for key, pairs in graph:
        if key not in ("node", "edge"):
            continue
        found = {name: dict(value) if isinstance(value, list) else value for name, value in pairs}
        if key == "edge" and not {"source", "target"} <= found.keys():
            raise ValueError("an edge lacks its source or its target")
        if key == "edge":
            parsed.links.append(Link(found.pop("source"), found.pop("target"), found, is_directed))
        elif "id" not in found:  # an isolated node needs none
            parsed.nodes[f"node {len(parsed.nodes) + 1}"] = found
        elif (node := found.pop("id")) in parsed.nodes:
            raise ValueError(f"two nodes have the id {node!r}")
        else:
            parsed.nodes[node] = found
    for link in parsed.links:
        if link.source not in parsed.nodes or link.target not in parsed.nodes:
            raise ValueError(f"the edge {link[:2]!r} has an end that is not a node")
    return parsed


def _gml_pairs(text: str) -> list[tuple[str, Any]]:
    """Return the keys and values at the top level. A value in brackets is a list of such pairs."""
    tokens: Iterator[str] = filter(None, _GML_TOKEN.findall(text))
    open_lists: list[list[tuple[str, Any]]] = [[]]
    for key in tokens:
        if key == "]" and len(open_lists) > 1:
            open_lists.pop()
            continue
        value = next(tokens, "]")
        if (not key[0].isalpha() and key[0] != "_") or value in ("]", '"'):
            raise ValueError(f"{key[:40]!r} is not a key with a value")
        if value == "[":
            _limit_nesting(len(open_lists))
            open_lists.append([])
            open_lists[-2].append((key, open_lists[-1]))
        else:
            is_text = value.startswith('"')
            open_lists[-1].append(
                (key, _unescaped(value[1:-1]) if is_text else _typed(value, "int"))
            )
    if len(open_lists) > 1:
        raise ValueError("it ends before its brackets are closed")
    return open_lists[0]


def _unescaped(text: str) -> str:
    return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text)
