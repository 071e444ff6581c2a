from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from fertdesk.api import BoolArray, Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.design import SurveyDesign, read_design
from fertdesk.stats.domains import ALL
from fertdesk.stats.regression.fitting import Fit, row_weights, wald_test
from fertdesk.stats.regression.glm import fit_glm
from fertdesk.stats.regression.matrix import Predictor, model_matrix
from fertdesk.stats.regression.reading import (
    Cases,
    chosen_predictors,
    keep_rows,
    known_values,
    read_case_counts,
    read_outcome,
    read_predictors,
)
from fertdesk.stats.regression.report import Row, add_coefficients, attempt, coefficient_rows
from fertdesk.stats.wording import interval_clause

from .birth_weight import add_heaping, read_grams
from .prevalence import add_prevalence, prevalence_rows

_MANY_UNKNOWN = 0.2


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result, level = Result(), options["level"]
    cases, y, grams, event = _outcome(data, options)
    counts = read_case_counts(data, options["count"])[cases.row]
    design = read_design(data, options, options["count"])
    # A woman's births share her sampling unit, whereas a tally stands for that many separate units.
    design = design.split(cases.row, counts) if options["count"] else design.take(cases.row)
    surveyed = any(options[key] for key in ("weight", "stratum", "cluster", "stratum_population"))
    if surveyed:
        design.report(result)
        result.note("Every prevalence and model is weighted, with linearised errors and Student's t.")
    else:
        result.note("No survey design is chosen, so rows are treated as a simple random sample.")
    needs = {
        "with no outcome" if grams is None else "with no recorded weight": ~np.isnan(y),
        "with a weight or count of zero": design.weight * counts > 0,
    }
    used = keep_rows(result, needs, "rows" if grams is None else "births")
    if not used.any():
        raise UserError("No row has both an outcome and a weight or count above zero.")
    predictors = [p.take(used) for p in chosen_predictors(data, options, result, cases)]
    y, design = y[used], design.take(used)

    context.progress(0.2, "Estimating prevalence")
    everyone = Predictor(ALL, np.zeros(len(y)), (ALL,))
    rows = [row for p in (everyone, *predictors) if p.levels for row in prevalence_rows(p, y, design, level)]
    add_prevalence(result, "prevalence", rows, f"Prevalence of {event}", level)
    overall = rows[0]
    interval = interval_clause(level, overall["lower"], overall["upper"], 1)
    result.headline = f"The prevalence of {event} is {overall['prevalence']:.1f}%{interval}."
    if options["by"]:
        areas = read_predictors(data, [options["by"]], [options["by"]], {}, result, cases)[0].take(used)
        if unplaced := int(np.isnan(areas.values).sum()):
            result.warn(f"{unplaced:,} rows have no value in '{areas.name}'. They count in All and in no district.")
        if areas.levels and (rows := prevalence_rows(areas, y, design, level)):
            add_prevalence(result, "districts", rows, f"Prevalence by '{areas.title}'", level)

    if np.ptp(y) == 0:
        result.warn(f"There are {'only' if y[0] else 'no'} events among the rows used, so no odds ratio exists.")
    elif predictors:
        context.progress(0.4, "Fitting the models")
        # Only a design can allow for several births to one woman.
        siblings = len(options["birth_weight"]) > 1
        _add_models(result, predictors, y, design, surveyed or siblings, level)
    if grams is not None:
        add_heaping(result, grams[used], row_weights(len(y), design, None)[0], options["low_below"])
        _warn_of_unknown(result, data, cases, grams, options)
    return result


def _outcome(data: Dataset, options: Options) -> tuple[Cases, FloatArray, FloatArray | None, str]:
    """The cases, their outcome, their birth weights if it is made from those, and the event in words."""
    if options["outcome"]:
        y, event = read_outcome(data, options)
        return Cases(np.arange(len(y))), y, None, event
    if not options["birth_weight"]:
        raise UserError("Choose an outcome with two values, or the birth weights ('birth_weight').", "outcome")
    if options["count"] and len(options["birth_weight"]) > 1:
        raise UserError("A table of counts needs a single column of birth weights.", "count")
    cases, grams = read_grams(data, options["birth_weight"])
    cut = options["low_below"]
    return cases, np.where(np.isnan(grams), np.nan, grams < cut), grams, f"low birth weight (under {cut:,g} g)"


def _warn_of_unknown(result: Result, data: Dataset, cases: Cases, grams: FloatArray, options: Options) -> None:
    """DHS asks only about recent births, so the older ones in a births file are not counted as unknown."""
    asked = len(grams)
    if data.layout.unit == "birth" and data.variable(options["birth_weight"][0]).kind == "number":
        asked = int((~np.isnan(data.stored(options["birth_weight"][0])[cases.row])).sum())
    unknown = 1 - np.count_nonzero(~np.isnan(grams)) / asked
    if unknown > _MANY_UNKNOWN:
        result.warn(f"{unknown:.0%} of births have no weight. Those weighed may not stand for all births.")


def _add_models(
    result: Result, predictors: Sequence[Predictor], y: FloatArray, design: SurveyDesign, surveyed: bool, level: float
) -> None:
    def fit(chosen: Sequence[Predictor], rows: BoolArray) -> Fit:
        part = design.take(rows)
        return fit_glm(model_matrix(chosen, rows), y[rows], design=part if surveyed else None, counts=part.copies)

    models = [("Unadjusted", f"The unadjusted model for '{p.name}'", [p], ~np.isnan(p.values)) for p in predictors]
    if len(predictors) > 1:
        complete = keep_rows(result, known_values(predictors), "rows of the adjusted model")
        models.append(("Adjusted", "The adjusted model", list(predictors), complete))
    coefficients: list[Row] = []
    tests = []
    for model, name, chosen, rows in models:
        if model == "Unadjusted" and not rows.all():
            result.note(f"{(~rows).sum():,} rows with no '{chosen[0].name}' are left out of its own figures.")
        fitted = attempt(result, name, partial(fit, chosen, rows))
        if not fitted:
            continue
        coefficients += coefficient_rows(fitted, level, model=model)[len(chosen) < len(predictors) :]
        for predictor in chosen:
            own = np.array([term.predictor == predictor.name for term in fitted.terms])
            statistic, p_value = wald_test(fitted.estimate[own], fitted.covariance[np.ix_(own, own)], fitted.df)
            tests.append(
                {
                    "model": model,
                    "predictor": predictor.name,
                    "label": predictor.title,
                    "chi_square": statistic,
                    "df": own.sum(),
                    "p_value": p_value,
                }
            )
    note = "Each unadjusted model has one risk factor, and the adjusted model has all." if len(predictors) > 1 else ""
    add_coefficients(result, "coefficients", coefficients, "Odds ratios", level, note)
    if tests:
        result.add_table(
            "tests",
            tests,
            "Wald tests of each risk factor",
            labels={
                "model": "Model",
                "label": "Risk factor",
                "chi_square": "Chi-square",
                "df": "df",
                "p_value": "p-value",
            },
            digits={"chi_square": 2, "p_value": 4},
            hide=("predictor",),
            note="p is that of the F test adjusted for the design." if surveyed else "",
        )
