"""Number the distinct keys of a table: groups, or the labels of a list of edges."""

import numpy as np
import polars as pl

from convexmatch.runtime.arrays import Array, index_type, read_only
from convexmatch.runtime.jit.kernel import kernel

_SAMPLE, _FEW = 20_000, 500


def number_keys(keys: pl.DataFrame) -> tuple[Array, pl.DataFrame]:
    """Number the distinct rows by first appearance. Return each row's number, and those rows."""
    count = keys.height
    numbers, firsts = np.empty((2, count), index_type(count))
    seen = np.full(count, -1, numbers.dtype)
    distinct = _renumber(read_only(_codes(keys).astype(numbers.dtype)), seen, numbers, firsts)
    return numbers, keys[firsts[:distinct]]


def _codes(keys: pl.DataFrame) -> Array:
    """Return for each row an integer below the number of rows, equal exactly for equal rows."""
    if keys.dtypes == [pl.String]:
        # For few distinct values, such as chromosomes, a lookup table is faster than grouping.
        sampled = keys.to_series()[:_SAMPLE].unique()
        if len(sampled) < _FEW:
            known = keys.to_series().cast(pl.Enum(sampled.drop_nulls()), strict=False)
            if not known.null_count():
                return known.to_physical().to_numpy()
    if keys.height and keys.width == 1 and keys.dtypes[0] in (pl.Int32, pl.Int64):
        values = keys.to_series().to_numpy()
        low, high = values.min(), values.max()
        if int(high) - int(low) < len(values):  # no hashing needed
            shifted: Array = values - low
            return shifted
    if keys.dtypes == [pl.String] and keys.height > _SAMPLE:
        # Grouping by a hash takes half the time, and is valid unless two keys collide.
        text = keys.to_series()
        firsts = _codes(text.hash().to_frame())
        if text.gather(firsts).eq_missing(text).all():
            return firsts
    rows = keys.rename(lambda name: f"key {name}").with_row_index()
    return rows.select(pl.first("index").over(rows.columns[1:])).to_series().to_numpy()


@kernel
def _renumber(codes: Array, seen: Array, numbers: Array, firsts: Array) -> int:
    """Number the codes by first appearance in `numbers`, and return how many there are.

    `firsts` receives the row at which each code first appears.
    """
    count = 0
    for row in range(len(codes)):
        if seen[codes[row]] < 0:
            seen[codes[row]], firsts[count] = count, row
            count += 1
        numbers[row] = seen[codes[row]]
    return count
