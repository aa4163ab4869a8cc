"""Decode bytes to UTF-8 text whose lines end in a line feed.

No statistical detector is used. Text is Unicode, or the stated encoding, or else Windows-1252 with
a warning, so that a file is read in the same way by every release.
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace

from convexmatch.errors import InputError, option
from convexmatch.io.options import Options
from convexmatch.io.parsers.blocks import count_lines
from convexmatch.io.parsers.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?\sencoding\s*=\s*["']([\w.:-]+)["']""")
_END_OF_FILE = b"\x1a"  # written by DOS tools


def as_text(source: Source, options: Options) -> Source:
    """Decode a source to UTF-8 without a byte order mark, with a line feed after every line."""
    decoder = _Decoder(source, options)
    if source.more is None:
        return replace(source, data=decoder.feed(source.data, is_last=True))
    return replace(source, data=decoder.feed(source.data), more=decoder.feed_all(source.more))


class _Decoder:
    """Decodes a file's chunks in turn. A chunk may end inside a character or a line end."""

    def __init__(self, source: Source, options: Options) -> None:
        self._name, self._options = source.name, options
        marked = next((codec for mark, codec in _MARKS if source.data.startswith(mark)), None)
        self._encoding = (
            marked
            or options.encoding
            or _wide_encoding(source.data)
            or _declared_encoding(source.data)
        )
        try:
            # Unlike `codecs.lookup`, this accepts only text codecs.
            "".encode(self._encoding or "utf-8")
            self._codec = codecs.getincrementaldecoder(self._encoding or "utf-8")()
        except LookupError:
            raise InputError(
                f"{option('encoding', self._encoding)} is not known; try utf-8 or cp1252"
            ) from None
        self._has_utf8 = False  # a multibyte character has been seen
        self._code_page_error: InputError | None = None  # for the first byte that was not UTF-8
        self._held = b""
        self._line, self._is_at_start, self._ends_line = 1, True, False

    def feed_all(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        yield from map(self.feed, chunks)
        yield self.feed(b"", is_last=True)

    def feed(self, chunk: bytes, *, is_last: bool = False) -> bytes:
        text = self._held + self._as_utf8(chunk, is_last)
        self._held = b""
        if is_last:
            text = text.removesuffix(_END_OF_FILE)
        elif text.endswith((b"\r", _END_OF_FILE)):  # its meaning depends on the next chunk
            cut = max(len(text.rstrip(b"\r" + _END_OF_FILE)), len(text) - 3)
            text, self._held = text[:cut], text[cut:]
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (at := text.find(b"\0")) >= 0:
            line = self._line + text.count(b"\n", 0, at)
            raise InputError(
                f"{self._name}, line {line}: a NUL byte, so this is not text; "
                f"save the table as CSV, or name its encoding with {option('encoding')}"
            )
        if text:
            self._ends_line = text.endswith(b"\n")
        if is_last:
            return text if self._ends_line else text + b"\n"
        self._line += count_lines(text)
        return text

    def _as_utf8(self, chunk: bytes, is_last: bool) -> bytes:
        unfinished, _ = self._codec.getstate()
        if self._encoding is None and not unfinished and chunk.isascii():
            self._is_at_start = False
            return chunk
        try:
            text = self._decoded(chunk, is_last, unfinished)
        except UnicodeError as error:
            raise self._invalid(unfinished + chunk, error) from None
        if self._is_at_start:
            text, self._is_at_start = text.lstrip("\ufeff"), False
        return text.encode()

    def _decoded(self, chunk: bytes, is_last: bool, unfinished: bytes) -> str:
        """Decode a chunk.

        An invalid byte among valid UTF-8 characters is damage, not a code page.
        """
        data = unfinished + chunk
        if self._code_page_error is None:
            try:
                text: str = self._codec.decode(chunk, is_last)
                text.encode()  # some codecs let half a surrogate pair through
                self._has_utf8 |= not text.isascii()
                return text
            except UnicodeDecodeError as error:
                if self._encoding or self._has_utf8 or not data.decode("utf-8", "ignore").isascii():
                    raise
                self._code_page_error = self._invalid(data, error)
                self._codec.reset()
                text = data.decode("cp1252")
            self._options.warn_ambiguous(
                f"{self._name} is not UTF-8 and was read as Windows-1252; "
                f"if names look wrong, give {option('encoding')}"
            )
            return text
        if not data.decode("utf-8", "ignore").isascii():
            raise self._code_page_error
        return data.decode("cp1252")

    def _invalid(self, data: bytes, error: UnicodeError) -> InputError:
        before = data[: getattr(error, "start", 0)].decode("latin-1")
        line = self._line + len(re.findall("\r\0?\n|\r|\n", self._held.decode() + before))
        return InputError(
            f"{self._name}, line {line}: the bytes are not valid {self._encoding or 'UTF-8'}; "
            f"save the file as UTF-8, or name its encoding with {option('encoding')}"
        )


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte order mark by its zero bytes, or return None."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(data), 2000) // 8):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared_encoding(data: bytes) -> str | None:
    """Return the encoding that XML declares, or None if that is unknown or the text is UTF-8.

    Programs often convert a file to UTF-8 and leave its declaration as it was.
    """
    found = _XML_DECLARATION.match(data)
    if not found or not data.decode("utf-8", "ignore").isascii():
        return None
    try:
        name = codecs.lookup(found[1].decode()).name
    except LookupError:
        return None
    if name == "iso8859-1":
        return "cp1252"  # its superset, which browsers use for this name too
    return None if name.startswith(("utf", "ascii")) else name
