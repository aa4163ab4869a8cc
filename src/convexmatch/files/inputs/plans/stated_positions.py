"""Compare the positions that a table of pairs states with those of the input.

Rows and points are found by name. A line whose `point`, `low` or `high` was edited would otherwise
be checked as if it had not been.
"""

from collections.abc import Iterator

import numpy as np

from convexmatch.errors import InputError
from convexmatch.files.inputs.plans.by_index import in_one_spelling
from convexmatch.files.inputs.plans.plan_lines import PlanLines
from convexmatch.files.inputs.ranges.parsing import ParsedTable
from convexmatch.files.inputs.ranges.range_input import RangeInput
from convexmatch.files.options import Options
from convexmatch.runtime.arrays import Array, first_true, is_time
from convexmatch.runtime.messages import muted, warn

_SPREADSHEET_ROUNDING = 1e-9  # a spreadsheet may save as few as ten significant digits


def check_stated_positions(
    lines: PlanLines, loaded: RangeInput, rows: Array, named: tuple[Array, Array], options: Options
) -> None:
    """Refuse a plan that puts a point elsewhere than the input does, and warn of other ends.

    `rows` has the row of each line, or a negative number. `named` has line numbers, and the index
    of the point that each of those lines names. A pin or a ban may come from an earlier version of
    the input, so there a moved point is only a doubt.
    """
    if loaded.points is not None and lines.roles.get("point") not in (
        None,
        lines.roles.get("column"),
    ):
        for problem in _difference(lines, "point", loaded.points, *named, options):
            if lines.purpose == "pair":
                raise InputError(f"{problem}; correct the name or the position")
            options.doubt(f"{problem}; the name was followed")
    with_row = np.flatnonzero(rows >= 0)
    for role in ("low", "high") if lines.purpose == "pair" else ():
        for problem in _difference(lines, role, loaded.ranges, with_row, rows[with_row], options):
            warn(f"{problem}; the plan is checked against the input's ranges")


def _difference(
    lines: PlanLines, role: str, known: ParsedTable, line: Array, items: Array, options: Options
) -> Iterator[str]:
    """Describe the first `line`, if any, whose cell in this role differs from the input's."""
    if role not in lines.roles:
        return
    end = int(role == "high")
    exists = items >= 0
    line, items = line[exists], items[exists]
    stated, actual = lines.cells[role].gather(line), in_one_spelling(known.end(end, items))
    suspects = np.flatnonzero((stated != actual).fill_null(False).to_numpy())
    if not len(suspects):
        return
    try:  # the same position may be spelt in another way
        with muted():
            values = _read_positions(lines, role, line[suspects], known, options)
    except InputError as error:
        warn(f"the column {role} was not compared with the input: {error.for_command()}")
        return
    positions = known.ends[end].array
    expected = positions[items[suspects]]
    differs = values != expected
    if not is_time(values):
        is_near = np.isclose(values, expected, rtol=_SPREADSHEET_ROUNDING, atol=0)
        may_be_rounded = is_near & (expected % 1 != 0) & ~np.isin(values, positions)
        differs &= ~may_be_rounded
    if (at := first_true(differs)) is not None:
        first = int(suspects[at])
        yield (
            f"the {lines.purpose} {lines.show(int(line[first]))} has {stated[first]} under {role}, "
            f"but {known.table.source} has {actual[first]}"
        )


def _read_positions(
    lines: PlanLines, role: str, line: Array, known: ParsedTable, options: Options
) -> Array:
    """Read the positions on some lines, which may repeat."""
    distinct, places = np.unique(line, return_inverse=True)
    values: Array = lines.positions(role, distinct, known, options).values[places]
    return values
