"""Route notes, warnings and progress to Python's own channels, or to the command's console."""

from __future__ import annotations

import contextlib
import inspect
import itertools
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TypeVar

from convexmatch.errors import InputError, option

listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)
_doing: ContextVar[tuple[str, float | None]] = ContextVar("doing")


class MessageHandler:
    """Receives messages. This default passes them to the `logging` and `warnings` modules."""

    def inform(self, line: str) -> None:
        """Handle a line of information, such as the summary of what was read."""
        import logging

        logging.getLogger("convexmatch").info("%s", line)

    def advise(self, message: str) -> None:
        """Handle a hint on how to get a faster or better result."""
        self.warn(message)

    def warn(self, message: str) -> None:
        """Handle a warning, and attribute it to the line that called this package."""
        frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
        ours = itertools.takewhile(
            lambda frame: "convexmatch." in str(frame.f_globals.get("__name__")), frames
        )
        warnings.warn(message, stacklevel=len(list(ours)) + 1)

    def warn_ambiguous(self, message: str, *, strict: bool) -> None:
        """Handle a warning that a file has another plausible reading. Raise if `strict`."""
        if strict:
            raise InputError(f"{message}. With {option('strict', True)}, a doubt is an error")
        self.warn(message)


class Collector(MessageHandler):
    """Collects warnings, so that the caller can decide whether to pass them on."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


class _Silent(MessageHandler):
    """Ignores all messages, and does not raise for an ambiguity even in strict mode."""

    def inform(self, line: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def warn_ambiguous(self, message: str, *, strict: bool) -> None:
        pass


A = TypeVar("A", bound=MessageHandler)

_PYTHON = MessageHandler()

_handler: ContextVar[MessageHandler] = ContextVar("handler", default=_PYTHON)


@contextlib.contextmanager
def use_handler(handler: A) -> Iterator[A]:
    """Send the messages from inside this block to `handler`."""
    token = _handler.set(handler)
    try:
        yield handler
    finally:
        _handler.reset(token)


def muted() -> contextlib.AbstractContextManager[MessageHandler]:
    """Drop the messages from inside this block, for example during a trial reading."""
    return use_handler(_Silent())


def inform(line: str) -> None:
    """Give a line of information, such as the summary of what was read."""
    _handler.get().inform(line)


def advise(message: str) -> None:
    """Give a hint on how to get a faster or better result."""
    _handler.get().advise(message)


def warn(message: str) -> None:
    """Warn that a call may not mean what its caller thinks."""
    _handler.get().warn(message)


def warn_ambiguous(message: str, *, strict: bool) -> None:
    """Warn that a file has another plausible reading. If `strict`, raise InputError instead."""
    _handler.get().warn_ambiguous(message, strict=strict)


def report(activity: str, fraction: float | None = None) -> None:
    """Report the current activity, and the fraction of it that is finished if that is known."""
    if show := listener.get():
        _doing.set((activity, fraction))
        show(activity, fraction)


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Hide the progress of the work inside this block."""
    listening = listener.set(None)
    try:
        yield
    finally:
        listener.reset(listening)


@contextlib.contextmanager
def interjected(activity: str) -> Iterator[None]:
    """Show an activity during this block, and afterwards the one that it interrupted."""
    interrupted = _doing.get(("Working", None))
    report(activity)
    try:
        yield
    finally:
        report(*interrupted)
