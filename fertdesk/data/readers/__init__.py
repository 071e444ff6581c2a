"""File readers. Each format's module and library are imported when a file needs them."""

from __future__ import annotations

import io
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from fertdesk.data.limits import check_size
from fertdesk.data.readers.files import DataFile, FileSource, unreadable
from fertdesk.data.readers.formats import ENDINGS, format_of
from fertdesk.data.readers.settings import Question, Settings
from fertdesk.data.source import Origin
from fertdesk.errors import UserError

__all__ = ["ENDINGS", "Question", "needs_preview", "open_source", "text_source", "zip_members"]


def open_source(path: Path, settings: Mapping[str, Any] | None = None) -> FileSource:
    """Open a file by its names and labels. ``survey.zip/wm.sav`` names a file inside a ZIP."""
    chosen = Settings.parse(settings or {})
    path, member = _split(path)
    origin = _origin(path)
    return _open(origin.path, origin.size, origin.modified_ns, replace(chosen, member=member or chosen.member))


def text_source(text: str, settings: Mapping[str, Any] | None = None) -> FileSource:
    """A pasted table, read as a text file would be."""
    return _open_text(text, replace(Settings.parse(settings or {}), encoding="utf-8"))


def needs_preview(path: Path | str) -> bool:
    """Whether the user should see how a file is read: text, a workbook, or a ZIP with these or several files."""
    try:
        path, member = _split(Path(path))
        kind = format_of(_on_disk(_origin(path)))
        names = ([member] if member else zip_members(path)) if kind == "zip" else []
    except UserError:
        return False
    kinds = [ENDINGS.get(Path(name).suffix.lower(), "text") for name in names] or [kind]
    return len(kinds) > 1 or kinds[0] in ("text", "workbook")


def zip_members(path: Path) -> list[str]:
    """The data files in a ZIP."""
    from fertdesk.data.readers.archive import data_members, open_zip

    with open_zip(_on_disk(_origin(path))) as archive:
        return data_members(archive)


def _split(path: Path) -> tuple[Path, str | None]:
    for parent in path.parents:
        if parent.suffix.lower() == ".zip" and parent.is_file():
            return parent, path.relative_to(parent).as_posix()
    return path, None


def _origin(path: Path) -> Origin:
    try:
        origin = Origin.of(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise UserError(f"There is no file '{path}'. Check its name and folder.") from None
    except OSError as error:
        raise unreadable(str(path), error) from None
    if not path.is_file():
        raise UserError(f"'{path}' is {'a folder' if path.is_dir() else 'not a file'}. Choose a data file.")
    check_size(path.name, origin.size)
    return origin


def _on_disk(origin: Origin) -> DataFile:
    path = Path(origin.path)
    return DataFile(path.name, origin.size, lambda: path.open("rb", 1 << 16), origin)


@lru_cache(maxsize=8)
def _open(path: str, size: int, modified_ns: int, settings: Settings) -> FileSource:
    file, member = _on_disk(Origin(path, size, modified_ns, settings.as_dict())), None
    if (kind := format_of(file)) == "zip":
        from fertdesk.data.readers.archive import unpack

        file, member = unpack(file, settings.member)
        kind = format_of(file)
    source = _read(kind, file, settings)
    if member:
        source.detected = {**source.detected, "member": member}
    source.register(_open, path, size, modified_ns, settings)
    return source


@lru_cache(maxsize=4)
def _open_text(text: str, settings: Settings) -> FileSource:
    content = text.encode(errors="replace")
    source = _read("text", DataFile("Pasted text", len(content), partial(io.BytesIO, content)), settings)
    source.register(_open_text, text, settings)
    return source


def _read(kind: str, file: DataFile, settings: Settings) -> FileSource:
    if kind == "stata":
        from fertdesk.data.readers.stata import StataSource

        return StataSource(file, settings)
    if kind in ("spss", "sas", "xport"):
        from fertdesk.data.readers.spss_sas import ReadStatSource

        return ReadStatSource(file, settings, kind)
    if kind == "parquet":
        from fertdesk.data.readers.parquet import ParquetSource

        return ParquetSource(file, settings)
    if kind == "zip":
        raise UserError(f"'{file.name}' is a ZIP inside a ZIP. Unpack the outer one first.")
    from fertdesk.data.readers.table import TableSource

    if kind == "workbook":
        from fertdesk.data.readers.workbook import SheetGrid

        return TableSource(file, settings, SheetGrid(file, settings))
    from fertdesk.data.readers.delimited import TextGrid

    return TableSource(file, settings, TextGrid(file, settings))
