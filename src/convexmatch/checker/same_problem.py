"""Compare two stated problems by the names of their nodes, whatever their numbering."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from typing import Any

from convexmatch.checker.statement import MAX_EDGES
from convexmatch.errors import CertificateError, shorten

Statement = dict[str, Any]


def require_same_problem(stored: Statement, given: Statement) -> None:
    """Raise CertificateError, with one difference, unless both state the same problem.

    `stored` must have passed the standalone checker. Nodes without an edge do not count.
    """
    if "ranges" in stored and "ranges" in given and _named_ranges(stored) == _named_ranges(given):
        return
    is_directed = bool(stored.get("directed") and given.get("directed"))
    ours, theirs = (_facts(_with_edges(problem), is_directed) for problem in (stored, given))
    for kind in ours:
        for place, extra in (
            ("certificate", ours[kind] - theirs[kind]),
            ("input", theirs[kind] - ours[kind]),
        ):
            for fact in extra:
                shown = shorten(str(fact), 120)
                raise CertificateError(
                    f"it is for another problem: only the {place} has {kind} {shown}"
                )


def _unique(names: Iterable[Any]) -> list[str]:
    """Convert names to text. A name that occurs again gets the number of its occurrence."""
    seen: Counter[str] = Counter()
    unique = []
    for name in map(str, names):
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name}\0{seen[name]}")
    return unique


def _named_ranges(problem: Statement) -> tuple[Any, ...]:
    return problem["ranges"], problem.get("rows"), problem.get("columns")


def _with_edges(problem: Statement) -> Statement:
    """Return a problem that lists its edges, in place of one that has ranges."""
    if "ranges" not in problem:
        return problem
    ranges, rows, names = _named_ranges(problem)
    if sum(max(last - first + 1, 0) for first, last in ranges) > MAX_EDGES:
        raise CertificateError("its ranges are not those of the input, in the same order")
    pairs = [(row, at) for row, (first, last) in enumerate(ranges) for at in range(first, last + 1)]
    columns = sorted({column for _, column in pairs})
    node = {column: len(ranges) + place for place, column in enumerate(columns)}
    if isinstance(names, list) and all(0 <= column < len(names) for column in columns):
        columns = [names[column] for column in columns]
    if not isinstance(rows, list) or len(rows) != len(ranges):
        rows = range(len(ranges))
    edges = [[row, node[column]] for row, column in pairs]
    return {"goal": "matching", "nodes": [*rows, *columns], "edges": edges}


def _facts(problem: Statement, is_directed: bool) -> dict[str, Counter[Hashable]]:
    """Describe a problem by facts that do not depend on its numbering."""
    listed, near = problem["edges"], problem.get("near", [])
    used = sorted({node for pair in listed + near for node in pair})
    name = dict(zip(used, _unique(problem["nodes"][node] for node in used), strict=True))

    def named(pair: list[int], *, keeps_order: bool = False) -> tuple[str, ...]:
        ends = [name[node] for node in pair]
        return tuple(ends if keeps_order else sorted(ends))

    edges = [named(pair, keeps_order=is_directed) for pair in listed]
    distance = problem.get("distance", 2)
    facts: dict[str, Collection[Hashable]] = {
        "the goal": [problem["goal"]],
        "the distance": [distance],
        "the edge": edges,
        "the near pair": {*map(named, near)} - {*map(named, listed)} if distance > 1 else (),
        "the conflict": {
            tuple(sorted(edges[k] for k in pair)) for pair in problem.get("conflicts", [])
        },
    }
    if problem["goal"] == "matching":
        weights = problem.get("weights", [1] * len(edges))
        facts["the weight"] = list(zip(edges, weights, strict=True))
        facts["the pin"] = {edges[pin] for pin in problem.get("pins", [])}
    else:
        tasks: dict[int, list[tuple[str, ...]]] = {}
        for edge, task in zip(edges, problem.get("serves", range(len(edges))), strict=True):
            tasks.setdefault(task, []).append(edge)
        demands = problem.get("demands")
        facts["the demand"] = [
            (*sorted(some), demands[task] if demands else 1) for task, some in tasks.items()
        ]
        facts["the cap"] = [problem.get("most")]
    kinds = [*facts, "the weight", "the pin", "the demand", "the cap"]
    return {kind: Counter(facts.get(kind, ())) for kind in kinds}
