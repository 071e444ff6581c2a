from __future__ import annotations

import math
from typing import Any

from scipy.special import chdtrc, expit

from fertdesk.api import Context, Dataset, Options, Result
from fertdesk.stats.intervals import critical_value

from .chains import step_probabilities
from .fitting import WIDEST_SPREAD, Fit, Likelihood, becker, beta_one, reed_frost
from .goodness import chi_square, expected_chains
from .reading import read_households

_NAMES = {"reed_frost": "Reed-Frost", "beta_one": "Becker, β = 1", "becker": "Becker", "weighted": "Weighted"}


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    households = read_households(data, options, result)
    likelihood = Likelihood(households)
    fits = {"reed_frost": reed_frost(likelihood), "beta_one": beta_one(likelihood)}
    if likelihood.before.max() > 1:
        context.progress(0.3, "Fitting Becker's model")
        fits["becker"] = fits["weighted"] = becker(likelihood)
        _explain_becker(fits["becker"], fits["reed_frost"], options["gamma"], result)
    else:
        result.warn(
            "No household has two people to infect, so the data cannot show whether cases differ in "
            "infectiousness. Becker's and the weighted model are left out, and the other two fit alike."
        )
    tables = {model: step_probabilities(fit.escape, fit.spread, likelihood.size) for model, fit in fits.items()}
    rows = [
        _estimates(model, fit, options) | chi_square(households, tables[model], fit.parameters)
        for model, fit in fits.items()
    ]
    _report_models(rows, options["level"], result)
    result.add_table(
        "chains",
        expected_chains(households, tables),
        "Households with each chain, observed and expected",
        labels={
            "household_size": "Household size",
            "first_cases": "First cases",
            "chain": "Chain",
            "observed": "Observed",
            **{model: _NAMES[model] for model in fits},
        },
        digits=dict.fromkeys(fits, 1),
        hide=["first_cases"] if len(households) > 1 else ["first_cases", "household_size"],
    )
    return result


def _estimates(model: str, fit: Fit, options: Options) -> dict[str, Any]:
    margin = float(critical_value(options["level"])) * fit.logit_se
    alpha = beta = math.nan
    if 0 < fit.spread < WIDEST_SPREAD:
        alpha = fit.escape / fit.spread - (options["gamma"] if model == "weighted" else 0)
        beta = (1 - fit.escape) / fit.spread
    return {
        "model": _NAMES[model],
        "escape": fit.escape,
        "infection": 1 - fit.escape,
        "lower": expit(-fit.logit - margin),
        "upper": expit(-fit.logit + margin),
        "alpha": alpha if alpha > 0 else math.nan,
        "beta": beta,
        "log_likelihood": fit.log_likelihood,
        "aic": 2 * fit.parameters - 2 * fit.log_likelihood,
    }


def _explain_becker(fit: Fit, simplest: Fit, gamma: float, result: Result) -> None:
    result.note(
        f"The weighted model is Becker's with α + γ in place of α, so its fit is identical. The data cannot "
        f"estimate γ, which is fixed at {gamma:g}."
    )
    if fit.spread == 0:
        result.warn(
            "Becker's model runs off to its Reed-Frost limit: these chains show no sign that cases differ in "
            "infectiousness. α and β have no finite estimate, and the fit shown is Reed-Frost's."
        )
    elif fit.spread == WIDEST_SPREAD:
        result.warn(
            "Becker's model runs off to its all-or-none limit: a case infects either everyone or no one. α and β "
            "tend to 0 and are not shown."
        )
    else:
        # Reed-Frost lies on the edge of Becker's model, which halves the usual p-value.
        p_value = chdtrc(1, max(2 * (fit.log_likelihood - simplest.log_likelihood), 0)) / 2
        stated = f"= {p_value:.3f}" if p_value >= 0.001 else "< 0.001"
        result.note(f"Do cases differ in infectiousness? Becker against Reed-Frost by likelihood ratio: p {stated}.")
        if fit.escape / fit.spread <= gamma:
            result.warn(f"With γ = {gamma:g} the weighted model's α is not above 0, so it is not shown. Lower γ.")


def _report_models(rows: list[dict[str, Any]], level: float, result: Result) -> None:
    best = min(rows, key=lambda row: round(row["aic"], 8))
    result.headline = (
        f"A case infects a given member of the household with probability {best['infection']:.3f}, {level:g}% "
        f"interval {best['lower']:.3f} to {best['upper']:.3f}, by the model with the lowest AIC ({best['model']})."
    )
    if best["p_value"] is None:
        result.warn("There are too few households, or kinds of chain, to test that model's fit by chi-square.")
    elif best["p_value"] < 0.05:
        result.warn("Even the model with the lowest AIC fits these chains poorly (chi-square p < 0.05).")
    result.add_table(
        "models",
        rows,
        "Models",
        labels={
            "model": "Model",
            "escape": "Escape",
            "infection": "Infection",
            "lower": "Lower",
            "upper": "Upper",
            "alpha": "α",
            "beta": "β",
            "log_likelihood": "Log-likelihood",
            "aic": "AIC",
            "chi_square": "Chi-square",
            "df": "df",
            "p_value": "p-value",
        },
        digits=dict.fromkeys(("escape", "infection", "lower", "upper", "p_value"), 4)
        | {"alpha": 3, "beta": 3, "log_likelihood": 2, "aic": 2, "chi_square": 2, "df": 0},
        note=f"Infection is the mean chance that one case infects one other member, with its {level:g}% interval. "
        "A lower AIC is better; a small p-value means a poor fit. Chains expected under 5 times are pooled.",
    )
