"""The design-based models: Cox regression for each birth order, and logistic regression for all together."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial

from fertdesk.api import BoolArray, Context, Options, Result
from fertdesk.stats.regression.cox import CoxFit, fit_cox
from fertdesk.stats.regression.glm import GlmFit, fit_glm
from fertdesk.stats.regression.matrix import model_matrix
from fertdesk.stats.regression.report import Row, add_coefficients, attempt, coefficient_rows
from fertdesk.stats.wording import listed

from .births import Births

_PROPORTIONAL = 0.05


def add_cox(
    result: Result, births: Births, orders: dict[str, BoolArray], options: Options, context: Context
) -> list[Row]:
    level, coefficients, tests, one_time = options["level"], [], [], []
    for done, (order, rows) in enumerate(orders.items()):
        context.progress(0.2 + 0.3 * done / len(orders), f"Fitting the Cox model for birth order {order}")
        fit = attempt(result, f"The Cox model for birth order {order}", partial(_cox, births, rows))
        if not fit:
            continue
        coefficients += coefficient_rows(fit, level, "hazard_ratio", order=order)
        shown = fit.proportionality if births.covariates else fit.proportionality[:1]
        tests += [{"order": order} | asdict(test) | {"predictor": test.predictor or "All together"} for test in shown]
        if not fit.proportionality:
            one_time.append(order)
        elif fit.proportionality[-1].p_value < _PROPORTIONAL:
            result.warn(
                f"At birth order {order} the hazards do not look proportional (p below {_PROPORTIONAL}), "
                "so its hazard ratios are averages over age."
            )
    note = "There is one model for each birth order, weighted and with the design's errors."
    add_coefficients(result, "cox", coefficients, f"Cox regression of {options['follow_up']} death", level, note)
    if one_time:
        advice = " Following children for the first year allows it." if options["follow_up"] == "neonatal" else ""
        result.note(
            f"At birth order {listed(one_time, 8)} all deaths have the same recorded age, so proportional hazards "
            "cannot "
            f"be tested.{advice}"
        )
    if tests:
        result.add_table(
            "proportionality",
            tests,
            "Tests of proportional hazards",
            labels={
                "order": "Birth order",
                "predictor": "Predictor",
                "chi_square": "Chi-square",
                "df": "df",
                "p_value": "p-value",
            },
            digits={"chi_square": 2, "p_value": 4},
            note="A small p means that the hazard ratio changes with the child's age.",
        )
    return coefficients


def add_logistic(result: Result, births: Births, order: str, rows: BoolArray, level: float) -> None:
    def fit() -> GlmFit:
        return fit_glm(
            model_matrix(births.predictors, rows), births.neonatal.died[rows], design=births.design.take(rows)
        )

    if fitted := attempt(result, "The logistic model", fit):
        title = f"Logistic regression of neonatal death, birth order {order}"
        note = "Weighted, with the design's errors."
        add_coefficients(result, "logistic", coefficient_rows(fitted, level), title, level, note)


def _cox(births: Births, rows: BoolArray) -> CoxFit:
    return fit_cox(
        model_matrix(births.predictors, rows),
        births.followed.time[rows],
        births.followed.died[rows],
        births.design.take(rows),
    )
