"""The native libraries in the bundle, and those that a Linux system must supply."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Iterable
from fnmatch import fnmatch
from functools import cache
from pathlib import Path, PurePath

# PyInstaller's name in the bundle, source path and kind of a file.
Entry = tuple[str, str, str]

_QT_PLUGINS = (
    *(f"platforms/*q{name}.*" for name in ("xcb", "wayland", "offscreen", "windows", "cocoa")),
    *(f"imageformats/*q{name}.*" for name in ("svg", "ico", "jpeg", "gif")),
    *(f"platforminputcontexts/*{name}*" for name in ("compose", "ibus")),
    "platformthemes/*xdgdesktopportal*",
    "wayland-shell-integration/*xdg-shell*",
    "wayland-decoration-client/*",
    "iconengines/*",
    "styles/*",
)

# Every Linux desktop has these, and they must match its drivers, fonts and services. Each with its Debian package.
SYSTEM = {
    **dict.fromkeys(("ld-linux*", "libc", "libdl", "libm", "libpthread", "libresolv", "librt", "libutil"), "libc6"),
    **dict.fromkeys(("libglib-2.0", "libgthread-2.0"), "libglib2.0-0"),
    "libEGL": "libegl1",
    "libGL": "libgl1",
    "libX11": "libx11-6",
    "libX11-xcb": "libx11-xcb1",
    "libdbus-1": "libdbus-1-3",
    "libfontconfig": "libfontconfig1",
    "libfreetype": "libfreetype6",
    "libgcc_s": "libgcc-s1",
    "libstdc++": "libstdc++6",
    "libwayland-client": "libwayland-client0",
    "libwayland-cursor": "libwayland-cursor0",
    "libxcb": "libxcb1",
    "libz": "zlib1g",
}


def is_wanted(name: str) -> bool:
    """False for Qt's unused plugins, its translations and its software OpenGL."""
    parts = PurePath(name).parts
    if parts[0] == "PySide6" and "plugins" in parts:
        return any(fnmatch("/".join(parts[-2:]), pattern) for pattern in _QT_PLUGINS)
    return not (parts[0] == "PySide6" and ("translations" in parts or parts[-1] == "opengl32sw.dll"))


def needed_on_linux(binaries: list[Entry]) -> list[Entry]:
    """Python, its extension modules, Qt's plugins and what those link to, short of the system's own libraries."""
    libraries = {PurePath(name).name: source for name, source, _ in binaries}
    waiting = [
        source
        for name, source, kind in binaries
        if kind == "EXTENSION" or "plugins" in PurePath(name).parts or name.startswith("libpython")
    ]
    reached = set(waiting)
    while waiting:
        user = waiting.pop()
        for library in _links(user):
            if system_package(library):
                continue
            if library not in libraries:
                raise SystemExit(f"{user} needs {library}. Install it here, so that the bundle can have a copy.")
            if libraries[library] not in reached:
                reached.add(libraries[library])
                waiting.append(libraries[library])
    names = {PurePath(source).name for source in reached}
    return [entry for entry in binaries if PurePath(entry[1]).name in names]


def system_package(library: str) -> str | None:
    stem = library.partition(".so")[0]
    return next((package for pattern, package in SYSTEM.items() if fnmatch(stem, pattern)), None)


def debian_depends(files: Iterable[Path]) -> list[str]:
    """The packages that these files link to, with the newest glibc whose symbols any of them uses."""
    programs = [str(file) for file in files if _is_elf(file)]
    packages = {system_package(library) for program in programs for library in _links(program)}
    versions = {found for program in programs for found in re.findall(r"GLIBC_2\.(\d+)", _headers(program))}
    # xkb-data holds the keyboard layouts that the bundled libxkbcommon reads.
    others = sorted(package for package in packages | {"xkb-data"} if package and package != "libc6")
    return [f"libc6 (>= 2.{max(map(int, versions))})", *others]


def _is_elf(file: Path) -> bool:
    if file.is_symlink() or not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(4) == b"\x7fELF"


def _links(file: str) -> list[str]:
    return re.findall(r"^\s*NEEDED\s+(\S+)", _headers(file), re.MULTILINE)


@cache
def _headers(file: str) -> str:
    return subprocess.check_output(["objdump", "-p", file], encoding="utf-8", errors="replace")
