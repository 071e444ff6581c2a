"""The Python modules and data files in the bundle.

Following imports is not enough. FertDesk imports commands, writers and plugins by name, and a plugin installed later
may import any part of the standard library, numpy, pandas or scipy. So whole packages are taken.
"""

from __future__ import annotations

import importlib.util
import inspect
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path, PurePath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

OWN = ("fertdesk", "fertdesk_plugins", "fertdesk_resources")

# Of these, only what FertDesk imports is taken: plugins draw through fertdesk.api and never use Qt.
_BY_IMPORTS = {"pyside6-essentials", "shiboken6", "pyqtgraph"}

LEFT_OUT = (
    *("tkinter", "_tkinter", "turtle", "turtledemo", "idlelib", "curses", "_curses", "_curses_panel", "_pyrepl"),
    *("ensurepip", "venv", "lib2to3", "distutils", "pydoc_data", "test", "antigravity", "this", "numpy.distutils"),
    # These link to libraries that are under the GPL or the like, or that not every Linux has.
    *("readline", "_gdbm", "_dbm", "nis", "crypt", "_crypt", "PySide6.QtNetwork"),
    # Build tools, which libraries import if they happen to be there.
    *("PyInstaller", "pip", "setuptools", "pkg_resources", "_distutils_hack"),
)
_NOT_FOR_USE = {"tests", "test", "conftest", "__main__", "_pyinstaller", "__pyinstaller", "_examples"}


def distributions(name: str = "fertdesk") -> dict[str, metadata.Distribution]:
    """A distribution and all that it needs on this system."""
    found = {str(canonicalize_name(name)): metadata.distribution(name)}
    for needed in map(Requirement, metadata.requires(name) or ()):
        if needed.marker is None or needed.marker.evaluate({"extra": ""}):
            found |= distributions(needed.name)
    return found


def hidden_imports() -> list[str]:
    names = set(_standard_library())
    for name, distribution in distributions().items():
        if name not in _BY_IMPORTS:
            names.update(module_names(distribution.files or ()))
    return sorted(name for name in names if not any(f"{name}.".startswith(f"{left}.") for left in LEFT_OUT))


def module_names(files: Iterable[PurePath]) -> Iterator[str]:
    """The modules among files given relative to an import folder."""
    for file in files:
        stem = inspect.getmodulename(file.name)
        if stem and file.suffix != ".pyc":
            parts = (*file.parent.parts, stem)[: -1 if stem == "__init__" else None]
            if all(part.replace("_", "a").isalnum() for part in parts) and _NOT_FOR_USE.isdisjoint(parts):
                yield ".".join(parts)


def data_files() -> list[tuple[str, str]]:
    """Each file with its folder in the bundle: all of FertDesk's own, and the tables that scipy loads on use.

    FertDesk's source is among them, so a fault's details show its lines and a built-in plugin can be read as a model.
    """
    own = [file for file in metadata.files("fertdesk") or () if file.parts[0] in OWN and file.suffix != ".pyc"]
    tables = [file for file in metadata.files("scipy") or () if file.suffix == ".npz" and "tests" not in file.parts]
    return [(str(file.locate()), str(file.parent)) for file in own + tables]


def _standard_library() -> Iterator[str]:
    for name in sys.stdlib_module_names:
        if spec := importlib.util.find_spec(name):
            yield name
            for folder in map(Path, spec.submodule_search_locations or ()):
                yield from module_names(file.relative_to(folder.parent) for file in folder.rglob("*.py"))
