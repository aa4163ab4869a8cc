"""Ctrl-C and progress in Python, and a solver that dies or hangs."""

import logging
import signal
import sys

import networkx as nx
import pytest

import convexmatch as cm
from convexmatch.algorithms.ilp import runner, worker
from convexmatch.runtime.messages import listener

HARD = nx.gnp_random_graph(40, 0.12, seed=1)


@pytest.mark.parametrize("call", [cm.solve, cm.schedule, cm.max_induced_matching])
def test_ctrl_c_carries_the_best_answer(call, request):
    def interrupt_once(activity, _):
        if activity.startswith(("Branching", "Bounding")) and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent, handler = [], signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    listening = listener.set(interrupt_once)
    with pytest.raises(KeyboardInterrupt) as caught:
        call(HARD, general=True)
    listener.reset(listening)
    assert list(caught.value.best)
    cm.verify(HARD, caught.value.best)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_search_logs_its_progress(caplog, monkeypatch):
    monkeypatch.setattr("convexmatch.runtime.deadline._LOG_EVERY", 0)
    with caplog.at_level(logging.INFO, "convexmatch"):
        cm.schedule(nx.cycle_graph(7), general=True)
    assert any("best 4, bound 3" in line for line in caplog.messages)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:solving with HiGHS")
@pytest.mark.parametrize(
    ("ending", "message"),
    [("sys.exit('no licence')", "code 1, saying 'no licence'"), ("time.sleep(99)", "hangs")],
)
def test_a_solver_that_dies_or_hangs_is_reported(monkeypatch, stages, ending, message):
    def start(command, **options):
        script = f"import os, sys, time; os.write(1, {worker.GREETING}); {ending}"
        return popen([sys.executable, "-c", script], **options)

    popen = runner.subprocess.Popen
    monkeypatch.setattr(runner.subprocess, "Popen", start)
    monkeypatch.setattr(runner, "_PATIENCE", 2)
    monkeypatch.setitem(sys.modules, "ortools", None)
    stages(dsatur_work=0, column_generation=False)
    with pytest.raises(cm.InputError, match=message):
        cm.schedule(nx.cycle_graph(7), general=True)
