import os
from contextlib import contextmanager
from functools import partial

import pytest
from distributed import LocalCluster

from louq_core import BadInput, plan
from louq_core.analysis.executor import fan_out, open_executor
from louq_core.analysis.sensitivity import sweep
from tests.problems import SPHIR


@contextmanager
def dask():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        open_executor(cluster.scheduler_address) as executor,
    ):
        yield executor


@pytest.fixture(scope="module", params=[partial(open_executor, workers=2), dask], ids=["local", "dask"])
def executor(request):
    with request.param() as opened:
        yield opened


def results(executor):
    curve = [
        point.bound and point.bound.proved
        for point in sweep(SPHIR, "tolerance", [0, 1, 2], time_limit=None, executor=executor)
    ]
    return curve, [(shot.x.tolist(), shot.bound_if_predicted) for shot in plan(SPHIR, 2, executor=executor).shots]


def test_results_are_the_same_as_in_one_process(executor):
    assert results(executor) == results(None)


def square_or_die_once(marker, number):
    if number == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    return number**2


def test_a_lost_worker_loses_no_result(executor, tmp_path):
    assert list(fan_out(partial(square_or_die_once, tmp_path / "died"), range(8), executor)) == [n**2 for n in range(8)]
    assert (tmp_path / "died").exists()


def test_a_malformed_scheduler_address_gets_a_message():
    with pytest.raises(BadInput, match="Cannot reach the Dask scheduler"), open_executor("nonsense://127.0.0.1:1"):
        pass
