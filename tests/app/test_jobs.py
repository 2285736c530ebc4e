"""The pool, with real worker processes."""

import os
import queue
import time
from dataclasses import replace
from pathlib import Path

import pytest

from louq_app.web.jobs import solving, tasks
from louq_app.web.jobs.messages import Channel, Crashed
from louq_app.web.jobs.pool import Pool, start_options
from louq_app.web.jobs.slot import Phase, Pools, Slot
from louq_app.web.pages.study.headline import Headline
from louq_app.web.state.study import StudyStore
from louq_app.web.visit import Site, Visit
from louq_core.files.study_file import example
from tests.problems import SPHIR, scattered


class Loop:
    """Stands in for the event loop."""

    def __init__(self):
        self._due = queue.SimpleQueue()

    def dispatch(self, action, delay):
        self._due.put(action)

    def run_until(self, condition):
        while not condition():
            self._due.get(timeout=60)()


@pytest.fixture(scope="module")
def pools():
    pool = Pool(1)
    yield Pools(pool, pool)
    pool.close()


@pytest.fixture
def loop():
    return Loop()


def test_a_cancelled_solve_still_gives_its_bracket(pools, loop):
    slot, seen, ended = Slot(pools, loop.dispatch), [], []
    slot.run("", solving.solve, scattered(6, 30, 0), 600, items=seen.extend, done=ended.append)
    loop.run_until(lambda: seen)
    slot.cancel()
    loop.run_until(lambda: ended)
    assert ended[0].status == "cancelled"
    assert ended[0].proved <= seen[0].proved


def test_a_full_pool_queues_and_says_so(pools, loop):
    first, second, ended = Slot(pools, loop.dispatch), Slot(pools, loop.dispatch), []
    first.run("", solving.solve, scattered(6, 30, 0), 600)
    second.run("", tasks.call, abs, -3, done=ended.append)
    loop.run_until(lambda: second.phase is Phase.QUEUED)
    assert "behind 0 other runs" in second.status
    first.clear()
    loop.run_until(lambda: ended)
    assert ended == [3]


def test_a_newer_request_replaces_one_that_will_not_stop(pools, loop):
    slot, ended = Slot(pools, loop.dispatch), []
    slot.run("", tasks.call, time.sleep, 600, done=ended.append, failed=ended.append)
    time.sleep(0.3)
    slot.run("", tasks.call, abs, -3, done=ended.append)
    loop.run_until(lambda: ended)
    assert ended == [3]


def test_a_worker_that_dies_gives_a_message_and_is_replaced(pools, loop):
    slot, ended = Slot(pools, loop.dispatch), []
    slot.run("", tasks.call, os._exit, 1)
    loop.run_until(lambda: not slot.running)
    assert "died, and was replaced" in slot.status
    slot.run("", solving.solve, SPHIR, 60, done=ended.append)
    loop.run_until(lambda: ended)
    assert ended[0].proved == pytest.approx(0.9352646)


def test_a_bug_in_a_task_reaches_the_visitor(pools, loop):
    slot = Slot(pools, loop.dispatch)
    slot.run("", tasks.call, Path, 3)
    loop.run_until(lambda: not slot.running)
    assert "louq hit a bug" in slot.status


def test_the_store_follows_the_newest_study_and_a_drag_is_one_undo(pools, loop):
    store = StudyStore(example("sphir"), Slot(pools, loop.dispatch))
    store.wake()
    for threshold in (7, 5, 2):
        store.change(store.value.with_question(threshold=threshold), final=threshold == 2)
    assert store.current is None
    loop.run_until(lambda: store.current)
    assert store.current.bound.proved == pytest.approx(0.7625016)
    store.undo()
    assert (store.value, store.can_undo) == (example("sphir"), False)
    store.redo()
    assert store.value.question.threshold == 2


def test_a_broken_proof_is_an_internal_error_and_shows_no_number(pools, loop):
    visit = Visit(Site(pools, example("sphir")), loop.dispatch, print)
    store, headline = visit.study, Headline(visit)
    loop.run_until(lambda: store.current and store.current.final)
    assert "0.9353" in headline.panel.html
    # A false proof from an earlier run, which the next run's witness refutes.
    store.solved = replace(store.solved, bound=replace(store.solved.bound, attained=0.4, proved=0.5))
    store.solve(60)
    loop.run_until(lambda: not store.slot.running)
    assert (store.current.bound, store.current.error) == (None, Crashed("BrokenProof"))
    assert "Internal error" in headline.panel.html
    assert not any(text in headline.panel.html for text in ("0.5", "0.93", "<button"))


def test_text_that_a_task_emits_is_an_item_and_not_a_status(pools, loop):
    slot, seen = Slot(pools, loop.dispatch), []
    slot.run("", Channel.emit, "queue", items=seen.extend)
    loop.run_until(lambda: not slot.running)
    assert (seen, slot.status) == (["queue"], "")


def test_what_a_library_prints_goes_to_the_log_and_not_among_the_answers(loop, tmp_path, monkeypatch, capfd):
    (tmp_path / "sitecustomize.py").write_text("import os; os.write(1, b'as it loads\\n' * 10_000 + b'no line end')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    pool, ended = Pool(1), []
    slot = Slot(Pools(pool, pool), loop.dispatch)
    try:
        slot.run("", tasks.call, os.write, 1, b"from C", done=ended.append, failed=ended.append)
        loop.run_until(lambda: ended)
    finally:
        pool.close()
    assert ended == [6]
    logged = capfd.readouterr().err
    assert all(text in logged for text in ("as it loads", "no line end", "from C"))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no niceness.")
def test_background_workers_yield(pools, loop):
    slot, ended = Slot(pools, loop.dispatch), []
    slot.run("", tasks.call, os.nice, 0, done=ended.append)
    loop.run_until(lambda: ended)
    assert ended == [min(os.nice(0) + 10, 19)]


def test_on_windows_background_workers_start_below_normal_priority():
    new_group, below_normal = 0x00000200, 0x00004000  # as in Microsoft's list of process creation flags
    assert start_options("win32", background=True) == {"creationflags": new_group | below_normal}
    assert start_options("win32", background=False) == {"creationflags": new_group}
