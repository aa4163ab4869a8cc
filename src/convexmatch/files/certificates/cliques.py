"""Cliques and colourings in a certificate. Edges are stored as their ends' places in the input."""

from typing import Any

import numpy as np

from convexmatch.core.cliques import NO_CENTRE, Cliques, WeightedCliques
from convexmatch.core.rounds import Colouring
from convexmatch.errors import CertificateError
from convexmatch.files.certificates.json_file import Section
from convexmatch.records.base import GraphRecord
from convexmatch.records.listed import ListedRecord
from convexmatch.results.cliques import CliqueCoverRecord
from convexmatch.runtime.arrays import Array, first_true, offsets_of, owners
from convexmatch.runtime.sorting import sort_keys

_LARGEST_EXPONENT = 1200  # beyond the range of floats


def stored_cliques(proof: CliqueCoverRecord) -> dict[str, Any]:
    """The fields of a cover by cliques."""
    cliques, counts, exponent = proof.cover
    centred = np.flatnonzero(cliques.centres != NO_CENTRE)
    content = {
        "exponent": exponent,
        "count": counts,
        "centres": {"clique": centred} | stored_edges(proof.graph, cliques.centres[centred]),
        "edges": {"clique": owners(cliques.sizes)} | stored_edges(proof.graph, cliques.edges),
    }
    return {"version": 3, "cliques": content}


def stored_edges(graph: ListedRecord[Any], edges: Array) -> dict[str, Any]:
    """The fields `row` and `column` of some edges."""
    rows, columns = graph.vertex_indices(*graph.edges.as_undirected().pairs_of(edges))
    return {"row": rows, "column": columns}


def read_cliques(graph: ListedRecord[Any], section: Section) -> WeightedCliques:
    """A cover by cliques, in the edges of the graph."""
    (counts,), exponent = section.integers("count"), section.number("exponent")
    if not isinstance(exponent, int) or abs(exponent) > _LARGEST_EXPONENT:
        raise section.damaged("exponent", f"must be an integer within ±{_LARGEST_EXPONENT}")
    centred, centre_edges = _numbered_edges(graph, section.section("centres"), len(counts))
    centres = np.full(len(counts), NO_CENTRE)
    centres[centred] = centre_edges
    if np.count_nonzero(centres != NO_CENTRE) < len(centred):
        raise CertificateError("a clique has two centres")
    clique_of, edges = _numbered_edges(graph, section.section("edges"), len(counts))
    offsets = offsets_of(np.bincount(clique_of, minlength=len(counts)))
    cliques = Cliques(centres, offsets, sort_keys(clique_of).arrange(edges))
    return WeightedCliques(cliques, counts, exponent)


def _numbered_edges(graph: ListedRecord[Any], section: Section, count: int) -> tuple[Array, Array]:
    cliques, rows, columns = section.integers("clique", "row", "column")
    if ((cliques < 0) | (cliques >= count)).any():
        raise CertificateError("an edge is put into a clique that has no multiplicity")
    edges = graph.edges_at(rows, columns)
    if (at := first_true(edges < 0)) is not None:
        raise CertificateError(
            f"the pair (row {rows[at]}, column {columns[at]}) of a clique is not an edge"
        )
    return cliques, edges


def stored_colouring(graph: GraphRecord, colouring: Colouring) -> dict[str, Any]:
    """The fields of a schedule of any graph."""
    rows, columns = graph.vertex_indices(colouring.rows, colouring.columns)
    neck = graph.vertex_indices(colouring.bottleneck_rows, colouring.bottleneck_columns)
    return {
        "version": 3,
        "kind": "colouring",
        "each": colouring.each,
        "bound": len(colouring.bottleneck_rows),
        "pairs": {"row": rows, "column": columns, "round": colouring.numbers},
        "bottleneck": {"row": neck[0], "column": neck[1]},
    }


def read_colouring(graph: GraphRecord, certificate: Section) -> Colouring:
    """A schedule of any graph, in that graph's ids."""
    rows, columns, numbers = certificate.section("pairs").integers("row", "column", "round")
    bottleneck = graph.ids(*certificate.section("bottleneck").integers("row", "column"))
    each: Any = certificate.choice("each", "pair", "row")
    return Colouring(*graph.ids(rows, columns), numbers, *bottleneck, each)
