"""The groups a result is given for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, Dataset, IntArray, Result

ALL = "All"


@dataclass(frozen=True)
class Domains:
    """``codes`` places each row among ``labels``. A row whose group is missing has the code
    ``len(labels)`` and counts in "All" alone; a row with -1 is left out."""

    codes: IntArray
    labels: tuple[str, ...] = ()
    column: str | None = None

    @property
    def size(self) -> int:
        return len(self.labels) + 1

    @property
    def groups(self) -> tuple[str, ...]:
        """The groups in the order results list them."""
        return (ALL, *self.labels)

    def take(self, rows: IntArray | BoolArray) -> Domains:
        return Domains(self.codes[rows], self.labels, self.column)

    def only(self, used: BoolArray) -> Domains:
        return Domains(np.where(used, self.codes, -1), self.labels, self.column)

    def report(self, result: Result) -> None:
        if self.column and (unplaced := int((self.codes == len(self.labels)).sum())):
            result.warn(f"{unplaced:,} rows have no value in '{self.column}'. They count in All and in no group.")


def read_domains(data: Dataset, column: str | None) -> Domains:
    if not column:
        return Domains(np.zeros(data.n_rows, np.intp))
    groups = data.categories(column)
    labels = tuple(f"{label} ({column})" if label == ALL else label for label in groups.labels)
    return Domains(np.where(groups.codes < 0, len(labels), groups.codes), labels, column)
