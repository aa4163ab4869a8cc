"""NetworkX's adjacency must give what its edge view gives."""

import networkx as nx
import numpy as np
import pytest

from convexmatch.graphs.builders.networks import Network


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["plain", "view", "multigraph"])
def test_edges_and_weights(kind, seed):
    rng = np.random.default_rng(seed)
    graph = nx.MultiGraph() if kind == "multigraph" else nx.Graph()
    for one, other, weight in rng.integers(0, 12, (3 * seed, 3)).tolist():
        graph.add_edge(f"n{one}", f"n{other}", **({"rate": weight} if weight % 3 else {}))
    if kind == "view":
        graph = graph.subgraph(list(graph)[::-2])
    network = Network.from_networkx(graph, "rate")
    weights = network.weights or [None] * network.ends.shape[1]
    found = [
        (*sorted(network.names(ends)), w) for ends, w in zip(network.ends.T, weights, strict=True)
    ]
    wanted = [(*sorted(ends), weight) for *ends, weight in graph.edges(data="rate")]
    assert sorted(found, key=str) == sorted(wanted, key=str)
