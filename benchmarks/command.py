"""The command, as a whole process."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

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
    yield Line("`solve`, 3 rows, empty cache", solve, "`import numpy`", numpy, 5)


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_lines(lines(Path(folder)))
