"""Find the role of each column in a table of ranges or points."""

import re
from dataclasses import replace

import polars as pl

from convexmatch.errors import InputError, UnclearInput, option
from convexmatch.io.guess.column_names import (
    ACCESSION,
    POINT,
    WEIGHT,
    chromosome_column,
    columns_mentioning,
)
from convexmatch.io.guess.range_ends import day_columns, find_ends, with_days
from convexmatch.io.options import Options
from convexmatch.io.roles import EndColumns, Roles
from convexmatch.io.table.column_types import holds_clocks, holds_values, mostly, value_columns
from convexmatch.io.table.header_words import NAME, unit_of, words
from convexmatch.io.table.patterns import LOCUS, LOCUS_SPAN, is_measured
from convexmatch.io.table.table import Features, Table
from convexmatch.runtime.messages import muted

_TEXT = (pl.String, pl.Categorical, pl.Enum)
_INDEX_NAMES = ((), ("unnamed", "0"), ("index",), ("index", "level", "0"))
_UCSC_STARTS = ("chromstart", "txstart", "cdsstart")
_STARTS_WITH_CLOCK = re.compile(r"[\d-]+T?\d*:\d\d\b(?!,)")


def find_roles(
    table: Table, points: Table | None, options: Options, *, by_chromosome: bool
) -> tuple[Roles, Roles | None]:
    """Return the roles of the ranges and of the points. Days are joined in both, or in neither."""
    of_ranges = range_roles(table, options, by_chromosome=by_chromosome)
    if points is None:
        return of_ranges, None
    of_points = point_roles(points, table, of_ranges, options)
    if _lacks_days(table, of_ranges) != _lacks_days(points, of_points):
        options = replace(options, join_days=False)
        with muted():
            of_ranges = range_roles(table, options, by_chromosome=by_chromosome)
            of_points = point_roles(points, table, of_ranges, options)
    return of_ranges, of_points


def _lacks_days(table: Table, roles: Roles) -> bool:
    return not roles.ends.days and holds_clocks(table, roles.ends.columns[0])


def range_roles(table: Table, options: Options, *, by_chromosome: bool = True) -> Roles:
    """Find the columns of a table of ranges."""
    keys = list(dict.fromkeys(table.chosen(name, option("by")) for name in options.by or []))
    weight = table.pick(options.weight, options.weight_flag, WEIGHT)
    name = table.pick(options.name, option("name"), NAME)
    if isinstance(table, Features):
        low = table.low if options.low is None else table.chosen(options.low, option("low"))
        high = table.high if options.high is None else table.chosen(options.high, option("high"))
        ends = EndColumns("pair", (low, high))
    else:
        taken = {weight, *keys, chromosome_column(table.column_names)}
        if options.name:
            taken.add(name)
        ends = find_ends(table, options, _free_columns(table, taken))
    chromosome = _chromosome(table, ends)
    if (
        options.name
        and chromosome == name
        and (options.name_hides_chromosomes or _is_only_named_so(table, ends, keys, name))
    ):
        chromosome = None
    origin = _origin(table, ends, chromosome)
    if not by_chromosome and chromosome not in (*keys, *ends.columns):
        if chromosome is not None and not keys:
            options.warn_ambiguous(
                f"{table.source} names chromosomes, but is read as one graph; see {option('by')}"
            )
        chromosome = None
    if chromosome is not None and chromosome not in keys:
        keys.insert(0, chromosome)
    exclusive = re.search(r"(?i)[(\[]excl", table.column_name(ends.columns[-1]))
    half_open = origin == 0 or ends.form == "duration" or exclusive
    closed = options.closed or ("left" if half_open else "both")
    if origin is None and chromosome is not None and options.closed == "left":
        origin = 0
    return _finished(table, options, Roles(ends, name, weight, keys, chromosome, origin, closed))


def _is_only_named_so(table: Table, ends: EndColumns, keys: list[int], column: int | None) -> bool:
    """Return whether only a name such as `scaffold` or `SeqID` suggests a column of chromosomes."""
    if column is None or isinstance(table, Features) or column in (*keys, *ends.columns):
        return False
    return not plainly_holds_chromosomes(table, column)


def plainly_holds_chromosomes(table: Table, column: int) -> bool:
    """Return whether a column is called `chrom` or `seqnames`, or holds names such as `chr1`."""
    is_named = table.column_name(column).lower().startswith(("chr", "seqnames"))
    return is_named or mostly(table, column, re.compile(r"(?i)chr[\dXYM]").match)


def point_roles(table: Table, ranges: Table, of_ranges: Roles, options: Options) -> Roles:
    """Find the columns of a table of points, which may share the groups of the ranges."""
    weight = table.pick(options.point_weight, option("point_weight"), WEIGHT)
    name = table.pick(options.point_name, option("point_name"), NAME)
    counterparts = {}  # each grouping column of the ranges, to that of the points
    for key in of_ranges.keys:
        counterparts[key] = (
            table.named([ranges.column_name(key)]) if ranges.column_name(key) else None
        )
    chromosome = chromosome_column(table.column_names)
    if of_ranges.chromosome is not None and _starts_with_chromosomes(
        table, ranges.text(of_ranges.chromosome)
    ):
        chromosome = 0
    if options.point is not None:
        position = table.chosen(options.point, option("point"))
    elif isinstance(table, Features):
        position = table.low
    else:
        free = _free_columns(table, {weight, name, chromosome, *counterparts.values()})
        position = _position(table, free, ranges.column_name(of_ranges.ends.columns[0]), options)
    ends = with_days(table, EndColumns("point", (position,)), options)
    if isinstance(table, Features) or _holds_loci(table, ends):
        chromosome = _chromosome(table, ends)
    chromosome_of_ranges = of_ranges.chromosome
    if chromosome_of_ranges is None and isinstance(table, Features) and of_ranges.keys:
        chromosome_of_ranges = of_ranges.keys[0]
    if chromosome_of_ranges is not None and chromosome is not None:
        counterparts[chromosome_of_ranges] = chromosome
    keys = [column for column in counterparts.values() if column is not None]
    if 0 < len(keys) < len(counterparts):
        raise InputError(
            f"{table.source} has only some of the columns that group the ranges; "
            "give it all of them, or none"
        )
    if options.has_demands:
        weight = None
    roles = Roles(ends, name, weight, keys, chromosome, _origin(table, ends, chromosome))
    return _finished(table, options, roles)


def _starts_with_chromosomes(table: Table, chromosomes: pl.Series) -> bool:
    """Return whether a table with no header has chromosomes in its first column."""
    if table.column_names or len(table.columns) < 2:
        return False
    known = chromosomes.unique().cast(pl.String).to_list()
    return any(cell in known or ACCESSION.match(cell) for cell in table.sample(0))


def _position(table: Table, free: list[int], low_name: str, options: Options) -> int:
    """Return the column of the points. Among several, prefer one with the ranges' quantity."""
    measured = [at for at in free if holds_values(table, at) or mostly(table, at, is_measured)]
    usual = [column for column in free if column in columns_mentioning(table.column_names, POINT)]
    candidates = [column for column in usual if column in measured] or measured or usual or free
    unit = unit_of(low_name)
    quantities = set(words(low_name)) & set(POINT)
    if unit and unit.base == "Hz":
        quantities |= {"frequency", "freq"}

    def is_called_point(column: int) -> bool:
        return words(table.column_name(column)) == ("point",)

    def has_like_unit(column: int) -> bool:
        stated = unit_of(table.column_name(column))
        return unit is not None and stated is not None and stated.base == unit.base

    def names_like_quantity(column: int) -> bool:
        return not quantities.isdisjoint(words(table.column_name(column)))

    def has_times_on_days(column: int) -> bool:
        return holds_clocks(table, column) and bool(day_columns(table))

    for test in (is_called_point, has_like_unit, names_like_quantity, has_times_on_days):
        candidates = list(filter(test, candidates)) or candidates
    if len(candidates) != 1:
        raise UnclearInput(
            f"{table.source}: cannot tell which column holds the points; {table.listing()}",
            [{"point": table.choice(column)} for column in candidates],
            f"call it point, or choose it with {option('point')}",
        )
    (position,) = candidates
    if re.match(r"\W*\d", table.column_name(position)):
        options.warn_ambiguous(
            f"{table.source}: took {table.quoted_name(position)} as a header, not as a point"
        )
    return position


def _holds_loci(table: Table, ends: EndColumns) -> bool:
    """Return whether the cells look like `chr1:100-200`. A shift such as `9:00-17` does not."""
    if ends.form not in ("cell", "point"):
        return False
    pattern = LOCUS_SPAN if ends.form == "cell" else LOCUS

    def is_locus(cell: str) -> bool:
        return bool(re.match(pattern, cell)) and not _STARTS_WITH_CLOCK.match(cell)

    return mostly(table, ends.columns[0], is_locus)


def _chromosome(table: Table, ends: EndColumns) -> int | None:
    if isinstance(table, Features):
        return 0
    return ends.columns[0] if _holds_loci(table, ends) else chromosome_column(table.column_names)


def _origin(table: Table, ends: EndColumns, chromosome: int | None) -> int | None:
    """Return the number of the first base: 0 under UCSC's column names, 1 under Bioconductor's."""
    if isinstance(table, Features):
        return table.origin
    if chromosome is None:
        return None
    column_name = table.column_name(ends.columns[0])
    if stated := re.search(r"(?i)\b([01])[- ]?based", column_name):
        return int(stated[1])
    if "".join(words(column_name)) in _UCSC_STARTS:
        return 0
    if chromosome in ends.columns or table.column_name(chromosome) == "seqnames":
        return 1
    return None


def _free_columns(table: Table, taken: set[int | None]) -> list[int]:
    """Return the columns that have no role yet, except empty ones and an unnamed index."""
    free = []
    for column, cells in enumerate(table.columns):
        is_empty = not table.typed and 0 < len(cells) == cells.null_count()
        if column not in taken and not is_empty and not _is_index(table, column):
            free.append(column)
    return free


def _is_index(table: Table, column: int) -> bool:
    if not table.column_names or len(table.columns) == 1:
        return False
    return words(table.column_names[column]) in _INDEX_NAMES and holds_values(table, column)


def _finished(table: Table, options: Options, roles: Roles) -> Roles:
    if roles.name is None and not isinstance(table, Features):
        roles = replace(roles, name=_likely_names(table, roles))
    return replace(roles, weight=None) if options.unweighted else roles


def _likely_names(table: Table, roles: Roles) -> int | None:
    """Return the first free column of text, or else the first column if it is free."""
    free = [
        column
        for column in _free_columns(table, roles.used)
        if table.column_name(column).lower() != "strand"
    ]
    text = [column for column in free if table.columns[column].dtype in _TEXT]
    values = value_columns(table, [*text, *roles.ends.columns])
    for column in text:
        if table.typed or column not in values:
            return column
    return 0 if 0 in free and holds_values(table, 0) else None
