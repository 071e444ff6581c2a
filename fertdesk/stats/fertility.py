"""Fertility indices with their bias and error, from totals of births, girls and exposure.

Totals are laid out as births by age, girls by age, exposure by age, then the GFR's births and exposure.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fertdesk.api import FloatArray, Options, UserError
from fertdesk.stats.ages import AgeGroups, read_age_groups
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.variance import Replicates, linearised_variance

MEAN_AGE = "MAC"


@dataclass(frozen=True, eq=False)
class FertilitySettings:
    """Which indices can be had, and how their intervals are made."""

    ages: AgeGroups
    has_girls: bool = False
    female_share: float | None = None
    """If set, daughters are this share of births, whatever the girls counted."""
    survival: FloatArray | None = None
    """nLx / l0 by age group."""
    interval: str = "t"
    level: float = 95.0

    @cached_property
    def ratios(self) -> tuple[np.ndarray, np.ndarray]:
        """Where among the totals each rate has its numerator and its denominator."""
        size = len(self.ages)
        return np.r_[0 : 2 * size, 3 * size], np.r_[2 * size : 3 * size, 2 * size : 3 * size, 3 * size + 1]

    @cached_property
    def indices(self) -> dict[tuple[str, str | None], FloatArray]:
        """Each (indicator, age) as its coefficients on the rates."""
        size, unit = len(self.ages), np.eye(2 * len(self.ages) + 1)
        daughters = unit[size:-1] if self.female_share is None else self.female_share * unit[:size]
        indices: dict[tuple[str, str | None], FloatArray] = {("TFR", None): self.ages.widths @ unit[:size]}
        if self.has_girls or self.female_share is not None:
            indices["GRR", None] = self.ages.widths @ daughters
            if self.survival is not None:
                indices["NRR", None] = self.survival @ daughters
        indices["GFR", None] = unit[-1]
        return indices | {("ASFR", label): unit[index] for index, label in enumerate(self.ages.labels)}

    @property
    def keys(self) -> list[tuple[str, str | None]]:
        """The estimates' order: the indices, then mean age at childbearing."""
        return [*self.indices, (MEAN_AGE, None)]

    def from_segments(self, segments: AgeGroups) -> FloatArray:
        """The matrix that turns births, girls and exposure by finer ``segments`` into the totals."""
        starts = np.array(segments.breaks[:-1], float)
        within = self.ages.locate(starts)[:, None] == np.arange(len(self.ages))
        general = np.zeros((3, len(segments), 2))
        if 15 in segments.breaks and 45 in segments.breaks and (50 in segments.breaks or segments.breaks[-1] < 50):
            general[0, :, 0] = (starts >= 15) & (starts < 50)
            general[2, :, 1] = (starts >= 15) & (starts < 45)
        return np.hstack([np.kron(np.eye(3), within), general.reshape(-1, 2)])


def read_settings(options: Options, has_girls: bool) -> FertilitySettings:
    """The settings chosen in ``age_fields``, ``reproduction_fields`` and ``interval_fields``."""
    ages = read_age_groups(options)
    share = None if options.get("sex_ratio") is None else 100 / (100 + options["sex_ratio"])
    survival = None
    if options.get("life_table"):
        if not has_girls and share is None:
            raise UserError(
                "NRR needs daughters: choose the column for the child's sex, or give 'sex_ratio'.", "life_table"
            )
        survival = read_survival(options["life_table"], options["radix"], ages)
    return FertilitySettings(ages, has_girls, share, survival, options.get("interval", "t"), options.get("level", 95.0))


def read_survival(person_years: list[float], radix: float, ages: AgeGroups) -> FloatArray:
    if len(person_years) != len(ages):
        groups = f"{len(ages)} age groups ({ages.labels[0]} to {ages.labels[-1]})"
        raise UserError(
            f"Option 'life_table' has {len(person_years)} values for {groups}. Give one nLx for each.", "life_table"
        )
    survival = np.array(person_years) / radix
    alive = survival / ages.widths
    if alive.max() > 1 + 1e-9 or alive[0] < 0.25:
        index = int(alive.argmax()) if alive.max() > 1 else 0
        raise UserError(
            f"Option 'life_table': nLx {person_years[index]:g} with radix {radix:g} means that "
            f"{100 * alive[index]:.3g}% of "
            f"girls live to ages {ages.labels[index]}. Give person-years, not probabilities, and check 'radix'.",
            "life_table",
        )
    return survival


@dataclass(frozen=True)
class Estimates:
    """Arrays ``[group, key]`` in the order of ``FertilitySettings.keys``; NaN where an estimate cannot be had."""

    estimate: FloatArray
    variance: FloatArray
    bias: FloatArray
    gradient: FloatArray
    """``[group, key, total]``."""

    @property
    def se(self) -> FloatArray:
        return np.sqrt(np.maximum(self.variance, 0))

    @property
    def corrected(self) -> FloatArray:
        return self.estimate - self.bias

    @property
    def raw_mse(self) -> FloatArray:
        """Of the corrected estimate (Bhattacharyya 1989, eq. 6.1). It can be negative."""
        return self.variance - self.bias**2

    @property
    def mse(self) -> FloatArray:
        return np.maximum(self.raw_mse, 0)

    def measurable(self, df: FloatArray) -> Estimates:
        """Without errors for the groups whose ``df`` is NaN."""
        gap = np.where(np.isnan(df), np.nan, 0)[:, None]
        return replace(self, variance=self.variance + gap, bias=self.bias + gap)

    def interval(self, df: FloatArray, level: float, kind: str) -> tuple[FloatArray, FloatArray]:
        """Around the estimate, or for Chebyshev's bound around the corrected one; never below 0."""
        centre, error = (self.corrected, np.sqrt(self.mse)) if kind == "chebyshev" else (self.estimate, self.se)
        reach = critical_value(level, df, kind)[:, None] * error
        return np.maximum(centre - reach, 0), centre + reach


def point_estimates(total: FloatArray, settings: FertilitySettings) -> FloatArray:
    """``[n, key]`` from totals ``[n, K]``. An index that needs an age group without exposure is NaN."""
    top, bottom = settings.ratios
    coefficients = np.array(list(settings.indices.values()))
    empty = total[:, bottom] <= 0
    rate = np.where(empty, 0, total[:, top] / np.where(empty, 1, total[:, bottom]))
    values = np.where(empty @ (coefficients.T != 0).astype(float) > 0, np.nan, rate @ coefficients.T)
    ages = settings.ages
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.column_stack([values, rate[:, : len(ages)] @ (ages.widths * ages.midpoints) / values[:, 0]])


def estimate_fertility(total: FloatArray, covariance: FloatArray, settings: FertilitySettings) -> Estimates:
    """Delta-method errors and first-order bias (Bhattacharyya 1989, eqs. 2.1-2.3), for many groups at once."""
    top, bottom = settings.ratios
    exposure = np.where(total[:, bottom] > 0, total[:, bottom], np.inf)
    rate = total[:, top] / exposure
    # Written without dividing by births, so an age group with none gives 0.
    rate_bias = (rate * covariance[:, bottom, bottom] - covariance[:, top, bottom]) / exposure**2
    slope = np.zeros((len(total), len(top), total.shape[1]))
    slope[:, np.arange(len(top)), top] = 1 / exposure
    slope[:, np.arange(len(top)), bottom] = -rate / exposure

    estimate = point_estimates(total, settings)
    coefficients = np.array(list(settings.indices.values()))
    gradient, bias = coefficients @ slope, rate_bias @ coefficients.T
    ages, size = settings.ages, len(settings.ages)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Mean age is itself a ratio, with the TFR below the line, which adds a term to its bias.
        pull = ages.widths * (ages.midpoints - estimate[:, -1:]) / estimate[:, :1]
        mean_gradient = pull[:, None, :] @ slope[:, :size]
        with_tfr = (mean_gradient @ covariance * gradient[:, :1]).sum(axis=(1, 2))
        mean_bias = (pull * rate_bias[:, :size]).sum(axis=1) - with_tfr / estimate[:, 0]
    gradient, gap = np.concatenate([gradient, mean_gradient], axis=1), 0 * estimate
    return Estimates(
        estimate, linearised_variance(gradient, covariance) + gap, np.column_stack([bias, mean_bias]) + gap, gradient
    )


def design_estimates(spread: Replicates, settings: FertilitySettings, jackknife: bool = False) -> Estimates:
    estimates = estimate_fertility(spread.total, spread.covariance(), settings)
    if jackknife:
        variance = spread.jackknife(lambda total: point_estimates(total, settings))
        estimates = replace(estimates, variance=variance + 0 * estimates.estimate)
    return estimates.measurable(spread.df)
