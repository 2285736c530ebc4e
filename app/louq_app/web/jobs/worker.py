"""A worker process. It reads pickled requests from its parent on standard input, and answers on standard output.

Plain pipes are used, not multiprocessing, which would import the server's main script in every worker.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import BinaryIO

from louq_app.web.jobs import planning
from louq_app.web.jobs.messages import Cancel, Channel, Crashed, Done, Failed, Report, Request
from louq_core.errors import LouqError

# Ends the line after which standard output holds only answers. A library may have printed as it loaded.
READY = b"louq worker ready\n"
# Each request, with the event that is set when it is cancelled.
_Inbox = queue.SimpleQueue[tuple[Request, threading.Event]]


def main() -> None:
    answers = _take_standard_output()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, whose exit ends us
    inbox = _Inbox()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()
    if "--background" in sys.argv:
        planning.load_planner()

    def send(report: Report) -> None:
        answers.write(pickle.dumps(report))
        answers.flush()

    while True:
        request, cancelled = inbox.get()
        _run(request, Channel(send, cancelled.is_set))


def _take_standard_output() -> BinaryIO:
    """Keep the pipe for answers alone. What anything else prints, from Python or from C, goes to standard error."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    sys.stdout = sys.stderr
    answers.write(READY)
    answers.flush()
    return answers


def _run(request: Request, channel: Channel) -> None:
    try:
        channel.send(Done(request.task(channel, *request.arguments)))
    except LouqError as error:
        channel.send(Failed(error))
    except Exception as error:  # noqa: BLE001 (a bug must reach the visitor and the log, not hang the page)
        traceback.print_exc()
        channel.send(Crashed(type(error).__name__))


def _listen(inbox: _Inbox) -> None:
    cancelled = threading.Event()
    try:
        while True:
            match pickle.load(sys.stdin.buffer):
                case Cancel():
                    cancelled.set()
                case request:
                    cancelled = threading.Event()
                    inbox.put((request, cancelled))
    finally:
        os._exit(0)  # the server has gone


if __name__ == "__main__":
    main()
