"""Pick the format of a result, by a flag or by its file's name."""

import io
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.outputs.aligned import as_table
from convexmatch.files.outputs.bed import as_features
from convexmatch.files.outputs.reports import Report
from convexmatch.files.outputs.text import as_csv, as_json, as_json_lines
from convexmatch.files.outputs.workbook import as_workbook, require_writer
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
    """How a result is to be written. Without a `format`, a terminal gets a table and others CSV."""

    format: str | None
    gzipped: bool = False

    @classmethod
    def of(cls, path: str | None, stated: Format | None) -> Self:
        """Refuse what cannot be written, before any work is done."""
        name = (path or "").lower()
        _, suffix = os.path.splitext(name.removesuffix(".gz"))
        target = cls(stated or _BY_SUFFIX.get(suffix), name.endswith(".gz"))
        is_unknown = not stated and suffix in _NOT_WRITTEN
        if is_unknown or (target.gzipped and target.format in ("xlsx", "parquet")):
            raise InputError(
                f"cannot write {path}: results are .xlsx or .parquet, or else .csv, .tsv, .json, "
                ".jsonl or .bed, which may end on .gz"
            )
        if target.format == "xlsx":
            require_writer()
        return target

    @property
    def needs_whole(self) -> bool:
        """Whether nothing can be written before the last line is known."""
        return self.format in ("xlsx", "parquet")

    def render(
        self, report: Report, notes: list[str], *, terminal: bool = False
    ) -> Iterator[bytes]:
        """The bytes of a result. `notes` say what was read and found."""
        chunks = self._unpacked(report, notes, terminal=terminal)
        return _gzipped(chunks) if self.gzipped else chunks

    def _unpacked(self, report: Report, notes: list[str], *, terminal: bool) -> Iterator[bytes]:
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
                "BED is for solve and schedule; give --format csv, or another name to -o"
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
