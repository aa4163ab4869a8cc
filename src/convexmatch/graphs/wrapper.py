"""The public objects, each of which wraps one internal object."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from convexmatch.graphs.base import GraphRecord
from convexmatch.graphs.describe import describe_graph

R = TypeVar("R", covariant=True)
W = TypeVar("W", bound="Wrapper[Any]")
G = TypeVar("G", bound=GraphRecord, covariant=True)


class Wrapper(Generic[R]):
    """A public object. Its own methods read `_record`; all other code calls `unwrap`."""

    _record: R


def unwrap(wrapper: Wrapper[R]) -> R:
    """Return the record inside a public object."""
    return wrapper._record  # noqa: SLF001


def wrap(kind: type[W], record: Any) -> W:
    """Return a public object of this type around a finished record."""
    wrapper = kind.__new__(kind)
    wrapper._record = record  # noqa: SLF001
    return wrapper


class BaseGraph(Wrapper[G]):
    """What the public graph types share."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {describe_graph(self._record)}>"
