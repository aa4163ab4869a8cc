"""Read Matrix Market, with the common deviations: any case, one %, late comments, plus signs."""

import io
import re
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from convexmatch.errors import InputError, option, shorten
from convexmatch.graphs.builders.matrices import from_dense, from_sparse
from convexmatch.graphs.labels import VertexMap
from convexmatch.io.loaded import (
    LabelledInput,
    LoadedInput,
    as_general,
    in_words,
    warn_of_shared_names,
)
from convexmatch.io.options import Options
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import whole
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import lookup

_BANNER = re.compile(
    r"%%? ?matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(?:unsigned-)?(real|double|integer|pattern|complex)"
    r"(?:\s+(general|symmetric|skew-symmetric|hermitian))?\s*$"
)
_INTEGER = r"[-+]?[0-9]{1,19}"
_REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"


class _Banner(NamedTuple):
    """The contents of the first line."""

    layout: str  # coordinate or array
    field: str
    symmetry: str


def read_matrix_market(source: Source, options: Options) -> LoadedInput:
    """Read Matrix Market. Rows and columns keep the file's numbers, from 1."""
    name = source.name
    lines = whole(source.data).str.split("\n").explode().str.strip_chars()
    content = (~lines.str.contains("^(?:%|$)")).arg_true()  # the line of sizes, and the entries
    banner = _read_banner(name, lines, has_sizes=len(content) > 0)
    height, width, count = _read_sizes(name, banner, lines[content[0]], content[0] + 1)
    entries = _checked_entries(name, banner, lines, content[1:])
    if len(entries) != count:
        raise _invalid(name, f"its sizes call for {count:,} values, and it has {len(entries):,}")
    matrix = _parse(name, banner, (height, width), entries)

    weighted = not options.unweighted and banner.field != "pattern"
    build = from_dense if isinstance(matrix, np.ndarray) else from_sparse
    names = (VertexMap(pl.Series(np.arange(size) + 1)) for size in (height, width))
    graph = build(matrix, weighted=weighted).with_names(*names)
    line = f"Read a {height:,} x {width:,} {banner.symmetry} matrix from {name} as Matrix Market: "
    line += "entries are weights" if graph.weighted else "no weights"
    if options.kind == "graph":
        if height != width:
            raise InputError(
                f"{name} is not square, so it is not a graph on one set of nodes; leave "
                f"{option('kind')} out"
            )
        network = as_general(graph, name, options.directed)
        loaded = LabelledInput(network, f"{line}, as {in_words(network, height)}.")
        loaded.is_matrix = True
        return loaded
    loaded = LabelledInput(graph, f"{line}.")
    if banner.symmetry != "general" and height:
        warn_of_shared_names(name, 1, "matrix", options)
        loaded.shares_names = options.kind is None
    return loaded


def _read_banner(name: str, lines: pl.Series, *, has_sizes: bool) -> _Banner:
    found = _BANNER.match(lines.filter(lines != "")[0].lower())
    if not found or not has_sizes:
        needed = "'%%MatrixMarket matrix coordinate real general' or the like, and sizes"
        raise _invalid(name, f"it needs {needed}")
    if found[2] == "complex":
        raise InputError(f"{name} has complex entries; weights must be real")
    return _Banner(found[1], found[2].replace("double", "real"), found[3] or "general")


def _read_sizes(name: str, banner: _Banner, line: str, number: int) -> tuple[int, int, int]:
    """Return the numbers of rows, columns and entries."""
    sizes = line.split()
    expected = 3 if banner.layout == "coordinate" else 2
    if len(sizes) != expected or not all(re.fullmatch(r"[0-9]{1,18}", size) for size in sizes):
        raise _invalid(name, f"line {number} does not give its sizes")
    height, width = int(sizes[0]), int(sizes[1])
    if banner.symmetry != "general" and height != width:
        raise _invalid(name, f"a {banner.symmetry} matrix must be square")
    if banner.layout == "coordinate":
        count = int(sizes[2])
    elif banner.symmetry == "general":
        count = height * width
    elif banner.symmetry == "skew-symmetric":
        count = height * (height - 1) // 2
    else:
        count = height * (height + 1) // 2
    require_memory(
        100 * (height + width) + 60 * count,
        f"{name}, with {height:,} rows, {width:,} columns and {count:,} entries,",
        "check its line of sizes",
    )
    return height, width, count


def _checked_entries(name: str, banner: _Banner, lines: pl.Series, places: pl.Series) -> pl.Series:
    fields = [_INTEGER, _INTEGER] if banner.layout == "coordinate" else []
    if banner.field != "pattern":
        fields.append(_INTEGER if banner.field == "integer" else _REAL)
    pattern = r"[ \t]+".join(fields)
    entries = lines.gather(places)
    if len(bad := places.filter(~entries.str.contains(f"^{pattern}$"))):
        raise InputError(
            f"{name}, line {bad[0] + 1}: {shorten(lines[bad[0]])!r} is not an entry of a "
            f"{banner.field} {banner.layout} matrix; correct the line, or the file's first line"
        )
    return entries


def _invalid(name: str, problem: object) -> InputError:
    return InputError(f"{name} is not valid Matrix Market: {problem}; correct it")


def _parse(name: str, banner: _Banner, shape: tuple[int, int], entries: pl.Series) -> Any:
    """Return a dense or sparse matrix, by passing a normalised copy of the file to SciPy."""
    from scipy.io import mmread

    height, width = shape
    if not height or not width:  # SciPy's reader can crash on these
        return np.zeros(shape)
    if banner.layout == "coordinate":
        head = f"coordinate {banner.field} general\n{height} {width} {len(entries)}"
    else:
        head = f"array {banner.field} {banner.symmetry}\n{height} {width}"
    body = entries.str.replace_many(["+", "d", "D"], ["", "e", "e"]).str.join("\n").item()
    try:
        matrix = mmread(
            io.BytesIO(f"%%MatrixMarket matrix {head}\n{body}\n".encode()), spmatrix=False
        )
    except (ValueError, OverflowError, RuntimeError) as error:
        raise _invalid(name, re.sub(r"^Line \d+: ", "", str(error)).rstrip(".")) from None
    if banner.layout == "coordinate" and banner.symmetry != "general":
        return _mirrored(matrix, -1 if banner.symmetry == "skew-symmetric" else 1)
    return matrix


def _mirrored(matrix: Any, sign: int) -> Any:
    """Return both triangles. Entries that the file already lists in both are not doubled."""
    rows, columns = (ids.astype(np.int64) for ids in matrix.coords)
    size = matrix.shape[0]
    alone = lookup(rows * size + columns, columns * size + rows) < 0
    places = np.r_[rows, columns[alone]], np.r_[columns, rows[alone]]
    return type(matrix)((np.r_[matrix.data, sign * matrix.data[alone]], places), shape=matrix.shape)
