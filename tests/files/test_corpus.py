"""No change may alter how a file of the frozen corpus is read, or doubt a clean one."""

import json
import warnings

import pytest
from corpus import CORPUS

import convexmatch as cm
from convexmatch.records.base import unwrap

FILES = [json.loads(line) for line in CORPUS.read_text().splitlines()]
FAMILIES = sorted({file["id"].split()[0] for file in FILES})


def as_set(edges, has_sides):
    order = tuple if has_sides else sorted
    return {(*order([str(one), str(other)]), weight) for one, other, weight in edges}


def reading_of(file, folder):
    """Return the edges that are read, whether they have two sides, and the warnings."""
    (folder / file["name"]).write_bytes(file["text"].encode())
    options = dict(file["options"])
    if file["points"]:
        options["points"] = folder / "points.csv"
        options["points"].write_text(file["points"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = unwrap(cm.read(folder / file["name"], **options)).by_edges()
    pairs = zip(graph.pairs(*graph.edges.ends()), graph.edge_weights().tolist(), strict=True)
    edges = as_set([(*pair, weight) for pair, weight in pairs], not graph.has_nodes)
    return edges, not graph.has_nodes, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("family", FAMILIES)
def test_each_file_gives_the_graph_that_it_means(family, tmp_path):
    for file in FILES:
        if file["id"].split()[0] == family:
            edges, has_sides, doubts = reading_of(file, tmp_path)
            assert (edges, has_sides) == (as_set(file["edges"], has_sides), file["sides"]), file[
                "id"
            ]
            assert not (file["clean"] and doubts), (file["id"], doubts)
