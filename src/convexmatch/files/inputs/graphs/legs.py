"""The legs of a triad, from a table with one line for each column."""

import polars as pl

from convexmatch.errors import InputError, counted
from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.loaded import LabelledInput, statement
from convexmatch.graphs.public.triad import triad_graph


def with_legs(loaded: LabelledInput, table: Table) -> LabelledInput:
    """Each line has a `leg` and a `column`, from the centre outward. One `leg` is `centre`."""
    of_legs, of_columns = (
        (table.named(["leg"]), table.named(["column"])) if table.titles else (0, 1)
    )
    if of_legs is None or of_columns is None or len(table.columns) < 2:
        raise InputError(f"{table.source} needs the columns leg and column; {table.listing()}")
    legs = table.filled(of_legs, "leg").cast(pl.String)
    labels = loaded.graph.column_side.labels
    label_type = pl.Int64 if labels is None else labels.dtype
    columns = table.filled(of_columns, "column").cast(label_type, strict=False)
    table.require(
        of_columns, columns.is_not_null(), "is not a column of the input; give its number"
    )
    is_centre = legs.str.to_lowercase().is_in(["centre", "center"])
    names = legs.filter(~is_centre).unique(maintain_order=True)
    if is_centre.sum() != 1 or len(names) > 3:
        raise InputError(
            f"{table.source} has {is_centre.sum()} centre(s) and {len(names)} leg(s); "
            "give one line whose leg is 'centre', and three legs at most"
        )
    paths = [columns.filter(legs == name).to_list() for name in names]
    paths += [[] for _ in range(3 - len(names))]
    try:
        triad = triad_graph(loaded.graph, columns.filter(is_centre).item(), paths)
    except InputError as error:
        raise InputError(f"{table.source}: {error.for_command()}") from None
    line = statement(counted(len(table), "column"), table, ["on a triad"], [of_legs, of_columns])
    return LabelledInput(triad, *loaded.statements, line, others=loaded.others, kept=loaded.kept)
