"""Base classes of the results: their `repr`, their table in a notebook, and lazy items."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeVar, overload

from convexmatch.errors import printable, quoted, shorten

_IN_A_LINE, _IN_A_TABLE = 3, 10


class Displayed(ABC):
    """A result that shows a summary and its first lines, without computing the other lines."""

    _titles: tuple[str, ...] = ("row", "column")

    @abstractmethod
    def _summary(self) -> str: ...

    @abstractmethod
    def _head(self, count: int) -> Sequence[tuple[Any, ...]]: ...

    def _table(self, count: int) -> tuple[tuple[str, ...], Sequence[tuple[Any, ...]]]:
        """Return the titles and the first lines for a notebook, which has room for more columns."""
        return self._titles, self._head(count)

    def __repr__(self) -> str:
        lines = self._head(_IN_A_LINE + 1)
        shown = [shorten(quoted(line), 50) for line in lines[:_IN_A_LINE]]
        if len(lines) > _IN_A_LINE:
            shown.append("...")
        listing = f"; {', '.join(shown)}" if shown else ""
        return f"<{type(self).__name__}: {self._summary()}{listing}>"

    def _repr_html_(self) -> str:
        titles, lines = self._table(_IN_A_TABLE + 1)
        body = [_line("td", line) for line in lines[:_IN_A_TABLE]]
        if len(lines) > _IN_A_TABLE:
            body.append(_line("td", ["..."] * len(titles)))
        return (
            f"<p>{type(self).__name__}: {html.escape(self._summary())}</p>"
            f'<table class="tex2jax_ignore mathjax_ignore">{_line("th", titles)}'
            f"{''.join(body)}</table>"
        )


def _line(tag: str, cells: Sequence[Any]) -> str:
    line = ""
    for cell in cells:
        text = "" if cell is None else shorten(printable(str(cell)), 60)
        line += f"<{tag}>{html.escape(text)}</{tag}>"
    return f"<tr>{line}</tr>"


T = TypeVar("T")


class OnDemand(Sequence[T]):
    """A sequence whose items are made when they are asked for."""

    @abstractmethod
    def _item(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        at = range(len(self))[index]
        return self._item(at) if isinstance(at, int) else [self._item(k) for k in at]
