"""From birth histories to the closed and open intervals of the women who pass the exclusions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fertdesk.api import BoolArray, Dataset, FloatArray, IntArray, Options, Result, UserError
from fertdesk.stats.codes import measured
from fertdesk.stats.dates import warn_of_rounds
from fertdesk.stats.history import History, read_history, read_marriage
from fertdesk.stats.siblings import Siblings, read_siblings, sort_siblings
from fertdesk.stats.wording import listed

_YOUNGEST_BRIDE, _YOUNGEST_MOTHER = 10 * 12, 13 * 12


@dataclass(frozen=True)
class Intervals:
    """One entry for each birth, up to the one after the highest parity, with the interval it opens."""

    row: IntArray
    parity: IntArray
    sons: IntArray
    months: FloatArray
    """To the next birth, the interview or the cut, whichever is first."""
    progressed: BoolArray


def read_intervals(
    data: Dataset, options: Options, weight: FloatArray, result: Result
) -> tuple[Intervals, list[dict[str, Any]]]:
    """The intervals, and the number of women each rule leaves out."""
    if not options["birth_sex"]:
        raise UserError("Choose the sex of each child ('birth_sex'), from which sons are counted.", "birth_sex")
    history = read_history(data, options)
    history.warn_undated(options["birth_sex"], result)
    warn_of_rounds(data, history.interview, result)
    if not len(history.date):
        raise UserError(f"'{data.name}' holds no dated births to work from.", "birth_dates")
    siblings = sort_siblings(history, options)
    row, date, parity = history.row[siblings.birth], history.date[siblings.birth], siblings.rank
    woman, son = np.cumsum(parity == 1) - 1, 1 - history.girls(options, result)[siblings.birth]

    used: BoolArray = np.ones(int((parity == 1).sum()), bool)
    counts: list[dict[str, Any]] = []
    if not history.rows_are_births:
        counts.append({"reason": "No dated birth", "women": data.n_rows - len(used), "applied": "yes"})
    for reason, (wanted, out) in _rules(data, history, siblings, son, weight, options).items():
        applied = "switched off" if not wanted else "no column for it" if out is None else "yes"
        lost = used & out if wanted and out is not None else np.zeros_like(used)
        counts.append({"reason": reason, "women": int(lost.sum()), "applied": applied})
        used &= ~lost
    if lacking := [f"'{count['reason'].lower()}'" for count in counts if count["applied"] == "no column for it"]:
        result.warn(f"No column is chosen that shows {listed(lacking)}, so those women are not left out.")
    result.count_rows(int(used.sum()), {f"({count['reason'].lower()})": count["women"] for count in counts}, "women")
    if not used.any():
        raise UserError(f"No woman of '{data.name}' is left to analyse. {result.notes[-1]}")

    closed, cut = np.roll(parity, -1) > 1, 12 * options["years"]
    months = np.where(closed, np.roll(date, -1), history.interview[row]) - date
    late, kept = closed & (months > cut), used[woman] & (parity <= options["top_parity"] + 1)
    if gaps := int((late & kept & (parity <= options["top_parity"])).sum()):
        fate = "are left out, with those after them" if options["exclude_after_gap"] else "open the next parity"
        result.note(f"{gaps:,} births came after over {options['years']} years. They are no progression, and {fate}.")
    if options["exclude_after_gap"]:
        kept &= _running(late, parity) == late
    sons = _running(son == 1, parity)
    parts = (row, parity, sons, np.minimum(months, cut), closed & ~late)
    return Intervals(*(part[kept] for part in parts)), [
        *counts,
        {"reason": "Included", "women": int(used.sum()), "applied": ""},
    ]


def _running(marks: BoolArray, parity: IntArray) -> IntArray:
    """How many of a woman's births are marked, up to and including each."""
    total = np.cumsum(marks)
    return total - (total - marks)[np.arange(len(marks)) - parity + 1]


def _rules(
    data: Dataset, history: History, siblings: Siblings, son: FloatArray, weight: FloatArray, options: Options
) -> dict[str, tuple[bool, BoolArray | None]]:
    """For each rule, whether it is wanted and which mothers it leaves out; None if the data cannot say."""
    parity = siblings.rank
    starts = np.flatnonzero(parity == 1)
    row, first_birth = history.row[siblings.birth][starts], history.date[siblings.birth][starts]
    born = history.mother_birth[row]
    age = np.floor((history.interview[row] - born) / 12)
    if options["age_min"] > options["age_max"]:
        raise UserError("The youngest age is above the oldest.", "age_min")

    def any_birth(marks: BoolArray) -> BoolArray:
        return np.logical_or.reduceat(marks, starts)

    unmarried = remarried = young_bride = premarital = None
    if options["marital_status"]:
        status = data.categories(options["marital_status"])
        unmarried = status.codes[row] != status.index(options["married_code"], "married_code")
    if options["unions"]:
        unions = measured(data, options["unions"])[row]
        remarried = (unions > 1) & (unions < 9)  # DHS codes an unknown number as 9.
    if options["marriage_date"]:
        married = read_marriage(data, options["marriage_date"], history)[row]
        young_bride, premarital = married - born < _YOUNGEST_BRIDE, first_birth < married
    skipped = np.abs(history.per_birth(options["birth_order"])[siblings.birth] - parity) > 0
    return {
        "No date of birth or interview": (True, np.isnan(age)),
        f"Not aged {options['age_min']} to {options['age_max']}": (
            True,
            (age < options["age_min"]) | (age > options["age_max"]),
        ),
        "Not now married": (options["exclude_unmarried"], unmarried),
        "Married more than once": (options["exclude_remarried"], remarried),
        "Had a multiple birth": (options["exclude_multiple_births"], any_birth(siblings.multiple)),
        "Married before age 10": (options["exclude_early_marriage"], young_bride),
        "Gave birth before age 13": (options["exclude_early_birth"], first_birth - born < _YOUNGEST_MOTHER),
        "Gave birth before marriage": (options["exclude_premarital_birth"], premarital),
        "A birth is missing from her history": (True, any_birth(skipped) | _lost_births(data, history, options)[row]),
        "A child's sex is unknown": (True, any_birth(np.isnan(son) & (parity <= options["top_parity"]))),
        "Weight of zero": (True, weight[row] == 0),
    }


def _lost_births(data: Dataset, history: History, options: Options) -> BoolArray:
    """By row: whether the woman has more births than the history holds, for want of a date or through a filter."""
    lost = np.zeros(data.n_rows, bool)
    dated = np.bincount(history.mother)[history.mother]
    if data.role("children_ever_born"):
        lost[history.row] = measured(data, data.role("children_ever_born")[0])[history.row] > dated
    if len(history.date_columns) > 1 and not options["birth_file"]:
        sexed = sum((data.categories(name).codes >= 0).astype(int) for name in options["birth_sex"])
        lost[history.row] |= np.asarray(sexed)[history.row] > dated
    elif history.births_data.kept is not None:
        whole, siblings, row = read_siblings(data, options)
        mother = whole.mother[siblings.birth]
        partly_hidden = np.bincount(mother, row < 0)[mother] > 0
        lost[row[partly_hidden & (row >= 0)]] = True
    return lost
