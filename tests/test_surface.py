"""What was released stays: names, parameters, flags, exit codes, CSV headers and JSON keys.

frozen/surface.json may only be added to. A later parameter or flag must be optional.
"""

import inspect
import json
import shutil

import pytest
import typer
from samples import FROZEN

import convexmatch as cm
from convexmatch.cli.commands import app

SURFACE = json.loads((FROZEN / "surface.json").read_text())


def examples():
    """One object of each class that users get but cannot name or build."""
    graph = cm.ConvexGraph([0], [1])
    solution = cm.solve(graph)
    with pytest.raises(cm.NotConvexError) as caught:
        cm.convex_order(cm.CircularGraph([0, 1, 2], [1, 2, 0], 3))
    found = [graph, solution, solution.matching, solution.cover, solution.cover[0]]
    found += [cm.schedule(graph), cm.explain(graph)[0], caught.value, caught.value.obstruction]
    return {type(item).__name__: item for item in found}


def test_names():
    assert set(SURFACE["names"]) == set(cm.__all__)
    assert all(hasattr(cm, name) for name in cm.__all__)


@pytest.mark.parametrize("name", SURFACE["parameters"])
def test_parameters(name):
    """A parameter is `name`, `*name` if it is keyword-only, or either with `=default`."""
    owner, _, method = name.partition(".")
    function = getattr(getattr(cm, owner), method) if method else getattr(cm, owner)
    today = dict(inspect.signature(function).parameters)
    order = list(today)
    for place, released in enumerate(SURFACE["parameters"][name]):
        called, _, default = released.removeprefix("*").partition("=")
        parameter = today.pop(called)
        if not released.startswith("*"):
            assert (order[place], parameter.kind) == (called, parameter.POSITIONAL_OR_KEYWORD)
        assert not default or repr(parameter.default) == default
    assert all(p.default is not p.empty or p.kind == p.VAR_KEYWORD for p in today.values())


@pytest.mark.parametrize("name", SURFACE["attributes"])
def test_attributes(name):
    example = examples()[name]
    assert [key for key in SURFACE["attributes"][name] if not hasattr(example, key)] == []


@pytest.mark.parametrize("name", SURFACE["bases"])
def test_base_classes(name):
    assert set(SURFACE["bases"][name]) <= {base.__name__ for base in getattr(cm, name).__mro__}


@pytest.mark.parametrize("name", SURFACE["commands"])
def test_flags(name):
    group = typer.main.get_command(app)
    command = group.commands[name] if name else group
    today = command.params
    released = SURFACE["commands"][name]
    arguments = [parameter for parameter in today if parameter.param_type_name == "argument"]
    assert len(arguments) == released["arguments"]
    assert not any(parameter.required for parameter in today if parameter not in arguments)
    flags = {flag: p for p in today for flag in (*p.opts, *p.secondary_opts)}
    shared = SURFACE["reading flags"] if released["arguments"] else {}
    for flag, takes in (shared | released["flags"]).items():
        if isinstance(takes, list):
            hint = str(command.callback.__annotations__[flags[flag].name])
            assert all(repr(choice) in hint for choice in takes), flag
        else:
            assert takes == (0 if flags[flag].is_flag else flags[flag].nargs), flag


@pytest.mark.slow
@pytest.mark.parametrize("case", SURFACE["runs"], ids=lambda case: case["line"])
def test_exit_codes_headers_and_keys(run, case):
    shutil.copytree(FROZEN, ".", dirs_exist_ok=True)
    result = run(case["line"])
    assert result.code == case["code"]
    if not result.code:
        assert result.out.partition("\n")[0] == case["header"]
        answer = run(case["line"] + " --format json").json
        assert list(answer) == case["keys"]
        if isinstance(lines := answer[case["keys"][-1]], list):
            assert ",".join(lines[0]) == case["header"]


@pytest.mark.parametrize("case", SURFACE["frames"], ids=str)
def test_columns_of_frames(case):
    import polars as pl

    points = pl.read_csv(FROZEN / "points.csv") if case["points"] else None
    pairs = cm.solve_frame(pl.read_csv(FROZEN / "bands.csv"), by=case["by"], points=points)
    assert ",".join(pairs.columns) == case["header"]
