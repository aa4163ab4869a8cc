"""Draw a graph as nodes and lines."""

from collections.abc import Callable
from typing import Any

import numpy as np

from convexmatch.algorithms.order.layers import layers
from convexmatch.core.undirected import Undirected
from convexmatch.plotting.bars import MOST_NAMES
from convexmatch.plotting.style import CHOSEN, INK, MUTED, PLAIN_TEXT, texts
from convexmatch.runtime.arrays import Array, positions_in

_MOST_NODES = 1_500  # the layout compares all pairs of nodes


def draw_network(
    ax: Any, graph: Undirected, names: Callable[[int], Any], chosen: Array, title: str
) -> None:
    """The `chosen` edges, two rows of nodes, stand out. Of a large graph, one region is shown."""
    from matplotlib.collections import LineCollection

    shown = layers(graph).order[:_MOST_NODES]
    part, chosen = graph.select(shown)[0], positions_in(shown, graph.count)[chosen]
    chosen, places = chosen[:, (chosen >= 0).all(axis=0)], _layout(part)
    named = part.count <= MOST_NAMES
    ax.add_collection(LineCollection(list(places[np.c_[part.one, part.other]]), color=MUTED, lw=1))
    ax.add_collection(LineCollection(list(places[chosen.T]), color=CHOSEN, lw=5 if named else 2.5))
    colours = np.where(np.isin(np.arange(part.count), chosen), CHOSEN, MUTED)
    ax.scatter(*places.T, s=70 if named else 8, c=colours, zorder=3)
    for place, name in zip(places, texts(map(names, shown.tolist() * named)), strict=False):
        ax.annotate(
            name, place, (6, 6), textcoords="offset points", color=INK, size=9, **PLAIN_TEXT
        )
    if part.count < graph.count:
        title += (
            f"; {chosen.shape[1]:,} of them" * bool(title)
            + f" on {part.count:,} of {graph.count:,} nodes"
        )
    ax.set_title(title.strip(), loc="left", **PLAIN_TEXT)
    ax.set_aspect("equal")
    ax.set_axis_off()


def _layout(graph: Undirected) -> Array:
    """Places whose distances are near those in the graph, by stress majorisation."""
    from scipy.sparse import coo_array, csgraph

    joins = coo_array((np.ones(len(graph.one)), (graph.one, graph.other)), (graph.count,) * 2)
    apart = csgraph.shortest_path(joins.tocsr(), directed=False, unweighted=True)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max(initial=0) + 1
    squares = apart**2 - (apart**2).mean(axis=0)
    sizes, axes = np.linalg.eigh((squares.mean(axis=1, keepdims=True) - squares) / 2)
    places = np.random.default_rng(0).normal(0, 0.05, (graph.count, 2))
    places += axes[:, -2:][:, ::-1] * np.sqrt(np.abs(sizes[-2:][::-1]))
    pull = np.divide(1, apart**2, out=np.zeros_like(apart), where=apart > 0)
    for _ in range(min(300, 50_000_000 // max(graph.count, 1) ** 2)):
        across = places[:, None] - places
        push = pull * apart / np.maximum(np.hypot(across[..., 0], across[..., 1]), 1e-9)
        aim = pull @ places + places * push.sum(axis=1, keepdims=True) - push @ places
        places = (places + aim / np.maximum(pull.sum(axis=1, keepdims=True), 1e-9)) / 2
    return places
