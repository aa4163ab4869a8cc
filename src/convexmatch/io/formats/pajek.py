"""Parse Pajek networks, with one mode or two. The other parts of a project file are skipped."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from convexmatch.io.formats.markup import Link, ParsedGraph
from convexmatch.runtime.arrays import EXACT_IN_FLOAT
from convexmatch.runtime.memory import require_memory

_SKIPPED = {"network", "description"}
_NO_NETWORK = {"partition", "vector", "permutation", "cluster", "hierarchy"}
_LABEL = re.compile(r'(\d+)[ \t]+("[^"]*"|\S+)')


class _Section(NamedTuple):
    name: str
    arguments: list[str]
    lines: list[str]


def parse_pajek(text: str) -> ParsedGraph:
    """Return a graph on the nodes "1", "2" and so on."""
    vertices, *sections = _network_sections(text)
    sizes = [int(size) for size in vertices.arguments[:2] if size.isdecimal()]
    if not sizes:
        raise ValueError("*Vertices gives no number")
    count, first_mode = sizes[0], sizes[1] if len(sizes) > 1 else 0
    require_memory(1000 * count, f"reading {count:,} vertices", "check the line *Vertices")
    labels = {found[1]: found[2] for found in map(_LABEL.match, vertices.lines) if found}
    nodes: dict[str, dict[str, Any]] = {}
    for number in range(1, count + 1):
        nodes[str(number)] = {"label": labels.get(str(number), str(number)).strip('"')}
        if first_mode:
            nodes[str(number)]["bipartite"] = int(number > first_mode)
    links = [link for section in sections for link in _edges(section, count, first_mode)]
    if strays := [end for link in links for end in link[:2] if end not in nodes]:
        raise ValueError(f"an edge names {strays[0]!r}, which is not a vertex")
    return ParsedGraph(nodes, links)


def _network_sections(text: str) -> list[_Section]:
    """Return the section *Vertices, and the sections of edges that follow it."""
    sections: list[_Section] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("*"):
            name, *arguments = line[1:].split() or [""]
            sections.append(_Section(name.lower(), arguments, []))
        elif line and sections and not line.startswith("%"):
            sections[-1].lines.append(line)
    kept = []
    in_network = True
    for section in sections:
        if section.name in _NO_NETWORK or section.name == "network":
            in_network = section.name == "network"
        if in_network and section.name not in _SKIPPED:
            kept.append(section)
    graphs = [section.name for section in kept].count("vertices")
    if graphs != 1 or kept[0].name != "vertices":
        raise ValueError(f"it holds {graphs} graphs that start with *Vertices, not one")
    return kept


def _edges(section: _Section, count: int, first_mode: int) -> Iterator[Link]:
    # Drop any relation number.
    rows = [re.sub(r"^\d+:\s*", "", line).split() for line in section.lines]
    is_arc = section.name.startswith("arcs")
    if section.name in ("edges", "arcs"):
        for u, v, *rest in rows:
            has_weight = rest and re.fullmatch(r"[-+.\d][-+.\deE]*", rest[0])
            yield Link(u, v, {"weight": float(rest[0])} if has_weight else {}, is_arc)
    elif section.name in ("edgeslist", "arcslist"):
        for u, *others in rows:
            yield from (Link(u, v.lstrip("-"), {}, is_arc) for v in others)
    elif section.name == "matrix":
        yield from _matrix_edges([cell for row in rows for cell in row], count, first_mode)
    else:
        raise ValueError(f"its section *{section.name} is not understood")


def _matrix_edges(cells: list[str], count: int, first_mode: int) -> Iterator[Link]:
    """Yield the edges of a matrix. With two modes, the rows are the first mode."""
    if len(cells) == count * count:
        first_mode = 0
    elif len(cells) != first_mode * (count - first_mode):
        raise ValueError(f"its *Matrix has {len(cells):,} entries, which does not fit *Vertices")
    matrix = np.array(cells, float).reshape(first_mode or count, count - first_mode)
    if (matrix % 1 == 0).all() and (np.abs(matrix) < EXACT_IN_FLOAT).all():
        matrix = matrix.astype(np.int64)
    is_arc = not first_mode and bool((matrix != matrix.T).any())
    if not first_mode and not is_arc:
        matrix = np.triu(matrix)
    for row, column in np.argwhere(matrix).tolist():
        ends = str(row + 1), str(first_mode + column + 1)
        yield Link(*ends, {"weight": matrix[row, column].item()}, is_arc)
