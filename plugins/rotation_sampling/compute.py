from __future__ import annotations

import math

import numpy as np

from fertdesk.api import BoolArray, Context, Dataset, IntArray, Options, Result
from fertdesk.stats.intervals import critical_value

from .estimation import Sample, estimate
from .planning import Plan, auxiliary_correlations, theorem_terms
from .reading import read_sample


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    if data is not None:
        plan, size = _report_estimates(data, options, result)
        _report_plan(plan, size, "If the survey is repeated", result)
    else:
        rho_yz = np.array(options["rho_yz"])
        among = auxiliary_correlations(options["rho_yx"], rho_yz, options["rho_z"])
        a1, a2 = theorem_terms(options["rho_yx"], rho_yz, among, options["slopes"] == "joint")
        plan = Plan(a1, a2, 1 - options["t1"], 1 - options["t2"], options["sampling_fraction"])
        loss = _report_plan(plan, options["sample_size"], "Best replacement", result)
        result.headline = (
            f"Draw {plan.optimum():.1%} of the second sample afresh and revisit the rest; non-response then costs "
            f"{loss:.1f}% of precision."
        )
    if plan.a1 > 1 and options["slopes"] == "separate":
        result.warn(
            f"Taken one at a time, the auxiliary variables do more harm than good (A1 = {plan.a1:.2f} is above 1). "
            "Fit their slopes together (set 'slopes') or use fewer."
        )
    return result


def _report_estimates(data: Dataset, options: Options, result: Result) -> tuple[Plan, int]:
    sample, drawn_fresh = read_sample(data, options, result)
    population = options["population"] or math.inf
    found = estimate(sample, population)
    r1, m, r2 = (int(rows.sum()) for rows in (sample.first, sample.matched, sample.fresh))
    margin = critical_value(options["level"], m + r2 - sample.z.shape[1] - 1) * np.sqrt(found.mse)
    lower, upper = found.means - margin, found.means + margin
    decimals = int(np.clip(1 - np.floor(np.log10(margin[2] or 1)), 0, 12))
    mean, low, high = (f"{values[2]:,.{decimals}f}" for values in (found.means, lower, upper))
    result.headline = (
        f"The mean of {options['y']} in the second round is {mean}, {options['level']:g}% interval {low} to {high}."
    )
    result.add_table(
        "estimates",
        {
            "estimator": ["T1", "T2", "T"],
            "basis": ["Fresh sample", "Matched sample", "Combined"],
            "estimate": found.means,
            "se": np.sqrt(found.mse),
            "mse": found.mse,
            "lower": lower,
            "upper": upper,
            "weight": [found.weight, 1 - found.weight, 1],
        },
        "Mean in the second round",
        labels={"estimator": "Estimator", "basis": "From", "estimate": "Estimate", "se": "Standard error", "mse": "MSE"}
        | {"lower": "Lower", "upper": "Upper", "weight": "Weight"},
        digits=dict.fromkeys(("estimate", "se", "lower", "upper"), decimals + 1) | {"weight": 3},
    )
    if drawn_fresh is None:
        n, u = r1, r2
        result.note(
            "No column names each unit's sample, so no values are imputed and the plan assumes full response. The "
            "estimates are the same either way."
        )
    else:
        n, u = int((~drawn_fresh).sum()), int(drawn_fresh.sum())
        _report_imputations(sample, drawn_fresh, data.row_numbers, options, result)
    result.add_table(
        "response",
        {"sample": ["First round", "Matched", "Fresh"], "drawn": [n, m, u], "answered": [r1, m, r2]},
        "Units",
        labels={"sample": "Sample", "drawn": "Drawn", "answered": "Answered"},
    )
    total = float(np.nanvar(sample.y, ddof=1))
    terms = (found.residual / total, max(found.change / total, 1e-9) - found.residual / total)
    # A later fresh sample must fit in the rest of the population, whatever its size.
    return Plan(*terms, r1 / n, r2 / u, min(n / population, 0.5)), n


def _report_imputations(sample: Sample, fresh: BoolArray, numbers: IntArray, options: Options, result: Result) -> None:
    rows = [
        {"row": int(number), "column": options[key], "value": value}
        for key, values, drawn in (("x", sample.x, ~fresh), ("y", sample.y, fresh))
        for number, value in zip(numbers[drawn & np.isnan(values)], sample.imputed(values, drawn), strict=True)
    ]
    if rows:
        result.add_table(
            "imputed",
            rows,
            "Imputed values",
            labels={"row": "Row", "column": "Column", "value": "Value"},
            note="They bring each sample's mean to its regression estimate. They are no guess at a single unit, and "
            "can be extreme when few are missing.",
            records=True,
        )


def _report_plan(plan: Plan, size: int | None, title: str, result: Result) -> float:
    """Adds the plan's tables and returns the loss L."""
    full, fresh = plan.with_full_response(), plan.optimum()
    loss = 100 * (1 - full.mse(full.optimum()) / plan.mse(fresh))
    stationary = plan.stationary() if plan.least_fresh <= plan.stationary() <= 1 else math.nan
    row = {
        "fresh_fraction": fresh,
        "fresh_fraction_full_response": full.optimum(),
        "loss": loss,
        "weight": plan.weight(fresh),
        "relative_mse": plan.mse(fresh),
        "a1": plan.a1,
        "a2": plan.a2,
        "stationary_fraction": stationary,
    }
    labels = {
        "fresh_fraction": "Fresh fraction",
        "fresh_fraction_full_response": "With full response",
        "loss": "Loss L (%)",
        "weight": "Weight of T1",
        "relative_mse": "MSE, in S²/n",
        "a1": "A1",
        "a2": "A2",
    }
    digits = dict.fromkeys(row, 4) | {"loss": 2}
    if size:
        respondents, matched = (math.floor(size * share + 0.5 + 1e-9) for share in (plan.f1, 1 - fresh))
        row |= {"fresh": size - matched, "matched": matched, "respondents": respondents}
        labels |= {"fresh": "Fresh units", "matched": "Matched units (m)", "respondents": "Respondents (r1)"}
    note = "Only first-round respondents can be matched, so m is kept at or below r1."
    result.add_table("plan", [row], title, labels=labels, digits=digits, hide=["stationary_fraction"], note=note)
    if plan.a2 > 0:
        worst = f"The chapter's fraction, {stationary:.3f}, gives the largest MSE. " if stationary > 0 else ""
        result.note(
            f"A2 is above 0: the first round's values add more noise than information. {worst}The least MSE is at "
            "the boundary, where every first-round respondent is revisited."
        )
    elif fresh in (plan.least_fresh, 1):
        result.note("The MSE has no minimum inside the possible range, so the fraction shown is its boundary.")
    fractions = np.linspace(plan.least_fresh, 1, 101)
    curves = {"relative_mse": list(map(plan.mse, fractions)), "full_response": list(map(full.mse, fractions))}
    result.add_table("curve", {"fresh_fraction": fractions, **curves}, shown=False)
    return loss
