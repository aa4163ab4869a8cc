"""The incumbent of a search: the best matching so far, and upper bounds on the optimum."""

import threading
from typing import Any

import numpy as np

from convexmatch.graphs.arrays.bfs import breadth_first_search
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.arrays.weights import largest_sum
from convexmatch.runtime.arrays import INT64_MAX, Array, Number, exact_sum
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import listener, report


class Incumbent:
    """The best matching so far, with its weight and a bound for each component. Thread-safe."""

    def __init__(self, graph: Undirected, deadline: Deadline) -> None:
        self.graph = graph
        self.deadline = deadline
        self.component = breadth_first_search(graph).component
        self.of_edge = self.component[graph.u]
        self.edge_counts = np.bincount(self.of_edge, minlength=self.component.max(initial=-1) + 1)
        self.chosen = np.zeros(len(graph.u), bool)
        self.values = np.zeros(len(self.edge_counts), graph.positive_weights.dtype)
        has_weight = (
            np.bincount(self.of_edge[graph.positive_weights > 0], minlength=len(self.values)) > 0
        )
        self.bounds = np.where(has_weight, largest_sum(graph.positive_weights.dtype), 0)
        self._lock = threading.Lock()

    @property
    def unsolved(self) -> Array:
        """A mask of the components that may have a better matching."""
        is_unsolved: Array = self.values < self.bounds
        return is_unsolved

    @property
    def is_nearly_solved(self) -> Array:
        """A mask of the components within 5% of their bound, which a solver finishes quickly."""
        is_near: Array = self.bounds - self.values <= 0.05 * self.values
        return is_near

    @property
    def gap(self) -> Number:
        """An upper bound on how much heavier an optimal matching may be."""
        gaps = np.maximum(self.bounds - self.values, 0)
        return exact_sum(gaps) if gaps.dtype.kind == "i" else float(gaps.sum())

    def take(self, chosen: Array) -> None:
        """Adopt a matching where it is heavier, separately in each connected piece of the
        difference.
        """
        positive_weights = self.graph.positive_weights
        with self._lock:
            chosen = chosen & (positive_weights > 0)
            if self.chosen.any():
                chosen = self._better_of_both(chosen)
            values = np.zeros_like(self.values)
            np.add.at(values, self.of_edge[chosen], positive_weights[chosen])
            # Floats that are summed in another order may fall short of a bound that they had met.
            self.bounds = np.where(self.unsolved, self.bounds, values)
            self.chosen, self.values = chosen, values

    def _better_of_both(self, chosen: Array) -> Array:
        graph = self.graph
        differing = np.flatnonzero(chosen != self.chosen)
        touched = np.zeros(graph.vertex_count, bool)
        touched[graph.u[differing]] = touched[graph.v[differing]] = True
        part = graph.subgraph(np.flatnonzero(touched))
        piece_of = breadth_first_search(part.graph).component
        piece = piece_of[part.vertices.searchsorted(graph.u[differing])]
        lead = np.zeros(len(piece_of), graph.positive_weights.dtype)
        np.add.at(
            lead, piece, np.where(chosen[differing], 1, -1) * graph.positive_weights[differing]
        )
        better = self.chosen.copy()
        better[differing[lead[piece] > 0]] ^= True
        return better

    def limit(self, components: Array, bounds: Array | Number) -> None:
        """Record that no matching in these components weighs more than `bounds`."""
        with self._lock:
            self.bounds[components] = np.minimum(self.bounds[components], bounds)

    def mark_solved(self, components: Array) -> None:
        """Record that the matching is optimal in these components."""
        self.limit(components, self.values[components])

    def mark_solved_within_rounding(self, component: int) -> None:
        """Mark a component as solved if its bound exceeds its weight only by rounding error."""
        pairs = np.count_nonzero(self.chosen & (self.of_edge == component))
        if self.bounds[component] <= self.values[component] * (1 + pairs * 2.0**-50):
            self.mark_solved(np.array([component]))

    def keep_going(self, activity: str) -> bool:
        """Report the progress, and return whether there is time left."""
        if not listener.get() or (self.bounds == largest_sum(self.bounds.dtype)).any():
            report(activity)
        else:
            best = self.values.sum().item()
            report(f"{activity}: best {best:,.10g}, bound {best + self.gap:,.10g}")
        return not self.deadline.passed


def rounded_down(bounds: Array, dtype: np.dtype[Any]) -> Array:
    """Convert float bounds to bounds on sums of weights of type `dtype`."""
    if dtype.kind == "f":
        return bounds
    return np.where(
        bounds < 2.0**63, np.minimum(bounds, 2.0**63 - 1024).astype(np.int64), INT64_MAX
    )


def mean_weights(incumbent: Incumbent) -> Array:
    """Return each component's mean positive weight, divided by the largest weight in the graph."""
    positive_weights, count = incumbent.graph.positive_weights, len(incumbent.values)
    totals = np.bincount(incumbent.of_edge, positive_weights / positive_weights.max(), count)
    means: Array = totals / np.maximum(
        np.bincount(incumbent.of_edge, positive_weights > 0, count), 1
    )
    return np.maximum(means, 1e-300)


def relative_weights(incumbent: Incumbent) -> Array:
    """Return each edge's positive weight, divided by the mean in its component."""
    positive_weights = incumbent.graph.positive_weights
    relative: Array = (
        positive_weights / positive_weights.max() / mean_weights(incumbent)[incumbent.of_edge]
    )
    return np.where(positive_weights > 0, np.maximum(relative, 1e-300), 0)
