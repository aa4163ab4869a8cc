"""How results show themselves: one short line, and a table in a notebook."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from convexmatch.runtime.text import printable, shorten

_IN_A_LINE, _IN_A_TABLE = 3, 10


class Displayed(ABC):
    """A result that can say what it is, and list its first lines without making the others."""

    _titles: tuple[str, ...] = ("row", "column")

    @abstractmethod
    def _summary(self) -> str: ...

    @abstractmethod
    def _head(self, count: int) -> Sequence[tuple[Any, ...]]: ...

    def __repr__(self) -> str:
        lines = self._head(_IN_A_LINE + 1)
        shown = [shorten(repr(line), 50) for line in lines[:_IN_A_LINE]]
        listing = ", ".join(shown + ["..."] * (len(lines) > _IN_A_LINE))
        return f"<{type(self).__name__}: {self._summary()}{f'; {listing}' * bool(lines)}>"

    def _repr_html_(self) -> str:
        lines = self._head(_IN_A_TABLE + 1)
        body = [_line("td", line) for line in lines[:_IN_A_TABLE]]
        body += [_line("td", ["..."] * len(self._titles))] * (len(lines) > _IN_A_TABLE)
        return (
            f"<p>{type(self).__name__}: {html.escape(self._summary())}</p>"
            f'<table class="tex2jax_ignore mathjax_ignore">{_line("th", self._titles)}'
            f"{''.join(body)}</table>"
        )


def _line(tag: str, cells: Sequence[Any]) -> str:
    shown = (shorten(printable("" if cell is None else str(cell)), 60) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in shown)}</tr>"
