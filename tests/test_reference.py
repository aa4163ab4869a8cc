"""Every public name has a full docstring, and a place in the reference."""

import inspect
import re
from pathlib import Path

import pytest
from numpydoc.docscrape import NumpyDocString

import convexmatch as cm
from convexmatch.io.options import ReadOptions

PUBLIC = {name: getattr(cm, name) for name in cm.__all__ if name != "GraphLike"}
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}
BUILT_BY_USERS = ("ConvexGraph", "CircularGraph", "TriadGraph")
CALLS = {name: PUBLIC[name] for name in PUBLIC if name not in CLASSES or name in BUILT_BY_USERS}
CALLS |= {
    f"{name}.{method}": getattr(kind, method)
    for name, kind in CLASSES.items()
    for method in vars(kind)
    if method.startswith("from_")
}


def names_in(section):
    return [name for entry in section for name in entry.name.lstrip("*").split(", ")]


@pytest.mark.parametrize("name", CALLS)
def test_a_call_states_its_parameters_result_errors_cost_and_an_example(name):
    text, signature = NumpyDocString(inspect.getdoc(CALLS[name])), inspect.signature(CALLS[name])
    assert names_in(text["Parameters"]) == list(signature.parameters)
    assert bool(text["Returns"]) == (signature.return_annotation != "None")
    assert text["Raises"]
    assert text["Notes"][0].startswith("Cost: ")
    assert text["Examples"][0].startswith(">>> ")
    assert len(str(signature)) < 8 * 80  # lines of a terminal


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_its_attributes(name):
    kind = CLASSES[name]
    text = NumpyDocString(inspect.getdoc(kind))
    assert text["Examples"][0].startswith(">>> ")
    declared = getattr(kind, "_fields", inspect.get_annotations(kind))
    fields = [field for field in declared if not field.startswith("_")]
    assert names_in(text["Attributes"]) == fields
    members = [member for key, member in vars(kind).items() if key not in fields and key[0] != "_"]
    assert all(member.__doc__ or inspect.getdoc(member) for member in members)


def test_read_names_every_option():
    others = NumpyDocString(inspect.getdoc(cm.read))["Other Parameters"]
    assert sorted(names_in(others)) == sorted(ReadOptions.__annotations__)


def test_the_reference_lists_every_name():
    page = (Path(__file__).parent.parent / "docs" / "reference.md").read_text()
    assert sorted(re.findall(r":: convexmatch\.(\w+)", page)) == sorted([*cm.__all__, "paper"])
