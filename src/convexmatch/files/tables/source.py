"""From a path to bytes, and from bytes to UTF-8 text whose lines end in a line feed."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from typing import BinaryIO

from convexmatch.errors import InputError
from convexmatch.files.options import Options
from convexmatch.runtime.memory import available_memory, format_size

MEMORY_PER_BYTE = 8  # what reading and solving take, for each byte of a file
_CHUNK = 16 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = re.compile(rb"BZh\d1AY&SY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf")


def display_name(path: str) -> str:
    """A path as messages name it."""
    return "standard input" if path == "-" else path


def read_bytes(path: str) -> bytes:
    """The whole file, or standard input for "-"; unpacked if it is gzipped."""
    name = display_name(path)
    limit = available_memory() // MEMORY_PER_BYTE
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer, limit, name)
        else:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                _refuse_beyond(size, limit, name)
                data = file.read() if size else _read_limited(file, limit, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}; check the path") from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)), limit, name)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name} is a damaged gzip file ({error}); get it again") from None
    if _PACKED.match(data):
        raise InputError(f"{name} is compressed with something other than gzip; unpack it first")
    return data


def _read_limited(stream: BinaryIO | gzip.GzipFile, limit: int, name: str) -> bytes:
    collected = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        _refuse_beyond(collected.tell() + len(chunk), limit, name)
        collected.write(chunk)
    return collected.getvalue()


def _refuse_beyond(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise InputError(
            f"{name} holds at least {format_size(size)} and would need about "
            f"{format_size(size * MEMORY_PER_BYTE)} of memory; the limit for a file here is "
            f"{format_size(limit)}. Split it into independent parts"
        )


def as_text(data: bytes, name: str, options: Options) -> bytes:
    """UTF-8 without a mark, in which every line, the last too, ends in a line feed."""
    data = _as_utf8(data, name, options)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removesuffix(b"\x1a")  # the end-of-file mark of DOS tools
    if (at := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, at) + 1
        raise InputError(
            f"{name}, line {line}: a NUL byte, so this is not text; "
            "save the table as CSV, or name its encoding with --encoding"
        )
    return data if data.endswith(b"\n") else data + b"\n"


def _as_utf8(data: bytes, name: str, options: Options) -> bytes:
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    encoding = marked or options.encoding or _wide_encoding(data)
    if encoding is None and data.isascii():
        return data
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            # Several whole UTF-8 characters beside the bad byte mean damage, not a code page.
            if encoding or not data.decode("utf-8", "ignore").isascii():
                raise
            text = data.decode("cp1252")
            options.warn(
                f"{name} is not UTF-8 and was read as Windows-1252; "
                "if names look wrong, give --encoding"
            )
        return text.lstrip("\ufeff").encode()
    except LookupError:
        raise InputError(f"--encoding {encoding} is not known; try utf-8 or cp1252") from None
    except UnicodeError as error:
        before = data[: getattr(error, "start", 0)].decode("latin-1")
        line = len(re.findall("\r\0?\n|\r|\n", before)) + 1
        raise InputError(
            f"{name}, line {line}: the bytes are not valid {encoding or 'UTF-8'}; "
            "save the file as UTF-8, or name its encoding with --encoding"
        ) from None


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 2000) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
