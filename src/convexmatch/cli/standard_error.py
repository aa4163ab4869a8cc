"""Keep what native libraries print off the command's standard error.

Polars and the workbook reader print a backtrace before they report a damaged file. Hiding it means
redirecting descriptor 2 for the whole process, so the command does that and the library never does.
"""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

_lock = threading.Lock()
_readers = 0  # how many threads are inside `native_output_hidden`
_saved = -1  # a copy of descriptor 2 as it was before the first of them entered


def keep_own_messages() -> None:
    """Give `sys.stderr` a descriptor of its own, which no redirection of descriptor 2 affects."""
    copy, encoding = os.dup(sys.stderr.fileno()), sys.stderr.encoding
    sys.stderr = open(copy, "w", 1, encoding, errors="backslashreplace")  # noqa: SIM115


def discard_native_output() -> None:
    """Point descriptor 2 at the null device."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)


@contextlib.contextmanager
def native_output_hidden() -> Iterator[None]:
    """Discard what is written to descriptor 2 for as long as any thread is inside this block."""
    global _readers, _saved
    with _lock:
        if not _readers:
            _saved = os.dup(2)
            discard_native_output()
        _readers += 1
    try:
        yield
    finally:
        with _lock:
            _readers -= 1
            if not _readers:
                os.dup2(_saved, 2)
                os.close(_saved)
