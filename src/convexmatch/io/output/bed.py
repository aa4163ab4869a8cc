"""Write BED: each chosen line of the input, then the point's position and its name, if any."""

from collections.abc import Iterable, Iterator

import polars as pl

from convexmatch.errors import ESCAPES, InputError, option
from convexmatch.graphs.builders.range_arguments import OPEN_ENDS
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.table.table import Features, no_cells
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array


def feature_lines(loaded: LoadedInput, rows: Array, columns: Array) -> pl.DataFrame:
    """Return pairs as lines of BED. A feature from another format gets BED's first four fields."""
    if isinstance(loaded, RangeInput) and not len(loaded.ranges.table):
        return pl.DataFrame({"0": no_cells()})  # an empty input has no detectable format
    if not isinstance(loaded, RangeInput) or loaded.ranges.roles.chromosome is None:
        raise InputError(
            f"BED is for ranges on chromosomes; give {option('format')} csv, or another name to -o"
        )
    table, roles = loaded.ranges.table, loaded.ranges.roles
    pairs = loaded.pairs(rows, columns)
    if isinstance(table, Features) and table.origin == 0:
        fields = [cells.gather(rows) for cells in table.columns]
    else:
        chromosomes = loaded.ranges.keys.to_series(roles.keys.index(loaded.ranges.roles.chromosome))
        fields = [chromosomes.gather(rows), *_start_and_end(loaded, pairs), pairs["row"]]
    if "point" in pairs.columns:
        fields.append(pairs["point"])
    fields.append(pairs["column"])
    return pl.DataFrame({str(number): cells for number, cells in enumerate(fields)})


def _start_and_end(loaded: RangeInput, pairs: pl.DataFrame) -> tuple[pl.Series, pl.Series]:
    """Return the ends in BED's convention: counted from 0, and excluding the high end."""
    ranges = loaded.ranges
    if any(end.array.dtype.kind != "i" for end in ranges.ends):
        raise InputError(
            f"BED is for whole bases; give {option('format')} csv, or another name to -o"
        )
    origin = ranges.roles.origin
    if origin is None and loaded.points:
        origin = loaded.points.roles.origin
    if origin is None:
        origin = 1  # as is usual for closed ranges
    start, end = pairs["low"] - origin, pairs["high"] - origin
    if OPEN_ENDS[ranges.roles.closed].low:
        start += 1
    if not OPEN_ENDS[ranges.roles.closed].high:
        end += 1
    return start.clip(0), end


def as_features(batches: Iterable[pl.DataFrame], *, terminal: bool = False) -> Iterator[bytes]:
    """Write BED. It has no quotes, so a tab or a line break in a name becomes a space."""
    for batch in batches:
        text = batch.select(pl.all().cast(pl.String).str.replace_all(r"[\t\r\n]", " "))
        text = text.select(pl.all().str.replace_many(ESCAPES)) if terminal else text
        yield text.write_csv(
            include_header=False, separator="\t", quote_style="never", null_value="."
        ).encode()
