"""One entry a delivery, from rows of births, a table of counts or a birth history."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.codes import Codebook, measured
from fertdesk.stats.design import SurveyDesign, read_design
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.regression.reading import Cases, chosen_predictors, read_case_counts
from fertdesk.stats.siblings import read_siblings

NOT_RETURNED = 96
"""DHS's code for a period that has not come back. 97 to 99 are its codes for missing."""
_NO_ANSWER = 99
"""Unlike 97 and 98, this leaves open whether the period has returned."""
_AGE_BREAKS = (20, 25, 30, 35)
_AGE_LABELS = ("under 20", "20-24", "25-29", "30-34", "35+")
_MOST_BIRTHS = 5_000_000


@dataclass(frozen=True)
class Births:
    """NaN is unknown."""

    reported: FloatArray
    """Months of amenorrhea, or a code from ``NOT_RETURNED`` up."""
    age: FloatArray
    order: FloatArray
    mother: IntArray | None
    elapsed: FloatArray
    still: FloatArray
    """1 if the mother had been amenorrheic from this birth up to the interview."""
    design: SurveyDesign
    district: Predictor | None
    predictors: list[Predictor]

    @property
    def complete(self) -> BoolArray:
        return (self.reported < NOT_RETURNED) & (self.design.weight > 0)

    @property
    def age_group(self) -> Predictor:
        codes = np.where(np.isnan(self.age), np.nan, np.searchsorted(_AGE_BREAKS, self.age, side="right"))
        return Predictor("Age", codes, _AGE_LABELS)

    @property
    def order_group(self) -> Predictor:
        return Predictor("Birth order", np.minimum(self.order, 6) - 1, ("1", "2", "3", "4", "5", "6+"))

    @property
    def factors(self) -> list[Predictor]:
        """What the results are broken down by."""
        factors = [self.age_group, self.order_group, self.district, *self.predictors]
        return [factor for factor in factors if factor and factor.levels and not np.isnan(factor.values).all()]


def read_births(data: Dataset, options: Options, result: Result) -> Births:
    read = _from_history if options["birth_dates"] else _from_rows
    cases, mother, latest, (reported, age, order, elapsed) = read(data, options, result)
    row = cases.row
    if name := options["amenorrheic"]:
        status = data.categories(name)
        unknown = np.isnan(Codebook(data).read(name))
        if (answers := len(np.unique(status.codes[~unknown]))) > 2:
            raise UserError(
                f"Column '{name}' has {answers} values, but must say yes or no. Mark the others as missing.",
                "amenorrheic",
            )
        still = np.where(unknown, np.nan, status.codes == status.index(options["amenorrheic_code"]))[row]
    else:
        # Without a single open duration, the column cannot be telling who is still amenorrheic.
        telling = (reported == NOT_RETURNED).any() & (reported < _NO_ANSWER)
        still = np.where(telling, reported == NOT_RETURNED, np.nan)
    if not np.isnan(still).all():
        still = np.where(latest, still, 0)
        reported = np.where(still == 1, NOT_RETURNED, reported)
    district = None
    if options["district"]:
        groups = data.categories(options["district"])
        district = Predictor("District", np.where(groups.codes < 0, np.nan, groups.codes)[row], groups.labels)
    predictors = chosen_predictors(data, options, result, cases)
    return Births(reported, age, order, mother, elapsed, still, _design(data, options, row), district, predictors)


def _design(data: Dataset, options: Options, row: IntArray) -> SurveyDesign:
    """Without clusters each mother is one, since her durations are alike."""
    identifier = [options["mother"]] if options["mother"] else options["mother_id"] if options["birth_dates"] else []
    if len(identifier) == 1 and not (options["cluster"] or options["stratum_population"]):
        options = {**options, "cluster": identifier[0]}
    design = read_design(data, options, options["count"])
    return design.split(row, np.ones(len(row))) if options["count"] else design.take(row)


def _durations(data: Dataset, name: str) -> FloatArray:
    months, stored = measured(data, name), data.stored(name)
    # Some files declare these codes missing, but they still say whether the period has returned.
    for code in range(NOT_RETURNED, _NO_ANSWER):
        months[stored == code] = code
    advice = "Give months, or mark it as missing."
    data.refuse(name, (months < 0) | (months > _NO_ANSWER), "{value} is not a number of months of amenorrhea", advice)
    return months


_Read = tuple[Cases, IntArray | None, BoolArray, list[FloatArray]]
"""The deliveries, their mothers, which is her latest, and their durations, ages, orders and months elapsed."""


def _from_rows(data: Dataset, options: Options, result: Result) -> _Read:
    if len(options["duration"]) > 1:
        raise UserError("Choose one column of durations, or the dates of births that go with each.", "duration")
    unknown = np.full(data.n_rows, np.nan)
    age, order, elapsed = (
        measured(data, options[key]) if options[key] else unknown for key in ("age", "order", "elapsed")
    )
    for key, bad, what in (
        ("age", (age < 8) | (age > 65), "a mother's age"),
        ("order", (order < 1) | (order > 40) | (order % 1 > 0), "a birth order"),
        ("elapsed", elapsed < 0, "a number of months"),
    ):
        data.refuse(options[key], bad, f"{{value}} is not {what}", "Correct it or mark it as missing.")
    reported = _durations(data, options["duration"][0]) if options["duration"] else unknown
    counts = read_case_counts(data, options["count"])
    if counts.sum() > _MOST_BIRTHS:
        raise UserError(f"The counts add up to over {_MOST_BIRTHS:,} births. Is this column a weight?", "count")
    row = np.repeat(np.arange(data.n_rows), counts.astype(np.intp))
    mother = data.categories(options["mother"], complete=True).codes if options["mother"] else None
    if mother is not None:
        pairs = np.column_stack([mother, order])[~np.isnan(order)]
        if repeats := len(pairs) - len(np.unique(pairs, axis=0)):
            result.warn(f"{repeats:,} rows repeat a mother and birth order. Check that each mother has her own code.")
    return Cases(row), mother, np.ones(len(row), bool), [values[row] for values in (reported, age, order, elapsed)]


def _from_history(data: Dataset, options: Options, result: Result) -> _Read:
    history, siblings, row = read_siblings(data, options)
    history.warn_undated(options["birth_order"], result)
    reported = history.per_birth(options["duration"], partial(_durations, history.births_data))
    order = history.per_birth(options["birth_order"])
    mother, date = history.mother[siblings.birth], history.date[siblings.birth]
    family = np.cumsum(siblings.rank == 1) - 1
    latest = date == date[np.roll(siblings.rank == 1, -1)][family]
    shown, delivery = np.flatnonzero(row >= 0), np.cumsum(~siblings.with_previous)
    used = shown[np.diff(delivery[shown], prepend=0) > 0]
    if twins := len(shown) - len(used):
        result.note(f"Twins count as one birth, which leaves out {twins:,} children.")
    births = siblings.birth[used]
    born, interview = (values[history.row[births]] for values in (history.mother_birth, history.interview))
    facts = [
        reported[births],
        (date[used] - born) / 12,
        np.where(np.isnan(order[births]), siblings.rank[used], order[births]),
        interview - date[used],
    ]
    return Cases.of_births(row[used], history.slot[births], history.date_columns), mother[used], latest[used], facts
