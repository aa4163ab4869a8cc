"""Check the colourings of many small graphs at once, as one colouring of their disjoint union."""

import numpy as np

from convexmatch.checker.colouring import check_colouring, count_uses, refuse_surplus
from convexmatch.checker.problem import Problem
from convexmatch.checker.proofs.clique_cover import check_conflicting
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.answers import Colouring
from convexmatch.graphs.arrays.covers import Cliques
from convexmatch.graphs.base import GraphData
from convexmatch.runtime.arrays import Array, ceil_divide
from convexmatch.runtime.sorting import sort_keys


def check_each(
    graph: GraphData, graph_of_row: Array, colouring: Colouring, crowded: Array, most: int | None
) -> tuple[Array, Array]:
    """Return each graph's number of colours and its checked lower bound.

    `crowded` lists the edges of all the bottlenecks. Colours count from 0. Raise CertificateError
    if a colouring or a bottleneck is invalid.
    """
    problem, count = Problem(graph, "pair"), int(graph_of_row.max(initial=-1)) + 1
    check_colouring(problem, colouring)
    of_pair, lengths = graph_of_row[colouring.rows], np.zeros(count, np.int64)
    np.maximum.at(lengths, of_pair, colouring.colours + 1)

    rows, columns = graph.edge_ends(crowded)
    refuse_surplus(problem, count_uses(problem, rows, columns), "a bottleneck")
    by_graph = sort_keys(graph_of_row[rows])
    proved = np.bincount(by_graph.keys, minlength=count)
    cliques = Cliques.listing(proved, by_graph.arrange(crowded))
    check_conflicting(problem.edge_list, cliques, "the bottleneck of graph {}")
    if most is None:
        return lengths, proved
    _, sizes = np.unique(colouring.colours * count + of_pair, return_counts=True)
    if sizes.max(initial=0) > most:
        raise CertificateError(f"a round has {sizes.max():,} pairs, and {most:,} are allowed")
    return lengths, np.maximum(proved, ceil_divide(np.bincount(of_pair, minlength=count), most))
