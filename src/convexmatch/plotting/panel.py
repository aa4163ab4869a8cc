"""One panel of a picture of ranges: the part of the scene that it shows, and its frame."""

import importlib
import itertools
from typing import Any

import numpy as np

from convexmatch.plotting.scene import Bars, Scene, on_axis
from convexmatch.plotting.style import (
    FIRST,
    INK,
    MAX_CHOSEN_NAMES,
    MAX_NAMES,
    PLAIN_TEXT,
    RULED_OUT,
    add_legend,
    texts,
)
from convexmatch.runtime.arrays import Array

MAX_SHAPES = 200_000  # with more shapes of one kind, an even sample is drawn
_MAX_VECTORS = 5_000  # more shapes than this are rasterized, even in SVG and PDF
_MAX_TICKS = 500
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Panel:
    """One group of a scene, within a window."""

    def __init__(self, scene: Scene, group: int | None, window: tuple[float, float] | None) -> None:
        self.scene = scene
        self._group = group
        axis = scene.axis
        positions = np.empty(0) if scene.points is None else scene.points
        points = np.arange(len(positions))
        if axis.groups is not None and group is not None and axis.groups.of_point is not None:
            points = points[axis.groups.of_point == group]
        positions = positions[points]
        # A bar over integers is widened, so that a single column shows as a cell.
        self.pad = 0.45 * axis.tick if scene.points is None or axis.points is None else 0.0
        self.half_cell = self.pad / 0.9
        self.seams = np.empty(0)
        if axis.period is not None:
            self.seams = np.r_[0, on_axis(np.array([axis.period]))] - self.half_cell
        self.window = window or self._extent(positions)
        left, right = self.window
        margin = 0 if window else (right - left or 1) / 50 + self.pad
        self.limits = left - margin, right + margin
        self.bars, self.marks = self.within(scene.bars), self.within(scene.marks)
        is_shown = (positions >= self.limits[0]) & (positions <= self.limits[1])
        self.points, self.positions = points[is_shown], positions[is_shown]

    def _extent(self, points: Array) -> tuple[float, float]:
        """Return the interval that the group's bars span, or its points if it has no bars."""
        bars = self._in_group(self.scene.reach)
        ends = np.r_[bars.low, bars.high, self.seams]
        if not len(bars.row):
            ends = np.r_[ends, points]
        return (ends.min(), ends.max()) if len(ends) else (0, 1)

    def _in_group(self, bars: Bars) -> Bars:
        groups = self.scene.axis.groups
        if groups is None or self._group is None:
            return bars
        return bars.select(groups.of_row[bars.row] == self._group)

    def within(self, bars: Bars) -> Bars:
        """Return the bars that lie in this panel's group and window."""
        left, right = self.window
        return self._in_group(bars.select((bars.high >= left) & (bars.low <= right)))

    def boxes(self, ax: Any, bars: Bars, lanes: Array, height: Any = 0.6, **style: Any) -> None:
        """Draw bars at their heights."""
        from matplotlib.collections import PolyCollection

        top, bottom = lanes - height / 2, lanes + height / 2
        pad = style.pop("pad", self.pad)
        left, right = bars.low - pad, bars.high + pad
        corners = np.array([[left, top], [right, top], [right, bottom], [left, bottom]])
        shapes: Any = corners.transpose(2, 0, 1)[:: len(lanes) // (MAX_SHAPES + 1) + 1]
        # An outline keeps thin bars visible.
        style = {"lw": 0.6, "rasterized": len(lanes) > _MAX_VECTORS} | style
        ax.add_collection(PolyCollection(shapes, **style), autolim=False)

    def frame(self, ax: Any, heading: str) -> None:
        """Draw the title, the axis with its points, and the legend."""
        title = ": ".join(filter(None, [heading, self.scene.result.title(self.marks.number)]))
        ax.set_title(title, loc="left", **PLAIN_TEXT)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.tick_params(axis="y", length=0)
        ax.set_xlim(self.limits)
        full_height = {"transform": ax.get_xaxis_transform()}
        if len(self.seams):
            label = "wraps around: both\nlines are one place"
            ax.vlines(self.seams, 0, 1, RULED_OUT, "--", lw=1.5, label=label, **full_height)
        if len(self.positions) <= MAX_NAMES:
            ax.vlines(self.positions, 0, 1, "0.9", lw=0.8, zorder=0, **full_height)
        elif len(self.positions) <= _MAX_TICKS:
            bottom = np.zeros_like(self.positions)
            ax.plot(self.positions, bottom, "|", color=INK, mew=0.4, label="point", **full_height)
        self._scale(ax)
        self._name_points(ax)
        add_legend(ax)

    def _scale(self, ax: Any) -> None:
        dates: Any = importlib.import_module("matplotlib.dates")  # it has no type hints
        kind, title, span = self.scene.axis.dtype.kind, self.scene.axis.title, np.ptp(self.limits)
        if kind == "M":
            locator = dates.AutoDateLocator()
            formatter = dates.ConciseDateFormatter(locator)
            if span < 2 * len(_WEEKDAYS):
                formatter.formats[2] = formatter.zero_formats[2] = "%a %d"
            ax.xaxis.set_major_locator(locator)
            ax.xaxis.set_major_formatter(formatter)
        elif kind == "m":
            self._scale_of_times(ax, dates, span)
        else:
            size, unit = 1.0, ""
            if title.endswith(("bp", "bp)")) and span > 5e3:
                size, unit = (1e6, " Mb") if max(self.limits) > 1e6 else (1e3, " kb")
                title = title.removesuffix("(bp)").removesuffix("bp").strip() or "position"
            ax.locator_params(axis="x", nbins=6, integer=bool(self.pad), min_n_ticks=1)
            ax.xaxis.set_major_formatter(lambda value, _: f"{value / size:,.12g}{unit}")
        ax.set_xlabel(texts([title])[0], **PLAIN_TEXT)

    def _scale_of_times(self, ax: Any, dates: Any, span: float) -> None:
        """Label an axis that counts days with dates, weekdays or times of day."""
        axis, clock = self.scene.axis, dates.DateFormatter("%H:%M")
        has_week = axis.period is not None and on_axis(np.array([axis.period]))[0] == 7
        is_weekly = axis.weekly or has_week

        def label(days: float, _: object) -> str:
            day = int(days + 1e-9 if days >= 0 else -1)
            if is_weekly:
                weekday = _WEEKDAYS[day % len(_WEEKDAYS)]
                return f"{weekday} {clock(days)}" if span < 2 else weekday
            return str(clock(days)) if span < 2 else f"day {day + 1}"

        by_days = 2 <= span < 2 * len(_WEEKDAYS)
        ax.xaxis.set_major_locator(dates.DayLocator() if by_days else dates.AutoDateLocator())
        ax.xaxis.set_major_formatter(label)

    def names_of_marks(self) -> list[str]:
        """Return the name of each mark's point, or nothing if the points have no names."""
        scene = self.scene
        if scene.point_names is None:
            return []
        points = scene.result.pieces.first[self.marks.number]
        if (ranges := scene.graph.ranges) is None:
            return texts(scene.point_names(self.marks.low.astype(np.int64)))
        return texts(scene.graph.labels.columns.name(ranges.wrapped(self.marks.row, points)))

    def _name_points(self, ax: Any) -> None:
        """Name all points if they are few, and otherwise the chosen ones. Those have priority."""
        is_chosen = np.isin(self.positions, self.marks.low) & (self.scene.result.kind == "pair")
        if len(np.unique(self.bars.row)) > MAX_NAMES:
            is_named_beside = len(self.points) > MAX_NAMES  # each point's name is next to its dot
            is_chosen &= not is_named_beside
        is_named = is_chosen | (len(self.points) <= MAX_NAMES)
        if self.scene.point_names is None or not 0 < is_named.sum() <= MAX_CHOSEN_NAMES:
            return
        names, positions = (
            texts(self.scene.point_names(self.points[is_named])),
            self.positions[is_named],
        )
        smallest_gap = np.diff(np.sort(positions)).min(initial=np.inf)
        crowded = smallest_gap < np.ptp(self.limits) * max(map(len, names)) / 85
        axis = ax if self.scene.axis.points is None else ax.secondary_xaxis("top")
        ticks = axis.set_xticks(positions, names, size=8, rotation=90 * crowded, **PLAIN_TEXT)
        for tick in itertools.compress(ticks, is_chosen[is_named]):
            for label in (tick.label1, tick.label2):
                label.set_gid(FIRST)
