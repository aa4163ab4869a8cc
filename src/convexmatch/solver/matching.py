"""Find a matching and a cover: solve each part of a decomposition, and have them checked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from convexmatch.algorithms.convex.circular import match_circles
from convexmatch.algorithms.convex.dispatch import match, match_and_cover
from convexmatch.algorithms.convex.triad import match_triad
from convexmatch.algorithms.general_matching.search import match_any
from convexmatch.checker.matching import total
from convexmatch.checker.renumber import renumbered_pairs
from convexmatch.checker.verdict import Verdict, check, require_certified
from convexmatch.errors import either, option
from convexmatch.graphs.arrays.answers import Gaps, Matching, joined
from convexmatch.graphs.arrays.undirected import Undirected
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.directed import as_directed
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.graphs.wrapper import unwrap, wrap
from convexmatch.runtime.arrays import Array, Number
from convexmatch.runtime.deadline import Deadline
from convexmatch.runtime.messages import report, warn
from convexmatch.solver.decomposition import Decomposition, as_convex, decompose
from convexmatch.solver.results.covers import (
    ChainCover,
    CliqueCover,
    CliqueCoverData,
    CoverData,
)
from convexmatch.solver.results.matching import (
    InducedMatching,
    MatchingData,
    Solution,
    problem_and_proof,
)


class UncheckedSolution(NamedTuple):
    """A matching that is not yet checked, any cover, and the bound that its method gives."""

    matching: InducedMatching
    cover: ChainCover | CliqueCover | None
    # An upper bound on the optimum, not counting pinned edges of negative weight. None if the chain
    # cover must certify the matching.
    bound: Number | None

    def verdict_on(self, unchecked: UncheckedPairs) -> Verdict:
        """Check any matching of the same graph, and compare it with the cover and the bound."""
        problem, proof = problem_and_proof(unwrap(self.matching), self.cover)
        return check(problem, unchecked, proof, self.bound)


def solve_exactly(graph: GraphData) -> Solution:
    """Solve a graph that needs no search, and check the answer."""
    return checked(solve_parts(decompose(graph, general=False), Deadline(), with_cover=True))


def checked(candidate: UncheckedSolution) -> Solution:
    """Return the candidate with its status, once the checker has accepted it."""
    matching, cover, _ = candidate
    graph, (rows, columns, weight) = unwrap(matching).graph, unwrap(matching).chosen
    verdict = candidate.verdict_on(renumbered_pairs(graph, graph, rows, columns))
    if candidate.bound is None:
        require_certified("matching", verdict)
    bound = verdict.bound if verdict.status == "feasible" else weight
    return Solution(matching, cover, bound, verdict.status)


def solve_convex(graph: GraphData) -> UncheckedSolution:
    """Find a matching and a chain cover, for a graph that is convex or can be ordered so."""
    remedy = either(
        "--general", f"solve with {option('general', True)} and {option('prove', True)}"
    )
    remedy += " for a cover by cliques"
    convex, convex_part = as_convex(graph.undirected, "Chain covers", remedy)
    parts = Decomposition(convex, convex_part, directed=as_directed(graph))
    return solve_parts(parts, Deadline(), with_cover=True)


def solve_parts(
    parts: Decomposition, deadline: Deadline, *, with_cover: bool, prove: bool = False
) -> UncheckedSolution:
    """Solve each part by its own method. Nothing is checked."""
    report("Solving")
    graph, convex_part = parts.directed or parts.graph, parts.convex_part
    if convex_part is not None and with_cover and parts.is_convex:
        pairs, chains = match_and_cover(convex_part.arrays, convex_part.group_starts)
        matching = _as_matching(parts, convex_part.lift_pairs(pairs))
        cover = wrap(ChainCover, CoverData(graph, chains, convex_part.ordering, pairs))
        return UncheckedSolution(matching, cover, None)
    pairs = _match_exactly(parts)
    if prove or len(parts.rest) > 1 or graph.has_own_conflicts:
        return _search_whole_graph(parts, pairs, deadline, prove=prove)
    gap: Number = 0
    gaps = None
    for rest in parts.rest:
        found = match_any(rest.arrays, deadline)
        pairs = joined([pairs, rest.lift_pairs(_pairs_of(rest.arrays, found.edges))])
        unsolved_rows, _ = rest.lift(*rest.arrays.pairs_of(found.unsolved_edges))
        gap, gaps = found.gap, Gaps(unsolved_rows, found.gaps)
    return UncheckedSolution(_as_matching(parts, pairs, gaps), None, pairs.weight + gap)


def _match_exactly(parts: Decomposition) -> Matching:
    """Solve the convex, circular and triad parts, which need no search."""
    matchings = []
    if convex_part := parts.convex_part:
        matchings.append(
            convex_part.lift_pairs(match(convex_part.arrays, convex_part.group_starts))
        )
    for circles in parts.circles:
        matchings.append(circles.lift_pairs(match_circles(circles.arrays)))
    if parts.triad is not None:
        matchings.append(match_triad(*parts.triad.arrays))
    return matchings[0] if len(matchings) == 1 else joined(matchings)


def _search_whole_graph(
    parts: Decomposition, pairs: Matching, deadline: Deadline, *, prove: bool
) -> UncheckedSolution:
    """Search or cover the whole graph. `pairs` already solve the components that they are in."""
    graph, edge_list = parts.graph, to_edge_list(parts.graph)
    augmented = edge_list.augmented_graph
    solved = edge_list.edges_at(*graph.labels.vertex_indices(pairs.rows, pairs.columns))
    found = match_any(augmented, deadline, prove=prove, solved=solved)
    gap, cliques = found.gap, found.cover
    if parts.rest:
        weight = total(augmented.positive_weights[found.edges])
        pairs = Matching(*edge_list.edge_ends(found.edges), weight)
    matching = _as_matching(parts, pairs, Gaps(augmented.u[found.unsolved_edges], found.gaps))
    cover = None
    if prove and cliques is not None:
        # A central edge stands for all edges at its ends only if it is an edge of the user's graph.
        count = 0 if graph.has_own_conflicts else edge_list.edge_count
        if (is_no_edge := cliques.cliques.central_edges >= count).any():
            cliques = cliques._replace(cliques=cliques.cliques.spelt_out(is_no_edge, augmented))
        cover = wrap(CliqueCover, CliqueCoverData(parts.directed or edge_list, cliques))
    return UncheckedSolution(matching, cover, pairs.weight + gap)


def _pairs_of(graph: Undirected, edges: Array) -> Matching:
    return Matching(*graph.pairs_of(edges), total(graph.positive_weights[edges]))


def _as_matching(
    parts: Decomposition, pairs: Matching, gaps: Gaps | None = None
) -> InducedMatching:
    """Wrap a matching, and add the pins that it lacks, which are those of weight 0 or less."""
    graph = parts.graph
    if graph.pins is not None:
        missing = ~np.isin(graph.pins.rows, pairs.rows)
        rows, columns = graph.pins.rows[missing], graph.pins.columns[missing]
        if missing.any():  # sum again from scratch, as the weights may almost cancel
            rows, columns = np.r_[pairs.rows, rows], np.r_[pairs.columns, columns]
            pairs = Matching(rows, columns, total(graph.weights_of(rows, columns)))
    if parts.directed is not None:
        gaps = gaps and Gaps(graph.labels.rows.index(gaps.rows), gaps.amounts)
        graph, pairs = (
            parts.directed,
            Matching(*parts.directed.best_of(pairs.rows, pairs.columns), pairs.weight),
        )
    if not len(pairs.rows) and graph.edge_count:
        warn(_why_nothing_is_chosen(graph))
    return wrap(InducedMatching, MatchingData(graph, pairs, gaps))


def _why_nothing_is_chosen(graph: GraphData) -> str:
    if not graph.usable_edge_count:
        return "no pair can be chosen, as guards or bans rule out every one"
    return (
        "no pair can be chosen, as every weight is 0 or less. Give weights that are positive, such "
        "as fidelities in place of their logarithms, or give "
        f"{either('--unweighted', 'weight=None')} to count pairs instead"
    )
