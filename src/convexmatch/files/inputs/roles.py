"""Which column of a table of ranges or points holds what."""

import re
from dataclasses import dataclass

import polars as pl

from convexmatch.errors import InputError
from convexmatch.files.options import Options
from convexmatch.files.tables import names
from convexmatch.files.tables.cells import holds_values
from convexmatch.files.tables.table import Table

_TEXT = (pl.String, pl.Categorical, pl.Enum)
_INDEX_TITLES = ((), ("unnamed", "0"), ("index",), ("index", "level", "0"))


@dataclass(frozen=True)
class Roles:
    """Column numbers. A range has two positions, and a point has one."""

    positions: list[int]
    name: int | None
    weight: int | None
    keys: list[int]


def range_roles(table: Table, options: Options) -> Roles:
    """Find the columns of a table of ranges."""
    keys = [0] * table.bed + [table.chosen(name, "--by") for name in options.by or []]
    keys = list(dict.fromkeys(keys))
    weight = table.pick(options.weight, "--weight", names.WEIGHT)
    name = table.pick(options.name, "--name", names.NAME)
    taken = {weight, *keys} | ({name} if options.name else set())
    spare = [at for at in _spare(table, taken) if holds_values(table, at)]
    pairs = names.bound_pairs(table.titles or [])
    if options.low is not None and options.high is not None:
        pairs = [(table.chosen(options.low, "--low"), table.chosen(options.high, "--high"))]
    elif options.low is not None or options.high is not None:
        pairs = [
            (
                table.pick(options.low, "--low", [low for low, _ in names.BOUNDS]),
                table.pick(options.high, "--high", [high for _, high in names.BOUNDS]),
            )  # type: ignore[list-item]
        ]
    elif table.titles is None and len(spare) == 2:
        pairs = [(spare[0], spare[1])]
    elif len(pairs) > 1:
        pairs = [pair for pair in pairs if all(holds_values(table, at) for at in pair)] or pairs
    if len(pairs) != 1 or None in pairs[0]:
        raise InputError(
            f"{table.source}: cannot tell which columns hold the two ends of the ranges; "
            f"{table.listing()}. Call them low and high, or choose them with --low and --high"
        )
    if not keys and table.named(names.CHROMOSOME) is not None:
        options.warn(f"{table.source} names chromosomes, but is read as one graph; see --by")
    return _finish(table, options, list(pairs[0]), name, weight, keys)


def point_roles(table: Table, ranges: Table, keys: list[int], options: Options) -> Roles:
    """Find the columns of a table of points. `keys` are the columns that group the ranges."""
    own_keys = []
    for at in keys:
        titles = names.CHROMOSOME if ranges.bed and at == 0 else (ranges.titles or [])[at : at + 1]
        found = 0 if table.bed and at == keys[0] else table.named(titles)
        if found is not None:
            own_keys.append(found)
    if 0 < len(own_keys) < len(keys):
        raise InputError(
            f"{table.source} has only some of the columns that group the ranges; "
            "give it all of them, or none"
        )
    if table.bed and not keys and table.columns[0].n_unique() > 1:
        raise InputError(
            f"{table.source} has points on several chromosomes; "
            f"name the column of chromosomes in {ranges.source} with --by"
        )
    weight = table.pick(options.point_weight, "--point-weight", names.WEIGHT)
    name = table.pick(options.point_name, "--point-name", names.NAME)
    spare = _spare(table, {weight, name, *own_keys})
    if options.point is not None or table.bed:
        found_at = [table.chosen(options.point or "start", "--point")]
    else:
        values = [at for at in spare if holds_values(table, at)]
        titles = table.titles or [""] * len(table.columns)
        usual = [at for at in spare if set(names.words(titles[at])) & set(names.POINT)]
        found_at = [at for at in usual if at in values] or values or usual or spare
    if len(found_at) != 1:
        raise InputError(
            f"{table.source}: cannot tell which column holds the points; {table.listing()}. "
            "Call it point, or choose it with --point"
        )
    if table.titles and options.point is None and re.match(r"\W*\d", table.titles[found_at[0]]):
        options.warn(f"{table.source}: took {table.title(found_at[0])} as a header, not as a point")
    return _finish(table, options, found_at, name, weight, own_keys)


def _spare(table: Table, taken: set[int | None]) -> list[int]:
    """The columns without a role so far, other than empty ones and an unnamed index."""
    spare = []
    for at, cells in enumerate(table.columns):
        empty = not table.typed and 0 < len(cells) == cells.null_count()
        unnamed = (
            table.titles
            and len(table.columns) > 1
            and names.words(table.titles[at]) in _INDEX_TITLES
        )
        if at not in taken and not empty and not (unnamed and holds_values(table, at)):
            spare.append(at)
    return spare


def _finish(
    table: Table,
    options: Options,
    positions: list[int],
    name: int | None,
    weight: int | None,
    keys: list[int],
) -> Roles:
    """Without a column called name, the first spare one of text, or one in front, has the names."""
    if name is None and not table.bed:
        spare = _spare(table, {weight, *positions, *keys})
        likely = [
            at for at in spare if not holds_values(table, at) and table.columns[at].dtype in _TEXT
        ]
        name = next(iter(likely + [at for at in spare if at == 0 and holds_values(table, 0)]), None)
    return Roles(positions, name, None if options.unweighted else weight, keys)
