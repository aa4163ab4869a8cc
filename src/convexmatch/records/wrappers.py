"""Public graphs and results are thin faces, each on one internal record that is built whole."""

from typing import Any, Generic, TypeVar

R = TypeVar("R", covariant=True)
F = TypeVar("F", bound="Face[Any]")


class Face(Generic[R]):
    """A public object. Its own methods read `_record`; all other code calls `record_of`."""

    _record: R


def record_of(face: Face[R]) -> R:
    """The record behind a public object."""
    return face._record  # noqa: SLF001


def face_on(kind: type[F], record: Any) -> F:
    """A public object on a finished record."""
    face = kind.__new__(kind)
    face._record = record  # noqa: SLF001
    return face
