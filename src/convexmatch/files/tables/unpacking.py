"""Unpack gzip, bzip2 and xz. A file may hold many streams, and none is passed over in silence."""

import bz2
import lzma
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from zlib_ng import zlib_ng  # three times as fast as zlib

from convexmatch.runtime.messages import warn

_FORMS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", partial(zlib_ng.decompressobj, 31)),
    "bzip2": (rb"BZh\d(?:1AY&SY|\x17rE8P)", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ", lzma.LZMADecompressor),
}
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib_ng.error, lzma.LZMAError)
_PADDING = b"\0\r\n "
_BGZIP = re.compile(rb"(?s)\x1f\x8b\x08\x04.{8}BC")
_BGZIP_END = b"BC\x02\0\x1b\0\x03" + bytes(9)  # how its last, empty block ends


def packing_of(data: bytes) -> str | None:
    """Return the name of the format that some first bytes are packed in."""
    return next((form for form, (mark, _) in _FORMS.items() if re.match(mark, data)), None)


def unpacked(chunks: Iterator[bytes], form: str, name: str, size: int) -> Iterator[bytes]:
    """Yield chunks of `size` bytes, and then the rest. Damage raises one of DAMAGE."""
    stream, pieces, room = None, [], size
    for data in _noting_a_missing_end(chunks, name):
        is_drained = False
        while data or not is_drained:
            if stream is None:
                if not (data := data.lstrip(_PADDING)):
                    break
                stream = _FORMS[form][1]()
            pieces.append(stream.decompress(data, room))
            room -= len(pieces[-1])
            is_drained = room > 0
            if stream.eof:
                data, stream = stream.unused_data, None
            else:
                data = getattr(stream, "unconsumed_tail", b"")  # only zlib hands input back
            if not room:
                yield b"".join(pieces)
                pieces, room = [], size
    if stream is not None:
        raise EOFError("it ends in the middle of a stream")
    if room < size:
        yield b"".join(pieces)


def _noting_a_missing_end(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Pass chunks on. A bgzip file that is cut between two blocks is still valid gzip."""
    head = tail = b""
    for chunk in chunks:
        head, tail = head or chunk[:16], (tail + chunk[-32:])[-32:]
        yield chunk
    if _BGZIP.match(head) and not tail.endswith(_BGZIP_END):
        warn(f"{name} lacks the end marker of bgzip, so its last rows may be missing; get it again")
