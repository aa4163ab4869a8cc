"""Readers written in Rust may panic on damaged bytes. Make that an ordinary error."""

import contextlib
import os
from collections.abc import Iterator

from convexmatch.errors import InputError


@contextlib.contextmanager
def damage_reported(problem: str, remedy: str) -> Iterator[None]:
    """Turn whatever a reader raises into an InputError, and keep its backtrace off the screen."""
    saved, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic is no Exception, and each library has its own class
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{problem} ({reason}); {remedy}") from None
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
