"""The per-user installer and the portable archive."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from fertdesk import __version__
from fertdesk.data.readers import ENDINGS

from . import INSTALLER
from .icons import write_ico


def package(bundle: Path, folder: Path, quick: bool) -> list[Path]:
    archive = shutil.make_archive(
        str(folder / f"fertdesk-{__version__}-windows-x64"), "zip", bundle.parent, bundle.name
    )
    return [write_setup(bundle, folder, quick), Path(archive)]


def makensis() -> str:
    program = shutil.which("makensis") or shutil.which(
        "makensis", path=str(Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS"))
    )
    if program is None:
        raise SystemExit("The Windows installer needs NSIS 3. Install it with: winget install NSIS.NSIS")
    return program


def write_setup(bundle: Path, folder: Path, quick: bool, version: str = __version__) -> Path:
    setup = folder / f"fertdesk-{version}-windows-x64-setup.exe"
    with tempfile.TemporaryDirectory() as temporary:
        lists = Path(temporary, "lists.nsh")
        lists.write_text(macros(bundle), "utf-8-sig")
        values = {
            "VERSION": version,
            "BUNDLE": bundle,
            "LISTS": lists,
            "ICON": write_ico(Path(temporary, "icon.ico")),
            "OUTPUT": setup,
            "COMPRESSOR": "zlib" if quick else "lzma",
            "KIBIBYTES": sum(file.stat().st_size for file in bundle.rglob("*")) // 1024,
        }
        defines = [f"-D{name}={value}" for name, value in values.items()]
        subprocess.run([makensis(), "-V2", "-WX", *defines, INSTALLER / "fertdesk.nsi"], check=True)
    return setup


def macros(bundle: Path) -> str:
    """The uninstaller removes files by name, and folders only once empty, so it can take nothing of the user's."""
    removals = []
    for path in sorted(bundle.rglob("*"), key=lambda path: path.parts, reverse=True):
        name = "\\".join(path.relative_to(bundle).parts).replace("$", "$$")
        removals.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    endings = [f'!insertmacro ${{ACTION}} "{ending}"' for ending in ENDINGS]
    lines = ["!macro RemoveFiles", *removals, "!macroend", "!macro ForEachDataEnding ACTION", *endings, "!macroend"]
    return "\n".join([*lines, ""])
