"""Open the files of an input so that opening them again gives the same bytes, or an error."""

import os

from convexmatch.errors import InputError, option
from convexmatch.io.parsers.source import Source, display_name, open_source


class Snapshot:
    """Remembers the files that were opened through it.

    A file of up to one chunk (8 MB unpacked) is kept in memory. A larger one is opened again by
    its absolute path, provided that its size and time of modification are unchanged.
    """

    def __init__(self) -> None:
        self._absolute: dict[str, str] = {}
        self._kept: dict[str, Source] = {}
        self._stamps: dict[str, tuple[int, int] | None] = {}

    @property
    def paths(self) -> list[str]:
        """Return the absolute paths of the files."""
        return [absolute for path, absolute in self._absolute.items() if path != "-"]

    def open(self, path: str) -> Source:
        """Open a file, or standard input for "-"."""
        if path in self._kept:
            return self._kept[path]
        if path in self._stamps:
            return self._reopen(path)
        absolute = os.path.realpath(path)
        stamp = None if path == "-" else _stamp(absolute)
        source = open_source(path)
        self._absolute[path] = absolute
        if source.more is None:
            self._kept[path] = source
        else:
            self._stamps[path] = stamp
        return source

    def _reopen(self, path: str) -> Source:
        absolute, stamp = self._absolute[path], self._stamps[path]
        if stamp is None or _stamp(absolute) != stamp:
            reason = "it is a pipe" if stamp is None else "it has changed or moved since"
            raise InputError(
                f"{display_name(path)} must be read a second time for this, but {reason}; "
                f"read it afresh, and name any column of weights or demands with {option('weight')}"
            )
        return open_source(path, location=absolute)


def _stamp(path: str) -> tuple[int, int] | None:
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
