"""The items that receive one colour each: copies of edges, or rows that also choose an edge."""

from typing import NamedTuple, Self

import numpy as np

from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.runtime.arrays import Array, concat_ranges, exact_sum, repeat_indices
from convexmatch.runtime.memory import require_memory
from convexmatch.runtime.sorting import sort_keys


class Tasks(NamedTuple):
    """Items in groups. Edge `edges[k]` serves task `serves[k]`, which has `demands` items."""

    edges: Array
    serves: Array
    demands: Array


class Items(NamedTuple):
    """A list of items, in which item j may take any of the edges `choices[starts[j]:stops[j]]`."""

    starts: Array
    stops: Array
    choices: Array

    @classmethod
    def for_edges(cls, demands: Array) -> Self:
        """Make one item for each unit of each edge's demand."""
        count = exact_sum(demands)
        require_memory(150 * count, f"scheduling {count:,} turns", "give smaller demands")
        starts = repeat_indices(demands).astype(np.int64)
        return cls(starts, starts + 1, np.arange(len(demands)))

    @classmethod
    def for_rows(cls, graph: Undirected) -> Self:
        """Make one item for each row that has a usable edge."""
        usable = np.flatnonzero(graph.positive_weights > 0)
        by_row = sort_keys(graph.u[usable])
        bounds = np.flatnonzero(np.diff(by_row.keys, prepend=-1, append=-1))
        return cls(bounds[:-1], bounds[1:], by_row.arrange(usable))

    @property
    def size(self) -> int:
        return len(self.starts)

    def as_tasks(self) -> Tasks:
        """Group the items that have the same choices."""
        firsts = np.flatnonzero(np.diff(self.starts, prepend=-1))
        lengths = (self.stops - self.starts)[firsts]
        edges = self.choices[concat_ranges(self.starts[firsts], lengths)]
        return Tasks(edges, repeat_indices(lengths), np.diff(firsts, append=self.size))

    @property
    def first_edges(self) -> Array:
        """The first of each item's possible edges."""
        edges: Array = self.choices[self.starts]
        return edges


class Assignment(NamedTuple):
    """The edge and the colour of each item. The colours are numbered from 0 without gaps."""

    edges: Array
    colours: Array

    @classmethod
    def without_gaps(cls, edges: Array, colours: Array) -> Self:
        """Make an assignment, and renumber the colours so that none is left unused."""
        return cls(edges, (np.cumsum(np.bincount(colours) > 0) - 1)[colours])

    @property
    def colour_count(self) -> int:
        return int(self.colours.max(initial=-1)) + 1
