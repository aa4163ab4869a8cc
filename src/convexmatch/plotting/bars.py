"""Draw the rows as bars over the points, with a matching on them."""

from typing import Any

import numpy as np

from convexmatch.errors import counted
from convexmatch.plotting.layout import pack
from convexmatch.plotting.panel import Panel
from convexmatch.plotting.scene import Bars, Scene
from convexmatch.plotting.style import (
    CHOSEN,
    INK,
    MOST_NAMES,
    MUTED,
    PALE,
    PINNED,
    PLAIN_TEXT,
    RULED_OUT,
    texts,
)
from convexmatch.runtime.arrays import Array


class RowLanes:
    """Draws rows as bars. Named rows get a lane each; others are packed, the chosen on top."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        bars = panel.bars
        self.rows, row_of_bar = np.unique(bars.row, return_inverse=True)
        self.named = len(self.rows) <= MOST_NAMES
        self.height = max(2.4, 1.9 + 0.24 * len(self.rows)) if self.named else 4.5
        low, high = np.full(len(self.rows), np.inf), np.full(len(self.rows), -np.inf)
        np.minimum.at(low, row_of_bar, bars.low - panel.pad)
        np.maximum.at(high, row_of_bar, bars.high + panel.pad)
        self.lanes = np.argsort(np.lexsort((high, low))).astype(float)
        if not self.named:
            chosen = np.isin(self.rows, panel.scene.marks.row)
            self.lanes[~chosen] = pack(low[~chosen], high[~chosen])
            spacing = max(self.lanes[~chosen].max(initial=0) / 20, 1)
            self.lanes[chosen] = -(pack(low[chosen], high[chosen]) + 1.5) * spacing

    def _lanes_of(self, bars: Bars) -> Array:
        lanes: Array = self.lanes[self.rows.searchsorted(bars.row)]
        return lanes

    def _boxes(self, ax: Any, bars: Bars, label: str, **style: Any) -> None:
        bars = self.panel.within(bars).of_rows(self.rows)
        if len(bars.row):
            self.panel.boxes(ax, bars, self._lanes_of(bars), label=label, **style)

    def draw(self, ax: Any) -> None:
        """Fill the axes."""
        panel, scene = self.panel, self.panel.scene
        chosen = panel.within(scene.bars).of_rows(scene.marks.row)
        with_guards = panel.within(scene.reach).of_rows(scene.marks.row)
        self._boxes(ax, panel.bars, "range", color=MUTED)
        self._boxes(ax, chosen, "chosen range", color=PALE)
        alone = _clipped(_alone(with_guards, panel.half_cell), chosen, panel.pad)
        self._boxes(ax, alone, "stretch it has to itself", color=CHOSEN, pad=0)
        if scene.axis.guard is not None:
            self._boxes(ax, with_guards, "its guard", height=0.14, color=INK, zorder=0.5)
        if self.named:
            self._draw_ruled_out(ax)
        self._draw_points(ax)
        margin = max(np.ptp(self.lanes) / 25, 0.7) if len(self.rows) else 1
        ax.set_ylim(self.lanes.max(initial=0) + margin, self.lanes.min(initial=0) - margin)
        if self.named:
            names = zip(texts(scene.row_names(self.rows)), self.rows.tolist(), strict=True)
            ax.set_yticks(
                self.lanes, [name + _weight_note(scene, row) for name, row in names], **PLAIN_TEXT
            )
        else:
            ax.set_yticks([])
            ax.set_ylabel(counted(len(self.rows), "range"))

    def _draw_ruled_out(self, ax: Any) -> None:
        panel = self.panel
        barred = panel.within(panel.scene.barred)
        barred = _clipped(barred.select(~np.isin(barred.row, panel.scene.pins.row)), panel.bars, 0)
        pad = panel.pad or float(np.ptp(panel.limits)) / 120
        style = {"facecolor": "none", "edgecolor": RULED_OUT, "hatch": "xxxxx", "pad": pad}
        self._boxes(ax, barred, "ruled out by a ban or pin", **style)

    def _draw_points(self, ax: Any) -> None:
        marks, pins = self.panel.marks, self.panel.within(self.panel.scene.pins)
        few, weights = len(marks.row) <= MOST_NAMES, self.panel.scene.result.weights
        if len(marks.row):
            dots = {"color": "white", "mec": INK, "ms": 7 if self.named else 3}
            ax.plot(marks.low, self._lanes_of(marks), "o", label="its point", **dots)
        if few:  # each line meets just one chosen bar: that is the whole problem
            ax.vlines(marks.low, 0, 1, INK, ":", lw=1, transform=ax.get_xaxis_transform())
        if len(pins.row):
            star = {"color": PINNED, "mec": INK, "ms": 14}
            ax.plot(pins.low, self._lanes_of(pins), "*", label="pinned", **star)
        if self.named and weights is not None:
            box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
            style = {"textcoords": "offset points", "size": 8, "va": "center", "bbox": box}
            for x, y, at in zip(marks.low, self._lanes_of(marks), marks.number, strict=True):
                ax.annotate(f"{weights[at]:,.6g}", (x, y), (9, 0), **style)


def _alone(bars: Bars, pad: float) -> Bars:
    """The stretches that just one bar covers."""
    count = len(bars.row)
    ends = np.r_[bars.low - pad, bars.high + pad]
    order = np.argsort(ends, kind="stable")
    signs = np.where(order < count, 1, -1)
    starts = np.flatnonzero(np.cumsum(signs) == 1)
    # Where one bar is open, the numbers of the open bars add up to its number.
    open_bar = np.cumsum(signs * (order % max(count, 1)))[starts]
    return bars.select(open_bar)._replace(low=ends[order[starts]], high=ends[order[starts + 1]])


def _clipped(bars: Bars, to: Bars, pad: float) -> Bars:
    """Return the parts of bars that lie within another bar of the same row."""
    one, other = np.nonzero(bars.row[:, None] == to.row)
    low = np.maximum(bars.low[one], to.low[other] - pad)
    high = np.minimum(bars.high[one], to.high[other] + pad)
    return bars.select(one)._replace(low=low, high=high).select(low <= high)


def _weight_note(scene: Scene, row: int) -> str:
    """What to add to the name of a row: its weight, or the span of its weights."""
    graph = scene.graph
    if not graph.weighted or graph.ranges is None:
        return ""
    first, last = int(graph.ranges.rows.first[row]), int(graph.ranges.rows.last[row])
    if first > last:
        return ""
    if scene.points is None and graph.ranges.rows.weights is None:  # all its edges weigh the same
        last = first
    columns = np.arange(first, last + 1)
    weights = graph.ranges.rows.weights_of(np.full(len(columns), row), columns)
    lightest, heaviest = f"{weights.min():,.6g}", f"{weights.max():,.6g}"
    return (
        f" (weight {lightest})" if lightest == heaviest else f" (weight {lightest} to {heaviest})"
    )
