"""Name the flags that do not apply to an input.

Those that would change the graph are errors. Those that only choose among columns are warnings.
"""

from convexmatch.errors import InputError
from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.loaded import LoadedInput
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.options import Options
from convexmatch.files.tables.containers import is_binary, is_workbook
from convexmatch.files.tables.source import Source
from convexmatch.graphs.adapters.any_graph import no_such_attribute
from convexmatch.records.base import GraphRecord
from convexmatch.runtime.messages import warn


def refuse_range_flags(options: Options, points: Table | None, reason: str) -> None:
    """Raise if a flag for ranges was given. `reason` says what the input is instead."""
    flags = options.flags_of_ranges
    if points is not None:
        flags.append("--points")
    if flags:
        raise InputError(f"{flags[0]} is for ranges, but {reason}; leave it out")


def refuse_table_flags(options: Options) -> None:
    """Raise if rows or columns are to be selected, in a format that has none."""
    for flag, given in {"--where": options.where, "--ignore": options.ignore}.items():
        if given:
            raise InputError(f"{flag} is for tables, and the input's format is none; leave it out")


def require_named_weights(graph: GraphRecord, options: Options) -> None:
    """Raise if --weight or --demand was given for a format that has no such column."""
    if options.weight is None or options.unweighted or graph.is_matrix:
        return
    if graph.edge_count and not graph.weighted:
        raise no_such_attribute(options.weight, "demand" if options.has_demands else "weight", [])


def warn_of_idle_flags(source: Source | Table, loaded: LoadedInput, options: Options) -> None:
    """Warn of each flag that had no effect."""
    needs: dict[str, str] = {}
    if not isinstance(loaded, RangeInput):
        if loaded.graph.is_matrix:
            needs |= dict.fromkeys(["weight", "row", "column"], "is not for a matrix")
    else:
        needs |= dict.fromkeys(["row", "column"], "is for lists of edges")
        if loaded.points is None:
            needs |= dict.fromkeys(["point", "point_name", "point_weight"], "needs --points")
    if options.unweighted:
        needs |= dict.fromkeys(["weight", "point_weight"], "gives way to --unweighted")
    if isinstance(source, Table) or not is_workbook(source):
        needs["sheet"] = "is for workbooks"
    if isinstance(source, Table) or is_binary(source):
        needs["key"] = "is for JSON"
    if options.has_demands:
        needs.pop("weight", None)
    for name, need in needs.items():
        if getattr(options, name) is not None:
            warn(f"--{name.replace('_', '-')} {need}, and has no effect here")
