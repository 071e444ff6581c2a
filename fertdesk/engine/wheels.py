"""Whether a wheel can work in this FertDesk, judged from its metadata. No pip is needed and none of its code runs."""

from __future__ import annotations

import platform
import re
from collections.abc import Iterable
from email import message_from_string
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import Any, NoReturn

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from fertdesk.engine.parcel_files import Files, Refusal
from fertdesk.engine.plugins import form_modules

_SHOWN = ("Name", "Version", "Summary", "Author", "Author-email", "License-Expression", "Home-page", "Requires-Dist")


class Wheel(metadata.Distribution):
    """A wheel held in memory (PEP 427), with its files where they are to be installed."""

    def __init__(self, files: Files) -> None:
        self.contents = {re.sub(r"^[^/]+\.data/(pure|plat)lib/", "", name): data for name, data in files.items()}
        infos = {name.partition("/")[0] for name in files if re.match(r"[^/]+\.dist-info/", name)}
        self._info = infos.pop()
        if infos or not self.read_text("METADATA") or not self.metadata.get_all("Name"):
            raise Refusal("it is not a valid wheel, which has one .dist-info folder with a METADATA file naming it.")

    def read_text(self, filename: str) -> str | None:
        content = self.contents.get(f"{self._info}/{filename}")
        return None if content is None else content.decode("utf-8", "replace")

    def locate_file(self, path: Any) -> NoReturn:
        raise NotImplementedError("A wheel in memory has no paths.")

    def facts(self) -> dict[str, str]:
        """What it says about itself."""
        return {key: ", ".join(values) for key in _SHOWN if (values := self.metadata.get_all(key))}

    def check(self) -> None:
        tags = message_from_string(self.read_text("WHEEL") or "").get_all("Tag", [])
        if tags and not any(tag.strip().endswith("-none-any") for tag in tags):
            raise Refusal(f"it has compiled code for one system ({tags[0]}). Only pure-Python wheels are installed.")
        if not form_modules(self):
            raise Refusal("it has no entry point in the group 'fertdesk', so it is not a FertDesk plugin.")
        try:
            for wanted in self.metadata.get_all("Requires-Python", []):
                if not SpecifierSet(wanted).contains(platform.python_version(), prereleases=True):
                    raise Refusal(f"it needs Python {wanted}, and this FertDesk has {platform.python_version()}.")
            unmet = [reason for line in self.requires or () if (reason := _unmet(Requirement(line)))]
        except ValueError as error:
            raise Refusal(f"its requirements cannot be read: {str(error).splitlines()[0]}.") from error
        if unmet:
            raise Refusal(f"it needs {'; and '.join(unmet)}. Ask its author for a version that does without.")


def is_wheel(files: Files) -> bool:
    return any(re.match(r"[^/]+\.dist-info/", name) for name in files)


def import_names(paths: Iterable[str]) -> set[str]:
    """The top-level packages and modules that these files provide."""
    tops = {path.partition("/")[0].removesuffix(".py") for path in paths if path.endswith(".py")}
    return {top for top in tops if top.isidentifier()}


def is_importable(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ValueError:  # It is loaded already, without a specification.
        return True


def _unmet(need: Requirement) -> str:
    if need.marker and not need.marker.evaluate({"extra": ""}):
        return ""
    wanted, version = f"{need.name}{need.specifier}", _version(need.name)
    if version is None:
        return f"{wanted}, which is not part of this FertDesk"
    return "" if need.specifier.contains(version, prereleases=True) else f"{wanted}, and this FertDesk has {version}"


def _version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        # A bundled program may hold the libraries that plugins are promised without their metadata.
        return import_module(name.lower()).__version__ if name.lower() in ("numpy", "scipy", "pandas") else None
