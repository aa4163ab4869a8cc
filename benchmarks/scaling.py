"""Growth and memory."""

import itertools
from pathlib import Path

import convexmatch as cm
from benchmarks.core import time_call
from benchmarks.harness import Line, peak_bytes, print_lines, random_weights, ranges


def growth(case, powers, *, weighted=False, **shape):
    times = {}
    for power in powers:
        rows = ranges(10**power, **shape)
        weights = random_weights(*rows) if weighted else None
        repeats = 2 if power == powers[-1] else 5
        times[power] = time_call(cm.max_induced_matching, *rows, weights, repeats) * 10 ** (
            9 - power
        )
    for small, large in itertools.pairwise(powers):
        yield Line(
            f"{case}, a row at 10^{large}", times[large], f"at 10^{small}", times[small], 1.5, "ns"
        )


def peak(case, function, first, last, weights=None):
    used = peak_bytes(lambda: function(cm.ConvexGraph(first, last, weights=weights))) / len(first)
    allowed = 48 + (0 if weights is None else weights.nbytes / len(first))
    yardstick = "48" if weights is None else "48 and the weights"
    return Line(f"peak memory a row, {case}", used, yardstick, allowed, 1, "B")


def lines():
    if Path("/proc/self/clear_refs").exists():
        match, shuffled = cm.max_induced_matching, ranges(10**7, shuffled=True)
        yield peak("sorted", match, *ranges(10**7))
        yield peak("shuffled", match, *shuffled)
        yield peak("shuffled, `solve`", cm.solve, *shuffled)
        for longest, count in ((8, 10**7), (100, 4 * 10**6)):
            rows = ranges(count, longest)
            yield peak(f"weighted 1..{longest}", match, *rows, random_weights(*rows))
    yield from growth("sorted", [6, 7, 8])
    yield from growth("shuffled", [6, 7, 8], shuffled=True)
    yield from growth("weighted", [5, 6, 7], weighted=True)


def main():
    print_lines(lines())
