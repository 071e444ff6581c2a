"""The process in which computations run, as seen from the program that starts it."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Self, TypeVar

from fertdesk.errors import PluginError

T = TypeVar("T")

WORKER_FLAG = "--worker"


class Cancelled(Exception):
    """The user stopped the computation."""


class Worker:
    """Runs one call at a time in a child process, which stays alive so that its columns stay cached.

    ``call`` blocks; ``cancel`` may come from any thread. After a crash, a time-out or a cancel, the next
    call starts a new process. A plain subprocess is used because multiprocessing would import the
    caller's script again.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()

    def call(
        self,
        subject: str,
        function: Callable[..., T],
        *arguments: Any,
        progress: Callable[[float, str], None] | None = None,
        timeout: float | None = None,
    ) -> T:
        """``function(*arguments)`` in the child; with ``progress``, that is passed as a last argument.

        Raises ``UserError``, ``PluginError`` naming ``subject``, or ``Cancelled``.
        """
        process, replies = self._start()
        assert process.stdin is not None
        request = pickle.dumps((function, arguments, progress is not None), pickle.HIGHEST_PROTOCOL)
        with contextlib.suppress(OSError, ValueError):  # A dead child is reported through ``replies``.
            pickle.dump((subject, request), process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
        deadline = None if timeout is None else time.monotonic() + timeout
        while True:
            try:
                kind, value = replies.get(timeout=None if deadline is None else max(0, deadline - time.monotonic()))
            except queue.Empty:
                self.cancel()
                raise PluginError(f"{subject} did not finish in {timeout:g} seconds and was stopped.") from None
            if kind == "progress" and progress:
                progress(*value)
            elif kind == "done":
                return _unpack(subject, value)
            elif kind == "error":
                raise value
            elif kind == "ended" and process is not self._process:
                raise Cancelled
            elif kind == "ended":
                self.cancel()
                raise PluginError(f"{subject} ended its process without a result (exit status {value}).")

    def cancel(self) -> None:
        """Kill the child. A call under way raises ``Cancelled``."""
        with self._lock:
            process, self._process = self._process, None
        if process:
            process.kill()

    def _start(self) -> tuple[subprocess.Popen[bytes], queue.SimpleQueue[tuple[str, Any]]]:
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                # The child gets this process's import path, and -P adds nothing from the current folder.
                program = [] if getattr(sys, "frozen", False) else ["-P", "-m", "fertdesk"]
                self._process = subprocess.Popen(
                    [sys.executable, *program, WORKER_FLAG],
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL if sys.stderr is None else None,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                self._replies = queue.SimpleQueue()
                threading.Thread(target=_listen, args=(self._process, self._replies), daemon=True).start()
            return self._process, self._replies


def _unpack(subject: str, packed: bytes) -> Any:
    try:
        return pickle.loads(packed)
    except Exception as error:
        raise PluginError(f"{subject} returned something other than plain data: {error}") from error


def _listen(process: subprocess.Popen[bytes], replies: queue.SimpleQueue[tuple[str, Any]]) -> None:
    pipes: list[IO[bytes]] = [pipe for pipe in (process.stdout, process.stdin) if pipe]
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(pipes[0]))
    for pipe in pipes:
        with contextlib.suppress(OSError):
            pipe.close()
    replies.put(("ended", process.wait()))
