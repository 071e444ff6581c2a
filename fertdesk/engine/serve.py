"""The computing process itself: reads calls from standard input and answers on standard output."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import IO, Any

from fertdesk.engine.faults import explain

PROGRESS_SECONDS = 0.05


def serve() -> int:
    # The pipes move to private descriptors, so a plugin's print() or input() cannot disturb them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2 if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(incoming, requests), daemon=True).start()
    last_report = 0.0

    def send(kind: str, value: Any) -> None:
        pickle.dump((kind, value), outgoing, pickle.HIGHEST_PROTOCOL)
        outgoing.flush()

    def report(fraction: float, text: str) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > PROGRESS_SECONDS:
            last_report = time.monotonic()
            send("progress", (float(fraction), str(text)))

    while True:
        subject, request = requests.get()
        try:
            function, arguments, wants_progress = pickle.loads(request)
            value = function(*arguments, report) if wants_progress else function(*arguments)
            send("done", pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        except BaseException as error:
            send("error", explain(subject, error))


def _receive(incoming: IO[bytes], requests: queue.SimpleQueue[tuple[str, bytes]]) -> None:
    """Ends the process when the pipe closes, so that no computation outlives the program."""
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        os._exit(0)
