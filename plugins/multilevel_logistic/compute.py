from __future__ import annotations

from itertools import count

import numpy as np

from fertdesk.api import Categories, Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.glm import fit_glm
from fertdesk.stats.regression.matrix import model_matrix
from fertdesk.stats.regression.random_intercept import RandomInterceptFit, fit_random_intercept
from fertdesk.stats.regression.reading import (
    chosen_predictors,
    keep_rows,
    known_values,
    read_case_counts,
    read_groups,
    read_outcome,
)
from fertdesk.stats.regression.report import add_coefficients, add_variances, attempt, coefficient_rows, variance_row

from .crosstabs import add_crosstabs

# Smaller groups may be single mothers or households, which reports must not list.
_SMALLEST_AREA = 10


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result, level = Result(), options["level"]
    y, event = read_outcome(data, options)
    if options["group"] in (options["outcome"], *options["predictors"]):
        raise UserError(f"'{options['group']}' gives the groups, so it cannot be the outcome or a predictor.", "group")
    predictors = chosen_predictors(data, options, result)
    counts = read_case_counts(data, options["count"])
    groups = read_groups(data, options["group"]) if options["group"] else None
    needs = {
        "with no outcome": ~np.isnan(y),
        **known_values(predictors),
        "with a count of zero": counts > 0,
    }
    if groups:
        needs["with no group"] = groups.codes >= 0
    used = keep_rows(result, needs)
    matrix, y, counts = model_matrix(predictors, used), y[used], counts[used]

    context.progress(0.1, "Fitting the ordinary model")
    ordinary = fit_glm(matrix, y, counts=counts)
    for caution in ordinary.cautions:
        result.warn(caution)
    add_crosstabs(result, matrix.predictors, y, counts, event, level)
    rows = coefficient_rows(ordinary, level, model="Ordinary")
    result.headline = f"{counts @ y / counts.sum():.1%} of {counts.sum():,.0f} cases have {event}"
    fit = None
    if groups:
        rounds = count(1)

        def progress() -> None:
            context.progress(1 - 30 / (35 + next(rounds)), "Fitting the two-level model")

        fit = attempt(
            result,
            "The two-level model",
            lambda: fit_random_intercept(
                matrix, y, groups.codes[used], ordinary, counts=counts, points=options["points"], progress=progress
            ),
            ordinary.cautions,
        )
    if fit:
        paired = zip(rows, coefficient_rows(fit, level, model="Two-level"), strict=True)
        rows = [row for pair in paired for row in pair]
    note = "Two-level odds ratios compare cases within one group." if fit else ""
    add_coefficients(result, "coefficients", rows, f"Logistic regression of {event}", level, note)
    if not groups:
        result.headline += "."
        result.note("No groups are chosen, so only the ordinary model is fitted.")
    elif not fit:
        result.headline += "; the two-level model could not be fitted."
    else:
        _add_groups(result, fit, groups, np.bincount(groups.codes[used], counts), level)
    result.note("Neither model uses sampling weights or strata. Intervals of odds ratios are normal (Wald) ones.")
    return result


def _add_groups(result: Result, fit: RandomInterceptFit, groups: Categories, cases: FloatArray, level: float) -> None:
    variance = variance_row(fit, level)
    add_variances(result, [variance], f"Variation between the groups of '{groups.column}'", level)
    if not fit.sd:
        result.headline += f"; the variance between the groups of '{groups.column}' is estimated at zero."
        return
    result.headline += (
        f"; {variance['icc']:.1%} of the unexplained variation lies between the {len(fit.groups):,} groups of "
        f"'{groups.column}' (variance {variance['variance']:.3f})."
    )
    reach = critical_value(level) * fit.effect_se
    effects = {
        "group": [groups.labels[code] for code in fit.groups],
        "cases": cases[fit.groups].astype(int),
        "effect": fit.effect,
        "se": fit.effect_se,
        "lower": fit.effect - reach,
        "upper": fit.effect + reach,
    }
    records = bool(np.median(cases[fit.groups]) < _SMALLEST_AREA)
    result.add_table("group_effects", effects, "Each group's effect on the log odds", shown=False, records=records)
