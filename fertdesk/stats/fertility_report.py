"""The tables, warnings and headline that every fertility method gives."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fertdesk.api import BoolArray, FloatArray, Result
from fertdesk.stats.cautions import SMALL_EXPOSURE, among, size_flags, warn_few_clusters
from fertdesk.stats.fertility import MEAN_AGE, Estimates, FertilitySettings
from fertdesk.stats.tally import GroupTotals
from fertdesk.stats.variance import linearised_variance
from fertdesk.stats.wording import interval_clause, listed

_HIGHEST_TFR = 12
LABELS = {
    "group": "Group",
    "indicator": "Indicator",
    "age": "Age",
    "estimate": "Estimate",
    "se": "Standard error",
    "lower": "Lower",
    "upper": "Upper",
    "bias": "Bias",
    "corrected": "Corrected",
    "mse": "MSE",
    "pse": "PSE %",
    "deff": "Design effect",
    "births": "Births",
    "person_years": "Person-years",
    "df": "df",
    "flag": "Sample size",
}
DIGITS = dict.fromkeys(("estimate", "se", "lower", "upper", "corrected"), 4) | {
    "pse": 1,
    "deff": 2,
    "births": 0,
    "person_years": 0,
    "df": 0,
}


def rates_table(estimates: Estimates, totals: GroupTotals, settings: FertilitySettings) -> pd.DataFrame:
    """One row for each group and key, mean age included. Births and person-years are unweighted."""
    keys, n_groups = settings.keys, len(totals.groups)
    lower, upper = estimates.interval(totals.spread.df, settings.level, settings.interval)
    top, bottom = settings.ratios
    uses = np.array([*settings.indices.values(), settings.indices["TFR", None]]) != 0
    exposure = totals.unweighted[:, bottom]
    least = np.stack([exposure[:, used].min(axis=1) for used in uses], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns: dict[str, Any] = {
            "estimate": estimates.estimate,
            "se": estimates.se,
            "lower": lower,
            "upper": upper,
            "bias": estimates.bias,
            "corrected": estimates.corrected,
            "mse": estimates.mse,
            "pse": 100 * estimates.se / estimates.estimate,
            "deff": estimates.variance / linearised_variance(estimates.gradient, totals.srs_covariance),
            "births": totals.unweighted[:, top] @ uses.T,
            "person_years": exposure @ uses.T,
            "df": np.repeat(totals.spread.df, len(keys)),
        }
    return pd.DataFrame(
        {
            "group": np.repeat(np.array(totals.groups, object), len(keys)),
            "indicator": [indicator for indicator, _ in keys] * n_groups,
            "age": [age for _, age in keys] * n_groups,
            **{name: np.where(np.isfinite(values), values, np.nan).ravel() for name, values in columns.items()},
            "flag": size_flags(least, SMALL_EXPOSURE).ravel(),
        }
    )


def add_rates(result: Result, name: str, table: pd.DataFrame, title: str, note: str = "") -> None:
    """Add a table with the columns of ``rates``, hiding those that say nothing."""
    idle = [column for column in ("age", "flag") if not table[column].fillna("").astype(bool).any()]
    hide = [*idle, "df", *(["group"] if table["group"].nunique() == 1 else [])]
    result.add_table(name, table, title, labels=LABELS, digits=DIGITS, hide=hide, note=note)


def report_fertility(
    result: Result,
    estimates: Estimates,
    totals: GroupTotals,
    settings: FertilitySettings,
    period: str,
    marital: bool = False,
    gfr_needs: str = "",
) -> None:
    """Fill in the headline, the tables ``rates`` and ``mean_age``, and what the reader must be told.

    ``period`` completes a sentence: "the 36 months before the interview". ``gfr_needs`` says what a
    missing GFR lacks, if not the age groups.
    """
    table = rates_table(estimates, totals, settings)
    is_mean = table["indicator"] == MEAN_AGE
    note = (
        "Rates are per woman. Births and person-years are unweighted counts. The standard error belongs to the "
        "estimate and the MSE to the corrected one."
    )
    add_rates(result, "rates", table[~is_mean], "Marital fertility rates" if marital else "Fertility rates", note)
    add_rates(result, "mean_age", table[is_mean], "Mean age at childbearing, in years")
    result.headline = _headline(table.iloc[0], settings, period, marital)
    if marital:
        result.warn(
            "The sample holds only women who are or were married. These are marital rates, which lie above those of "
            "all women."
        )
    _warn(result, estimates, totals, settings)
    _notes(result, estimates, totals, settings, gfr_needs)


def _headline(tfr: pd.Series, settings: FertilitySettings, period: str, marital: bool) -> str:
    name = "Total marital fertility" if marital else "Total fertility"
    if (settings.ages.breaks[0], settings.ages.breaks[-1]) != (15, 50):
        name += f" at ages {settings.ages.breaks[0]}-{settings.ages.breaks[-1] - 1}"
    if np.isnan(tfr["estimate"]):
        return f"{name} is unavailable for {period}, because an age group has no women."
    if np.isnan(tfr["lower"]):
        return f"{name} is {tfr['estimate']:.2f} children per woman in {period}; its error cannot be estimated."
    interval = interval_clause(settings.level, tfr["lower"], tfr["upper"], 2)
    return f"{name} is {tfr['estimate']:.2f} children per woman{interval}, in {period}."


def _warn(result: Result, estimates: Estimates, totals: GroupTotals, settings: FertilitySettings) -> None:
    size, groups, spread = len(settings.ages), totals.groups, totals.spread
    births, exposure = totals.unweighted[:, :size], totals.unweighted[:, 2 * size : 3 * size]

    def cells(found: BoolArray) -> str:
        prefixes = [f"{group}: " if len(groups) > 1 else "" for group in groups]
        return listed([f"{prefixes[g]}{label}" for g, label in _pairs(found, settings.ages.labels)])

    unit = "cluster" if totals.clustered else "woman"
    if estimates.estimate[0, 0] > _HIGHEST_TFR:
        result.warn(
            f"A total fertility above {_HIGHEST_TFR} is beyond what populations reach. Check that the births are those "
            "of the period, not children ever born, and that the period is right."
        )
    if (empty := exposure <= 0).any():
        result.warn(
            f"No woman was observed in an age group ({cells(empty)}), so its rate is unavailable, and so are the TFR "
            "and the other indices that need it."
        )
    warn_few_clusters(result, groups, spread, totals.clustered)
    if (lost := (np.isnan(estimates.variance) & ~np.isnan(estimates.bias)).any(axis=1)).any():
        result.warn(
            f"Some jackknife errors{among(groups, lost)} are unavailable, because one {unit} holds all of an age "
            "group. Use "
            "linearised errors."
        )
    if (small := (exposure > 0) & (exposure < SMALL_EXPOSURE - 1e-6)).any():
        result.warn(
            f"Some rates rest on fewer than {SMALL_EXPOSURE} person-years ({cells(small)}). They, and the indices "
            f"that use them, are marked small, or very small below {SMALL_EXPOSURE // 2}."
        )
    if (barren := (exposure > 0) & (births == 0)).any():
        result.warn(
            f"An age group has no births ({cells(barren)}). Its rate and error are 0, which does not mean that the "
            "true rate is 0."
        )
    if (negative := (estimates.raw_mse < -1e-15).any(axis=1)).any():
        result.warn(
            f"An estimated MSE{among(groups, negative)} was negative and is shown as 0. Rely on the standard error "
            "there."
        )


def _pairs(found: BoolArray, labels: tuple[str, ...]) -> list[tuple[int, str]]:
    return [(group, labels[age]) for group, age in np.argwhere(found).tolist()]


def _notes(
    result: Result, estimates: Estimates, totals: GroupTotals, settings: FertilitySettings, gfr_needs: str
) -> None:
    df: FloatArray = totals.spread.df
    own = ", and each group's on its own" if len(df) > 1 else ""
    kinds = {
        "t": f"use Student's t on {df[0]:,.0f} degrees of freedom{own}",
        "normal": "use the normal distribution",
        "chebyshev": "are Chebyshev's bound around the corrected estimate",
    }
    if not np.isnan(df[0]):
        result.note(f"Intervals ({settings.level:g}%) {kinds[settings.interval]}; a lower limit stops at 0.")
    if settings.female_share is not None:
        result.note(f"Daughters are taken as {100 * settings.female_share:.1f}% of births, from the sex ratio given.")
    if ("GRR", None) not in settings.indices:
        result.note("GRR and NRR need the children's sex or a sex ratio at birth.")
    elif settings.survival is None:
        result.note("NRR needs a life table's nLx column (option 'life_table').")
    if np.isnan(estimates.estimate[0, settings.keys.index(("GFR", None))]):
        result.note(f"GFR is unavailable: it needs {gfr_needs or 'women aged 15-44 told apart from the rest'}.")
    else:
        result.note("GFR is births to women aged 15-49 over the exposure of women aged 15-44.")
