"""Colours and text that all pictures share."""

from collections.abc import Iterable
from typing import Any

from convexmatch.errors import counted, printable, shorten

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
CHOSEN, MUTED, INK = COLOURS[0], "#C8C8C8", "#111111"
PALE = "#A9CFE8"
NEAR, RULED_OUT, PINNED = COLOURS[3], COLOURS[5], COLOURS[6]
MAX_NAMES = 60  # with more rows or points than this, names would overlap
MAX_CHOSEN_NAMES = 100  # up to this many chosen ranges are named, even if the others are not
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
BESIDE_BARS = "_beside bars"  # marks a label that must also avoid the bars
FIRST = "chosen label"  # the id of a label that wins against others that it overlaps
_MARGIN = 0.5  # in points, on each side of a label
_MAX_PASSES = 4


def texts(labels: Iterable[Any]) -> list[str]:
    """Convert labels to printable text of at most 32 characters."""
    return [shorten(printable("" if label is None else str(label)), 32) for label in labels]


def add_legend(ax: Any) -> None:
    """Add a legend, if anything on them has a label."""
    handles, _ = ax.get_legend_handles_labels()
    if handles and ax.figure.figure.get_layout_engine() is None:  # nothing would make room for it
        ax.legend(loc="upper right", fontsize=9)
    elif handles:
        ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)


def drop_overlapping(axes: list[Any]) -> None:
    """Hide labels that overlap, and lay the figure out again until none does."""
    figure = axes[0].figure.figure  # the top-level figure, if the axes are in a subfigure
    titles = [ax.get_title("left") for ax in axes]
    dropped = [0] * len(axes)
    for _ in range(_MAX_PASSES):
        figure.draw_without_rendering()
        newly_dropped = list(map(_drop, axes))
        if not any(newly_dropped):
            return
        for at, ax in enumerate(axes):
            dropped[at] += newly_dropped[at]
            if dropped[at]:
                note = f"{counted(dropped[at], 'label')} hidden to avoid overlaps"
                ax.set_title(f"{titles[at]}\n{note}".strip(), loc="left", **PLAIN_TEXT)


def _drop(ax: Any) -> int:
    """Hide each label that overlaps an earlier one. Return how many were hidden."""
    margin = _MARGIN * ax.figure.dpi / 72
    labels = sorted(_labels(ax), key=lambda label: label.get_gid() != FIRST)
    taken = _headings(ax)
    dropped = 0
    bars = _bars(ax) if any(label.get_label() == BESIDE_BARS for label in labels) else []
    for label in labels:
        box = label.get_window_extent().padded(margin)
        obstacles = taken + bars if label.get_label() == BESIDE_BARS else taken
        if not box.count_overlaps(obstacles):
            taken.append(box)
            continue
        dropped += 1
        if label in ax.texts:
            label.remove()
        else:
            label.set_visible(False)  # a tick's label cannot be removed
    return dropped


def _headings(ax: Any) -> list[Any]:
    """Return the bounding boxes of the title and the legend, which are never hidden."""
    from matplotlib.text import Text

    titles = [text for text in ax.get_children() if isinstance(text, Text) and text not in ax.texts]
    shown = [title for title in titles if title.get_text()]
    if ax.get_legend() is not None:
        shown += ax.get_legend().get_texts()
    return [text.get_window_extent() for text in shown]


def _bars(ax: Any) -> list[Any]:
    return [path.get_extents(ax.transData) for path in ax.collections[0].get_paths()]


def _labels(ax: Any) -> list[Any]:
    """Return the visible tick labels, followed by the texts inside the axes."""
    labels = []
    for one in (ax, *ax.child_axes) if ax.axison else ():
        for axis in (one.xaxis, one.yaxis):
            low, high = sorted(axis.get_view_interval())
            ticks = zip(axis.get_major_ticks(), axis.get_majorticklocs(), strict=False)
            axis.get_majorticklabels()  # this fills in their text
            for tick, position in ticks:
                if axis.get_visible() and low <= position <= high:
                    labels += [tick.label1, tick.label2]
    return [label for label in (*labels, *ax.texts) if label.get_visible() and label.get_text()]
