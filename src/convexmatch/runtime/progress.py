"""Progress: long work reports what it is doing. The command shows it, and a search logs it."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)


_doing: ContextVar[list[tuple[str, float | None]]] = ContextVar("doing")


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done, and what share of it is finished if that is known."""
    if show := listener.get():
        _doing.set([(activity, fraction)])
        show(activity, fraction)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Hide the progress of the work inside this block."""
    listening = listener.set(None)
    try:
        yield
    finally:
        listener.reset(listening)


def interject(activity: str | None) -> None:
    """Show an activity that interrupts the current one. None returns to the one before."""
    show = listener.get()
    if show is None:
        return
    stack = _doing.get([("Working", None)])
    if activity is not None:
        stack = [*stack, (activity, None)]
    elif len(stack) > 1:
        stack = stack[:-1]
    _doing.set(stack)
    show(*stack[-1])
