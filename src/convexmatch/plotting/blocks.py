"""Draw each round of a schedule, or each chain of a cover, in a numbered lane of its own."""

from typing import Any

import numpy as np

from convexmatch.plotting.labels import BESIDE_BARS
from convexmatch.plotting.panel import MOST_SHAPES, Panel
from convexmatch.plotting.scene import Bars
from convexmatch.plotting.style import CHOSEN, INK, MOST_NAMES, PALE, PLAIN_TEXT, texts
from convexmatch.runtime.arrays import Array, runs

_MOST_LABELS = 150
_GAP = 0.6  # between two lanes, in levels


class NumberedLanes:
    """Draws a lane for each round or chain, with its ranges stacked where they overlap."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.rounds = panel.scene.result.kind == "round"
        marks = panel.marks
        within_lane = marks.low if self.rounds else marks.low - marks.high  # or the longest first
        self.marks = marks.select(np.lexsort((within_lane, marks.number)))
        self.numbers, sizes = np.unique(self.marks.number, return_counts=True)
        self.levels = np.minimum(sizes, 2) if self.rounds else sizes
        self.tops = np.cumsum(self.levels + _GAP) - self.levels - _GAP
        place_in_lane = runs(np.zeros_like(sizes), sizes)
        self.lanes = np.repeat(self.tops, sizes) + place_in_lane % np.repeat(self.levels, sizes)
        self.depth = float((self.levels + _GAP).sum()) or 1
        self.height = min(1.9 + 0.2 * self.depth, 14)

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        panel = self.panel
        if self.rounds:
            bars, lanes = self._ranges()
            pad, label = panel.pad, "range"
        else:
            bars, lanes = self.marks, self.lanes
            pad = panel.pad or float(np.ptp(panel.limits)) / 150
            label = "a range's pairs\nin this chain"
        panel.boxes(ax, bars, lanes, 0.8, color=PALE, ec=CHOSEN, pad=pad, label=label)
        roomy = len(lanes) <= _MOST_LABELS and self.depth < 2 * MOST_NAMES
        if self.rounds and len(lanes) <= MOST_SHAPES:
            dots = {"color": "white", "mec": INK, "ms": 5} if roomy else {"color": INK, "ms": 1}
            ax.plot(
                self.marks.low, self.lanes, "o", label="its point", rasterized=not roomy, **dots
            )
        if roomy and not self.rounds:
            self._draw_pairs_of_chains(ax)
        if roomy:
            style = {"textcoords": "offset points", "size": 7, "ha": "right", "va": "center"}
            style |= {"label": BESIDE_BARS}
            names = texts(panel.scene.row_names(bars.row))
            for name, x, y in zip(names, bars.low - pad, lanes, strict=True):
                ax.annotate(name, (max(x, panel.limits[0]), y), (-6, 0), **style, **PLAIN_TEXT)
        self._number_lanes(ax)
        ax.tick_params(axis="y", pad=49 if roomy else 4)  # room for the first bar's name
        if len(self.numbers) <= MOST_NAMES:
            ax.hlines(self.tops[1:] - 0.8, *panel.limits, "0.75", lw=0.6)
        ax.set_ylim(self.depth - 0.8, -0.8)
        if len(lanes) > MOST_SHAPES:
            ax.set_ylabel("an even sample of the ranges")

    def _draw_pairs_of_chains(self, ax: Any) -> None:
        """Draw a dot for each pair, if the points are few, and a ring round each chosen one."""
        panel, marks = self.panel, self.marks
        points = panel.positions
        left, right = panel.window
        if panel.scene.points is None and right - left <= MOST_NAMES * panel.scene.axis.tick:
            points = np.arange(
                marks.low.min(initial=right), right + panel.pad, panel.scene.axis.tick
            )
        if len(points) <= MOST_NAMES:
            piece, point = np.nonzero(self._hold(points))
            ax.plot(points[point], self.lanes[piece], "o", color=CHOSEN, ms=3, label="its point")
        chosen = panel.within(panel.scene.proved).of_rows(marks.row)
        piece, pair = np.nonzero(self._hold(chosen.low) & (marks.row[:, None] == chosen.row))
        if len(pair):
            ring = {"color": "white", "mec": INK, "mew": 1.5, "ms": 9}
            ax.plot(chosen.low[pair], self.lanes[piece], "o", label="a chosen pair", **ring)

    def _hold(self, points: Array) -> Array:
        """Whether each mark holds each point."""
        low, high, pad = self.marks.low[:, None], self.marks.high[:, None], self.panel.pad
        holds: Array = (low - pad <= points) & (points <= high + pad)
        return holds

    def _number_lanes(self, ax: Any) -> None:
        result = self.panel.scene.result
        step = len(self.numbers) // (MOST_NAMES + 1) + 1
        labels = []
        for number in self.numbers[::step].tolist():
            label = f"{result.kind} {number}"
            if result.weights is not None:
                label += f"\nmultiplicity {result.weights[number]:,.6g}"
            labels.append(label)
        middles = self.tops + (self.levels - 1) / 2
        ax.set_yticks(middles[::step], labels, size=9)

    def _ranges(self) -> tuple[Bars, Array]:
        """Each pair's range, of two bars if it wraps round, and their lanes."""
        bars = self.panel.bars.select(np.argsort(self.panel.bars.row))
        first, stop = (bars.row.searchsorted(self.marks.row, side) for side in ("left", "right"))
        two = stop - first > 1
        return bars.select(np.r_[first, first[two] + 1]), np.r_[self.lanes, self.lanes[two]]
