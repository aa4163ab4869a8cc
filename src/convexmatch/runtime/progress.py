"""Long work says what it is doing here. The library shows nothing; the command listens."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done, and what share of it is finished if that is known."""
    if show := listener.get():
        show(activity, fraction)
