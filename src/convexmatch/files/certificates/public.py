"""The public calls that may take or write a certificate. Polars is imported only for a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from convexmatch.api.scheduling import checked_cap
from convexmatch.api.verifying import certificate_of, verify_answer, warn_of_unproved_optimum
from convexmatch.errors import InputError
from convexmatch.files.arguments import FilePath
from convexmatch.graphs.adapters.any_graph import GraphLike, Weights, as_record, with_demands
from convexmatch.records.base import GraphRecord, unwrap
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
    """Check an answer without solving anything.

    Parameters
    ----------
    graph : graph
        One of this package's graphs; a NetworkX, rustworkx or igraph graph; or a matrix of rows by
        columns.
    matching : result, path or list
        An `InducedMatching` or a list of pairs is checked to be an induced matching, and a list of
        rounds to be a schedule. A `Solution`, a `Schedule` or the path of a certificate is checked
        with its proof. The status "optimal" rests on a search and has no proof, so it cannot be
        checked, and a warning says so. For a file of several graphs, a certificate proves only
        the answer for their union.
    cover : ChainCover or CliqueCover, optional
        A proof that no matching is better than the one given.
    weight : str, mapping or None, default "weight"
        An attribute of the edges, a column of what `read` has read, or numbers by pair. None
        ignores all weights. Only the default may be missing.
    demand : str or mapping, optional
        How many rounds each edge needs, given as `weight` is.
    most : int, optional
        The most pairs that one round may hold.

    Raises
    ------
    CertificateError
        If the answer or its proof is wrong.
    InputError
        If the graph or the file cannot be used, or the certificate is for other arguments.

    Notes
    -----
    Cost: near linear in the graph, the answer and the proof.

    Examples
    --------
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
    from convexmatch.files.certificates.earlier_readings import Question, check_for_input
    from convexmatch.files.certificates.json_file import read_certificate
    from convexmatch.files.tables.source import open_source

    certificate = read_certificate(open_source(os.fspath(matching)))
    prepare: Callable[[Any], GraphRecord] = partial(with_demands, demand=demand)
    if demand is None and certificate.content.get("kind") == "matching":
        prepare = partial(as_record, weight=weight)
    question = Question(prepare, demand is not None, most, isinstance(weight, Mapping))
    findings = check_for_input(graph, certificate, question)
    if certificate.content.get("status") == "optimal" and findings.status != "certified":
        warn_of_unproved_optimum()


def save_certificate(result: Solution | Schedule, path: FilePath) -> None:
    """Write a result with its proof, as the command's `--certificate` does.

    `verify` checks the file, in Python or on the command line, in this release and in every later
    one.

    Parameters
    ----------
    result : Solution or Schedule
        What `solve` or `schedule` has returned.
    path : str or path
        The JSON file, which is written whole or not at all.

    Raises
    ------
    InputError
        If the result is of another type, if the file cannot be written, or if the graph was read
        from that file.

    Notes
    -----
    Cost: linear in the result. With a weight on each edge, that is a number for every edge.

    Examples
    --------
    >>> import convexmatch as cm
    >>> graph = cm.ConvexGraph(first=[0, 1, 3], last=[1, 3, 4])
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cm.save_certificate(cm.solve(graph), f"{folder}/proof.json")
    ...     cm.verify(graph, f"{folder}/proof.json")
    """
    if not isinstance(result, Solution | Schedule):
        raise InputError(
            f"a {type(result).__name__} has no certificate; pass the result of solve or schedule"
        )
    require_polars()
    from convexmatch.files.certificates.json_file import encode
    from convexmatch.files.outputs.saving import check_outputs, save_all

    graph = unwrap(result).graph if isinstance(result, Schedule) else unwrap(result.matching).graph
    check_outputs([os.fspath(path)], graph.origin.paths if graph.origin else [])
    save_all({os.fspath(path): encode(certificate_of(result))})
