"""The public function for tables of ranges. Polars is imported only when it is called."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, TypeVar

from numpy.typing import ArrayLike

from convexmatch.errors import InputError
from convexmatch.io.options import FrameLike, Length, from_arguments
from convexmatch.runtime.foreign import is_a

Frame = TypeVar("Frame", bound=FrameLike)
# The default for `closed`. It equals "both", but can be told from a "both" that the caller passed,
# because a duration or a bracket may override only the default.
_BOTH: Any = type("Default", (str,), {})("both")


def solve_frame(  # noqa: PLR0913
    frame: Frame,
    *,
    by: str | Sequence[str] | None = None,
    points: FrameLike | ArrayLike | None = None,
    closed: Literal["both", "left", "right", "neither"] = _BOTH,
    name: str | None = None,
    low: str | None = None,
    high: str | None = None,
    weight: str | None = "weight",
    point: str | None = None,
    point_name: str | None = None,
    point_weight: str | None = None,
    period: Length | None = None,
    guard: Length = 0,
    all_columns: bool = False,
) -> Frame:
    """Find a best induced matching in each group of a table of ranges.

    Columns that no argument names are found as `read` finds them, with the same conventions: under
    `chromStart` and `chromEnd` the high end is left out. For its other options, use `read`. The
    answer is checked as `solve` checks it; with Dask, each partition is checked.

    Parameters
    ----------
    frame : table
        A Polars, pandas or Dask table, with one range in each row.
    by : str or list of str, optional
        The columns that make the groups. Without them the table is one graph, even if it names
        chromosomes.
    points : table or sequence, optional
        If it has the `by` columns, each group has its own points. Otherwise all groups share them.
    closed : {"both", "left", "right", "neither"}, optional
        Which ends belong to a range.
    name, low, high : str, optional
        The columns of the ranges' names and ends.
    weight : str or None, default "weight"
        The column of their weights. None ignores all weights.
    point, point_name, point_weight : str, optional
        The columns of the points' positions, names and weights.
    period : number, timedelta or str, optional
        The length after which ranges wrap around.
    guard : number, timedelta or str, default 0
        An extra distance that a chosen range keeps clear on both sides.
    all_columns : bool, default False
        Carry the table's other columns along.

    Returns
    -------
    table
        The same kind of table, lazy for Dask, with the group and one pair in each row.

    Raises
    ------
    InputError
        If a column cannot be found or read, or a row has no group.
    RuntimeError
        In a process that was forked after Polars was used.

    Notes
    -----
    Cost: that of one call of `solve`, however many groups there are. With Dask, a group must fit
    on one worker.

    Examples
    --------
    >>> import polars as pl
    >>> ranges = pl.DataFrame({"site": ["n", "n", "s"], "low": [0, 1, 0], "high": [1, 3, 9]})
    >>> solve_frame(ranges, by="site").select("site", "row", "column").rows()
    [('n', 0, 0), ('n', 1, 2), ('s', 2, 0)]
    """
    keys: list[Any] = []
    if by is not None:
        keys = list(by) if isinstance(by, list | tuple) else [by]
    columns = {"name": name, "low": low, "high": high, "weight": weight, "point": point}
    columns |= {"point_name": point_name, "point_weight": point_weight}
    for value in [*keys, *columns.values()]:
        if value is not None and not isinstance(value, str):
            raise InputError(f"{value!r} is not a column's name; name columns with strings")
    chosen: dict[str, Any] = columns | {"weight": None if weight == "weight" else weight}
    chosen |= {
        "closed": None if closed is _BOTH else closed,
        "period": period,
        "guard": guard or None,
    }
    options = from_arguments(chosen | {"by": keys, "unweighted": weight is None})
    options = replace(options, carry="text" if all_columns else None)
    result: Frame
    if is_a(frame, "dask.dataframe", "DataFrame"):
        from convexmatch.io.frames import solve_lazily

        result = solve_lazily(frame, points, options)
    else:
        from convexmatch.io.frames import solve_locally

        result = solve_locally(frame, points, options)
    return result
