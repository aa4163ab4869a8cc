"""Find heavy induced matchings in a small graph quickly, by many tabu searches at once."""

import numpy as np

from convexmatch.runtime.arrays import Array

_TABU_STEPS = 7  # an edge that was pushed out stays out for this many steps


class MatchingSampler:
    """Works on sets of edges, each a row of a Boolean matrix. `conflicts` has a true diagonal."""

    def __init__(self, conflicts: Array) -> None:
        from scipy.sparse import csr_array

        self._conflicts = conflicts
        self._sparse = csr_array(conflicts.astype(float))
        self.random = np.random.default_rng(0)

    def filled(self, matchings: Array, weights: Array) -> Array:
        """Extend each matching greedily until it is maximal, with some noise in the order."""
        matchings = matchings.copy()
        noise = self.random.random(matchings.shape)
        priority = np.where(matchings @ self._sparse > 0, 0, (weights + 1e-9) * (1 + noise / 2))
        while len(growing := np.flatnonzero(priority.any(axis=1))):
            added = priority[growing].argmax(axis=1)
            matchings[growing, added] = True
            priority[growing] *= ~self._conflicts[added]
        return matchings

    def improved(self, matchings: Array, weights: Array, steps: int) -> Array:
        """Return the heaviest matching that the search from each of `matchings` meets.

        A step adds the edge that gains most, or loses least, and removes those in its way.
        """
        current, best = matchings & (weights > 0), matchings.copy()
        best_weights, searches = (best * weights).sum(axis=1), np.arange(len(best))
        free_from = np.where(weights > 0, np.zeros(current.shape, np.int64), steps)
        for step in range(steps):
            gains = weights - (current * weights) @ self._sparse
            gains += self.random.random(gains.shape) * weights.max() / 100
            gains[current | (free_from > step)] = -np.inf
            added = gains.argmax(axis=1)
            removed = current & self._conflicts[added]
            free_from[removed] = step + _TABU_STEPS
            current ^= removed
            current[searches, added] = True
            totals = (current * weights).sum(axis=1)
            is_better = totals > best_weights
            best[is_better], best_weights[is_better] = current[is_better], totals[is_better]
        return self.filled(best, weights)
