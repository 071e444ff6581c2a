"""What is known about a column without reading it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fertdesk.data.arrays import Array, BoolArray

Kind = Literal["number", "text", "date"]


@dataclass(frozen=True)
class Variable:
    """A column's name, kind, labels and the codes that mean "missing"."""

    name: str
    kind: Kind = "number"
    label: str = ""
    value_labels: Mapping[float | str, str] = field(default_factory=dict)
    missing: tuple[float | str, ...] = ()
    missing_ranges: tuple[tuple[float, float], ...] = ()

    def is_missing(self, values: Array) -> BoolArray:
        """Which stored values are empty or declared missing."""
        if values.dtype.kind == "M":
            return np.isnat(values)
        if values.dtype.kind == "O":
            absent = {None, "", *(plain(code) for code in self.missing)}
            return np.fromiter((value in absent for value in values), bool, len(values))
        found = np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), bool)
        for code in self.missing:
            if not isinstance(code, str):
                found |= values == code
        for low, high in self.missing_ranges:
            found |= (values >= low) & (values <= high)
        return found


def plain(value: object) -> str:
    """A stored value as a person would write it: 25, not 25.0."""
    if isinstance(value, float | np.floating):
        return str(int(value)) if float(value).is_integer() and abs(float(value)) < 1e16 else str(value)
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]")).removesuffix("T00:00:00").replace("T", " ")
    return str(value)


def parse_number(text: str | None) -> float:
    """The finite number that a text cell holds, or NaN."""
    try:
        value = float(text) if text and "_" not in text else np.nan
    except ValueError:
        return np.nan
    return value if np.isfinite(value) else np.nan
