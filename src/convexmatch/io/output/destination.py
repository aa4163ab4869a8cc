"""Choose the format of a result, and write files without losing or half-writing any."""

import contextlib
import io
import os
import re
import secrets
import shutil
import signal
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal, Self

import polars as pl

from convexmatch.errors import InputError, option
from convexmatch.io.output.bed import as_features
from convexmatch.io.output.excel import as_workbook, require_writer
from convexmatch.io.output.reports import Report
from convexmatch.io.output.text import as_csv, as_json, as_json_lines, as_table
from convexmatch.runtime.memory import require_memory

Format = Literal["table", "csv", "json", "tsv", "jsonl", "bed"]
_BY_SUFFIX = {".json": "json", ".jsonl": "jsonl", ".ndjson": "jsonl", ".tsv": "tsv", ".tab": "tsv"}
_BY_SUFFIX |= {".bed": "bed", ".xlsx": "xlsx", ".parquet": "parquet", ".pq": "parquet"}
_NOT_WRITTEN = (
    *(".xls", ".xlsm", ".xlsb", ".ods", ".arrow", ".feather"),
    *(".vcf", ".gff", ".gff3", ".gtf", ".bam"),
    *(".mtx", ".graphml", ".gml", ".xml", ".html", ".docx", ".png", ".svg", ".pdf"),
    *(".zip", ".bz2", ".xz", ".zst", ".bgz", ".gz"),
)


@dataclass(frozen=True)
class Target:
    """The format of a result. Without a `format`, a terminal gets a table and a file gets CSV."""

    format: str | None
    gzipped: bool = False

    @classmethod
    def of(cls, path: str | None, stated: Format | None) -> Self:
        """Choose the format from the flag or the suffix, and refuse one that cannot be written."""
        name = (path or "").lower()
        _, suffix = os.path.splitext(name.removesuffix(".gz"))
        target = cls(stated or _BY_SUFFIX.get(suffix), name.endswith(".gz"))
        is_unknown = not stated and suffix in _NOT_WRITTEN
        if is_unknown or (target.gzipped and target.format in ("xlsx", "parquet")):
            raise InputError(
                f"cannot write {path}: results are .xlsx or .parquet, or else .csv, .tsv, .json, "
                ".jsonl or .bed, which may end in .gz"
            )
        if target.format == "xlsx":
            require_writer()
        return target

    @property
    def needs_whole(self) -> bool:
        """Return whether the format needs all lines before it can write any."""
        return self.format in ("xlsx", "parquet")

    def render(
        self, report: Report, notes: list[str], *, terminal: bool = False
    ) -> Iterator[bytes]:
        """Yield the bytes of a result. `notes` are the summaries of the input and the answer."""
        chunks = self._uncompressed(report, notes, terminal=terminal)
        return _gzipped(chunks) if self.gzipped else chunks

    def _uncompressed(self, report: Report, notes: list[str], *, terminal: bool) -> Iterator[bytes]:
        match self.format or ("table" if terminal else "csv"):
            case "csv":
                return as_csv(report, terminal=terminal)
            case "tsv":
                return as_csv(report, terminal=terminal, separator="\t")
            case "json":
                return as_json(report, terminal=terminal)
            case "jsonl":
                return as_json_lines(report, terminal=terminal)
            case "table":
                return as_table(report, short=self.format is None)
            case "xlsx":
                return as_workbook(report, notes)
            case "parquet":
                return _as_parquet(report)
        if report.features is None:
            raise InputError(
                f"BED is for solve and schedule; give {option('format')} csv, or another name to -o"
            )
        return as_features(report.features(), terminal=terminal)


def _as_parquet(report: Report) -> Iterator[bytes]:
    require_memory(
        100 * report.lines, f"writing {report.lines:,} lines as Parquet", "write .csv.gz instead"
    )
    file = io.BytesIO()
    pl.concat(report.batches).write_parquet(file)
    yield file.getvalue()


def _gzipped(chunks: Iterator[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, chunks)
    yield packer.flush()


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
    """Write each file under a temporary name, and rename them only when all are complete."""
    with _drafts() as draft_of:
        for path, chunks in files.items():
            with _errors_named(path), draft_of(path) as file:
                file.writelines(chunks)


@contextlib.contextmanager
def growing_file(path: str | None) -> Iterator[Callable[[bytes], None]]:
    """Yield a function that appends to a file, which gets its name when the block ends well."""
    if path is None:
        yield lambda _: None
        return
    with _drafts() as draft_of:
        with _errors_named(path):
            file = draft_of(path)

        def write(chunk: bytes) -> None:
            with _errors_named(path):
                file.write(chunk)
                file.flush()

        try:
            yield write
        finally:
            with contextlib.suppress(OSError):  # every chunk has been flushed, or has raised
                file.close()


@contextlib.contextmanager
def _drafts() -> Iterator[Callable[[str], BinaryIO]]:
    """Yield a function that opens a draft for a path. All drafts are moved in at the end."""
    drafts: dict[str, Path] = {}

    def draft_of(path: str) -> BinaryIO:
        if _is_stream(path):
            return open(path, "ab")
        drafts[path] = Path(os.path.realpath(path)).with_name(f".{secrets.token_hex(8)}.part")
        file = open(drafts[path], "xb")  # noqa: SIM115
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, drafts[path])
        return file

    def clean_up() -> None:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()

    restore = _before_termination(clean_up)
    try:
        yield draft_of
        for path, draft in drafts.items():
            with _errors_named(path):
                draft.replace(os.path.realpath(path))
    finally:
        clean_up()
        restore.close()


@contextlib.contextmanager
def _errors_named(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        problem = f"cannot write {path}: {error.strerror or error}"
        raise InputError(f"{problem}; choose another place") from None


def _before_termination(clean_up: Callable[[], None]) -> contextlib.ExitStack:
    """Run `clean_up` on a signal that ends the process, until the returned stack is closed."""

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
    """Return whether a path is a device, a pipe or a descriptor, which cannot be replaced."""
    descriptor = re.fullmatch(r"/dev/std(?:out|err)|/(?:dev|proc/self)/fd/\d+", path)
    return bool(descriptor) or (os.path.exists(path) and not os.path.isfile(path))


def _identity(path: str) -> object:
    """Return a value that is equal for all names of one file, including links and `-`."""
    try:
        status = os.fstat(0) if path == "-" else os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
