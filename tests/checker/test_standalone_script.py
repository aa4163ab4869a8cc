"""The standalone checker as a referee uses it: one copied file, and no packages."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import convexmatch.check_certificate as checker

SOURCE = Path(checker.__file__)
PATH = {
    "format": "convexmatch-certificate",
    "version": 5,
    "problem": {"goal": "matching", "nodes": [*"abcde"], "edges": [[0, 1], [1, 2], [2, 3], [3, 4]]},
    "answer": [0, 3],
    "proof": {"cliques": [[1, [0, 1, 2]], [1, [3]]]},
}


@pytest.fixture
def check(tmp_path):
    shutil.copy(SOURCE, tmp_path)

    def check(content):
        (tmp_path / "proof").write_bytes(content.encode() if isinstance(content, str) else content)
        line = [sys.executable, "-I", "-S", SOURCE.name, "proof"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return check


def test_it_is_short_and_imports_only_the_standard_library():
    text = SOURCE.read_text()
    assert len(text.splitlines()) <= 300
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert getattr(node, "module", node.names[0].name) in sys.stdlib_module_names


def test_one_line_is_printed_for_each_certificate(check):
    assert check(json.dumps(PATH, indent=1)) == (0, "certified 2 2\n")
    lines = "\n".join(map(json.dumps, [PATH | {"answer": [0]}, PATH | {"answer": [0, 2]}, PATH]))
    assert check(lines) == (
        1,
        "feasible 1 2\ninvalid: the edges [0, 2] of the answer conflict\ncertified 2 2\n",
    )


def test_the_gap_of_float_weights_is_printed(check):
    problem = PATH["problem"] | {"weights": [0.5, 0.25, 0.25, 0.5]}
    proof = {"cliques": [[f"{2**54 + 1}/{2**55}", [0, 1, 2]], ["1/2", [3]]]}
    code, text = check(json.dumps(PATH | {"problem": problem, "proof": proof}))
    assert (code, text) == (0, "certified 1.0 1.0 (gap 2.78e-17)\n")


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[]",
        "low,high\n",
        b"\xff\xfe\x00",
        "[" * 10**5,
        json.dumps(PATH)[:-9],
        json.dumps(PATH)[:-1] + ', "answer": [0]}',
        json.dumps(PATH | {"version": 4}),
        json.dumps(PATH).replace("[0, 3]", "[" + "9" * 5000 + "]"),
    ],
    ids=range(9),
)
def test_a_malformed_file_gets_no_traceback(check, content):
    code, text = check(content)
    assert code == 1
    assert text.startswith("invalid: ")
    assert "Traceback" not in text
