"""The ZIP container: written so that a crash cannot harm the file it replaces, and read within limits."""

from __future__ import annotations

import contextlib
import io
import json
import os
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fertdesk.errors import UserError

MAX_FILE_BYTES = 2_000_000_000
MAX_EXPANDED_BYTES = 20_000_000_000
MAX_MEMBER_BYTES = 400_000_000
TOO_LARGE = "The project is too large for one file. Close some datasets or results."
_ABANDONED_SECONDS = 3600


class Archive:
    """The members of one or more ZIP files.

    They are held in memory, still compressed. An open project therefore needs its file no longer: the file can
    be saved over, or its USB stick pulled out.
    """

    def __init__(self, files: Sequence[bytes]) -> None:
        self._files = files

    def __getstate__(self) -> dict[str, Any]:
        return {"_files": self._files}

    @classmethod
    def load(cls, paths: Sequence[Path]) -> Archive:
        if any(path.stat().st_size > MAX_FILE_BYTES for path in paths):
            raise ValueError(f"it is larger than {MAX_FILE_BYTES / 1e9:g} GB")
        return cls([path.read_bytes() for path in paths])

    @cached_property
    def _members(self) -> dict[str, tuple[zipfile.ZipFile, zipfile.ZipInfo]]:
        opened = [zipfile.ZipFile(io.BytesIO(content)) for content in self._files]
        return {info.filename: (file, info) for file in opened for info in file.infolist()}

    def __contains__(self, name: object) -> bool:
        return name in self._members

    def read(self, name: str, limit: int = MAX_MEMBER_BYTES) -> bytes:
        """A member, checked against its CRC."""
        if name not in self:
            raise ValueError(f"its part '{name}' is missing")
        file, info = self._members[name]
        if info.file_size > limit:
            raise ValueError(f"its part '{name}' would expand to {info.file_size:,} bytes, over the limit of {limit:,}")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"its part '{name}' is compressed in an unknown way")
        with file.open(info) as member:
            # Asking for the declared size stops a member that lies about it from filling the memory.
            return member.read(info.file_size + 1)

    def starts_with(self, name: str, marks: tuple[bytes, ...]) -> bool:
        if name not in self:
            return False
        file, info = self._members[name]
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return False
        with file.open(info) as member:
            return member.read(16).startswith(marks)

    def require_modest(self) -> None:
        """The limits are those of one file, as in writing: an autosave has several."""
        files = {file for file, _ in self._members.values()}
        if any(sum(info.file_size for info in file.infolist()) > MAX_EXPANDED_BYTES for file in files):
            raise ValueError(f"it would expand to more than {MAX_EXPANDED_BYTES / 1e9:g} GB")


def to_json(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=_simple).encode()


def _simple(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.number | np.bool_) else str(value)


def write_archive(path: Path, members: Iterable[tuple[str, bytes]]) -> None:
    """Write beside ``path``, force that to the disk, and only then swap it in. Raises ``OSError``."""
    _remove_abandoned(path.parent)
    temporary = path.with_name(f".fertdesk-{secrets.token_hex(6)}.saving")
    try:
        with temporary.open("xb") as stream:
            with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
                expanded = 0
                for name, content in members:
                    file.writestr(name, content)
                    expanded += len(content)
                    too_large = len(content) > MAX_MEMBER_BYTES or expanded > MAX_EXPANDED_BYTES
                    if too_large or stream.tell() > MAX_FILE_BYTES:
                        raise UserError(TOO_LARGE)
            if stream.tell() > MAX_FILE_BYTES:
                raise UserError(TOO_LARGE)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(path, temporary)
        _replace(temporary, path)
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise
    # Makes the new name outlast a power cut. Windows and some file systems cannot open or flush a folder.
    with contextlib.suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replace(temporary: Path, path: Path) -> None:
    """On Windows a virus scanner or indexer may hold either file for a moment."""
    for pause in (0.05, 0.1, 0.25, 0.6, 1.0):
        try:
            temporary.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    temporary.replace(path)


def _remove_abandoned(folder: Path) -> None:
    with contextlib.suppress(OSError):
        for left in folder.glob(".fertdesk-*.saving"):
            if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                left.unlink()
