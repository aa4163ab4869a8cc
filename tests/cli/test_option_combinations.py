"""Random combinations of the command's options, compared with brute force in exact arithmetic."""

import functools
import itertools
import random
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from brute import fewest_colours


@dataclass
class Case:
    """An input, as files and flags and by the definitions.

    A pair is (group, row, column). `links` joins the vertices that hear each other.
    """

    files: dict
    flags: list
    groups: list
    weights: dict  # of each pair that may be chosen
    links: nx.Graph
    is_bipartite: bool
    distance: int = 2
    pins: list = field(default_factory=list)

    def conflict(self, one, other):
        def ends(pair):
            return [(pair[0], pair[1]), (pair[0], pair[2])]

        near = functools.partial(nx.ego_graph, self.links, radius=self.distance - 1)
        return any(v in near(u) for u in ends(one) for v in ends(other))

    def best_weight(self, group):
        def among(pairs):
            if not pairs:
                return 0
            first, *rest = pairs
            compatible = [pair for pair in rest if not self.conflict(first, pair)]
            return max(self.weights[first] + among(compatible), among(rest))

        pins = [pin for pin in self.pins if pin[0] == group]
        free = [p for p in self.pairs_of(group) if not any(self.conflict(p, pin) for pin in pins)]
        return sum(self.weights[pin] for pin in pins) + among(free)

    def colour_convex_edges(self, groups, each, most):
        pairs = [pair for group in groups for pair in self.pairs_of(group)]
        key = (lambda pair: pair[:2]) if each == "row" else (lambda pair: pair)
        items = [list(choices) for _, choices in itertools.groupby(pairs, key)]
        return fewest_colours(items, functools.cache(self.conflict), most)

    def pairs_of(self, group):
        return [pair for pair in self.weights if pair[0] == group]


def decimal(number):
    return format(Decimal(number.numerator) / Decimal(number.denominator), "f")


def table(header, lines):
    return "".join(",".join(map(str, line)) + "\n" for line in [header.split(","), *lines])


def ranges(rng):
    step = Fraction(rng.choice([1, 3, 11, 125]), 10 ** rng.choice([0, 1, 3, 7]))
    steps = rng.randint(4, 8)
    period = rng.choice([None, steps * step])
    origin = 0 if period else rng.choice([0, 2400, 1_700_000_000])
    guard = step * rng.choice([0, 0, 1, Fraction(1, 2)])
    closed = rng.choice(["both", "left", "right", "neither"])
    groups = rng.choice([[None], ["north", "south"]])
    has_own_points = len(groups) > 1 and rng.random() < 0.5
    is_weighted = rng.random() < 0.4

    def position():
        return origin + step * rng.randrange(-steps * bool(period), steps)

    def holds(low, high, point):
        first = point + period * ((low - point) // period) if period else point
        return any(
            low < x < high
            or (x == low < high and closed in ("both", "left"))
            or (low < x == high and closed in ("both", "right"))
            or (x == low == high and closed == "both")
            for x in ([first, first + period] if period else [point])
        )

    rows = [
        (group, f"r{k}", (low := position()), low + step * rng.choice([0, 1, 2, 3, steps]))
        for k, group in enumerate(groups * rng.randint(2, 3))
    ]
    weight_of = {row[1]: rng.randint(1, 5) if is_weighted else 1 for row in rows}
    points = [(groups[k % len(groups)], f"p{k}", position()) for k in range(rng.randint(2, 4))]
    weights, links = {}, nx.Graph()
    for (group, row, low, high), (owner, point, x) in itertools.product(rows, points):
        if (owner == group or not has_own_points) and holds(low - guard, high + guard, x):
            links.add_edge((group, row), (group, point))
            if holds(low, high, x):
                weights[group, row, point] = weight_of[row]

    header, second, factor = rng.choice(
        [
            ("low (kHz),high (kHz)", lambda low, high: (low, high), 1),
            ("start (kHz),length (Hz)", lambda low, high: (low, 1000 * (high - low)), 1000),
            ("centre (kHz),bandwidth (kHz)", lambda low, high: ((low + high) / 2, high - low), 1),
        ]
    )
    lines = [
        (name, *map(decimal, second(*ends)), weight_of[name], site) for site, name, *ends in rows
    ]
    files = {
        "r": table(f"name,{header},weight,site", lines),
        "p": table(
            f"name,point ({'MHz' if factor > 1 else 'kHz'}),{'site' if has_own_points else 'note'}",
            [(name, decimal(x / factor), site) for site, name, x in points],
        ),
    }
    flags = ["r", "--points", "p", "--closed", closed, "--guard", f"{decimal(guard)}kHz"]
    flags += ["--period", f"{decimal(period)}kHz"] if period else []
    flags += ["--by", "site"] * (len(groups) > 1) + ["--unweighted"] * (not is_weighted)
    case = Case(files, flags, groups, weights, links, is_bipartite=True)
    for number, pair in enumerate(rng.sample(list(weights), min(len(weights), rng.choice([0, 2])))):
        files[f"ban{number}"] = table("row,column", [pair[1:]])
        flags += ["--ban", f"ban{number}"]
        del weights[pair]
    return case


def family(rng):
    def draw():
        size = rng.randint(2, 6)
        if is_bipartite:
            return nx.bipartite.gnmk_random_graph(2, size, rng.randint(1, size), seed=rng)
        return nx.gnm_random_graph(size, rng.randint(0, 6), seed=rng)

    is_bipartite = rng.random() < 0.5
    graphs = [draw() for _ in range(rng.randint(2, 3))]
    weights = {(k, u, v): 1 for k, graph in enumerate(graphs) for u, v in graph.edges}
    links = nx.Graph([((k, u), (k, v)) for k, u, v in weights])
    text = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)
    return Case({"f_g6": text}, ["f.g6"], list(range(len(graphs))), weights, links, False)


def check_solve(run, rng, case, flags):
    if case.is_bipartite and case.weights and rng.random() < 0.3:
        case.pins = [rng.choice(list(case.weights))]
        case.files["pin"] = table("row,column", [case.pins[0][1:]])
        flags = [*flags, "--pin", "pin"]
    searching = ["--general", *rng.choice([[], ["--prove"]])]
    best = [case.best_weight(group) for group in case.groups]
    totals = run(["solve", *flags, *searching, "--totals"], **case.files).json
    assert [line["weight"] for line in totals["groups"]] == best
    assert run(["solve", *flags, *searching, "--certificate", "c"]).json["weight"] == sum(best)
    assert run(["verify", *flags, "c"]).json["weight"] == sum(best)


def check_schedule(run, rng, case, flags):
    each = rng.choice(["pair", "row"]) if case.is_bipartite else "pair"
    if each == "pair" and len(case.weights) > 11:
        return
    most = rng.choice([None, None, 1, 2])
    flags = [*flags, *["--most", str(most)] * bool(most)]
    command = ["schedule", *flags, "--general", "--each", each]
    totals = run([*command, "--totals"], **case.files).json
    fewest = [case.colour_convex_edges([group], each, most) for group in case.groups]
    assert [line["rounds"] for line in totals["groups"]] == fewest
    together = case.colour_convex_edges(case.groups, each, most) if most == 2 else max(fewest)
    rounds = run([*command, "--certificate", "c"]).json["rounds"]
    assert rounds == (sum(fewest) if most == 1 else together)
    assert run(["verify", *flags, "c"]).json["rounds"] == rounds


def check_combination(run, seed):
    rng = random.Random(seed)
    case = rng.choice([ranges, ranges, family])(rng)
    case.distance = rng.choice([2, 2, 3, 4])
    flags = [*case.flags, "--distance", str(case.distance), "--format", "json"]
    rng.choice([check_solve, check_schedule])(run, rng, case, flags)


@pytest.mark.parametrize("seed", range(80))
def test_random_options_agree_with_brute_force(run, seed):
    check_combination(run, seed)
