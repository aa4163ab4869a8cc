"""The summary line that a command prints last."""

import convexmatch as cm
from convexmatch.checker.proofs.searched import SearchedProof
from convexmatch.errors import counted
from convexmatch.graphs.describe import noun_for
from convexmatch.graphs.wrapper import unwrap
from convexmatch.solver.results.covers import in_decimals


def solution_summary(solution: cm.Solution) -> str:
    """Summarize a matching's size and its status."""
    matching, cover = solution.matching, solution.cover
    answer = counted(len(matching), "pair")
    if unwrap(matching).graph.weighted:
        answer += f" of total weight {matching.weight}"
    if isinstance(cover, cm.ChainCover):
        return f"{answer}, certified optimal: a checked proof shows that no answer is better."
    if solution.status == "certified":
        has_cases = cover is not None and unwrap(cover).cases is not None
        proof = "cases" if has_cases else "cliques"
        return (
            f"{answer}, certified optimal: a checked proof by {proof} shows that no answer is "
            "better."
        )
    if solution.status == "optimal":
        summary = f"{answer}, valid and optimal: an exact method found them, but left no proof."
    else:
        summary = f"{answer}, valid but only feasible: the best answer may reach {solution.bound}."
    if cover is not None:
        summary += (
            f" A checked proof shows that no answer exceeds {in_decimals(cover.weight):.10g}."
        )
    return summary


def cover_summary(solution: cm.Solution) -> str:
    """Summarize a cover's size, and whether it proves the matching optimal."""
    cover = solution.cover
    assert cover is not None
    if isinstance(cover, cm.ChainCover):
        return (
            f"{counted(len(cover), 'chain')} of total weight {cover.weight}, "
            "certified minimum: a valid answer has the same weight, so both are optimal."
        )
    size = f"{counted(len(cover), 'clique')} of total weight {in_decimals(cover.weight):.10g}"
    weight = solution.matching.weight
    if solution.status == "certified":
        return f"{size}, checked: they prove a matching of weight {weight} optimal."
    return f"{size}, checked: no matching weighs more. The best that was found weighs {weight}."


def schedule_summary(rounds: cm.Schedule, pairs: int, each: str) -> str:
    """Summarize a schedule's length and its status."""
    graph = unwrap(rounds).graph
    unit = "turn" if graph.weighted else noun_for(graph, each)
    summary = (
        f"{counted(len(rounds), 'round')} for {counted(pairs, unit)}, {_trust(rounds, each, unit)}."
    )
    if graph.ranges is None or graph.weighted:
        return summary
    if each == "row":
        return f"{summary} Ranges in one round may overlap, though not at their points."
    return f"{summary} To schedule each range only once, add --each row."


def _trust(rounds: cm.Schedule, each: str, unit: str) -> str:
    if rounds.status == "optimal":
        proof = f"the checked proof shows only that {unwrap(rounds).verdict.proved:,} are needed"
        return f"valid and optimal by an exact search, though {proof}"
    if rounds.status == "feasible":
        return f"valid but only feasible: at least {rounds.bound:,} are needed"
    if len(rounds) < 2:
        return "certified fewest"
    data = unwrap(rounds)
    if data.problem.most and len(data.colouring.rows) > data.problem.most * (len(rounds) - 1):
        return f"certified fewest: a round has room for only {data.problem.most:,}"
    if each == "row" or isinstance(data.proof, SearchedProof):
        return "certified fewest: a checked proof rules out fewer rounds"
    return f"certified fewest: {len(rounds):,} of the {unit}s all interfere with each other"
