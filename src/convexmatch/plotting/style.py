"""Colours and text that all pictures share."""

from collections.abc import Iterable
from typing import Any

from convexmatch.errors import printable, shorten

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
CHOSEN, MUTED, INK = COLOURS[0], "#C8C8C8", "#111111"
PALE = "#A9CFE8"
NEAR, RULED_OUT, PINNED = COLOURS[3], COLOURS[5], COLOURS[6]
MOST_NAMES = 60  # rows or points; beyond this, names would run into each other
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def texts(labels: Iterable[Any]) -> list[str]:
    """Labels as short lines of text."""
    return [shorten(printable("" if label is None else str(label)), 32) for label in labels]


def add_legend(ax: Any) -> None:
    """A key beside the axes, if anything on them has a label."""
    handles, _ = ax.get_legend_handles_labels()
    if handles:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
