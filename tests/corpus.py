"""Write frozen/corpus.jsonl: small ordinary files, each with the graph that it means.

That file is frozen, and the tests read it and not this. To add to it, append a generator to
MAKERS and run `python tests/corpus.py`. Each has its own seed, so the earlier lines stay.
"""

import datetime
import json
import random
from pathlib import Path

import networkx as nx

CORPUS = Path(__file__).with_name("frozen") / "corpus.jsonl"
TREES = [
    "ash",
    "birch",
    "cedar",
    "elm",
    "fir",
    "hazel",
    "larch",
    "oak",
    "pine",
    "yew",
    "box",
    "lime",
]
UNTIDY = ["crlf", "bom", "padded", "quoted", "blank lines", "comment", "title", "no final line end"]


def as_text(pick, header, rows, delimiters=",;\t"):
    """Return a table as text, and whether that is clean."""
    delimiter = pick.choice(delimiters)
    habit = pick.choice([None] * len(UNTIDY) + UNTIDY)
    if (habit == "title" and not header) or (habit == "quoted" and delimiter == " "):
        habit = None
    cell = {"padded": " {} ", "quoted": '"{}"'}.get(habit, "{}")
    lines = [delimiter.join(map(cell.format, row)) for row in [header, *rows] if row]
    if habit == "blank lines":
        lines.insert(len(lines) - 1, "")
    lines[:0] = {"comment": ["# saved by a script"], "title": ["Survey results", ""]}.get(habit, [])
    text = ("\r\n" if habit == "crlf" else "\n").join([*lines, ""])
    if habit == "no final line end":
        text = text.rstrip("\n")
    return "\ufeff" * (habit == "bom") + text, habit != "title"


def entry(name, written, edges, *, is_bipartite=True, points=None, **options):
    text, is_clean = written
    edges = [[str(one), str(other), weight] for one, other, weight in edges]
    facts = {"name": name, "text": text, "points": points, "options": options}
    return facts | {"clean": is_clean, "sides": is_bipartite, "edges": edges}


def random_ranges(pick):
    names = pick.sample(TREES, pick.randint(3, 7))
    lows = [pick.randint(100, 120) for _ in names]
    return [(name, low, low + pick.randint(1, 4)) for name, low in zip(names, lows, strict=True)]


def ranges_table(pick):
    ranges = random_ranges(pick)
    weights = {name: pick.randint(1, 9) for name, *_ in ranges} if pick.random() < 0.4 else {}
    ends = pick.choice(["low high", "start end", "From To", "min max", "first last"]).split()
    header, rows = ["name", *ends], [list(row) for row in ranges]
    if weights:
        header.append("weight")
        rows = [[*row, weights[row[0]]] for row in rows]
    if pick.random() < 0.3:
        header.append("note")
        rows = [[*row, pick.choice(["new", "old"])] for row in rows]
    points, chosen = None, range(200)
    if pick.random() < 0.4:
        chosen = pick.sample(range(100, 125), 14)
        points = "point\n" + "".join(f"{point}\n" for point in chosen)
    edges = [
        (name, point, weights.get(name, 1))
        for name, low, high in ranges
        for point in chosen
        if low <= point <= high
    ]
    return entry("t.csv", as_text(pick, header, rows), edges, points=points)


def ranges_in_other_forms(pick):
    ranges = random_ranges(pick)
    form = pick.choice(["cell", "bed", "json", "columns", "nested", "no header", "duration"])
    records = [{"name": name, "low": low, "high": high} for name, low, high in ranges]
    name, stop = "t.csv", 1
    if form == "cell":
        written = as_text(pick, ["name", "range"], [(n, f"{a}-{b}") for n, a, b in ranges])
    elif form == "duration":
        rows, stop = [(n, a, b - a) for n, a, b in ranges], 0
        written = as_text(pick, ["name", "start", "length"], rows)
    elif form == "no header":
        written = as_text(pick, None, ranges, ",\t ")
    elif form == "bed":
        name, stop = "t.bed", 0
        written = "".join(f"chr1\t{a}\t{b}\t{n}\n" for n, a, b in ranges), True
    else:
        columns = {key: [record[key] for record in records] for key in records[0]}
        content = {"json": records, "columns": columns, "nested": {"year": 2, "bands": records}}
        name, written = "t.json", (json.dumps(content[form]), True)
    return entry(name, written, [(n, at, 1) for n, a, b in ranges for at in range(a, b + stop)])


def ranges_of_dates(pick):
    day = [datetime.date(2024, 3, 1) + datetime.timedelta(number) for number in range(40)]
    ranges = [(name, low - 100, high - 100) for name, low, high in random_ranges(pick)]
    rows = [(name, day[low], day[high]) for name, low, high in ranges]
    edges = [(name, day[at], 1) for name, low, high in ranges for at in range(low, high + 1)]
    return entry("t.csv", as_text(pick, ["name", "start date", "end date"], rows), edges)


def two_sides(pick):
    pairs = [(row, f"c{at}") for row in TREES[:5] for at in range(5) if pick.random() < 0.5]
    pairs = [("ash", "c9"), ("birch", "c9"), *pairs]
    header = pick.choice(["row column", "radio channel", "source target", "left right"]).split()
    if pick.random() < 0.5:
        return entry(
            "t.csv", as_text(pick, header, pairs), [(*pair, 1) for pair in pairs], header=True
        )
    edges = [(*pair, pick.randint(1, 9)) for pair in pairs]
    return entry("t.csv", as_text(pick, [*header, "weight"], edges), edges)


def incidence_matrix(pick):
    yes, no = pick.choice([("1", "0"), ("x", ""), ("yes", "no")])
    columns = [f"site{at}" for at in range(5)]
    edges = [(row, column, 1) for row in TREES[:5] for column in columns if pick.random() < 0.5]
    rows = [[row, *(yes if (row, at, 1) in edges else no for at in columns)] for row in TREES[:5]]
    return entry("t.csv", as_text(pick, ["species", *columns], rows, ",;"), edges)


def random_network(pick, *, numbered=False, weighted=False):
    """Return the names of the nodes, none of them isolated, and the edges with their weights."""
    count = pick.randint(6, 12)
    styles = [range(count), range(1, count + 1)]
    if not numbered:
        styles += [TREES[:count], [f"Q{at}" for at in range(count)]]
        styles.append([f"10.0.0.{at + 1}" for at in range(count)])
    names = list(pick.choice(styles))
    pairs = {(pick.randrange(node), node) for node in range(1, count)} | {(0, 1), (1, 2)}
    pairs |= {tuple(sorted(pick.sample(range(count), 2))) for _ in range(pick.randint(1, 6))}
    weights = [pick.randint(20, 99) if weighted else 1 for _ in pairs]
    return names, [
        (names[u], names[v], w) for (u, v), w in zip(sorted(pairs), weights, strict=True)
    ]


def network(name, written, edges, **options):
    return entry(name, written, edges, is_bipartite=False, **options)


def edge_list(pick):
    weighted = pick.random() < 0.4
    _, edges = random_network(pick, weighted=weighted)
    titles = ["source target", "from to", "u v", "node1 node2", "control target", "tx rx", "a b"]
    header, rows = pick.choice(titles).split(), [list(edge[:2]) for edge in edges]
    if weighted:
        header, rows = [*header, "weight"], [list(edge) for edge in edges]
    if pick.random() < 0.3:
        header, rows = [*header, "error"], [[*row, round(pick.random(), 4)] for row in rows]
    return network("t.csv", as_text(pick, header, rows), edges, kind="graph", header=True)


def bare_edge_list(pick):
    weighted = pick.random() < 0.5
    _, edges = random_network(pick, numbered=True, weighted=weighted)
    rows = edges if weighted else [edge[:2] for edge in edges]
    name = pick.choice(["t.txt", "t.edges", "t.csv"])
    return network(name, as_text(pick, None, rows, ", \t"), edges, kind="graph")


def adjacency_matrix(pick):
    names, edges = random_network(pick, weighted=pick.random() < 0.5)
    weight = {frozenset(edge[:2]): edge[2] for edge in edges}
    rows = [[u, *(weight.get(frozenset([u, v]), 0) for v in names)] for u in names]
    return network("t.csv", as_text(pick, ["", *names], rows, ",;"), edges, kind="graph")


def graph_format(pick):
    form = pick.choice(["graphml", "gml", "gexf", "edgelist", "col", "json", "jsonl"])
    names, edges = random_network(pick, numbered=form == "col", weighted=form != "col")
    graph, options = nx.Graph(), {}
    graph.add_weighted_edges_from((str(u), str(v), w) for u, v, w in edges)
    records = [{"source": u, "target": v, "weight": w} for u, v, w in edges]
    if form == "col":
        edges = [(names.index(u) + 1, names.index(v) + 1, 1) for u, v, _ in edges]
        lines = [f"p edge {len(names)} {len(edges)}", *(f"e {u} {v}" for u, v, _ in edges)]
    elif form.startswith("json"):
        lines, options = (
            map(json.dumps, [records] if form == "json" else records),
            {"kind": "graph"},
        )
    else:
        lines = [line for line in getattr(nx, f"generate_{form}")(graph) if "meta" not in line]
        lines = [line for line in lines if "creator" not in line]
    return network(f"t.{form}", ("\n".join(lines) + "\n", True), edges, **options)


def pairs_in_cells(pick):
    _, edges = random_network(pick)
    form = pick.choice(
        ["{}-{}", "{}__{}", "({}, {})", "[{}, {}],", "{} -- {}", "{} -> {}", "{}--{}"]
    )
    cells = [form.format(*edge[:2]) for edge in edges]
    layout = pick.choice(["lines", "column", "id first", "list"])
    if layout == "lines":
        written = "\n".join(cells) + "\n", True
    elif layout == "list":
        written = f"{pick.choice(['', 'edges = '])}{[edge[:2] for edge in edges]}\n", True
    elif layout == "column":
        rows = [(cell.rstrip(","), round(pick.random(), 3)) for cell in cells]
        written = as_text(pick, ["pair", "error"], rows, ";\t")
    else:
        rows = [(f"L{at}", cell.rstrip(","), 20 + at) for at, cell in enumerate(cells)]
        written = as_text(pick, ["id", "coupler", "length"], rows, ";\t")
    return network("t.txt", written, edges, kind="graph")


def ends_further_right(pick):
    _, edges = random_network(pick)
    ends = pick.choice(["A B", "q1 q2", "control target", "node_a node_b"]).split()
    title, cell = pick.choice(
        [
            ("link", lambda at: at + 1),
            ("error", lambda at: at / 64),
            ("date", "2024-03-{:02}".format),
        ]
    )
    rows = [(cell(at + 1), u, v, 100 + at) for at, (u, v, _) in enumerate(edges)]
    return network("t.csv", as_text(pick, [title, *ends, "capacity"], rows), edges, kind="graph")


def sizes_first(pick):
    names, edges = random_network(pick, numbered=True, weighted=pick.random() < 0.3)
    sizes = pick.choice([f"{len(names)} {len(edges)}", f"{len(names)}"])
    lines = [" ".join(map(str, edge if edge[2] > 1 else edge[:2])) for edge in edges]
    is_clean = len(edges) >= len(names)
    return network("t.txt", ("\n".join([sizes, *lines, ""]), is_clean), edges, kind="graph")


def neighbour_lists(pick):
    _, edges = random_network(pick)
    graph = nx.Graph(edge[:2] for edge in edges)
    near = {node: [*map(str, graph[node])] for node in graph}
    name, lines, options = pick.choice(
        [
            ("t.adjlist", nx.generate_adjlist(graph), {}),
            ("t.txt", [f"{node}: {', '.join(near[node])}" for node in graph], {}),
            ("t.txt", [f"{node}: {' '.join(near[node])}" for node in graph], {"kind": "graph"}),
            ("t.sif", [f"{node} pp {' '.join(near[node])}" for node in graph], {}),
            (
                "t.csv",
                ["node,peers", *(f"{u},{';'.join(near[u])}" for u in graph)],
                {"kind": "graph", "delimiter": ",", "header": True},
            ),
        ]
    )
    return network(name, ("\n".join([*lines, ""]), True), edges, **options)


def bare_matrix(pick):
    names, edges = random_network(pick, weighted=pick.random() < 0.5)
    style = pick.choice(["none", "header", "rows", "R"])
    if style in ("none", "R"):
        first = int(style == "R")
        edges = [(names.index(u) + first, names.index(v) + first, w) for u, v, w in edges]
        names = range(first, first + len(names))
    weight = {frozenset(edge[:2]): edge[2] for edge in edges}
    rows = [[weight.get(frozenset([u, v]), 0) for v in names] for u in names]
    if style in ("rows", "R"):
        rows = [[name, *row] for name, row in zip(names, rows, strict=True)]
    header = {"header": names, "R": ["", *(f"V{name}" for name in names)]}.get(style)
    return network("t.csv", as_text(pick, header, rows, ",;"), edges, kind="graph")


def json_network(pick):
    names, edges = random_network(pick, weighted=pick.random() < 0.3)
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    pairs, place = [edge[:2] for edge in edges], names.index
    links = [{"source": u, "target": v, "weight": w} for u, v, w in edges]
    weighted = [
        {"directed": False, "nodes": [{"id": name} for name in names], "links": links},
        {"elements": {"edges": [{"data": link} for link in links]}},
        {"graph": nx.to_dict_of_dicts(graph)},
        nx.adjacency_data(graph),
        {
            "nodes": [{"name": name} for name in names],
            "links": [{"source": place(u), "target": place(v), "weight": w} for u, v, w in edges],
        }
        if isinstance(names[0], str)
        else {"nodes": names, "edges": links},
    ]
    plain = [
        {"name": "chip", "coords": [[0, 1], [1, 2]], "coupling_map": pairs},
        {"device": {"paradigm": {"connectivity": {"graph": nx.to_dict_of_lists(graph)}}}},
        {"gates": [{"qubits": [names[0]]}, *({"qubits": pair, "error": 0.1} for pair in pairs)]},
        {"isa": {"1Q": {name: {} for name in names}, "2Q": {f"{u}-{v}": {} for u, v in pairs}}},
        [{"nodes": [{"id": name, "neighbors": [*graph[name]]} for name in names]}],
        nx.to_dict_of_lists(graph),
    ]
    content = pick.choice(weighted if edges[0][2] > 1 else weighted + plain)
    return network(
        "t.json", (json.dumps(content, indent=pick.choice([None, None, 1])), True), edges
    )


def ends_beside_other_columns(pick):
    """The first two columns are the ends, whatever their names and whatever follows them."""
    _, edges = random_network(pick, numbered=pick.random() < 0.5)
    ends = pick.choice(
        ["pole_m,pole_n", "Site (from),Site (to)", "gen_bus,load_bus", "rank_a,rank_b"]
    )
    titles, cells = pick.choice(
        [
            ("radio,laser,cable", lambda: pick.choices([0, 1], k=3)),
            ("lag (min),lag (max)", lambda: sorted(pick.sample(range(1, 9), 2))),
            ("slots", lambda: ["{}-{}".format(*sorted(pick.sample(range(1, 6), 2)))]),
            ("order", lambda: [pick.randint(1, 3)]),
        ]
    )
    header, rows = f"{ends},{titles}".split(","), [[*edge[:2], *cells()] for edge in edges]
    text, _ = as_text(pick, header, rows)
    return network("t.csv", (text, False), edges, kind="graph", header=True)


def names_with_parts(pick):
    """Names that could be split, or taken for a header, and work as they stand."""
    row, column, options = pick.choice(
        [
            ("Ward: {}", "Bed {}", {"kind": "edges"}),
            ("sender{}", "receiver{}", {}),
            ("{}-9", "nurse{}", {"kind": "edges", "row": "who"}),
            ("{})", "item{}", {"kind": "edges"}),
        ]
    )
    rows = [
        (row.format(at), column.format(at + step))
        for at in range(5)
        for step in range(pick.randint(1, 2))
    ]
    text = "".join(f"{u},{v}\n" for u, v in [("who", "where")] * ("row" in options) + rows)
    return entry("t.csv", (text, False), [(*pair, 1) for pair in rows], **options)


def written_by_networkx(pick):
    graph = nx.grid_2d_graph(pick.randint(2, 4), pick.randint(3, 4))
    if pick.random() < 0.4:
        graph = nx.Graph(edge[:2] for edge in random_network(pick)[1])
    name, lines, options = pick.choice(
        [
            ("t.edgelist", nx.generate_edgelist(graph), {}),
            ("t.txt", nx.generate_edgelist(graph, data=False), {"kind": "graph", "header": False}),
            ("t.adjlist", nx.generate_adjlist(graph), {}),
            ("t.txt", nx.generate_adjlist(graph), {"kind": "graph"}),
            ("t.adjlist", nx.generate_multiline_adjlist(graph), {}),
            ("t.txt", nx.generate_multiline_adjlist(graph), {}),
        ]
    )
    edges = [(u, v, 1) for u, v in graph.edges]
    return network(name, ("\n".join([*lines, ""]), False), edges, **options)


def json_with_paths(pick):
    _, edges = random_network(pick)
    graph = nx.Graph(edge[:2] for edge in edges)
    links = [{"near": {"mac": u}, "far": {"mac": v}} for u, v in graph.edges]
    sites = [{"peers": [{"here": u, "there": v} for v in graph[u]]} for u in graph]
    content, options = pick.choice(
        [
            ({"sites": sites}, {"key": "sites.*.peers"}),
            ({"map": {u: [{"to": v} for v in graph[u]] for u in graph}}, {"key": "map.*"}),
            ({"links": links}, {"row": "near.mac", "column": "far.mac"}),
            ({"result": {"result": {"edges": [*graph.edges]}}}, {}),
            (
                [{"data": {"id": u}} for u in graph]
                + [{"data": {"source": u, "target": v}} for u, v in graph.edges],
                {},
            ),
        ]
    )
    return network("t.json", (json.dumps(content), True), edges, **options)


MAKERS = [
    (ranges_table, 90),
    (ranges_in_other_forms, 60),
    (ranges_of_dates, 15),
    (two_sides, 40),
    (incidence_matrix, 25),
    (edge_list, 70),
    (bare_edge_list, 40),
    (adjacency_matrix, 25),
    (graph_format, 35),
    (pairs_in_cells, 50),
    (ends_further_right, 30),
    (sizes_first, 20),
    (neighbour_lists, 25),
    (bare_matrix, 30),
    (json_network, 60),
    (ends_beside_other_columns, 32),
    (names_with_parts, 16),
    (written_by_networkx, 36),
    (json_with_paths, 25),
]

if __name__ == "__main__":
    with CORPUS.open("w") as file:
        for maker, count in MAKERS:
            for number in range(count):
                key = f"{maker.__name__} {number}"
                print(json.dumps({"id": key} | maker(random.Random(key))), file=file)
