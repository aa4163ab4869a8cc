"""The stages that the searches on general graphs may use, and their limits.

The defaults are what every user gets. Tests and benchmarks switch stages off with `using_stages`,
because an early stage would otherwise solve their small graphs before a later one could run.
"""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Stages:
    """The settings of both searches. A stage that is off, or whose limit is 0, is skipped."""

    # The search for a maximum induced matching.
    branch_and_bound: bool = True
    branch_first: bool = False  # branch before the other stages, even in a sparse graph
    frontier_states: int = 256  # the most states that the frontier DP keeps
    cover_passes: int = 16  # the most passes that improve the clique cover
    annealing_sweeps: int = 4096  # the length of the last run of annealing before the solver
    # In the integer program, a vertex with more edges than this gets a variable for their sum.
    # Without that variable, the size of the model would be quadratic in the degree.
    hub_degree: int = 32

    # The search for a strong edge colouring.
    recolouring: bool = True  # further passes of first fit, and the ejection search
    dsatur_work: int = 100_000_000  # more would delay the response to a time limit or to Ctrl-C
    column_generation: bool = True

    # Both searches.
    integer_program: bool = True
    batch_work: int = 25_000_000  # for each graph of a family, before it gets a search of its own


_DEFAULT = Stages()
_stages: ContextVar[Stages] = ContextVar("stages", default=_DEFAULT)


def stages() -> Stages:
    """Return the settings that are in force."""
    return _stages.get()


@contextlib.contextmanager
def using_stages(**changes: Any) -> Iterator[None]:
    """Change fields of `Stages` for the searches that start inside this block."""
    token = _stages.set(replace(stages(), **changes))
    try:
        yield
    finally:
        _stages.reset(token)
