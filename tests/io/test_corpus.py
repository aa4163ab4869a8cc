"""No change may alter how a file of the frozen corpus is read, or warn about a clean one."""

import json
import re
import shlex
import warnings
from dataclasses import replace

import pytest
from corpus import CORPUS

import convexmatch as cm
from convexmatch.graphs.convert import to_edge_list
from convexmatch.graphs.describe import labelled_pairs
from convexmatch.graphs.wrapper import unwrap
from convexmatch.io.parsers import snapshot
from convexmatch.io.parsers.blocks import blocks_of
from convexmatch.io.parsers.source import open_source

FILES = [json.loads(line) for line in CORPUS.read_text().splitlines()]
FAMILIES = sorted({file["id"].split()[0] for file in FILES})


def as_set(edges, is_bipartite):
    order = tuple if is_bipartite else sorted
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
        graph = to_edge_list(unwrap(cm.read(folder / file["name"], **options)))
    pairs = zip(
        labelled_pairs(graph, *graph.edges.ends()), graph.edge_weights().tolist(), strict=True
    )
    edges = as_set([(*pair, weight) for pair, weight in pairs], not graph.labels.has_nodes)
    return edges, not graph.labels.has_nodes, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_each_file_gives_the_graph_that_it_means(family, tmp_path):
    for file in FILES:
        if file["id"].split()[0] == family:
            edges, is_bipartite, ambiguities = reading_of(file, tmp_path)
            assert (edges, is_bipartite) == (as_set(file["edges"], is_bipartite), file["sides"]), (
                file["id"]
            )
            assert not (file["clean"] and ambiguities), (file["id"], ambiguities)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_size_changes_nothing(family, tmp_path, monkeypatch):
    def outcome(file):
        try:
            *graph, messages = reading_of(file, tmp_path)
        except cm.InputError as error:
            graph, messages = None, [str(error)]
        # Suggestions are tried on the first block, which is tiny here.
        return graph, [
            re.split(r"\. (?:These options|If this reading|No option)", text)[0]
            for text in messages
        ]

    def in_blocks_of_three_lines(source, delimiter=None):
        if source.more is None:  # its format is read whole
            return blocks_of(source, delimiter)
        lines = source.whole().data.splitlines(keepends=True)
        pieces = [b"".join(lines[at : at + 3]) for at in range(0, len(lines), 3)] or [b""]
        return blocks_of(replace(source, data=pieces[0], more=iter(pieces[1:])), delimiter)

    files = [file for file in FILES if file["id"].split()[0] == family]
    files += [file | {"text": file["text"] + "x\n"} for file in files[::3]]  # for the errors
    whole = [*map(outcome, files)]
    monkeypatch.setattr(
        snapshot, "open_source", lambda path: replace(open_source(path), more=iter(()))
    )
    for module in ("delimited", "fields"):
        monkeypatch.setattr(f"convexmatch.io.parsers.{module}.blocks_of", in_blocks_of_three_lines)
    for sample in (1000, 4):  # a sample that holds the whole file, and one that does not
        monkeypatch.setattr("convexmatch.io.streaming._SAMPLE", sample)
        for file, expected in zip(files, whole, strict=True):
            assert outcome(file) == expected, (file["id"], sample)


def variants(file):
    """Yield a file's own options, and none, under which many files are unclear."""
    yield from {json.dumps(options): options for options in (file["options"], {})}.values()


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_suggestion_in_python_gives_a_graph_with_edges(family, tmp_path):
    for file in FILES:
        for options in variants(file) if file["id"].split()[0] == family else ():
            try:
                *_, messages = reading_of(file | {"options": options}, tmp_path)
            except cm.InputError as error:
                messages = [str(error)]
            for arguments in re.findall(r"(?m)^  (\w+=.*?)    ", "\n".join(messages)):
                added = eval(f"dict({arguments})")
                edges, _, _ = reading_of(file | {"options": options | added}, tmp_path)
                assert edges, (file["id"], arguments)


@pytest.mark.slow
def test_every_suggestion_of_the_command_gives_pairs(run, tmp_path):
    followed = 0
    for file in FILES[::4]:
        if not file["points"]:
            (tmp_path / file["name"]).write_bytes(file["text"].encode())
            command = ["solve", file["name"], "--format", "json"]
            for flags in run(command).suggestions:
                assert run([*command, *shlex.split(flags)]).json["size"], (file["id"], flags)
                followed += 1
    assert followed > 50
