"""Prove by cases that no induced matching weighs more than a limit.

This is the branch and bound run again, with the optimum known. Each node covers its free edges
greedily with cliques until the limit is spent. Every edge that is not fully paid for becomes a
case, in which the limit is lower by that edge's weight.
"""

from fractions import Fraction
from typing import Any, TypeAlias

from convexmatch.algorithms.proofs.conflict_sets import Budget, ConflictSets, GaveUp, members

MAX_CASES = 200_000
MAX_WORK = 30_000_000
MAX_DEPTH = 100  # deeper JSON is too much for many parsers

Tree: TypeAlias = dict[str, Any]  # a node of a matching's proof, as a certificate holds it


def as_count(units: int, exponent: int) -> int | str:
    """Return `units * 2**exponent` as a certificate writes a count.

    >>> as_count(3, 1), as_count(3, -1), as_count(4, -1)
    (6, '3/2', 2)
    """
    if exponent >= 0:
        return units << exponent
    count = Fraction(units, 1 << -exponent)
    return count.numerator if count.denominator == 1 else str(count)


def prove_by_cases(
    conflicts: ConflictSets, weights: list[int], limit: int, budget: Budget, exponent: int = 0
) -> Tree:
    """Return a tree whose bound is at most `limit`, or raise GaveUp.

    The weights are positive, and are listed as the edges were before `conflicts` reordered them.
    They and the limit count in units of `2**exponent`.
    """
    sets, names, order = conflicts
    weights = [weights[edge] for edge in order]

    def cover(free: int, limit: int) -> tuple[list[tuple[int, list[int]]], int]:
        """Return cliques whose counts add up to at most `limit`, and the edges left unpaid."""
        cliques, unpaid = [], free
        owed: dict[int, int] = {}  # for the edges that are partly paid
        while unpaid and limit:
            clique, joining = [], unpaid
            while joining:
                clique.append(edge := (joining & -joining).bit_length() - 1)
                joining = (joining ^ (1 << edge)) & sets[edge]
            debts = [owed.get(edge) or weights[edge] for edge in clique]
            count = min(limit, *debts)
            for edge, debt in zip(clique, debts, strict=True):
                if debt == count:
                    unpaid ^= 1 << edge
                else:
                    owed[edge] = debt - count
            cliques.append((count, clique))
            limit -= count
        return cliques, unpaid

    def prove(free: int, limit: int, depth: int) -> Tree:
        if limit < 0 or depth > MAX_DEPTH:
            raise GaveUp
        cliques, unpaid = cover(free, limit)
        budget.spend(sum(len(clique) for _, clique in cliques))
        cases = []
        for edge in reversed(list(members(unpaid))):
            cases.append([names[edge], prove(free & ~sets[edge], limit - weights[edge], depth + 1)])
            free ^= 1 << edge
        paid = [
            [as_count(count, exponent), edges]
            for count, clique in cliques
            if (edges := [names[edge] for edge in clique if not unpaid >> edge & 1])
        ]
        return {key: part for key, part in (("cases", cases), ("cliques", paid)) if part}

    return prove((1 << len(sets)) - 1, limit, 0)
