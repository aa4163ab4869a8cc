"""Open a path as bytes, and decompress them if necessary. A large file comes in chunks.

Decompression is driven by hand, because `bz2.open` and `lzma.open` ignore trailing damage.
"""

import bz2
import contextlib
import functools
import io
import itertools
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from zlib_ng import zlib_ng

from convexmatch.errors import InputError, join_names
from convexmatch.runtime.jit.kernel import load_compiler_early
from convexmatch.runtime.memory import ALWAYS_FITS, available_memory, format_size
from convexmatch.runtime.messages import report, warn
from convexmatch.runtime.threads import one_ahead

_FORMS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", partial(zlib_ng.decompressobj, 31)),
    "bzip2": (rb"BZh\d(?:1AY&SY|\x17rE8P)", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ", lzma.LZMADecompressor),
}
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib_ng.error, lzma.LZMAError)
_PADDING = b"\0\r\n "
_BGZIP = re.compile(rb"(?s)\x1f\x8b\x08\x04.{8}BC")
_BGZIP_END = b"BC\x02\0\x1b\0\x03" + bytes(9)  # the end of bgzip's last, empty block
CHUNK = 8 << 20
LEAST_MEMORY_PER_BYTE = 8  # for a file that must be loaded completely
_COMPRESSED_SUFFIX = re.compile(r"(?:\.(?:gz|gzip|bgz|bgzf|bz2|xz|zip))+$")
_DAMAGE: Any = (*DAMAGE, zipfile.BadZipFile, zlib.error)
_MAX_LAYERS = 3
_COMPRESSION_RATIO = 16  # compressed chunks are this much smaller, so that progress is shown often
# The command, which owns its process, replaces this to hide the backtrace of a Rust panic.
around_readers: Callable[[], contextlib.AbstractContextManager[None]] = contextlib.nullcontext


def compression_of(data: bytes) -> str | None:
    """Return the compression format that a file's first bytes show, or None."""
    return next((form for form, (mark, _) in _FORMS.items() if re.match(mark, data)), None)


def decompressed(chunks: Iterator[bytes], form: str, name: str, size: int) -> Iterator[bytes]:
    """Yield decompressed chunks of `size` bytes, and then the rest. Damage raises one of DAMAGE."""
    stream, pieces, capacity = None, [], size
    for data in _noting_a_missing_end(chunks, name):
        is_drained = False
        while data or not is_drained:
            if stream is None:
                if not (data := data.lstrip(_PADDING)):
                    break
                stream = _FORMS[form][1]()
            pieces.append(stream.decompress(data, capacity))
            capacity -= len(pieces[-1])
            is_drained = capacity > 0
            if stream.eof:
                data, stream = stream.unused_data, None
            else:
                data = getattr(stream, "unconsumed_tail", b"")  # only zlib returns unused input
            if not capacity:
                yield b"".join(pieces)
                pieces, capacity = [], size
    if stream is not None:
        raise EOFError("it ends in the middle of a stream")
    if capacity < size:
        yield b"".join(pieces)


def _noting_a_missing_end(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """Pass chunks on, and warn of a truncated bgzip file, which can still be valid gzip."""
    head = tail = b""
    for chunk in chunks:
        head, tail = head or chunk[:16], (tail + chunk[-32:])[-32:]
        yield chunk
    if _BGZIP.match(head) and not tail.endswith(_BGZIP_END):
        warn(f"{name} lacks the end marker of bgzip, so its last rows may be missing; get it again")


@dataclass(frozen=True)
class Source:
    """The decompressed bytes of a file: `data`, and then any `more`, which can be read only once.

    `suffix` is the extension without any compression suffix. `path` is set for an uncompressed
    regular file.
    """

    name: str
    suffix: str
    data: bytes
    more: Iterator[bytes] | None = None
    path: str | None = None

    def whole(self, memory_per_byte: int = LEAST_MEMORY_PER_BYTE) -> Self:
        """Return the source with all its bytes in `data`, if they fit in memory."""
        if self.more is None:
            return self
        data = _joined(itertools.chain([self.data], self.more), memory_per_byte, self.name)
        return replace(self, data=data, more=None)


def display_name(path: str) -> str:
    """Return a path as messages show it."""
    return "standard input" if path == "-" else path


def open_source(path: str, location: str | None = None) -> Source:
    """Open a file, or standard input for "-". With `location`, the path only names the file."""
    name = display_name(path)
    location = location or path
    plain_path = location if os.path.isfile(location) else None
    chunks = _file_chunks(location, name)
    data = next(chunks, b"")
    for _ in range(_MAX_LAYERS):
        if form := compression_of(data):
            compressed = itertools.chain([data], chunks)
            chunks = _read_ahead(decompressed(compressed, form, name, CHUNK), form, name)
        elif data.startswith(b"PK"):
            data = _joined(itertools.chain([data], chunks), 2, name)
            with _damage_named("zip", name):
                member = _only_member(data, name)
            if member is None:
                break
            path = member.name
            chunks = _read_ahead(iter(partial(member.read, CHUNK), b""), "zip", name)
        else:
            break
        data, plain_path = next(chunks, b""), None
    source = Source(name, os.path.splitext(_COMPRESSED_SUFFIX.sub("", path.lower()))[1], data)
    if not (second := next(chunks, b"")):
        return source
    load_compiler_early()  # a file this large will need compiled kernels
    return replace(source, more=itertools.chain([second], chunks), path=plain_path)


def _file_chunks(path: str, name: str) -> Iterator[bytes]:
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed; pipe a file in, or give its name")
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            size, done = os.path.getsize(path) if os.path.isfile(path) else 0, 0
            chunk = file.read(16)
            step = CHUNK // _COMPRESSION_RATIO if compression_of(chunk) else CHUNK
            chunk += file.read(max(step - len(chunk), 0))
            while chunk:
                if size and done:
                    report(f"Reading {name}", done / size)
                elif done:
                    report(f"Reading {name}: {format_size(done)}")
                done += len(chunk)
                yield chunk
                chunk = file.read(step)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}; check the path") from None


def _read_ahead(chunks: Iterator[bytes], form: str, name: str) -> Iterator[bytes]:
    with _damage_named(form, name):
        yield from one_ahead(chunks)


@contextlib.contextmanager
def _damage_named(form: str, name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name} is a damaged {form} file ({error}); get it again") from None


def _only_member(data: bytes, name: str) -> Any:
    """Open the only file in a zip archive. Return None for a workbook, or if it is no archive."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [
        member
        for member in archive.namelist()
        if not re.search(r"^__MACOSX/|/$|\.DS_Store$", member)
    ]
    if {"[Content_Types].xml", "mimetype"} & set(members):
        return None
    if len(members) != 1:
        raise InputError(
            f"{name} is a zip archive of {len(members)} files ({join_names(members, 5)}); "
            "unpack it, and name the one to read"
        )
    return archive.open(members[0])


def _joined(chunks: Iterator[bytes], memory_per_byte: int, name: str) -> bytes:
    limit = functools.cache(lambda: available_memory() // memory_per_byte)
    collected = io.BytesIO()
    for chunk in chunks:
        size = collected.tell() + len(chunk)
        if size * memory_per_byte > ALWAYS_FITS and size > limit():
            raise InputError(
                f"{name} has to be read whole, and holds at least {format_size(size)}; the limit "
                f"here is {format_size(limit())}. Save it as CSV, or split it into parts"
            )
        collected.write(chunk)
    return collected.getvalue()


@contextlib.contextmanager
def damage_reported(problem: str, remedy: str) -> Iterator[None]:
    """Turn whatever another library's reader raises into an InputError."""
    try:
        with around_readers():
            yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a Rust panic is not an Exception
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{problem} ({reason}); {remedy}") from None
