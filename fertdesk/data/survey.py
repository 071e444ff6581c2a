"""What a dataset declares about the survey behind it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Calendar = Literal["gregorian", "ethiopian", "nepali", "afghan"]

DESIGN_ROLES = ("weight", "stratum", "cluster", "population", "cluster_size")


@dataclass(frozen=True)
class Design:
    """The columns that describe how the sample was drawn.

    ``population`` holds the number of first-stage units in the row's stratum: clusters, or women when
    there are no clusters. ``cluster_size`` holds the number of second-stage units in the row's cluster.
    """

    weight: str | None = None
    stratum: str | None = None
    cluster: str | None = None
    population: str | None = None
    cluster_size: str | None = None
    weight_divisor: float = 1.0
    """DHS stores weights times a million."""


@dataclass(frozen=True)
class Layout:
    """A recognised file layout: which columns play which role. Forms are pre-filled from ``roles``."""

    title: str = ""
    unit: Literal["", "woman", "birth"] = ""
    """What one row is, where known."""
    roles: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    calendar: Calendar = "gregorian"

    def year_of(self, month_code: float) -> int:
        """The year, in the survey's own calendar, of a century-month code."""
        return self._first_year + int((month_code - 1) // 12)

    def month_code(self, year: int, month: int = 1) -> int:
        return 12 * (year - self._first_year) + month

    def years_label(self, first: int, last: int | None = None) -> str:
        """Years as text, with the calendar named unless it is Gregorian."""
        years = str(first) if last in (None, first) else f"{first}-{last}"
        return years if self.calendar == "gregorian" else f"{years} ({self.calendar.capitalize()} calendar)"

    @property
    def _first_year(self) -> int:
        # DHS counts months from year 1900 of the survey's own calendar, but from 1300 in Afghanistan.
        return 1300 if self.calendar == "afghan" else 1900
