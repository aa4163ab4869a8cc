"""The command, as a whole process."""

import compileall
import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import convexmatch
from benchmarks.harness import Line, print_lines, ranges, seconds

COMMAND = Path(sys.executable).with_name("convexmatch")


def process(*arguments, repeats=3, **settings):
    environment = os.environ | settings
    return seconds(
        lambda: subprocess.run(arguments, check=True, capture_output=True, env=environment), repeats
    )


def lines(folder):
    # Installing a wheel compiles the bytecode, and an editable install may not have.
    compileall.compile_dir(Path(convexmatch.__file__).parent, quiet=1)
    large, small, out = folder / "large.csv", folder / "small.csv", folder / "pairs.csv"
    first, last = ranges(10**7, shuffled=True)
    name = pl.format("r{}", pl.int_range(len(first)))
    pl.select(name=name, low=pl.Series(first), high=pl.Series(last)).write_csv(large)
    read = process(sys.executable, "-c", f"import polars; polars.read_csv({str(large)!r})")
    solve = process(COMMAND, "solve", large, "-o", out)
    yield Line("`solve`, 10^7 named, shuffled rows", solve, "Polars reading them", read, 6)
    small.write_text("name,low,high\na,0,1\nb,1,3\nc,3,4\n")
    numpy = process(sys.executable, "-c", "import numpy", repeats=15)
    solve = process(COMMAND, "solve", small, repeats=15, NUMBA_CACHE_DIR=str(folder / "cache"))
    assert not (folder / "cache").exists()
    yield Line("`solve`, 3 rows, empty cache", solve, "`import numpy`", numpy, 4.3)
    yield from genome(folder)


def genome(folder):
    """Write shuffled features on 24 chromosomes of 10^8 bases."""
    rng, paths = (
        np.random.default_rng(0),
        [str(folder / name) for name in ("ranges.bed", "points.bed")],
    )
    for path, count, longest in zip(paths, (10**6, 5 * 10**6), (10**4, 1), strict=True):
        start = pl.Series(rng.integers(0, 10**8, count))
        pl.select(
            chrom=pl.format("chr{}", pl.Series(rng.integers(1, 25, count))),
            start=start,
            end=start + pl.Series(rng.integers(1, longest + 1, count)),
            name=pl.format("n{}", pl.int_range(count)),
        ).write_csv(path, separator="\t", include_header=False)
    case = "`solve`, BED of 10^6 ranges and 5·10^6 points"
    solve = process(COMMAND, "solve", paths[0], "--points", paths[1], "-o", folder / "pairs.csv")
    read = (
        f"import polars; [polars.read_csv(p, separator='\\t', has_header=False) for p in {paths}]"
    )
    yield Line(case, solve, "Polars reading both", process(sys.executable, "-c", read), 3)
    if importlib.util.find_spec("bioframe"):
        tables = f"(bioframe.read_table(p, schema='bed4') for p in {paths})"
        join = process(
            sys.executable,
            "-c",
            f"import bioframe; bioframe.overlap(*{tables}, how='inner')",
            repeats=1,
        )
        yield Line("the same", solve, "bioframe: reading and the overlap join alone", join)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines(lines(Path(folder)))
