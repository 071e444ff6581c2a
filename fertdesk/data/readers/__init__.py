"""File readers."""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fertdesk.data.memory import MemorySource, frame_source, series_values
from fertdesk.data.source import Origin, Source
from fertdesk.data.variables import Variable


def open_source(path: Path, settings: Mapping[str, Any]) -> Source:
    import pandas as pd
    import pyreadstat

    ending = path.suffix.lower()
    if ending == ".zip":
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
            source = open_source(Path(archive.extract(archive.namelist()[0], folder)), settings)
    elif ending == ".csv":
        source = frame_source(pd.read_csv(path))
    else:
        frame, meta = (pyreadstat.read_dta if ending == ".dta" else pyreadstat.read_sav)(path)
        columns = {name: series_values(frame[name]) for name in frame}
        variables = [
            Variable(
                name,
                "text" if values.dtype == object else "number",
                meta.column_names_to_labels[name] or "",
                meta.variable_value_labels.get(name, {}),
            )
            for name, values in columns.items()
        ]
        source = MemorySource(columns, variables)
    source.origin = Origin.of(path, settings)
    return source
