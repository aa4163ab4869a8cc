"""GraphML, GEXF, GML and Pajek, which are read as NetworkX graphs."""

import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import polars as pl

from convexmatch.errors import InputError, ItemError, counted, listed, missing_extra
from convexmatch.files.inputs.graphs.ordinary import in_words, without_loops
from convexmatch.files.inputs.graphs.pajek import parse_pajek
from convexmatch.files.inputs.loaded import LabelledInput, LoadedInput
from convexmatch.files.options import Options
from convexmatch.files.tables.source import Source, damage_reported
from convexmatch.graphs.adapters.networks import Network, edge_attributes
from convexmatch.runtime.messages import warn

Parser: TypeAlias = Callable[[Any, str], Any]  # from NetworkX and a text to a graph


def _parse_graphml(nx: Any, text: str) -> Any:
    _require_one(len(re.findall(r"<(?:\w+:)?graph[\s>]", text)))
    # NetworkX keeps the default of a key only if that is for nodes or for edges alone.
    return nx.parse_graphml(
        re.sub(r"""(<(?:\w+:)?key\b[^>]*\bfor=)["']all["']""", r'\1"edge"', text)
    )


def _parse_gexf(nx: Any, text: str) -> Any:
    """Gephi has written some ten namespaces. The parts that matter here are the same in all."""
    address = r"""(xmlns(:viz)?\s*=\s*["'])https?:/+(?:www\.)?(?:gexf\.net|gephi\.org/gexf)[^"']*"""
    known = "http://www.gexf.net/1.2draft"
    text = re.sub(address, lambda found: found[1] + known + "/viz" * bool(found[2]), text)
    if known not in text:
        text = re.sub(r"<gexf\b", f'<gexf xmlns="{known}"', text, count=1)
    return nx.read_gexf(io.StringIO(text))


def _parse_gml(nx: Any, text: str) -> Any:
    """Many files repeat an edge without declaring a multigraph, or write 7e-05 with no point."""
    if not re.search(r"\bmultigraph\s", text):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    exponent = r'"[^"]*"|(?<=\s)([-+]?\d+)([eE][-+]?\d+)(?=[\s\]])'
    text = re.sub(exponent, lambda found: f"{found[1]}.0{found[2]}" if found[1] else found[0], text)
    return nx.parse_gml(text, label=None)


def _require_one(graphs: int) -> None:
    if graphs != 1:
        raise ValueError(f"it holds {graphs} graphs, not one")


def _read(form: str, parse: Parser, source: Source, options: Options) -> LoadedInput:
    graph = _parsed(form, parse, source, options)
    attributes = edge_attributes(graph)
    if options.weight is not None and options.weight not in attributes:
        known = listed([*map(repr, sorted(attributes))]) or "none"
        raise InputError(
            f"{source.name} has no attribute {options.weight!r} for {options.weight_flag}; "
            f"it has {known}"
        )
    weight = None if options.unweighted else options.weight or "weight"
    network = replace(Network.from_networkx(graph, weight), labels=_labels(graph), listed=True)
    try:
        record = without_loops(network, source.name)
    except ItemError as error:
        edge = tuple(network.names(network.ends[:, error.index]))
        raise InputError(f"{source.name}, the edge {edge!r}: {error.problem}") from None
    except InputError as error:
        raise InputError(f"{source.name}: {error.for_command()}") from None
    edges = counted(network.ends.shape[1], "edge")
    line = f"Read {edges} from {source.name} as {form}: {in_words(record)}"
    if record.weighted:
        line += f", weight {weight!r}"
    if unused := sorted(attributes - {weight, "id"}):
        line += f"; unused: {listed([*map(repr, unused)])}"
    return LabelledInput(record, f"{line}.")


def _parsed(form: str, parse: Parser, source: Source, options: Options) -> Any:
    """An undirected graph, whose nodes and edges have the file's defaults."""
    try:
        import networkx as nx
    except ImportError:
        raise missing_extra(f"reading {source.name} as {form}", "graphs") from None
    problem = f"{source.name} cannot be read as {form}"
    with damage_reported(problem, "correct it, or save one graph as a list of edges"):
        graph = parse(nx, source.data.decode())
        for kind, items in {"node": graph.nodes, "edge": graph.edges}.items():
            if defaults := graph.graph.get(f"{kind}_default"):
                for *_, data in items(data=True):
                    data.update(defaults | data)
    if options.directed or not graph.is_directed():
        return graph
    warn(f"{source.name} is a directed graph; its directions are ignored without --directed")
    undirected = nx.MultiGraph()
    undirected.add_nodes_from(graph.nodes(data=True))
    undirected.add_edges_from(graph.edges(data=True))
    return undirected


def _labels(graph: Any) -> pl.Series:
    """Nodes are named by their `name` or `label`, or else by their id."""
    for attribute in ("name", "label"):
        names = [name for _, name in graph.nodes(data=attribute)]
        if None not in names:
            return pl.Series(list(map(str, names)), dtype=pl.String)
    if all(type(node) is int and abs(node) < 2**63 for node in graph):
        return pl.Series(list(graph), dtype=pl.Int64)
    return pl.Series(list(map(str, graph)), dtype=pl.String)


read_graphml = partial(_read, "GraphML", _parse_graphml)
read_gexf = partial(_read, "GEXF", _parse_gexf)
read_gml = partial(_read, "GML", _parse_gml)
read_pajek = partial(_read, "Pajek", parse_pajek)
