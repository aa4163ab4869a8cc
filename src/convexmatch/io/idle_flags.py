"""Refuse, or warn about, the options that do not apply to an input."""

from convexmatch.errors import InputError, option
from convexmatch.graphs.builders.any_graph import no_such_attribute
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.parsers.containers import is_binary, is_workbook
from convexmatch.io.parsers.source import Source
from convexmatch.io.table.table import Table
from convexmatch.io.to_graph.ranges import RangeInput
from convexmatch.runtime.messages import warn


def refuse_range_flags(options: Options, points: object, reason: str) -> None:
    """Raise if an option for ranges was given. `reason` says what the input is instead."""
    flags = options.flags_of_ranges
    if points is not None:
        flags.append(option("points"))
    if flags:
        raise InputError(f"{flags[0]} is for ranges, but {reason}; leave it out")


def refuse_table_flags(options: Options) -> None:
    """Raise if --where or --ignore was given for a format that is not a table."""
    for name, given in {"where": options.where, "ignore": options.ignore}.items():
        if given:
            raise InputError(
                f"{option(name)} is for tables, and the input's format is none; leave it out"
            )


def require_named_weights(loaded: LoadedInput, options: Options) -> None:
    """Raise if --weight or --demand was given for a format that has no such column."""
    graph = loaded.graph
    if options.weight is None or options.unweighted or graph.is_matrix or loaded.is_matrix:
        return
    if graph.edge_count and not graph.weighted:
        raise no_such_attribute(options.weight, "demand" if options.has_demands else "weight", [])


def warn_of_idle_flags(source: Source | Table, loaded: LoadedInput, options: Options) -> None:
    """Warn about each option that had no effect on this input."""
    needs: dict[str, str] = {}
    if not isinstance(loaded, RangeInput):
        if loaded.graph.is_matrix:
            needs |= dict.fromkeys(["weight", "row", "column"], "is not for a matrix")
    else:
        needs |= dict.fromkeys(["row", "column"], "is for lists of edges")
        if loaded.points is None:
            needs |= dict.fromkeys(
                ["point", "point_name", "point_weight"], f"needs {option('points')}"
            )
    if options.unweighted:
        needs |= dict.fromkeys(
            ["weight", "point_weight"], f"is overridden by {option('unweighted', True)}"
        )
    if isinstance(source, Table) or not is_workbook(source):
        needs["sheet"] = "is for workbooks"
    if isinstance(source, Table) or is_binary(source):
        needs["key"] = "is for JSON"
    if options.has_demands:
        needs.pop("weight", None)
    for name, need in needs.items():
        if getattr(options, name) is not None:
            warn(f"{option(name)} {need}, and has no effect here")
