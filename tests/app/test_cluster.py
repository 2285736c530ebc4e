"""A Dask cluster that fails. Each test starts its own on 127.0.0.1."""

import json
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from typer.testing import CliRunner

from louq_app.cli import build, plan, sweep
from louq_app.web.jobs import tasks
from louq_app.web.jobs.pool import Pool
from louq_app.web.jobs.slot import Pools, Slot
from louq_core.analysis import cluster
from louq_core.analysis.executor import fan_out, open_executor
from louq_core.analysis.sensitivity import SweepPoint
from tests.app.test_jobs import Loop
from tests.problems import SPHIR

CLUSTER = """
import asyncio, sys
from distributed import Scheduler, Worker

async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = await Scheduler(port=0, **local)
    for _ in range(int(sys.argv[1])):
        await Worker(scheduler.address, nthreads=2, **local)
    print(scheduler.address, flush=True)
    await scheduler.finished()

asyncio.run(main())
"""


@pytest.fixture
def start():
    """Starts a scheduler and its workers in one process, and gives the address and the process."""
    started = []

    def start_cluster(workers=1):
        command = [sys.executable, "-c", CLUSTER, str(workers)]
        started.append(psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        return started[-1].stdout.readline().strip(), started[-1]

    yield start_cluster
    for process in started:
        with suppress(psutil.NoSuchProcess):
            process.kill()
        process.communicate()


def test_a_cluster_with_no_workers_gives_a_message(start, monkeypatch):
    address, _ = start(workers=0)
    monkeypatch.setattr(cluster, "PATIENCE", 3)
    result = CliRunner().invoke(build(), ["sweep", "sphir", "--scheduler", address], catch_exceptions=False)
    assert result.exit_code == 1
    assert f"{address} has had no workers for 3 s" in result.stderr


@pytest.mark.parametrize("ending", ["kill", "suspend"])
def test_a_lost_scheduler_keeps_results_that_were_ahead_of_their_turn(start, monkeypatch, caplog, ending):
    def after(seconds):
        time.sleep(seconds)
        return seconds

    address, process = start()
    with open_executor(address) as executor:
        results = fan_out(after, [0, 600, 0.01], executor)
        assert next(results) == 0
        assert executor.submit(after, 1).result() == 1  # on the free thread, so 0.01 is done by now
        monkeypatch.setattr(cluster, "PATIENCE", 2)
        time.sleep(0.5)
        getattr(process, ending)()
        with pytest.raises(cluster.WorkersLost, match="was lost") as caught:
            next(results)
        assert caught.value.finished == (0.01,)
        with pytest.raises(cluster.WorkersLost, match="was lost"):
            executor.submit(abs, 1).result()
    assert "Traceback" not in caplog.text


def test_an_error_of_the_work_itself_is_no_lost_cluster(start, tmp_path):
    with open_executor(start()[0]) as executor, pytest.raises(FileNotFoundError):
        executor.submit((tmp_path / "missing").read_text).result()


def test_a_sweep_prints_and_writes_what_was_done(start, monkeypatch, tmp_path, caplog):
    address, process = start()
    whole = sweep.sweep

    def cut_short(*arguments, **options):
        points = whole(*arguments, **options)
        yield next(points)
        process.kill()
        yield from points

    monkeypatch.setattr(sweep, "sweep", cut_short)
    command = f"sweep sphir --from 2 --to 7 --points 500 --json --scheduler {address} -o".split()
    result = CliRunner().invoke(build(), [*command, str(tmp_path / "curve.csv")], catch_exceptions=False)
    record = json.loads(result.stdout)
    assert (result.exit_code, record["error"]["kind"]) == (1, "bad_input")
    assert "was lost" in record["error"]["message"]
    assert record["points"][0]["proved"] == pytest.approx(0.7625, abs=2e-4)
    assert len((tmp_path / "curve.csv").read_bytes().splitlines()) == 1 + len(record["points"])
    assert f"{len(record['points'])} of 500" in result.stderr
    assert "Traceback" not in caplog.text


def test_a_plan_prints_and_writes_the_shots_that_were_chosen(start, monkeypatch, tmp_path):
    address, process = start()
    whole = plan.plan

    def cut_short(*arguments, callback, **options):
        def report(so_far):
            callback(so_far)
            process.kill()

        return whole(*arguments, callback=report, **options)

    monkeypatch.setattr(plan, "plan", cut_short)
    command = ["plan", "sphir", "--scheduler", address, "-o", str(tmp_path / "sheet.csv")]
    result = CliRunner().invoke(build(), command, catch_exceptions=False)
    assert result.exit_code == 1
    assert all(text in result.stderr for text in ("was lost", "1 of 5 shots"))
    _, shot = (tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines()
    assert shot.split(",")[1] in result.stdout.split()


def test_the_page_keeps_its_points_and_says_why_there_are_no_more(start, capfd):
    address, process = start()
    pool, loop, seen, withdrawn = Pool(1), Loop(), [], []
    slot = Slot(Pools(pool, pool), loop.dispatch)
    try:
        slot.run("", tasks.threshold_curve, SPHIR, 0.9, [2] * 500, address, items=seen.extend, crashed=withdrawn.append)
        loop.run_until(lambda: seen and isinstance(seen[-1], SweepPoint))
        process.kill()
        loop.run_until(lambda: not slot.running)
    finally:
        pool.close()
    assert "was lost" in slot.status
    assert (seen[-1].bound.proved, withdrawn) == (pytest.approx(0.7625, abs=2e-4), [])
    assert "Traceback" not in capfd.readouterr().err
