from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result, UserError
from fertdesk.stats.cautions import FEW_DEGREES_OF_FREEDOM, among
from fertdesk.stats.domains import ALL, Domains, read_domains
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.wording import listed

from .inference import Estimate, estimate
from .intervals import Intervals, read_intervals
from .model import NoRateError

_FEW = 50
_MISFIT = 0.05


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    intervals = read_intervals(data, options, result)
    domains = read_domains(data, options["by"]).take(intervals.row) if data else Domains(np.zeros_like(intervals.row))
    domains.report(result)
    if intervals.design:
        intervals.design.report(result)
    else:
        result.note("No survey design is used: the intervals are treated as a simple random sample.")
    fits: dict[str, Estimate] = {}
    failed: dict[str, list[str]] = {}
    for code, group in enumerate(domains.groups, -1):
        context.progress((code + 1) / domains.size, "Fitting")
        entries = np.arange(len(intervals.row)) if code < 0 else np.flatnonzero(domains.codes == code)
        try:
            fits[group] = estimate(intervals, entries)
        except NoRateError as cause:
            if code < 0:
                raise UserError(f"No rate can be estimated: {cause}. Try another range of lengths.") from None
            failed.setdefault(str(cause), []).append(group)
    for reason, groups in failed.items():
        result.warn(f"There is no rate for {listed(groups)}: {reason}.")
    _add_estimates(result, domains.groups, fits, options["level"])
    _add_frequencies(result, intervals, fits)
    _warn(result, fits)
    result.headline = _headline(result.tables["estimates"].iloc[0], options["level"])
    result.note(
        "The Pascal term for amenorrhea cancels when the distribution is truncated, so amenorrhea is neither "
        "estimated nor needed. This holds only if pregnancy and amenorrhea together are shorter than the lower limit, "
        f"here {12 * intervals.shown[0]:g} months; otherwise the rate is too low."
    )
    return result


def _add_estimates(result: Result, groups: tuple[str, ...], fits: dict[str, Estimate], level: float) -> None:
    rows: list[dict[str, Any]] = []
    for group in groups:
        rows.append({"group": group})
        if fit := fits.get(group):
            se = np.sqrt(fit.variance)
            reach = float(critical_value(level, fit.design_df)) * se
            rows[-1] |= {
                "intervals": round(fit.observed.sum()),
                "rate": fit.rate,
                "se": se,
                "variance": fit.variance,
                "lower": np.maximum(fit.rate - reach, 0),
                "upper": fit.rate + reach,
                "mean_wait": 12 / fit.rate,
                "chi_square": fit.chi_square,
                "df": fit.df,
                "p_value": fit.p_value,
            }
    result.add_table(
        "estimates",
        rows,
        "Risk of conception and test of fit",
        labels={
            "group": "Group",
            "intervals": "Intervals",
            "rate": "Rate a year",
            "se": "Standard error",
            "variance": "Variance",
            "lower": f"Lower {level:g}%",
            "upper": f"Upper {level:g}%",
            "mean_wait": "Mean wait (months)",
            "chi_square": "Chi-square",
            "df": "df",
            "p_value": "p-value",
        },
        digits={"intervals": 0, "variance": 6, "mean_wait": 1, "se": 4, "chi_square": 4, "p_value": 4}
        | dict.fromkeys(("rate", "lower", "upper"), 3),
        note="The mean wait for a conception is 12 / rate. A small p-value means the model does not fit.",
    )


def _add_frequencies(result: Result, intervals: Intervals, fits: dict[str, Estimate]) -> None:
    rows = [
        {
            "group": group,
            "length": f"{low:.3g}-{high:.3g}" if high < np.inf else f"{low:.3g}+",
            "lower": low,
            "upper": high if high < np.inf else np.nan,
            "observed": observed,
            "expected": expected,
        }
        for group, fit in fits.items()
        for (low, high), observed, expected in zip(pairwise(intervals.shown), fit.observed, fit.expected, strict=True)
    ]
    result.add_table(
        "frequencies",
        rows,
        "Observed and expected intervals",
        labels={"group": "Group", "length": "Length (years)", "observed": "Observed", "expected": "Expected"},
        digits={"observed": 1 if intervals.design else 0, "expected": 2},
        hide=("lower", "upper"),
        note="Weighted counts are scaled to the number of intervals." if intervals.design else "",
    )
    if intervals.design or len(intervals.recorded) != len(intervals.shown):
        result.note(
            "Chi-square and its degrees of freedom are adjusted (Rao and Scott) for the design, if any, and for a rate "
            "fitted to finer lengths than the classes shown."
        )


def _warn(result: Result, fits: dict[str, Estimate]) -> None:
    def where(applies: Callable[[Estimate], Any]) -> str | None:
        found = [applies(fit) for fit in fits.values()]
        return among(list(fits), found) if any(found) else None

    if (which := where(lambda fit: fit.p_value < _MISFIT)) is not None:
        result.warn(
            f"The model does not fit{which}, so the rate should not be read as a risk of "
            "conception. Long amenorrhea or contraception is the usual cause. Try a higher lower limit, such as 2 or "
            "3 years."
        )
    if (which := where(lambda fit: np.isnan(fit.variance))) is not None:
        result.warn(f"There is no error or test{which}: all the intervals come from one sampled unit.")
    if (which := where(lambda fit: fit.classes_tested < 3)) is not None:
        result.warn(f"The fit cannot be tested{which}: that needs three classes that each expect 5.")
    if (which := where(lambda fit: fit.observed.sum() < _FEW - 0.5)) is not None:
        result.warn(f"The rate{which} rests on fewer than {_FEW} intervals and is rough.")
    if (which := where(lambda fit: fit.design_df < FEW_DEGREES_OF_FREEDOM)) is not None:
        result.warn(f"There are few clusters{which}, so the errors are themselves uncertain.")
    if 3 <= fits[ALL].classes_tested < len(fits[ALL].expected):
        result.note("Classes that expect fewer than 5 intervals are joined to their neighbours for the test.")


def _headline(row: Any, level: float) -> str:
    interval = f", {level:g}% interval {row.lower:.2f} to {row.upper:.2f}" if row.se > 0 else ""
    if row.p_value < _MISFIT:
        return f"The model does not fit these intervals; its rate, {row.rate:.2f} a year{interval}, is unreliable."
    verdict = f", and the test finds no misfit (p = {row.p_value:.2f})" if row.p_value >= _MISFIT else ""
    return f"The risk of conception is {row.rate:.2f} a year{interval}{verdict}."
