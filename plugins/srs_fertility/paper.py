"""The paper's binomial variances, its two routes to GRR and NRR, and its term for uncertain survival."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fertdesk.api import BoolArray, FloatArray, Options, Result, UserError
from fertdesk.stats.fertility import FertilitySettings
from fertdesk.stats.fertility_report import LABELS
from fertdesk.stats.sampling.sample import Fit, Sample, without_errors
from fertdesk.stats.tally import GroupTotals
from fertdesk.stats.variance import linearised_variance


def binomial_variance(sample: Sample, totals: GroupTotals, formula: str) -> FloatArray:
    """The variance ``[group, 2 × age]`` of the rates of births and then of girls; NaN where the formula has none.

    With p births a woman among n of one age group, out of N in all: "independent" is p(1 - p)/(n - 1),
    "V1" is p(1 - p)/n, and "V2" is V1 × (1 + (1 - n/N)/n).
    """
    top, bottom = (places[:-1] for places in sample.settings.ratios)
    years = sample.months / 12
    n = (totals.unweighted[:, bottom] / years).round()
    with np.errstate(divide="ignore", invalid="ignore"):
        p = totals.unweighted[:, top] / n
        variance = p * (1 - p) / (n - 1 if formula == "independent" else n)
        if formula == "V2":
            variance *= 1 + (1 - n / totals.women[:, None]) / n
    return np.where(np.isfinite(variance) & (p <= 1), variance / years**2, np.nan)


def binomial_fit(sample: Sample, totals: GroupTotals, formula: str) -> Fit:
    """The paper takes the age groups' rates as uncorrelated and unbiased."""
    top, bottom = (places[:-1] for places in sample.settings.ratios)
    total, variance = totals.spread.total, binomial_variance(sample, totals, formula)
    covariance = np.zeros((*total.shape, total.shape[1]))
    covariance[:, top, top] = np.nan_to_num(variance) * total[:, bottom] ** 2
    estimates = sample.fit(totals, covariance).estimates
    unknown = np.isnan(variance[:, : len(sample.settings.ages)])
    return Fit(without_errors(estimates, needing(sample.settings, unknown)), totals)


def needing(settings: FertilitySettings, ages: BoolArray) -> BoolArray:
    """Which estimates ``[group, key]`` need any of the age groups marked in ``ages[group, age]``."""
    marked = np.column_stack([ages, ages, ages.any(axis=1)])
    uses = np.array([*settings.indices.values(), settings.indices["TFR", None]]) != 0
    return marked @ uses.T


def read_survival_variance(options: Options) -> FloatArray | None:
    """The variance of nLx / l0 by age group."""
    errors, values = options["life_table_se"], options["life_table"]
    if not errors:
        return None
    if len(errors) != len(values):
        raise UserError(
            f"Option 'life_table_se' has {len(errors)} values for {len(values)} age groups. Give one for each nLx.",
            "life_table_se",
        )
    return (np.array(errors) / options["radix"]) ** 2


def with_survival_error(fit: Fit, sample: Sample, survival_variance: FloatArray | None) -> Fit:
    """Adds Σ f² V(l) to the NRR's variance, where f is the rate of daughters (Keyfitz 1969)."""
    if survival_variance is None:
        return fit
    settings, variance = sample.settings, fit.estimates.variance.copy()
    births, girls = _rates(fit.totals, settings)
    daughters = girls if settings.female_share is None else settings.female_share * births
    variance[:, settings.keys.index(("NRR", None))] += daughters**2 @ survival_variance
    return replace(fit, estimates=replace(fit.estimates, variance=variance))


def _rates(totals: GroupTotals, settings: FertilitySettings) -> list[FloatArray]:
    """Rates of births and of girls ``[group, age]``; NaN without women."""
    top, bottom = (totals.spread.total[:, places[:-1]] for places in settings.ratios)
    return np.hsplit(top / np.where(bottom > 0, bottom, np.nan), 2)


def add_routes(result: Result, sample: Sample, fit: Fit, formula: str, survival_variance: FloatArray | None) -> None:
    """GRR and NRR from the daughters counted, and from all births times a share of girls that is taken as known."""
    settings, totals, size = sample.settings, fit.totals, len(sample.settings.ages)
    if ("GRR", None) not in settings.indices:
        return
    births, girls = _rates(totals, settings)
    share = girls / np.where(births > 0, births, 1) if settings.female_share is None else settings.female_share
    routes = {"daughters counted": (1, girls, np.ones_like(girls))} if settings.has_girls else {}
    routes["share of births"] = (0, births, share * np.ones_like(births))
    indices = {"GRR": settings.ages.widths} | ({} if settings.survival is None else {"NRR": settings.survival})
    binomial = np.hsplit(binomial_variance(sample, totals, formula), 2)
    total, covariance, rows = totals.spread.total, totals.spread.covariance(), []
    exposure = np.where(total[:, 2 * size : 3 * size] > 0, total[:, 2 * size : 3 * size], np.nan)
    measurable = 0 * fit.estimates.variance[:, 0]
    for indicator, weights in indices.items():
        for route, (block, rate, scale) in routes.items():
            gradient = np.zeros_like(total)
            gradient[:, block * size : (block + 1) * size] = weights * scale / exposure
            gradient[:, 2 * size : 3 * size] = -weights * scale * rate / exposure
            added = measurable
            if indicator == "NRR" and survival_variance is not None:
                added = added + (scale * rate) ** 2 @ survival_variance
            estimate = (scale * rate) @ weights
            se = np.sqrt(linearised_variance(gradient[:, None], covariance)[:, 0] + added)
            published = np.sqrt((scale**2 * binomial[block]) @ weights**2 + added)
            rows += [
                (place, totals.groups[place], indicator, route, estimate[place], se[place], published[place])
                for place in range(len(total))
            ]
    columns = ("group", "indicator", "route", "estimate", "se", "published_se")
    known = "the sex ratio given" if settings.female_share is not None else "the sample's own in each age group"
    result.add_table(
        "routes",
        [dict(zip(columns, row[1:], strict=True)) for row in sorted(rows, key=lambda row: row[0])],
        "Reproduction rates by the paper's two routes",
        labels=LABELS | {"route": "Route", "published_se": "Paper's standard error"},
        digits=dict.fromkeys(columns[3:], 4),
        hide=[] if sample.domains.labels else ["group"],
        note=f"The share of girls among births is {known}. That route takes it as free of error, and so leaves out "
        "the chance variation in the children's sex.",
    )
