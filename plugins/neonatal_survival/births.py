"""The births to analyse, each with its order, preceding interval, fate and covariates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.dates import warn_of_rounds
from fertdesk.stats.design import SurveyDesign, open_design
from fertdesk.stats.history import read_history, read_marriage
from fertdesk.stats.regression.matrix import Predictor
from fertdesk.stats.regression.reading import Cases, chosen_predictors, keep_rows
from fertdesk.stats.siblings import read_siblings

from .deaths import FollowUp, read_deaths

LATER = "2+"
_LONGEST_INTERVAL = 480


@dataclass(frozen=True)
class Births:
    cases: Cases
    design: SurveyDesign
    order: IntArray
    interval: Predictor
    """Short, then long."""
    covariates: list[Predictor]
    neonatal: FollowUp
    followed: FollowUp
    """For the Cox models and the curves."""

    @property
    def predictors(self) -> list[Predictor]:
        return [self.interval, *self.covariates]

    def by_order(self, top: int) -> dict[str, BoolArray]:
        """The births of each order that occurs, and last all those after the first."""
        groups = {str(order): self.order == order for order in range(1, top)}
        groups |= {f"{top}+": self.order >= top, LATER: self.order > 1}
        return {name: rows for name, rows in groups.items() if rows.any()}


def read_births(data: Dataset, options: Options, result: Result) -> Births:
    design, history = open_design(data, options, result), read_history(data, options)
    history.warn_undated(options["birth_alive"] or options["birth_sex"], result)
    deaths = read_deaths(history, options, result)
    warn_of_rounds(data, history.interview, result)
    married = np.full(data.n_rows, np.nan)
    if options["marriage_date"]:
        married = read_marriage(data, options["marriage_date"], history)
    else:
        result.note("There is no date of marriage, so first births have no interval and are left out.")
    order, interval, multiple = _spacing(data, options, married)
    ago, first = history.interview[history.row] - history.date, order == 1
    needs = {
        "with no date of interview": ~np.isnan(ago),
        f"not 1 to {options['months']} months before the interview": (ago >= 1) & (ago <= options["months"]),
        "from multiple births": ~(multiple & options["single_births"]),
        "first births with no date of marriage": ~(first & np.isnan(interval)),
        "first births before marriage": ~(first & (interval < 0)),
        "with no birth order or preceding interval": ~np.isnan(order + interval),
        "with a weight of zero": design.weight[history.row] > 0,
    }
    if ageless := int((np.logical_and.reduce(list(needs.values())) & deaths.ageless).sum()):
        result.warn(f"{ageless:,} dead children have no age at death and were left out, so mortality is too low.")
    used = keep_rows(result, needs | {"dead at an unknown age": ~deaths.ageless}, "births")
    if not used.any():
        raise UserError(f"No birth can be used. {result.notes[-1]}")

    cases = Cases.of_births(history.row[used], history.slot[used], history.date_columns)
    covariates = chosen_predictors(data, options, result, Cases(cases.row) if options["birth_file"] else cases)
    if (
        options["adjust_for_sex"]
        and options["birth_sex"]
        and not set(options["birth_sex"]) & set(options["predictors"])
    ):
        covariates.insert(0, Predictor("Child's sex", history.girls(options, result)[used], ("boy", "girl")))
    levels = (f"up to {options['cut']} months", f"over {options['cut']} months")
    long = (interval[used] > options["cut"]).astype(float)
    return Births(
        cases,
        design.take(cases.row),
        order[used].astype(np.intp),
        Predictor("Interval", long, levels, int(options["baseline"] == "long")),
        covariates,
        deaths.neonatal.take(used),
        (deaths.infant if options["follow_up"] == "infant" else deaths.neonatal).take(used),
    )


def _spacing(data: Dataset, options: Options, married: FloatArray) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Each birth's order and preceding interval, which twins share, and whether it is one of several."""
    history, siblings, sorted_row = read_siblings(data, options)
    row = np.empty_like(sorted_row)
    row[siblings.birth] = sorted_row
    birth, date = siblings.birth, history.date[siblings.birth]
    delivery = np.maximum.accumulate(np.where(siblings.with_previous, 0, np.arange(len(birth))))
    order, interval, multiple = np.empty(len(birth)), np.empty(len(birth)), np.empty(len(birth), bool)
    recorded = history.per_birth(options["birth_order"])[birth] if options["birth_order"] else siblings.rank
    order[birth] = recorded[delivery]
    # Where the recorded orders skip, the birth before has no date and the interval is unknown.
    follows = (siblings.rank > 1) & ~(np.diff(recorded, prepend=np.nan) > 1)
    interval[birth] = np.where(follows, np.diff(date, prepend=np.nan), np.nan)[delivery]
    multiple[birth] = siblings.multiple
    shown = row >= 0
    if columns := options["birth_interval"]:
        interval = history.per_birth(columns)
        bad = shown & ((interval < 0) | (interval > _LONGEST_INTERVAL))
        history.refuse(bad, "{value} is not an interval in months", "Correct it or mark it as missing.", columns)
    return order[shown], np.where(order == 1, history.date - married[row], interval)[shown], multiple[shown]
