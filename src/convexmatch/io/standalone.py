"""Write, read and check standalone certificates, which are version 5 of the format."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

import convexmatch.check_certificate as standalone
from convexmatch.checker.problem import Goal
from convexmatch.checker.proofs.searched import as_certificate_error
from convexmatch.checker.same_problem import require_same_problem
from convexmatch.checker.verdict import Status
from convexmatch.errors import CertificateError, InputError, counted, option
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.convert import to_edge_list
from convexmatch.io.options import Options
from convexmatch.io.parsers.encoding import as_text
from convexmatch.io.parsers.source import Source
from convexmatch.runtime.arrays import Array, Number, indptr_from_counts
from convexmatch.runtime.messages import muted
from convexmatch.runtime.version import __version__
from convexmatch.solver.per_group import rows_alone
from convexmatch.solver.standalone import FORMAT, Content, Grouped, problem_of

_VERSION_5 = re.compile(rb'"version"\s*:\s*5\s*[,}]')
_CONTENT = re.compile(r"\S")


class Checked(NamedTuple):
    """A standalone certificate that has passed the checker, and what it shows."""

    problem: Content
    status: Status
    size: int  # the edges of a matching, or the rounds of a schedule
    value: Number
    bound: Number

    @property
    def goal(self) -> Goal:
        if self.problem["goal"] == "matching":
            return "matching"
        return "row" if "serves" in self.problem else "pair"


def encode_lines(certificates: Iterable[Content]) -> Iterator[bytes]:
    """Yield each certificate as one line of JSON."""
    for content in certificates:
        header = {"format": FORMAT, "version": 5, "release": __version__}
        yield f"{_as_json(header | content)}\n".encode()


def _as_json(value: Any) -> str:
    if isinstance(value, dict) and {"problem", "ranges", "chains"} & value.keys():
        return "{" + ",".join(f'"{key}":{_as_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, Grouped):
        is_first = pl.Series(np.diff(value.groups, prepend=-1) != 0)
        gaps = pl.select(pl.when(is_first).then(pl.lit("],[")).otherwise(pl.lit(","))).to_series()
        text = (gaps + _as_lists(value.table)).str.join().item()
        return f"[{text[2:]}]]" if text else "[]"
    if isinstance(value, np.ndarray):
        return f"[{_as_lists(value).str.join(',').item()}]"
    return json.dumps(value, separators=(",", ":"))


def _as_lists(table: Array) -> pl.Series:
    cells = pl.concat_str(pl.all(), separator=",")
    return pl.DataFrame(table, orient="row").select("[" + cells + "]").to_series()


def is_standalone(file: Source) -> bool:
    """Return whether a file holds certificates of version 5. It must have been loaded whole."""
    data = file.data.replace(b"\0", b"") if b"\0" in file.data[:8] else file.data
    return b'"problem"' in data and FORMAT.encode() in data and bool(_VERSION_5.search(data))


def check_standalone(file: Source) -> list[Checked]:
    """Check each certificate in a file, or raise CertificateError for the first invalid one."""
    with muted():
        text = as_text(file, Options()).data.decode()
    decoder = json.JSONDecoder(object_pairs_hook=standalone.without_repeats)
    results: list[Checked] = []
    start = 0
    while found := _CONTENT.search(text, start):
        try:
            content, start = decoder.raw_decode(text, found.start())
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{file.name} is a damaged certificate ({error}); write it again with "
                f"{option('certificate')}"
            ) from None
        try:
            results.append(_checked(content))
        except CertificateError as error:
            is_alone = not results and not _CONTENT.search(text, start)
            place = "" if is_alone else f"certificate {len(results) + 1:,}: "
            raise CertificateError(f"{place}{error}") from None
    return results


def _checked(content: Any) -> Checked:
    with as_certificate_error():
        value, bound, meets = standalone.check(content)
        value_shown, bound_shown = (n if isinstance(n, int) else float(n) for n in (value, bound))
    if content.get("status") == "certified" and not meets:
        raise CertificateError(
            f"it claims to be certified, but its answer has {value_shown} and its proof gives "
            f"the bound {bound_shown}"
        )
    status: Status = "certified" if meets else "feasible"
    size = len(content["answer"])
    return Checked(
        content["problem"], status, size, value_shown, value_shown if meets else bound_shown
    )


def require_problems_of(
    graph: GraphData, results: list[Checked], *, has_demands: bool, most: int | None
) -> None:
    """Raise unless the certificates state the graph's problem, or that of each of its graphs."""
    for result in results:
        if result.goal == "matching" and (has_demands or most is not None):
            flag = option("demand" if has_demands else "most")
            raise InputError(f"{flag} is for schedules, and the certificate is for a matching")
    graphs: Iterable[GraphData] = [graph]
    count = 1 if graph.graph_starts is None or len(results) == 1 else len(graph.graph_starts)
    if len(results) != count:
        raise CertificateError(
            f"it holds {counted(len(results), 'certificate')} for {counted(count, 'graph')}"
        )
    if count > 1:
        of_row = to_edge_list(graph).graph_of_vertex[: graph.row_count]
        by_graph = np.argsort(of_row, kind="stable")
        starts = indptr_from_counts(np.bincount(of_row, minlength=count))
        graphs = (rows_alone(graph, rows) for rows in np.split(by_graph, starts[1:-1]))
    for number, (result, part) in enumerate(zip(results, graphs, strict=True)):
        if result.goal != "matching" and not has_demands:
            part = part.unweighted()
        given = problem_of(part, result.goal, most)
        if "ranges" in given:
            given["ranges"] = given["ranges"].tolist()
        try:
            require_same_problem(result.problem, given)
        except CertificateError as error:
            raise CertificateError(
                f"certificate {number + 1:,}: {error}" if count > 1 else error
            ) from None
