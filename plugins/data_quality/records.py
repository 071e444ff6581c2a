"""Checks on single rows: impossible values, duplicates and gaps."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fertdesk.api import BoolArray, FloatArray, IntArray, Options, Result
from fertdesk.stats.dates import Faults
from fertdesk.stats.history import History

from .findings import Findings

IMPOSSIBLE, DUPLICATE, MISSING = "impossible", "duplicate", "missing"


def unreadable(found: Findings, faults: Faults, result: Result) -> None:
    for data, column, bad, problem in faults:
        rows = np.flatnonzero(bad)
        if data is found.data:
            found.revisit(
                rows, IMPOSSIBLE, column, [problem.replace("{value}", f"'{v}'") for v in data.stored(column)[rows]]
            )
        elif len(rows):
            first = data.row_numbers[rows[0]]
            result.warn(
                f"Column '{column}' of '{data.name}' has {len(rows):,} unusable values, the first in row {first}."
            )


def list_births(found: Findings, history: History, bad: BoolArray | IntArray, problem: object) -> None:
    found.revisit(history.row[bad], IMPOSSIBLE, np.array(history.date_columns)[history.slot[bad]], problem)


def impossible_dates(found: Findings, history: History, age: FloatArray | None, options: Options) -> None:
    lived = history.interview - history.mother_birth
    found.revisit(
        np.flatnonzero(lived < 0), IMPOSSIBLE, options["mother_birth"], "The woman was born after her interview"
    )
    if age is not None:
        # In her birth month either age can be right.
        differs = (lived >= 0) & ((age > lived // 12) | (age < (lived - 1) // 12))
        found.revisit(np.flatnonzero(differs), IMPOSSIBLE, options["age"], "Her age does not match her date of birth")
    mother_age, ago = history.date - history.mother_birth[history.row], history.interview[history.row] - history.date
    list_births(found, history, ago < 0, "The birth is after the interview")
    list_births(found, history, mother_age <= 0, "The birth is before the mother's own")
    list_births(found, history, (mother_age > 0) & (mother_age < 120), "The mother was under 10 at this birth")
    list_births(found, history, (mother_age >= 660) & (ago >= 0), "The mother was 55 or over at this birth")
    order = np.lexsort((history.date, history.mother))
    gap = np.diff(history.date[order])
    short = (np.diff(history.mother[order]) == 0) & (gap > 0) & (gap < options["shortest_interval"])
    list_births(
        found, history, order[1:][short], [f"Only {months:.0f} months after the birth before" for months in gap[short]]
    )
    death = history.per_birth(options["death_age_months"])
    list_births(
        found,
        history,
        (death < 0) | ((death > ago) & (ago >= 0)),
        "The child cannot have died at that age by the interview",
    )


def duplicates(found: Findings, history: History | None, options: Options, result: Result) -> None:
    data, identifier = found.data, options["mother_id"]
    if found.data.layout.unit == "birth":
        result.note(
            "Rows are births, so duplicate women cannot be told and ages count once for each birth. Check the "
            "women's file too."
        )
        return
    if identifier:
        keys = pd.DataFrame({name: data.categories(name).codes for name in identifier})
        _list_repeats(found, keys[(keys >= 0).all(axis=1)], ", ".join(identifier), "Same identifier as row")
    else:
        result.note("Duplicate identifiers were not looked for: choose 'mother_id'.")
    if history is not None:
        # The power sums of her dates stand for the set of them, whatever their order.
        powers = {f"power {power}": np.bincount(history.row, history.date**power, data.n_rows) for power in range(5)}
        keys = pd.DataFrame({"born": history.mother_birth, **powers})
        _list_repeats(
            found,
            keys[powers["power 0"] >= 4].dropna(),
            options["mother_birth"],
            "Same date of birth and birth history as row",
        )


def _list_repeats(found: Findings, keys: pd.DataFrame, column: str, problem: str) -> None:
    repeats = keys[keys.duplicated(keep=False)]
    rows = repeats.index.to_numpy()
    first = pd.Series(rows, rows).groupby([repeats[name] for name in repeats]).transform("first").to_numpy()
    later = rows != first
    found.revisit(rows[later], DUPLICATE, column, [f"{problem} {n}" for n in found.data.row_numbers[first[later]]])


def missing_values(found: Findings, history: History | None, options: Options, result: Result) -> None:
    data = found.data
    named = [options[key] for key in ("by", "age", "interview", "mother_birth")]
    design = [name for role in ("weight", "stratum", "cluster") for name in data.role(role)]
    columns: Sequence[str] = [
        name for name in dict.fromkeys([*named, *design, *options["mother_id"], *options["check"]]) if name
    ]
    data.load(columns)
    table = []
    for name in columns:
        rows = np.flatnonzero(data.variable(name).is_missing(data.stored(name)))
        found.revisit(rows, MISSING, name, "The value is missing")
        table.append((name, data.variable(name).label, len(rows), 100 * len(rows) / data.n_rows))
    if history is not None and options["birth_sex"] and len(history.date):
        sexless = np.isnan(history.girls(options, strict=False))
        found.revisit(
            history.row[sexless],
            MISSING,
            np.array(history.date_columns)[history.slot[sexless]],
            "The child's sex is missing or has a third code",
        )
        table.append((options["birth_sex"][0], "Sex, of all dated births", sexless.sum(), 100 * sexless.mean()))
        history.warn_undated(options["birth_sex"], result)
    labels = {"column": "Column", "label": "Label", "missing": "Missing", "percent": "%"}
    result.add_table(
        "missing", pd.DataFrame(table, columns=list(labels)), "Missing values", labels=labels, digits={"percent": 1}
    )
