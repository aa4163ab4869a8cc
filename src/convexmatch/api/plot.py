"""The public function that draws a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

from convexmatch.errors import InputError
from convexmatch.graphs.builders.any_graph import GraphLike, as_graph_data
from convexmatch.graphs.wrapper import BaseGraph
from convexmatch.plotting.figures import (
    MAX_PANELS,
    Result,
    draw_all,
    drawings_for,
    make_panels,
    require_matplotlib,
)
from convexmatch.plotting.network import Nodes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    class FigureAxes(Axes):
        """Tells type checkers that `.figure.savefig` exists, which it does not in a subfigure."""

        figure: Figure


def plot(
    graph: GraphLike,
    result: Result | None = None,
    *,
    ax: Axes | None = None,
    window: tuple[Any, Any] | None = None,
    pos: Mapping[Any, Any] | Sequence[Any] | None = None,
    labels: Mapping[Any, Any] | None = None,
) -> FigureAxes:
    """Draw a graph and a result. This needs the `plot` extra.

    A matching is highlighted, and each chain or round gets a lane or a copy of the network. A large
    input is drawn as an overview. Each of the first eight groups gets a panel.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    result : result, optional
        A matching, a solution, a cover or a schedule. An obstruction, or the error that holds it,
        shows as its matrix.
    ax : matplotlib.axes.Axes, optional
        Where to draw. It gets only the first group.
    window : pair of positions, optional
        Zoom to the ranges between these, in the graph's own units.
    pos : mapping or sequence, optional
        An x and a y for each node, as in NetworkX's `draw`. The default is each node's `pos`, or
        `x` and `y`, or else a layout.
    labels : mapping, optional
        The names to show, by node. By default a small network shows all that fit.

    Returns
    -------
    matplotlib.axes.Axes
        The first panel.

    Raises
    ------
    InputError
        If Matplotlib is missing, or an argument does not suit the graph.

    Notes
    -----
    Cost: near linear for ranges. A layout compares all pairs of nodes, so it is limited to 1,500
    nodes.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.plot(graph, cm.solve(graph)).get_title("left")
    '3 pairs'
    """
    require_matplotlib()
    data = as_graph_data(graph, "weight" if isinstance(graph, BaseGraph) else None)
    if labels is not None and not isinstance(labels, Mapping):
        raise InputError(f"labels is a {type(labels).__name__}; give a dict from nodes to names")
    max_panels = MAX_PANELS if ax is None else 1
    drawings = drawings_for(data, result, window, max_panels, Nodes(pos, labels))
    if ax is None:
        from matplotlib import pyplot

        axes = make_panels(pyplot.figure(layout="constrained"), drawings)
    else:
        axes = [ax]
    draw_all(drawings, axes)
    return cast("FigureAxes", axes[0])
