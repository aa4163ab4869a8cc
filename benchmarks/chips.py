"""Rounds on two of IBM's devices, beside those of Qiskit Experiments."""

from qiskit_experiments.framework.backend_partition import partition_qubit_pairs
from qiskit_ibm_runtime.fake_provider import FakeFez, FakeSherbrooke

import convexmatch as cm
from benchmarks.harness import Line, print_lines


def lines():
    for device, both_ways in ((FakeSherbrooke(), False), (FakeFez(), False), (FakeFez(), True)):
        chip = cm.Graph.from_edges(device.coupling_map.get_edges(), directed=both_ways)
        for distance in (2, 3):
            ours = cm.schedule(cm.restrict(chip, distance=distance), general=True, time_limit=20)
            theirs = partition_qubit_pairs(device, distance + 1, multigraph=both_ways)
            assert sum(map(len, theirs)) == sum(map(len, ours))
            name = f"{device.name}{', both ways' * both_ways}, distance {distance}, {ours.status}"
            yield Line(name, len(ours), "`partition_qubit_pairs`", len(theirs), 1, "rounds")


def main():
    print_lines(lines())
