"""Pictures can be read: labels keep apart, and nothing is left out without a word."""

import itertools

import networkx as nx
import numpy as np
import polars as pl
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import convexmatch as cm


@pytest.fixture(autouse=True)
def no_figure_stays():
    yield
    pyplot.close("all")


def drawn_labels(ax):
    """The text and the box of all that really gets drawn."""
    found, draw = [], Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            found.append((text.get_text(), text.get_window_extent(renderer)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        ax.figure.canvas.draw()
    return found


def overlapping(labels):
    pairs = itertools.combinations(labels, 2)
    return [(one, other) for (one, box), (other, second) in pairs if box.overlaps(second)]


def amplicons(count):
    low = 300 * np.arange(count)
    names = [f"SARS-CoV-2_INSERT_{number}" for number in range(count)]
    points = {"points": low + 200, "column_labels": [f"site {number}" for number in range(count)]}
    return cm.ConvexGraph.from_ranges(low, low + 400, row_labels=names, **points)


def crowded_network():
    graph = nx.relabel_nodes(nx.barabasi_albert_graph(50, 1, seed=0), "station {}".format)
    nx.set_edge_attributes(graph, 1234.5, "weight")
    return graph


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "call"),
    [
        (amplicons(99), cm.schedule),
        (amplicons(55), cm.solve),
        (amplicons(55), cm.min_chain_cover),
        (crowded_network(), lambda graph: cm.solve(graph, general=True)),
        (nx.grid_2d_graph(9, 9), lambda graph: cm.schedule(graph, general=True)),
    ],
)
def test_no_two_labels_overlap(graph, call):
    labels = drawn_labels(cm.plot(graph, call(graph)))
    assert len(labels) >= 8
    assert overlapping(labels) == []


@pytest.mark.slow
@pytest.mark.parametrize("height", [0.05, 0.4, 1])
def test_names_keep_off_the_title_and_the_legend(height):
    graph = nx.relabel_nodes(nx.cycle_graph(40), "station {}".format)
    for number, node in enumerate(graph):
        graph.nodes[node]["pos"] = (number // 2 / 19, number % 2 * height)
    assert overlapping(drawn_labels(cm.plot(graph, cm.solve(graph, general=True)))) == []


def test_the_layout_does_not_depend_on_the_signs_of_eigenvectors(monkeypatch):
    def places():
        return [text.xy for text in cm.plot(graph, solution).texts]

    def mirrored(matrix, eigh=np.linalg.eigh):
        sizes, axes = eigh(matrix)
        return sizes, -axes

    graph = nx.lollipop_graph(4, 3)
    solution = cm.solve(graph, general=True)
    before = places()
    monkeypatch.setattr(np.linalg, "eigh", mirrored)
    assert np.allclose(places(), before)


@pytest.mark.slow
def test_the_title_counts_the_labels_that_are_left_out():
    ax = cm.plot(graph := amplicons(99), cm.schedule(graph))
    shown = sum(text.startswith("SARS") for text, _ in drawn_labels(ax))
    assert shown <= 2  # any other would lie on the bars before its own
    assert ax.get_title("left") == f"1 round\n{99 - shown} labels hidden to avoid overlaps"


def test_groups_are_all_drawn_or_a_warning_says_so():
    graph = cm.read(pl.DataFrame({"site": [*"abc"], "low": 1, "high": 2}), by="site")
    assert [ax.get_title("left") for ax in cm.plot(graph).figure.axes] == [*"abc"]
    with pytest.warns(UserWarning, match="the first 1 of 3 groups"):
        cm.plot(graph, ax=pyplot.subplots()[1])


@pytest.mark.slow
@pytest.mark.parametrize("size", [4, 5])
@pytest.mark.parametrize(
    "attributes",
    [
        lambda x, y: {"pos": (x, y)},
        lambda x, y: {"pos": f"{x},{y}!"},
        lambda x, y: {"x": x, "y": str(y)},
        lambda x, y: {"graphics": {"x": x, "y": y}},
    ],
)
def test_nodes_are_drawn_where_the_graph_puts_them(attributes, size):
    graph = nx.cycle_graph(size)
    solved_before = cm.solve(graph, general=True)
    nx.set_node_attributes(graph, {node: attributes(node, node**2) for node in graph})
    banned = cm.restrict(graph, ban=[(0, 1)])
    for ax in (cm.plot(graph, solved_before), cm.plot(banned, cm.solve(banned, general=True))):
        places = {int(text.get_text()): np.multiply(text.xy, (size - 1) ** 2) for text in ax.texts}
        assert np.allclose([places[node] for node in graph], [(n, n**2) for n in graph])


@pytest.mark.slow
@pytest.mark.parametrize("position", ["noun", None, (1,), (np.nan, 1), [[1], 2]])
def test_a_pos_that_is_no_position_is_ignored(position):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: {"pos": (0, 0)}, 1: {"pos": position}, 2: {"pos": (1, 1)}})
    assert len(cm.plot(graph, cm.solve(graph)).texts) == 3


@pytest.mark.parametrize("period", ["7d", None])
def test_a_week_has_weekdays(period):
    rota = pl.DataFrame({"start": ["Mon 08:00", "Thu 09:00"], "end": ["Tue 10:00", "Sat 18:00"]})
    labels = {text for text, _ in drawn_labels(cm.plot(cm.read(rota, period=period)))}
    assert {"Tue", "Wed", "Thu", "Fri", "Sat"} <= labels


def test_each_round_of_a_chip_has_its_own_copy():
    chip = nx.hexagonal_lattice_graph(3, 4)
    rounds = cm.schedule(chip, general=True)
    ax = cm.plot(chip, rounds)
    sizes = [len(edges) for edges in rounds]
    assert [len(lines.get_segments()) for lines in ax.collections[1::2]] == sizes
    captions = [text.get_text() for text in ax.texts if text.get_text().startswith("round")]
    assert captions == [f"round {number}: {size} edges" for number, size in enumerate(sizes)]


@pytest.mark.slow
def test_a_chip_shows_its_qubits_at_their_places_and_its_arcs_as_arrows():
    grid = nx.grid_2d_graph(12, 13)
    number = {place: qubit for qubit, place in enumerate(grid)}
    chip = cm.Graph.from_edges([(number[u], number[v]) for u, v in grid.edges], directed=True)
    ax = cm.plot(chip, pos=list(grid))
    names = {text.get_text(): tuple(np.round(np.array(text.xy) * 12)) for text in ax.texts}
    assert names == {str(qubit): place for place, qubit in number.items()}
    (arrows,) = [shapes for shapes in ax.collections if shapes.get_gid() == "arrows"]
    assert len(arrows.get_paths()) == len(grid.edges)
    assert [text.get_text() for text in cm.plot(chip, labels={3: "Q3"}).texts].count("Q3") == 1
    with pytest.raises(cm.InputError, match="no place for the node 13;"):
        cm.plot(chip, pos={0: (0, 0)})


def test_each_graph_of_a_file_has_a_panel(tmp_path):
    (path := tmp_path / "three.g6").write_text("Bw\nCF\nDhC\n")
    graphs = cm.read(path)
    figure = cm.plot(graphs, cm.solve(graphs, general=True)).figure
    titles = [ax.get_title("left") for ax in figure.axes]
    assert titles == ["graph 0: 1 pair", "graph 1: 1 pair", "graph 2: 2 pairs"]


def test_a_cover_shows_its_points_and_the_chosen_pairs():
    graph = cm.ConvexGraph([0, 1, 3], [1, 3, 4])
    points, chosen = cm.plot(graph, cm.min_chain_cover(graph)).lines
    assert set(points.get_xdata()) == {0, 1, 2, 3, 4}
    assert chosen.get_xdata().tolist() == [0, 2, 4]


def visible_texts(ax):
    ax.figure.canvas.draw()
    ticks = [tick for one in (ax, *ax.child_axes) for tick in one.xaxis.get_major_ticks()]
    labels = [label for tick in ticks for label in (tick.label1, tick.label2)]
    shown = [*ax.texts, *ax.get_yticklabels(), *labels]
    return {text.get_text() for text in shown if text.get_visible()}


def test_a_chosen_point_keeps_its_label():
    graph = cm.ConvexGraph.from_ranges(
        [452.71, 455], [453.5, 457], [452.7, 452.7125, 456], column_labels=["CH23", "CH24", "CH50"]
    )
    shown = visible_texts(cm.plot(graph, cm.solve(graph)))
    assert {"CH24", "CH50"} <= shown
    assert "CH23" not in shown


@pytest.mark.slow
@pytest.mark.parametrize("count", [200, 600])
def test_the_chosen_ranges_are_named_among_many(count):
    low = [at * 37 % 400 for at in range(count)]
    graph = cm.ConvexGraph.from_ranges(
        low,
        [start + 20 for start in low],
        range(420),
        row_labels=[f"R{at}" for at in range(count)],
        column_labels=[f"CH{at}" for at in range(420)],
    )
    solution = cm.solve(graph)
    assert {name for pair in solution for name in pair} <= visible_texts(cm.plot(graph, solution))


def test_a_legend_stays_inside_the_callers_figure():
    from matplotlib import pyplot

    figure, ax = pyplot.subplots()
    graph = nx.cycle_graph(7)
    cm.plot(graph, cm.solve(graph, general=True), ax=ax)
    figure.canvas.draw()
    assert ax.get_legend().get_window_extent().x1 <= figure.bbox.x1


def test_a_chain_cover_is_drawn_at_given_positions():
    path = nx.path_graph(6)
    ax = cm.plot(path, cm.solve(path).cover, pos={node: (node, node % 2) for node in path})
    drawn = {tuple(sorted(line[:, 0])) for line in ax.collections[0].get_segments()}
    assert (ax.get_title("left"), len(drawn)) == ("2 chains", 5)
