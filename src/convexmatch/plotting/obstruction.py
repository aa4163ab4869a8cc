"""Draw an obstruction as its matrix."""

from typing import Any

import numpy as np

from convexmatch.errors import Obstruction
from convexmatch.plotting.style import CHOSEN, MOST_NAMES, PLAIN_TEXT, texts


def draw_obstruction(ax: Any, obstruction: Obstruction) -> None:
    """Draw an obstruction as a matrix, in which filled cells are edges."""
    rows, columns = obstruction._edges  # noqa: SLF001
    height, width = len(obstruction.rows), len(obstruction.columns)
    if max(height, width) <= MOST_NAMES:
        ax.barh(rows, 0.9, 0.9, columns - 0.45, color=CHOSEN)
        ax.set_yticks(np.arange(height), texts(obstruction.rows), **PLAIN_TEXT)
        ax.set_xticks(np.arange(width), texts(obstruction.columns), rotation=90, **PLAIN_TEXT)
        ax.set_aspect("equal")
    else:
        ax.plot(columns, rows, "s", color=CHOSEN, ms=1, rasterized=True)
    ax.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    note = "" if obstruction.minimal else " (not minimal)"
    ax.set_title(f"No order of these columns closes the gaps in every row{note}")
