"""Long work says what it is doing here. The library shows nothing; the command listens."""

import warnings
from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)


adviser: ContextVar[Callable[[str], None] | None] = ContextVar("adviser", default=None)


def advise(message: str) -> None:
    """Say how the work could go better. In the library this is a warning."""
    if say := adviser.get():
        say(message)
    else:
        warnings.warn(message, stacklevel=2)


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done, and what share of it is finished if that is known."""
    if show := listener.get():
        show(activity, fraction)
