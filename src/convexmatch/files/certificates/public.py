"""The public calls that may take or write a certificate. Polars is imported only for a file."""

import os
from collections.abc import Iterable
from typing import Any

from convexmatch.api.scheduling import checked_cap
from convexmatch.api.verifying import certificate_of, verify_answer
from convexmatch.check.certificate import check_certificate
from convexmatch.errors import InputError
from convexmatch.files.arguments import FilePath
from convexmatch.graphs.adapters.any_graph import GraphLike, Weights, as_record, with_demands
from convexmatch.results.cliques import CliqueCover
from convexmatch.results.cover import ChainCover
from convexmatch.results.matching import InducedMatching, Solution
from convexmatch.results.schedule import Schedule
from convexmatch.runtime.forks import require_polars


def verify(
    graph: GraphLike,
    matching: InducedMatching | Solution | Schedule | FilePath | Iterable[Any],
    cover: ChainCover | CliqueCover | None = None,
    *,
    weight: Weights | None = "weight",
    demand: Weights | None = None,
    most: int | None = None,
) -> None:
    """Check an answer without solving anything. Return, or raise `CertificateError`.

    `matching` is an `InducedMatching` or plain `(row, column)` labels. Without a cover, this
    checks only that it is an induced matching; with one, also that none is better. A `Solution`,
    a `Schedule` or the path of a certificate is checked with its proof, for what it claims. A plain
    list of rounds is checked to be a schedule, under any `demand` and `most`.

    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> cm.verify(graph, [(0, 0), (1, 2), (2, 4)], cm.min_chain_cover(graph))
    >>> cm.verify(graph, [(0, 1), (1, 2)])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    convexmatch.errors.CertificateError: the pairs (0, 1) and (1, 2) interfere: ...
    """
    most = checked_cap(most)
    if not isinstance(matching, str | os.PathLike):
        verify_answer(graph, matching, cover, weight, demand, most)
        return
    if cover is not None:
        raise InputError("a certificate carries its own proof; leave the cover out")
    from convexmatch.files.certificates.json_file import read_certificate
    from convexmatch.files.tables.source import open_source

    certificate = read_certificate(open_source(os.fspath(matching)))
    if demand is None and certificate.content.get("kind") == "matching":
        record = as_record(graph, weight)
    else:
        record = with_demands(graph, demand)
    check_certificate(record, certificate, demands=demand is not None, most=most)


def save_certificate(result: Solution | Schedule, path: FilePath) -> None:
    """Write a result with its proof, as the command's `--certificate` does.

    `verify` checks the file, here or on the command line, in this release and in every later one.
    """
    if not isinstance(result, Solution | Schedule):
        raise InputError(
            f"a {type(result).__name__} has no certificate; pass the result of solve or schedule"
        )
    require_polars()
    from convexmatch.files.certificates.json_file import encode
    from convexmatch.files.outputs.saving import check_outputs, save_all

    check_outputs([os.fspath(path)], [])
    save_all({os.fspath(path): encode(certificate_of(result))})
