"""Recognise other libraries' objects without importing those libraries."""

import sys
from typing import Any


def is_a(value: object, module: str, name: str) -> bool:
    """Test `isinstance` against a class of a library that may not be imported or installed."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def has_zone(values: Any) -> bool:
    """Return whether a sequence holds times with a time zone, which NumPy would drop."""
    dtype = getattr(values, "dtype", getattr(values, "type", None))
    dtype = getattr(dtype, "pyarrow_dtype", dtype)
    if getattr(dtype, "time_zone", None) or getattr(dtype, "tz", None):
        return True
    return getattr(next(iter(values), None), "tzinfo", None) is not None


def plain_integers(values: Any) -> Any:
    """Convert a Polars Series of 128-bit integers, which NumPy rejects, to a list."""
    wide = is_a(values, "polars", "Series") and str(values.dtype) in ("Int128", "UInt128")
    return values.to_list() if wide else values


def plain_sequence(values: Any) -> Any:
    """Convert a Polars or pandas sequence to a form that NumPy accepts. Zoned times become UTC."""
    dtype: Any = getattr(values, "dtype", None)
    if is_a(dtype, "pandas", "DatetimeTZDtype"):
        return values.to_numpy(f"M8[{dtype.unit}]")
    return plain_integers(values)
