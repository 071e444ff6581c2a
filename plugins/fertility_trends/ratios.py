"""Rate ratios between groups of women, by Poisson regression with a level for each age group."""

from __future__ import annotations

from typing import Any

import numpy as np

from fertdesk.api import Result
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.exposure import births_in, person_years
from fertdesk.stats.regression.glm import GlmFit, fit_glm
from fertdesk.stats.regression.matrix import FitError, Predictor, model_matrix
from fertdesk.stats.regression.reading import chosen_predictors
from fertdesk.stats.regression.report import attempt, coefficient_rows

from .survey import Survey

AGE = "(Age group)"
MOST_GROUPS = 20


def rate_ratios(survey: Survey, result: Result) -> list[dict[str, Any]]:
    options, by = survey.options, survey.options["by"]
    if not options["predictors"]:
        if not by or not 2 <= len(survey.domains.labels) <= MOST_GROUPS:
            return []
        options = {**options, "predictors": [by], "categorical": [by]}
    predictors = chosen_predictors(survey.data, options, result)
    factor = survey.factors.within if options["predictors"] == [by] else survey.factors.overall
    if factor is not None and factor is survey.factors.overall:
        result.warn("Rate ratios use the overall all-women factor, so they miss differences in age at marriage.")
    complete = ~np.isnan([predictor.values for predictor in predictors]).any(axis=0)
    if lacking := int((survey.used & ~complete).sum()):
        result.warn(f"{lacking:,} women lack a predictor and are left out of the rate ratios.")

    history, ages = survey.history, AgeGroups()
    start = np.where(survey.used & complete, history.interview - options["months"], np.nan)
    woman, lived_in, years = person_years(history.mother_birth, start, history.interview, ages)
    inside, born_in = births_in(history, start, history.interview, ages)
    cells = (history.row[inside] * len(ages) + born_in)[born_in >= 0]
    births = np.bincount(cells, minlength=len(start) * len(ages))[woman * len(ages) + lived_in]
    # An age group without births has a rate of 0 in every group, and says nothing about ratios.
    rows = np.bincount(lived_in, births, len(ages))[lived_in] > 0
    offset = np.log(years if factor is None else years * factor[woman])

    def fit() -> GlmFit:
        if not rows.any():
            raise FitError("There are no births in the period.")
        age = [Predictor(AGE, lived_in.astype(float), ages.labels)] if np.ptp(lived_in[rows]) else []
        matrix = model_matrix([*(predictor.take(woman) for predictor in predictors), *age], rows)
        return fit_glm(matrix, births[rows], "poisson", offset=offset[rows], design=survey.design.take(woman[rows]))

    fitted = attempt(result, "The model of rate ratios", fit)
    terms = coefficient_rows(fitted, options["level"], "rate_ratio", survey=survey.data.name) if fitted else []
    return [term for term in terms[1:] if term["predictor"] != AGE]
