"""Check a certificate for an input that an earlier release may have read in another way."""

import contextlib
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from convexmatch.check.certificate import Findings, check_certificate
from convexmatch.check.fields import Section
from convexmatch.errors import CertificateError, InputError
from convexmatch.files.cells.columns import holds_days
from convexmatch.files.certificates.first_release import check_as_first_read
from convexmatch.files.inputs.known_formats import INTERVAL_WITHOUT_HEADER
from convexmatch.files.inputs.loaded import LoadedInput, unused_columns
from convexmatch.files.inputs.loading import load
from convexmatch.files.inputs.ranges.doubts import has_guessed_day, may_be_edges
from convexmatch.files.inputs.ranges.features import Features
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.options import Options
from convexmatch.files.tables.source import open_source
from convexmatch.graphs.adapters.any_graph import as_whole_demands
from convexmatch.runtime.messages import muted

_LAST_VERSION = 3  # of the releases that read some files otherwise


def check_for_input(
    path: str, loaded: LoadedInput, certificate: Section, options: Options, most: int | None
) -> Findings:
    """Check a certificate against an input, and failing that, as earlier releases read it."""

    def check(reading: LoadedInput) -> Findings:
        graph = as_whole_demands(reading.graph) if options.has_demands else reading.graph
        return check_certificate(graph, certificate, demands=options.has_demands, most=most)

    try:
        return check(loaded)
    except CertificateError:
        version = certificate.number("version")
        if version > _LAST_VERSION or options.directed or options.near or most:
            raise
        for flags, changes in _other_readings(path, loaded, options):
            findings = None
            with muted(), contextlib.suppress(CertificateError, InputError):
                findings = check(_read_again(path, loaded, replace(options, **changes)))
            if findings is not None:
                options.doubt(f"the certificate is for the reading that {flags} gives")
                return findings
        is_plain = not (options.pin or options.ban or options.distance or options.has_demands)
        if version == 1 and is_plain and isinstance(loaded, RangeInput):
            with contextlib.suppress(CertificateError, InputError):
                return check_as_first_read(loaded, certificate, options)
        raise


def _read_again(path: str, loaded: LoadedInput, options: Options) -> LoadedInput:
    """A pipe can be read only once, but a table of ranges is still at hand."""
    others = filter(None, [options.points, options.pin, options.ban, options.legs])
    if all(map(os.path.isfile, [path, *others])):
        return load(path, options)
    if not isinstance(loaded, RangeInput) or options.pin or options.ban:
        raise InputError(f"{path} cannot be read again")
    table, points = loaded.tables
    return load(table, replace(options, points=None, point_sheet=None, where=None), points)


def _other_readings(
    path: str, loaded: LoadedInput, options: Options
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the flags, and the options, that undo a guess which some release did not make."""
    head = open_source(path).data[:4096] if os.path.isfile(path) else b""
    if isinstance(loaded, RangeInput):
        yield from _of_ranges(loaded, options)
        if options.names_layout and re.match(INTERVAL_WITHOUT_HEADER, head):
            layout = dict.fromkeys(["kind", "low", "high", "header"])
            yield "leaving out --kind, --low, --high and --no-header", layout
        return
    if options.kind is None and not loaded.graph.has_nodes and b"undirected" in head.lower():
        yield "--kind graph", {"kind": "graph"}
    if options.kind is None and loaded.graph.has_nodes:
        yield "--kind edges", {"kind": "edges"}
    if options.row is None and options.column is None:
        yield "--row 1 --column 2", {"row": "1", "column": "2"}
    if options.header is None:
        yield "--no-header", {"header": False}


def _of_ranges(loaded: RangeInput, options: Options) -> Iterator[tuple[str, dict[str, Any]]]:
    table, roles = loaded.ranges.table, loaded.ranges.roles
    if isinstance(table, Features):
        is_guessed = not re.search(r"(?i)\.(?:bed|interval_list)(?:\.gz)?$", table.source)
        if options.kind is None and is_guessed and table.format in ("BED", "an interval list"):
            yield "--kind ranges", {"kind": "ranges"}
        return
    if may_be_edges(loaded.ranges, loaded.points, options):
        yield "--kind edges", {"kind": "edges"}
    guessed = [] if roles.chromosome is None else [roles.chromosome]
    if has_guessed_day(loaded.ranges) and not options.day:
        guessed.append(roles.ends.days[0])
    for column in guessed:
        ignored = (*(options.ignore or ()), str(table.number(column)))
        yield f"--ignore {table.title(column)}", {"ignore": ignored}
    for column in unused_columns(table, roles.used)[:20]:
        if not options.day and holds_days(table, column):
            yield f"--day {table.title(column)}", {"day": (str(table.number(column)),)}
