"""All that bad input raises."""

from __future__ import annotations


class InputError(ValueError):
    """The input cannot be used. The message names the place and the remedy."""


class CertificateError(ValueError):
    """A matching, cover or schedule is wrong. The message names the pair or chain at fault."""


class ItemError(InputError):
    """A fault in one row, point or edge, kept in parts so that a reader can name its line."""

    def __init__(self, kind: str, index: int, problem: str) -> None:
        super().__init__(kind, index, problem)
        self.kind = kind
        self.index = index
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.kind} {self.index}: {self.problem}"


def missing_extra(purpose: str, extra: str) -> InputError:
    """The error for a feature whose optional dependency is not installed."""
    return InputError(
        f"{purpose} needs the '{extra}' extra: install convexmatch[{extra}], "
        f'for example with pip install ".[{extra}]" in a clone of the project'
    )
