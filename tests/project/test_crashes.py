"""Real kills and real write failures, in forked children so that each costs milliseconds."""

import itertools
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import MemorySource
from fertdesk.data.opening import open_dataset
from fertdesk.data.steps import apply_step
from fertdesk.errors import UserError
from fertdesk.project import Autosave, Project, Snapshot, autosave, open_project, recoverable, save_project
from tests.project.projects import project_of
from tests.surveys import WOMEN

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="forks, and sets process limits")


def version(number):
    """A project in which every cell tells which save it is from."""
    columns = {name: np.full(4000, number) for name in "abcd"}
    return Snapshot((Dataset("work", MemorySource(columns)),), ())


def number_of(project):
    (number,) = np.unique(list(project.datasets["work"].source.fetch(list("abcd")).values()))
    return int(number)


def in_child(work):
    """Fork, run ``work(say)`` and return the child's id and a pipe of what it says."""
    heard, told = os.pipe()
    if not (child := os.fork()):
        try:
            work(lambda text: os.write(told, f"{text}\n".encode()))
        finally:
            os._exit(0)
    os.close(told)
    return child, os.fdopen(heard, encoding="utf-8")


def kill_while_saving(save, first, rng):
    """Kill a child that saves version after version, and return the last that it finished."""

    def work(say):
        for number in itertools.count(first):
            save(version(number))
            say(number)

    child, pipe = in_child(work)
    with pipe:
        done = [pipe.readline()]
        time.sleep(rng.uniform(0, 0.01))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        return int([*done, *pipe][-1])


def kills(folder):
    rng, path, last = random.Random(1), Path(folder) / "work.fertdesk", 0
    for _ in range(200):
        last = kill_while_saving(lambda snapshot: save_project(snapshot, path), last + 2, rng)
        assert number_of(open_project(path)) in (last, last + 1)
    assert len(list(path.parent.glob("*.saving"))) > 50, "too few kills fell inside a write"
    for _ in range(40):
        last = kill_while_saving(Autosave().tick, last + 2, rng)
        (left,) = recoverable()
        assert number_of(left.open()) in (last, last + 1)
        left.discard()


@needs_fork
def test_200_kills_while_saving_and_40_while_autosaving(tmp_path):
    # From a small process of its own: forking the test runner is slow, and unsafe once it has threads.
    script = "import sys; from tests.project.test_crashes import kills; kills(sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True, cwd=Path(__file__).parents[2])


def failure(hinder, save):
    def work(say):
        hinder()
        try:
            save()
        except UserError as error:
            say(error)

    child, pipe = in_child(work)
    os.waitpid(child, 0)
    with pipe:
        return pipe.read()


def fill_disk_at(size):
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@needs_fork
def test_a_disk_that_fills_at_any_point_costs_nothing(tmp_path):
    path = tmp_path / "work.fertdesk"
    save_project(version(1), path)
    for size in np.linspace(0, path.stat().st_size - 30, 8, dtype=int).tolist():
        assert "the disk is full" in failure(fill_disk_at(size), lambda: save_project(version(2), path))
        assert number_of(open_project(path)) == 1 and list(tmp_path.iterdir()) == [path]


@needs_fork
@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o555, 0o666), (0o777, 0o444)])
def test_a_read_only_folder_or_file_costs_nothing(folder_mode, file_mode):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "work.fertdesk"
        save_project(version(1), path)
        path.chmod(file_mode)
        path.parent.chmod(folder_mode)
        # Permissions do not bind root, so the child becomes "nobody".
        message = failure(lambda: os.getuid() or os.setuid(65534), lambda: save_project(version(2), path))
        path.parent.chmod(0o700)
        assert "read-only" in message and number_of(open_project(path)) == 1


@needs_fork
def test_a_full_disk_leaves_the_last_autosave():
    saver = Autosave()
    message = failure(lambda: saver.tick(version(1)) and fill_disk_at(200)(), lambda: saver.tick(version(2)))
    assert "Autosave cannot write" in message and number_of(recoverable()[0].open()) == 1


def crash(saver):
    saver._lock.close()


def test_only_unsaved_work_of_a_dead_window_is_offered(tmp_path):
    running, saved, closed, crashed = (Autosave() for _ in range(4))
    project = project_of(open_dataset(WOMEN))
    for saver in (running, saved, closed):
        assert saver.tick(version(1))
    saved.mark_saved(version(1))
    crash(saved)
    closed.close()
    crashed.tick(project.snapshot(), tmp_path / "work.fertdesk")
    assert recoverable() == [] and not closed.tick(version(2))
    crash(crashed)
    (left,) = recoverable()
    assert (left.path, left.datasets, left.analyses) == (tmp_path / "work.fertdesk", (WOMEN.name,), 1)
    opened = left.open()
    left.discard()
    assert not opened.analyses[0].is_stale(opened.datasets) and recoverable() == []
    assert opened.datasets[WOMEN.name].numbers("v012").max() == 49
    running.close()


def test_columns_are_copied_once_and_never_delay_the_steps(monkeypatch):
    # A change just after a tick waits one interval, and for at most two spells of copying.
    assert Autosave.INTERVAL + 2 * autosave._COPY_SECONDS < 30
    monkeypatch.setattr(autosave, "_COPY_SECONDS", -1)
    saver, project = Autosave(), Project()
    assert not saver.tick(project.snapshot())
    data = project.datasets.add(apply_step(open_dataset(WOMEN), {"kind": "filter", "condition": "v012 > 30"}))
    assert saver.tick(project.snapshot())
    crash(saver)
    assert recoverable()[0].open().datasets[data.name].n_rows == data.n_rows
    monkeypatch.undo()
    assert saver.tick(project.snapshot()) and not saver.tick(project.snapshot())
    packs = set(saver.folder.glob("columns-*"))
    project.datasets.update(apply_step(data, {"kind": "edit", "cells": [[1, "v012", 31]]}))
    assert saver.tick(project.snapshot()) and set(saver.folder.glob("columns-*")) == packs
