"""Read our own results back by their indices, as names may be blank, padded or repeated."""

import numpy as np
import polars as pl

from convexmatch.check.matching import Claim
from convexmatch.errors import quoted
from convexmatch.files.cells.table import Table
from convexmatch.files.cells.times import plain_times
from convexmatch.files.inputs.loaded import LabelledInput, LoadedInput, ManyGraphs
from convexmatch.records.sides import MISSING
from convexmatch.runtime.arrays import Array, first_true
from convexmatch.runtime.sorting import lookup


def rows_by_index(cells: pl.DataFrame, known: pl.DataFrame, index: str, roles: list[str]) -> Array:
    """For each line, the known item at its index if that agrees with it in all roles; else -1."""
    if index not in cells.columns or not known.height:
        return np.full(cells.height, -1)
    wanted = _integers(cells[index])
    found = lookup(_integers(known[index]), wanted).astype(np.int64)
    items = known[np.maximum(found, 0)]
    for role in roles:
        if role in cells.columns and role in known.columns:
            found[~_are_alike(cells[role], items[role])] = -1
    return found


def claim_by_index(table: Table, cells: pl.DataFrame, loaded: LoadedInput) -> Claim | None:
    """The pairs of a graph that is given edge by edge, if all lines are as we write them."""
    assert isinstance(loaded, LabelledInput)
    graph = loaded.graph
    if "row_index" not in cells.columns or not cells.height:
        return None
    places = _integers(cells["row_index"])
    if loaded.kept is not None:
        places = lookup(loaded.kept, places)
    if graph.sources is not None:
        edges = lookup(graph.sources, places)
    elif "column_index" in cells.columns:
        edges = graph.edges.index.locate(places, _integers(cells["column_index"]))
    else:
        return None
    if (edges < 0).any():
        return None
    rows, columns = (ends[edges] for ends in graph.edges.ends())
    written = loaded.pairs(rows, columns)
    if not all(_are_alike(cells[role], written[role]).all() for role in ("row", "column")):
        return None
    names = cells.select("row", "column")
    return Claim(rows, columns, lambda line: f"{quoted(names.row(line))} ({table.place(line)})")


def claim_by_group(table: Table, cells: pl.DataFrame, loaded: ManyGraphs) -> Claim:
    """Pairs of nodes that are known by their graph and their number in it."""
    groups = _integers(cells["group"])
    ends = [loaded.nodes(groups, _integers(cells[role])) for role in ("row", "column")]
    if (line := first_true(np.minimum(*ends) == MISSING)) is not None:
        raise table.row_error(line, "no graph has these two nodes; correct the line")
    names = cells.select("row", "column")
    return Claim(
        *loaded.graph.ids(*ends), lambda line: f"{quoted(names.row(line))} ({table.place(line)})"
    )


def _integers(cells: pl.Series) -> Array:
    return cells.cast(pl.Int64, strict=False).fill_null(-1).to_numpy()


def _are_alike(one: pl.Series, other: pl.Series) -> Array:
    """Whether names are the same, but for the white space that some formats lose."""
    ours, theirs = (
        in_one_spelling(names).str.replace_all(r"\s", "").fill_null("") for names in (one, other)
    )
    return (ours == theirs).to_numpy()


_FORMULA_GUARD = r"^'(\s*[-=+@])"


def in_one_spelling(cells: pl.Series) -> pl.Series:
    """Values as text, without the apostrophe that keeps a spreadsheet from running one."""
    if cells.dtype.is_temporal():
        cells = plain_times(cells.to_frame()).to_series()
    text = cells.cast(pl.String)
    if cells.dtype.is_float():
        return text.str.strip_suffix(".0")
    return text.str.replace(_FORMULA_GUARD, "$1") if cells.dtype == pl.String else text
