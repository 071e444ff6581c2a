"""Whether the recent TFR of two groups, or of two surveys, really differs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.special import stdtr

from fertdesk.api import FloatArray, Result, UserError
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.variance import replicate, sum_by

from .survey import CellCounter, Survey


@dataclass(frozen=True)
class Recent:
    """Each group's TFR in the months before the interview, and each cell's part in its error."""

    survey: Survey
    counter: CellCounter
    tfr: FloatArray
    scores: FloatArray

    @classmethod
    def of(cls, survey: Survey, by_group: bool) -> Recent:
        counter, interview = CellCounter(survey, by_group), survey.history.interview
        domain, size = counter.cells.domain, len(counter.groups)
        births, years, _ = counter.count(interview - survey.options["months"], interview, AgeGroups())
        exposure = sum_by(domain, years, size)
        exposure[exposure <= 0] = np.nan
        rate = sum_by(domain, births, size) / exposure
        return cls(
            survey, counter, 5 * rate.sum(axis=1), 5 * ((births - rate[domain] * years) / exposure[domain]).sum(axis=1)
        )

    def contrast(self, signs: dict[int, int]) -> tuple[float, float]:
        """Variance and degrees of freedom of a signed sum of TFRs. Groups that share clusters covary."""
        cells = self.counter.cells
        sign = np.zeros(cells.n_domains)
        sign[list(signs)] = list(signs.values())
        rows = sign[cells.domain] != 0
        values = (sign[cells.domain] * self.scores)[rows, None]
        chosen = replace(
            cells, domain=cells.domain[rows], cluster=cells.cluster[rows], values=values, copies=cells.copies[rows]
        )
        spread = replicate(chosen.pooled(), self.survey.design)
        measurable = (np.bincount(chosen.domain, minlength=cells.n_domains)[list(signs)] > 1).all()
        return float(spread.covariance()[0, 0, 0]) if measurable else np.nan, float(spread.df[0])


def between_groups(survey: Survey, pair: tuple[str, str] | None, result: Result) -> list[dict[str, Any]]:
    labels = survey.domains.labels
    if pair is None and len(labels) != 2:
        if labels:
            result.note("To test whether two groups differ, choose 'first_group' and 'second_group'.")
        return []
    groups = survey.data.categories(survey.options["by"])
    first, second = (groups.index(level, "first_group") for level in pair) if pair else (0, 1)
    if first == second:
        raise UserError("Choose two different groups to test.", "second_group")
    recent = Recent.of(survey, by_group=True)
    test = _test(
        recent.tfr[first], recent.tfr[second], *recent.contrast({first: -1, second: 1}), survey.options["level"]
    )
    return [{"within": survey.data.name, "first": labels[first], "second": labels[second], **test}]


def between_surveys(surveys: list[Survey]) -> list[dict[str, Any]]:
    """Each survey against the next in time, as independent samples with Satterthwaite's degrees of freedom."""
    ordered = sorted(surveys, key=lambda survey: float(np.nanmean(survey.history.interview)))
    rows = []
    for first, second in pairwise(
        [Recent.of(survey, by_group=False) for survey in ordered] if len(surveys) > 1 else []
    ):
        variance, df = np.array([first.contrast({0: 1}), second.contrast({0: 1})]).T
        pooled_df = variance.sum() ** 2 / (variance**2 / df).sum() if variance.sum() > 0 else np.nan
        test = _test(first.tfr[0], second.tfr[0], variance.sum(), pooled_df, first.survey.options["level"])
        rows.append({"within": "All", "first": first.survey.data.name, "second": second.survey.data.name, **test})
    return rows


def _test(first: float, second: float, variance: float, df: float, level: float) -> dict[str, float]:
    difference, se = second - first, np.sqrt(variance) if variance > 0 else np.nan
    reach = float(critical_value(level, df)) * se
    return {
        "first_tfr": first,
        "second_tfr": second,
        "difference": difference,
        "se": se,
        "lower": difference - reach,
        "upper": difference + reach,
        "df": df,
        "p_value": 2 * stdtr(df, -abs(difference) / se),
    }
