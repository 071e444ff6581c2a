"""Rates of change of the measures of aging, from yearly flows of people.

Every formula of the chapter is linear in the flows. A form by sex or residence is therefore the overall form
applied to the sum of the subgroups' flows, which puts in the shares that eqs. 13-14 and 20-21 lack.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fertdesk.api import FloatArray
from fertdesk.stats.life_table import LifeTable, life_table

MEASURES = ("old_share", "young_share", "aged_child_ratio", "below_median_share", "median_age", "mean_age")
COMPONENTS = ("births", "deaths", "growing_older")


@dataclass(frozen=True)
class Population:
    """People and yearly deaths by age group."""

    starts: FloatArray
    people: FloatArray
    deaths: FloatArray

    @cached_property
    def table(self) -> LifeTable:
        return life_table(self.starts, self.deaths / self.people)

    @property
    def size(self) -> float:
        return float(self.people.sum())

    @property
    def ages(self) -> FloatArray:
        """The mean age of the living in each group."""
        return self.starts + np.append(np.diff(self.starts) / 2, self.table.expectancy[-1])

    @property
    def mean_age(self) -> float:
        return float(self.people @ self.ages) / self.size

    @property
    def mean_age_at_death(self) -> float:
        return float(self.deaths @ (self.starts + self.table.years_before_death) / self.deaths.sum())

    @cached_property
    def median_age(self) -> float:
        """NaN if it lies in the open group."""
        return float(np.interp(self.size / 2, _below(self.people), self.starts, right=np.nan))

    def birthdays(self, births: float) -> FloatArray:
        """How many reach the start of each group in a year.

        People per life-table person-year, interpolated geometrically between the groups on either side, times the
        survivors: right for a stable population. An open group is too wide to interpolate towards.
        """
        cohorts = (self.people / self.table.person_years)[:-1]
        reaching = np.exp(np.interp(self.starts, self.ages[:-1], np.log(cohorts))) * self.table.survivors
        return np.append(births, reaching[1:])


def _below(counts: FloatArray) -> FloatArray:
    return np.append(0, np.cumsum(counts[:-1]))


def levels(whole: Population, young: int, old: int) -> FloatArray:
    """The ``MEASURES`` themselves."""
    children, elders = whole.people[whole.starts < young].sum(), whole.people[whole.starts >= old].sum()
    return np.array(
        [elders / whole.size, children / whole.size, elders / children, 0.5, whole.median_age, whole.mean_age]
    )


def speeds(
    whole: Population, parts: Sequence[Population], births: float, young: int, old: int, *, life_table_form: bool
) -> FloatArray:
    """Yearly change ``[measure, component]`` of ``whole``, with deaths and birthdays summed over its ``parts``.

    Eqs. 1-5 and 16; with ``life_table_form`` eqs. 6-21, where 1/e0 and 1/e60 replace the two crude death rates.
    """
    starts, size, median, is_old = whole.starts, whole.size, whole.median_age, whole.starts >= old
    all_deaths = old_deaths = ages_at_death = 0.0
    for part in parts:
        expectancy = part.table.expectancy
        dying = part.size / expectancy[0] if life_table_form else part.deaths.sum()
        all_deaths += dying
        ages_at_death += dying * part.mean_age_at_death
        old_deaths += (
            part.people[is_old].sum() / expectancy[is_old][0] if life_table_form else part.deaths[is_old].sum()
        )
    birthdays = np.sum([part.birthdays(births / len(parts)) for part in parts], axis=0)

    def change_below(age: float) -> FloatArray:
        return np.array([births, -np.interp(age, starts, _below(whole.deaths)), -np.interp(age, starts, birthdays)])

    growth = np.array([births, -all_deaths, 0])
    of_old = np.array([0, -old_deaths, np.interp(old, starts, birthdays)])
    old_share, young_share, ratio, *_, mean_age = levels(whole, young, old)
    below_median = (change_below(median) - growth / 2) / size
    group = min(int(np.searchsorted(starts, median, side="right")), len(starts) - 1) - 1
    return np.array(
        [
            (of_old - old_share * growth) / size,
            (change_below(young) - young_share * growth) / size,
            (of_old - ratio * change_below(young)) / (young_share * size),
            below_median,
            -below_median * np.diff(starts)[group] * size / whole.people[group],
            (np.array([0, -ages_at_death, size]) - mean_age * growth) / size,
        ]
    )


def alternative_birth_rate(nrr: float, generation: float, life_expectancy: float) -> float:
    """b* of eqs. 23-25, with e^r = NRR^(1/T)."""
    return float(nrr ** (1 / generation) - 1 + 1 / life_expectancy)
