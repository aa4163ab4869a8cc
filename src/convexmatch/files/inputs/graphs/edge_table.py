"""Formats whose specification says that each row of a table is an edge, such as KONECT."""

from dataclasses import dataclass
from typing import Any, Self

import polars as pl

from convexmatch.files.cells.table import Table
from convexmatch.files.options import Kind, Options
from convexmatch.files.tables.fields import read_fields
from convexmatch.files.tables.source import Source
from convexmatch.files.tables.splitting import BLANKS, Dialect
from convexmatch.runtime.arrays import Array


@dataclass(frozen=True, kw_only=True)
class EdgeTable(Table):
    """A table in which the format says that each row is an edge, and where its ends are.

    `kind` is None where the format leaves open whether the two ends share their names.
    """

    format: str
    kind: Kind | None = "graph"
    is_symmetric: bool = False  # the format has no directions
    ends: tuple[int, int] | None = None  # the source's columns, if not the first two
    nodes: pl.Series | None = None  # if the source lists them, which it may do for isolated ones
    positions: Array | None = None  # where to draw each of those

    @classmethod
    def of(cls, table: Table, form: str, kind: Kind | None = "graph", **facts: Any) -> Self:
        """The table, known to be of a format."""
        return cls(**table.plain_fields(), format=form, kind=kind, **facts)


def read_konect(source: Source, options: Options) -> Table:
    """`bip` has two sets of names, and `sym` one. `asym` is directed, and is read as `bip`."""
    dialect = Dialect(BLANKS, r"^[ \t]*%", quoting=False)
    table = read_fields(source, dialect, 2, 4, "each line needs two nodes")
    stated = source.data[1:20].split()[0]
    kinds: dict[bytes, Kind] = {b"bip": "edges", b"sym": "graph"}
    return EdgeTable.of(table, "KONECT", options.kind or kinds.get(stated))
