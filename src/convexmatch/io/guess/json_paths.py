"""Follow the paths that --key and dotted column names give, and propose paths for a document."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from operator import or_
from typing import Any, NamedTuple

from convexmatch.io.guess.json_search import Place

_MAX_DEPTH = 6
_MAX_PATHS = 200
_MIN_ALIKE = 3  # this many similar values under one parent are joined by a `*`
_SAMPLE = 20


def place_at(document: Any, key: str) -> Place | None:
    """Return the place at a path such as `gates.0.coupling_map`, or None. Keys may contain dots.

    A step `*` matches every item of a list or object, and the lists that match are joined. Where it
    matches the keys of an object, those keys become the column `key`.

    >>> place_at({"a": {"x": [{"to": "y"}], "y": [{"to": "z"}]}}, "a.*").value
    [{'key': 'x', 'to': 'y'}, {'key': 'y', 'to': 'z'}]
    """
    matches: list[tuple[Place, tuple[str, ...]]] = []
    waiting: list[tuple[Place, str, tuple[str, ...]]] = [(Place((), document), key.strip("."), ())]
    has_star = False
    while waiting:
        place, rest, keys = waiting.pop()
        if not rest:
            matches.append((place, keys))
        elif (step := _next_step(place.value, rest)) is not None:
            waiting.append((_inside(place, step), rest[len(step) + 1 :], keys))
        elif f"{rest}.".startswith("*.") and isinstance(place.value, dict | list):
            has_star, is_object = True, isinstance(place.value, dict)
            waiting += [
                (_inside(place, step), rest[2:], (*keys, step) if is_object else keys)
                for step in reversed(_steps(place.value))
            ]
    if not matches:
        return None
    if not has_star:
        return matches[0][0]
    items = itertools.chain.from_iterable(_items(place.value, keys) for place, keys in matches)
    return Place((key.strip("."),), list(items))


def _steps(value: dict[str, Any] | list[Any]) -> list[str]:
    return list(value if isinstance(value, dict) else map(str, range(len(value))))


def _next_step(value: Any, path: str) -> str | None:
    """Return the longest key or list position of `value` with which `path` starts."""
    parts = path.split(".")
    if isinstance(value, list):
        is_position = parts[0].isdecimal() and len(parts[0]) < 10 and int(parts[0]) < len(value)
        return parts[0] if is_position else None
    if not isinstance(value, dict):
        return None
    prefixes = (".".join(parts[:count]) for count in range(len(parts), 0, -1))
    return next((prefix for prefix in prefixes if prefix in value), None)


def _inside(place: Place, step: str) -> Place:
    value = place.value
    return Place((*place.path, step), value[step if isinstance(value, dict) else int(step)], value)


def _items(value: Any, keys: tuple[str, ...]) -> Iterable[Any]:
    """Return the items of one match. If there are `keys`, each item is a record that has them."""
    items = value if isinstance(value, list) else [] if value is None else [value]
    if not keys:
        return items
    if not all(isinstance(item, dict) for item in items):
        items = [{"value": item} for item in items]
    taken = items[0].keys() if items else ()
    names = (name for name in ("key", *(f"key{n}" for n in range(2, 99))) if name not in taken)
    return map(partial(or_, dict(zip(names, keys, strict=False))), items)


def field_at(records: list[Any], name: str) -> list[Any]:
    """Return each record's value at a dotted name such as `source.address`, or None.

    >>> field_at([{"source": {"address": 7}}, {}], "source.address")
    [7, None]
    """
    return reduce(
        lambda values, step: [*map(partial(_get, step), values)], name.split("."), records
    )


def _get(step: str, value: Any) -> Any:
    if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
        return value[int(step)]
    return value.get(step) if isinstance(value, dict) else None


def possible_keys(document: Any) -> list[str]:
    """Return the paths at which a table or a network may stand, the largest first.

    Three or more values of one type under one parent are taken together, with a `*`.
    """
    sizes: dict[str, int] = {}
    level = [_Group((), [document], is_table=True)]
    for _ in range(_MAX_DEPTH):
        level = [child for group in level for child in _children(group)][:_MAX_PATHS]
        tables = (group for group in level if group.is_table)
        sizes |= {".".join(group.path): sum(map(len, group.values)) for group in tables}
    return sorted(sizes, key=lambda key: -sizes[key])


class _Group(NamedTuple):
    """The lists and objects that one path matches."""

    path: tuple[str, ...]
    values: list[Any]
    is_table: bool  # False for the rows of a list, which only lead to deeper paths


def _children(group: _Group) -> Iterator[_Group]:
    """Group by their step the lists and objects inside a group's values."""
    by_step: dict[str, list[Any]] = defaultdict(list)
    for value in group.values[:_MAX_PATHS]:
        inner = (list(value.values()) if isinstance(value, dict) else value)[:_MAX_PATHS]
        is_uniform = set(map(type, inner)) in ({list}, {dict})
        if is_uniform and (
            len(inner) >= _MIN_ALIKE or (isinstance(value, list) and "*" in group.path)
        ):
            by_step["*"] += inner
            if isinstance(value, list) or len(inner) > _SAMPLE or _have_one_shape(inner):
                continue
        for step, item in zip(_steps(value), inner, strict=False):
            if item and isinstance(item, dict | list):
                by_step[step].append(item)
    in_object = isinstance(group.values[0], dict)
    for step, items in by_step.items():
        holds_rows = isinstance(items[0], list) and any(
            isinstance(row, dict | list) for row in items[0]
        )
        yield _Group((*group.path, step), items, in_object or holds_rows)


def _have_one_shape(values: list[Any]) -> bool:
    """Return whether values hold records with the same fields, as parts of one table do."""
    firsts = [value[0] if isinstance(value, list) else value for value in values if value]
    return len({tuple(first) if isinstance(first, dict) else type(first) for first in firsts}) == 1
