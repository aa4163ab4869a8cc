"""Messages speak the user's language: nodes and edges for a network, and times as on a clock."""

import re

import networkx as nx
import numpy as np
import pytest

import convexmatch as cm

TRIANGLE = "source,target\na,b\nb,c\nc,a\nc,d\n"
PATH = "source,target\na,b\nb,c\nc,d\n"
SHIFTS = "name,start,end\na,00:00,06:00\nb,00:00,07:00\nc,05:00,09:00\nd,08:00,01:00\n"


@pytest.mark.parametrize("graph", [TRIANGLE, PATH])
@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("explain g --general", "nodes explained"),
        ("schedule g --general", "of the edges"),
        ("solve g --general --pin stranger", "there is no node 'z'"),
        ("verify g short", "edges have no turn"),
        ("verify g conflict", "the edges ('a', 'b')"),
    ],
)
def test_a_network_has_nodes_and_edges(run, graph, command, words):
    plans = {"stranger": "row,column\na,z\n", "short": "row,column,round\na,b,0\n"}
    said = run(f"{command} --kind graph", g=graph, conflict="row,column\na,b\nc,d\n", **plans).err
    assert words in said
    assert not re.search(r"(?<!')\b(rows?|columns?)\b", said)


def test_an_obstruction_in_a_network_names_nodes():
    with pytest.raises(cm.NotConvexError, match=r"no order of the nodes .* keeps the neighbours"):
        cm.solve(nx.heawood_graph())


def test_times_are_shown_as_on_a_clock(run):
    assert "columns 01:00:00, 06:00:00" in run("schedule t --period 24:00", t=SHIFTS).err
    graph, midnight = cm.read("t", period="24:00"), np.timedelta64(0, "s")
    with pytest.raises(cm.CertificateError, match=r"\('a', 00:00:00\) and \('b', 00:00:00\)"):
        cm.verify(graph, [("a", midnight), ("b", midnight)])
    with pytest.raises(cm.InputError, match=r"\('a', 25:00:00\)"):
        cm.restrict(graph, pin=[("a", midnight + 90_000)])
    assert "timedelta" not in repr(cm.solve(graph)) + repr(cm.explain(graph))
