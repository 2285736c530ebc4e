"""A worker process. It reads pickled tasks from its parent on standard input, and answers on standard output.

Plain pipes are used, not multiprocessing, which would import the server's main script in every worker.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any

CANCEL = "cancel"
_NICENESS = 10


def main() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, whose exit ends us
    if hasattr(os, "nice") and "--background" in sys.argv:
        os.nice(_NICENESS)  # a visitor's drag goes before anyone's long run
    from louq_app.web.jobs import tasks  # noqa: F401 (loaded now, so that the first task starts at once)
    from louq_core.errors import LouqError

    inbox: queue.SimpleQueue[tuple[Any, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()

    def answer(kind: str, content: object) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    while True:
        (task, arguments), cancelled = inbox.get()

        def emit(item: object, cancelled: threading.Event = cancelled) -> bool:
            answer("item", item)
            return cancelled.is_set()

        try:
            answer("done", task(emit, *arguments))
        except LouqError as error:
            answer("failed", error)
        except Exception as error:  # noqa: BLE001 (a bug must reach the visitor and the log, not hang the page)
            traceback.print_exc()
            answer("failed", LouqError(f"louq hit a bug, and has no result: {error!r}. Your study is unchanged."))


def _listen(inbox: "queue.SimpleQueue[tuple[Any, threading.Event]]") -> None:
    cancelled = threading.Event()
    try:
        while True:
            if (message := pickle.load(sys.stdin.buffer)) == CANCEL:
                cancelled.set()
            else:
                cancelled = threading.Event()
                inbox.put((message, cancelled))
    finally:
        os._exit(0)  # the server has gone


if __name__ == "__main__":
    main()
