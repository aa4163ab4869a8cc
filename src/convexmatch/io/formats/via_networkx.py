"""Build a graph from GraphML, GEXF, GML or Pajek, through a NetworkX multigraph."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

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


def _read(form: str, parse: Parser, source: Source, options: Options) -> LoadedInput:
    graph = _parsed(form, parse, source, options)
    attributes = edge_attributes(graph)
    if options.weight is not None and options.weight not in attributes:
        known = join_names([*map(repr, sorted(attributes))]) or "none"
        raise InputError(
            f"{source.name} has no attribute {options.weight!r} for {options.weight_flag}; "
            f"it has {known}"
        )
    weight = None if options.unweighted else options.weight or "weight"
    network = replace(Network.from_networkx(graph, weight), labels=_labels(graph), listed=True)
    try:
        data = without_loops(network, source.name)
    except ItemError as error:
        edge = tuple(network.names(network.ends[:, error.index]))
        raise InputError(f"{source.name}, the edge {edge!r}: {error.problem}") from None
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    edges = counted(network.ends.shape[1], "edge")
    line = f"Read {edges} from {source.name} as {form}: {in_words(data)}"
    if data.weighted:
        line += f", weight {weight!r}"
    if unused := sorted(attributes - {weight, "id"}):
        line += f"; unused: {join_names([*map(repr, unused)])}"
    return LabelledInput(data, f"{line}.")


def _parsed(form: str, parse: Parser, source: Source, options: Options) -> Any:
    """Return the file's graph. It is directed if the file has arcs and `directed` is set."""
    try:
        import networkx as nx
    except ImportError:
        raise missing_extra(f"reading {source.name} as {form}", "graphs") from None
    problem = f"{source.name} cannot be read as {form}"
    with damage_reported(problem, "correct it, or save one graph as a list of edges"):
        nodes, links = parse(source.data.decode())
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
