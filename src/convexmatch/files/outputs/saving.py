"""Output files are written whole or not at all, and never over an input."""

import contextlib
import os
import re
import secrets
import shutil
import signal
from collections.abc import Callable, Iterable
from pathlib import Path

from convexmatch.errors import InputError


def check_outputs(outputs: list[str], inputs: list[str]) -> None:
    """Refuse paths that cannot or must not be written, before any work is done."""
    taken = {_identity(path): "an input" for path in inputs}
    for path in outputs:
        target = Path(os.path.realpath(path))
        if os.path.isdir(path) or path.endswith(os.sep) or not path:
            raise InputError(f"cannot write {path!r}: it is a folder; give a file name")
        if os.path.exists(path) and not os.path.isfile(path):
            continue
        if not os.path.isdir(target.parent):
            raise InputError(f"cannot write {path}: its folder does not exist; create it first")
        if not os.access(target if os.path.exists(target) else target.parent, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied; choose another place")
        if (identity := _identity(path)) in taken:
            raise InputError(f"{path} is also {taken[identity]}; choose another name for it")
        taken[identity] = "another output"


def save_all(files: dict[str, Iterable[bytes]]) -> None:
    """Write each file beside its place, and move them in only when all are complete."""
    drafts: dict[str, Path] = {}
    path = ""

    def clean_up() -> None:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()

    restore = _before_termination(clean_up)
    try:
        for path, chunks in files.items():
            if _is_stream(path):
                with open(path, "ab") as stream:
                    stream.writelines(chunks)
                continue
            draft = Path(os.path.realpath(path)).with_name(f".{secrets.token_hex(8)}.part")
            drafts[path] = draft
            with open(draft, "xb") as file:
                with contextlib.suppress(FileNotFoundError):
                    shutil.copymode(path, draft)
                file.writelines(chunks)
        for path, draft in drafts.items():
            draft.replace(os.path.realpath(path))
    except BrokenPipeError:
        raise
    except OSError as error:
        problem = f"cannot write {path}: {error.strerror or error}"
        raise InputError(f"{problem}; choose another place") from None
    finally:
        clean_up()
        restore.close()


def _before_termination(clean_up: Callable[[], None]) -> contextlib.ExitStack:
    """Until the result is closed, a signal that would end the process cleans up first."""

    def handle(number: int, _: object) -> None:
        clean_up()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    restore = contextlib.ExitStack()
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            with contextlib.suppress(ValueError):  # not the main thread
                restore.callback(signal.signal, number, signal.signal(number, handle))
    return restore


def _is_stream(path: str) -> bool:
    """Whether a path is a device, a pipe or a descriptor, which cannot be replaced."""
    descriptor = re.fullmatch(r"/dev/std(?:out|err)|/(?:dev|proc/self)/fd/\d+", path)
    return bool(descriptor) or (os.path.exists(path) and not os.path.isfile(path))


def _identity(path: str) -> object:
    """The same value for every name of one file, links and standard input included."""
    try:
        status = os.fstat(0) if path == "-" else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
