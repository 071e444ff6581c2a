"""The period life table from death rates in age groups of any width."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import FloatArray

_ADULT_SLOPE = 0.095
"""How fast the logarithm of adult mortality rises with each year of age."""


@dataclass(frozen=True)
class LifeTable:
    """Columns by age group, for a radix of 1. The last group is open."""

    years_before_death: FloatArray
    """nax: the mean time lived in the group by those who die in it."""
    survivors: FloatArray
    """lx."""
    person_years: FloatArray
    """nLx."""

    @property
    def expectancy(self) -> FloatArray:
        """ex."""
        return np.cumsum(self.person_years[::-1])[::-1] / self.survivors


def life_table(starts: FloatArray, rates: FloatArray) -> LifeTable:
    """From the ages at which groups start, the first being 0, and their death rates, the last above 0."""
    width, closed = np.diff(starts), rates[:-1]
    lived = _years_before_death(starts[:-1], width, closed)
    dying = width * closed / (1 + (width - lived) * closed)
    survivors = np.cumprod(np.append(1, 1 - dying))
    years = survivors * np.append(width - (width - lived) * dying, 1 / rates[-1])
    return LifeTable(np.append(lived, 1 / rates[-1]), survivors, years)


def _years_before_death(starts: FloatArray, width: FloatArray, rates: FloatArray) -> FloatArray:
    """Deaths within a group follow an exponential curve, which to first order is Greville's n/2 − n²(m − k)/12."""
    z = np.clip(width * (rates - _ADULT_SLOPE * (starts >= 15)), -50, 50)
    z[np.abs(z) < 1e-5] = 1e-5
    lived = width * (1 / z - 1 / np.expm1(z))
    # Deaths crowd into the first weeks and years of life.
    lived[0] = min(0.07 + 1.7 * rates[0], 0.35) if width[0] == 1 else min(1.0, width[0] / 4)
    lived[(starts == 1) & (width == 4)] = 1.5
    # Beyond 1/m more would die than entered.
    return np.minimum(lived, 0.99 / np.maximum(rates, 1e-12))
