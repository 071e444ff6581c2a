"""The licence notices of all that the bundle holds."""

from __future__ import annotations

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from . import INSTALLER
from .modules import distributions

_NOTICE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_PREFACE = """\
FertDesk contains the works listed below. A folder named after a work holds the notices that came with it.
Qt.txt is the notice for Qt, PySide6 and Shiboken6. The other files here are the texts of licences that several share.
"""
_INSIDE_PYTHON = "Inside Python: Expat, by its maintainers: MIT; libmpdec, by Stefan Krah: BSD-2-Clause"


def write_notices(folder: Path, binaries: Iterable[str]) -> None:
    """``binaries`` are the source paths of the bundle's native files."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(INSTALLER / "licences", folder)
    _copy(_python_licence(), folder / "Python" / "LICENSE.txt")
    lines = [f"Python {platform.python_version()}: PSF-2.0", _INSIDE_PYTHON]
    if sys.platform != "linux":
        lines.append("OpenSSL, by the OpenSSL Project Authors, as it comes with Python: Apache-2.0")
    # PyInstaller's start-up code is part of the executables.
    for name, distribution in sorted((distributions() | {"pyinstaller": metadata.distribution("pyinstaller")}).items()):
        if name != "fertdesk":
            lines.append(_python_package(distribution, folder / name))
    if sys.platform == "linux":
        lines += _debian_packages(binaries, folder)
    (folder / "README.txt").write_text("\n".join([_PREFACE, *lines, ""]), "utf-8")


def _python_licence() -> Path:
    places = (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib")))
    return next(place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").is_file())


def _python_package(distribution: metadata.Distribution, folder: Path) -> str:
    """Copy its notices, and return its line in the list."""
    parts: set[str] = set()
    for file in distribution.files or ():
        if file.name.endswith("cyclonedx.json"):
            parts.update(_compiled_in(json.loads(file.read_text("utf-8"))))
        elif _NOTICE.search(file.name) and file.suffix not in (".py", ".pyc", ".pyi"):
            _copy(Path(str(file.locate())), folder.joinpath(*(part for part in file.parts[1:] if part != "licenses")))
    if parts:
        folder.mkdir(exist_ok=True)
        (folder / "built-from.txt").write_text("\n".join([*sorted(parts), ""]), "utf-8")
    facts = distribution.metadata.json
    terms = str(facts.get("license_expression") or facts.get("license") or "")
    authors = facts.get("author") or facts.get("author_email")
    by = f", by {authors}" if authors else ""
    return f"{distribution.name} {distribution.version}{by}: {terms if 0 < len(terms) < 120 else 'see its folder'}"


def _compiled_in(bill: dict) -> Iterator[str]:
    """The Rust libraries inside an extension module, from its wheel's CycloneDX bill of materials."""
    for part in bill.get("components", ()):
        terms = " AND ".join(
            item.get("expression") or item["license"].get("id", "") for item in part.get("licenses", ())
        )
        yield f"{part['name']} {part.get('version', '')}, by {part.get('author') or 'its authors'}: {terms}"


def _debian_packages(binaries: Iterable[str], folder: Path) -> list[str]:
    """Notices of the libraries copied from the system that builds the bundle."""
    files = {Path(binary).resolve() for binary in binaries}
    pythons = [Path(sys.prefix).resolve(), Path(sysconfig.get_path("stdlib")).resolve()]
    packages = set()
    for file in files:
        if not (file.name.startswith("libpython") or any(map(file.is_relative_to, pythons))):
            # By its name alone, since a package may list under /lib what is found under /usr/lib.
            owner = _query("--search", f"*/{file.parent.name}/{file.name}")
            packages.add(owner.partition(": ")[0])
    lines = []
    for package in sorted(packages):
        name = package.partition(":")[0]
        _copy(Path("/usr/share/doc", name, "copyright"), folder / name / "copyright.txt")
        lines.append(_query("--show", "--showformat=${Package} ${Version}: see its folder", package))
    return lines


def _query(*arguments: str) -> str:
    return subprocess.check_output(["dpkg-query", *arguments], encoding="utf-8")


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
