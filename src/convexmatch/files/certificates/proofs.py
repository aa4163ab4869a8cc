"""What a certificate says, and checking that against a graph. Nothing is solved here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from convexmatch.api.checking_rounds import check_colouring
from convexmatch.api.verifying import (
    check_cover_by_cliques,
    check_pairs,
    check_schedule,
    checked_line,
    who_needs_turn,
    without_negative_pins,
)
from convexmatch.check.answer import check_optimal
from convexmatch.check.matching import Claim, same_weight
from convexmatch.core.adjacency import Arrangement
from convexmatch.core.chains import Levels, Pieces, Steps
from convexmatch.core.rounds import Colouring, Rounds, Turns
from convexmatch.errors import CertificateError, InputError
from convexmatch.files.certificates.cliques import (
    read_cliques,
    read_colouring,
    stored_cliques,
    stored_colouring,
)
from convexmatch.files.certificates.json_file import Section
from convexmatch.graphs.adapters.any_graph import as_whole_demands
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.matching import Solution
from convexmatch.results.schedule import Schedule
from convexmatch.runtime.arrays import Array, Number
from convexmatch.runtime.progress import report


@dataclass(frozen=True)
class Verdict:
    """What a certificate turned out to show."""

    facts: dict[str, Number]
    optimal: bool


@dataclass(frozen=True)
class _Numbering:
    """A file numbers vertices as its `order` lists them if it has one, else as the input does."""

    graph: GraphRecord
    arrangement: Arrangement | None = None

    @classmethod
    def read(cls, graph: GraphRecord, certificate: Section) -> _Numbering:
        if "order" not in certificate:
            return cls(graph)
        order = certificate.section("order")
        return cls(graph, Arrangement(*order.integers("rows"), *order.integers("columns")))

    @property
    def order(self) -> dict[str, Any]:
        return {} if self.arrangement is None else {"order": vars(self.arrangement)}

    def stored(self, columns: Array) -> Array:
        return columns if self.arrangement else self.graph.column_side.index(columns)

    def ids(self, rows: Array, columns: Array) -> Array:
        return columns if self.arrangement else self.graph.ids(rows, columns)[1]


def solution_content(solution: Solution) -> dict[str, Any]:
    """The fields of a matching's certificate."""
    matching = unwrap(solution.matching)
    rows, columns, weight = matching.chosen
    content: dict[str, Any] = {"kind": "matching", "status": solution.status}
    content |= {"size": len(rows), "weight": weight}
    content["pairs"] = {
        "row": matching.graph.row_side.index(rows),
        "column": _Numbering(matching.graph).stored(columns),
    }
    if solution.cover is None:
        return content
    if isinstance(solution.cover, CliqueCover):
        return content | stored_cliques(unwrap(solution.cover))
    cover = unwrap(solution.cover)
    numbering, proof = _Numbering(matching.graph, cover.arrangement), cover.chains
    content |= numbering.order
    if isinstance(proof, Steps):
        return content | _stored_steps(proof, numbering)
    if isinstance(proof, Levels):
        table = proof.as_table("a certificate for")
        return content | {"levels": {"total": proof.total, "start": table}}
    assert isinstance(proof, Pieces)
    ends = {"first": numbering.stored(proof.first), "last": numbering.stored(proof.last)}
    return content | {"pieces": {"chain": proof.chain, "row": proof.row} | ends}


def schedule_content(schedule: Schedule) -> dict[str, Any]:
    """The fields of a schedule's certificate."""
    plan = unwrap(schedule)
    rounds, numbering = plan.rounds, _Numbering(plan.graph, plan.arrangement)
    content: dict[str, Any] = {"kind": "schedule", "rounds": len(schedule)}
    if plan.graph.weighted:
        content |= {"version": 3, "demands": True}
    if isinstance(rounds, Colouring):
        return content | stored_colouring(plan.graph, rounds)
    pairs = {
        "row": rounds.rows,
        "column": numbering.stored(rounds.columns),
        "round": rounds.numbers,
    }
    content |= {**numbering.order, "pairs": pairs}
    if isinstance(rounds, Rounds):
        columns = numbering.stored(rounds.bottleneck_columns)
        return content | {"bottleneck": {"row": rounds.bottleneck_rows, "column": columns}}
    holders = np.flatnonzero(rounds.shares)
    witness = {"bound": rounds.bound, "shares": {"row": holders, "share": rounds.shares[holders]}}
    return content | {"kind": "turns"} | witness | _stored_steps(rounds.steps, numbering)


def _stored_steps(steps: Steps, numbering: _Numbering) -> dict[str, Any]:
    edges = {"row": steps.row, "column": numbering.stored(steps.column), "top": steps.top}
    return {"version": 2, "steps": {"total": steps.total} | edges}


def _read_steps(numbering: _Numbering, certificate: Section) -> Steps:
    steps = certificate.section("steps")
    (row, column), top = steps.integers("row", "column"), steps.numbers("top")
    if len(top) != len(row):
        raise steps.damaged("top", "is not as long as 'row'")
    return Steps(row, numbering.ids(row, column), top, steps.number("total"))


def check_certificate(
    graph: GraphRecord, certificate: Section, *, demands: bool = False
) -> Verdict:
    """Raise CertificateError unless everything that the certificate says of this graph is true.

    With `demands`, the graph's weights are those of a schedule.
    """
    report("Checking")
    kind = certificate.choice("kind", "matching", "schedule", "turns", "colouring")
    if certificate.content.get("demands") and not demands:
        raise InputError(
            f"{certificate.source} is a schedule with demands; name them with --demand"
        )
    if demands and kind in ("matching", "turns"):
        raise InputError(f"--demand is for schedules of pairs, and {certificate.source} is none")
    if kind != "matching":
        graph = as_whole_demands(graph) if demands else graph.unweighted()
        check = _check_colouring if kind == "colouring" else _check_schedule
        return check(graph, certificate)
    status = certificate.choice("status", "certified", "optimal", "feasible")
    size, claimed = certificate.number("size"), certificate.number("weight")
    rows, columns = certificate.section("pairs").integers("row", "column")
    numbering = _Numbering.read(graph, certificate)
    proof = _read_cover(numbering, certificate)
    has_cliques = "cliques" in certificate and certificate.number("version") >= 3
    if proof is None and not has_cliques and status == "certified":
        raise CertificateError("it claims to be certified, but holds no cover")
    claim = Claim(*graph.ids(rows, columns), lambda k: f"(row {rows[k]}, column {columns[k]})")
    weight = check_pairs(graph, claim)
    gains = without_negative_pins(graph, claim, weight)
    if proof is not None:
        check_optimal(checked_line(graph, numbering.arrangement), gains, proof)
    if size != len(rows) or not same_weight(weight, claimed, len(rows)):
        raise CertificateError(
            f"it claims {size} pairs of weight {claimed}, "
            f"but it lists {len(rows)} pairs of weight {weight}"
        )
    facts = {"size": size, "weight": weight}
    if has_cliques:
        listed = graph.by_edges()
        cover = read_cliques(listed, certificate.section("cliques"))
        bound = check_cover_by_cliques(listed, weight, gains, cover, status == "certified")
        return Verdict(facts if bound == weight else facts | {"bound": bound}, bound == weight)
    return Verdict(facts, optimal=proof is not None)


def _read_cover(numbering: _Numbering, certificate: Section) -> Pieces | Levels | Steps | None:
    if "steps" in certificate and certificate.number("version") >= 2:
        return _read_steps(numbering, certificate)
    if "levels" in certificate:
        levels = certificate.section("levels")
        return Levels.of_table(levels.numbers("start"), levels.number("total"))
    if "pieces" not in certificate:
        return None
    chain, row, first, last = certificate.section("pieces").integers(
        "chain", "row", "first", "last"
    )
    return Pieces(chain, row, numbering.ids(row, first), numbering.ids(row, last))


def _check_schedule(graph: GraphRecord, certificate: Section) -> Verdict:
    claimed = certificate.number("rounds")
    numbering = _Numbering.read(graph, certificate)
    rounds = _read_rounds(numbering, certificate)
    count = check_schedule(graph, numbering.arrangement, rounds)
    if count != claimed:
        raise CertificateError(f"it claims {claimed} rounds, but it lists {count}")
    if isinstance(rounds, Rounds):
        return Verdict({"rounds": count}, optimal=True)
    if (stated := certificate.number("bound")) != rounds.bound:
        raise CertificateError(
            f"it claims the bound {stated}, but its witness shows {rounds.bound}"
        )
    return Verdict({"rounds": count, "bound": rounds.bound}, optimal=count == rounds.bound)


def _check_colouring(graph: GraphRecord, certificate: Section) -> Verdict:
    colouring = read_colouring(graph, certificate)
    count, bound = check_colouring(graph, colouring), len(colouring.bottleneck_rows)
    claimed = certificate.number("rounds"), certificate.number("bound")
    if claimed != (count, bound):
        raise CertificateError(
            f"it claims {claimed[0]} rounds and the bound {claimed[1]}, "
            f"but it lists {count} rounds and a bottleneck of {bound}"
        )
    return Verdict({"rounds": count, "bound": bound}, optimal=count == bound)


def _read_rounds(numbering: _Numbering, certificate: Section) -> Rounds | Turns:
    rows, columns, numbers = certificate.section("pairs").integers("row", "column", "round")
    columns = numbering.ids(rows, columns)
    if certificate.choice("kind", "schedule", "turns") == "schedule":
        neck_rows, neck_columns = certificate.section("bottleneck").integers("row", "column")
        return Rounds(rows, columns, numbers, neck_rows, numbering.ids(neck_rows, neck_columns))
    holders, given = certificate.section("shares").integers("row", "share")
    shares = np.zeros(len(who_needs_turn(numbering.graph, numbering.arrangement)), np.int64)
    if ((holders < 0) | (holders >= len(shares))).any():
        raise CertificateError("the witness gives a share to a row that does not exist")
    shares[holders] = given
    return Turns(rows, columns, numbers, shares, _read_steps(numbering, certificate))
