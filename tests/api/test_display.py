"""How results and help pages show themselves."""

import re

import pytest

import convexmatch as cm

GRAPH = cm.ConvexGraph.from_ranges([0, 1, 3], [1, 3, 4], row_labels=["<a>", "b", "c"])


def test_reprs_show_pairs():
    solution = cm.solve(GRAPH)
    assert repr(solution) == "<Solution: 3 pairs, certified; ('<a>', 0), ('b', 2), ('c', 4)>"
    assert [*solution] == [*solution.matching] == solution.matching.pairs
    assert [*solution.cover[0]] == solution.cover[0].edges()
    assert repr(cm.solve(cm.ConvexGraph([], []))) == "<Solution: 0 pairs, certified>"


def test_a_vast_chain_is_not_listed_to_be_shown():
    cover = cm.min_chain_cover(cm.ConvexGraph([0], [10**15]))
    assert repr(cover[0]).endswith("001 pairs, multiplicity 1; (0, 0), (0, 1), (0, 2), ...>")
    assert cover._repr_html_().count("<tr>") == 12


@pytest.mark.parametrize("call", [cm.solve, cm.min_chain_cover, cm.schedule, cm.explain])
def test_notebooks_get_a_table_in_which_text_stays_text(call):
    page = call(GRAPH)._repr_html_()
    assert "<td>&lt;a&gt;</td>" in page
    assert "<a>" not in page


@pytest.mark.parametrize("name", ["solve", "explain", "cover", "schedule", "order", "verify"])
@pytest.mark.slow
def test_help_has_an_example_and_switches_take_no_value(run, name):
    page = run(f"{name} --help").out
    assert f"Example: convexmatch {name} " in page
    assert not re.search("(?i)bool", page)
