"""An input that has become a graph, and can describe that graph's edges in its own words."""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Iterator

import polars as pl

from convexmatch.errors import InputError, ItemError
from convexmatch.files.table import Table
from convexmatch.graphs.base import Graph
from convexmatch.runtime.arrays import Array


class Loaded(ABC):
    """A graph read from a file. Rows and columns are given to it as the graph's ids."""

    graph: Graph

    @abstractmethod
    def pairs(self, rows: Array, columns: Array) -> pl.DataFrame:
        """One line for each edge, which begins with its `row` and its `column`."""


@contextlib.contextmanager
def faults_located(**tables: Table | None) -> Iterator[None]:
    """Turn an error about a row, point or edge by number into one that names its line."""
    try:
        yield
    except ItemError as error:
        table = tables.get(error.kind)
        if table is None:
            raise InputError(str(error)) from None
        raise table.row_error(error.index, error.problem) from None
