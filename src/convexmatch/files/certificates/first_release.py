"""Certificates from the first release, for files whose positions it numbered differently.

It left a column of days unused, took 20240131 for a number, and took midnights for dates.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convexmatch.api.solving import solve_exactly
from convexmatch.check.certificate import Findings, check_certificate
from convexmatch.check.fields import Section
from convexmatch.check.matching import same_weight
from convexmatch.errors import CertificateError
from convexmatch.files.cells.times import compact_dates
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.options import Options
from convexmatch.graphs.ranges.given import Ranges
from convexmatch.graphs.ranges.line import place
from convexmatch.records.base import GraphRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.messages import muted

_SECONDS_A_DAY = 86_400


def check_as_first_read(loaded: RangeInput, certificate: Section, options: Options) -> Findings:
    """Check a certificate of version 1. That reading must give the same answer as today's."""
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
