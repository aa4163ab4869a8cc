"""What a certificate says, and checking that against a graph. Nothing is solved here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from convexmatch.api.verifying import check_claim, claim_by_index
from convexmatch.check.matching import same_weight
from convexmatch.errors import CertificateError
from convexmatch.files.certificate import Section
from convexmatch.graphs.adjacency import Arrangement
from convexmatch.graphs.base import Graph
from convexmatch.graphs.chains import Pieces
from convexmatch.graphs.cover import ChainCover
from convexmatch.graphs.results import Solution
from convexmatch.graphs.sides import Side
from convexmatch.runtime.arrays import Array, Number


@dataclass(frozen=True)
class Verdict:
    """What a certificate turned out to show."""

    facts: dict[str, Number]
    optimal: bool


def solution_content(solution: Solution) -> dict[str, Any]:
    """The fields of a matching's certificate."""
    matching, cover = solution.matching, solution.cover
    graph = matching._graph
    content = {
        "kind": "matching",
        "status": solution.status,
        "size": len(matching),
        "weight": matching.weight,
        "pairs": _edges(graph, matching._chosen.rows, matching._chosen.columns),
    }
    if cover is not None:
        pieces = cover._chains
        assert isinstance(pieces, Pieces)
        content |= _order(cover._arrangement)
        side = graph._column_side if cover._arrangement is None else Side()
        content["pieces"] = {
            "chain": pieces.chain,
            "row": pieces.row,
            "first": side.index(pieces.first),
            "last": side.index(pieces.last),
        }
    return content


def _order(arrangement: Arrangement | None) -> dict[str, Any]:
    if arrangement is None:
        return {}
    return {"order": {"rows": arrangement.rows, "columns": arrangement.columns}}


def _edges(graph: Graph, rows: Array, columns: Array) -> dict[str, Array]:
    return {"row": graph._row_side.index(rows), "column": graph._column_side.index(columns)}


def check_certificate(graph: Graph, certificate: Section) -> Verdict:
    """Raise CertificateError unless everything that the certificate says of this graph is true."""
    certificate.choice("kind", "matching")
    status = certificate.choice("status", "certified", "optimal", "feasible")
    size, claimed = certificate.number("size"), certificate.number("weight")
    claim = claim_by_index(graph, *certificate.section("pairs").integers("row", "column"))
    cover = _cover(graph, certificate)
    if cover is None and status == "certified":
        raise CertificateError("it claims to be certified, but holds no cover")
    weight = check_claim(graph, claim, cover)
    if size != len(claim.rows) or not same_weight(weight, claimed, len(claim.rows)):
        raise CertificateError(
            f"it claims {size} pairs of weight {claimed}, "
            f"but it lists {len(claim.rows)} pairs of weight {weight}"
        )
    return Verdict({"size": size, "weight": claimed}, optimal=cover is not None)


def _read_order(certificate: Section) -> Arrangement | None:
    if "order" not in certificate:
        return None
    order = certificate.section("order")
    return Arrangement(*order.integers("rows"), *order.integers("columns"))


def _cover(graph: Graph, certificate: Section) -> ChainCover | None:
    if "pieces" not in certificate:
        return None
    arrangement = _read_order(certificate)
    chain, row, first, last = certificate.section("pieces").integers(
        "chain", "row", "first", "last"
    )
    if arrangement is None:
        first, last = graph._ids(row, first)[1], graph._ids(row, last)[1]
    return ChainCover(graph, Pieces(chain, row, first, last), arrangement)
