"""Data files inside a ZIP."""

from __future__ import annotations

import io
import shutil
import tempfile
import threading
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any, BinaryIO

from fertdesk.data.limits import check_expansion
from fertdesk.data.readers.files import DataFile
from fertdesk.data.readers.formats import ENDINGS
from fertdesk.data.readers.settings import Question
from fertdesk.errors import UserError, did_you_mean


@contextmanager
def open_zip(file: DataFile) -> Iterator[zipfile.ZipFile]:
    with file.open() as handle:
        try:
            with zipfile.ZipFile(handle) as archive:
                yield archive
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError) as error:
            cut = "not a zip" in str(error)
            raise file.damaged("its list of contents is missing" if cut else "it does not unpack") from None
        except RuntimeError:
            raise UserError(
                f"'{file.name}' has a password or an unusual compression. Unpack it, then open the data file."
            ) from None


def data_members(archive: zipfile.ZipFile) -> list[str]:
    """The data files, without the .DO, .DCT, .MAP, .FRQ and read-me files that come with them."""
    endings = {name: PurePosixPath(name).suffix.lower() for name in archive.namelist()}
    found = [n for n, ending in endings.items() if ending in ENDINGS and not _base(n).startswith((".", "~$"))]
    found = [name for name in found if endings[name] != ".zip"]
    return [name for name in found if endings[name] != ".txt"] or found


def unpack(file: DataFile, wanted: str | None) -> tuple[DataFile, str]:
    """The one data file in a ZIP, or the one wanted, and its name there."""
    with open_zip(file) as archive:
        member = archive.getinfo(_choose(file.name, archive, wanted))
    name = f"{file.name}/{member.filename}"
    check_expansion(name, member.compress_size, member.file_size)
    assert file.origin is not None
    copy = _copy_of(file.origin.path, file.origin.modified_ns, member.filename, member.CRC)
    copy.fill(file, member)
    return DataFile(name, member.file_size, copy.open, file.origin), member.filename


def _base(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2].casefold()


def _choose(name: str, archive: zipfile.ZipFile, wanted: str | None) -> str:
    members, everything = data_members(archive), [n for n in archive.namelist() if not n.endswith("/")]
    if wanted:
        members = [n for n in everything if n == wanted] or [n for n in everything if _base(n) == _base(wanted)]
        if not members:
            raise UserError(f"'{name}' holds no file '{wanted}'.{did_you_mean(wanted, everything)}", "member")
    if len(members) > 1:
        raise Question(
            f"'{name}' holds several data files: {', '.join(members[:20])}. Which one? Read setting 'member' says.",
            "member",
            {member: {"member": member} for member in members},
        )
    if not members:
        flat = any(_base(n).endswith(".dat") for n in everything)
        advice = " A flat .DAT file cannot be read: get the Stata or SPSS version of the survey." if flat else ""
        raise UserError(f"'{name}' holds no data file, only: {', '.join(everything[:8]) or 'nothing'}.{advice}")
    return members[0]


class _Copy:
    """An unpacked member in a nameless temporary file, which the system removes even if the process is killed."""

    def __init__(self) -> None:
        self.file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self.file.close)
        self.lock = threading.Lock()
        self.size: int | None = None

    def fill(self, file: DataFile, member: zipfile.ZipInfo) -> None:
        with self.lock:
            if self.size is not None:
                return
            if member.file_size > shutil.disk_usage(folder := tempfile.gettempdir()).free:
                raise UserError(
                    f"Unpacking '{file.name}' needs {member.file_size / 1e6:,.0f} MB free in {folder}. Make room, or "
                    "unpack it elsewhere and open the data file."
                )
            self.file.seek(0)
            # zipfile stops at the declared size, so a member cannot outgrow the limits checked against that.
            with open_zip(file) as archive, archive.open(member) as packed:
                shutil.copyfileobj(packed, self.file, 1 << 20)
            self.size = self.file.tell()

    def open(self) -> BinaryIO:
        return io.BufferedReader(_View(self), 1 << 16)


@lru_cache(maxsize=4)
def _copy_of(*identity: object) -> _Copy:
    return _Copy()


class _View(io.RawIOBase):
    """A position of its own in a shared copy."""

    def __init__(self, copy: _Copy) -> None:
        self._copy = copy
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset + (0, self._position, self._copy.size or 0)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        with self._copy.lock:
            self._copy.file.seek(self._position)
            count = self._copy.file.readinto(buffer)
        self._position += count
        return count
