"""Route notes, warnings and progress to Python's own channels, or to the command's console."""

from __future__ import annotations

import contextlib
import inspect
import itertools
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

from convexmatch.errors import InputError, Suggestion, option, with_details

listener: ContextVar[Callable[[str, float | None], None] | None] = ContextVar(
    "listener", default=None
)
_doing: ContextVar[tuple[str, float | None]] = ContextVar("doing")


class Ambiguity(NamedTuple):
    """A warning that a file has another plausible reading.

    `alternatives` give the other readings, and `confirmation` keeps this one without the warning.
    `io.advice` tries them, and turns those that work into `details`.
    """

    message: str
    alternatives: Sequence[Suggestion] = ()
    confirmation: Suggestion | None = None
    is_serious: bool = True  # the reading may well be wrong, so --strict stops
    details: Sequence[str] = ()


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

    def warn_in_detail(self, message: str, details: Sequence[str]) -> None:
        """Handle a warning that has further lines."""
        self.warn(with_details(message, details))

    def warn_ambiguous(self, ambiguity: Ambiguity, *, strict: bool) -> None:
        """Handle a warning about the reading of a file. Raise if `strict` and it is serious."""
        if strict and ambiguity.is_serious:
            rule = f"With {option('strict', True)}, an ambiguity is an error"
            message = ambiguity.message
            message = f"{rule}: {message}" if ambiguity.details else f"{message}. {rule}"
            raise InputError(message, details=ambiguity.details)
        self.warn_in_detail(ambiguity.message, ambiguity.details)


class Collector(MessageHandler):
    """Collects warnings, so that the caller can decide whether to pass them on."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)


class Recorder(MessageHandler):
    """Records warnings and ambiguities in order, and does not raise even in strict mode."""

    def __init__(self) -> None:
        self.messages: list[str | Ambiguity] = []

    def inform(self, line: str) -> None:
        pass

    def warn(self, message: str) -> None:
        self.messages.append(message)

    def warn_ambiguous(self, ambiguity: Ambiguity, *, strict: bool) -> None:
        self.messages.append(ambiguity)


class _Silent(MessageHandler):
    """Ignores all messages, and does not raise for an ambiguity even in strict mode."""

    def inform(self, line: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def warn_ambiguous(self, ambiguity: Ambiguity, *, strict: bool) -> None:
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


def is_muted() -> bool:
    """Return whether messages are being dropped."""
    return isinstance(_handler.get(), _Silent)


def inform(line: str) -> None:
    """Give a line of information, such as the summary of what was read."""
    _handler.get().inform(line)


def advise(message: str) -> None:
    """Give a hint on how to get a faster or better result."""
    _handler.get().advise(message)


def warn(message: str) -> None:
    """Warn that a call may not mean what its caller thinks."""
    _handler.get().warn(message)


def warn_ambiguous(ambiguity: Ambiguity, *, strict: bool) -> None:
    """Warn that a file has another plausible reading. If `strict`, this may raise InputError."""
    _handler.get().warn_ambiguous(ambiguity, strict=strict)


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
