"""Draw an input too large for bars: how deep its ranges lie, and where the result falls."""

from typing import Any

import numpy as np

from convexmatch.plotting.panel import Panel
from convexmatch.plotting.style import CHOSEN, MUTED

_BINS = 120


class Overview:
    """Two charts along one axis."""

    height = 4.5

    def __init__(self, panel: Panel) -> None:
        self.panel = panel

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        bars, marks, kind = self.panel.bars, self.panel.marks, self.panel.scene.result.kind
        edges = np.linspace(*self.panel.limits, _BINS + 1)
        low, high = np.sort(bars.low), np.sort(bars.high)
        at = np.r_[edges[:-1], low[low >= edges[0]]]  # depth peaks where a range or a bin starts
        depth, deepest = low.searchsorted(at, "right") - high.searchsorted(at), np.zeros(_BINS)
        np.maximum.at(deepest, edges[1:-1].searchsorted(at, "right"), depth)
        label = f"ranges that overlap\n(of {len(np.unique(bars.row)):,})"
        ax.stairs(deepest, edges, fill=True, color=MUTED, label=label)
        top = max(deepest.max(), 1)
        ax.set_ylim(0, top * (2.2 if kind else 1.05))
        ax.set_yticks(np.unique(np.linspace(0, top, 3).round()))
        ax.set_ylabel("depth", y=0.25 if kind else 0.5)
        if not kind:
            return
        places = marks.low[np.unique(marks.number, return_index=True)[1]]
        upper = ax.inset_axes((0, 0.55, 1, 0.45), xlim=self.panel.limits, xticks=[])
        upper.stairs(np.histogram(places, edges)[0], edges, fill=True, color=CHOSEN)
        upper.set_ylabel(f"{kind}s")
        upper.locator_params(axis="y", nbins=3, integer=True)
        upper.spines[["top", "right", "left"]].set_visible(False)
        upper.tick_params(length=0)
        ax.fill(
            [], [], color=CHOSEN, label=f"{'chosen ' * (kind == 'pair')}{kind}s\nin this stretch"
        )
