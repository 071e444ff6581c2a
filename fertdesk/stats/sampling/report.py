"""The tables that the four sampling methods share."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from fertdesk.api import Result
from fertdesk.stats.fertility import MEAN_AGE
from fertdesk.stats.fertility_report import LABELS, add_rates, rates_table, report_fertility
from fertdesk.stats.sampling.sample import Fit, Sample

_COMPARISON_LABELS = {
    "plain": "Plain",
    "plain_se": "Plain SE",
    "corrected": "Corrected",
    "corrected_mse": "Corrected MSE",
    "ignored": "Design ignored",
    "ignored_se": "Ignored SE",
    "ignored_mse": "Ignored MSE",
}


def report_sample(result: Result, sample: Sample, fit: Fit, gfr_needs: str = "") -> None:
    """The headline, the tables ``rates``, ``mean_age`` and ``comparison``, and their warnings."""
    period = f"the {sample.months}-month reference period"
    report_fertility(result, fit.estimates, fit.totals, sample.settings, period, sample.marital, gfr_needs)
    result.note(
        f"Every woman counts for {sample.months} months at her recorded age, not at her age when each child was born."
    )
    comparison = _comparison(sample, fit)
    limits = [name for name in comparison if name.endswith(("_lower", "_upper"))]
    result.add_table(
        "comparison",
        comparison,
        "Plain, corrected and design-ignoring estimates",
        labels=LABELS | _COMPARISON_LABELS,
        digits={name: 4 for name in _COMPARISON_LABELS if not name.endswith("mse")},
        hide=limits + ([] if sample.domains.labels else ["group"]),
        note="With the design ignored, the women count equally, as one simple random sample of a large population. "
        "Its TFR then needs no correction for bias.",
    )


def _comparison(sample: Sample, fit: Fit) -> pd.DataFrame:
    settings, ignored = sample.settings, sample.ignoring_design()
    own, level, kind = fit.estimates, settings.level, settings.interval
    # Chebyshev's bound is always centred on the corrected estimate, so the plain one needs its bias taken away.
    plain = replace(fit, estimates=replace(own, bias=0 * own.bias))
    columns = {}
    for name, values, limits in (
        ("plain", {"": own.estimate, "_se": own.se}, plain.limits(level, kind)),
        ("corrected", {"": own.corrected, "_mse": own.mse}, fit.limits(level, kind, corrected=True)),
        (
            "ignored",
            {"": ignored.estimates.estimate, "_se": ignored.estimates.se, "_mse": ignored.estimates.mse},
            ignored.limits(level, kind),
        ),
    ):
        for ending, column in (values | {"_lower": limits[0], "_upper": limits[1]}).items():
            columns[name + ending] = np.where(np.isnan(own.estimate), np.nan, column).ravel()
    table = rates_table(own, fit.totals, settings)[["group", "indicator", "age"]].assign(**columns)
    return table[table["indicator"] != MEAN_AGE]


def add_published(
    result: Result, sample: Sample, fit: Fit, title: str, name: str = "published", omit: Collection[str] = ()
) -> None:
    """A paper's own estimator, with the columns of ``rates``."""
    table = rates_table(fit.estimates, fit.totals, sample.settings)
    listed = ~table["indicator"].isin([MEAN_AGE, *omit])
    # The paper advises an MSE of 0 here, but an error of 0 would claim a certainty that nobody has.
    negative = fit.estimates.variance.ravel() < 0
    table.loc[negative, ["se", "lower", "upper", "pse", "deff"]] = np.nan
    if ((fit.estimates.raw_mse.ravel() < -1e-15) & listed).any():
        result.warn("An MSE from the paper's own estimator was negative and is shown as 0. Rely on the first table.")
    add_rates(result, name, table[listed], title, "For comparison with published work. Report the first table.")
