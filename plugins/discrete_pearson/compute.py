from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtrc

from fertdesk.api import Context, Dataset, Options, Result, UserError

from . import system
from .distribution import Distribution, classify, distribution
from .reading import Frequencies, read_frequencies, read_moments
from .system import Curve, Moments

_LEAST_EXPECTED = 5
_MOST_ROWS = 2000


def compute(data: Dataset | None, options: Options, context: Context) -> Result:
    result = Result()
    table = read_frequencies(data, options, result)
    moments, starts_at_zero = read_moments(table, options)
    curve = (system.from_zero if starts_at_zero else system.unbounded)(moments)
    fitted = distribution(curve, moments, 0 if starts_at_zero else -math.inf)
    _check_fit(fitted, moments, starts_at_zero, result)
    kind, name = classify(curve, moments, fitted)
    result.headline = (
        f"The moments (mean {moments.mean:,.4g}, variance {moments.mu2:,.4g}) point to Ord's type {kind}, {name}."
    )
    _report_parameters(curve, moments, starts_at_zero, result)
    criteria = {
        "type": kind,
        "name": name,
        "kappa": curve.kappa if math.isfinite(curve.kappa) else math.nan,
        "i": moments.mu2 / moments.mean if starts_at_zero else math.nan,
        "s": moments.mu3 / moments.mu2,
        **vars(moments),
    }
    result.add_table(
        "criteria",
        [criteria],
        "Type and moments",
        labels={"type": "Type", "name": "Name", "kappa": "κ", "i": "I", "s": "S", "mean": "Mean"}
        | {"mu2": "Variance", "mu3": "Third moment", "mu4": "Fourth moment"},
        digits=dict.fromkeys(list(criteria)[2:], 4),
        note="I is variance / mean and S is third moment / variance. κ is left empty where it is infinite.",
    )
    _report_frequencies(fitted, table, result)
    if table and table.are_counts:
        _test_fit(fitted, table, 3 if starts_at_zero else 4, result)
        if starts_at_zero and not kind.startswith("III"):
            _compare_with_type_three(table, moments, result)
    elif table:
        result.note("The frequencies are not whole numbers, so they are taken as shares and the fit is not tested.")
    return result


def _check_fit(fitted: Distribution, moments: Moments, starts_at_zero: bool, result: Result) -> None:
    """Eqs. 6-18 drop the end terms of eq. 5, which vanish only if the frequencies die out at a whole number."""
    got = Moments.of(fitted.values, fitted.probabilities)
    miss = max(abs(got.mean - moments.mean) / math.sqrt(moments.mu2), abs(got.mu2 / moments.mu2 - 1))
    other = "unbounded" if starts_at_zero else "from-zero"
    if miss > 0.3 or len(fitted.values) < 2:
        raise UserError(
            f"No distribution of Ord's system has these moments (mean {moments.mean:.4g}, variance "
            f"{moments.mu2:.4g}, third moment {moments.mu3:.4g}): the frequencies they imply turn negative or never "
            f"die out. Look for two peaks or extreme values, or try the range '{other}'.",
            "range",
        )
    if miss > 0.01:
        result.warn(
            f"No member of the system has exactly these moments. Stopped before a frequency turns negative, the "
            f"fit has mean {got.mean:.4g} and variance {got.mu2:.4g}."
        )


def _report_parameters(curve: Curve, moments: Moments, starts_at_zero: bool, result: Result) -> None:
    if not curve.divisor:
        result.warn("The parameters are infinite, as for a uniform distribution. The fitted frequencies still hold.")
    printed = (system.ord_from_zero if starts_at_zero else system.ord_unbounded)(moments)
    result.add_table(
        "parameters",
        {"parameter": system.PARAMETERS, "estimate": curve.parameters(), "ord": printed},
        "Parameters, with r measured from " + ("0" if starts_at_zero else "the mean"),
        labels={"parameter": "Parameter", "estimate": "Corrected", "ord": "Ord's original"},
        digits={"estimate": 6, "ord": 6},
        note="The fit uses the corrected values. Ord's formulas, as the chapter prints them, are for comparison only.",
    )


def _report_frequencies(fitted: Distribution, table: Frequencies | None, result: Result) -> None:
    cumulative = np.cumsum(fitted.probabilities)
    low, high = fitted.values[np.searchsorted(cumulative, [1e-6, 1 - 1e-6] if table is None else [1e-3, 1 - 1e-3])]
    values = np.arange(low, high + 1)
    if len(values) > _MOST_ROWS:
        values = np.linspace(low, high, _MOST_ROWS).round()
        result.note(f"The fitted frequencies are listed at {_MOST_ROWS:,} evenly spaced values and those observed.")
    values = np.union1d(values, table.values) if table else values
    columns = {"value": values.astype(np.int64), "probability": fitted.at(values)}
    if table:
        observed = np.zeros(len(values))
        observed[np.searchsorted(values, table.values)] = table.counts
        columns |= {"observed": observed, "expected": table.counts.sum() * fitted.at(values)}
        if table.values[0] < fitted.values[0] or (fitted.ends_above and table.values[-1] > fitted.values[-1]):
            top = f"to {fitted.values[-1]:,.0f}" if fitted.ends_above else "upwards"
            result.warn(f"Some observed values lie outside the fitted range, {fitted.values[0]:,.0f} {top}.")
    result.add_table(
        "frequencies",
        columns,
        "Fitted frequencies",
        labels={"value": "Value", "probability": "Probability", "observed": "Observed", "expected": "Expected"},
        digits={"probability": 6} | ({"observed": 0, "expected": 1} if table and table.are_counts else {}),
    )


def _test_fit(fitted: Distribution, table: Frequencies, parameters: int, result: Result) -> None:
    """Pearson's chi-square, with neighbouring values pooled from the left until each cell expects enough."""
    total = table.counts.sum()
    cumulative = total * np.cumsum(fitted.probabilities)
    ends = [int(np.searchsorted(cumulative, _LEAST_EXPECTED))]
    while ends[-1] < len(cumulative) and total - cumulative[ends[-1]] >= _LEAST_EXPECTED:
        ends.append(int(np.searchsorted(cumulative, cumulative[ends[-1]] + _LEAST_EXPECTED)))
    ends.pop()
    df = len(ends) - parameters
    if df < 1:
        result.note("There are too few observations, or different values, to test the fit by chi-square.")
        return
    expected = np.diff(cumulative[ends], prepend=0, append=total)
    observed = np.bincount(np.searchsorted(fitted.values[ends], table.values), table.counts, len(expected))
    statistic = np.sum((observed - expected) ** 2 / expected)
    p_value = chdtrc(df, statistic)
    result.add_table(
        "fit_test",
        [{"chi_square": statistic, "df": df, "p_value": p_value}],
        "Goodness of fit",
        labels={"chi_square": "Chi-square", "df": "df", "p_value": "p-value"},
        digits={"chi_square": 2, "p_value": 4},
        note="Values expected under 5 times are pooled. With a fit by moments the p-value errs on the small side.",
    )
    if p_value < 0.05:
        result.warn("The fitted frequencies differ from those observed by more than chance (chi-square p < 0.05).")


def _compare_with_type_three(table: Frequencies, moments: Moments, result: Result) -> None:
    """A sample never lies exactly on the line S = 2I − 1; the delta method says whether it is near enough."""
    mean, mu2, mu3 = moments.mean, moments.mu2, moments.mu3
    gap = table.values - mean
    on_i = (gap**2 - mu2) / mean - mu2 * gap / mean**2
    on_s = (gap**3 - mu3 - 3 * mu2 * gap) / mu2 - mu3 * (gap**2 - mu2) / mu2**2
    i_se, off_se = (math.sqrt(table.counts @ effect**2) / table.counts.sum() for effect in (on_i, on_s - 2 * on_i))
    excess = mu2 / mean - 1
    if abs(mu3 / mu2 - 1 - 2 * excess) < 2 * off_se:
        name = "Poisson" if abs(excess) < 2 * i_se else "binomial" if excess < 0 else "negative binomial"
        result.headline = f"{result.headline[:-1]}, but are within sampling error of the simpler {name}."
