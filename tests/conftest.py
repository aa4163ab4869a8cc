import contextlib
import json
import os
import re
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

# Numba ignores the bounds check when it finds a kernel in its usual cache.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(
    Path(__file__).parent.parent / ".numba_cache" / version("numba")
)
os.environ.pop("CONVEXMATCH_KERNELS", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=["interpreted", pytest.param("compiled", marks=pytest.mark.slow)])
def tier(request, monkeypatch):
    """Run a test once on each kind of kernel."""
    compile_threshold = float("inf") if request.param == "interpreted" else -1
    monkeypatch.setattr("convexmatch.runtime.jit.kernel.compile_threshold", compile_threshold)


@pytest.fixture
def large_paths(monkeypatch):
    """Send small inputs down the paths for large ones: radix passes, threads and batches."""
    monkeypatch.setattr("convexmatch.runtime.sorting.RADIX_FROM", 2)
    monkeypatch.setattr("convexmatch.runtime.jit.kernel.kernel.beats_numpy", lambda *_: True)
    monkeypatch.setattr("convexmatch.runtime.threads.ITEMS_PER_THREAD", 2)
    monkeypatch.setattr("convexmatch.runtime.arrays.ITEMS_PER_THREAD", 2)
    monkeypatch.setattr("convexmatch.graphs.arrays.covers._PIECES_PER_BATCH", 3)
    monkeypatch.setattr("convexmatch.algorithms.consecutive_ones.linear.WORTH_IT_FROM", 2)
    monkeypatch.setattr("convexmatch.io.output.reports.BATCH", 3)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)


@pytest.fixture
def stages():
    """Return a function that changes the stages of the searches until the test ends."""
    from convexmatch.algorithms.stages import using_stages

    with contextlib.ExitStack() as stack:
        yield lambda **changes: stack.enter_context(using_stages(**changes))


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def pairs(self):
        return [(pair["row"], pair["column"]) for pair in self.json["pairs"]]

    @property
    def suggestions(self):
        """The sets of flags that the messages suggest, each as one string."""
        return re.findall(r"(?m)^  (--\S.*?)  ", self.err)

    def without_advice(self):
        """Drop the suggestions, which are tried on the first block only."""
        advice = r"\. (?:These options|If this reading).*(?:\n  .*)*"
        return self._replace(err=re.sub(advice, "", self.err))

    def refused(self, *words, code=2):
        assert (self.code, self.out) == (code, ""), self
        for word in words:
            assert word in self.err
        return True


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in an empty folder. A keyword a_csv=... first writes the file a.csv."""
    from convexmatch.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(line, **files):
        for name, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            Path(name.replace("_", ".")).write_bytes(data)
        code = main(line.split() if isinstance(line, str) else line)
        return Result(code, *capsys.readouterr())

    return run
