"""Check an answer of any kind, by handing it to the checker that it needs."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from convexmatch.api.checking_rounds import check_colouring
from convexmatch.api.translating import (
    arrangement_from,
    claim_from,
    claim_from_labels,
    cliques_from,
    colouring_from,
    named_network,
)
from convexmatch.check.answer import check_matching, check_optimal
from convexmatch.check.cliques import bound_of, check_cliques
from convexmatch.check.edges import check_arrangement, check_size_of_order
from convexmatch.check.matching import Claim, same_weight, total
from convexmatch.check.rounds import check_rounds, check_turns, require_room_for_all
from convexmatch.check.subjects import NamedAdjacency, NamedRows
from convexmatch.core.adjacency import Arrangement
from convexmatch.core.cliques import WeightedCliques
from convexmatch.core.rounds import Colouring, Rounds, Turns, as_demands
from convexmatch.errors import CertificateError, InputError
from convexmatch.graphs.adapters.any_graph import GraphLike, as_record, with_demands
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.records.compact import CircularRecord, CompactRecord, ConvexRecord
from convexmatch.records.listed import BipartiteRecord, ListedRecord
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching, Solution
from convexmatch.results.schedule import Schedule, ScheduleRecord
from convexmatch.runtime.arrays import Array, Number, first_true
from convexmatch.runtime.progress import report
from convexmatch.runtime.sorting import lookup


def verify(
    graph: GraphLike,
    matching: InducedMatching | Solution | Schedule | Iterable[tuple[Any, Any]],
    cover: ChainCover | CliqueCover | None = None,
    *,
    weight: str | None = "weight",
) -> None:
    """Check an answer without solving anything. Return, or raise `CertificateError`.

    `matching` is an `InducedMatching` or plain `(row, column)` labels. Without a cover, this
    checks only that it is an induced matching; with one, also that none is better. A `Solution`
    or a `Schedule` in its place is checked with the proof that it holds, for what it claims.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.verify(graph, [(0, 0), (1, 2), (2, 4)], cm.min_chain_cover(graph))
    >>> cm.verify(graph, [(0, 1), (1, 2)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    convexmatch.errors.CertificateError: the pairs (0, 1) and (1, 2) interfere: ...
    """
    if cover is not None and not isinstance(cover, ChainCover | CliqueCover):
        raise InputError("cover must be a ChainCover; build one with ChainCover.from_pieces")
    report("Checking")
    if isinstance(matching, Schedule):
        if cover is not None:
            raise InputError("a schedule carries its own proof; leave the cover out")
        plan = unwrap(matching)
        check_plan(with_demands(graph, plan.demand), plan)
        return
    must_meet = True
    if isinstance(matching, Solution):
        if cover is None:
            cover, must_meet = matching.cover, matching.status == "certified"
        matching = matching.matching
    record = as_record(graph, weight)
    if isinstance(matching, InducedMatching):
        claim = claim_from(record, unwrap(matching))
    else:
        claim = claim_from_labels(record, matching)
    worth = check_pairs(record, claim)
    gains = without_negative_pins(record, claim, worth)
    if isinstance(cover, CliqueCover):
        listed = record.by_edges()
        cliques = cliques_from(listed, unwrap(cover))
        check_cover_by_cliques(listed, worth, gains, cliques, must_meet)
    elif cover is not None:
        proof = unwrap(cover)
        line = checked_line(*arrangement_from(record, proof.graph, proof.arrangement))
        check_optimal(line, gains, proof.chains)


def check_plan(graph: GraphRecord, plan: ScheduleRecord) -> None:
    """Raise unless a schedule and its proof hold for a graph, whose weights are demands."""
    if isinstance(plan.rounds, Colouring):
        check_colouring(graph, colouring_from(graph, plan.graph, plan.rounds))
    else:
        check_schedule(*arrangement_from(graph, plan.graph, plan.arrangement), plan.rounds)


def check_pairs(graph: GraphRecord, claim: Claim) -> Number:
    """Return the weight of an induced matching that heeds all guards, pins and bans, or raise."""
    if isinstance(graph, ListedRecord) and graph.distance > 2:  # its arrays have further edges
        claim.refuse_stray(first_true(~graph.edge_status(claim.rows, claim.columns).is_edge))
    weight = check_matching(graph.arrays, claim)
    if isinstance(graph, ListedRecord) and graph.usable is not None:
        claim.refuse_unusable(graph.edge_status(claim.rows, claim.columns).usable)
    for pin in missing_pins(graph, claim, most=1):
        raise CertificateError(f"the pinned pair {pin} is missing")
    return weight


def check_cover_by_cliques(
    graph: ListedRecord[Any], weight: Number, gains: Number, cover: WeightedCliques, must_meet: bool
) -> Number:
    """Return the bound that a sound cover gives. If it `must_meet` this weight, it has to."""
    check_cliques(named_network(graph), cover)
    bound = bound_by_cliques(graph, weight, gains, cover)
    if must_meet and bound != weight:
        raise CertificateError(
            f"the cover does not prove the matching optimal: the matching has weight {weight}, "
            f"but the cover allows {bound}"
        )
    return bound


def bound_by_cliques(
    graph: GraphRecord, weight: Number, gains: Number, cover: WeightedCliques
) -> Number:
    """What a cover allows: the weight itself, if its `gains` without negative pins meet it."""
    bound = bound_of(cover.weight, is_whole=isinstance(weight, int))
    if same_weight(gains, bound, graph.row_count):
        return weight
    bound = weight + (bound - gains)
    return math.nextafter(bound, math.inf) if bound == weight else bound  # a huge pin may hide it


def missing_pins(graph: GraphRecord, claim: Claim, most: int) -> list[str]:
    """The first of a graph's pins that are not among some pairs, in words."""
    pins = graph.pins
    if pins is None:
        return []
    pin_of_pair = lookup(pins.rows, claim.rows)
    is_pin = (pin_of_pair >= 0) & (pins.columns[pin_of_pair] == claim.columns)
    missing = np.setdiff1d(np.arange(len(pins.rows)), pin_of_pair[is_pin])
    return [graph.describe(pins.rows[pin], pins.columns[pin]) for pin in missing[:most]]


def without_negative_pins(graph: GraphRecord, claim: Claim, weight: Number) -> Number:
    """A matching's weight without the pins below 0, which all have and no cover counts."""
    if graph.pins is None:
        return weight
    weights = graph.weights_of(claim.rows, claim.columns)
    return total(weights[(weights > 0) | ~np.isin(claim.rows, graph.pins.rows)])


def check_schedule(
    graph: GraphRecord, arrangement: Arrangement | None, rounds: Rounds | Turns
) -> int:
    """Return the number of rounds in a schedule whose proof holds, or raise.

    The graph's weights, if it has any, are the edges' demands.
    """
    if isinstance(graph, CompactRecord) and isinstance(rounds, Rounds) and not graph.weighted:
        require_room_for_all(graph.rows, len(rounds.rows))
    line = checked_line(graph, arrangement)
    line = line._replace(rows=as_demands(line.rows, graph.weighted))
    if isinstance(rounds, Rounds):
        return check_rounds(line, rounds)
    return check_turns(line, rounds, who_needs_turn(graph, arrangement))


def who_needs_turn(graph: GraphRecord, arrangement: Arrangement | None) -> Array:
    """Which rows of the convex graph, and then which columns, are the caller's rows."""
    if arrangement is None:
        return np.ones(graph.row_count, bool)
    return np.concatenate([arrangement.rows, arrangement.columns]) < graph.row_count


def with_names(graph: BipartiteRecord) -> NamedAdjacency:
    """A graph as the checkers take it."""
    return NamedAdjacency(graph.usable_edges, graph.describe, graph.vertex_name)


def checked_line(graph: GraphRecord, arrangement: Arrangement | None) -> NamedRows:
    """The graph as a convex one: in the arrangement that a proof claims, or else in its own order.

    No order is searched for here, so a fault in that search cannot pass the check.
    """
    if arrangement is None and isinstance(graph, ConvexRecord):
        return NamedRows(graph.rows, graph.describe)
    if isinstance(graph, ConvexRecord | CircularRecord):
        check_size_of_order(graph.arrays, arrangement)
    return check_arrangement(with_names(graph.as_bipartite()), arrangement)
