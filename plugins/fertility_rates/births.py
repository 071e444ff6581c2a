"""Births and exposure in the chosen period, from a history or from counts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.cautions import warn_partial_ages
from fertdesk.stats.counts import read_counts
from fertdesk.stats.dates import calendar_period, warn_of_rounds
from fertdesk.stats.design import SurveyDesign
from fertdesk.stats.domains import Domains
from fertdesk.stats.exposure import births_in, exposed_women, person_years
from fertdesk.stats.fertility import FertilitySettings
from fertdesk.stats.history import History, read_history
from fertdesk.stats.tally import Tally

USUAL_FEMALE_SHARE = 100 / 205


@dataclass(frozen=True)
class Births:
    tally: Callable[[FloatArray | None], Tally]
    """Births, girls and exposure by segment, given what multiplies each woman's exposure."""
    segments: AgeGroups
    design: SurveyDesign
    domains: Domains
    period: str


def from_counts(
    data: Dataset, options: Options, settings: FertilitySettings, design: SurveyDesign, domains: Domains, result: Result
) -> Births:
    if options["first_year"]:
        raise UserError(
            "A calendar period needs dates of births. For counts, give the period in 'months'.", "first_year"
        )
    months = options["months"] or 12
    if not options["months"]:
        result.warn(
            f"'{options['births']}' is taken to count births in 12 months. Set 'months' if the period was another."
        )
    counts = read_counts(data, options, settings.ages)
    counts.report(result, design.clustered)
    result.note("Births and exposure are classed by the age recorded, not by the mother's age at each birth.")
    if weightless := int((design.weight == 0).sum()):
        result.note(f"{weightless:,} rows have a weight of 0 and add nothing.")
    return Births(
        lambda factor: counts.tally(months / 12, factor),
        counts.segments,
        design.split(counts.row, counts.copies),
        domains.take(counts.row).only(counts.segment >= 0),
        f"the {months}-month reference period",
    )


def from_history(
    data: Dataset, options: Options, settings: FertilitySettings, design: SurveyDesign, domains: Domains, result: Result
) -> Births:
    history = read_history(data, options)
    used = exposed_women(data, history, design, result)
    start, stop, period = _period(data, history, options, result)
    segments = AgeGroups(tuple(sorted({*settings.ages.breaks, 15, 45, 50})))
    woman, lived_in, years = person_years(history.mother_birth, start, stop, segments)
    inside, born_in = births_in(history, start, stop, segments)
    counted = born_in >= 0
    mother, segment, size = history.row[inside][counted], born_in[counted], len(segments)
    parts: list[tuple[IntArray, IntArray, FloatArray]] = [(mother, segment, np.ones(len(mother)))]
    if options["birth_sex"]:
        girls = _fill_sex(history.girls(options, result)[inside][counted], settings, result)
        parts.append((mother[girls > 0], size + segment[girls > 0], girls[girls > 0]))

    def tally(factor: FloatArray | None) -> Tally:
        return Tally.of(
            3 * size, [(woman, 2 * size + lived_in, years if factor is None else years * factor[woman]), *parts]
        )

    _account_for_births(history, options, settings.ages, inside, used, result)
    seen = used & (start < stop)
    if seen.any():
        born = history.mother_birth[seen]
        warn_partial_ages(result, settings.ages, (start[seen] - born).min() / 12, (stop[seen] - born).max() / 12)
    return Births(tally, segments, design, domains.only(used), period)


def _period(data: Dataset, history: History, options: Options, result: Result) -> tuple[FloatArray, FloatArray, str]:
    """Each woman's first month, the month after her last, and the period in words."""
    if options["first_year"]:
        return calendar_period(data, history.interview, options, result)
    months = options["months"] or 36
    warn_of_rounds(data, history.interview, result)
    result.note(
        f"Births and exposure count in months 1 to {months} before the interview, by the mother's age at the time."
    )
    return history.interview - months, history.interview, f"the {months} months before the interview"


def _fill_sex(girls: FloatArray, settings: FertilitySettings, result: Result) -> FloatArray:
    unknown = np.isnan(girls)
    if unknown.any() and settings.female_share is None:
        result.warn(
            f"{unknown.sum():,} births have no recorded sex. For GRR and NRR they count as 105 boys to 100 girls."
        )
    return np.where(unknown, USUAL_FEMALE_SHARE, girls)


def _account_for_births(
    history: History, options: Options, ages: AgeGroups, inside: BoolArray, used: BoolArray, result: Result
) -> None:
    theirs = used[history.row]
    mothers = history.row[inside & theirs]
    aged = int((ages.locate((history.date[inside & theirs] - history.mother_birth[mothers]) / 12) >= 0).sum())
    left_out = {
        "outside the period": int((theirs & ~inside).sum()),
        f"to mothers outside ages {ages.breaks[0]}-{ages.breaks[-1] - 1}": len(mothers) - aged,
        "to women left out": int((~theirs).sum()),
    }
    result.count_rows(aged, left_out, "births")
    history.warn_undated(options["birth_sex"], result)
