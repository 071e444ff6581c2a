"""Examines a dataset on behalf of a preset: which design columns hold anything, and which calendar it uses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fertdesk.data.arrays import FloatArray
from fertdesk.data.dataset import Dataset
from fertdesk.data.readers.amended import AmendedSource, Derived
from fertdesk.data.survey import Calendar, Design, Layout
from fertdesk.data.variables import Variable, plain

_FIRST_ROWS = 2_000
_RECENT_MONTHS = 72
"""A children's file holds the births of three to six years."""


class Survey:
    """A dataset under examination. It is judged by its first rows wherever they suffice, so opening stays quick."""

    def __init__(self, data: Dataset, calendar: Calendar | None) -> None:
        self.data, self._calendar = data, calendar
        self.notes: list[str] = []
        self._derived: list[Derived] = []
        self._first: dict[str, np.ndarray] = {}

    def has(self, *names: str) -> bool:
        return all(self.data.find(name) for name in names)

    def roles(self, names: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
        return {role: (found,) for role, name in names.items() if (found := self.data.find(name))}

    def identifier(self, *choices: Sequence[str]) -> dict[str, tuple[str, ...]]:
        found = (tuple(self.data.variable(name).name for name in names) for names in choices if self.has(*names))
        return {"mother_id": names} if (names := next(found, None)) else {}

    def peek(self, *names: str) -> None:
        wanted = [found for name in names if (found := self.data.find(name)) and found not in self._first]
        if wanted:
            self._first |= self.data.source.read_rows(wanted, 0, min(_FIRST_ROWS, self.data.source.n_rows))

    def stratum(self, names: Sequence[str], region: str, residence: str) -> str | None:
        found, lacking = self._first_filled(names)
        if found is None:
            if self._first_filled([region])[0] and self._first_filled([residence])[0]:
                region, residence = (self.data.variable(name).name for name in (region, residence))
                variable = Variable(f"{region}_{residence}", label="Stratum: 100 × region + residence")
                found = self.combine(variable, region, residence)
            lacking = lacking or f"The file has no {' or '.join(names)}"
        if lacking:
            told = f"{found} stands in for the strata" if found else "no strata are used"
            self.notes.append(f"{lacking}, so {told}. Compare this with the sample design in the survey's report.")
        return found

    def cluster(self, names: Sequence[str]) -> str | None:
        found, lacking = self._first_filled(names)
        if found is None:
            self.notes.append(f"No clusters were found in {' or '.join(names)}. Without them errors are too small.")
        elif lacking:
            self.notes.append(f"{lacking}, so {found} gives the clusters.")
        return found

    def combine(self, variable: Variable, hundreds: str, units: str) -> str | None:
        """Adds the column 100 × ``hundreds`` + ``units``, and returns its name."""
        if not self.has(hundreds, units):
            return None
        first, second = self.data.variable(hundreds), self.data.variable(units)
        if {first.kind, second.kind} != {"number"}:
            return None
        self._derived.append(Derived(variable, ((first, 100), (second, 1))))
        return variable.name

    def only_recent(self, interview: str, birth: str) -> bool:
        self.peek(interview, birth)
        ago = self._numbers(interview) - self._numbers(birth)
        if np.count_nonzero(ago >= 0) < 30 or np.any(ago >= _RECENT_MONTHS):
            return False
        return not np.any(self._numbers(interview, whole=True) - self._numbers(birth, whole=True) >= _RECENT_MONTHS)

    def find_calendar(self, interview: str, year: str, dates: Sequence[str] = ()) -> Calendar:
        """By country and by the size of the codes, which also shows where someone has converted them already."""
        code, year_given = self._typical(interview), self._typical(year)
        recode = self.data.find("v000", "mv000", "hv000")
        country = plain(self._first[recode][0])[:2].upper() if recode and len(self._first[recode]) else ""
        found: Calendar = "gregorian"
        if country == "ET":
            found = "ethiopian"
        elif (country == "AF" or 1350 < year_given < 1500) and code < 1320:
            found = "afghan"
        elif 1800 < code < 2400 or (country == "NP" and code < 800):
            found = "nepali"
        calendar = self._calendar or found
        if calendar == "nepali" and code < 800 and dates:
            self._count_from_1900(dates)
        if calendar != "gregorian":
            self.notes.append(
                f"Dates are taken to be in the {calendar.capitalize()} calendar, and so are the years in results. If "
                "they were converted, change read setting 'calendar'."
            )
        elif code >= 2400:
            self.notes.append("The dates are not Gregorian. Years in results are those of the survey's own calendar.")
        return calendar

    def finish(self, layout: Layout, design: Design) -> Dataset:
        source = self.data.source
        if self._derived or self.notes:
            source = AmendedSource(source, self._derived, self.notes)
        return replace(self.data, source=source, layout=layout, design=design)

    def _count_from_1900(self, names: Sequence[str]) -> None:
        """Nepal's 1996 survey counts months from the Nepali year 2000, and all later ones from 1900."""
        for variable in map(self.data.variable, names):
            if variable.kind == "number":
                self._derived.append(Derived(Variable(variable.name, label=variable.label), ((variable, 1),), 1200))
        self.notes.append(
            "1,200 was added to the month codes of interview, marriage and births, to count from the Nepali year 1900."
        )

    def _first_filled(self, names: Sequence[str]) -> tuple[str | None, str]:
        """The first of these columns that holds codes, and a clause about any passed over."""
        empty: list[str] = []
        for name in filter(None, map(self.data.find, names)):
            if self._holds_codes(name, whole=False) or self._holds_codes(name, whole=True):
                return name, self._are_empty(empty)
            empty.append(name)
        return None, self._are_empty(empty)

    @staticmethod
    def _are_empty(names: Sequence[str]) -> str:
        return f"{' and '.join(names)} {'is' if len(names) == 1 else 'are'} empty or all zero" if names else ""

    def _holds_codes(self, name: str, whole: bool) -> bool:
        values = self._values(name, whole)
        values = values[~self.data.variable(name).is_missing(values)]
        return bool(values.any() if values.dtype.kind in "iuf" else len(values))

    def _values(self, name: str, whole: bool) -> np.ndarray:
        self.peek(name)
        return self.data.whole.stored(name) if whole else self._first[self.data.variable(name).name]

    def _numbers(self, name: str, whole: bool = False) -> FloatArray:
        values = self._values(name, whole)
        if values.dtype.kind not in "iuf":
            return np.full(len(values), np.nan)
        return np.where(self.data.variable(name).is_missing(values), np.nan, values.astype(float))

    def _typical(self, name: str) -> float:
        values = self._numbers(name) if self.has(name) else np.empty(0)
        return float(np.median(values[values > 0])) if np.any(values > 0) else np.nan
