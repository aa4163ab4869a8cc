"""Where notes, warnings and doubts go: to Python's own channels, unless the command listens."""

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
    """Receives messages. This one passes them to the `logging` and `warnings` modules."""

    def inform(self, line: str) -> None:
        """Take a line that says what was read."""
        import logging

        logging.getLogger("convexmatch").info("%s", line)

    def advise(self, message: str) -> None:
        """Take a hint on how the work could go better."""
        self.warn(message)

    def warn(self, message: str) -> None:
        """Take a warning, and show it at the line that called this package."""
        frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
        ours = itertools.takewhile(
            lambda frame: "convexmatch." in str(frame.f_globals.get("__name__")), frames
        )
        warnings.warn(message, stacklevel=len(list(ours)) + 1)

    def warn_ambiguous(self, message: str, *, strict: bool) -> None:
        """Take the news that a file may mean something other than what was read."""
        if strict:
            raise InputError(f"{message}. With {option('strict', True)}, a doubt is an error")
        self.warn(message)


class Collector(MessageHandler):
    """Keeps the warnings, for its owner to pass on or not."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


class _Silent(MessageHandler):
    """Ignores everything, and stops at no doubt."""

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
    """Send the messages from inside this block to an audience."""
    token = _handler.set(handler)
    try:
        yield handler
    finally:
        _handler.reset(token)


def muted() -> contextlib.AbstractContextManager[MessageHandler]:
    """Drop the messages from inside this block, as for a reading that is only tried."""
    return use_handler(_Silent())


def inform(line: str) -> None:
    """Say what was read."""
    _handler.get().inform(line)


def advise(message: str) -> None:
    """Say how the work could go better."""
    _handler.get().advise(message)


def warn(message: str) -> None:
    """Warn that a call may not mean what its caller thinks."""
    _handler.get().warn(message)


def warn_ambiguous(message: str, *, strict: bool) -> None:
    """Say that a file may mean something other than what was read. If `strict`, raise instead."""
    _handler.get().warn_ambiguous(message, strict=strict)


def report(activity: str, fraction: float | None = None) -> None:
    """Say what is being done, and what share of it is finished if that is known."""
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
