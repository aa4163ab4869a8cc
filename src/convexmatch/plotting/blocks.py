"""Draw each round of a schedule, or each chain of a cover, in a numbered lane of its own."""

from typing import Any

import numpy as np

from convexmatch.plotting.panel import MOST_SHAPES, Panel
from convexmatch.plotting.scene import Bars
from convexmatch.plotting.style import CHOSEN, INK, MOST_NAMES, PALE, PLAIN_TEXT, texts
from convexmatch.runtime.arrays import Array

_MOST_LABELS = 150


class NumberedLanes:
    """A round's ranges take two levels, as neighbours may overlap. A chain's are stacked."""

    def __init__(self, panel: Panel) -> None:
        marks, self.panel, self.rounds = panel.marks, panel, panel.scene.result.kind == "round"
        order = np.lexsort((marks.low if self.rounds else marks.low - marks.high, marks.number))
        self.marks = marks.select(order)
        self.numbers, first, sizes = np.unique(
            self.marks.number, return_index=True, return_counts=True
        )
        self.levels = np.minimum(sizes, 2) if self.rounds else sizes
        self.tops = np.cumsum(self.levels + 0.6) - self.levels - 0.6
        place = np.arange(len(order)) - np.repeat(first, sizes)
        self.lanes = np.repeat(self.tops, sizes) + place % np.repeat(self.levels, sizes)
        self.depth = float((self.levels + 0.6).sum()) or 1
        self.height = min(1.9 + 0.2 * self.depth, 14)

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        panel, marks, result = self.panel, self.marks, self.panel.scene.result
        bars, lanes = self._ranges() if self.rounds else (marks, self.lanes)
        pad = panel.pad or float(np.ptp(panel.limits)) / 150 * (not self.rounds)
        label = "range" if self.rounds else "a range's pairs\nin this chain"
        panel.boxes(ax, bars, lanes, 0.8, color=PALE, ec=CHOSEN, pad=pad, label=label)
        roomy = len(lanes) <= _MOST_LABELS and self.depth < 2 * MOST_NAMES
        if self.rounds and len(lanes) <= MOST_SHAPES:
            dots = {"color": "white", "mec": INK, "ms": 5} if roomy else {"color": INK, "ms": 1}
            ax.plot(marks.low, self.lanes, "o", label="its point", rasterized=not roomy, **dots)
        if roomy:
            style = {"textcoords": "offset points", "size": 7, "ha": "right", "va": "center"}
            names = texts(panel.scene.row_names(bars.row))
            for name, x, y in zip(names, bars.low - pad, lanes, strict=True):
                ax.annotate(name, (max(x, panel.limits[0]), y), (-4, 0), **style, **PLAIN_TEXT)
        shown = slice(None, None, len(self.numbers) // (MOST_NAMES + 1) + 1)
        labels = [
            f"{result.kind} {number}"
            + ("" if result.weights is None else f"\nmultiplicity {result.weights[number]:,.6g}")
            for number in self.numbers[shown].tolist()
        ]
        ax.set_yticks((self.tops + (self.levels - 1) / 2)[shown], labels, size=9)
        ax.tick_params(axis="y", pad=45 * roomy + 4)  # room for the first bar's name
        if len(self.numbers) <= MOST_NAMES:
            ax.hlines(self.tops[1:] - 0.8, *panel.limits, "0.75", lw=0.6)
        ax.set_ylim(self.depth - 0.8, -0.8)
        if len(lanes) > MOST_SHAPES:
            ax.set_ylabel("an even sample of the ranges")

    def _ranges(self) -> tuple[Bars, Array]:
        """Each pair's range, of two bars if it wraps round, and their lanes."""
        bars = self.panel.bars.select(np.argsort(self.panel.bars.row))
        first, stop = (bars.row.searchsorted(self.marks.row, side) for side in ("left", "right"))
        two = stop - first > 1
        return bars.select(np.r_[first, first[two] + 1]), np.r_[self.lanes, self.lanes[two]]
