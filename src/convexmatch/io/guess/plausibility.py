"""The one test that every guessed reading must pass. It knows no format.

A reading is refused if it leaves most of the file's data unexplained, if its names hold pieces of
syntax, or if its graph is empty although the file is not. The test does not apply to columns or a
place that the user named, nor to a plain table whose cells are all accounted for.
"""

import re
from collections.abc import Collection, Iterable

import polars as pl

from convexmatch.errors import Suggestion, UnclearInput, counted, shorten
from convexmatch.io.options import Options
from convexmatch.io.table.column_types import first_columns, holds_values
from convexmatch.io.table.table import EdgeTable, Table
from convexmatch.runtime.messages import Ambiguity

_SAMPLE = 1000
_UNCLOSED = r"[(\[][^)\]]*$|\{[^}]*$"
# One such name is enough: an unmatched bracket, an empty or keyed one, or an arrow between words.
_SYNTAX = _UNCLOSED + r"|^[^\[{]*[\]}]|\{\s*\}|[\[{][^\]}]*[=:]|\s(?:<?-{1,2}>|--)\s"
_NUMBERED = r"^(?:\d+[.):]|[-*])\s+\S"  # real names may start so, but not most of them
_LEAST_SHARE = 0.25
_FEW_ROWS = 5


def is_cut_off(cell: str) -> bool:
    """Return whether a cell opens a bracket and does not close it, as `(0` does."""
    return bool(re.match(r"[(\[{]+[^)\]}]+$", cell))


def why_implausible(
    table: Table, ends: tuple[int, int], used: Collection[int | None], options: Options
) -> str | None:
    """Return why the columns `ends` are unlikely to hold the edges, or None if they may.

    `used` holds all columns that have a role.
    """
    is_named = options.row or options.column or options.key
    if (is_named and not options.is_suggested) or not len(table):
        return None
    if not all(map(table.is_plain, ends)):
        return "its first columns hold lists or objects, and not names"
    unused = [at for at in first_columns(table) if at not in used and table.columns[at].count()]
    is_plain = not isinstance(table, EdgeTable)
    names = [table.columns[end].head(_SAMPLE).cast(pl.String) for end in ends]
    has_header = is_plain and any(table.column_name(end) for end in ends)
    if not table.typed and (row := _row_with_syntax(names, is_plain, bool(unused), has_header)):
        line, name = row
        return f"the name {shorten(name)!r} in {table.unit} {table.lines[line]} holds syntax"
    if is_plain and not has_header and _is_mostly_unexplained(table, names, unused):
        width = len(table.columns)
        size = f"{counted(len(table), table.unit)} of {width:,} values"
        remedy = "; transpose it if its edges are written as two rows" * (len(table) == 2)
        return f"the first two columns would explain little of its {size}{remedy}"
    is_graph = isinstance(table, EdgeTable) and table.kind == "graph"
    if is_graph and len(table) <= _SAMPLE and (names[0] == names[1]).all():
        return "it would have no edge between two different nodes"
    return None


def _row_with_syntax(
    names: list[pl.Series], is_plain: bool, has_unused: bool, has_header: bool
) -> tuple[int, str] | None:
    """Return the first row whose name holds a piece of syntax, and that name.

    In a plain table the delimiter marks the names, so most of a column must be affected. If a
    header or the roles account for all cells, only a pair that the delimiter cut in two counts.
    """
    for cells in names:
        if is_plain and (has_header or not has_unused):
            is_odd = cells.str.contains(_UNCLOSED)
            is_enough = 2 * is_odd.sum() > len(cells)
        else:
            has_syntax, is_numbered = cells.str.contains(_SYNTAX), cells.str.contains(_NUMBERED)
            is_odd = has_syntax | is_numbered
            is_enough = 2 * is_odd.sum() >= len(cells) or (not is_plain and has_syntax.any())
        if is_enough:
            row = int(is_odd.arg_true()[0])
            return row, cells[row]
    return None


def _is_mostly_unexplained(table: Table, names: list[pl.Series], unused: list[int]) -> bool:
    """Return whether a table without a header is too wide for its size to be an edge list.

    That is so if it has at most two lines, and at least 5 columns. It is also so if at least 4
    columns of numbers are unused, and there are more columns than lines or than nodes.
    """
    width = len(table.columns)
    if len(table) <= 2:
        return width >= 5
    numbers = sum(holds_values(table, column) for column in unused)
    return numbers >= 4 and width >= min(len(table), pl.concat(names).n_unique())


def is_most_of_file(share: float) -> bool:
    """Return whether a reading that explains this share of a file's data needs no comment."""
    return share >= _LEAST_SHARE


def require_most_of_file(
    table: Table, share: float, suggestions: Iterable[Suggestion], options: Options
) -> None:
    """Refuse fewer than 5 rows that explain under 25% of a file's data. With more rows, warn."""
    if is_most_of_file(share):
        return
    rows = counted(len(table), table.unit)
    problem = f"{table.source}: a table of {rows} would explain only {share:.0%} of its data"
    if len(table) < _FEW_ROWS:
        raise UnclearInput(problem, list(suggestions), first_lines=table.first_lines())
    options.warn_ambiguous(Ambiguity(problem, list(suggestions), is_serious=False))
