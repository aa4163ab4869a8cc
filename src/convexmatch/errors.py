"""The errors that bad input raises, and helpers that format the user's text for a message."""

import datetime
import itertools
import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

_CLOCK_UNITS = ("h", "m", "s", "ms", "us")

# True while the command runs. It is separate from the message handler, which is replaced at times
# while messages for the command are still being built.
spells_flags: ContextVar[bool] = ContextVar("spells_flags", default=False)

# Reading options to add to the user's own, with the names and types of the fields of `Options`.
Suggestion: TypeAlias = Mapping[str, Any]


def option(name: str, value: str | float | None = None) -> str:
    """Spell an option for a message, as the command's flag or as a Python argument.

    A string `value` is a single word, or text that is already quoted. A bool marks a switch.

    >>> option("kind", "edges"), option("header", False), option("point_name")
    ("kind='edges'", 'header=False', 'point_name=')
    """
    if not spells_flags.get():
        is_bare_word = isinstance(value, str) and not value.startswith(("'", '"'))
        return f"{name}={'' if value is None else repr(value) if is_bare_word else value}"
    flag = ("--no-" if value is False else "--") + name.replace("_", "-")
    return flag if value is None or isinstance(value, bool) else f"{flag} {value}"


def spelt(suggestion: Suggestion) -> str:
    """Spell a set of options, as flags that a shell accepts or as Python's keyword arguments.

    >>> spelt({"kind": "graph", "row": "2", "ignore": ("on air",), "header": False})
    "kind='graph', row=2, ignore='on air', header=False"
    """
    if not spells_flags.get():
        return ", ".join(f"{name}={_as_argument(value)!r}" for name, value in suggestion.items())
    flags = []
    for name, given in suggestion.items():
        for value in given if isinstance(given, tuple) else [given]:
            flags.append(option(name, value if isinstance(value, bool) else shlex.quote(value)))
    return " ".join(flags)


def _as_argument(value: Any) -> Any:
    if isinstance(value, tuple):
        return _as_argument(value[0]) if len(value) == 1 else [*map(_as_argument, value)]
    return int(value) if isinstance(value, str) and re.fullmatch("[1-9][0-9]*", value) else value


def with_details(message: str, details: Sequence[str]) -> str:
    """Put each detail on its own indented line below a message."""
    return "\n  ".join([message, *details])


def either(flag: str, argument: str) -> str:
    """Choose between the wording for the command and for Python, where `option` cannot."""
    return flag if spells_flags.get() else argument


def quoted(label: Any) -> str:
    """Format a label, or a tuple or list of labels, like `repr` but with readable times.

    >>> import numpy as np
    >>> quoted(("night", np.timedelta64(90, "m"), [np.datetime64("2024-03-01"), np.int64(7)]))
    "('night', 01:30:00, [2024-03-01, 7])"
    """
    import numpy as np

    if type(label) is list:
        return f"[{', '.join(map(quoted, label))}]"
    if type(label) is tuple and len(label) > 1:
        return f"({', '.join(map(quoted, label))})"
    if isinstance(label, np.timedelta64) and np.datetime_data(label.dtype)[0] in _CLOCK_UNITS:
        label = label.astype("m8[us]").item()
    if isinstance(label, datetime.timedelta):
        return _as_clock(label)
    if isinstance(label, np.datetime64 | np.timedelta64 | datetime.date | datetime.time):
        return str(label)
    return repr(label.item() if isinstance(label, np.generic) else label)


def join_names(names: Sequence[str], limit: int = 12, *, of: int = 0) -> str:
    """Join up to `limit` names with commas, and count the rest.

    `of` is the total number of names, if `names` holds only the first of them.

    >>> join_names(["a", "b", "c"], 2)
    'a, b and 1 more'
    """
    shown = ", ".join(names[:limit])
    rest = (of or len(names)) - limit
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def _as_clock(duration: datetime.timedelta) -> str:
    """Format a duration as hh:mm:ss, where the hours may exceed 24."""
    sign = "-" if duration.days < 0 else ""
    hours, rest = divmod(abs(duration), datetime.timedelta(hours=1))
    return f"{sign}{hours:02}:{str(rest).removeprefix('0:')}"


class InputError(ValueError):
    """The input cannot be used. The message of this `ValueError` names the place and the remedy.

    Examples
    --------
    >>> import convexmatch as cm
    >>> try:
    ...     cm.Graph.from_edges([(1, 1)])
    ... except cm.InputError as error:
    ...     print(error)
    edge 0: the node 1 has a loop; remove that edge
    """

    def __init__(self, *args: object, details: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self._details = details

    def __str__(self) -> str:
        return with_details(super().__str__(), self._details)


def lines_of(error: InputError) -> tuple[str, Sequence[str]]:
    """Return an error's message without its details, and the details."""
    details = error._details  # noqa: SLF001
    return str(error).removesuffix(with_details("", details)), details


class UnclearInput(InputError):
    """The input cannot be read as it is, but may be with one of the `suggestions`.

    They are not part of the message until `io.advice` has tried them. If none works, the `remedy`
    is shown, and then any `first_lines` as they were split.
    """

    def __init__(
        self,
        problem: str,
        suggestions: Sequence[Suggestion] = (),
        remedy: str = "",
        first_lines: Sequence[str] = (),
    ) -> None:
        super().__init__(f"{problem}; {remedy}" if remedy else problem)
        self.problem, self.suggestions, self.first_lines = problem, suggestions, first_lines


class CertificateError(ValueError):
    """An answer or its proof is wrong. The message of this `ValueError` names the fault.

    Examples
    --------
    >>> import convexmatch as cm
    >>> try:
    ...     cm.verify(cm.Graph.from_edges(["ab", "bc", "cd"]), [("a", "b"), ("c", "d")])
    ... except cm.CertificateError as error:
    ...     "interfere" in str(error)
    True
    """


@dataclass(frozen=True)
class Obstruction:
    """A subgraph that has no convex order, which shows that the whole graph has none.

    Attributes
    ----------
    rows, columns : list of labels
        The vertices of the subgraph.
    minimal : bool
        True if removing any one of these vertices makes an order possible. On a very large graph,
        the search for a minimal subgraph stops after a few seconds.

    Examples
    --------
    >>> import convexmatch as cm
    >>> try:
    ...     cm.convex_order(cm.BipartiteGraph.from_edges("aabbcc", "xyyzzx"))
    ... except cm.NotConvexError as error:
    ...     sorted(error.obstruction.columns), error.obstruction.minimal
    (['x', 'y', 'z'], True)
    """

    rows: list[Any]
    columns: list[Any]
    minimal: bool
    # The edges, as positions in `rows` and in `columns`.
    _edges: Any = field(repr=False, compare=False)
    _of_nodes: bool = field(default=False, repr=False, compare=False)

    def __str__(self) -> str:
        rows = join_names([*map(quoted, self.rows[:12])], of=len(self.rows))
        columns = join_names([*map(quoted, self.columns[:12])], of=len(self.columns))
        text = f"the rows {rows} cannot all be consecutive in any order of the columns {columns}"
        if self._of_nodes:
            text = (
                f"no order of the nodes {columns} keeps the neighbours of each of {rows} together"
            )
        return text if self.minimal else f"{text} (this set is not minimal)"


class NotConvexError(InputError):
    """The graph has no convex order of the kind that was needed. This is an `InputError`.

    Examples
    --------
    >>> import convexmatch as cm
    >>> try:
    ...     cm.convex_order(cm.BipartiteGraph.from_edges("aabbcc", "xyyzzx"))
    ... except cm.NotConvexError as error:
    ...     sorted(error.obstruction.rows)
    ['a', 'b', 'c']
    """

    def __init__(self, summary: str, advice: str, find: Callable[[], Obstruction]) -> None:
        super().__init__(summary)
        self._advice = advice
        self._find = find

    @cached_property
    def obstruction(self) -> Obstruction:
        """A small subgraph that has no order. It is computed when it or the message is read."""
        return self._find()

    def __str__(self) -> str:
        return f"{self.args[0]}: {self.obstruction}. {self._advice}".rstrip()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.args[0], self._advice, self._find), self.__dict__


class ItemError(InputError):
    """An error in one row, point or edge. It keeps the index so that a reader can name the line."""

    def __init__(self, kind: str, index: int, problem: str) -> None:
        super().__init__(kind, index, problem)
        self.kind = kind
        self.index = index
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.kind} {self.index}: {self.problem}"


def missing_extra(purpose: str, extra: str) -> InputError:
    """Return the error for a feature whose optional dependency is not installed."""
    return InputError(
        f"{purpose} needs the '{extra}' extra: install convexmatch[{extra}], "
        f'for example with pip install ".[{extra}]" in a clone of the project'
    )


# Control characters, the marks that make a terminal reorder the text around them, and the two
# characters that XML forbids.
_CONTROLS = [*range(0x20), *range(0x7F, 0xA0), *range(0x202A, 0x202F), *range(0x2066, 0x206A)]
ESCAPES = {chr(code): f"\\u{code:04x}" for code in [*_CONTROLS, 0xFFFE, 0xFFFF]}
_CONTROL = re.compile("[" + "".join(ESCAPES.values()) + r"\ud800-\udfff]")  # and lone surrogates


def printable(text: str) -> str:
    r"""Escape control characters, so that a terminal displays the text and does not act on it.

    >>> print(printable("\x1b[2Jradio"))
    \u001b[2Jradio
    """
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def shorten(text: str, limit: int = 60) -> str:
    """Cut text to at most `limit` characters, ending in "..." if it was longer."""
    return text if len(text) <= limit else text[: limit - 3] + "..."


def counted(number: int, thing: str) -> str:
    """Format a number with a noun in the singular or the plural.

    >>> counted(1, "pair"), counted(1262, "pair")
    ('1 pair', '1,262 pairs')
    """
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def remedy_for_name(name: object, known: Iterable[object]) -> str:
    """Return the end of a message about an unknown name: the nearest of 100,000 `known` names."""
    import difflib

    names = {
        str(one).casefold(): one for one in itertools.islice(known, 100_000) if one is not None
    }
    nearest = difflib.get_close_matches(str(name).casefold(), names, 1)
    if not isinstance(name, str) or not nearest:
        return "correct it"
    return f"did you mean {quoted(names[nearest[0]])}?"
