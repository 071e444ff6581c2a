"""From a path or a DataFrame to a dataset."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import frame_source
from fertdesk.data.presets import recognise
from fertdesk.data.readers import ENDINGS, Question, needs_preview, open_source, text_source, zip_members
from fertdesk.errors import UserError

__all__ = [
    "ENDINGS",
    "Question",
    "as_dataset",
    "companion_among",
    "companion_file",
    "needs_preview",
    "open_dataset",
    "open_text",
]


def open_dataset(path: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Dataset:
    """Open a data file and recognise its layout. ``settings`` override what the reader detects."""
    source = open_source(Path(path), settings)
    name = PurePosixPath(source.settings.member or "").name or Path(path).name
    return recognise(Dataset(name, source), source.settings.calendar)


def open_text(name: str, text: str, settings: Mapping[str, Any] | None = None) -> Dataset:
    """A dataset from a pasted table."""
    source = text_source(text, settings)
    return recognise(Dataset(name, source), source.settings.calendar)


def as_dataset(data: Any, settings: Mapping[str, Any] | None = None) -> Dataset:
    """A dataset from a dataset, a path or a DataFrame."""
    if isinstance(data, Dataset):
        return data
    if isinstance(data, str | os.PathLike):
        return open_dataset(data, settings)
    import pandas as pd

    if isinstance(data, pd.DataFrame):
        return recognise(Dataset("data", frame_source(data)))
    raise UserError(f"Data must be a file path or a pandas DataFrame, not {type(data).__name__}.")


def companion_file(data: Dataset) -> Path | None:
    """The birth history that lies beside a MICS women's file, for ``open_dataset``: bh.sav beside wm.sav.

    In a ZIP it is a path such as ``survey.zip/bh.sav``, which does not exist on disk.
    """
    origin = data.source.origin
    if data.layout.title != "MICS women" or origin is None or not origin.unchanged():
        return None
    path = Path(origin.path)
    if member := origin.settings.get("member"):
        files = [path / name for name in zip_members(path)]
        own = [file for file in files if file == path / member]
        path = (own or [file for file in files if file.name.casefold() == data.name.casefold()] or [path])[0]
    else:
        files = list(path.parent.iterdir())
    return next((f for f in files if f.parent == path.parent and _is_history_of(path.name, f.name)), None)


def companion_among(data: Dataset | None, others: Iterable[Dataset]) -> str | None:
    """The name of the one dataset that was read from this one's ``companion_file``.

    Identifiers repeat from survey to survey, so another survey's births would link without complaint. For the same
    reason there is no answer once rounds have been appended to either file.
    """

    def place(held: Dataset) -> Path | None:
        origin = held.source.origin
        if origin is None or any(step["kind"] == "append" for step in held.steps):
            return None
        return Path(origin.path.replace("\\", "/"), origin.settings.get("member") or "")

    if data is None or data.layout.title != "MICS women" or (own := place(data)) is None:
        return None
    places = {other.name: place(other) for other in others if other.layout.title == "MICS births"}
    found = [
        name for name, at in places.items() if at and at.parent == own.parent and _is_history_of(own.name, at.name)
    ]
    return found[0] if len(found) == 1 else None


def _is_history_of(women: str, births: str) -> bool:
    before, found, after = women.casefold().rpartition("wm")
    return bool(found) and births.casefold() == f"{before}bh{after}"
