"""Slow work in a thread, with its answer delivered on the window's thread."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import shiboken6
from PySide6.QtCore import QObject, Qt, Signal

from fertdesk.ui.messages import show_error

T = TypeVar("T")


class Task:
    """Work under way. Its callbacks are skipped once it is abandoned or its owner is deleted."""

    def __init__(self, owner: QObject) -> None:
        self._owner = owner
        self._wanted = True

    def abandon(self) -> None:
        self._wanted = False

    @property
    def wanted(self) -> bool:
        return self._wanted and shiboken6.isValid(self._owner)


class _Relay(QObject):
    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.running: dict[Task, object] = {}
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], None]) -> None:
        function()


@cache
def _relay() -> _Relay:
    return _Relay()


def in_background(
    owner: QObject,
    work: Callable[[], T],
    done: Callable[[T], object] | None = None,
    failed: Callable[[Exception], object] | None = None,
) -> Task:
    """Call ``work()`` in a thread, then ``done(value)`` or ``failed(error)`` here. ``work`` must touch no widget.

    Without ``failed``, an error is shown in a message box.
    """
    task, relay = Task(owner), _relay()
    on_error = failed or (lambda error: show_error(owner, error))

    def finish(callback: Callable[[Any], object] | None, value: Any) -> None:
        del relay.running[task]
        if callback and task.wanted:
            callback(value)

    def run() -> None:
        outcome: tuple[Any, Any]
        try:
            outcome = done, work()
        except Exception as error:
            outcome = on_error, error
        relay.posted.emit(lambda: finish(*outcome))

    relay.running[task] = run
    # A daemon, so that a read from a stalled disk cannot keep the program from closing.
    threading.Thread(target=run, daemon=True).start()
    return task


def on_window_thread(owner: QObject, function: Callable[..., object]) -> Callable[..., None]:
    """``function`` in a form that a thread may call, for reporting progress."""
    relay = _relay()
    return lambda *values: relay.posted.emit(lambda: shiboken6.isValid(owner) and function(*values))


def tasks_running() -> int:
    return len(_relay().running)


class Latest:
    """Background work of which only the newest request matters. One runs at a time; those overtaken are dropped."""

    def __init__(self, owner: QObject) -> None:
        self._owner = owner
        self._next: tuple[Any, Any, Any] | None = None
        self._running = self._wanted = False

    @property
    def busy(self) -> bool:
        """Whether an answer is still to come."""
        return self._next is not None or (self._running and self._wanted)

    def submit(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        self._next, self._wanted = (work, done, failed or (lambda error: show_error(self._owner, error))), False
        self._advance()

    def abandon(self) -> None:
        self._next, self._wanted = None, False

    def _advance(self) -> None:
        if self._running or self._next is None:
            return
        (work, done, failed), self._next = self._next, None
        self._running = self._wanted = True
        in_background(self._owner, work, lambda v: self._finish(done, v), lambda e: self._finish(failed, e))

    def _finish(self, callback: Callable[[Any], object], value: Any) -> None:
        wanted, self._running = self._wanted, False
        self._advance()
        if wanted:
            callback(value)
