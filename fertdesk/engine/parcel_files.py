"""Reading a plugin's folder or archive into memory, refusing any file that could land outside its own folder."""

from __future__ import annotations

import io
import os
import re
import stat
import unicodedata
import zipfile
import zlib
from pathlib import Path

from fertdesk.errors import UserError

MAX_BYTES = 100 * 10**6
"""Packed or unpacked."""
MAX_FILES = 5_000
MAX_NAME_CHARACTERS = 150
"""Leaves room for the plugin folder within the 260 characters of a Windows path."""

Files = dict[str, bytes]
"""Contents by relative path, with forward slashes."""

_RESERVED = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


class Refusal(UserError):
    """Why a parcel cannot be used, as the end of a sentence that names it."""


def check_name(name: str) -> None:
    """The same rules hold on every system, so that a plugin made on one installs on all."""
    parts = name.split("/")
    if ".." in parts or name.startswith("/") or re.match("[A-Za-z]:", name):
        raise Refusal(f"{name!r} points outside the plugin's folder.")
    if any(unicodedata.category(letter) in ("Cc", "Cs") or "\u202a" <= letter <= "\u202e" for letter in name):
        raise Refusal(f"the name {name!r} has a control character. Rename the file.")
    reserved = any(part[-1:] in ("", ".", " ") or _RESERVED.fullmatch(part) for part in parts)
    if reserved or re.search(r'[<>:"|?*\\]', name):
        raise Refusal(f"Windows does not allow the name {name!r}. Rename it.")
    if len(name) > MAX_NAME_CHARACTERS:
        raise Refusal(f"the name {name[:40]!r}... is longer than {MAX_NAME_CHARACTERS} characters. Shorten it.")


def check_amount(size: int, count: int = 1) -> None:
    if size > MAX_BYTES:
        raise Refusal(f"it holds more than {MAX_BYTES / 1e6:g} MB, the limit for a plugin.")
    if count > MAX_FILES:
        raise Refusal(f"it holds more than {MAX_FILES:,} files, the limit for a plugin.")


def folder_files(folder: Path) -> Files:
    files: Files = {}
    size, waiting = 0, [folder]
    while waiting:
        with os.scandir(waiting.pop()) as entries:
            for entry in entries:
                path = Path(entry.path)
                name = path.relative_to(folder).as_posix()
                if _is_litter(name):
                    continue
                check_name(name)
                if entry.is_dir(follow_symlinks=False):
                    waiting.append(path)
                    continue
                _check_plain(name, entry.is_file(follow_symlinks=False))
                size += entry.stat().st_size
                check_amount(size, len(files) + 1)
                files[name] = path.read_bytes()
    return _checked(files)


def archive_files(content: bytes) -> Files:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            check_amount(sum(member.file_size for member in members), len(members))
            files: Files = {}
            for member in members:
                # Windows PowerShell separates folders with backslashes, and some tools begin every name with "./".
                name = member.orig_filename.replace("\\", "/").removeprefix("./")
                if not name:
                    continue
                check_name(name.removesuffix("/"))
                _check_plain(name, stat.S_IFMT(member.external_attr >> 16) in (0, stat.S_IFREG, stat.S_IFDIR))
                if name.endswith("/") or _is_litter(name):
                    continue
                if name in files:
                    raise Refusal(f"it holds two files named '{name}'.")
                files[name] = _read_member(archive, member)
    except _DAMAGE as error:
        raise Refusal(f"it is not a ZIP file or wheel, or it is damaged ({error}). Copy it again.") from error
    return _checked(files)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & 1:
        raise Refusal("it is protected by a password. Unpack it and use the folder.")
    # zipfile bounds the memory that a member can take only for these two ways of packing.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Refusal("it is not packed in the ordinary way (Deflate). Unpack it and use the folder.")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _is_litter(name: str) -> bool:
    """Hidden files and caches. Bytecode is left out so that the code which runs is the code which can be read."""
    return any(part.startswith(".") or part in ("__pycache__", "__MACOSX") for part in name.split("/")) or (
        name.lower().endswith(".pyc")
    )


def _check_plain(name: str, plain: bool) -> None:
    if not plain:
        raise Refusal(f"'{name}' is a link or a device, not a plain file. Put a copy of the file in its place.")


def _checked(files: Files) -> Files:
    """Windows and macOS would write two names that differ only in letter case to one file."""
    seen: dict[str, str] = {}
    for name in files:
        if (twin := seen.setdefault(unicodedata.normalize("NFC", name).casefold(), name)) != name:
            raise Refusal(f"'{twin}' and '{name}' would be one file on Windows and macOS. Rename one.")
    return dict(sorted(files.items()))
