"""A plugin as it arrives: a folder, ZIP or wheel, read and vetted without running any of it."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from fertdesk.engine.parcel_files import Files, Refusal, archive_files, check_amount, check_name, folder_files
from fertdesk.engine.wheels import Wheel, is_wheel
from fertdesk.errors import UserError

CAUTION = (
    "A plugin is a program. It can do anything you can do on this computer, such as read, change, delete or send "
    "your files. Go on only if you trust where it came from."
)

_COMPILED = re.compile(r"\.(so(\.\d+)*|pyd|dll|dylib|exe)$", re.IGNORECASE)


@dataclass(frozen=True)
class Parcel:
    """The files are held in memory, so what is installed is exactly what was shown."""

    name: str
    files: Files
    origin: dict[str, str]
    """Labelled facts for the user: path, kind, size, checksum and what a wheel says about itself."""

    def listing(self) -> list[str]:
        return [f"{name} ({len(content):,} bytes)" for name, content in self.files.items()]

    def unpack(self, parent: Path) -> Path:
        """Write it as a new folder in ``parent``."""
        folder = parent / self.name
        folder.mkdir()
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
        return folder


def plain_name(text: str) -> str:
    """A plugin's name in lower case with hyphens, so that My_Method and my-method are one plugin."""
    return re.sub(r"[\W_]+", "-", text).strip("-").lower()


def read_parcel(path: str | os.PathLike[str]) -> Parcel:
    try:
        return _read(Path(path).resolve())
    except Refusal as refusal:
        raise UserError(f"'{path}' cannot be used as a plugin: {refusal}") from None
    except FileNotFoundError:
        raise UserError(f"There is no file or folder '{path}'. Name a plugin's folder, ZIP file or wheel.") from None
    except OSError as error:
        raise UserError(f"Cannot read '{error.filename or path}': {error.strerror or error}.") from error


def _read(path: Path) -> Parcel:
    if path.is_dir():
        files, name, kind = folder_files(path), path.name, "folder"
        size = sum(map(len, files.values()))
        # The lines that sha256sum prints for its files in order.
        summed = "".join(f"{hashlib.sha256(data).hexdigest()}  {file}\n" for file, data in files.items()).encode()
    else:
        check_amount(size := path.stat().st_size)
        summed = path.read_bytes() if path.is_file() else b""
        files, name, kind = archive_files(summed), path.stem, "ZIP file"
    if compiled := next(filter(_COMPILED.search, files), None):
        raise Refusal(f"it holds compiled code ('{compiled}'). Only plugins written wholly in Python are installed.")
    facts = {}
    if is_wheel(files):
        wheel = Wheel(files)
        wheel.check()
        files, name, kind, facts = wheel.contents, wheel.name, "wheel", wheel.facts()
    else:
        files, name = _from_form(files, name)
    if not plain_name(name):
        raise Refusal(f"'{name}' will not do as a name. Use letters, digits and hyphens.")
    check_name(plain_name(name))
    origin = {
        "From": str(path),
        "Kind": kind,
        "Size": f"{size:,} bytes, {len(files):,} {'file' if len(files) == 1 else 'files'}",
        "SHA-256": hashlib.sha256(summed).hexdigest(),
    }
    return Parcel(plain_name(name), files, origin | facts)


def _from_form(files: Files, name: str) -> tuple[Files, str]:
    """The folder that holds form.py, and its name, from within any folders that only wrap it."""
    while "form.py" not in files:
        tops = {file.partition("/")[0] for file in files}
        if len(tops) != 1 or not all("/" in file for file in files):
            raise Refusal(
                "it has no form.py at its top. It should be one plugin's folder, a ZIP of that folder, or a wheel."
            )
        name, files = tops.pop(), {file.partition("/")[2]: content for file, content in files.items()}
    return files, name
