"""Read nauty's graph6, sparse6 and digraph6. Each line is a graph, with six bits a character.

NetworkX's readers are not used: they build one Python object for each edge, and lack digraph6.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import InputError, counted, option
from convexmatch.graphs.builders.networks import Network
from convexmatch.io.loaded import LabelledInput, LoadedInput, ManyGraphs, in_words, without_loops
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source
from convexmatch.runtime.arrays import Array, concat_ranges, exact_sum, first_true
from convexmatch.runtime.jit.kernel import helper, kernel
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.messages import Collector, use_handler, warn
from convexmatch.runtime.sorting import sort_keys

_HEADER = re.compile(rb">>(?:graph|sparse|digraph)6<<")
BLOCK = 1 << 17  # the number of bytes of a stream that are solved together
_ZERO = 63  # subtracting this from a character gives its six bits
_SPARSE, _DIRECTED, _INCREMENTAL = (ord(mark) - _ZERO for mark in ":&;")


class _Lines(NamedTuple):
    """For each graph: where its edges are in the text, its number of nodes, and its format."""

    starts: Array
    stops: Array
    sizes: Array
    is_sparse: Array
    is_directed: Array


def may_be_graph6(source: Source) -> bool:
    """Return whether a file is graph6, by its header, its suffix or its first lines."""
    if source.suffix in (".g6", ".s6", ".d6") or _HEADER.match(source.data):
        return True
    head = source.data[: source.data.find(b"\n", 10_000) + 1 or source.data.rfind(b"\n") + 1]
    head = re.sub(rb"(?m)^;", b":", head)  # incremental sparse6 gets a specific error later
    if not head:  # only a large graph has so long a line
        return bool(re.fullmatch(rb"[:&]?~[?-~]+", source.data))
    try:
        _lines(np.frombuffer(head, np.uint8), source.name)
    except InputError:
        return False
    return True


def read_graph6(source: Source, options: Options) -> LoadedInput:
    """Read graph6 or sparse6. Nodes count from 0. In a file of several graphs, each is a group."""
    if options.streams:
        blocks = _blocks(source, options)
        first = next(blocks)
        if (second := next(blocks, None)) is not None:
            first.is_stream, first.later = True, itertools.chain([second], blocks)
            first.read_summaries = [f"Reading {source.name} as graph6: each line is a group."]
    else:
        first = _graphs(source.whole().data, source.name, options, 0, 0)
    if first.is_stream or len(first.starts) != 2:
        return first
    read_summary = f"{_start(first.graph.edge_count, source.name)}: {in_words(first.graph)}."
    return _OneGraph(first, read_summary)


class _OneGraph(LabelledInput):
    """A file of one graph, which has no groups."""

    def __init__(self, many: ManyGraphs, read_summary: str) -> None:
        super().__init__(replace(many.graph, graph_starts=None), read_summary)
        self._many = many

    def group_columns(self) -> dict[str, pl.Series]:
        return self._many.group_columns()


def _blocks(source: Source, options: Options) -> Iterator[ManyGraphs]:
    """Yield the graphs of a file in blocks of about `BLOCK` bytes. There is at least one block."""
    graph_count = line_count = 0
    left, warned = b"", False

    def read(text: bytes) -> ManyGraphs:
        nonlocal warned
        with use_handler(Collector()) as collected:
            block = _graphs(text, source.name, options, graph_count, line_count)
        if collected.warnings and not warned:  # every block would repeat the warning
            warned = True
            for message in collected.warnings:
                warn(message)
        return block

    for chunk in itertools.chain([source.data], source.more or ()):
        text, start = left + chunk, 0
        while stop := text.find(b"\n", start + BLOCK) + 1:
            block = read(text[start:stop])
            graph_count += len(block.starts) - 1
            line_count += text.count(b"\n", start, stop)
            start = stop
            yield block
        left = text[start:]
    if left.strip() or not line_count:
        yield read(left)


def _graphs(
    data: bytes, name: str, options: Options, graphs_before: int, lines_before: int
) -> ManyGraphs:
    data = _HEADER.sub(b"", data).replace(b" ", b"")
    text = np.frombuffer(data, np.uint8)
    lines = _lines(text, name, lines_before)
    if options.directed and not lines.is_directed.all():
        raise InputError(
            f"{option('directed', True)} is for arcs, and {name} has graphs without; leave it out"
        )
    if lines.is_directed.any() and not options.directed:
        warn(f"{name} is digraph6; its directions are ignored without {option('directed', True)}")
    node_count = exact_sum(lines.sizes)
    _decode.expect(12 * len(text))
    none = np.empty(0, np.int64)
    edge_count = _decode(text, lines, none, none)
    require_memory(200 * node_count + 100 * edge_count, f"reading {name}", SPLIT_IT)
    tails, heads = np.empty((2, edge_count), np.int64)
    _decode(text, lines, tails, heads)
    by_tail = sort_keys(tails)
    ends = np.array([by_tail.keys, by_tail.arrange(heads)])
    labels = pl.Series(concat_ranges(np.zeros_like(lines.sizes), lines.sizes))
    network = Network.unmarked(labels, ends, None, node_count, listed=True)
    graph = without_loops(replace(network, directed=options.directed), name)
    graphs = counted(len(lines.sizes), "directed graph" if options.directed else "undirected graph")
    read_summary = f"{_start(edge_count, name)}: {graphs}, each a group."
    return ManyGraphs(graph, read_summary, lines.sizes, graphs_before, data)


def _start(edge_count: int, name: str) -> str:
    return f"Read {counted(edge_count, 'edge')} from {name} as graph6"


def _lines(text: Array, name: str, lines_before: int = 0) -> _Lines:
    ends = np.flatnonzero(text == ord("\n"))
    starts = np.r_[0, ends + 1][:-1]
    numbers = np.flatnonzero(starts < ends)
    starts, stops = starts[numbers], ends[numbers]

    def digits(places: Array, count: int) -> Array:
        """Return the numbers that `count` characters encode, starting at each of `places`."""
        values = text[np.minimum(places[:, None] + np.arange(count), len(text) - 1)].astype(
            np.int64
        )
        number: Array = (values - _ZERO) @ 64 ** np.arange(count)[::-1]
        return number

    mark = digits(starts, 1)
    is_sparse, is_directed = mark == _SPARSE, mark == _DIRECTED
    if (at := first_true(mark == _INCREMENTAL)) is not None:
        raise InputError(
            f"{name}, line {lines_before + numbers[at] + 1} is incremental sparse6, which "
            "convexmatch does not read; convert it with nauty's copyg -s"
        )
    is_odd = ((text < _ZERO) | (text > 126)) & (text != ord("\n"))
    is_odd[starts[is_sparse | is_directed]] = False
    starts = starts + (is_sparse | is_directed)
    sizes, width = digits(starts, 1), np.ones(len(starts), np.int64)
    for marks, count in ((1, 3), (2, 6)):  # larger sizes follow one or two marks
        is_longer = (digits(starts, marks) == 64**marks - 1) & (starts + marks < stops)
        sizes[is_longer], width[is_longer] = digits(starts[is_longer] + marks, count), marks + count
    starts = starts + width
    bits = sizes * np.where(is_directed, sizes, (sizes - 1) / 2)
    fits = is_sparse | (stops - starts == np.ceil(bits / 6))
    fits &= starts <= stops
    fits[stops.searchsorted(np.flatnonzero(is_odd))] = False
    if (at := first_true(~fits)) is not None:
        raise InputError(
            f"{name}, line {lines_before + numbers[at] + 1}: not a graph in graph6 or sparse6; "
            "correct it, or write the file again"
        )
    return _Lines(starts, stops, sizes, is_sparse, is_directed)


@kernel
def _decode(text: Array, lines: _Lines, tails: Array, heads: Array) -> int:
    """Return the number of edges. Unless `tails` and `heads` are empty, also write the endpoints.

    The nodes of each graph are numbered after those of the previous graph.
    """
    count = first = 0
    for graph in range(len(lines.sizes)):
        size, bit, stop = lines.sizes[graph], 6 * lines.starts[graph], 6 * lines.stops[graph]
        width = 1  # the bits of a node's number in sparse6
        while 1 << width < size:
            width += 1
        is_triangle = not lines.is_sparse[graph] and not lines.is_directed[graph]
        u, v = 0, int(is_triangle)
        while v < size and bit + (width if lines.is_sparse[graph] else 0) < stop:
            is_set = _bits(text, bit, 1)
            bit += 1
            if lines.is_sparse[graph]:  # advance a node, then read a neighbour or a jump
                u, v = _bits(text, bit, width), v + is_set
                bit += width
                is_set = int(u <= v < size)
                v = max(u, v)
            if is_set and len(tails):
                tail, head = (v, u) if lines.is_directed[graph] else (u, v)
                tails[count], heads[count] = first + tail, first + head
            count += is_set
            if not lines.is_sparse[graph]:  # the upper triangle by columns, or a square by rows
                length = v if is_triangle else size
                u, v = (u + 1, v) if u + 1 < length else (0, v + 1)
        first += size
    return count


@helper
def _bits(text: Array, start: int, count: int) -> int:
    value = 0
    for bit in range(start, start + count):
        value = 2 * value + ((int(text[bit // 6]) - _ZERO) >> (5 - bit % 6) & 1)
    return value
