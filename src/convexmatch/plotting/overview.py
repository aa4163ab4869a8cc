"""Draw an input too large for bars: how deep its ranges lie, and where the result falls."""

from typing import Any

import numpy as np

from convexmatch.plotting.panel import Panel
from convexmatch.plotting.scene import Bars
from convexmatch.plotting.style import CHOSEN, MUTED
from convexmatch.runtime.arrays import Array

_BINS = 120


class Overview:
    """Draws a large input as two charts along one axis."""

    height = 4.5

    def __init__(self, panel: Panel) -> None:
        self.panel = panel

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        bars, kind = self.panel.bars, self.panel.scene.result.kind
        bins = np.linspace(*self.panel.limits, _BINS + 1)
        depths = _depths(bars, bins)
        label = f"ranges that overlap\n(of {len(np.unique(bars.row)):,})"
        ax.stairs(depths, bins, fill=True, color=MUTED, label=label)
        top = max(depths.max(), 1)
        ax.set_ylim(0, top * (2.2 if kind else 1.05))
        ax.set_yticks(np.unique(np.linspace(0, top, 3).round()))
        ax.set_ylabel("depth", y=0.25 if kind else 0.5)
        if kind:
            self._draw_result(ax, bins, kind)

    def _draw_result(self, ax: Any, bins: Array, kind: str) -> None:
        marks = self.panel.marks
        _, first_marks = np.unique(marks.number, return_index=True)
        counts, _ = np.histogram(marks.low[first_marks], bins)
        upper = ax.inset_axes((0, 0.55, 1, 0.45), xlim=self.panel.limits, xticks=[])
        upper.stairs(counts, bins, fill=True, color=CHOSEN)
        upper.set_ylabel(f"{kind}s")
        upper.locator_params(axis="y", nbins=3, integer=True)
        upper.spines[["top", "right", "left"]].set_visible(False)
        upper.tick_params(length=0)
        things = "chosen pairs" if kind == "pair" else f"{kind}s"
        ax.fill([], [], color=CHOSEN, label=f"{things}\nin this stretch")  # only for the legend


def _depths(bars: Bars, bins: Array) -> Array:
    """The most bars over one place in each bin. That peaks where a bar or a bin starts."""
    low, high = np.sort(bars.low), np.sort(bars.high)
    places = np.r_[bins[:-1], low[low >= bins[0]]]
    depths = np.zeros(_BINS)
    depth_at_places = low.searchsorted(places, "right") - high.searchsorted(places)
    np.maximum.at(depths, bins[1:-1].searchsorted(places, "right"), depth_at_places)
    return depths
