"""Read VCF, which has tab-separated fields and counts from 1. A variant begins at POS."""

from dataclasses import replace

import polars as pl

from convexmatch.io.options import Options
from convexmatch.io.parsers.fields import read_fields
from convexmatch.io.parsers.source import Source
from convexmatch.io.parsers.tokenizer import TABS, Dialect
from convexmatch.io.table.stream import TableStream
from convexmatch.io.table.table import Features

_COLUMN_NAMES = ["CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
_DIALECT = Dialect(TABS, r"^#|^CHROM\s", quoting=False)
_SPANNING = r"<(?:DEL|DUP|INV|CNV)\b"  # the alleles whose SVLEN lies on the reference


def read_vcf(source: Source, options: Options) -> TableStream:
    """Read the eight fixed fields of a VCF file, and none of its samples."""
    needs = "VCF needs at least CHROM, POS, ID and REF, separated by tabs"
    stream = read_fields(source, _DIALECT, 4, len(_COLUMN_NAMES), needs)
    head = Features.of(
        stream.head, _COLUMN_NAMES, format="VCF", origin=1, low=1, high=1, with_high=_with_end
    )
    return stream.with_head(head)


def _with_end(table: Features) -> Features:
    """Add each variant's end, from INFO's END, or else SVLEN, or else the length of REF."""
    table = table.padded(len(_COLUMN_NAMES)).with_usual_names()
    start = table.columns[1].cast(pl.Int64, strict=False)
    table.require(1, start.is_not_null(), "is not a position; correct it")
    end = (start + table.filled(3, "reference base").str.len_chars() - 1).cast(pl.String)
    columns = [*table.columns, _stated_end(table, start).fill_null(end)]
    return replace(
        table, columns=columns, usual_names=[*_COLUMN_NAMES, "END"], high=len(_COLUMN_NAMES)
    ).with_usual_names()


def _stated_end(table: Features, start: pl.Series) -> pl.Series:
    fields = pl.DataFrame(dict(zip(_COLUMN_NAMES, table.columns, strict=True)))

    def info(key: str) -> pl.Expr:
        return pl.col("INFO").str.extract(rf"(?:^|;){key}=([^;]+)")

    on_same_chromosome = (info("CHR2") == pl.col("CHROM")).fill_null(True)
    end = pl.when(on_same_chromosome).then(info("END").str.extract(r"^(\d+)"))
    lengths = info("SVLEN").str.extract_all(r"\d+").cast(pl.List(pl.Int64), strict=False)
    reach = pl.when(pl.col("ALT").str.contains(_SPANNING)).then(start + lengths.list.max())
    return fields.select(pl.coalesce(end, reach.cast(pl.String))).to_series()
