"""Networks like those that people have. Each is an array with the two ends of an edge in a row."""

import networkx as nx
import numpy as np
from scipy import sparse, spatial


def simple(edges):
    """Remove loops and repeated edges."""
    edges = np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1).astype(np.int64)
    return np.unique(edges, axis=0)


def edges_of(graph):
    return simple(np.array(nx.convert_node_labels_to_integers(graph).edges))


def scattered(nodes):
    return np.random.default_rng(0).random((nodes, 2))


def geometric(nodes, degree=8):
    """Return radios in a square, each linked to all others within a fixed distance."""
    reach = np.sqrt(degree / np.pi / nodes)
    return simple(spatial.KDTree(scattered(nodes)).query_pairs(reach, output_type="ndarray"))


def mesh(edges):
    """Return the Delaunay triangulation of random points."""
    triangles = spatial.Delaunay(scattered(edges // 3)).simplices
    return simple(np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]))


def random_graph(nodes, edges):
    return simple(np.random.default_rng(0).integers(0, nodes, (edges, 2)))


def scale_free(edges):
    return edges_of(nx.barabasi_albert_graph(edges // 3, 3, seed=0))


def coauthors(edges):
    """Return a clique for each paper. An author is new, uniform, or drawn by number of papers."""
    rng = np.random.default_rng(0)
    signatures, pairs, authors = [0], set(), 1
    while len(pairs) < edges:
        team = set()
        for draw in rng.random(1 + rng.geometric(0.4)):
            if draw < 0.45:
                team.add(authors)
                authors += 1
            elif draw < 0.7:
                team.add(int(rng.integers(authors)))
            else:
                team.add(signatures[rng.integers(len(signatures))])
        signatures.extend(team)
        pairs.update((one, other) for one in team for other in team if one < other)
    return simple(np.array(list(pairs)))


def square_lattice(side):
    return edges_of(nx.grid_2d_graph(side, side))


def heavy_hexagons(side):
    """Return a hexagonal lattice with an extra node on each edge, as on IBM's chips."""
    edges = edges_of(nx.hexagonal_lattice_graph(side, side))
    middles = edges.max() + 1 + np.arange(len(edges))
    return simple(np.column_stack([edges.ravel(), np.repeat(middles, 2)]))


def adjacency_matrix(edges):
    nodes = edges.max() + 1
    ends = edges.ravel(), edges[:, ::-1].ravel()
    return sparse.csr_array((np.ones(edges.size, np.int8), ends), (nodes, nodes))


def conflict_matrix(edges):
    """Return which edges share a node or are joined by an edge. Every peer takes this input."""
    incidence = sparse.csr_array(
        (np.ones(edges.size, bool), (edges.ravel(), np.arange(edges.size) // 2))
    )
    conflicts = (incidence.T @ adjacency_matrix(edges).astype(bool) @ incidence).tocsr()
    conflicts.setdiag(False)
    conflicts.eliminate_zeros()
    conflicts.sort_indices()
    return conflicts
