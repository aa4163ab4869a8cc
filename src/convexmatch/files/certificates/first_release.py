"""Certificates from the first release, for files whose positions it numbered differently.

It left a column of days unused, took 20240131 for a number, and took midnights for dates.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexmatch.api.solving import solve
from convexmatch.check.certificate import Findings, check_certificate
from convexmatch.check.fields import Section
from convexmatch.check.matching import same_weight
from convexmatch.errors import CertificateError, InputError
from convexmatch.files.cells.times import compact_dates
from convexmatch.files.inputs.graphs.edge_list import read_edges
from convexmatch.files.inputs.loaded import LoadedInput
from convexmatch.files.inputs.ranges.doubts import has_guessed_day, may_be_edges
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.options import Options
from convexmatch.graphs.adapters.any_graph import as_whole_demands
from convexmatch.graphs.ranges.given import Ranges
from convexmatch.graphs.ranges.line import place
from convexmatch.records.base import GraphRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import muted, warn

_SECONDS_A_DAY = 86_400


def check_for_input(
    loaded: LoadedInput, certificate: Section, options: Options, most: int | None
) -> Findings:
    """Check a certificate against an input, and failing that, as the first release read it."""
    graph = as_whole_demands(loaded.graph) if options.has_demands else loaded.graph
    try:
        return check_certificate(graph, certificate, demands=options.has_demands, most=most)
    except CertificateError:
        is_old = certificate.number("version") == 1 and not (
            options.pin
            or options.ban
            or options.distance
            or options.near
            or most
            or options.has_demands
        )
        if is_old and isinstance(loaded, RangeInput):
            with contextlib.suppress(CertificateError, InputError):
                return _as_first_read(loaded, certificate, options)
        raise


def _as_first_read(loaded: RangeInput, certificate: Section, options: Options) -> Findings:
    """That reading must be one that a doubt has named, or else give the same answer."""
    table, points = loaded.tables
    if may_be_edges(loaded.ranges, loaded.points, options):
        with muted():
            as_edges = read_edges(table, options, "edges")
        findings = check_certificate(as_edges.graph, certificate)
        warn("the certificate is for the reading that --kind edges gives")
        return findings
    with muted():
        earlier = RangeInput(table, points, replace(options, join_days=False, compact_dates=False))
    graph = _with_midnights_as_dates(earlier)
    findings = check_certificate(graph, certificate)
    if has_guessed_day(loaded.ranges) and not options.day:
        title = table.title(loaded.ranges.roles.ends.days[0])
        warn(f"the certificate is for the reading that --ignore {title} gives")
        return findings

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
        best = solve(loaded.graph).bound
        if not same_weight(findings.facts["weight"], best, loaded.graph.row_count):
            raise CertificateError(f"the best weighs {best}")
    return findings


def _with_midnights_as_dates(loaded: RangeInput) -> GraphRecord:
    ranges = loaded.ranges
    if loaded.points or loaded.ticks != "M8[s]":
        return loaded.graph
    low, high = (end.array.astype("M8[D]") for end in ranges.ends)
    if (low != ranges.ends[0].array).any() or (high != ranges.ends[1].array).any():
        return loaded.graph
    closed = ranges.roles.closed
    return place(Ranges(low, high, None, closed, ranges.weights, groups=loaded.groups))


def _renumbered(certificate: Section, renumber: Callable[[Array, Array], Array]) -> Section:
    """The certificate's edges in today's numbers, without its cover."""
    content = certificate.content | {"status": "feasible", "pieces": None, "levels": None}
    for key in ("pairs", "bottleneck"):
        if key in certificate:
            columns = renumber(*certificate.section(key).integers("row", "column"))
            content[key] = certificate.section(key).content | {"column": columns.tolist()}
    return replace(certificate, content=content)
