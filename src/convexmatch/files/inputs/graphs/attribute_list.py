"""NetworkX's edge lists: two nodes, and the edge's attributes as a Python dict."""

import ast
import itertools
from dataclasses import replace

import polars as pl

from convexmatch.files.cells.table import Table
from convexmatch.files.inputs.graphs.edge_table import EdgeTable
from convexmatch.files.options import Options
from convexmatch.files.tables.source import Source
from convexmatch.files.tables.splitting import BLANKS, Dialect, split_records

_LINE = r"^\s*(?P<u>\S+?)[ \t,;]+(?P<v>\S+?)(?:[ \t,;]+(?P<attributes>\{.*\}))?\s*$"
# A dict so plain that a pattern reads it as Python would.
_FLAT = r"^\{(?:'[\w ]+': (?:-?\d[\d.e+-]*|np\.\w+\([\d.e+-]+\)|'[\w .-]*')(?:, |\}$))*\}?$"
_SAMPLE = 1000


def read_attribute_list(source: Source, options: Options) -> Table:
    """Read a table with a column for each attribute. An edge without the weight weighs 1."""
    records = split_records(source.data, Dialect(BLANKS, r"^[ \t]*#", quoting=False))
    rows = records.filter(~pl.col("comment"))
    one, other, attributes = rows["text"].str.extract_groups(_LINE).struct.unnest()
    lines = Table(source.name, [rows["text"]], None, rows["line"])
    lines.require(0, one.is_not_null(), "is not like 0 1 {'weight': 3}; use names without spaces")
    nested = attributes.filter(~attributes.str.contains(_FLAT))
    texts = pl.concat([attributes.head(_SAMPLE).drop_nulls(), nested]).unique(maintain_order=True)
    parsed = {text: _as_dict(text) for text in texts}
    damaged = [text for text, content in parsed.items() if content is None]
    lines.require(0, ~attributes.is_in(damaged).fill_null(False), "has no valid dict; correct it")
    dicts = {text: content or {} for text, content in parsed.items()}

    weight = options.weight or "weight"
    seen = [key for content in itertools.islice(dicts.values(), _SAMPLE) for key in content]
    columns = {"u": one, "v": other}
    for key in dict.fromkeys([*seen[:200], weight, *options.named_columns]):
        cells = _attribute(attributes, key, dicts)
        if key not in ("u", "v") and cells.count():
            columns[key] = cells.fill_null("1") if key == weight else cells
    table = replace(
        lines,
        columns=[*columns.values()],
        titles=[*columns],
        comment_count=records.height - rows.height,
    )
    return EdgeTable.of(table, "a NetworkX edge list", options.kind or "graph")


def _attribute(attributes: pl.Series, key: str, dicts: dict[str, dict[str, str]]) -> pl.Series:
    pattern = rf"'{pl.escape_regex(key)}': (?:np\.\w+\()?'?([^,}})']+)"
    values = {text: content.get(key) for text, content in dicts.items()}
    by_pattern = attributes.str.extract(pattern)
    return attributes.replace_strict(values, default=by_pattern, return_dtype=pl.String)


def _as_dict(text: str) -> dict[str, str] | None:
    """The entries of a dict as text, without those that are None. Nothing in it is run."""
    try:
        content = ast.parse(text, mode="eval").body
        if not isinstance(content, ast.Dict):
            return None
        entries = {}
        for key, value in zip(content.keys, content.values, strict=True):
            if key is not None and (shown := _as_text(value)) != "None":
                entries[_as_text(key)] = shown
        return entries
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _as_text(value: ast.expr) -> str:
    if isinstance(value, ast.Call) and ast.unparse(value.func).startswith("np.") and value.args:
        value = value.args[0]  # as in np.float64(2.5)
    if not isinstance(value, ast.Constant):
        return ast.unparse(value)
    return str(int(value.value) if isinstance(value.value, bool) else value.value)
