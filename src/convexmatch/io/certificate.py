"""Read and write certificates of versions 1 to 4. docs/certificates.md describes the format."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from convexmatch.checker.fields import Section
from convexmatch.errors import InputError, option
from convexmatch.io.options import Options
from convexmatch.io.output.reports import in_batches
from convexmatch.io.parsers.encoding import as_text
from convexmatch.io.parsers.source import Source
from convexmatch.runtime.messages import muted
from convexmatch.runtime.version import __version__

FORMAT, VERSIONS = "convexmatch-certificate", (1, 2, 3, 4)


def encode(content: dict[str, Any]) -> Iterator[bytes]:
    """Yield the bytes of a certificate file. Its arrays are written in batches."""
    yield from _encode(
        {"format": FORMAT, "version": content["version"], "release": __version__} | content, "\n"
    )
    yield b"\n"


def _encode(value: Any, indent: str) -> Iterator[bytes]:
    if isinstance(value, dict):
        for number, (key, item) in enumerate(value.items()):
            yield f'{"," if number else "{"}{indent} "{key}": '.encode()
            yield from _encode(item, indent + " ")
        yield f"{indent}}}".encode()
    elif isinstance(value, np.ndarray):
        for part in in_batches(len(value)):
            text = pl.DataFrame([value[part]]).write_csv(include_header=False, line_terminator=",")
            yield (("," if part.start else "[") + text[:-1]).encode()
        yield b"]"
    else:
        yield json.dumps(value).encode()


def is_certificate(file: Source) -> bool:
    """Return whether a file is meant as a certificate: any JSON that is not a list of pairs."""
    if file.suffix in (".jsonl", ".ndjson", ".bed") and not file.data:  # an empty result
        return False
    head = file.data[:4000].replace(b"\0", b"")
    is_object = re.match(rb"[\s\xef\xbb\xbf\xfe\xff]*(?:\{|\[\s*\[\s*\[|\Z)", head)
    lists_pairs = re.search(rb'\{\s*"(?:row|column)"\s*:\s*[^\s\[]|"(?:pairs|rows)"\s*:\s*\[', head)
    return bool(is_object) and (not lists_pairs or FORMAT.encode() in head)


def read_certificate(file: Source) -> Section:
    """Open a certificate of any version that has been released."""
    source, file = file.name, file.whole()
    try:
        with muted():
            content = json.loads(as_text(file, Options()).data)
    except (ValueError, RecursionError) as error:
        if not is_certificate(file):
            raise InputError(
                f"{source} is not a certificate, which is the only file that this call takes. "
                "Pass a plan as a list of pairs, or check its file with: convexmatch verify"
            ) from None
        raise InputError(
            f"{source} is not a certificate, or is damaged ({error}); "
            f"write it again with {option('certificate')}"
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{source} is not a certificate; write one with {option('certificate')}")
    certificate = Section(source, content)
    if certificate.number("version") == 5:
        raise certificate.damaged("problem", "is missing")
    if (version := certificate.number("version")) not in VERSIONS:
        raise InputError(
            f"{source} has format version {version}, and this release reads up to 5; "
            "upgrade convexmatch"
        )
    return certificate
