"""Any result as numbered pieces of rows, and the title for those that a picture shows."""

from typing import Literal, NamedTuple

import numpy as np

from convexmatch.core.adjacency import Arrangement
from convexmatch.core.chains import Pieces
from convexmatch.core.pairs import Pairs
from convexmatch.errors import counted
from convexmatch.records.base import GraphRecord, unwrap
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching
from convexmatch.results.schedule import Schedule
from convexmatch.runtime.arrays import Array, offsets_of

MOST_PIECES = 5_000_000


class Marks(NamedTuple):
    """`pieces.chain` numbers the pairs, chains or rounds. `weights` go by those numbers."""

    kind: Literal["", "pair", "chain", "round", "clique"]
    total: int
    pieces: Pieces
    weights: Array | None = None
    graph: GraphRecord | None = None
    arrangement: Arrangement | None = None
    proved: Pairs | None = None  # the matching that goes with a cover

    def title(self, numbers: Array) -> str:
        """Count the items that have one of these numbers."""
        if not self.kind:
            return ""
        shown = np.unique(numbers)
        title = counted(self.total, self.kind)
        if len(shown) < self.total:
            title = f"{len(shown):,} of {title}"
        if self.weights is not None:
            title += f", weighing {self.weights[shown].sum():,.10g}"
        return title


def marks_of(result: InducedMatching | ChainCover | CliqueCover | Schedule | None) -> Marks:
    """What a result puts on its graph."""
    if result is None:
        return Marks("", 0, Pieces.none())
    if isinstance(result, InducedMatching):
        solved = unwrap(result).graph
        rows, columns, _ = unwrap(result).chosen
        weights = solved.weights_of(rows, columns) if solved.weighted else None
        pairs = Pieces(np.arange(len(rows)), rows, columns, columns)
        return Marks("pair", len(rows), pairs, weights, solved)
    if isinstance(result, Schedule):
        plan = unwrap(result)
        rounds = plan.rounds
        turns = Pieces(rounds.numbers, rounds.rows, rounds.columns, rounds.columns)
        return Marks("round", len(result), turns, None, plan.graph, plan.problem.order)
    if isinstance(result, CliqueCover):
        proof = unwrap(result)
        shown = min(len(result), int(offsets_of(proof.sizes).searchsorted(MOST_PIECES)))
        cliques, rows, columns = proof.members(0, shown)
        return Marks(
            "clique", len(result), Pieces(cliques, rows, columns, columns), None, proof.graph
        )
    cover = unwrap(result)
    chains, graph = cover.chains, cover.graph and cover.graph.undirected
    shown = min(len(result), int(chains.offsets.searchsorted(MOST_PIECES)))
    pieces = chains.pieces(0, shown) if shown else Pieces.none()
    weights = chains.multiplicities if (chains.multiplicities != 1).any() else None
    return Marks("chain", len(result), pieces, weights, graph, cover.arrangement, cover.pairs)
