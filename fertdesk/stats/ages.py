"""Age groups, and ages as people record them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Options, UserError
from fertdesk.stats.codes import measured

_RANGE = re.compile(r"(?:ages?|aged)?\s*(\d+)\s*(?:-|–|—|−|to)\s*(\d+)\s*(?:y|yrs?|years?)?", re.IGNORECASE)
_OPEN = re.compile(r"(\d+)\s*(?:\+|and over|and above|or more)\s*(?:years?)?", re.IGNORECASE)
_UNDER = re.compile(r"(?:<|under|below)\s*(\d+)\s*(?:years?)?", re.IGNORECASE)
_SINGLE = re.compile(r"\d+(?:\.\d*)?")


@dataclass(frozen=True)
class AgeGroups:
    """Groups from each break up to, but not including, the next."""

    breaks: tuple[int, ...] = (15, 20, 25, 30, 35, 40, 45, 50)

    def __len__(self) -> int:
        return len(self.breaks) - 1

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(str(low) if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(self.breaks))

    @property
    def widths(self) -> FloatArray:
        return np.diff(self.breaks).astype(float)

    @property
    def midpoints(self) -> FloatArray:
        return np.array(self.breaks[:-1]) + self.widths / 2

    def locate(self, age: FloatArray) -> IntArray:
        """Each age's group, or -1 if it has none."""
        index = np.searchsorted(self.breaks, age, side="right") - 1
        return np.where(index < len(self), index, -1)


def read_age_groups(options: Options) -> AgeGroups:
    """The groups chosen in ``age_fields``."""
    if breaks := options.get("age_breaks"):
        if len(breaks) < 2 or any(b != int(b) for b in breaks) or any(b <= a for a, b in pairwise(breaks)):
            raise UserError(
                "Option 'age_breaks' needs two or more whole ages in rising order, such as 15,20,30,50.", "age_breaks"
            )
        return AgeGroups(tuple(map(int, breaks)))
    low, high = options["age_min"], options["age_max"] + 1
    if high <= low:
        raise UserError(f"Option 'age_max': the oldest age, {high - 1}, is below the youngest, {low}.", "age_max")
    return AgeGroups((*range(low, high, options["age_width"]), high))


def age_span(text: str) -> tuple[float, float] | None:
    """The exact ages that "15-19", "15 to 19", "50+", "under 15" or "23" run from and up to."""
    text = text.strip()
    if (match := _RANGE.fullmatch(text)) and int(match[1]) <= int(match[2]):
        return float(match[1]), float(match[2]) + 1
    if match := _OPEN.fullmatch(text):
        return float(match[1]), np.inf
    if match := _UNDER.fullmatch(text):
        return 0.0, float(match[1])
    return (float(text) // 1, float(text) // 1 + 1) if _SINGLE.fullmatch(text) else None


def read_ages(data: Dataset, column: str) -> tuple[FloatArray, FloatArray]:
    """Each row's ``age_span``, NaN where it is missing. Codes labelled as age groups are read by their labels."""
    variable = data.variable(column)
    if variable.kind != "text" and not any(_RANGE.fullmatch(label.strip()) for label in variable.value_labels.values()):
        years = np.floor(measured(data, column))
        data.refuse(column, years < 0, "the age {value} is negative", "Correct it or mark it as missing.")
        return years, years + 1
    groups = data.categories(column)
    spans = np.array([age_span(label) or (np.nan, np.nan) for label in (*groups.labels, "")])[groups.codes]
    unread = np.isnan(spans[:, 0]) & (groups.codes >= 0)
    data.refuse(column, unread, "{value} is not a number or an age group", "Correct it or mark it as missing.")
    return spans[:, 0], spans[:, 1]
