"""Solve a Dask table: bring each group into one partition, and solve partitions as tables."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.in_memory import as_points
from convexmatch.files.inputs.ranges.roles import Roles, range_roles
from convexmatch.files.options import Options
from convexmatch.files.tables.data_frames import typed_table
from convexmatch.frames.local import solve_locally
from convexmatch.runtime.foreign import is_a
from convexmatch.runtime.forks import require_polars
from convexmatch.runtime.messages import muted

_POSITION = "__convexmatch_position__"


def solve_lazily(frame: Any, points: Any, options: Options) -> Any:
    """A lazy table of the pairs that the local call would give. Nothing is computed here."""
    require_polars()
    empty = typed_table(_no_rows(frame), "the table")
    with muted():
        roles = range_roles(empty, options, by_chromosome=False)
    for column in (*roles.ends.columns, roles.weight):
        # Partitions might disagree on how to read text.
        if column is not None and empty.columns[column].dtype in (pl.String, pl.Categorical):
            raise InputError(
                f"column {empty.title(column)} holds text; convert it to numbers or dates"
            )
    points_are_lazy = is_a(points, "dask.dataframe", "DataFrame")
    sample_points = _no_rows(points) if points_are_lazy else points
    with muted():
        meta = solve_locally(_no_rows(frame), sample_points, options, np.empty(0, np.int64))

    meta = _with_room(meta, empty, roles, as_points(sample_points))
    # The shuffle loses the order of the rows, which breaks ties and gives `row_index`.
    numbered = frame.assign(**{_POSITION: 1})
    numbered[_POSITION] = numbered[_POSITION].cumsum() - 1
    keys = [frame.columns[key] for key in roles.keys]
    gathered = numbered.shuffle(on=keys) if keys else numbered.repartition(npartitions=1)
    shared = points.repartition(npartitions=1) if points_are_lazy else _Whole(points)
    # Categories may be unknown until a partition is read, and casting to those would erase values.
    types = {title: dtype for title, dtype in meta.dtypes.items() if dtype.name != "category"}
    return gathered.map_partitions(
        _solve_partition, shared, _Whole(options), _Whole(types), meta=meta, clear_divisions=True
    )


def _no_rows(frame: Any) -> Any:
    return frame._meta  # noqa: SLF001


def _with_room(meta: Any, ranges: Table, roles: Roles, points: Table | None) -> Any:
    """The empty result, in types that hold whatever the rows may give.

    What is worked out from no rows comes as integers, or as times in the coarsest unit.
    """

    def is_whole(table: Table, columns: Iterable[int | None]) -> bool:
        return all(table.columns[at].dtype.is_integer() for at in columns if at is not None)

    are_ends_whole = is_whole(ranges, roles.ends.columns) and roles.ends.form != "width"
    has_fractions = {"weight": not is_whole(ranges, [roles.weight])}
    if roles.ends.form != "pair" or roles.ends.days:
        has_fractions |= dict.fromkeys(["low", "high"], not are_ends_whole)
    are_points_lazy = points is not None and not len(points)
    if (
        points is not None
        and are_points_lazy
        and pl.Decimal in [cells.dtype for cells in points.columns]
    ):
        has_fractions |= dict.fromkeys(["weight", "point", "column"], True)
    types = {}
    for title in has_fractions.keys() & set(meta.columns):
        dtype = meta[title].dtype
        if dtype.kind == "i" and has_fractions[title]:
            types[title] = np.dtype(float)
        elif dtype.kind in "mM" and isinstance(dtype, np.dtype):
            types[title] = np.result_type(dtype, f"{dtype.kind}8[us]")
    return meta.astype(types)


class _Whole:
    """Keeps Dask from splitting or aligning a value that every partition needs."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _solve_partition(part: Any, points: Any, options: _Whole, types: _Whole) -> Any:
    part = part.sort_values(_POSITION)
    numbers = part.pop(_POSITION).to_numpy("int64")
    points = points.value if isinstance(points, _Whole) else points
    with muted():  # a worker has nobody to warn
        pairs = solve_locally(part, points, options.value, numbers)
    typed = pairs.astype(types.value)
    for title, dtype in types.value.items():
        if pairs[title].dtype != dtype and not typed[title].astype(pairs[title].dtype).equals(
            pairs[title]
        ):
            raise InputError(
                f"the result's {title!r} does not fit the type {dtype} that all partitions share; "
                "give the ends, points and weights as int64, float64 or times of one unit"
            )
    return typed
