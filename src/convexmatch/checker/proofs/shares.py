"""Check a lower bound for a row colouring that is given by dual weights.

Each row has a dual weight, which a certificate calls its share. If no induced matching weighs more
than T, then the colours number at least the total dual weight divided by T.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from convexmatch.checker.fields import Section
from convexmatch.checker.problem import Problem, ScheduleProof, StoredProof
from convexmatch.checker.proofs.step_cover import StepsProof, check_steps
from convexmatch.errors import CertificateError
from convexmatch.graphs.arrays.answers import Colouring, DualWeights, Edges, with_dual_weights

_MAX_DUAL_WEIGHT = 2**31


@dataclass(frozen=True)
class DualWeightsProof(StoredProof, ScheduleProof):
    """Dual weights for the rows of a convex graph, and a cover that proves the bound T."""

    dual_weights: DualWeights
    goal = "row"
    key = "shares"
    version = 2

    def check(self, problem: Problem) -> int:
        convex, amounts = problem.convex_part, self.dual_weights.amounts
        due = problem.graph.rows_with_usable_edges()
        if problem.order is not None:
            vertices = problem.order.vertices
            due = np.isin(vertices, np.flatnonzero(due))
        if len(amounts) != len(due) or ((amounts < 0) | (amounts > due * _MAX_DUAL_WEIGHT)).any():
            raise CertificateError("the proof may give a share only to a row that has a turn")
        weighted = with_dual_weights(convex.rows.usable_by_weight(), amounts)
        check_steps(convex._replace(rows=weighted), self.dual_weights.steps)
        return self.dual_weights.bound

    def write(self, problem: Problem) -> dict[str, Any]:
        amounts, steps = self.dual_weights
        holders = np.flatnonzero(amounts)
        dual_weights = {"row": holders, "share": amounts[holders]}
        return {"shares": dual_weights} | StepsProof(steps).write(problem)

    @classmethod
    def read(cls, problem: Problem, certificate: Section) -> Self:
        holders, given = certificate.section("shares").integers("row", "share")
        amounts = np.zeros(len(problem.needs_colour), np.int64)
        if ((holders < 0) | (holders >= len(amounts))).any():
            raise CertificateError("the proof gives a share to a row that does not exist")
        amounts[holders] = given
        return cls(DualWeights(amounts, StepsProof.read(problem, certificate).steps))

    def bottleneck(self, problem: Problem, colouring: Colouring) -> Edges:
        holders = np.flatnonzero(self.dual_weights.amounts)
        if problem.order is not None:
            holders = problem.order.vertices[holders]
        has_dual_weight = np.isin(colouring.rows, holders)
        return Edges(colouring.rows[has_dual_weight], colouring.columns[has_dual_weight])
