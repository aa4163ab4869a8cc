"""Arcs, near nodes and a cap on a round, alone and together, against brute force."""

import itertools
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
from brute import accepts, fewest_colours

import convexmatch as cm


class Device:
    """A small random network with every kind of restriction, and its definition."""

    def __init__(self, seed, most_pairs):
        rng = np.random.default_rng(seed)
        self.directed, self.distance = bool(seed % 2), 3 if seed % 5 == 0 else 2
        ring = nx.cycle_graph(int(rng.integers(5, 11)))
        ring.add_edge(0, int(rng.integers(2, 4)))
        arcs = [pair[:: rng.choice([1, -1])] for pair in ring.edges if rng.random() < 0.8]
        if self.directed:
            arcs += [pair[::-1] for pair in arcs[:2]]
        self.pairs = [arcs[at] for at in rng.permutation(len(arcs))[:most_pairs]]
        self.colours = {pair: int(rng.integers(0, 3)) for pair in self.pairs if rng.random() < 0.4}
        self.ban = self.pairs[: seed % 3 == 0]
        network = nx.Graph(self.pairs)
        others = [*nx.non_edges(network)]
        self.near = [others[at] for at in rng.permutation(len(others))[: seed // 2 % 3]]
        network.add_edges_from(self.near)
        self.reach = dict(nx.all_pairs_shortest_path_length(network, self.distance - 1))
        graph = cm.Graph.from_edges(self.pairs, directed=self.directed)
        self.graph = cm.restrict(graph, ban=self.ban, near=self.near, distance=self.distance)
        self.usable = [pair for pair in self.pairs if pair not in self.ban]

    def conflict(self, one, other):
        return any(v in self.reach[u] for u in one for v in other)

    def is_round(self, pairs):
        two = itertools.combinations(pairs, 2)
        return set(pairs) <= set(self.usable) and not any(itertools.starmap(self.conflict, two))

    def weight(self, pairs):
        return sum(self.colours.get(pair, 1) for pair in pairs)

    def matchings(self):
        subsets = (itertools.combinations(self.usable, size) for size in range(5))
        return filter(self.is_round, itertools.chain(*subsets))


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_matchings(seed, tmp_path):
    device = Device(seed, 10)
    solution = cm.solve(device.graph, weight=device.colours, general=True, prove=True)
    best = max(map(device.weight, device.matchings()))
    assert device.is_round(list(solution))
    assert device.weight(solution) == solution.matching.weight == solution.bound == best
    cm.save_certificate(solution, tmp_path / "proof.json")
    cm.verify(device.graph, tmp_path / "proof.json", weight=device.colours)
    for two in itertools.combinations(device.pairs, 2):
        assert accepts(device.graph, two) == device.is_round(two)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.slow
def test_schedules(seed, tmp_path):
    device, most = Device(seed, 7), [None, 1, 2, 2][seed // 3 % 4]
    asked = {"demand": device.colours, "most": most}
    rounds = cm.schedule(device.graph, general=True, **asked)
    due = Counter({pair: device.colours.get(pair, 1) for pair in device.usable})
    assert Counter(itertools.chain(*rounds)) == +due
    assert all(device.is_round(pairs) and len(pairs) <= (most or 9) for pairs in rounds)
    jobs = [[pair] for pair in due.elements()]
    assert len(rounds) == rounds.bound == fewest_colours(jobs, device.conflict, most)
    cm.save_certificate(rounds, tmp_path / "proof.json")
    cm.verify(device.graph, tmp_path / "proof.json", **asked)
    plain = list(rounds)
    assert accepts(device.graph, plain, **asked)
    assert len(plain) < 2 or not accepts(device.graph, plain[1:], **asked)


@pytest.mark.filterwarnings("ignore:nothing marks")
@pytest.mark.parametrize("seed", [1, 2, 3, 7, 9])
def test_explanations(seed):
    device = Device(seed, 8)
    best = max(map(device.weight, device.matchings()))
    for reason in cm.explain(device.graph, weight=device.colours, general=True):
        having = [some for some in device.matchings() if any(reason.row in p for p in some)]
        assert reason.loss is None or reason.loss == best - max(map(device.weight, having))
        assert reason.chosen or reason.blocked_by or not device.weight(having[0] if having else [])


@pytest.mark.parametrize(("most", "expected"), [(1, 6), (2, 3), (3, 2)])
def test_a_cap_on_turns_of_ranges(most, expected):
    graph = cm.ConvexGraph([0, 0, 2, 4, 6, 8], [0, 0, 2, 4, 6, 8])
    rounds = cm.schedule(graph, each="row", general=True, most=most)
    assert (len(rounds), rounds.status) == (expected, "certified")
    assert max(map(len, rounds)) <= most


def test_directed_graphs_of_other_libraries():
    arcs = [(1, 0), (0, 1), (1, 2), (3, 2)]
    ours = rustworkx.PyDiGraph()
    ours.extend_from_edge_list(arcs)
    for graph in (nx.DiGraph(arcs), igraph.Graph(arcs, directed=True), ours):
        rounds = cm.schedule(graph, general=True)
        assert sorted(rounds) == [[arc] for arc in sorted(arcs)]


@pytest.mark.slow
def test_qiskit_takes_every_round_as_it_is():
    from qiskit import QuantumCircuit, transpile
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit.transpiler import CouplingMap

    couplers = CouplingMap.from_heavy_hex(3, bidirectional=False)
    device = GenericBackendV2(couplers.size(), ["ecr", "rz", "sx", "x"], coupling_map=couplers)
    for graph in (couplers.graph, cm.Graph.from_edges(couplers.get_edges())):
        rounds = cm.schedule(graph, general=True)
        assert sorted(itertools.chain(*rounds)) == sorted(couplers.get_edges())
        for pairs in rounds:
            circuit = QuantumCircuit(device.num_qubits)
            for control, target in pairs:
                assert device.target.instruction_supported("ecr", (control, target))
                assert not device.target.instruction_supported("ecr", (target, control))
                circuit.ecr(control, target)
            assert (
                transpile(circuit, device, optimization_level=0, layout_method="trivial") == circuit
            )


PATH = cm.Graph.from_edges([(0, 1), (1, 2), (2, 3), (3, 4)])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cm.solve(PATH, weight={(0, 4): 2}), r"\(0, 4\)"),
        (lambda: cm.schedule(PATH, most=2), "general"),
        (lambda: cm.schedule(PATH, most=0, general=True), "1 or more"),
        (lambda: cm.schedule(cm.restrict(PATH, pin=[(0, 1)])), "would get no round"),
        (lambda: cm.restrict(PATH, near=[(0, 9)]), "9"),
        (lambda: cm.solve(cm.restrict(PATH, near=[(0, 3)])), "general"),
        (lambda: cm.save_certificate(PATH, "x.json"), "no certificate"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(cm.InputError, match=message):
        call()


def test_merged_directions_are_named():
    with pytest.warns(UserWarning, match="directed"):
        cm.schedule(cm.Graph.from_edges([(0, 1), (1, 0)], [2, 2]), demand="weight")


@pytest.mark.slow
def test_flags(run):
    files = {"g": "from,to,need\na,b,2\nb,a,1\nb,c,1\nc,d,1\nd,e,1\ne,f,1\n", "n": "a,e\n"}
    flags = "--kind graph --directed --near n --demand need --most 1"
    result = run(f"schedule g {flags} --general -o plan.csv --certificate c", **files)
    assert "7 rounds" in result.err
    assert run(f"verify g c {flags}").code == run(f"verify g plan.csv {flags}").code == 0
    assert run(f"schedule g {flags} --general --totals").out.split()[1].endswith("7,7,certified")
    assert "--most 1" in run(f"verify g c {flags.removesuffix(' --most 1')}").err
    assert "--directed" in run(f"verify g c {flags.replace(' --directed', '')}").err
    assert run("schedule g --kind graph --directed --general -o wide.csv").code == 0
    assert run("verify g wide.csv --kind graph --directed --most 1").code == 1
    assert run("verify g wide.csv --kind graph --directed --near n").code == 1
    assert run("solve g --kind graph --directed --general --near n --totals").code == 0
