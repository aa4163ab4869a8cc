"""Choose the sweep that suits a convex graph's weights, and divide its groups among the cores."""

import itertools
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from convexmatch.algorithms.convex.vertex_weighted import sweep_front
from convexmatch.algorithms.convex.weighted_chain_cover import LevelChains, StepChains
from convexmatch.algorithms.klemz_rote.max_cardinality import sweep
from convexmatch.algorithms.klemz_rote.max_weight import heaviest, heaviest_with_levels
from convexmatch.algorithms.klemz_rote.min_chain_cover import chain_cover
from convexmatch.graphs.arrays.answers import Matching, joined
from convexmatch.graphs.arrays.covers import Chains, Pieces
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.runtime.arrays import INT64_MAX, Array, index_type
from convexmatch.runtime.memory import SPLIT_IT, require_memory
from convexmatch.runtime.threads import run_each, thread_count

T = TypeVar("T")


def match(rows: Intervals, group_starts: Array | None = None) -> Matching:
    """Return a maximum-weight induced matching. Groups begin at the columns `group_starts`."""
    _require_capacity(rows, 90 if rows.weighted or rows.has_implicit_weights else 28)
    per_component = _sums_per_component(rows, group_starts)

    def solve(part: Intervals) -> Matching:
        if part.has_implicit_weights:
            return sweep_front(part, per_component=per_component).matching()
        if part.weighted:
            return heaviest(part, per_component=per_component)
        return sweep(part).matching()

    cuts = _cuts(rows, group_starts)
    if not cuts:
        return solve(rows)
    return joined(
        [matching.renamed(selected) for selected, matching in _on_threads(solve, rows, cuts)]
    )


def match_and_cover(rows: Intervals, group_starts: Array | None = None) -> tuple[Matching, Chains]:
    """Return a maximum-weight induced matching, and a chain cover of the same weight."""
    _require_capacity(rows, 90)
    if not (rows.has_implicit_weights or rows.weighted):
        cuts = _cuts(rows, group_starts)
        return _count_and_cover_on_threads(rows, cuts) if cuts else _count_and_cover(rows)
    chains: Chains
    if rows.has_implicit_weights:
        swept = sweep_front(rows)
        matching = swept.matching()
        chains = StepChains(**vars(swept.steps()), rows=rows)
    else:
        matching, levels = heaviest_with_levels(rows)
        chains = LevelChains(**vars(levels), rows=rows)
    if _sums_per_component(rows, group_starts):
        matching = match(rows, group_starts)
    return matching, chains


def _count_and_cover(rows: Intervals) -> tuple[Matching, Pieces]:
    swept = sweep(rows)
    return swept.matching(), chain_cover(swept)


def _count_and_cover_on_threads(rows: Intervals, cuts: list[int]) -> tuple[Matching, Pieces]:
    matchings: list[Matching] = []
    covers = []
    earlier_chains = 0
    for selected, (matching, cover) in _on_threads(_count_and_cover, rows, cuts):
        matchings.append(matching.renamed(selected))
        row = selected.astype(index_type(len(rows)))[cover.row]
        covers.append((cover.chain + earlier_chains, row, cover.first, cover.last))
        earlier_chains += len(matching.rows)
    return joined(matchings), Pieces(*map(np.concatenate, zip(*covers, strict=True)))


def _sums_per_component(rows: Intervals, group_starts: Array | None) -> bool:
    """Return whether to sum each group from zero, so that others cannot affect its rounding."""
    return group_starts is not None and rows.dtype.kind == "f"


def _cuts(rows: Intervals, group_starts: Array | None) -> list[int]:
    """Choose columns between groups at which the rows split evenly among the threads."""
    threads = thread_count(len(rows))
    if group_starts is None or threads < 2 or len(group_starts) < 2 or rows.usable:
        return []
    sample = np.sort(rows.first[:: len(rows) // 1000 + 1])
    fractions = sample.searchsorted(group_starts[1:]) / len(sample)
    nearest = {int(np.abs(fractions - k / threads).argmin()) for k in range(1, threads)}
    return [int(group_starts[1 + at]) for at in sorted(nearest) if 0 < fractions[at] < 1]


def _on_threads(
    solve: Callable[[Intervals], T], rows: Intervals, cuts: list[int]
) -> list[tuple[Array, T]]:
    """Solve the rows between consecutive cuts in parallel. Return each part's rows and result."""

    def solve_between(columns: tuple[int, int]) -> tuple[Array, T]:
        start, stop = columns
        selected = np.flatnonzero((rows.first >= start) & (rows.first < stop))
        return selected, solve(rows.select(selected))

    return run_each(solve_between, list(itertools.pairwise([-INT64_MAX, *cuts, INT64_MAX])))


def _require_capacity(rows: Intervals, bytes_per_row: int) -> None:
    size = len(rows) * bytes_per_row * rows.first.itemsize // 4
    require_memory(size, f"solving {len(rows):,} rows", SPLIT_IT)
