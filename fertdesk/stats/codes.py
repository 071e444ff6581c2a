"""What a column's codes and their labels say, where the file has not declared it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fertdesk.api import Dataset, FloatArray, IntArray, Result, UserError, Variable
from fertdesk.data.variables import plain
from fertdesk.stats.wording import listed

NINES = (97, 98, 99, 997, 998, 999, 9996, 9997, 9998, 9999)
"""What survey programmes write for an inconsistent, unknown or missing number."""

_UNKNOWN = re.compile(
    r"\b(don.?t know|do not know|dk|missing|unknown|not stated|no response|refused|inconsistent"
    r"|ne sait pas|nsp|manquante?|non réponse|no sabe|não sabe)\b",
    re.IGNORECASE,
)
_NO_SEX = tuple(map(str, (7, 8, 9, *NINES)))
_GIRL = ("female", "girl", "f", "féminin", "feminin", "fille", "femenino", "mujer", "niña", "feminino", "menina")
_BOY = ("male", "boy", "m", "masculin", "garçon", "masculino", "hombre", "varón", "niño", "menino")


def unknown_codes(variable: Variable) -> list[float]:
    """The numbers whose label says that they are no measurement."""
    labelled = ((code, label) for code, label in variable.value_labels.items() if not isinstance(code, str))
    return [code for code, label in labelled if _UNKNOWN.search(label)]


def measured(data: Dataset, column: str) -> FloatArray:
    """``Dataset.numbers``, with NaN also for a code labelled "don't know" or the like."""
    values, codes = data.numbers(column), unknown_codes(data.variable(column))
    return np.where(np.isin(values, codes), np.nan, values) if codes else values


def warn_of_codes(data: Dataset, name: str, values: FloatArray, result: Result) -> None:
    """Warn if numbers used as measurements look like codes."""
    labels = data.variable(name).value_labels
    found = [f"{plain(code)} ({text})" for code, text in labels.items() if (values == code).any()]
    # Unlabelled, they give themselves away by lying far beyond every other value.
    nines = np.isin(np.abs(values), NINES)
    others = values[~nines]
    far = (0.8 * values > np.nanmax(others, initial=0)) | (0.8 * values < np.nanmin(others, initial=0))
    found += [plain(code) for code in np.unique(values[nines & far]) if code not in labels]
    if found:
        result.warn(
            f"'{name}' is used as a number, including {listed(found)}. If these are not real values, mark them as "
            "missing."
        )


@dataclass(frozen=True)
class Coded:
    """One fact held in several columns. ``codes`` gives each case's place in ``values``, or -1 if it is unknown."""

    codes: IntArray
    values: tuple[str, ...]
    labels: tuple[str, ...]

    @cached_property
    def counts(self) -> IntArray:
        return np.bincount(self.codes + 1, minlength=len(self.values) + 1)[1:]

    def find(self, level: object) -> int | None:
        """The place of a level given by its label or its stored value."""
        wanted = plain(level).strip().casefold()
        for names in ([label.casefold() for label in self.labels], self.values):
            if wanted in names:
                return names.index(wanted)
        return None


class Codebook:
    """Numbers the codes of several columns alike, as it reads them. It sees the codes that a filter hides too."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._labels: dict[str, str] = {}
        self._places: dict[str, int] = {}

    def read(self, column: str) -> FloatArray:
        groups, kept, places = self._data.whole.categories(column), self._data.kept, []
        for value, label in zip(groups.values, groups.labels, strict=True):
            code = plain(value).strip().casefold()
            self._labels.setdefault(code, label)
            place = self._places.setdefault(code, len(self._places))
            places.append(np.nan if _UNKNOWN.search(label) else place)
        return np.array([*places, np.nan])[groups.codes if kept is None else groups.codes[kept]]

    def value_of(self, label: str) -> str:
        return next(code for code, own in self._labels.items() if own == label)

    def coded(self, places: FloatArray) -> Coded:
        codes = np.nan_to_num(places, nan=-1).astype(np.intp)
        return Coded(codes, tuple(self._labels), tuple(self._labels.values()))


def sex_codes(sex: Coded, chosen: object, column: str) -> tuple[int | None, int | None]:
    """The places of a girl's code and of a boy's, or None for a sex that does not occur."""
    commonest = np.argsort(-sex.counts, kind="stable").tolist()
    used = [k for k in commonest if sex.counts[k] and sex.values[k] not in _NO_SEX]
    girl = _girl(sex, used, column) if chosen is None else sex.find(chosen)
    return girl, next((k for k in used if k != girl), None)


def _girl(sex: Coded, used: list[int], column: str) -> int | None:
    """The code labelled so, else the one beside a boy's, else 2 beside 1."""
    girls, boys = ([k for k in used if sex.labels[k].strip().casefold() in words] for words in (_GIRL, _BOY))
    others = [k for k in used if k not in boys]
    if girls or not others:
        return next(iter(girls), None)
    if boys and len(others) == 1:
        return others[0]
    zero_and_one = "0" in sex.values and "2" not in sex.values
    if not boys and not zero_and_one and {sex.values[k] for k in used} <= {"1", "2"}:
        return sex.find("2")
    shown = ", ".join(sex.labels[k] for k in sorted(used)[:6])
    raise UserError(
        f"Column '{column}' does not show which of its codes ({shown}) is a girl. Choose it ('girl_code').", "girl_code"
    )
