"""The last line of a command."""

import convexmatch as cm
from convexmatch.graphs.faces import record_of
from convexmatch.runtime.text import counted


def solution_summary(solution: cm.Solution) -> str:
    """How many pairs there are, and how far that can be trusted."""
    matching = solution.matching
    answer = counted(len(matching), "pair")
    if record_of(matching).graph.weighted:
        answer += f" of total weight {matching.weight}"
    if solution.status == "certified":
        return f"{answer}, certified optimal: checked against a chain cover of equal weight."
    if solution.status == "optimal":
        return f"{answer}, checked; optimal by an exact method, which gives no proof."
    return f"{answer}, checked but only feasible: the best may be as high as {solution.bound}."


def schedule_summary(rounds: cm.Schedule, pairs: int, each: str) -> str:
    """How many rounds there are, and how far that can be trusted."""
    answer = f"{counted(len(rounds), 'round')} for {counted(pairs, each)}"
    if each == "pair":
        proof = "certified fewest: checked against as many pairs that all interfere"
        return f"{answer}, {proof}. For one turn a row, give --each row."
    if rounds.status == "certified":
        return f"{answer}, certified fewest: checked against rows that need as many."
    return f"{answer}, checked; at least {rounds.bound:,} are needed."
