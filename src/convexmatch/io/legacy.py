"""Check a certificate for an input that an earlier release may have read in another way."""

import contextlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from convexmatch.checker.certificate import Findings, check_certificate
from convexmatch.checker.fields import Section
from convexmatch.checker.matching import same_weight
from convexmatch.errors import CertificateError, InputError, option, spelt
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import GraphLike
from convexmatch.graphs.builders.range_arguments import Ranges
from convexmatch.graphs.builders.ranges import place
from convexmatch.io.formats.registry import INTERVAL_WITHOUT_HEADER
from convexmatch.io.guess.range_warnings import has_guessed_day, may_be_edges
from convexmatch.io.loaded import LoadedInput, unused_columns
from convexmatch.io.options import Options
from convexmatch.io.origin import Reading
from convexmatch.io.table.column_types import holds_days
from convexmatch.io.table.table import Features
from convexmatch.io.table.times import compact_dates
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import Ambiguity, Recorder, muted, use_handler
from convexmatch.solver.matching import solve_exactly

_SECONDS_A_DAY = 86_400
_LAST_VERSION = 3  # later versions read every file as this release does


def check_as_first_read(loaded: RangeInput, certificate: Section, options: Options) -> Findings:
    """Check a certificate of version 1 against the reading of the first release.

    That reading must give the same answer as the current one.
    """
    table, points = loaded.tables
    with muted():
        earlier = RangeInput(table, points, replace(options, join_days=False, compact_dates=False))
    graph = _with_midnights_as_dates(earlier)
    findings = check_certificate(graph, certificate)

    def renumber(rows: Array, columns: Array) -> Array:
        if points is not None:
            return columns
        if loaded.ranges.compact:
            return compact_dates(columns)[0].view(np.int64)
        if graph is not earlier.graph:
            return columns * _SECONDS_A_DAY
        shifts = loaded.ranges.ends[0].array - earlier.ranges.ends[0].array
        shifted: Array = columns + shifts.astype(loaded.ticks).view(np.int64)[rows]
        return shifted

    check_certificate(loaded.graph, _renumbered(certificate, renumber))
    if findings.status == "certified" and "weight" in findings.facts:
        best = solve_exactly(loaded.graph).bound
        if not same_weight(findings.facts["weight"], best, loaded.graph.row_count):
            raise CertificateError(f"the best weighs {best}")
    return findings


def _with_midnights_as_dates(loaded: RangeInput) -> GraphData:
    ranges = loaded.ranges
    if loaded.points or loaded.ticks != "M8[s]":
        return loaded.graph
    low, high = (end.array.astype("M8[D]") for end in ranges.ends)
    if (low != ranges.ends[0].array).any() or (high != ranges.ends[1].array).any():
        return loaded.graph
    closed = ranges.roles.closed
    return place(Ranges(low, high, None, closed, ranges.weights, groups=loaded.groups))


def _renumbered(certificate: Section, renumber: Callable[[Array, Array], Array]) -> Section:
    """Return the certificate with its edges in the current numbering, and without its cover."""
    content = certificate.content | {"status": "feasible", "pieces": None, "levels": None}
    for key in ("pairs", "bottleneck"):
        if key in certificate:
            columns = renumber(*certificate.section(key).integers("row", "column"))
            content[key] = certificate.section(key).content | {"column": columns.tolist()}
    return replace(certificate, content=content)


@dataclass(frozen=True)
class Question:
    """The parts of a problem that are not in the graph that was read.

    `prepare` gives a graph the weights or demands that the caller asked for.
    """

    prepare: Callable[[Any], GraphData]
    has_demands: bool = False
    most: int | None = None
    has_own_weights: bool = False  # the caller gave numbers that are not in the input

    def check(self, graph: GraphData, certificate: Section) -> Findings:
        """Check a certificate against a graph that has been prepared."""
        return check_certificate(graph, certificate, demands=self.has_demands, most=self.most)


def check_for_input(given: GraphLike, certificate: Section, question: Question) -> Findings:
    """Check a certificate against a graph. The command and the library both call this.

    A certificate that does not name its release comes from 0.4.0 or earlier. If it fails, and the
    graph was read from an input, it is also checked against the readings of those releases.
    """
    graph = question.prepare(given)
    try:
        return question.check(graph, certificate)
    except CertificateError:
        reading = graph.origin
        is_old = "release" not in certificate and certificate.number("version") <= _LAST_VERSION
        has_newer_feature = (
            graph.is_directed or graph.near is not None or graph.has_own_conflicts or question.most
        )
        if is_old and not has_newer_feature and isinstance(reading, Reading):
            if not graph.weighted:
                reading = reading.with_options(unweighted=True)
            if findings := _check_earlier_readings(reading, certificate, question):
                return findings
        raise


def _check_earlier_readings(
    reading: Reading, certificate: Section, question: Question
) -> Findings | None:
    options = reading.options
    try:
        with use_handler(Recorder()) as recorder:
            loaded = reading.load()
            head = (
                reading.files.open(reading.source).data if isinstance(reading.source, str) else b""
            )
    except InputError:  # a large pipe, or a large file that has changed
        return None
    # Where a warning suggests another reading, an earlier release may have taken that one.
    suggested = [
        (
            spelt(suggestion),
            {name: getattr(options.extended(suggestion), name) for name in suggestion},
        )
        for message in recorder.messages
        if isinstance(message, Ambiguity)
        for suggestion in message.alternatives
        if suggestion.keys() & {"row", "low"}
    ]
    for flags, changes in [*_other_readings(head[:4096], loaded, options), *suggested]:
        findings = None
        with muted(), contextlib.suppress(CertificateError, InputError):
            graph = question.prepare(reading.with_options(**changes).graph())
            findings = question.check(graph, certificate)
        if findings is not None:
            if flags:
                options.warn_ambiguous(f"the certificate is for the reading that {flags} gives")
            return findings
    is_restricted = options.pin or options.ban or options.distance or reading.steps
    is_plain = not (is_restricted or question.has_demands or question.has_own_weights)
    if certificate.number("version") == 1 and is_plain and isinstance(loaded, RangeInput):
        with contextlib.suppress(CertificateError, InputError):
            return check_as_first_read(loaded, certificate, options)
    return None


def _other_readings(
    head: bytes, loaded: LoadedInput, options: Options
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the flags and the options that undo each guess that an old release did not make."""
    if isinstance(loaded, RangeInput):
        yield from _of_ranges(loaded, options)
        if options.names_layout and re.match(INTERVAL_WITHOUT_HEADER, head):
            layout = dict.fromkeys(["kind", "low", "high", "header"])
            yield (
                f"leaving out {option('kind')}, {option('low')}, {option('high')} and "
                f"{option('header', False)}",
                layout,
            )
        return
    if b"<gexf" in head:
        yield "", {"inner_nodes_first": True}  # the same graph, so there is nothing to warn of
    if options.kind is None and not loaded.graph.labels.has_nodes and b"undirected" in head.lower():
        yield option("kind", "graph"), {"kind": "graph"}
    if options.kind is None and loaded.graph.labels.has_nodes:
        yield option("kind", "edges"), {"kind": "edges"}
    if options.row is None and options.column is None:
        yield f"{option('row', '1')} {option('column', '2')}", {"row": "1", "column": "2"}
    if options.header is None:
        yield option("header", False), {"header": False}


def _of_ranges(loaded: RangeInput, options: Options) -> Iterator[tuple[str, dict[str, Any]]]:
    table, roles = loaded.ranges.table, loaded.ranges.roles
    if isinstance(table, Features):
        is_guessed = not re.search(r"(?i)\.(?:bed|interval_list)(?:\.gz)?$", table.source)
        if options.kind is None and is_guessed and table.format in ("BED", "an interval list"):
            yield option("kind", "ranges"), {"kind": "ranges"}
        return
    if may_be_edges(loaded.ranges, loaded.points, options):
        yield option("kind", "edges"), {"kind": "edges"}
    if options.name and roles.name == roles.chromosome:
        yield "ignoring the chromosomes", {"name_hides_chromosomes": True}
    guessed = [] if roles.chromosome is None else [roles.chromosome]
    if has_guessed_day(loaded.ranges) and not options.day:
        guessed.append(roles.ends.days[0])
    for column in guessed:
        ignored = (*(options.ignore or ()), str(table.number(column)))
        yield option("ignore", table.quoted_name(column)), {"ignore": ignored}
    for column in unused_columns(table, roles.used)[:20]:
        if not options.day and holds_days(table, column):
            yield option("day", table.quoted_name(column)), {"day": (str(table.number(column)),)}
