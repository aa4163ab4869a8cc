"""Record the rules and the inputs of a result, so that someone else can check it."""

import dataclasses
import re
import shlex

from convexmatch.errors import counted
from convexmatch.io.loaded import LoadedInput
from convexmatch.io.options import Options
from convexmatch.io.to_graph.ranges import RangeInput


def rules_in_words(loaded: LoadedInput, options: Options, most: int | None) -> str:
    """List the rules beyond the plain problem, as in "guard 0.2 MHz, 3 pins". It may be empty."""
    rules = [
        f"{name} {_with_unit(length, loaded)}"
        for name, length in (("guard", options.guard), ("period", options.period))
        if length is not None
    ]
    if options.distance is not None:
        rules.append(f"distance {options.distance}")
    rules += [counted(count, noun) for noun, count in loaded.rule_counts.items()]
    if most is not None:
        rules.append(f"at most {counted(most, 'pair')} in a round")
    return ", ".join(rules)


def _with_unit(length: str, loaded: LoadedInput) -> str:
    """Add the unit of the ranges to a length that is a bare number."""
    if not isinstance(loaded, RangeInput) or not re.fullmatch(r"[-+\d.,eE]+", length.strip()):
        return length
    unit = loaded.ranges.unit or loaded.unit
    return f"{length} {unit.name}" if unit else length


def verify_command(path: str, plan: str, options: Options, most: int | None) -> str:
    """Return the command line that checks `plan` under the same reading and the same rules."""
    words = ["convexmatch", "verify", *(f"./{p}" if re.match("-.", p) else p for p in (path, plan))]
    for field in dataclasses.fields(Options):
        value, name = getattr(options, field.name), field.name.replace("_", "-")
        if not field.metadata or value == field.default:
            continue
        if name == "weight" and options.has_demands:
            name = "demand"
        if isinstance(value, bool):
            words.append(f"--{name}" if value else f"--no-{name}")
            continue
        for item in value if isinstance(value, tuple) else [value]:
            words += [f"--{name}", str(item)]
    if most is not None:
        words += ["--most", str(most)]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Quote a word for a shell. Double quotes come first, because Windows has no others."""
    if shlex.quote(word) == word or re.search(r'["$`!]|\\\\|\\$', word):
        return shlex.quote(word)
    return f'"{word}"'


def record_of(loaded: LoadedInput, rules: str, command: str | None) -> list[list[str]]:
    """Return the lines of a workbook's summary that say what its result means."""
    lines = [["Rules", rules or "none beyond those of the input"]]
    if command is not None:
        lines.append(["To check this plan, run this where it was made", command])
    if loaded.own_columns:
        lines += [[], ["Column of the result", "Stands for"]]
        lines += [[role, column.description] for role, column in loaded.own_columns.items()]
    return lines
