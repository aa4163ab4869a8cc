"""When a search must end: at its time limit, or when the user asks."""

import math
import numbers
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Self

from convexmatch.errors import InputError
from convexmatch.runtime import compiler


@dataclass
class Interruption:
    """Lets Ctrl-C end a search with its best answer."""

    searching: bool = False
    requested: bool = False


interruption: ContextVar[Interruption | None] = ContextVar("interruption", default=None)


class Deadline:
    """A time limit that starts now. Its clock stands still while kernels are being compiled."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, numbers.Real) and seconds >= 0):
            raise InputError(f"the time limit is {seconds!r}; give a number of seconds")
        self._seconds = seconds
        self._end = math.inf if seconds is None else compiler.clock.now() + seconds
        self._interruption = interruption.get() or Interruption()
        self.is_linear = False

    @classmethod
    def linear_work_only(cls) -> Self:
        """Return a deadline that has no time limit, and allows only work that is linear."""
        deadline = cls()
        deadline.is_linear = True
        deadline._interruption = Interruption()  # there is no answer worth keeping
        return deadline

    @property
    def is_set(self) -> bool:
        """Whether there is a limit. Without one, nothing may depend on the clock."""
        return math.isfinite(self._end)

    @property
    def interrupted(self) -> bool:
        """Whether the user has asked for the best answer so far."""
        return self._interruption.requested

    @property
    def seconds_left(self) -> float:
        """Negative once the limit has passed."""
        return -math.inf if self.interrupted else self._end - compiler.clock.now()

    @property
    def passed(self) -> bool:
        """Whether the search must end now."""
        return self.seconds_left <= 0

    def share(self, fraction: float) -> Self:
        """A deadline for a part of the work."""
        return type(self)(max(self.seconds_left, 0) * fraction) if self.is_set else self

    def anew(self) -> Self:
        """Return the same time limit, counted from now."""
        return type(self)(self._seconds)

    def begin_search(self) -> None:
        """Note that there now is an answer, which Ctrl-C should not lose."""
        self._interruption.searching = True
