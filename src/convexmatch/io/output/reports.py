"""Turn results into tables that use the input's own names."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from convexmatch.graphs.arrays.covers import Pieces
from convexmatch.graphs.arrays.intervals import Intervals
from convexmatch.graphs.exclusions import one_usable_column
from convexmatch.graphs.labels import MISSING
from convexmatch.graphs.wrapper import unwrap
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.output.bed import feature_lines
from convexmatch.io.table.table import spread_over
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array, batches_of, repeat_indices
from convexmatch.solver.decomposition import decompose, ids_in
from convexmatch.solver.explanation import explanation_of
from convexmatch.solver.results.covers import ChainCover, CliqueCover, in_decimals
from convexmatch.solver.results.explanation import UNKNOWN_LOSS, Explanation, ExplanationData
from convexmatch.solver.results.matching import Solution
from convexmatch.solver.results.schedule import Schedule

BATCH = 500_000
MAX_BLOCKERS = 10


@dataclass(frozen=True)
class Report:
    """A few facts and one long table, which comes in one or more batches."""

    facts: dict[str, Any]
    key: str | None  # the table's key in JSON, or None if it only repeats the facts
    batches: Iterable[pl.DataFrame]
    lines: int  # an upper bound
    left_out: Callable[[], pl.DataFrame] | None = None  # the rows that have no pair
    features: Callable[[], Iterable[pl.DataFrame]] | None = None  # the pairs as lines of BED
    record: Sequence[Sequence[str]] = ()  # the rules and the inputs, for a workbook's summary
    is_stream: bool = False  # the facts are complete only after the last batch


def in_batches(count: int) -> Iterator[slice]:
    """Return slices that cover `range(count)`. There is one slice even if `count` is 0."""
    return (slice(start, start + BATCH) for start in range(0, max(count, 1), BATCH))


def solution_report(loaded: LoadedInput, solution: Solution) -> Report:
    """Report the chosen pairs."""
    rows, columns, weight = unwrap(solution.matching).chosen
    return Report(
        facts={
            "status": solution.status,
            "size": len(rows),
            "weight": weight,
            "bound": solution.bound,
        },
        key="pairs",
        batches=(loaded.pairs(rows[part], columns[part]) for part in in_batches(len(rows))),
        lines=len(rows),
        left_out=partial(_rows_left_out, loaded, solution),
        features=partial(_features, loaded, rows, columns, None),
    )


def _rows_left_out(loaded: LoadedInput, solution: Solution) -> pl.DataFrame:
    """Return the rows that a solution leaves out, with the cause for each."""
    graph = loaded.graph.simplest()
    data = explanation_of(graph, decompose(graph, general=True), solution)
    rows = np.flatnonzero(~data.chosen)
    reasons = _reasons(loaded, data, rows, with_cause=True)
    lines = _with_column(loaded.rows(rows), "cause", reasons.to_series(-1))
    return lines.hstack([reasons["blocked_by"], reasons["blockers"]])


def _rows_without_turn(loaded: LoadedInput, rows: Array, columns: Array) -> pl.DataFrame:
    """Return the rows that occur in none of a schedule's pairs, with the cause for each."""
    graph = loaded.graph
    causes = np.full(graph.row_count, "no point", "U9")
    causes[one_usable_column(graph) != MISSING] = "no demand"
    if graph.exclusions is not None:
        causes[graph.exclusions.banned_rows] = "banned"
        causes[graph.exclusions.pinned_out.rows] = "blocked"
    is_out = np.ones(graph.row_count, bool)
    is_out[graph.from_each_row(rows, columns)[0]] = False
    return _with_column(loaded.rows(np.flatnonzero(is_out)), "cause", pl.Series(causes[is_out]))


def _with_column(lines: pl.DataFrame, name: str, cells: pl.Series) -> pl.DataFrame:
    """Append a column. One of the input's own columns keeps its name if that is the same."""
    while name in lines.columns:
        name += "_result"
    return lines.hstack([cells.alias(name)])


def _features(
    loaded: LoadedInput, rows: Array, columns: Array, rounds: Array | None
) -> Iterator[pl.DataFrame]:
    for part in in_batches(len(rows)):
        lines = feature_lines(loaded, rows[part], columns[part])
        yield lines if rounds is None else lines.with_columns(round=pl.Series(rounds[part]))


def explanation_report(
    loaded: LoadedInput, explanation: Explanation, *, with_cause: bool
) -> Report:
    """List every row, with the number of its blockers and the names of the first few."""
    data = unwrap(explanation)
    matching = data.solution.matching
    facts = {"status": data.solution.status, "size": len(matching), "weight": matching.weight}
    rows = np.arange(len(explanation))
    batches = (
        _reasons(loaded, data, rows[part], with_cause=with_cause) for part in in_batches(len(rows))
    )
    return Report(facts, "rows", batches, len(rows))


def _reasons(
    loaded: LoadedInput, data: ExplanationData, rows: Array, *, with_cause: bool
) -> pl.DataFrame:
    columns, losses = data.columns[rows], data.losses[rows]
    is_known = losses != UNKNOWN_LOSS
    has_column = columns != MISSING
    counts, blocking_rows = data.blocked_by(rows, MAX_BLOCKERS)
    reasons = pl.DataFrame(
        {
            "chosen": data.chosen[rows],
            "column": spread_over(loaded.column_names(columns[has_column]), pl.Series(has_column)),
            "loss": spread_over(_as_numbers(losses[is_known]), pl.Series(is_known)),
            "blocked_by": _as_lists(
                loaded.rows(blocking_rows)["row"], np.minimum(counts, MAX_BLOCKERS)
            ),
            "blockers": counts,
        }
    )
    name, *facts = loaded.rows(rows)
    lines = pl.DataFrame([name, *reasons, *facts])
    if not with_cause:
        return lines
    causes = pl.Series(data.causes(rows, counts), dtype=pl.String).replace("", None)
    return _with_column(lines, "cause", causes)


def _as_numbers(values: Array) -> pl.Series:
    """Convert an array to a series. Integers beyond int64 arrive as Python objects."""
    return (
        pl.Series(values.tolist(), dtype=pl.Int128) if values.dtype == object else pl.Series(values)
    )


def _as_lists(items: pl.Series, lengths: Array) -> pl.Series:
    """Split concatenated `items` into lists of the given lengths."""
    owned = pl.DataFrame({"line": repeat_indices(lengths).astype(np.int64), "item": items})
    lines = pl.DataFrame({"line": np.arange(len(lengths), dtype=np.int64)})
    lists = lines.join(owned.group_by("line").agg("item"), "line", "left", maintain_order="left")
    return lists["item"].fill_null([])


def schedule_report(loaded: LoadedInput, schedule: Schedule, *, general: bool) -> Report:
    """Report every pair with its round."""
    plan = unwrap(schedule)
    rounds = plan.colouring

    def batch(part: slice) -> pl.DataFrame:
        lines = loaded.pairs(rounds.rows[part], rounds.columns[part])
        return lines.insert_column(2, pl.Series("round", rounds.colours[part]))

    facts: dict[str, Any] = {"status": schedule.status, "rounds": len(schedule)}
    if plan.problem.goal == "row" or general:
        facts["bound"] = schedule.bound
    return Report(
        facts,
        key="pairs",
        batches=map(batch, in_batches(len(rounds.rows))),
        lines=len(rounds.rows),
        left_out=lambda: _rows_without_turn(loaded, rounds.rows, rounds.columns),
        features=lambda: _features(loaded, *rounds),
    )


def order_report(loaded: LoadedInput, columns: Array, *, circular: bool) -> Report:
    """Report the columns in order."""
    batches = (
        loaded.columns(columns[part]).with_row_index("position", part.start)
        for part in in_batches(len(columns))
    )
    return Report({"status": "circular" if circular else "convex"}, "order", batches, len(columns))


def cover_report(loaded: LoadedInput, cover: ChainCover, *, edges: bool) -> Report:
    """Report the chains: as pieces of ranges if the input has ranges, or else edge by edge."""
    chains = unwrap(cover).chains
    facts = {"status": "certified", "chains": len(cover), "weight": cover.weight}

    def headed(chain: Array, lines: pl.DataFrame) -> pl.DataFrame:
        head = pl.DataFrame({"chain": chain, "multiplicity": chains.multiplicities[chain]})
        return head.hstack(lines)

    def batches() -> Iterator[Pieces]:
        return chains.batches() if len(cover) else iter([Pieces.none()])

    if isinstance(loaded, RangeInput) and not edges:
        spans = (headed(batch.chain, _spans(loaded, batch)) for batch in batches())
        return Report(facts, "pieces", spans, int(chains.indptr[-1]))

    def listed() -> Iterator[pl.DataFrame]:
        for batch in batches():
            for part in _in_edge_batches(batch):
                piece, rows, columns = unwrap(cover).edges(part)
                yield headed(part.chain[piece], loaded.pairs(rows, columns))

    return Report(facts, "edges", listed(), chains.edge_count)


def cliques_report(loaded: LoadedInput, cover: CliqueCover, status: str) -> Report:
    """Report the cliques edge by edge, under the same keys as chains."""
    data = unwrap(cover)
    facts = {"status": status, "chains": len(cover), "weight": in_decimals(cover.weight)}
    multiplicities = data.cover.counts
    if data.cover.exponent:
        multiplicities = np.ldexp(multiplicities.astype(float), data.cover.exponent)

    def batch(start: int, stop: int) -> pl.DataFrame:
        clique, rows, columns = data.members(start, stop)
        head = pl.DataFrame({"chain": clique, "multiplicity": multiplicities[clique]})
        return head.hstack(loaded.pairs(*ids_in(loaded.graph, data.graph, rows, columns)))

    batches = itertools.starmap(batch, batches_of(data.sizes, BATCH))
    return Report(facts, "edges", batches, int(data.sizes.sum()))


def _spans(loaded: RangeInput, pieces: Pieces) -> pl.DataFrame:
    lines = loaded.pairs(pieces.row, pieces.first).rename({"column": "first"})
    lines = lines.with_columns(last=loaded.column_names(pieces.last))
    return lines.select("row", "first", "last", pl.col("^group$"), "row_index")


def _in_edge_batches(pieces: Pieces) -> Iterator[Pieces]:
    """Yield consecutive pieces in groups of about `BATCH` edges."""
    rows = Intervals.plain(pieces.first, pieces.last)
    if len(rows):
        longest = (rows.last / 2 - rows.first / 2).argmax()
        rows.select(np.array([longest])).require_capacity(200, "listing one row's")
    for start, stop in batches_of(rows.lengths, BATCH):
        yield pieces.select(slice(start, stop))
