"""Whatever the standalone checker accepts must be true by brute force."""

import ast
import functools
import inspect
import itertools
import json
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
from stated import Stated, standalone_of

import convexmatch as cm
import convexmatch.check_certificate as checker

JUNK = (None, True, -1, 0.5, "x", "1/0", "-1", "1/2", [], {}, [[]], float("nan"))


def certificate(problem, answer, proof):
    header = {"format": "convexmatch-certificate", "version": 5}
    return header | {"problem": problem, "answer": answer, "proof": proof}


def cycle(size, goal, **rules):
    edges = [[node, (node + 1) % size] for node in range(size)]
    return {"goal": goal, "nodes": list(range(size)), "edges": edges} | rules


@functools.cache
def honest():
    """Return a certificate for each kind of proof and each rule, by name."""
    c5, c7 = nx.cycle_graph(5), nx.cycle_graph(7)
    line = cm.ConvexGraph([0, 1, 3], [1, 3, 4])
    solve = functools.partial(cm.solve, general=True, prove=True)
    schedule = functools.partial(cm.schedule, general=True, prove=True)
    results = {
        "chains": solve(line),
        "fractions": solve(c7),
        "floats": solve(c7, weight=dict(zip(c7.edges, [0.1, 2.5, -1, 3, 1, 1, 2], strict=True))),
        "pins": solve(cm.restrict(c7, pin=[(0, 1)], ban=[(3, 4)])),
        "distance": solve(cm.restrict(nx.cycle_graph(8), distance=3, near=[(0, 2)])),
        "bottleneck": schedule(nx.path_graph(6)),
        "counting": schedule(c7),
        "demands": schedule(c7, demand={(0, 1): 2, (3, 4): 2}),
        "cap": schedule(nx.path_graph(6), most=1),
        "rows": schedule(line, each="row"),
        "clique": schedule(c5),
    }
    cases = {
        "cases": [[0, {"cliques": [[1, [3, 4]]]}]],
        "parts": [[[1, 2, 3], {"cliques": [[1, [1, 2, 3]]]}]],
    }
    cases["cliques"] = [[1, [4, 5, 6]]]
    refutation = [0, [[1, [[2, [[3, [[4, [[5, [[6, []]]]]]]]]]]]]]
    written = {
        "cases": certificate(cycle(7, "matching"), [0, 3], cases),
        "conflicts": certificate(
            cycle(4, "matching", distance=1, conflicts=[[0, 2], [1, 3]]),
            [0],
            {"cliques": [[1, [0, 1, 2, 3]]]},
        ),
        "refutation": certificate(
            cycle(7, "schedule"), [[0, 3], [1, 4], [2, 5], [6]], {"refutation": refutation}
        ),
        "capped refutation": certificate(
            cycle(4, "schedule", distance=1, conflicts=[[1, 3]], most=2),
            [[0, 2], [1], [3]],
            {"refutation": [0, [[1, [[2, [[3, []]]]]]]]},
        ),
    }
    for name, result in results.items():
        found = standalone_of(result)
        written[name] = certificate(found["problem"], found["answer"], found["proof"])
    return written


def altered(value):
    """Yield copies of a JSON value with one thing changed, dropped, repeated or swapped."""
    yield from JUNK
    if isinstance(value, dict):
        for key, inner in value.items():
            yield {name: kept for name, kept in value.items() if name != key}
            yield from (value | {key: change} for change in altered(inner))
    elif isinstance(value, list):
        yield value[::-1]
        for at, item in enumerate(value):
            yield value[:at] + value[at + 1 :]
            yield [*value, item]
            yield from ([*value[:at], change, *value[at + 1 :]] for change in altered(item))
    elif isinstance(value, str):
        yield from ("matching", "schedule", "1/4", "0")
    else:
        yield from (value - 1, value + 1, value + 2, 0)


@functools.cache
def stated(text):
    return Stated(json.loads(text))


def is_accepted(content):
    """Run the checker, and assert that all it accepts is true. Only Invalid may be raised."""
    try:
        value, bound, meets = checker.check(content)
    except checker.Invalid:
        return False
    truth = stated(json.dumps(content["problem"]))
    assert value == truth.value_of(content["answer"])
    is_matching = content["problem"]["goal"] == "matching"
    assert bound >= truth.optimum if is_matching else bound <= truth.optimum
    assert not meets or value == pytest.approx(truth.optimum, rel=1e-14)
    return True


def with_worse_answer(content):
    """Make the answer worse by one edge or one round, so that a proof of it would be a lie."""
    answer = content["answer"]
    is_matching = content["problem"]["goal"] == "matching"
    return content | {"answer": answer[:-1] if is_matching else [*answer, []]}


def test_the_honest_certificates_are_certified():
    for name, content in honest().items():
        assert is_accepted(content), name
        assert checker.check(content)[2], name


@pytest.mark.slow
def test_only_true_claims_are_accepted_and_every_rejection_is_reached(monkeypatch):
    reached, verdicts = set(), Counter()

    def note_place(error, reason):
        reached.add(inspect.currentframe().f_back.f_back.f_lineno)
        ValueError.__init__(error, reason)

    monkeypatch.setattr(checker.Invalid, "__init__", note_place)
    for content in honest().values():
        for base in (content, with_worse_answer(content)):
            verdicts.update(map(is_accepted, altered(base)))
    for one, other in itertools.product(honest().values(), repeat=2):
        for base in (one, with_worse_answer(one)):
            verdicts[is_accepted(base | {"proof": other["proof"]})] += 1
            verdicts[is_accepted(base | {"problem": other["problem"] | base["problem"]})] += 1
    assert 1000 < verdicts[True] < verdicts[False]
    tree = ast.parse(Path(checker.__file__).read_text())
    for_files = {"without_repeats", "check_file"}
    rejections = {
        call.lineno
        for definition in tree.body
        if isinstance(definition, ast.FunctionDef | ast.ClassDef)
        and definition.name not in for_files
        for call in ast.walk(definition)
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "require"
    }
    assert len(rejections) > 25
    assert rejections - reached == set()
