"""Copies of unsaved work, and finding those that a crash left behind."""

from __future__ import annotations

import contextlib
import json
import os
import secrets
import shutil
import sys
import threading
import time
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import IO

from fertdesk.data.source import Source
from fertdesk.data.variables import Variable
from fertdesk.errors import UserError
from fertdesk.folders import user_folder
from fertdesk.project.archive import to_json, write_archive
from fertdesk.project.file import DAMAGE, cause, index_members, read_project
from fertdesk.project.in_use import column_members, columns_to_keep
from fertdesk.project.model import Project, Snapshot
from fertdesk.project.stored import member_name

_STATE, _ABOUT, _LOCK = "state.zip", "autosave.json", "lock"
_COPY_SECONDS = 3.0
_HASHED_BYTES = 100_000_000


class Autosave:
    """One running window's copy. The window calls ``tick`` every ``INTERVAL`` seconds, from any thread.

    A column is written once, to a pack of its own; later ticks write only the steps and results.
    """

    INTERVAL = 10

    def __init__(self) -> None:
        self.folder = user_folder() / "autosave" / f"{os.getpid()}-{secrets.token_hex(4)}"
        self._busy = threading.Lock()
        self._lock: IO[bytes] | None = None
        self._packs: dict[Path, set[str]] = {}
        self._safe: Snapshot | None = Snapshot((), ())
        self._closed = False

    def tick(self, snapshot: Snapshot, path: str | os.PathLike[str] | None = None) -> bool:
        """Copy the project if it has changed, and say whether it had. ``path`` is its own file, if it has one."""
        with self._busy:
            if self._closed or snapshot.same_as(self._safe):
                return False
            try:
                self._write(snapshot, path)
            except OSError as error:
                raise UserError(f"Autosave cannot write to '{self.folder.parent}': {cause(error)}.") from error
            return True

    def mark_saved(self, snapshot: Snapshot) -> None:
        """This state is in a project file, just saved or opened, so a crash would leave nothing to recover."""
        with self._busy, contextlib.suppress(OSError):
            self._safe = snapshot
            (self.folder / _STATE).unlink()

    def close(self) -> None:
        """The window is closing in good order."""
        with self._busy:
            self._closed = True
            with contextlib.suppress(OSError):
                (self.folder / _STATE).unlink()
            if self._lock:
                self._lock.close()
            shutil.rmtree(self.folder, ignore_errors=True)

    def _write(self, snapshot: Snapshot, path: str | os.PathLike[str] | None) -> None:
        if self._lock is None:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = _take_lock(self.folder)
        wanted = columns_to_keep(snapshot)
        finished = self._copy_columns(wanted)
        about = {
            "path": str(Path(path).resolve()) if path else None,
            "datasets": [data.name for data in snapshot.datasets],
            "analyses": len(snapshot.analyses) + sum(not draft.has_result for draft in snapshot.drafts),
        }
        index = index_members(snapshot, wanted, set().union(*self._packs.values()), _HASHED_BYTES)
        write_archive(self.folder / _STATE, [(_ABOUT, to_json(about)), *index])
        self._safe = snapshot if finished else None
        needed = {member_name(source, variable) for source in wanted for variable in source.variables}
        for pack in [pack for pack, members in self._packs.items() if not members & needed]:
            pack.unlink()
            del self._packs[pack]

    def _copy_columns(self, wanted: Mapping[Source, list[Variable]]) -> bool:
        """Columns that their source file still holds can wait for a later tick, so that no tick takes long."""
        held, deadline = set().union(*self._packs.values()), time.monotonic() + _COPY_SECONDS
        lacking = {s: [v for v in variables if member_name(s, v) not in held] for s, variables in wanted.items()}
        written: set[str] = set()
        finished = True

        def members() -> Iterator[tuple[str, bytes]]:
            nonlocal finished
            for source, variables in lacking.items():
                can_wait = source.origin is not None and source.origin.unchanged()
                for member, content in column_members(source, variables):
                    written.add(member)
                    yield member, content
                    if can_wait and time.monotonic() > deadline:
                        finished = False
                        break

        if any(lacking.values()):
            pack = self.folder / f"columns-{secrets.token_hex(6)}.zip"
            write_archive(pack, members())
            self._packs[pack] = written
        return finished


@dataclass(frozen=True)
class Recovery:
    """Unsaved work of a window that is no longer running."""

    folder: Path
    when: datetime
    path: Path | None
    """The project file it belonged to, if it had been saved."""
    datasets: tuple[str, ...]
    analyses: int

    def open(self) -> Project:
        files = [self.folder / _STATE, *self.folder.glob("columns-*.zip")]
        return read_project(files, "The autosaved work", self.path.parent if self.path else None)

    def discard(self) -> None:
        """Call this once the opened project has been saved or autosaved again, or the user has declined it."""
        shutil.rmtree(self.folder, ignore_errors=True)


def recoverable() -> list[Recovery]:
    """What crashes have left, newest first. The copies of windows still running are not listed."""
    found = []
    for lock in (user_folder() / "autosave").glob(f"*/{_LOCK}"):
        with contextlib.suppress(OSError, *DAMAGE):
            state = lock.with_name(_STATE)
            # A window that has just made its lock file may not have locked it yet.
            if not state.exists() and time.time() - lock.stat().st_mtime < 60:
                continue
            _take_lock(lock.parent).close()
            if not state.exists():
                shutil.rmtree(lock.parent)
                continue
            with zipfile.ZipFile(state) as file:
                about = json.loads(file.read(_ABOUT))
            when, path = datetime.fromtimestamp(state.stat().st_mtime), about["path"] and Path(about["path"])
            found.append(Recovery(lock.parent, when, path, tuple(about["datasets"]), about["analyses"]))
    return sorted(found, key=lambda recovery: recovery.when, reverse=True)


def _take_lock(folder: Path) -> IO[bytes]:
    """The system lifts the lock when its process dies, however it dies. Raises ``OSError`` if it is held."""
    file = (folder / _LOCK).open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        file.close()
        raise
    return file
