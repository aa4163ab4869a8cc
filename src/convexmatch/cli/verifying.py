"""The two things that `verify` takes: a certificate, and a plan."""

from typing import Any

import polars as pl

import convexmatch as cm
from convexmatch.api.plans import MOST_FAULTS, Fault, assess, assess_rounds, faults_of
from convexmatch.check.matching import Claim
from convexmatch.cli.job import Job
from convexmatch.errors import InputError
from convexmatch.files.certificates.first_release import check_for_input
from convexmatch.files.certificates.json_file import read_certificate
from convexmatch.files.inputs.loaded import LoadedInput
from convexmatch.files.inputs.loading import load_plan
from convexmatch.files.outputs.reports import Report
from convexmatch.files.tables.source import Source
from convexmatch.graphs.adapters.any_graph import with_demands
from convexmatch.records.base import GraphRecord
from convexmatch.runtime.arrays import Array
from convexmatch.runtime.text import counted


def verify_certificate(job: Job, loaded: LoadedInput, source: Source) -> None:
    """Nothing is solved."""
    try:
        verdict = check_for_input(loaded, read_certificate(source), job.options)
    except cm.CertificateError as error:
        hint = "Is this the input it was written for, read with the same flags?"
        raise cm.CertificateError(f"{source.name}: {error}. {hint}") from None
    facts = {"status": "certified" if verdict.optimal else "feasible"} | verdict.facts
    shown = ", ".join(f"{name} {value}" for name, value in verdict.facts.items())
    proved = "it is optimal" if verdict.optimal else "it holds no proof of optimality"
    if "bound" in verdict.facts and not verdict.optimal:
        proved = "so is its bound, but the two do not meet"
    _deliver(job, facts, f"Verified: the answer is valid ({shown}), and {proved}.")


def verify_plan(job: Job, loaded: LoadedInput, source: Source) -> None:
    """List the faults, or compare the plan with the best."""
    plan = load_plan(source, loaded, "pair", job.options)
    if faults := faults_of(loaded.graph, plan.claim, plan.rounds):
        _reject(job, source, faults)
    if plan.rounds is not None:
        graph = with_demands(loaded.graph, "weight" if job.options.has_demands else None)
        _compare_rounds(job, graph, plan.claim, plan.rounds)
    elif job.options.has_demands:
        raise InputError(f"--demand is for schedules; give {source.name} a column called round")
    else:
        _compare_pairs(job, loaded.graph, plan.claim)


def _compare_pairs(job: Job, graph: GraphRecord, claim: Claim) -> None:
    weight, is_best, best = assess(graph, claim)
    if is_best:
        status = "certified" if best.status == "certified" else "optimal"
        distance = "no plan is better"
    else:
        status = "feasible"
        has = "may have" if best.status == "feasible" else "has"
        distance = f"the best {has} {best.bound}, which is {best.bound - weight:.12g} more"
    answer = counted(len(claim.rows), "pair")
    if graph.weighted:
        answer += f" of total weight {weight}"
    facts = {"status": status, "size": len(claim.rows), "weight": weight, "bound": best.bound}
    _deliver(job, facts, f"Verified: the plan is valid ({answer}), and {distance}.")


def _compare_rounds(job: Job, graph: GraphRecord, claim: Claim, rounds: Array) -> None:
    count, bound, enough = assess_rounds(graph, claim, rounds)
    status, distance = "certified", "none has fewer"
    if count > bound:
        status = "feasible"
        distance = f"at least {bound:,} are needed, and {min(enough, count):,} are enough"
    facts = {"status": status, "rounds": count, "bound": bound}
    _deliver(
        job, facts, f"Verified: the plan is valid ({counted(count, 'round')}), and {distance}."
    )


def _reject(job: Job, source: Source, faults: list[Fault]) -> None:
    """Each fault goes to standard error, and where a program reads the result, there too."""
    shown = faults[:MOST_FAULTS]
    for fault in shown:
        job.console.say(fault.text)
    if job.output or job.format:
        schema = {
            "fault": pl.String,
            "message": pl.String,
            "index": pl.Int64,
            "other_index": pl.Int64,
        }
        lines = pl.DataFrame(shown, schema, orient="row")
        job.deliver(Report({"status": "invalid"}, "faults", [lines], len(shown)), "")
    count = counted(len(shown), "fault")
    if len(faults) > MOST_FAULTS:
        count = f"more than {count}"
    raise cm.CertificateError(f"{source.name} has {count}.")


def _deliver(job: Job, facts: dict[str, Any], summary: str) -> None:
    job.deliver(Report(facts, None, [pl.DataFrame([facts])], 1), summary)
