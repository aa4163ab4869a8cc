"""Recognise other libraries' objects without importing those libraries."""

import sys


def is_a(value: object, module: str, name: str) -> bool:
    """`isinstance` for a class of a library that may not be imported, or even installed."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
