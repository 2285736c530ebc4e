"""The loop with calls in flight: on threads, processes and Dask, at Ctrl-C, and when a process is killed."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from louq_core import Rig, load_study, simulate
from tests.simulators import RAMP, Counted, ramp

PATIENCE = 30
THREE = Rig(pending=[[0.2], [0.5], [0.8]])
SCRIPT = """
import multiprocessing, pathlib, time
from concurrent.futures import ProcessPoolExecutor
from louq_core import simulate
from tests.simulators import RAMP, ramp

def slow(x):
    pathlib.Path(f"started-{x[0]}").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.01)
    return ramp(x)

if __name__ == "__main__":
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        print(simulate(RAMP, slow, 9, save="run.toml", executor=pool).status)
"""


def until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)


def test_as_many_calls_are_in_flight_as_there_are_workers():
    together = threading.Barrier(3, timeout=PATIENCE)
    with ThreadPoolExecutor(3) as pool:
        result = simulate(RAMP, lambda x: together.wait() * 0 + ramp(x), 3, executor=pool)
    assert len(set(result.problem.values)) == 3


def test_a_result_is_saved_while_the_loop_is_busy(tmp_path):
    path, busy = tmp_path / "run.toml", threading.Event()
    together = threading.Barrier(3, timeout=PATIENCE)

    def function(x):
        together.wait()
        if x[0] != 0.2:
            busy.wait(PATIENCE)
        return ramp(x)

    def dawdle(so_far):
        if so_far.calls:
            busy.set()
            until(lambda: len(load_study(path).problem.values) == 3)

    with ThreadPoolExecutor(3) as pool:
        assert simulate(RAMP, function, 3, rig=THREE, executor=pool, save=path, callback=dawdle).status == "budget"


def test_a_late_result_can_overturn_a_verdict():
    decided, together = threading.Event(), threading.Barrier(3, timeout=PATIENCE)

    def function(x):
        together.wait()
        if x[0] == 0.5:
            return ramp(x)
        decided.wait(PATIENCE)
        return -1 if x[0] == 0.8 else 1 / 0

    def notice(so_far):
        if so_far.bound.proved <= 0.45:
            decided.set()

    with ThreadPoolExecutor(3) as pool, pytest.warns(UserWarning, match="contradict"):
        result = simulate(RAMP, function, 3, acceptable=0.45, rig=THREE, executor=pool, callback=notice)
    assert (result.status, result.bound, len(result.calls)) == ("contradiction", None, 3)


def test_ctrl_c_waits_for_the_call_and_leaves_one_that_it_broke_pending(tmp_path):
    def pressed(x):
        signal.raise_signal(signal.SIGINT)
        return ramp(x)

    def broken(x):
        signal.raise_signal(signal.SIGINT)
        raise subprocess.CalledProcessError(-2, "solver")

    path = tmp_path / "run.toml"
    for function in (pressed, broken, lambda x: pressed(x) + pressed(x)):
        result = simulate(RAMP, function, 9, save=path)
        assert (result.status, len(result.calls), len(result.problem.values)) == ("cancelled", 1, 1)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    pending, function = load_study(path).rig.pending, Counted(ramp)
    simulate(RAMP, function, 2, save=path)
    assert function.settings == pending


def test_an_interrupt_in_one_call_keeps_the_results_of_the_others():
    together = threading.Barrier(3, timeout=PATIENCE)

    def function(x):
        together.wait()
        if x[0] == 0.2:
            raise KeyboardInterrupt
        time.sleep(0.1)
        return ramp(x)

    with ThreadPoolExecutor(3) as pool:
        result = simulate(RAMP, function, 9, rig=THREE, executor=pool)
    assert (result.status, sorted(result.problem.points[:, 0])) == ("cancelled", [0.5, 0.8])


def test_a_function_that_cannot_be_sent_is_not_blamed_on_its_setting(tmp_path):
    path = tmp_path / "run.toml"
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, pytest.warns(UserWarning, match="N1, which stays pend"):
        result = simulate(RAMP, lambda x: x[0], 5, executor=pool, save=path)
    assert (result.status, result.calls, len(load_study(path).rig.pending)) == ("executor_failed", (), 1)


@pytest.mark.skipif(os.name == "nt", reason="it signals a group of processes")
@pytest.mark.parametrize("killed", [False, pytest.param(True, marks=pytest.mark.hunt)])
def test_a_script_with_processes_survives_ctrl_c_at_its_terminal_and_resumes_after_a_kill(killed, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    script = subprocess.Popen(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, start_new_session=True, **pipes
    )
    try:
        until(lambda: len(list(tmp_path.glob("started-*"))) == 2)
        os.killpg(script.pid, signal.SIGKILL if killed else signal.SIGINT)
        assert killed or "Ctrl-C again" in script.stderr.readline()
    finally:
        (tmp_path / "go").touch()
    assert script.communicate(timeout=PATIENCE)[0] == ("" if killed else "cancelled\n")
    function = Counted(ramp)
    result = simulate(RAMP, function, 2, save=tmp_path / "run.toml")
    assert {f"started-{call.x[0]}" for call in result.calls} == {file.name for file in tmp_path.glob("started-*")}
    assert len(function.settings) == (2 if killed else 0)


def test_a_dask_client_serves():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, n_workers=1, threads_per_worker=2, **local) as client:
        result = simulate(RAMP, lambda x: x[0] - 0.3, 20, acceptable=0.35, executor=client)
    assert result.status == "safe"
