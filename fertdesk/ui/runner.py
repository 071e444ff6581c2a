"""Computing in other processes without blocking the window."""

from __future__ import annotations

import importlib
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fertdesk.engine.worker import Worker
from fertdesk.ui.tasks import in_background, on_window_thread
from fertdesk.ui.warmup import warm_up

GRACE_SECONDS = 2.0
"""How long an unwanted computation may take to end by itself, which saves its process and cached columns."""


def _import_pandas() -> None:
    """Unpickling a result would enter pandas by an inner module, and could deadlock with another thread's import."""
    importlib.import_module("pandas")


class Job:
    """One call to a worker."""

    def __init__(self, key: object, call: Callable[[Worker], Any], done: Any, failed: Any) -> None:
        self.key, self.call, self.done, self.failed = key, call, done, failed
        self.worker: Worker | None = None
        self.kill_at: float | None = None
        self.fraction: float | None = None
        self.text = ""
        self.heard = time.monotonic()

    def report(self, fraction: float, text: str) -> None:
        self.fraction, self.text, self.heard = fraction, text, time.monotonic()


class Runner(QObject):
    """Keeps one worker warm, and starts a second only while the first is busy with something still wanted."""

    ticked = Signal()
    """Sent a few times a second while anything runs."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._main = Worker()
        self._running: list[Job] = []
        self._waiting: list[Job] = []
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._tick)
        self._closed = False

    def warm(self) -> None:
        """Start the process and import the numerical libraries, so that the first result need not wait for that."""
        if not self._running:
            self.submit(self, "Starting", warm_up, done=lambda _: None, failed=lambda _: None)
            self.drop(self, 15 * GRACE_SECONDS)
            in_background(self, _import_pandas)

    def submit(
        self,
        key: object,
        subject: str,
        function: Callable[..., Any],
        *arguments: Any,
        done: Callable[[Any], object],
        failed: Callable[[Exception], object],
        reports: bool = False,
    ) -> None:
        """Run ``function(*arguments)`` in a worker, in place of any earlier job with this ``key``."""
        self.drop(key)

        def call(worker: Worker) -> Any:
            if key is not self:
                _import_pandas()
            return worker.call(subject, function, *arguments, progress=report if reports else None)

        job = Job(key, call, done, failed)
        report = on_window_thread(self, job.report)
        self._waiting.append(job)
        self._advance()

    def job(self, key: object) -> Job | None:
        return next((job for job in self._waiting + self._running if job.key is key and job.kill_at is None), None)

    def drop(self, key: object, grace: float = GRACE_SECONDS) -> None:
        """Give up on a job. Its process is killed if it is still at work after ``grace`` seconds."""
        self._waiting = [job for job in self._waiting if job.key is not key]
        for job in self._running:
            if job.key is key:
                job.kill_at = min(job.kill_at or float("inf"), time.monotonic() + grace)

    def restart(self) -> None:
        """Use a new process from now on. Work under way ends in the old one."""
        old, self._main = self._main, Worker()
        if not any(job.worker is old for job in self._running):
            old.cancel()
        self._advance()

    def close(self) -> None:
        self._closed = True
        for job in list(self._running):
            self.drop(job.key, 0)
        self._waiting.clear()
        self._tick()
        self._main.cancel()

    def _advance(self) -> None:
        while self._waiting and not self._closed:
            holder = next((job for job in self._running if job.worker is self._main), None)
            if holder and holder.kill_at is not None:
                return
            self._start(self._waiting.pop(0), Worker() if holder else self._main)

    def _start(self, job: Job, worker: Worker) -> None:
        job.worker, job.heard = worker, time.monotonic()
        self._running.append(job)
        self._timer.start()
        in_background(
            self,
            lambda: job.call(worker),
            lambda value: self._finish(job, job.done, value),
            lambda error: self._finish(job, job.failed, error),
        )

    def _finish(self, job: Job, callback: Callable[[Any], object], value: Any) -> None:
        assert job.worker is not None
        self._running.remove(job)
        if job.worker is not self._main or self._closed:
            job.worker.cancel()
        self._advance()
        if job.kill_at is None:
            callback(value)

    def _tick(self) -> None:
        # Repeated, because a kill that comes before the thread has started its process does nothing.
        for job in self._running:
            if job.worker and job.kill_at is not None and time.monotonic() >= job.kill_at:
                job.worker.cancel()
        if not self._running:
            self._timer.stop()
        self.ticked.emit()
