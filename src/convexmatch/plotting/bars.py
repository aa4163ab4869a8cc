"""Draw a scene: ranges as bars over the points."""

import importlib
from typing import Any

import numpy as np

from convexmatch.plotting.lanes import pack
from convexmatch.plotting.scene import Bars, Scene
from convexmatch.plotting.style import CHOSEN, COLOURS, INK, MUTED, PLAIN_TEXT, texts
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.text import counted

MOST_NAMES = 60  # rows or points; beyond this, names would run into each other
MOST_SHAPES = 200_000  # of a kind; beyond this, an even sample is drawn
_MOST_NUMBERS = 150
_MOST_DOTS = 1_000  # more would hide the bars that they are on
_MOST_VECTORS = 5_000  # more shapes than this are pixels, in SVG and PDF too


class Panel:
    """The part of a scene that one pair of axes shows: one group, within a window."""

    def __init__(self, scene: Scene, group: int | None, window: tuple[float, float] | None) -> None:
        self.scene, groups = scene, scene.units.groups
        bars, marks = scene.bars, scene.marks
        self.points = np.arange(0 if scene.points is None else len(scene.points))
        if groups is not None and group is not None:
            bars, marks = (some.select(groups.of_row[some.row] == group) for some in (bars, marks))
            if groups.of_point is not None:
                self.points = self.points[groups.of_point == group]
        ends = np.r_[bars.low, bars.high, self._at(self.points) if not len(bars.row) else []]
        left, right = window or ((ends.min(), ends.max()) if len(ends) else (0.0, 1.0))
        # A bar over whole numbers is widened, so that one column shows as a cell.
        cells = scene.points is None or scene.units.points is None
        self.pad = 0.45 * scene.units.tick if cells else 0.0
        margin = 0 if window else (right - left or 1) / 50 + self.pad
        self.limits = left - margin, right + margin
        self.bars, self.marks = (
            some.select((some.high >= left) & (some.low <= right)) for some in (bars, marks)
        )
        at = self._at(self.points)
        self.points = self.points[(at >= self.limits[0]) & (at <= self.limits[1])]
        self.rows = np.unique(self.bars.row)
        self.named = len(self.rows) <= MOST_NAMES
        self.lanes = self._choose_lanes()

    @property
    def height(self) -> float:
        """The inches that the panel needs."""
        return 1.9 + 0.24 * len(self.rows) if self.named else 4.5

    def _at(self, points: Array) -> Array:
        return np.empty(0) if self.scene.points is None else self.scene.points[points]

    def _choose_lanes(self) -> Array:
        """Named rows get a lane each. Others are packed, with the chosen ones above the rest."""
        low, high = np.full(len(self.rows), np.inf), np.full(len(self.rows), -np.inf)
        at = self.rows.searchsorted(self.bars.row)
        np.minimum.at(low, at, self.bars.low - self.pad)
        np.maximum.at(high, at, self.bars.high + self.pad)
        if self.named:
            return np.argsort(np.lexsort((high, low))).astype(float)
        chosen = np.isin(self.rows, self.marks.row) & (self.scene.kind == "pair")
        lanes = np.empty(len(self.rows))
        lanes[~chosen] = pack(low[~chosen], high[~chosen])
        spacing = max(lanes[~chosen].max(initial=0) / 20, 1)
        lanes[chosen] = -(pack(low[chosen], high[chosen]) + 1.5) * spacing
        return lanes

    def _lane_of(self, bars: Bars) -> Array:
        lanes: Array = self.lanes[self.rows.searchsorted(bars.row)]
        return lanes

    def draw(self, ax: Any, heading: str = "") -> None:
        """Fill the axes."""
        scene, bars = self.scene, self.bars
        self._draw_ranges(ax, bars, MUTED, "range")
        if scene.kind == "pair":
            self._draw_pairs(ax)
        elif scene.kind:
            self._draw_numbered(ax)
        ax.set_xlim(self.limits)
        margin = max(np.ptp(self.lanes) / 25, 0.7) if len(self.rows) else 1
        ax.set_ylim(self.lanes.max(initial=0) + margin, self.lanes.min(initial=0) - margin)
        if self.named:
            ax.set_yticks(self.lanes, texts(scene.row_names(self.rows)), **PLAIN_TEXT)
        else:
            ax.set_yticks([])
            sampled = max(len(bars.row), len(self.marks.row)) > MOST_SHAPES
            ax.set_ylabel(counted(len(self.rows), "row") + ", an even sample" * sampled)
        in_all = " in all" * (scene.units.groups is not None and scene.units.groups.count > 1)
        title = ": ".join(filter(None, [heading, scene.title and scene.title + in_all]))
        ax.set_title(title, loc="left", **PLAIN_TEXT)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.tick_params(axis="y", length=0)
        self._draw_axis(ax)
        if scene.kind == "pair":
            ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

    def _draw_ranges(self, ax: Any, bars: Bars, colour: str, label: str) -> None:
        bars = _sample(bars)
        self._boxes(ax, bars, self._lane_of(bars), 0.6, self.pad, colour, label)

    def _draw_pairs(self, ax: Any) -> None:
        chosen = self.bars.select(np.isin(self.bars.row, self.marks.row))
        self._draw_ranges(ax, chosen, CHOSEN, "chosen range")
        marks = _sample(self.marks)
        few = len(marks.row) <= MOST_NAMES
        if few:  # each line meets just one chosen bar: that is the whole problem
            ax.vlines(marks.low, 0, 1, INK, ":", lw=1, transform=ax.get_xaxis_transform())
        if len(marks.row) <= _MOST_DOTS:
            dots = {"color": "white" if few else INK, "mec": INK, "ms": 7 if few else 1}
            ax.plot(marks.low, self._lane_of(marks), "o", label="its point", **dots)

    def _draw_numbered(self, ax: Any) -> None:
        """A row's chains overlap, so each gets a stripe. A round is a cell of its own."""
        marks = _sample(self.marks)
        marks = marks.select(np.lexsort((marks.number, marks.row)))
        lanes, height = self._lane_of(marks), np.full(len(marks.row), 0.7)
        if self.scene.kind == "chain":
            start, stop = (marks.row.searchsorted(marks.row, side) for side in ("left", "right"))
            height /= stop - start
            lanes = lanes - 0.35 + height * (np.arange(len(lanes)) - start + 0.5)
        roomy = self.named and len(self.points) <= MOST_NAMES
        pad = self.pad or roomy * float(np.ptp(self.limits)) / 100
        colours = np.array(COLOURS)[marks.number % len(COLOURS)]
        self._boxes(ax, marks, lanes, height, pad, colours)
        if self.named and len(lanes) <= _MOST_NUMBERS and height.min(initial=1) > 0.3:
            middles = (
                np.maximum(marks.low, self.limits[0]) + np.minimum(marks.high, self.limits[1])
            ) / 2
            for x, y, number, colour in zip(middles, lanes, marks.number, colours, strict=True):
                ink = "white" if colour == CHOSEN else INK
                ax.text(x, y, number, color=ink, ha="center", va="center_baseline", size=6.5)

    def _boxes(
        self,
        ax: Any,
        bars: Bars,
        lanes: Array,
        height: Any,
        pad: float,
        colour: Any,
        label: str = "",
    ) -> None:
        from matplotlib.collections import PolyCollection

        left, right = bars.low - pad, bars.high + pad
        top, bottom = lanes - height / 2, lanes + height / 2
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        boxes = PolyCollection(
            corners.transpose(2, 0, 1),  # type: ignore[arg-type]
            color=colour,
            linewidth=0.5 if colour is MUTED else 1.2,  # keeps tiny bars visible
            label=label,
            rasterized=len(lanes) > _MOST_VECTORS,
        )
        ax.add_collection(boxes, autolim=False)

    def _draw_axis(self, ax: Any) -> None:
        dates: Any = importlib.import_module("matplotlib.dates")  # it has no type hints

        scene, at = self.scene, self._at(self.points)
        at = at[:: len(at) // MOST_SHAPES + 1]
        if len(at) <= MOST_NAMES:
            ax.vlines(at, 0, 1, "0.9", lw=0.8, transform=ax.get_xaxis_transform(), zorder=0)
        else:
            style = {"color": INK, "mew": 0.3, "rasterized": len(at) > _MOST_VECTORS}
            ax.plot(at, np.zeros(len(at)), "|", transform=ax.get_xaxis_transform(), **style)
        if scene.units.dtype.kind == "M":
            ax.xaxis.set_major_locator(locator := dates.AutoDateLocator())
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        elif scene.units.dtype.kind == "m":
            ax.xaxis.set_major_locator(dates.AutoDateLocator())
            ax.xaxis.set_major_formatter(dates.DateFormatter("%H:%M"))
        else:
            ax.locator_params(axis="x", nbins=5, integer=bool(self.pad), min_n_ticks=1)
            ax.xaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
        ax.set_xlabel(texts([scene.units.title])[0], **PLAIN_TEXT)
        if scene.point_names and 0 < len(at) <= MOST_NAMES:
            names = texts(scene.point_names(self.points))
            crowded = len(at) * max(map(len, names)) > 75 or _gap(at) < np.ptp(self.limits) / 25
            axis = ax if scene.units.points is None else ax.secondary_xaxis("top")
            axis.set_xticks(at, names, size=8, rotation=90 * crowded, **PLAIN_TEXT)


def _sample(bars: Bars) -> Bars:
    return bars.select(slice(None, None, len(bars.row) // (MOST_SHAPES + 1) + 1))


def _gap(positions: Array) -> float:
    return float(np.diff(np.sort(positions)).min(initial=np.inf))
