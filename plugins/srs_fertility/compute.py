from __future__ import annotations

from dataclasses import replace

import numpy as np

from fertdesk.api import Context, Dataset, Options, Result
from fertdesk.stats.ages import read_ages
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.sampling.frame import Units, frame_size, kept, warn_of_unused_design, woman_design, women_by_row
from fertdesk.stats.sampling.report import add_published, report_sample
from fertdesk.stats.sampling.sample import Fit, Sample, read_sample, without_errors

from .paper import add_routes, binomial_fit, needing, read_survival_variance, with_survival_error


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result = Result()
    by_age = options["scheme"] == "by-age"
    warn_of_unused_design(data, result, stratum=options["age"] if by_age else None)
    sample = read_sample(data, options, result, women_are_units=True)
    design = (_by_age if by_age else _one_sample)(data, options, sample, result)
    survival_variance = read_survival_variance(options)
    fit = sample.fit(sample.totals(sample.split(design)))
    if by_age:
        fit = _within_reach(fit, sample, options, design, result)
    fit = with_survival_error(fit, sample, survival_variance)
    structure = "the age structure, which samples drawn by age do not show (option 'age_population')"
    report_sample(result, sample, fit, structure if by_age and not options["age_population"] else "")

    formulas = {"independent": "p(1 − p)/(n − 1)"} if by_age else {"V1": "V1", "V2": "V2"}
    for name, (formula, label) in zip(("published", "published_v2"), formulas.items(), strict=False):
        published = with_survival_error(binomial_fit(sample, fit.totals, formula), sample, survival_variance)
        add_published(result, sample, published, f"With the paper's variance {label}", name, omit=("GFR",))
    add_routes(result, sample, fit, next(iter(formulas)), survival_variance)
    if (sample.counts.births[sample.counts.segment >= 0] > 1).any():
        result.note(
            "Some women had two or more births. The paper's p(1 − p) allows one at most, so it understates the "
            "variance, and gives none where p exceeds 1. The first table counts them correctly."
        )
    if survival_variance is not None:
        for name in {"rates", "published", "published_v2"} & set(result.tables):
            rates = result.tables[name]
            rates.loc[rates["indicator"] == "NRR", "deff"] = np.nan
        result.note("The NRR's error includes that of the life table, whose age groups are taken as independent.")
    return result


def _one_sample(data: Dataset, options: Options, sample: Sample, result: Result) -> SurveyDesign:
    drawn = women_by_row(data, options).sum()
    population = frame_size(data, options, "population", drawn)
    large = "a very large population; give 'population' if the sample is more than about 5% of it"
    source = large if np.isinf(population) else f"{population:,.0f}"
    result.note(f"Design: a simple random sample of {drawn:,.0f} women from {source}.")
    return woman_design(np.zeros(data.n_rows, np.intp), np.array([drawn]), np.array([population]))


def _by_age(data: Dataset, options: Options, sample: Sample, result: Result) -> SurveyDesign:
    """The age groups are the strata. Women of other ages add nothing, so any stratum will do for their rows."""
    ages, column = sample.settings.ages, options["age_population"]
    groups = Units(data, ages.locate(read_ages(data.whole, options["age"])[0]), len(ages), "age group")
    drawn, size = groups.total(women_by_row(data, options)), np.full(len(ages), np.inf)
    if column:
        size = groups.constant(column)
        groups.refuse(column, size < drawn, "the age group has {value} women, fewer than were sampled from it")
    source = f"the populations in '{column}'" if column else "very large populations"
    result.note(f"Design: a separate simple random sample in each age group, from {source}.")
    return woman_design(np.maximum(kept(data, groups.codes), 0), drawn, size)


def _within_reach(fit: Fit, sample: Sample, options: Options, design: SurveyDesign, result: Result) -> Fit:
    """Without what samples by age cannot give: a lone woman's error, and a GFR when the age structure is unknown."""
    estimates, settings = fit.estimates, sample.settings
    lone = (design.sampled == 1) & (design.correction > 0)
    if lone.any():
        result.warn(
            f"Only one woman was drawn at ages {settings.ages.labels[lone.argmax()]}, so errors that need that age "
            "group cannot be estimated."
        )
        estimates = without_errors(estimates, needing(settings, lone[None, :]))
    if not options["age_population"]:
        gap = np.where([indicator == "GFR" for indicator, _ in settings.keys], np.nan, 0)
        estimates = replace(without_errors(estimates, np.isnan(gap)), estimate=estimates.estimate + gap)
    return replace(fit, estimates=estimates)
