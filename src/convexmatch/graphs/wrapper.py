"""The base of the public objects, each of which wraps one internal object."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from convexmatch.graphs.base import GraphData
from convexmatch.graphs.describe import describe_graph

R = TypeVar("R", covariant=True)
W = TypeVar("W", bound="Wrapper[Any]")
G = TypeVar("G", bound=GraphData, covariant=True)


class Wrapper(Generic[R]):
    """A public object. Its own methods read `_data`; all other code calls `unwrap`."""

    _data: R


def unwrap(wrapper: Wrapper[R]) -> R:
    """Return the internal object inside a public one."""
    return wrapper._data  # noqa: SLF001


def wrap(kind: type[W], data: Any) -> W:
    """Return a public object of the type `kind` around a finished internal object."""
    wrapper = kind.__new__(kind)
    wrapper._data = data  # noqa: SLF001
    return wrapper


class BaseGraph(Wrapper[G]):
    """The base class of the public graph types."""

    @property
    def n_edges(self) -> int:
        """The number of edges, including any that a guard, a pin or a ban rules out."""
        return self._data.edge_count

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {describe_graph(self._data)}>"
