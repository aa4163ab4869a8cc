"""The examples in the README and the docs do what they show."""

import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import convexmatch

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES.append(ROOT / "benchmarks" / "README.md")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.S | re.M)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def keep_pictures(page):
    """`make picture` replaces each picture on a page by the one that its examples drew."""
    for name in re.findall(r"!\[.*]\((.*)\)", page.read_text()) * ("REDRAW" in os.environ):
        if Path(Path(name).name).exists():
            shutil.copy(Path(name).name, page.parent / name)


def set_out_files(page):
    """The README gets what a clone has, and nothing else. Other pages start among the examples."""
    if page.name == "README.md":
        assert "$ cat " not in page.read_text()
        shutil.copytree(ROOT / "src", "src", ignore=shutil.ignore_patterns("__pycache__", "plan.*"))
    else:
        shutil.copytree(Path(convexmatch.__file__).with_name("examples"), ".", dirs_exist_ok=True)


def in_a_shell(line):
    python = f"python() {{ '{sys.executable}' \"$@\"; }}"
    command = f'{python}; convexmatch() {{ python -m convexmatch "$@"; }}; {line}'
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=True)
    return done.stdout + done.stderr


@pytest.mark.slow
@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    set_out_files(page)
    for folder in re.findall(r"(?m)^\$ cd (\S+)", page.read_text()):
        os.chdir(folder)
    for name, content in re.findall(r"(?ms)^\$ cat (\S+)\n(.*?)^(?=\$ |```)", page.read_text()):
        Path(name).write_text(content)
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(examples).failed == 0
    keep_pictures(page)


@pytest.mark.slow
@pages_with("console")
def test_command_examples(page, run):
    """`cat FILE` makes the file that it shows; any other line runs the command."""
    set_out_files(page)
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, _, shown = step.partition("\n")
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(arguments[0])
            continue
        if program == "cat" and not Path(arguments[0]).exists():
            Path(arguments[0]).write_text(shown)
            continue
        plain = program == "convexmatch" and "|" not in arguments
        printed = "".join(run(arguments)[1:]) if plain else in_a_shell(line)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    keep_pictures(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
@pytest.mark.parametrize("checker", ["mypy", "pyright"])
def test_the_examples_for_users_pass_a_type_checker(checker, tmp_path):
    pytest.importorskip(checker)
    for page in [PAGES[0], *(ROOT / "docs" / "guides").glob("*.md")]:
        examples = doctest.DocTestParser().get_examples("\n".join(blocks(page, "pycon")))
        script = "".join(example.source for example in examples)
        (tmp_path / f"{page.stem.lower()}_page.py").write_text(script)
    arguments = {
        "mypy": ["--cache-dir", os.devnull, "--ignore-missing-imports"],
        "pyright": ["--pythonpath", sys.executable],
    }
    done = subprocess.run(
        [sys.executable, "-m", checker, *arguments[checker], "."],
        cwd=tmp_path,
        env=os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"},  # no look for a newer release
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_three_rules_give_the_readmes_counts():
    rules = runpy.run_path(str(ROOT / "docs" / "three_rules.py"))["RULES"]
    counts = [len(rule()) for rule in rules.values()]
    assert re.findall(r"\| (\d) of 5 \|", PAGES[0].read_text()) == list(map(str, counts))


def test_the_citation_has_this_version():
    assert f"\nversion: {convexmatch.__version__}\n" in (ROOT / "CITATION.cff").read_text()
