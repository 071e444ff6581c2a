"""Tables held in memory: typed, pasted or passed from Python."""

from __future__ import annotations

import uuid
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.source import Origin, Source
from fertdesk.data.variables import Kind, Variable, plain
from fertdesk.errors import UserError

if TYPE_CHECKING:
    import pandas as pd

_KINDS: dict[str, Kind] = {"O": "text", "M": "date"}


class MemorySource(Source):
    def __init__(
        self,
        columns: Mapping[str, Array],
        variables: Sequence[Variable] | None = None,
        origin: Origin | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self._columns = dict(columns)
        for values in self._columns.values():
            values.flags.writeable = False
        if variables is None:
            variables = [Variable(name, _KINDS.get(v.dtype.kind, "number")) for name, v in columns.items()]
        self.key = uuid.uuid4().hex
        self.variables = tuple(variables)
        self.n_rows = len(next(iter(columns.values()), ()))
        self.origin = origin
        self.notes = tuple(notes)

    def read(self, names: Sequence[str]) -> dict[str, Array]:
        return {name: self._columns[name] for name in names}

    def fetch(self, names: Sequence[str]) -> dict[str, Array]:
        return self.read(names)


def frame_source(frame: pd.DataFrame) -> MemorySource:
    """A copy of a DataFrame. A categorical column of text becomes labelled codes, in its own order."""
    import pandas as pd

    repeated = [name for name, count in Counter(map(str, frame.columns)).items() if count > 1]
    if repeated:
        raise UserError(f"The table has more than one column named '{repeated[0]}'. Rename one of them.")
    columns: dict[str, Array] = {}
    variables = []
    for name, series in frame.items():
        labels: dict[float | str, str] = {}
        if isinstance(series.dtype, pd.CategoricalDtype) and series.cat.categories.dtype.kind == "O":
            labels = {float(code): str(label) for code, label in enumerate(series.cat.categories, 1)}
            values = np.where(series.isna(), np.nan, series.cat.codes.to_numpy(float) + 1)
        else:
            values = series_values(series)
        columns[str(name)] = values
        variables.append(Variable(str(name), _KINDS.get(values.dtype.kind, "number"), value_labels=labels))
    return MemorySource(columns, variables)


def series_values(series: pd.Series) -> Array:
    """A pandas column in the form sources hand out."""
    import pandas as pd

    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    held = pd.api.types.infer_dtype(series, skipna=True)
    if held == "integer" and not series.hasnans:
        return series.to_numpy("int64", copy=True)
    if held in ("integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty"):
        return series.to_numpy("float64", na_value=np.nan, copy=True)
    if held in ("date", "datetime", "datetime64"):
        return pd.to_datetime(series).dt.tz_localize(None).to_numpy("datetime64[us]", copy=True)
    text = np.full(len(series), None, object)
    present = series.notna().to_numpy()
    text[present] = [plain(value) for value in series[present]]
    return text
