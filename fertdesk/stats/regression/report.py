"""The tables and the chart that show fitted models."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from scipy.special import ndtri, stdtr

from fertdesk.api import Axis, Chart, Result
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.regression.fitting import Fit
from fertdesk.stats.regression.matrix import INTERCEPT, FitError
from fertdesk.stats.regression.random_intercept import LOGISTIC_VARIANCE, RandomInterceptFit

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
FitT = TypeVar("FitT", bound=Fit)
MOST_DRAWN = 40


def attempt(result: Result, model: str, fit: Callable[[], FitT], said: Sequence[str] = ()) -> FitT | None:
    """A fit whose cautions, or whose failure, become warnings under the model's name, unless already ``said``."""
    try:
        fitted = fit()
    except FitError as error:
        result.warn(f"{model} could not be fitted. {error}")
        return None
    for caution in fitted.cautions:
        if caution not in said:
            result.warn(f"{model}: {caution[0].lower()}{caution[1:]}")
    return fitted


def interval_labels(level: float) -> dict[str, str]:
    return {"lower": f"Lower {level:g}%", "upper": f"Upper {level:g}%"}


def coefficient_rows(fit: Fit, level: float, ratio: str = "odds_ratio", **first: Any) -> list[Row]:
    """A row a term, beginning with the columns ``first``. The interval is the ratio's."""
    se = np.where(fit.se > 0, fit.se, np.nan)
    reach = critical_value(level, fit.df) * se
    with np.errstate(over="ignore"):
        ratios, lower, upper = (np.exp(fit.estimate + shift) for shift in (0, -reach, reach))
    ratios, upper = (np.where(np.isinf(values), np.nan, values) for values in (ratios, upper))
    p_value = 2 * stdtr(fit.df, -np.abs(fit.estimate / se))
    rows = []
    for j, term in enumerate(fit.terms):
        blank = np.nan if term == INTERCEPT else 1
        names = {"term": str(term), "predictor": term.predictor, "level": term.level, "reference": term.reference}
        figures = {ratio: blank * ratios[j], "lower": blank * lower[j], "upper": blank * upper[j]}
        rows.append(first | names | {"estimate": fit.estimate[j], "se": se[j]} | figures | {"p_value": p_value[j]})
    return rows


def add_coefficients(result: Result, name: str, rows: Sequence[Row], title: str, level: float, note: str = "") -> None:
    if not rows:
        return
    labels = {
        "model": "Model",
        "order": "Birth order",
        "term": "Term",
        "reference": "Compared with",
        "estimate": "Coefficient",
        "se": "Standard error",
        "odds_ratio": "Odds ratio",
        "hazard_ratio": "Hazard ratio",
        "p_value": "p-value",
        **interval_labels(level),
    }
    digits = {"estimate": 4, "se": 4, "odds_ratio": 3, "hazard_ratio": 3, "lower": 3, "upper": 3, "p_value": 4}
    note = f"{note} The interval is the ratio's. A number's ratio is for one unit more.".strip()
    result.add_table(name, rows, title, labels=labels, digits=digits, hide=("predictor", "level"), note=note)


def variance_row(fit: RandomInterceptFit, level: float, **first: Any) -> Row:
    """The interval is symmetric in the standard deviation and stops at zero."""
    reach = float(critical_value(level)) * fit.sd_se
    variance, lower, upper = np.maximum([fit.sd, fit.sd - reach, fit.sd + reach], 0) ** 2
    return first | {
        "variance": variance,
        "se": 2 * fit.sd * fit.sd_se,
        "lower": lower,
        "upper": upper,
        "icc": variance / (variance + LOGISTIC_VARIANCE),
        "median_odds_ratio": np.exp(np.sqrt(2 * variance) * ndtri(0.75)),
        "loglik": fit.loglik,
        "likelihood_ratio": fit.likelihood_ratio,
        "p_value": fit.p_value,
        "groups": len(fit.groups),
        "points": fit.points,
    }


def add_variances(result: Result, rows: Sequence[Row], title: str, level: float) -> None:
    if not rows:
        return
    labels = {
        "model": "Model",
        "variance": "Variance",
        "se": "Standard error",
        "icc": "ICC",
        "median_odds_ratio": "Median odds ratio",
        "loglik": "Log-likelihood",
        "likelihood_ratio": "Likelihood ratio",
        "p_value": "p-value",
        "groups": "Groups",
        "points": "Points",
        "gain_p_value": "p against the model before",
        **interval_labels(level),
    }
    digits = dict.fromkeys(("variance", "se", "lower", "upper", "icc", "p_value", "gain_p_value"), 4)
    digits |= dict.fromkeys(("median_odds_ratio", "loglik", "likelihood_ratio"), 2)
    note = "ICC = variance / (variance + π²/3). The likelihood ratio tests a variance of zero."
    result.add_table("variance", rows, title, labels=labels, digits=digits, note=note)


def forest_plot(table: pd.DataFrame | None, title: str, level: float) -> Chart | None:
    """The odds ratios of a table of coefficients, with a series for each model."""
    if table is None:
        return None
    rows = table[np.isfinite(table["odds_ratio"]) & (table["odds_ratio"] > 0)]
    if rows.empty:
        return None
    terms = list(dict.fromkeys(rows["term"]))
    note = f"Whiskers are {level:g}% intervals."
    if len(terms) > MOST_DRAWN:
        rows = rows[rows["term"].isin(terms[:MOST_DRAWN])]
        note += f" The first {MOST_DRAWN} terms are drawn; the table has all."
    chart = Chart(title, Axis("Odds ratio (log scale)", log=True), "Term", note=note)
    for model, part in rows.groupby("model", sort=False):
        labels = [
            f"{term} vs {reference}" if isinstance(reference, str) else f"{term}, per unit"
            for term, reference in zip(part["term"], part["reference"], strict=True)
        ]
        chart.points(part["odds_ratio"], labels, str(model), lower=part["lower"], upper=part["upper"])
    return chart.rule(x=1)
