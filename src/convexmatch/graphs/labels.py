"""Translate between the ids that the algorithms use and the vertices that the caller knows.

A vertex has three names: the *id* that the arrays hold, its *index* in the caller's input, and its
*label*, which is the index unless the caller gave labels.
"""

from __future__ import annotations

import enum
import itertools
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from convexmatch.errors import CertificateError, InputError, ItemError
from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT
from convexmatch.runtime.arrays import (
    INT64_MAX,
    Array,
    concat_ranges,
    first_true,
    index_type,
    is_time,
    repeat_indices,
    take,
)
from convexmatch.runtime.foreign import plain_integers
from convexmatch.runtime.sorting import lookup, search, sort_keys

MISSING = -COLUMN_LIMIT - 2  # the id of a vertex that the graph does not have
Labels = Any  # a list, a NumPy array, a Polars series or Ticks


@dataclass(frozen=True)
class Ticks:
    """The labels of columns that stand for consecutive days, seconds or other units of time."""

    dtype: np.dtype[Any]

    def __getitem__(self, indices: Array) -> Array:
        return indices.astype(np.int64).view(self.dtype)

    def indices(self, names: Any) -> list[Any]:
        """Return the number of the tick at each time. Other names are returned unchanged."""
        try:
            times = np.array(names, self.dtype.char)
        except (TypeError, ValueError):
            return list(names)
        ticks = times.astype(self.dtype)
        return list(np.where(ticks == times, ticks.view(np.int64), INT64_MAX).tolist())


class VertexMap:
    """Maps the ids of one side to indices and labels. In this base class, an id is its index."""

    def __init__(self, labels: Labels | None = None, source_rows: Array | None = None) -> None:
        self.labels = labels
        self.source_rows = source_rows  # if a filter dropped some input, the indices that remain

    @property
    def named(self) -> bool:
        """True if the labels are a separate list, and not just a way to write the indices."""
        return self.labels is not None and not isinstance(self.labels, Ticks)

    def index(self, ids: Array) -> Array:
        """Return the caller's index of each id."""
        return ids

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        """Return the id of each index, or MISSING. With groups, `rows` determine the group."""
        return indices

    def counted(self, indices: Array) -> Array:
        """Convert indices to a certificate's numbers, which skip what a filter dropped."""
        return indices if self.source_rows is None else lookup(self.source_rows, indices)

    def uncounted(self, numbers: Array) -> Array:
        """Return the index for each of a certificate's untrusted numbers, or MISSING."""
        if self.source_rows is None:
            return numbers
        exists = (numbers >= 0) & (numbers < len(self.source_rows))
        indices: Array = np.r_[self.source_rows, MISSING][np.where(exists, numbers, -1)]
        return indices

    def name(self, ids: Array) -> list[Any]:
        """Return the label of each id."""
        indices = self.index(ids)
        if isinstance(self.labels, list):
            return list(map(self.labels.__getitem__, indices.tolist()))
        return _as_list(indices if self.labels is None else self.labels[indices])

    def same_labels(self, other: VertexMap) -> bool:
        """Return whether equal indices have equal labels in both maps."""
        if self.labels is other.labels or not (self.named and other.named):
            return self.labels is other.labels
        return _as_list(self.labels) == _as_list(other.labels)

    def indices_of(self, names: Sequence[Any]) -> tuple[Array, Array]:
        """Find all vertices with these labels. Return their positions in `names`, and indices."""
        if not self.named:
            plain = names if self.labels is None else self.labels.indices(names)
            places = np.flatnonzero([*map(_is_column, plain)])
            return places, np.array([plain[place] for place in places.tolist()], np.int64)
        # Labels may be of any type, so each gets an integer code, or -1 if it is not wanted.
        try:
            code_of = dict(zip(names, itertools.count()))
        except TypeError as error:
            raise CertificateError(f"labels must be hashable: {error}") from None
        labels = _as_list(self.labels)
        codes = np.fromiter(map(code_of.get, labels, itertools.repeat(-1)), np.int64, len(labels))
        by_code = sort_keys(codes)
        wanted = np.array([*map(code_of.__getitem__, names)], np.int64)
        starts = search(by_code.keys, wanted)
        counts = search(by_code.keys, wanted, after_ties=True) - starts
        indices = by_code.order[concat_ranges(starts, counts)]
        return repeat_indices(counts).astype(np.int64), indices.astype(np.int64)

    def find(self, names: Sequence[Any], rows: Array | None = None) -> Array:
        """Return the id of the one vertex that has each label, or MISSING."""
        places, found = self.indices_of(names)
        if (at := first_true(np.diff(places) == 0)) is not None:
            raise InputError(
                f"several vertices are labelled {names[places[at]]!r}, so plain pairs are "
                "ambiguous; pass the InducedMatching itself"
            )
        indices = np.full(len(names), MISSING)
        indices[places] = found
        return self.locate(indices, rows)


class Selected(VertexMap):
    """Vertices that were sorted or selected: id k is vertex `order[k]` of `base`."""

    def __init__(self, order: Array, base: VertexMap) -> None:
        super().__init__(base.labels, base.source_rows)
        self.order = order
        self.base = base

    def index(self, ids: Array) -> Array:
        return self.base.index(self.order[ids])

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        found = lookup(self.order, self.base.locate(indices, rows)).astype(np.int64)
        return np.where(found < 0, MISSING, found)


class Rotated(VertexMap):
    """The columns of a circle, counted from `cut`."""

    def __init__(self, base: VertexMap, size: int, cut: int) -> None:
        super().__init__(base.labels, base.source_rows)
        self.base, self.size, self.cut = base, size, cut

    def index(self, ids: Array) -> Array:
        return self.base.index((ids.astype(np.int64) + self.cut) % self.size)

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        ids = self.base.locate(indices, rows)
        return np.where((ids < 0) | (ids >= self.size), MISSING, (ids - self.cut) % self.size)


class Skipping(VertexMap):
    """The columns of `base`, renumbered after removing `skipped`, a sorted array of ids."""

    def __init__(self, base: VertexMap, skipped: Array) -> None:
        super().__init__(base.labels, base.source_rows)
        self.base, self.skipped = base, skipped

    def before(self, base_ids: Array) -> Array:
        """Return the id of the first remaining column at or after each of `base_ids`."""
        ids: Array = base_ids - self.skipped.searchsorted(base_ids)
        return ids

    def index(self, ids: Array) -> Array:
        passed = (self.skipped - np.arange(len(self.skipped))).searchsorted(ids, "right")
        return self.base.index(ids + passed)

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        ids = self.base.locate(indices, rows)
        return np.where((ids == MISSING) | np.isin(ids, self.skipped), MISSING, self.before(ids))


class Relabelled(VertexMap):
    """The vertices of `base` with other labels."""

    def __init__(self, base: VertexMap, labels: Labels) -> None:
        super().__init__(labels, base.source_rows)
        self.base = base

    def index(self, ids: Array) -> Array:
        return self.base.index(ids)

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        return self.base.locate(indices, rows)


class Filtered(VertexMap):
    """Vertices built from filtered input: index k of `inner` is index `source_rows[k]`."""

    source_rows: Array

    def __init__(self, inner: VertexMap, source_rows: Array) -> None:
        super().__init__(inner.labels, source_rows)
        self.inner = inner

    def index(self, ids: Array) -> Array:
        found: Array = self.source_rows[self.inner.index(ids)]
        return found

    def locate(self, indices: Array, rows: Array | None = None) -> Array:
        at = lookup(self.source_rows, indices).astype(np.int64)
        return np.where(at < 0, MISSING, self.inner.locate(at, rows))

    def name(self, ids: Array) -> list[Any]:
        return self.inner.name(ids)

    def indices_of(self, names: Sequence[Any]) -> tuple[Array, Array]:
        which, indices = self.inner.indices_of(names)
        return which, self.source_rows[indices]


class EndOrder(enum.Enum):
    """The order in which a caller may give the two ends of an edge."""

    AS_GIVEN = enum.auto()  # the row and then the column, or an arc's tail and then its head
    ROW_FIRST = enum.auto()  # either order; the edge is stored with its row first
    LOWER_FIRST = enum.auto()  # either order; the edge is stored with the lower id first


@dataclass(frozen=True)
class GraphLabels:
    """Translates the two ends of edges between internal ids and the caller's indices and labels.

    In a graph that is not bipartite, `rows` and `columns` are the same object.
    """

    rows: VertexMap = field(default_factory=VertexMap)
    columns: VertexMap = field(default_factory=VertexMap)
    end_order: EndOrder = EndOrder.AS_GIVEN
    one_name_space: bool = False  # a label names one vertex, whichever side it is on
    sides_given: bool = True  # the caller said which vertices are rows

    @classmethod
    def of_nodes(cls, nodes: VertexMap, end_order: EndOrder) -> GraphLabels:
        """Return the labels of a graph that has no sides."""
        return cls(nodes, nodes, end_order, one_name_space=True, sides_given=False)

    @property
    def has_nodes(self) -> bool:
        """True if the caller knows only nodes and edges, and no rows and columns."""
        return self.one_name_space and not self.sides_given

    def ids(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Convert untrusted indices to ids. An index that names nothing gives no valid edge."""
        return self._look_up(self.rows.locate, self.columns.locate, rows, columns)

    def find(self, rows: list[Any], columns: list[Any]) -> tuple[Array, Array]:
        """Convert untrusted labels to ids. An unknown label gives MISSING."""
        return self._look_up(self.rows.find, self.columns.find, rows, columns)

    def _look_up(
        self, row_ids: Callable[..., Array], column_ids: Callable[..., Array], u: Any, v: Any
    ) -> tuple[Array, Array]:
        def in_this_order(first: Any, second: Any) -> tuple[Array, Array]:
            rows = row_ids(first)
            return rows, column_ids(second, rows)  # with groups, a column depends on its row

        rows, columns = in_this_order(u, v)
        if self.end_order is EndOrder.LOWER_FIRST:
            return lower_first(rows, columns)
        if self.end_order is EndOrder.ROW_FIRST and (is_reversed := rows == MISSING).any():
            rows, columns = np.where(is_reversed, in_this_order(v, u), (rows, columns))
        return rows, columns

    def vertex_indices(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Convert ids to the positions of those vertices in the caller's input."""
        return self.rows.index(rows), self.columns.index(columns)

    def to_stored(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Convert ids to the numbers that a certificate stores."""
        rows, columns = self.vertex_indices(rows, columns)
        return self.rows.counted(rows), self.columns.counted(columns)

    def from_stored(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        """Convert a certificate's untrusted numbers to ids."""
        return self.ids(self.rows.uncounted(rows), self.columns.uncounted(columns))


def lower_first(u: Array, v: Array) -> tuple[Array, Array]:
    """Order the ends of each edge as an undirected graph stores them, with the lower id first."""
    return np.minimum(u, v), np.maximum(u, v)


def at_rows(values: Array, rows: Array | None) -> Array:
    """Return `values[rows]` for untrusted row ids. An invalid id gets an arbitrary entry."""
    assert rows is not None
    return values.take(rows, mode="clip") if len(values) else np.zeros(len(rows), np.int64)


def as_labels(labels: Any, name: str) -> Labels | None:
    """Validate and copy the caller's labels."""
    if labels is None:
        return None
    try:
        labels = plain_integers(labels)
        copy = np.array(labels) if hasattr(labels, "__array__") else list(labels)
    except TypeError:
        raise InputError(f"{name} must be a sequence of labels") from None
    if isinstance(copy, np.ndarray) and copy.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, but its shape is {copy.shape}")
    return copy


def _as_list(labels: Labels) -> list[Any]:
    if isinstance(labels, np.ndarray) and labels.dtype.kind not in "mM":  # times keep their type
        return list(labels.tolist())
    return list(labels.to_list() if hasattr(labels, "to_list") else labels)


def _is_column(name: Any) -> bool:
    return isinstance(name, numbers.Real) and abs(name) <= COLUMN_LIMIT and name % 1 == 0  # type: ignore[operator]


@dataclass(frozen=True)
class Groups:
    """The group number of each row and each point. Points without groups belong to all groups."""

    count: int
    of_row: Array
    of_point: Array | None = None
    names: Labels | None = None


@dataclass(frozen=True)
class Axis:
    """The ranges as the caller gave them, kept for pictures."""

    dtype: np.dtype[Any] = field(default=np.dtype(np.int64))
    bounds: tuple[Array, Array] | None = None
    points: Array | None = None
    period: Any = None
    groups: Groups | None = None
    title: str = ""
    guard: Any = None
    weekly: bool = False  # times count from the start of a Monday

    @property
    def tick(self) -> float:
        """The distance between columns where every integer is a column. Times count in days."""
        if self.dtype.kind not in "mM":
            return 1
        one = np.ones((), self.dtype)
        span = one - np.datetime64("1970-01-01") if self.dtype.kind == "M" else one
        return float(span / np.timedelta64(1, "D"))


def number_labels(labels: Any, name: str) -> tuple[Array, Labels]:
    """Number the distinct labels, and return each label's number and the distinct labels.

    Integers are numbered in ascending order, and anything else by first appearance.
    """
    if hasattr(labels, "__array__"):
        values = np.asarray(plain_integers(labels))
        if values.ndim != 1:
            raise InputError(f"{name} must be a flat sequence, but its shape is {values.shape}")
        if np.can_cast(values.dtype, np.int64) and values.dtype != bool:
            return _number_integers(values.astype(np.int64, copy=False))
        labels = values if is_time(values) else values.tolist()
    try:
        listed = list(labels)
        distinct = list(dict.fromkeys(listed))
    except TypeError as error:
        raise InputError(f"{name} must be a sequence of hashable labels: {error}") from None
    types = set(map(type, distinct))
    if types <= {int} and max(map(abs, distinct), default=0) < 2**63:
        return _number_integers(np.array(listed, np.int64))
    if types != {str}:
        for missing in filter(_is_missing, distinct):
            edge = list(map(id, listed)).index(id(missing))  # NaN is not equal to itself
            raise ItemError("edge", edge, f"{name} holds {missing!r}; give every vertex a label")
    number = dict(zip(distinct, range(len(distinct)), strict=True))
    ids = np.fromiter(map(number.__getitem__, listed), index_type(len(distinct)), len(listed))
    return ids, distinct


def _is_missing(label: Any) -> bool:
    return label is None or (isinstance(label, float | np.generic) and bool(label != label))


def _number_integers(values: Array) -> tuple[Array, Array]:
    index = index_type(len(values))
    if not len(values):
        return np.empty(0, index), values
    low = int(values.min())
    span = int(values.max()) - low + 1
    if span > 2 * len(values):
        distinct, ids = np.unique(values, return_inverse=True)
        return ids.astype(index), distinct
    shifted = values - low if low else values
    seen = np.zeros(span, bool)
    seen[shifted] = True
    id_of_shifted = np.cumsum(seen, dtype=index) - 1
    return take(id_of_shifted, shifted), np.flatnonzero(seen) + low
