"""The command `verify`, for a certificate or for a plan."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import polars as pl

import convexmatch as cm
from convexmatch.checker.problem import Goal
from convexmatch.cli.context import CommandContext
from convexmatch.errors import InputError, counted
from convexmatch.graphs.arrays.answers import Colouring, Edges
from convexmatch.graphs.base import GraphData
from convexmatch.graphs.builders.any_graph import as_integer_demands
from convexmatch.graphs.describe import describe_row, noun_for
from convexmatch.graphs.lookup import UncheckedPairs
from convexmatch.io.certificate import is_certificate, read_certificate
from convexmatch.io.legacy import Question, check_for_input
from convexmatch.io.load import load_plan
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.output.destination import check_outputs
from convexmatch.io.output.reports import Report
from convexmatch.io.parsers.source import Source, open_source
from convexmatch.io.standalone import Checked, check_standalone, is_standalone, require_problems_of
from convexmatch.runtime.messages import warn
from convexmatch.solver.colouring import pins_have_conflicts
from convexmatch.solver.plans import (
    MAX_FAULTS,
    Fault,
    assess_pairs,
    assess_rounds,
    faults_of,
    goal_of_plan,
)


def verify_certificate(
    context: CommandContext, loaded: LoadedInput, source: Source, most: int | None
) -> None:
    """Check a certificate against the input, without solving anything."""
    has_demands = context.options.has_demands
    question = Question(
        as_integer_demands if has_demands else lambda graph: graph, has_demands, most
    )
    try:
        graph = replace(loaded.graph, origin=context.reading)
        findings = check_for_input(graph, read_certificate(source), question)
    except cm.CertificateError as error:
        hint = "Is this the input it was written for, read with the same flags?"
        raise cm.CertificateError(f"{source.name}: {error}. {hint}") from None
    goal, status, facts = findings
    if goal == "pair" and pins_have_conflicts(loaded.graph):
        warn("the pairs that interfere with a pin have no round in this schedule")
    shown = ", ".join(f"{name} {value}" for name, value in facts.items())
    if status == "certified":
        proved = "it is optimal"
    elif "bound" in facts:
        proved = "so is its bound, but the two do not meet"
    else:
        proved = "it holds no proof of optimality"
    summary = f"Verified: the answer is valid ({shown}), and {proved}."
    _deliver(context, {"status": status} | facts, summary + _question(context, loaded.graph, goal))


def verify_alone(context: CommandContext, *, has_question: bool) -> None:
    """Check a standalone certificate that was given without an input."""
    source = open_source(context.path).whole()
    if not is_standalone(source):
        kind = "an ordinary certificate" if is_certificate(source) else "no certificate"
        raise InputError(
            f"{source.name} is {kind}, and only a standalone one can be checked alone; give the "
            "input first, as in: convexmatch verify INPUT PLAN"
        )
    if has_question or context.options != Options():
        warn("a standalone certificate holds its own problem, so the other flags have no effect")
    check_outputs([path for path in [context.output] if path], [context.path])
    verify_standalone(context, source, None, None)


def verify_standalone(
    context: CommandContext, source: Source, loaded: LoadedInput | None, most: int | None
) -> None:
    """Check standalone certificates, and compare their problems with the input if there is one."""
    has_demands = context.options.has_demands
    try:
        results = check_standalone(source)
        if loaded is not None:
            graph = as_integer_demands(loaded.graph) if has_demands else loaded.graph
            require_problems_of(graph, results, has_demands=has_demands, most=most)
    except cm.CertificateError as error:
        raise cm.CertificateError(f"{source.name}: {error}.") from None
    lines = [_standalone_facts(result) for result in results]
    subject = "problem that it states" if loaded is None else "same problem as the input's"
    if len(results) == 1:
        (facts,) = lines
        shown = ", ".join(f"{name} {value}" for name, value in facts.items() if name != "status")
        proved = "it is optimal" if facts["status"] == "certified" else "its bound does not meet it"
        summary = f"Verified, for the {subject}: the answer is valid ({shown}), and {proved}."
        _deliver(context, facts, summary)
        return
    certified = sum(result.status == "certified" for result in results)
    status = "certified" if certified == len(results) else "feasible"
    table = pl.DataFrame(lines, infer_schema_length=None).with_row_index("group")
    summary = (
        f"Verified: {len(results):,} answers are valid, and {certified:,} of them are proved "
        "optimal."
    )
    context.deliver(Report({"status": status}, "groups", [table], len(results)), summary)


def _standalone_facts(result: Checked) -> dict[str, Any]:
    if result.goal == "matching":
        figures = {"size": result.size, "weight": result.value}
    else:
        figures = {"rounds": result.size}
    return {"status": result.status, **figures, "bound": result.bound}


def verify_plan(
    context: CommandContext, loaded: LoadedInput, source: Source, most: int | None
) -> None:
    """List the faults, or compare the plan with the best."""
    plan = load_plan(source, loaded, "pair", context.options)
    if faults := faults_of(loaded.graph, plan.unchecked, plan.rounds):
        _reject(context, source, faults)
    context.check_other_reading(
        loaded, Edges(plan.unchecked.rows, plan.unchecked.columns), plan.rounds
    )
    if plan.rounds is not None:
        _compare_rounds(
            context,
            loaded.graph,
            Colouring(plan.unchecked.rows, plan.unchecked.columns, plan.rounds),
            most,
        )
    elif context.options.has_demands or most is not None:
        flag = "--demand" if context.options.has_demands else "--most"
        raise InputError(f"{flag} is for schedules; give {source.name} a column called round")
    else:
        _compare_pairs(context, loaded.graph, plan.unchecked)


def _compare_pairs(context: CommandContext, graph: GraphData, unchecked: UncheckedPairs) -> None:
    verdict, is_reached = assess_pairs(graph, unchecked)
    weight, _, bound = verdict
    distance = "no plan is better"
    if verdict.status == "feasible":
        has = "has" if is_reached else "may have"
        distance = f"the best {has} {bound}, which is {bound - weight:.12g} more"
    answer = counted(len(unchecked.rows), "pair")
    if graph.weighted:
        answer += f" of total weight {weight}"
    facts = {
        "status": verdict.status,
        "size": len(unchecked.rows),
        "weight": weight,
        "bound": bound,
    }
    _deliver(context, facts, f"Verified: the plan is valid ({answer}), and {distance}.")


def _compare_rounds(
    context: CommandContext, graph: GraphData, plan: Colouring, most: int | None
) -> None:
    each: Literal["pair", "row"]
    if context.options.has_demands:
        graph, each = as_integer_demands(graph), "pair"
    else:
        graph, each = graph.unweighted(), goal_of_plan(graph, plan)
    try:
        verdict, enough = assess_rounds(graph, each, plan, most)
    except cm.CertificateError as error:
        problem = f"no {noun_for(graph, 'pair')}s interfere, but {error}"
        if each == "pair" and not (graph.labels.has_nodes or context.options.has_demands or most):
            turns = np.bincount(plan.rows)
            name = describe_row(graph, int(turns.argmax()))
            problem += f". For one turn for each row, {name} has {turns.max()}"
        raise cm.CertificateError(problem) from None
    count, _, bound = verdict
    distance = "none has fewer"
    if verdict.status == "feasible":
        distance = f"at least {bound:,} are needed, and {min(enough, count):,} are enough"
    summary = f"Verified: the plan is valid ({counted(int(count), 'round')}), and {distance}."
    facts = {"status": verdict.status, "rounds": count, "bound": bound}
    _deliver(context, facts, summary + _question(context, graph, each))


def _question(context: CommandContext, graph: GraphData, goal: Goal) -> str:
    """Say which question was checked, where a reader might assume another."""
    sentences = ""
    if goal == "row":
        sentences = (
            " It was checked for one turn for each row, as with --each row, and not for every pair."
        )
    elif goal == "pair" and not (graph.labels.has_nodes or context.options.has_demands):
        sentences = " It was checked that every pair has a turn."
    if graph.graph_starts is not None:
        sentences += " That holds for the union of the file's graphs; none was checked on its own."
    return sentences


def _reject(context: CommandContext, source: Source, faults: list[Fault]) -> None:
    """Print the faults, write them as the result if one was asked for, and raise."""
    shown = faults[:MAX_FAULTS]
    for fault in shown:
        context.console.say(fault.text)
    if context.output or context.format:
        schema = {
            "fault": pl.String,
            "message": pl.String,
            "index": pl.Int64,
            "other_index": pl.Int64,
        }
        lines = pl.DataFrame(shown, schema, orient="row")
        context.deliver(Report({"status": "invalid"}, "faults", [lines], len(shown)), "")
    count = counted(len(shown), "fault")
    if len(faults) > MAX_FAULTS:
        count = f"more than {count}"
    raise cm.CertificateError(f"{source.name} has {count}.")


def _deliver(context: CommandContext, facts: dict[str, Any], summary: str) -> None:
    context.deliver(Report(facts, None, [pl.DataFrame([facts])], 1), summary)
