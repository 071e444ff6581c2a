"""Each woman's recent births, from counts or from a birth history, for planning a survey."""

from __future__ import annotations

import numpy as np

from fertdesk.api import Dataset, Options, Result, UserError
from fertdesk.stats.ages import AgeGroups
from fertdesk.stats.all_women import only_married
from fertdesk.stats.counts import Counts, read_counts
from fertdesk.stats.exposure import births_in, require_childless
from fertdesk.stats.fertility import FertilitySettings
from fertdesk.stats.history import read_history
from fertdesk.stats.sampling.sample import require_women


def has_births(options: Options) -> bool:
    return bool(options["birth_dates"] or options["births"])


def read_recent_births(data: Dataset, options: Options, ages: AgeGroups, result: Result) -> Counts:
    """The births chosen in ``recent_births_fields``, over a period of ``months``."""
    if not has_births(options):
        raise UserError(
            f"No births were found in '{data.name}'. Choose a count of recent births ('births') or the dates of births "
            "('birth_dates'), or work without a dataset.",
            "births",
        )
    history = bool(options["birth_dates"])
    counts = _from_history(data, options, ages, result) if history else read_counts(data, options, ages)
    require_women(counts, options["mother_birth" if history else "age"])
    counts.report(result, clustered=False)
    if only_married(data):
        result.warn(
            f"'{data.name}' holds only women who are or were married. Its rates are marital ones, which lie above "
            "those of all women."
        )
    return counts


def _from_history(data: Dataset, options: Options, ages: AgeGroups, result: Result) -> Counts:
    history, months = read_history(data, options), options["months"]
    require_childless(data, history.rows_are_births)
    inside, _ = births_in(history, history.interview - months, history.interview, ages)
    mothers = history.row[inside]
    births = np.bincount(mothers, minlength=data.n_rows).astype(float)
    sexes = history.girls(options, result)[inside] if options["birth_sex"] else np.zeros(len(mothers))
    if unknown := int(np.isnan(sexes).sum()):
        result.warn(f"{unknown:,} births have no recorded sex and are not counted as girls.")
    girls = np.bincount(mothers, np.nan_to_num(sexes), data.n_rows).astype(float)
    age = (history.interview - (months + 1) / 2 - history.mother_birth) / 12
    segment = np.where(np.isnan(age), -1, ages.locate(age))
    left_out = {
        "with a missing date of interview or of birth": int(np.isnan(age).sum()),
        f"outside ages {ages.breaks[0]}-{ages.breaks[-1] - 1}": int(((segment < 0) & ~np.isnan(age)).sum()),
    }
    result.note(
        f"Births in the {months} months before the interview are classed by the woman's age in the middle of that "
        "period, so rates differ a little from those of the method 'Fertility rates'."
    )
    rows, ones = np.arange(data.n_rows), np.ones(data.n_rows)
    return Counts(rows, ones, segment, births, girls, ages, bool(options["birth_sex"]), False, left_out)


def require_indicator(options: Options, settings: FertilitySettings) -> str:
    """The chosen indicator, if what it needs was given."""
    indicator: str = options["indicator"]
    if indicator != "TFR" and ("GRR", None) not in settings.indices:
        raise UserError(f"{indicator} needs the children's sex or option 'sex_ratio'.", "sex_ratio")
    if (indicator, None) not in settings.indices:
        raise UserError("NRR needs a life table's nLx column (option 'life_table').", "life_table")
    return indicator
