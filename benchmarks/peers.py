"""Peers, on ever larger inputs until they pass the time limit."""

import multiprocessing
import time
from pathlib import Path

import numpy as np

import convexmatch as cm
from benchmarks import earlier, solvers
from benchmarks.harness import heading, ranges, row
from benchmarks.ordering import hidden_order
from convexmatch.plotting.style import COLOURS

LIMIT = 20  # seconds
SIZES = [size for power in range(1, 6) for size in (10**power, 3 * 10**power)] + [10**6]
PICTURE = Path(__file__).parent.parent / "docs" / "peers.png"


def like_transcripts(count):
    """Long, heavily nested ranges: variants of genes of lognormal length, over points."""
    rng = np.random.default_rng(count)
    gene = rng.integers(0, count // 3, count)
    centre = rng.uniform(0, 30_000 * count, count)[gene]
    half = rng.lognormal(9.3, 1.3, count)[gene] * rng.uniform(0.3, 1, (2, count))
    points = np.r_[centre, rng.uniform(0, 30_000 * count, 7 * count)]
    graph = cm.ConvexGraph.from_ranges(centre - half[0], centre + half[1], np.unique(points))
    return graph.first.copy(), graph.last.copy()


def our_matching(first, last):
    return len(cm.max_induced_matching(cm.ConvexGraph(first, last)))


def our_order(rows, columns):
    return cm.convex_order(cm.BipartiteGraph.from_edges(rows, columns))


def right_size(data, answer):
    return answer == cm.solve(cm.ConvexGraph(*data)).bound


def right_order(data, answer):
    rows, place = data[0], np.zeros(data[1].max() + 1, int)
    place[answer] = np.arange(len(answer))
    steps = np.diff(np.sort(rows * (len(place) + 1) + place[data[1]]))
    return bool((steps[np.diff(rows) == 0] == 1).all())


MATCHERS = {
    "convexmatch": our_matching,
    "O(n²) colouring, our version": earlier.row_by_row,
    "O(m²) recursion, our version": earlier.edge_by_edge,
    "HiGHS": solvers.highs,
    "CP-SAT": solvers.cp_sat,
    "NetworkX clique": solvers.clique,
}
CONTESTS = {
    "Lengths 1..100": (lambda count: ranges(count, shuffled=True), MATCHERS, right_size),
    "Long, nested ranges": (like_transcripts, MATCHERS, right_size),
    "Ordering, lengths 1..20": (
        hidden_order,
        {"convexmatch": our_order, "passagemath": solvers.sage_order},
        right_order,
    ),
}


def contestant(contest, name, pipe):
    """Time a peer in a process that can be stopped. A first call loads the peer's code."""
    make, methods, is_right = CONTESTS[contest]
    ours = name == "convexmatch"
    methods[name](*(make(SIZES[-1]) if ours else (np.array([0, 1]), np.array([1, 2]))))
    for size in SIZES:
        data = make(size)
        pipe.send("started")
        start = time.perf_counter()
        answer = methods[name](*data)
        pipe.send(time.perf_counter() - start)
        pipe.send(is_right(data, answer))


def race(contest, name):
    """Return the seconds for each size.

    Every answer is checked, or compared with a certified one.
    """
    context, times = multiprocessing.get_context("spawn"), {}
    ours, theirs = context.Pipe()
    process = context.Process(target=contestant, args=(contest, name, theirs))
    process.start()
    theirs.close()
    try:
        for size in SIZES:
            ours.recv()
            if not ours.poll(LIMIT):
                break
            times[size] = ours.recv()
            assert ours.recv(), f"{name} is wrong on {contest} at {size} rows"
    except EOFError:
        print(row([contest, name, f"crashed at {size:,}", "", ""]))
    finally:
        process.kill()
    return times


def main():
    from matplotlib.figure import Figure

    figure = Figure((11, 4.8), dpi=110, layout="constrained")
    print(heading(["Input", "Method", f"Most rows in {LIMIT} s", "Its time", "Ours"]))
    for ax, contest in zip(figure.subplots(1, 3, sharey=True), CONTESTS, strict=True):
        results = {name: race(contest, name) for name in CONTESTS[contest][1]}
        for (name, times), colour, marker in zip(results.items(), COLOURS, "osD^vP", strict=False):
            ax.loglog([*times], [*times.values()], marker=marker, ms=4, color=colour, label=name)
            cells = ["none", "", ""]
            if size := max(times, default=0):
                cells = [
                    f"{size:,}",
                    *(f"{t[size]:.2g} s" for t in (times, results["convexmatch"])),
                ]
            print(row([contest, name, *cells]), flush=True)
        ax.set(title=contest, xlabel="rows", ylabel="seconds")
        ax.label_outer()
        ax.legend(
            fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2, frameon=False
        )
    figure.savefig(PICTURE)
