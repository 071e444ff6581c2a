"""Total fertility by period, where the oldest ages are missing from earlier periods.

The Poisson model rate = pattern[age] * level[period] carries the age pattern into the unobserved ages.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fertdesk.api import FloatArray, Result
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.cautions import warn_few_clusters
from fertdesk.stats.dates import ONE_ROUND_YEARS
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.variance import replicate, sum_by

from .survey import CellCounter, Survey

SINGLE_YEARS = AgeGroups(tuple(range(15, 51)))
_FIVES = np.kron(np.eye(7), np.ones((5, 1)))


@dataclass(frozen=True)
class Periods:
    """Calendar periods, oldest first. ``window`` has one more, from their end to the interview, which shows
    the pattern at the oldest ages and is not reported."""

    survey: Survey
    first_years: range
    width: int

    @classmethod
    def of(cls, survey: Survey) -> Periods:
        interview, layout, options = survey.history.interview[survey.used], survey.data.layout, survey.options
        began, ended = layout.year_of(float(interview.min())), layout.year_of(float(interview.max()))
        years, width = options["years"] + (ended - began) * (ended - began > ONE_ROUND_YEARS), options["period_years"]
        return cls(survey, range(ended - width * -(-years // width), ended, width), width)

    def window(self, index: int) -> tuple[FloatArray, FloatArray]:
        interview = self.survey.history.interview
        begin = self.survey.data.layout.month_code(self.first_years.start + index * self.width)
        # Among several rounds, a woman says nothing about periods long before her own survey.
        too_early = interview - begin > 12 * (self.survey.options["years"] + self.width + 1)
        return np.where(too_early, np.nan, begin), np.minimum(interview, begin + 12 * self.width)


def fit_pattern(births: FloatArray, exposure: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Maximum-likelihood pattern ``[group, age]`` and level ``[group, period]`` from ``[group, period, age]``,
    by matching the two margins of births in turn. A group that does not settle gets NaN."""
    by_age, by_period = births.sum(axis=1), births.sum(axis=2)
    level = np.ones_like(by_period)
    for _ in range(1000):
        pattern = _divide(by_age, np.einsum("gpa,gp->ga", exposure, level))
        previous, level = level, _divide(by_period, np.einsum("gpa,ga->gp", exposure, pattern))
        settled = np.isclose(level, previous, rtol=1e-12, atol=0).all(axis=1)
        if settled.all():
            break
    return pattern, np.where(settled[:, None], level, np.nan)


def estimate_trend(survey: Survey, by_group: bool, result: Result) -> pd.DataFrame:
    """Rows for the modelled TFR, and for the direct one over the ages that every period has in full."""
    periods, counter = Periods.of(survey), CellCounter(survey, by_group)
    domain, n_groups, shown = counter.cells.domain, len(counter.groups), len(periods.first_years)
    merge = np.eye(35) if survey.options["age_pattern"] == "single" else _FIVES
    totals = []
    for index in range(shown + 1):
        counts = counter.count(*periods.window(index), SINGLE_YEARS)
        totals.append(sum_by(domain, np.column_stack(counts), n_groups))
    births, exposure, unweighted = np.split(np.stack(totals, axis=1), [35, 70], axis=2)

    pattern, level = fit_pattern(births @ merge, exposure @ merge)
    model_rates = np.nan_to_num(level)[:, :, None] * pattern[:, None, :]
    modelled = (model_rates @ merge.sum(axis=0))[:, :shown]
    influence = _influence(model_rates * (exposure @ merge), model_rates * merge.sum(axis=0))[:, :shown]
    complete = _complete_groups(periods)
    fives = _FIVES[:, :complete]
    direct_rates = _divide(births @ fives, exposure @ fives)

    # A second pass, so that memory never holds cells by periods by ages.
    by_age, by_period = np.zeros((len(domain), merge.shape[1])), np.zeros((len(domain), shown + 1))
    direct_scores = np.zeros((len(domain), shown + 1))
    for index in range(shown + 1):
        born, lived, _ = counter.count(*periods.window(index), SINGLE_YEARS)
        residual = born @ merge - model_rates[domain, index] * (lived @ merge)
        by_age += residual
        by_period[:, index] = residual.sum(axis=1)
        residual = born @ fives - direct_rates[domain, index] * (lived @ fives)
        direct_scores[:, index] = 5 * _divide(residual, (exposure[:, index] @ fives)[domain]).sum(axis=1)
    ends, margins = np.searchsorted(domain, np.arange(n_groups + 1)), np.hstack([by_age, by_period])
    scores = np.vstack([margins[ends[g] : ends[g + 1]] @ influence[g].T for g in range(n_groups)])
    spread = replicate(counter.holding(np.hstack([scores, direct_scores[:, :shown]])), survey.design)
    warn_few_clusters(result, counter.groups, spread, survey.design.clustered)

    seen = exposure.sum(axis=2)[:, :shown] > 0
    modelled[~seen | np.isnan(level[:, :shown]) | ((exposure @ merge).sum(axis=1) <= 0).any(axis=1)[:, None]] = np.nan
    direct = np.where((exposure @ fives > 0).all(axis=2), 5 * direct_rates.sum(axis=2), np.nan)[:, :shown]
    estimate = np.hstack([modelled, direct])
    se = np.sqrt(np.diagonal(spread.covariance(), axis1=1, axis2=2)) + 0 * (estimate + spread.df[:, None])
    reach = critical_value(survey.options["level"], spread.df)[:, None] * se
    years = np.array(periods.first_years)
    labels = [survey.data.layout.years_label(year, year + periods.width - 1) for year in periods.first_years]
    table = pd.DataFrame(
        {
            "survey": survey.data.name,
            "group": np.repeat(counter.groups, 2 * shown),
            "indicator": np.tile(np.repeat(["TFR", "partial TFR"], shown), n_groups),
            "ages": np.tile(np.repeat(["15-49", f"15-{14 + 5 * complete}"], shown), n_groups),
            "period": np.tile(labels, 2 * n_groups),
            "year": np.tile(years + (periods.width - 1) / 2, 2 * n_groups),
            "estimate": estimate.ravel(),
            "se": se.ravel(),
            "lower": np.maximum(estimate - reach, 0).ravel(),
            "upper": (estimate + reach).ravel(),
            "person_years": np.tile(unweighted[:, :shown, 0], 2).ravel(),
        }
    )
    return table[np.tile(seen, 2).ravel() & ((table["indicator"] == "TFR") | (complete > 0))]


def _influence(expected: FloatArray, parts: FloatArray) -> FloatArray:
    """``[group, period, age + period]``: how each TFR moves with the margins of births less expected births.

    It is the TFR's gradient in the log parameters times the inverse information (Binder 1983).
    """
    n_periods, n_ages = expected.shape[1:]
    information = np.block(
        [
            [expected.sum(axis=1)[:, :, None] * np.eye(n_ages), expected.transpose(0, 2, 1)],
            [expected, expected.sum(axis=2)[:, :, None] * np.eye(n_periods)],
        ]
    )
    gradient = np.concatenate([parts, parts.sum(axis=2)[:, :, None] * np.eye(n_periods)], axis=2)
    # Pattern and level share one free constant, which the TFR does not depend on.
    return gradient @ np.linalg.pinv(information, rcond=1e-11, hermitian=True)


def _complete_groups(periods: Periods) -> int:
    """How many five-year groups from 15 had women of all their ages throughout every period.

    That is set by the earliest period of each round.
    """
    survey, oldest = periods.survey, 50.0
    for index in range(len(periods.first_years)):
        start, stop = periods.window(index)
        if (seen := survey.used & (start < stop)).any():
            oldest = min(oldest, (start - survey.history.mother_birth)[seen].max() / 12)
    return int(np.clip((oldest - 15) // 5, 0, 7))


def _divide(top: FloatArray, bottom: FloatArray) -> FloatArray:
    return top / np.where(bottom > 0, bottom, np.inf)
