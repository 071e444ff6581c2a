from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.cautions import SMALL_EXPOSURE, size_flags
from fertdesk.stats.domains import ALL
from fertdesk.stats.regression.report import interval_labels
from fertdesk.stats.wording import interval_clause

from .differences import between_groups, between_surveys
from .ratios import rate_ratios
from .survey import other_surveys, read_survey
from .trend import estimate_trend

_LABELS = {
    "survey": "Survey",
    "group": "Group",
    "ages": "Ages",
    "period": "Period",
    "estimate": "Estimate",
    "se": "Standard error",
    "person_years": "Person-years",
    "flag": "Sample size",
    "within": "Within",
    "first": "First",
    "second": "Second",
    "first_tfr": "First TFR",
    "second_tfr": "Second TFR",
    "difference": "Second less first",
    "p_value": "p-value",
    "term": "Term",
    "reference": "Compared with",
    "rate_ratio": "Rate ratio",
}
_DIGITS = dict.fromkeys(("estimate", "se", "lower", "upper", "first_tfr", "second_tfr", "difference", "rate_ratio"), 3)
# Enough for seven age groups that would each pass the usual limit.
_SMALL = 7 * SMALL_EXPOSURE


def compute(data: Dataset, options: Options, context: Context) -> Result:
    pair = options["first_group"], options["second_group"]
    if any(pair) and not all(pair):
        raise UserError("Choose both groups to test, or neither.", "second_group" if pair[0] else "first_group")
    result, inputs = Result(), [(data, options), *other_surveys(data, options)]
    surveys, trends, ratios, differences = [], [], [], []
    for number, (dataset, filled) in enumerate(inputs):
        said = Result()
        survey = read_survey(dataset, filled, said)
        surveys.append(survey)
        if survey.factors.marital:
            said.warn(
                "The sample holds only women who are or were married. These are marital rates, and lie above those "
                "of all women."
            )
        for by_group in (False, True) if survey.domains.labels else (False,):
            context.progress((number + 0.5 * by_group) / len(inputs), dataset.name)
            trends.append(estimate_trend(survey, by_group, said))
        ratios += rate_ratios(survey, said)
        differences += between_groups(survey, pair if all(pair) else None, said)
        prefix = f"{dataset.name}: " if len(inputs) > 1 else ""
        result.notes += [prefix + note for note in said.notes]
        result.warnings += [prefix + warning for warning in said.warnings]
    differences += between_surveys(surveys)
    trend = pd.concat(trends)
    _add_comparisons(result, differences, ratios, options)
    _add_trend(result, trend, options)
    result.headline = _headline(trend, differences, options, any(survey.factors.marital for survey in surveys))
    return result


def _add(
    result: Result, name: str, table: pd.DataFrame, title: str, note: str, options: Options, hide: list[str]
) -> None:
    hide = hide + [c for c in ("survey", "group", "within") if c in table and table[c].nunique() == 1]
    labels = _LABELS | interval_labels(options["level"]) | ({"estimate": "Coefficient"} if "term" in table else {})
    digits = _DIGITS | {"person_years": 0, "p_value": 4}
    result.add_table(name, table, title, labels=labels, digits=digits, hide=hide, note=note)


def _add_comparisons(
    result: Result, differences: list[dict[str, Any]], ratios: list[dict[str, Any]], options: Options
) -> None:
    period = f"For the {options['months']} months before the interview."
    if differences:
        note = f"{period} The test is for a pair chosen beforehand: among many groups, the extremes differ by chance."
        _add(result, "differences", pd.DataFrame(differences), "Do they really differ?", note, options, ["df"])
    if ratios:
        note = f"{period} Ratios allow for age and for the other terms. The interval is the ratio's."
        _add(result, "rate_ratios", pd.DataFrame(ratios), "Rate ratios", note, options, ["predictor", "level"])


def _add_trend(result: Result, trend: pd.DataFrame, options: Options) -> None:
    trend["flag"] = size_flags(trend["person_years"].to_numpy(), _SMALL)
    modelled, small = trend["indicator"] == "TFR", (trend["flag"] != "").any()
    hide = ["indicator", "year", *([] if small else ["flag"])]
    note = "Older ages, which a survey cannot see in earlier years, follow the age pattern of all periods together."
    # Every fertility method's table has these columns, though this one estimates no bias.
    unused = {"age": None, "bias": np.nan, "corrected": np.nan, "mse": np.nan}
    rates = trend[modelled].assign(**unused)
    _add(result, "rates", rates, "Total fertility by period", note, options, [*hide, "ages", *unused])
    note = "Counted directly, with no model, over the ages that every period has in full."
    _add(result, "partial_trend", trend[~modelled], "Fertility at younger ages, as a check", note, options, hide)
    if small:
        result.warn(
            f"Some periods rest on fewer than {_SMALL:,} person-years and are marked. Longer periods are steadier."
        )
    if (trend["estimate"] == 0).any():
        result.warn(
            "Some periods have no births. Their rate and error are 0, which does not mean that the true rate is 0."
        )
    result.note(f"Intervals ({options['level']:g}%) use Student's t; the lower limit of a rate stops at 0.")
    if trend[modelled]["estimate"].isna().any():
        result.warn(
            "Some TFRs are unavailable, because no woman in the group was observed at some age. Try five-year groups."
        )
    result.note(
        "The year of the last interviews is incomplete and is not shown. Misdated births make single years zigzag."
    )


def _headline(trend: pd.DataFrame, differences: list[dict[str, Any]], options: Options, marital: bool) -> str:
    name = "Total marital fertility" if marital else "Total fertility"
    tests = [test for test in differences if np.isfinite(test["p_value"])]
    if len(tests) == 1:
        test = tests[0]
        verdict = (
            "more than chance would explain" if test["lower"] * test["upper"] > 0 else "which chance could explain"
        )
        return (
            f"{name} is {test['first_tfr']:.2f} for {test['first']} and {test['second_tfr']:.2f} for "
            f"{test['second']}, a difference of {test['difference']:.2f}"
            f"{interval_clause(options['level'], test['lower'], test['upper'], 2)}, {verdict}."
        )
    overall = (
        trend[(trend["group"] == ALL) & (trend["indicator"] == "TFR")].dropna(subset="estimate").sort_values("year")
    )
    if overall.empty:
        return f"{name} is unavailable, because no woman was observed at some ages."
    first, last = overall.iloc[0], overall.iloc[-1]
    earlier = f", against {first['estimate']:.2f} in {first['period']}" if len(overall) > 1 else ""
    interval = interval_clause(options["level"], last["lower"], last["upper"], 2)
    return f"{name} was {last['estimate']:.2f} children per woman in {last['period']}{interval}{earlier}."
