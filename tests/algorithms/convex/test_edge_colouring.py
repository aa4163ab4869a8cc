"""Schedules and their checker."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from brute import accepts, convex_cases, edges_of, independent, is_induced

import convexmatch as cm
from convexmatch.checker.proofs.bottlenecks import Bottleneck
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.wrapper import unwrap, wrap

pytestmark = pytest.mark.usefixtures("tier")


def is_proved(edges, rounds, bottleneck):
    """Check the rounds and the bottleneck by their definitions. Together they prove optimality."""
    return (
        sorted(pair for pairs in rounds for pair in pairs) == sorted(edges)
        and all(is_induced(edges, pairs) for pairs in rounds)
        and len(rounds) == len(bottleneck) == len(set(bottleneck) & set(edges))
        and not any(independent(edges, *two) for two in itertools.combinations(bottleneck, 2))
    )


@pytest.mark.slow
def test_rounds_and_bottleneck_meet_the_definition():
    for graph, edges in convex_cases(400, int, most_rows=14):
        schedule = cm.schedule(graph)
        assert is_proved(edges, list(schedule), schedule.bottleneck)


def test_columns_that_need_several_tiers_of_words():
    rng = np.random.default_rng(0)
    first = rng.integers(0, 1500, 900) + 10**15
    last = first + rng.integers(0, 3, 900)
    last[:3] += 300
    schedule = cm.schedule(cm.ConvexGraph(first, last))
    assert is_proved(edges_of(first, last), list(schedule), schedule.bottleneck)


def test_graphs_that_must_be_ordered_first():
    graph = nx.Graph([("a", 0), ("b", 0), ("c", 0), ("a", 1), ("b", 2), ("c", 3)])
    schedule = cm.schedule(graph)
    assert is_proved(set(graph.edges(["a", "b", "c"])), list(schedule), schedule.bottleneck)
    cm.verify(nx.Graph(reversed(list(graph.edges))), schedule)
    with pytest.raises(cm.CertificateError):
        cm.verify(nx.Graph([*graph.edges, ("d", 3)]), schedule)
    with pytest.raises(cm.NotConvexError, match="Schedules need a convex"):
        cm.schedule(nx.cycle_graph(8))


@pytest.mark.slow
def test_forgeries_are_judged_as_the_definition_judges_them():
    rng = np.random.default_rng(1)
    verdicts = set()
    for graph, edges in convex_cases(900, most_rows=6):
        true = unwrap(cm.schedule(graph))
        arrays = [array.copy() for array in (*true.colouring, *true.proof.edges)]
        if edges:
            target = arrays[rng.integers(5)]
            target[rng.integers(len(target))] += rng.integers(-1, 2)
        pairs = list(zip(*arrays[:2], strict=True))
        rounds = [[*itertools.compress(pairs, arrays[2] == k)] for k in set(arrays[2])]
        verdicts.add(valid := is_proved(edges, rounds, list(zip(*arrays[3:], strict=True))))
        forged = replace(
            true, colouring=Colouring(*arrays[:3]), proof=Bottleneck(Edges(*arrays[3:]))
        )
        assert accepts(graph, wrap(cm.Schedule, forged)) == valid
    assert verdicts == {True, False}


def test_too_many_edges_are_refused_with_their_count():
    with pytest.raises(cm.InputError, match=r"1,000,000,000,000,001 edges .*points="):
        cm.schedule(cm.ConvexGraph([0], [10**15]))
