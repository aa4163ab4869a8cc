"""Typed access to the fields of an untrusted certificate."""

from __future__ import annotations

import array
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from convexmatch.errors import InputError, option
from convexmatch.graphs.arrays.intervals import COLUMN_LIMIT
from convexmatch.runtime.arrays import Array, Number


@dataclass(frozen=True)
class Section:
    """An object in a certificate file, whose fields are checked for type as they are read."""

    source: str
    content: dict[str, Any]
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return self.content.get(key) is not None

    def damaged(self, key: str, problem: str) -> InputError:
        """Return the error for a field that does not follow the format."""
        return InputError(
            f"{self.source} is a damaged certificate: '{self.path}{key}' {problem}; "
            f"write it again with {option('certificate')}"
        )

    def section(self, key: str) -> Section:
        """Read a nested object."""
        if not isinstance(content := self.content.get(key), dict):
            raise self.damaged(key, "is missing or is not an object")
        return Section(self.source, content, f"{self.path}{key}.")

    def choice(self, key: str, *allowed: str) -> str:
        """Read a string that must be one of `allowed`."""
        if (word := self.content.get(key)) not in allowed:
            raise self.damaged(key, f"must be one of {', '.join(allowed)}")
        return str(word)

    def number(self, key: str) -> Number:
        """Read a finite number."""
        value: Number = self.content.get(key, math.nan)
        is_float = type(value) is float and math.isfinite(value)
        # A sum with negative pins may exceed int64.
        is_integer = type(value) is int and abs(value) < 2**127
        if not (is_float or is_integer):
            raise self.damaged(key, "is missing or is not a number")
        return value

    def numbers(self, key: str) -> Array:
        """Read a list of numbers, as int64 if all are integers and otherwise as float64."""
        values = self.content.get(key)
        if isinstance(values, list):
            for code in "qd":
                try:
                    return np.frombuffer(array.array(code, values), code).astype(code)
                except (TypeError, OverflowError):
                    continue
        raise self.damaged(key, "is missing or is not a list of numbers")

    def integers(self, *keys: str) -> list[Array]:
        """Read lists of integers that must all have the same length."""
        lists = [self.numbers(key) for key in keys]
        for key, values in zip(keys, lists, strict=True):
            beyond = (values < -COLUMN_LIMIT) | (values > COLUMN_LIMIT)
            if values.dtype.kind != "i" or beyond.any():
                raise self.damaged(key, "must hold integers within ±2^62")
            if len(values) != len(lists[0]):
                raise self.damaged(key, f"is not as long as '{keys[0]}'")
        return [values.astype(np.int64) for values in lists]
