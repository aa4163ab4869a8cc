"""Bound the rounds for one turn a row: give the rows shares, and bound what one round can hold."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.problem import Problem, ScheduleProof
from convexmatch.checker.proofs.step_cover import StepsProof, check_steps
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.answers import Edges, Rounds, Shares, with_shares

_LARGEST_SHARE = 2**31


@dataclass(frozen=True)
class SharesProof(ScheduleProof):
    """Shares for the rows of a convex graph, and a cover of the graph that they are weights of."""

    shares: Shares
    goal = "row"
    key = "shares"
    version = 2

    def check(self, problem: Problem) -> int:
        line, amounts = problem.line, self.shares.amounts
        due = problem.graph.rows_with_usable_edges()
        if problem.order is not None:
            vertices = problem.order.vertices
            due = np.isin(vertices, np.flatnonzero(due))
        if len(amounts) != len(due) or ((amounts < 0) | (amounts > due * _LARGEST_SHARE)).any():
            raise CertificateError("the proof may give a share only to a row that has a turn")
        weighted = with_shares(line.rows.usable_by_weight(), amounts)
        check_steps(line._replace(rows=weighted), self.shares.steps)
        return self.shares.bound

    def write(self, problem: Problem) -> dict[str, Any]:
        amounts, steps = self.shares
        holders = np.flatnonzero(amounts)
        shares = {"row": holders, "share": amounts[holders]}
        return {"shares": shares} | StepsProof(steps).write(problem)

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        holders, given = certificate.section("shares").integers("row", "share")
        amounts = np.zeros(len(problem.needs_turn), np.int64)
        if ((holders < 0) | (holders >= len(amounts))).any():
            raise CertificateError("the proof gives a share to a row that does not exist")
        amounts[holders] = given
        return cls(Shares(amounts, StepsProof.read(problem, certificate).steps))

    def bottleneck(self, problem: Problem, rounds: Rounds) -> Edges:
        holders = np.flatnonzero(self.shares.amounts)
        if problem.order is not None:
            holders = problem.order.vertices[holders]
        has_share = np.isin(rounds.rows, holders)
        return Edges(rounds.rows[has_share], rounds.columns[has_share])
