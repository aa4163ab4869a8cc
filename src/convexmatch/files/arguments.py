"""The options of `read`, as Python's callers give them."""

import datetime
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, get_args, get_type_hints

import numpy as np

from convexmatch.errors import InputError
from convexmatch.files.options import Kind, Options
from convexmatch.graphs.validation import as_duration

Column: TypeAlias = str | int  # a name, or a number from 1
FilePath: TypeAlias = str | os.PathLike[str]
Length: TypeAlias = str | float | datetime.timedelta | np.timedelta64


class FrameLike(Protocol):
    """A Polars, pandas or Dask table."""

    @property
    def columns(self) -> Any: ...


class ReadOptions(TypedDict, total=False):
    """One entry for each reading flag, so that a type checker knows them."""

    kind: Kind | None
    weight: Column | None
    unweighted: bool
    ignore: Column | Sequence[Column] | None
    where: Mapping[Any, Any] | str | Sequence[str] | None
    strict: bool
    legs: FilePath | None
    pin: FilePath | Sequence[FilePath] | None
    ban: FilePath | Sequence[FilePath] | None
    near: FilePath | Sequence[FilePath] | None
    distance: int | None
    name: Column | None
    low: Column | None
    high: Column | None
    day: Column | Sequence[Column] | None
    closed: Literal["both", "left", "right", "neither"] | None
    period: Length | None
    guard: Length | None
    by: Column | Sequence[Column] | None
    skip_blank: bool
    point: Column | None
    point_name: Column | None
    point_weight: Column | None
    point_sheet: str | None
    row: Column | None
    column: Column | None
    directed: bool
    key: str | None
    header: bool | None
    delimiter: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy", "ymd"] | None
    sheet: str | None


def from_arguments(given: Mapping[str, Any]) -> Options:
    """Options from Python, where a column may be a number and a period a duration."""
    hints = get_type_hints(Options)
    known = [flag.name for flag in fields(Options) if flag.metadata]
    chosen = {}
    for name, value in given.items():
        if name not in known:
            raise InputError(f"there is no option {name!r}; the options are {', '.join(known)}")
        if name == "where" and isinstance(value, Mapping):
            value = _as_conditions(value)
        if value is not None:
            chosen[name] = _converted(name, value, hints[name])
    return Options(**chosen)


def _as_conditions(wanted: Mapping[Any, Any]) -> list[str]:
    """`{"type": ["gene", "exon"]}` as the command line has it. None means an empty cell."""
    conditions = []
    for column, values in wanted.items():
        if not isinstance(values, list | tuple | set):
            values = [values]
        if not values:
            raise InputError(f"where gives no value for {column!r}; give at least one")
        conditions += [f"{column}={'' if value is None else value}" for value in values]
    return conditions


def _converted(name: str, value: Any, hint: Any) -> Any:
    """A value in the type that the command line would give."""
    if hint is not bool:
        hint, _ = get_args(hint)  # the other is None
    if hint is str:
        return _as_text(name, value)
    if hint is int:
        return value  # checked where it is used
    if hint == tuple[str, ...]:
        several = value if isinstance(value, list | tuple) else [value]
        return tuple(_as_text(name, item) for item in several)
    allowed = (True, False) if hint is bool else get_args(hint)
    if value not in allowed:
        raise InputError(f"{name} is {value!r}; use one of {', '.join(map(repr, allowed))}")
    return value


def _as_text(name: str, value: Any) -> str:
    if isinstance(value, datetime.timedelta | np.timedelta64):
        length = as_duration(value)
        unit = "s" if length.astype("m8[s]") == length else "ns"
        return f"{length.astype(f'm8[{unit}]').astype(np.int64)}{unit}"
    if not isinstance(value, str | os.PathLike | numbers.Real) or isinstance(value, bool):
        raise InputError(f"{name} is {value!r}; give text or a number")
    return str(value)
