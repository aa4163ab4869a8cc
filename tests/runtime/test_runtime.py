"""Sorting, and the two tiers of kernels."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import convexmatch
from convexmatch.runtime.sorting import BucketIndex, lookup, order_by, sort_keys, sort_values

SOLVE = "import convexmatch as cm; print(len(cm.max_induced_matching(cm.ConvexGraph([0], [1]))))"
COUNT = """
import numpy as np
from convexmatch.runtime import sorting
counts = np.zeros(4, np.int64)
sorting._count(np.array([-2**63, 2**63 - 1, 2**62]), -2**63, 62, counts)
print(counts.tolist())
"""
COUNTS = "[1, 0, 0, 2]"


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def with_cache(code, folder, **environment):
    """Run code with compiled kernels, while Numba logs what it saves and loads."""
    settings = {"NUMBA_CACHE_DIR": str(folder), "NUMBA_DEBUG_CACHE": "1"}
    return python(code, CONVEXMATCH_KERNELS="compiled", **settings, **environment)


@pytest.mark.usefixtures("tier", "large_paths")
@pytest.mark.parametrize("reach", [1, 3, 5000, 2**40, 2**63 - 1])
def test_sorting_is_numpys_stable_sort(reach):
    rng = np.random.default_rng(0)
    keys = rng.choice(rng.integers(-reach, reach, 60), 200)
    result = sort_keys(keys)
    assert result.order.tolist() == np.argsort(keys, kind="stable").tolist()
    assert result.keys.tolist() == sorted(keys)
    assert order_by(keys % 3, keys).tolist() == np.lexsort((keys, keys % 3)).tolist()
    assert lookup(keys, np.array([keys[9], reach])).tolist() == [[*keys].index(keys[9]), -1]


@pytest.mark.usefixtures("tier", "large_paths")
@pytest.mark.parametrize("span", [1, 7, 8, 300])
def test_nearly_sorted_keys_take_one_counting_pass(span, monkeypatch):
    monkeypatch.delattr("convexmatch.runtime.sorting._radix_pass")
    keys = np.r_[span, 0, np.random.default_rng(0).integers(0, span, 200)] - 5
    assert sort_keys(keys).order.tolist() == np.argsort(keys, kind="stable").tolist()


@pytest.mark.usefixtures("tier", "large_paths")
@pytest.mark.parametrize("shape", ["integers", "wide", "floats", "crowded", "extreme", "equal"])
def test_sorting_and_searching_any_numbers(shape):
    rng = np.random.default_rng(0)
    values = {
        "integers": rng.integers(-50, 50, 400),
        "wide": rng.choice([-(2**63), 2**63 - 9, 5], 400) + rng.integers(0, 9, 400),
        "floats": rng.normal(size=400).round(1),
        "crowded": np.r_[1e30, rng.choice([0.0, -0.0, 1.5, -2.5, -1e-320], 399)],
        "extreme": rng.choice([1.7e308, -1.7e308, 0, 5e-324], 400),
        "equal": np.ones(400),
    }[shape]
    points, needles = values[:300], values[200:]
    result = sort_values(points)
    assert result.order.tolist() == np.argsort(points, kind="stable").tolist()
    for side in ("left", "right"):
        found = BucketIndex.of(result.keys).search(needles, after_ties=side == "right")
        assert found.tolist() == np.sort(points).searchsorted(needles, side).tolist()


@pytest.mark.slow
def test_compiling_is_announced(tmp_path):
    listen = (
        "from convexmatch.runtime.messages import listener; listener.set(lambda a, _: print(a))"
    )
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "CONVEXMATCH_KERNELS": "compiled"}
    runs = [python(f"{listen}; {SOLVE}", **settings) for _ in range(2)]
    assert ["Compiling" in shown for shown in runs] == [True, False]


@pytest.mark.slow
def test_a_small_run_loads_nothing_heavy():
    heavy = "{'numba', 'scipy', 'polars', 'matplotlib', 'rich', 'networkx'}"
    assert python(f"{SOLVE}; import sys; print({heavy} & set(sys.modules))") == "1\nset()"


@pytest.mark.slow
def test_a_large_run_is_compiled():
    code = "import convexmatch as cm, sys; r = range(10**6); cm.ConvexGraph(r, r)"
    assert python(f"{code}; print('numba' in sys.modules)") == "True"


@pytest.mark.slow
def test_a_later_run_loads_no_more_of_numba_than_it_needs(tmp_path):
    settings = {"NUMBA_CACHE_DIR": str(tmp_path), "CONVEXMATCH_KERNELS": "compiled"}
    code = f"{SOLVE}; import sys; print('numba.np.arraymath' in sys.modules)"
    assert [python(code, **settings) for _ in range(2)] == ["1\nTrue", "1\nFalse"]


@pytest.mark.slow
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt(tmp_path, files):
    with_cache(COUNT, tmp_path)
    (damaged,) = tmp_path.rglob(files)
    damaged.write_bytes(b"")
    runs = [with_cache(COUNT, tmp_path) for _ in range(2)]
    assert [("data loaded" in shown, shown[-12:]) for shown in runs] == [
        (False, COUNTS),
        (True, COUNTS),
    ]


@pytest.mark.slow
def test_no_cache_folder_is_writable():
    locked = (
        "from numba.core import caching\n"
        "def refuse(self): raise PermissionError\n"
        "caching._CacheLocator.ensure_cache_path = refuse\n"
    )
    assert python(locked + SOLVE, CONVEXMATCH_KERNELS="compiled") == "1"


def test_compiled_kernels_check_bounds_in_this_suite(monkeypatch):
    from convexmatch.runtime import arrays
    from convexmatch.runtime.jit import kernel

    monkeypatch.setattr(kernel, "compile_threshold", -1)
    with pytest.raises(IndexError):
        arrays._take(np.zeros(2), np.array([2]), np.zeros(1))


@pytest.mark.slow
def test_a_change_in_another_files_helper_is_not_served_from_the_cache(tmp_path):
    package = tmp_path / "convexmatch"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(convexmatch.__file__).parent, package, ignore=ignored)
    (package / "probe.py").write_text(
        "from convexmatch.probe_helper import answer\n"
        "from convexmatch.runtime.jit.kernel import kernel\n"
        "@kernel\ndef ask(): return answer()\n"
    )
    shown = []
    for answer in (1, 1, 22):
        (package / "probe_helper.py").write_text(f"def answer(): return {answer}\n")
        code = "from convexmatch.probe import ask; print(ask())"
        shown.append(with_cache(code, tmp_path / "cache", PYTHONPATH=str(tmp_path)))
    assert [("data loaded" in text, text.split()[-1]) for text in shown] == [
        (False, "1"),
        (True, "1"),
        (False, "22"),
    ]


@pytest.mark.slow
def test_a_numba_without_the_private_name_still_uses_its_cache(tmp_path):
    renamed = (
        "from numba.core import caching\n"
        "original = caching.Cache._load_overload\n"
        "def load(self, types, target): target.refresh(); return original(self, types, target)\n"
        "caching.Cache.load_overload = load\n"
        "del caching.Cache._load_overload\n"
    )
    runs = [with_cache(renamed + COUNT, tmp_path) for _ in range(2)]
    assert [("data loaded" in shown, shown[-12:]) for shown in runs] == [
        (False, COUNTS),
        (True, COUNTS),
    ]


@pytest.mark.slow
def test_numbas_switch_for_debugging_reaches_the_kernels(tmp_path):
    assert with_cache(COUNT, tmp_path, NUMBA_DISABLE_JIT="1") == COUNTS
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.slow
def test_the_users_own_compilation_does_not_stop_the_clock(monkeypatch):
    import numba

    from convexmatch.runtime import arrays
    from convexmatch.runtime.jit import compiler, kernel

    monkeypatch.setattr(kernel, "compile_threshold", -1)
    arrays._take(np.zeros(2), np.array([1]), np.zeros(1))
    pauses = []
    monkeypatch.setattr(compiler.clock, "pause", lambda: pauses.append("paused"))
    assert numba.njit(lambda number: number + 1)(1) == 2
    assert not pauses
    arrays._take(np.zeros(2, np.int8), np.array([1]), np.zeros(1, np.int8))
    assert pauses == ["paused"]
