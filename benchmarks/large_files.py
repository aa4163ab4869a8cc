"""Files of the size that people have."""

import gzip
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.command import COMMAND, process
from benchmarks.harness import Line, print_lines, ranges

# A child process inherits its parent's peak memory, so a small process starts the command.
WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
FEATURES, VARIANTS, SAMPLES = 3_400_000, 120_000, 2_500


def cost(*arguments):
    """Return the seconds and peak megabytes of `solve`, with the kernels compiled. Linux only."""
    watched = [sys.executable, "-c", WATCHER, COMMAND, "solve", *arguments]
    subprocess.run(watched, check=True, capture_output=True)
    start = time.perf_counter()
    kibibytes = int(subprocess.run(watched, check=True, capture_output=True).stdout)
    return time.perf_counter() - start, kibibytes * 1024 / 10**6


def write_gtf(path):
    """Write a file like a human annotation: lines of 450 bytes, one in fifty of them a gene."""
    rng = np.random.default_rng(0)
    line = pl.int_range(FEATURES)
    gene = line // 50
    start = gene % 2834 * 50_000 + pl.Series(rng.integers(1, 40_000, FEATURES))
    tags = "".join(f' tag "annotation_of_kind_{kind:02}";' for kind in range(12))
    table = pl.select(
        chromosome=pl.format("chr{}", 1 + gene // 2834),
        source=pl.lit("HAVANA"),
        type=pl.when(line % 50 == 0).then(pl.lit("gene")).otherwise(pl.lit("exon")),
        start=start,
        end=start + pl.Series(rng.integers(50, 3000, FEATURES)),
        score=pl.lit("."),
        strand=pl.lit("+"),
        frame=pl.lit("."),
        attributes=pl.format('gene_id "G{}"; transcript_id "T{}";' + tags, gene, line // 7),
    )
    with gzip.open(path, "wb", 1) as file:
        for block in table.iter_slices(100_000):
            text = block.write_csv(separator="\t", include_header=False, quote_style="never")
            file.write(text.encode())


def write_vcf(path):
    rng = np.random.default_rng(0)
    calls = ["0|0", "0|1", "1|1"]
    genotypes = ["\t".join(rng.choice(calls, SAMPLES, p=[0.96, 0.03, 0.01])) for _ in range(100)]
    samples = "\t".join(f"S{sample}" for sample in range(SAMPLES))
    with gzip.open(path, "wt", 1) as file:
        file.write("##fileformat=VCFv4.2\n")
        file.write(f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t{samples}\n")
        for variant in range(VARIANTS):
            fixed = f"chr1\t{1 + 800 * variant}\trs{variant}\tA\tG\t50\tPASS\tAC=5\tGT"
            file.write(f"{fixed}\t{genotypes[variant % 100]}\n")


def annotation(folder, out):
    write_gtf(gtf := folder / "genes.gtf.gz")
    taken, used = cost(gtf, *out)
    options = "separator='\\t', has_header=False, quote_char=None, columns=[0, 3, 4]"
    code = f"import polars; polars.read_csv({str(gtf)!r}, {options})"
    read = process(sys.executable, "-c", code, repeats=1)
    yield Line("packed GTF, 3.4 million lines", taken, "Polars reading three columns", read, 7)
    yield Line("the same, peak memory", used, "1.2 GB", 1200, 1, "MB")
    _, used = cost(gtf, "--where", "type=gene", *out)
    yield Line("the same with `--where type=gene`", used, "500 MB", 500, 1, "MB")


def cohort(folder, out):
    write_vcf(vcf := folder / "cohort.vcf.gz")
    bed = folder / "amplicons.bed"
    bed.write_text("".join(f"chr1\t{start}\t{start + 7000}\n" for start in range(0, 10**8, 5000)))
    taken, used = cost(bed, "--points", vcf, *out)
    case = f"packed VCF, 120,000 variants of 2,500 samples, in {taken:.2g} s"
    yield Line(case, used, "500 MB", 500, 1, "MB")


def spare_columns(folder, out):
    first, last = ranges(10**7, shuffled=True)
    table = pl.DataFrame({"low": first, "high": last})
    spares = {f"note {at}": pl.format("text{}", pl.col("low") % 997 + at) for at in range(10)}
    table.write_csv(bare := folder / "bare.csv")
    table.with_columns(**spares).write_csv(wide := folder / "wide.csv")
    case = "CSV of 10^7 ranges with ten spare columns"
    yield Line(case, cost(wide, *out)[1], "without them", cost(bare, *out)[1], 1.3, "MB")


def lines(folder):
    out = "-o", folder / "pairs.csv"
    yield from annotation(folder, out)
    yield from cohort(folder, out)
    yield from spare_columns(folder, out)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines(lines(Path(folder)))
