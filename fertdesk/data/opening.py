"""From a path or a DataFrame to a dataset."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fertdesk.data.dataset import Dataset
from fertdesk.data.memory import frame_source
from fertdesk.data.presets import recognise
from fertdesk.data.readers import open_source
from fertdesk.errors import UserError


def open_dataset(path: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Dataset:
    """Open a data file and recognise its layout. ``settings`` override what the reader detects."""
    file = Path(path)
    return recognise(Dataset(file.name, open_source(file, settings or {})))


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
