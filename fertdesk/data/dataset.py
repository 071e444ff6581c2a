"""The dataset that methods compute on."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fertdesk.data.arrays import Array, BoolArray, FloatArray, IntArray
from fertdesk.data.categories import Categories, categorise
from fertdesk.data.source import Source
from fertdesk.data.survey import DESIGN_ROLES, Design, Layout
from fertdesk.data.variables import Variable, parse_number, plain
from fertdesk.errors import UserError, did_you_mean

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Dataset:
    """A labelled table with its survey design. It never changes; an edit makes a new one.

    Columns are read when first asked for. Names match in any letter case. Only rows that pass the
    user's filters are seen; ``whole`` and ``kept`` serve methods that need the full design.
    """

    name: str
    source: Source
    design: Design = field(default_factory=Design)
    layout: Layout = field(default_factory=Layout)
    steps: tuple[Mapping[str, Any], ...] = ()
    """The preparation steps that led to ``source``, as plain data."""
    filtered: bool = True

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        every, absent = self.source.variables, self.source.absent
        return tuple(v for v in every if v.name not in absent) if absent else every

    @cached_property
    def kept(self) -> BoolArray | None:
        """Which rows of ``whole`` this dataset shows; None if it has no filter."""
        return self.source.kept() if self.filtered else None

    @cached_property
    def whole(self) -> Dataset:
        """This dataset with its filters lifted."""
        return replace(self, filtered=False)

    @property
    def n_rows(self) -> int:
        return self.source.n_rows if self.kept is None else int(self.kept.sum())

    @property
    def row_numbers(self) -> IntArray:
        """Each row's number as the data view shows it, counted from 1 before filtering."""
        return (np.arange(self.source.n_rows) if self.kept is None else np.flatnonzero(self.kept)) + 1

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever a result computed from this dataset could."""
        state = (self.source.key, self.design, self.layout.calendar, self.layout.unit)
        return hashlib.sha256(repr(state).encode()).hexdigest()[:32]

    @cached_property
    def _by_name(self) -> dict[str, Variable]:
        loose = {v.name.strip().casefold(): v for v in reversed(self.variables)}
        return loose | {v.name: v for v in self.variables}

    def find(self, *names: str) -> str | None:
        """The exact name of the first of these columns that exists."""
        for name in names:
            variable = self._by_name.get(name) or self._by_name.get(name.strip().casefold())
            if variable:
                return variable.name
        return None

    def variable(self, name: str) -> Variable:
        exact = self.find(name)
        if exact is None and name in self.source.absent:
            raise UserError(
                f"Column '{name}' of '{self.name}' was not in use, so the project does not hold it. Put the source "
                "file beside the project and open the project again."
            )
        if exact is None:
            hint = did_you_mean(name, (v.name for v in self.variables))
            if not hint:
                names = ", ".join(v.name for v in self.variables[:12])
                hint = f" Its columns are: {names}{', ...' if len(self.variables) > 12 else '.'}"
                if "header_row" in getattr(self.source, "detected", ()):
                    hint += " If these come from a title, read setting 'header_row' gives the row with the names."
            raise UserError(f"'{self.name}' has no column '{name}'.{hint}")
        return self._by_name[exact]

    def role(self, role: str) -> tuple[str, ...]:
        """The columns that the design or the recognised layout gives this role."""
        if role in DESIGN_ROLES:
            name = getattr(self.design, role)
            return (name,) if name else ()
        return self.layout.roles.get(role, ())

    def load(self, names: Iterable[str]) -> None:
        """Read several columns in one pass over the file. Those named in the form are read already."""
        self.source.fetch([self.variable(name).name for name in names])

    def stored(self, name: str) -> Array:
        """A column as stored, declared missing codes included. Read-only."""
        exact = self.variable(name).name
        values = self.source.fetch([exact])[exact]
        return values if self.kept is None else values[self.kept]

    def numbers(self, name: str, *, complete: bool = False) -> FloatArray:
        """A column as float64 with NaN for missing. Text is an error, and with ``complete`` so is a gap."""
        variable, values = self.variable(name), self.stored(name)
        missing = variable.is_missing(values)
        if values.dtype.kind == "M":
            raise UserError(f"Column '{variable.name}' holds dates where numbers are needed. Choose another.")
        if values.dtype.kind == "O":
            parsed = {text: parse_number(text) for text in set(values)}
            numbers = np.fromiter(map(parsed.__getitem__, values), float, len(values))
            unreadable = np.isnan(numbers) & ~missing
            missing |= variable.is_missing(numbers)
        else:
            numbers = values.astype(float)
            unreadable = np.isinf(values) & ~missing
        self.refuse(name, unreadable, "{value} is not a number", "Correct it or mark it as missing.")
        if complete:
            self.refuse(name, missing, "the value is missing", "Fill it in.")
        if variable.missing or variable.missing_ranges:
            numbers[missing] = np.nan
        return numbers

    def categories(self, name: str, *, complete: bool = False) -> Categories:
        """A column as groups, named by their value labels."""
        groups = categorise(self.variable(name), self.stored(name))
        if complete:
            self.refuse(name, groups.codes < 0, "the value is missing", "Fill it in.")
        return groups

    def column(self, name: str) -> pd.Series:
        """A column for pandas: numbers, dates, or a Categorical if it holds text or has value labels."""
        import pandas as pd

        variable = self.variable(name)
        values: Any
        if variable.kind == "date":
            values = self.stored(name).copy()
        elif variable.kind == "text" or self.is_labelled(name):
            groups = self.categories(name)
            values = pd.Categorical.from_codes(groups.codes, list(groups.labels))
        else:
            values = self.numbers(name)
        return pd.Series(values, name=variable.name)

    def frame(self, names: Iterable[str]) -> pd.DataFrame:
        import pandas as pd

        names = list(names)
        self.load(names)
        return pd.DataFrame({series.name: series for series in map(self.column, names)})

    def is_labelled(self, name: str) -> bool:
        """Whether most values that occur have a label. An age with only 98 = "don't know" has not."""
        labels = self.variable(name).value_labels
        if not labels:
            return False
        values = self.categories(name).values
        return 2 * sum(value in labels for value in values) >= len(values)

    def refuse(self, name: str, bad: BoolArray, problem: str, advice: str = "") -> None:
        """Raise an error naming the first row where ``bad`` is true, if there is one.

        ``{value}`` in ``problem`` stands for that row's value in column ``name``.
        """
        if not bad.any():
            return
        row, others = int(bad.argmax()), int(bad.sum()) - 1
        value = self.stored(name)[row]
        problem = problem.replace("{value}", f"'{value}'" if isinstance(value, str) else plain(value))
        more = f" ({others:,} more {'row is' if others == 1 else 'rows are'} like it)" if others else ""
        place = f"Column '{self.variable(name).name}', row {self.row_numbers[row]} of '{self.name}'"
        raise UserError(f"{place}: {problem}{more}. {advice}".strip())
