"""Schedules with large demands, and with the user's own conflicts."""

import itertools
import random
from functools import partial

import networkx as nx
from ortools.sat.python import cp_model
from qiskit_ibm_runtime.fake_provider import FakeFez

import convexmatch as cm
from benchmarks.harness import Line, peak_bytes, print_lines, timed

PATIENCE = 30  # seconds for CP-SAT
GRID = nx.grid_2d_graph
CASES = {
    "6 by 6 grid, seed 3": (GRID(6, 6), 50, 3),
    "6 by 6 grid, seed 4": (GRID(6, 6), 50, 4),
    "6 by 6 grid, seed 5": (GRID(6, 6), 50, 5),
    "8 by 8 grid": (GRID(8, 8), 50, 2),
    "cubic, 30 nodes": (nx.random_regular_graph(3, 30, 3), 50, 3),
    "7-cycle, demands to 3,000": (nx.cycle_graph(7), 3000, 1),
}


def with_demands(graph, most, seed):
    graph, rng = nx.convert_node_labels_to_integers(graph), random.Random(seed)
    return graph, {edge: rng.randint(1, most) for edge in graph.edges}


def settled(graph, demands=None):
    rounds = cm.schedule(graph, general=True, demand=demands, time_limit=PATIENCE)
    assert rounds.status != "feasible"
    return rounds


def cp_sat(graph, demands, slots):
    """Return CP-SAT's best length and bound, with a Boolean for each edge and each of `slots`."""
    model = cp_model.CpModel()
    used = [model.new_bool_var("") for _ in range(slots)]
    active = {frozenset(edge): [model.new_bool_var("") for _ in used] for edge in demands}
    for edge, demand in demands.items():
        model.add(sum(active[frozenset(edge)]) == demand)
        touching = [active[frozenset(other)] for other in graph.edges(edge)]
        for slot, is_used in enumerate(used):
            model.add_at_most_one([~is_used, *(flags[slot] for flags in touching)])
    for earlier, later in itertools.pairwise(used):
        model.add_implication(later, earlier)
    model.minimize(sum(used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = PATIENCE
    has_answer = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if has_answer else None, round(solver.best_objective_bound)


def beside_cp_sat(case, graph, demands, limit):
    rounds, taken = timed(settled, graph, demands)
    yield Line(f"{case}: {len(rounds):,} rounds", taken, "the limit", limit, 1)
    (length, bound), theirs = timed(cp_sat, graph, demands, len(rounds) * 11 // 10)
    found = f"{length:,} rounds" if length else "no schedule"
    yield Line("the same", taken, f"CP-SAT: {found}, bound {bound:,}", theirs)


def demands():
    settled(*with_demands(GRID(8, 8), 50, 2))  # this loads the kernels
    for case, recipe in CASES.items():
        yield from beside_cp_sat(case, *with_demands(*recipe), 2)
    grids = (with_demands(GRID(6 + seed % 3, 8), 50, seed) for seed in range(10, 30))
    slowest = max(timed(settled, *grid)[1] for grid in grids)
    yield Line("the slowest of 20 more grids, up to 8 by 8", slowest, "the limit", 2, 1)
    heavy = with_demands(GRID(6, 6), 10_000, 1)
    if used := peak_bytes(partial(settled, *heavy)):
        yield Line("6 by 6 grid, demands to 10,000", used / 10**6, "the limit", 500, 1, "MB")
    yield from beside_cp_sat("6 by 6 grid, demands to 10,000", *heavy, 5)


def conflicts():
    chip = nx.Graph(list(FakeFez().coupling_map))
    edges, steps = sorted(map(tuple, map(sorted, chip.edges))), dict(nx.shortest_path_length(chip))
    two_apart = [
        (e, f)
        for e, f in itertools.combinations(edges, 2)
        if min(steps[u][v] for u in e for v in f) == 2
    ]
    crosstalk = random.Random(1).sample(two_apart, 40)
    mesh = nx.random_geometric_graph(40, 0.22, seed=1).to_directed()
    overheard = [
        (e, f)
        for e, f in itertools.combinations(mesh.edges, 2)
        if mesh.has_edge(e[0], f[1]) or mesh.has_edge(f[0], e[1])
    ]
    for case, graph, rules, fewest in (
        ("a chip with 40 conflicts", chip, {"conflicts": crosstalk}, 5),
        ("the same at distance 1", chip, {"conflicts": crosstalk, "distance": 1}, 3),
        ("a mesh with senders and receivers", mesh, {"conflicts": overheard, "distance": 1}, 34),
    ):
        rounds, taken = timed(lambda graph=graph, rules=rules: settled(cm.restrict(graph, **rules)))
        assert len(rounds) == fewest
        yield Line(f"{case}: {fewest} rounds, {rounds.status}", taken, "the limit", 5, 1)


def main():
    print_lines(itertools.chain(conflicts(), demands()))
