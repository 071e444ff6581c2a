from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from fertdesk.api import Context, Dataset, FloatArray, Options, Result, UserError
from fertdesk.stats.cautions import among, size_flags, warn_few_clusters
from fertdesk.stats.dates import calendar_period, warn_of_rounds
from fertdesk.stats.design import open_design
from fertdesk.stats.history import read_history
from fertdesk.stats.intervals import critical_value
from fertdesk.stats.tally import GroupTotals, group_totals, sum_tally
from fertdesk.stats.variance import linearised_variance
from fertdesk.stats.wording import interval_clause

from . import life_table
from .children import read_deaths, read_groups
from .life_table import INDICATORS, NEEDS, SEGMENTS, SIZE

# DHS reports put a rate in brackets below 500 unweighted children at risk and suppress it below 250.
FEW_CHILDREN = 500


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result = Result()
    history = read_history(data, options)
    design = open_design(data, options, result).take(history.row)
    death_age, usable = read_deaths(history, options, design.weight, result)
    domains = read_groups(data, history, options["by"], result).only(usable)
    interview = history.interview[history.row]
    if not usable.any():
        raise UserError(f"'{data.name}' holds no dated births to work from.", "birth_dates")

    periods = _periods(data, interview, options, result)
    counted = np.zeros(len(usable), bool)
    rates, segments = [], []
    for number, (start, stop, period) in enumerate(periods):
        context.progress(number / len(periods), period)
        tally = life_table.tally_period(history.date, death_age, start, stop, stop == interview)
        inside = np.bincount(tally.row, minlength=len(usable)) > 0
        counted |= inside
        totals = group_totals(sum_tally(tally, design, domains.only(inside)), design, domains)
        warn_few_clusters(result, totals.groups, totals.spread, design.clustered)
        rates.append(_rates(totals, period, options, result))
        segments.append(_segments(totals, period))
    left_out = {
        "not under five and alive during the period": int((usable & ~counted).sum()),
        "without an age at death, a date of interview or a weight": int((~usable).sum()),
    }
    result.count_rows(int((usable & counted).sum()), left_out, "births")
    if np.nanmax(interview - periods[-1][0]) > 15 * 12:
        result.warn(
            "Periods more than 15 years back lack the children of older mothers, who were too old to be interviewed."
        )
    _report(result, pd.concat(rates), pd.concat(segments), options)
    return result


def _periods(
    data: Dataset, interview: FloatArray, options: Options, result: Result
) -> list[tuple[FloatArray, FloatArray, str]]:
    if options["first_year"]:
        start, stop, label = calendar_period(data, interview, options, result)
        if ((stop > start) & (stop - start < 12)).any():
            raise UserError(
                "The period must begin at least 12 months before the interviews. Start a year earlier.", "first_year"
            )
        return [(start, stop, label)]
    warn_of_rounds(data, interview, result)
    months, periods = options["months"], []
    for ago in range(0, months * options["periods"], months):
        span = f"{ago + 1}-{ago + months} months" if months % 12 else f"{ago // 12}-{(ago + months) // 12 - 1} years"
        periods.append(
            (interview - ago - months, interview - ago, f"{span.replace('0-0 years', 'the year')} before the interview")
        )
    return periods


def _rates(totals: GroupTotals, period: str, options: Options, result: Result) -> pd.DataFrame:
    spread, groups = totals.spread, totals.groups
    estimate, gradient = life_table.rates(spread.total), life_table.gradient(spread.total)
    linearised = options["variance"] == "linearised"
    variance = linearised_variance(gradient, spread.covariance()) if linearised else spread.jackknife(life_table.rates)
    variance = np.where(np.isnan(estimate + spread.df[:, None]), np.nan, variance)
    reach = critical_value(options["level"], spread.df)[:, None] * np.sqrt(variance)
    at_risk = np.where(NEEDS, totals.unweighted[:, None, SIZE:], np.inf).min(axis=2)
    with np.errstate(divide="ignore", invalid="ignore"):
        columns: dict[str, Any] = {
            "estimate": estimate,
            "se": np.sqrt(variance),
            "lower": np.maximum(estimate - reach, 0),
            "upper": np.minimum(estimate + reach, 1000),
            "deff": variance / linearised_variance(gradient, totals.srs_covariance),
            "at_risk": at_risk,
            "flag": size_flags(at_risk, FEW_CHILDREN),
        }
    cautions = [
        (
            np.isnan(estimate),
            "Some rates{} are unavailable, because too few children were at risk at an age they need.",
        ),
        (
            np.isnan(variance) & ~np.isnan(estimate + spread.df[:, None]),
            "Some jackknife errors{} are unavailable, because one cluster holds all children of an age. Use "
            "linearised errors.",
        ),
        (
            (at_risk > 0) & (at_risk < FEW_CHILDREN),
            f"Some rates{{}} rest on fewer than {FEW_CHILDREN} children and are marked small, or very small below "
            f"{FEW_CHILDREN // 2}. A longer period helps.",
        ),
        (
            estimate == 0,
            "Some rates{} rest on no deaths. They and their errors are 0, which does not mean that the true rate is 0.",
        ),
    ]
    for found, text in cautions:
        if found.any():
            result.warn(text.format(among(groups, found.any(axis=1))))
    return _table(groups, period, "indicator", tuple(INDICATORS), columns)


def _segments(totals: GroupTotals, period: str) -> pd.DataFrame:
    total, counts = totals.spread.total, totals.unweighted
    chance = 1000 * total[:, :SIZE] / np.where(total[:, SIZE:] > 0, total[:, SIZE:], np.nan)
    columns = {"probability": chance, "deaths": counts[:, :SIZE], "at_risk": counts[:, SIZE:]}
    return _table(totals.groups, period, "age", SEGMENTS, columns)


def _table(
    groups: tuple[str, ...], period: str, key: str, names: tuple[str, ...], columns: dict[str, Any]
) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([groups, [period], names], names=["group", "period", key])
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


def _report(result: Result, rates: pd.DataFrame, segments: pd.DataFrame, options: Options) -> None:
    rates.insert(3, "name", rates["indicator"].map(INDICATORS))
    labels = {
        "group": "Group",
        "period": "Period",
        "indicator": "Code",
        "name": "Rate",
        "age": "Age in months",
        "estimate": "Per 1,000",
        "se": "Standard error",
        "lower": "Lower",
        "upper": "Upper",
        "deff": "Design effect",
        "probability": "Dying, per 1,000",
        "deaths": "Deaths",
        "at_risk": "Children at risk",
        "flag": "Sample size",
    }
    digits = dict.fromkeys(("estimate", "lower", "upper", "probability", "deaths"), 1) | {
        "se": 2,
        "deff": 2,
        "at_risk": 0,
    }
    hide = [name for name in ("group", "period") if rates[name].nunique() == 1]
    note = (
        "Per 1,000 live births; child mortality is per 1,000 children who reach age one. Children at risk are "
        "unweighted, in the smallest segment."
    )
    idle = [] if (rates["flag"] != "").any() else ["flag"]
    result.add_table("rates", rates, "Mortality rates", labels=labels, digits=digits, hide=hide + idle, note=note)
    note = "Counts are unweighted. A child whose time in a segment straddles the period's edge counts half."
    result.add_table("segments", segments, "Age segments", labels=labels, digits=digits, hide=hide, note=note)
    result.note(
        f"Intervals ({options['level']:g}%) use Student's t on the clusters that hold the group, less their strata; "
        "a lower limit stops at 0."
    )
    row = rates.iloc[len(INDICATORS) - 1]
    if np.isnan(row["estimate"]):
        result.headline = f"Under-five mortality is unavailable for {row['period']}: too few children were at risk."
    elif row["estimate"] == 0:
        result.headline = f"No death under age five is recorded for {row['period']}."
    else:
        interval = interval_clause(options["level"], row["lower"], row["upper"], 0)
        result.headline = (
            f"Under-five mortality is {row['estimate']:.0f} per 1,000 live births{interval}, for {row['period']}."
        )
