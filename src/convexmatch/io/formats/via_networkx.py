"""Build a graph from GraphML, GEXF, GML or Pajek, through a NetworkX multigraph."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from convexmatch.errors import InputError, ItemError, counted, join_names, missing_extra, option
from convexmatch.graphs.builders.networks import Network, edge_attributes
from convexmatch.io.formats.markup import ParsedGraph, parse_gexf, parse_gml, parse_graphml
from convexmatch.io.formats.pajek import parse_pajek
from convexmatch.io.loaded import LabelledInput, LoadedInput, in_words, without_loops
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source, damage_reported
from convexmatch.runtime.messages import warn

Parser: TypeAlias = Callable[[str], ParsedGraph]
# The key of each edge's position in the file. NetworkX lists the edges node by node.
_POSITION = "convexmatch position"


def _read(form: str, parse: Parser, source: Source, options: Options) -> LoadedInput:
    graph = _parsed(form, parse, source, options)
    attributes = edge_attributes(graph) - {_POSITION}
    if options.weight is not None and options.weight not in attributes:
        known = join_names([*map(repr, sorted(attributes))]) or "none"
        raise InputError(
            f"{source.name} has no attribute {options.weight!r} for {options.weight_flag}; "
            f"it has {known}"
        )
    weight = None if options.unweighted else options.weight or "weight"
    network = replace(Network.from_networkx(graph, weight), labels=_labels(graph), listed=True)
    if isinstance(network.weights, list) and str in set(map(type, network.weights)):
        network = replace(network, weights=list(map(_as_number, network.weights)))
    try:
        data = without_loops(network, source.name)
    except ItemError as error:
        edge = tuple(network.names(network.ends[:, error.index]))
        raise InputError(f"{source.name}, the edge {edge!r}: {error.problem}") from None
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    in_file = np.array([position for *_, position in graph.edges(data=_POSITION)], np.int64)
    data = replace(data, sources=in_file[data.sources])
    edges = counted(network.ends.shape[1], "edge")
    line = f"Read {edges} from {source.name} as {form}: {in_words(data)}"
    if data.weighted:
        line += f", weight {weight!r}"
    if unused := sorted(attributes - {weight, "id"}):
        line += f"; unused: {join_names([*map(repr, unused)])}"
    loaded = LabelledInput(data, f"{line}.")
    loaded.has_unused_columns = bool(unused)
    return loaded


def _as_number(weight: Any) -> Any:
    """Convert a weight that is written as text, as OSMnx writes them. Other text stays as it is."""
    if isinstance(weight, str):
        for convert in (int, float):
            with contextlib.suppress(ValueError):
                return convert(weight)
    return weight


def _parsed(form: str, parse: Parser, source: Source, options: Options) -> Any:
    """Return the file's graph. It is directed if the file has arcs and `directed` is set."""
    try:
        import networkx as nx
    except ImportError:
        raise missing_extra(f"reading {source.name} as {form}", "graphs") from None
    problem = f"{source.name} cannot be read as {form}"
    with damage_reported(problem, "correct it, or save one graph as a list of edges"):
        nodes, links, inner_first, changing = parse(source.data.decode())
    if options.inner_nodes_first and inner_first:
        nodes = {node: nodes[node] for node in inner_first}
    if not options.unweighted and (weight := options.weight or "weight") in changing:
        options.warn_ambiguous(
            f"{source.name}: some edges have several values of {weight!r} over time, and the "
            "latest was taken; export one moment of the graph if another is meant"
        )
    for position, link in enumerate(links):
        link.attributes[_POSITION] = position
    has_arcs = any(link.is_arc for link in links)
    graph = nx.MultiDiGraph() if has_arcs else nx.MultiGraph()
    graph.add_nodes_from(nodes.items())
    graph.add_edges_from(link[:3] for link in links)
    if not has_arcs:
        return graph
    if options.directed:
        graph.add_edges_from((v, u, data) for u, v, data, is_arc in links if not is_arc)
        return graph
    warn(
        f"{source.name} is a directed graph; its directions are ignored without "
        f"{option('directed', True)}"
    )
    undirected = nx.MultiGraph()
    undirected.add_nodes_from(graph.nodes(data=True))
    undirected.add_edges_from(graph.edges(data=True))
    return undirected


def _labels(graph: Any) -> pl.Series:
    """Return the names of the nodes: their `name` or `label` attribute, or else their id."""
    for attribute in ("name", "label"):
        names = [name for _, name in graph.nodes(data=attribute)]
        if None not in names:
            return pl.Series(list(map(str, names)), dtype=pl.String)
    if all(type(node) is int and abs(node) < 2**63 for node in graph):
        return pl.Series(list(graph), dtype=pl.Int64)
    return pl.Series(list(map(str, graph)), dtype=pl.String)


read_graphml = partial(_read, "GraphML", parse_graphml)
read_gexf = partial(_read, "GEXF", parse_gexf)
read_gml = partial(_read, "GML", parse_gml)
read_pajek = partial(_read, "Pajek", parse_pajek)
