from __future__ import annotations

import numpy as np
import pandas as pd

from fertdesk.api import Context, Dataset, Options, Result
from fertdesk.stats.dates import Faults, numbers_or_faults
from fertdesk.stats.domains import read_domains
from fertdesk.stats.history import History, read_history
from fertdesk.stats.wording import count_of, listed

from . import patterns, records
from .findings import Check, Findings

_KINDS = {
    records.IMPOSSIBLE: "Rows with an impossible value",
    records.DUPLICATE: "Duplicate rows",
    records.MISSING: "Rows with a missing value",
}
_HEADINGS = {
    "whipple": "Whipple",
    "myers": "Myers",
    "weight_heaping": "Round weights, %",
    "weight_2500": "At 2,500 g, %",
    "displacement": "Cut-off ratio",
    "sex_ratio": "Sex ratio",
    **{kind: kind.capitalize() for kind in _KINDS},
}


def compute(data: Dataset, options: Options, context: Context) -> Result:
    result = Result()
    found = Findings(data, read_domains(data, options["by"]))
    found.domains.report(result)
    faults: Faults = []
    age = numbers_or_faults(data, options["age"], faults) if options["age"] else None
    history = read_history(data, options, faults=faults) if options["birth_dates"] else None
    if age is not None:
        patterns.age_heaping(found, age, result)
        found.revisit(
            np.flatnonzero((age < 0) | (age > 120)), records.IMPOSSIBLE, options["age"], "No one has this age"
        )
    _weights(found, history, options, faults, result)
    context.progress(0.5, "Checking rows")
    if history is not None:
        patterns.displacement(found, history, options, result)
        if options["birth_sex"]:
            patterns.sex_ratio(found, history, options, result)
        records.impossible_dates(found, history, age, options)
    records.unreadable(found, faults, result)
    records.duplicates(found, history, options, result)
    records.missing_values(found, history, options, result)

    needs = {
        "age": "age heaping",
        "birth_dates": "dates and displacement",
        "birth_sex": "sex ratio",
        "birth_weight": "birth weights",
    }
    if skipped := [f"{what} ('{key}')" for key, what in needs.items() if not options[key]]:
        result.warn(f"Not checked, because no column is chosen: {listed(skipped)}.")
    result.count_rows(data.n_rows)
    result.note("These checks are about fieldwork, so they do not use the survey design: every interview counts once.")
    _report(found, options, result)
    return result


def _weights(found: Findings, history: History | None, options: Options, faults: Faults, result: Result) -> None:
    columns, data = options["birth_weight"], found.data
    if not columns:
        return
    if history is None:
        rows, names = np.tile(np.arange(data.n_rows), len(columns)), np.repeat(columns, data.n_rows)
        weight = np.concatenate([numbers_or_faults(data, name, faults) for name in columns])
    else:
        rows, names = history.row, np.array(history.date_columns)[history.slot]
        weight = history.per_birth(columns, lambda name: numbers_or_faults(history.births_data, name, faults))
    odd, grams = patterns.weight_heaping(found, rows, weight, result)
    found.revisit(rows[odd], records.IMPOSSIBLE, names[odd], [f"A birth weight of {value:.0f} g" for value in grams])


def _report(found: Findings, options: Options, result: Result) -> None:
    data, groups = found.data, found.domains.groups
    empty = pd.DataFrame({"index": np.array([], int), "kind": [], "column": [], "problem": []})
    rows = pd.concat(found.rows).sort_values("index", kind="stable") if found.rows else empty
    index, sizes = rows["index"].to_numpy(), found.count(np.arange(data.n_rows))
    patterned = [check.title for check in found.checks if check.doubtful[0]]
    doubts = [
        ", ".join(_HEADINGS[c.key].removesuffix(", %") for c in found.checks if c.doubtful[g])
        for g in range(len(groups))
    ]
    for kind, title in _KINDS.items():
        count = found.count(np.unique(index[rows["kind"] == kind]))
        found.checks.append(Check(kind, title, count, sizes, "0", count > 0))

    others, result.tables = result.tables, {}
    summary = [
        {
            "check": c.key,
            "title": c.title,
            "value": c.value[0],
            "base": c.base[0],
            "expected": c.expected,
            "flag": "look into" if c.doubtful[0] else "",
        }
        for c in found.checks
    ]
    labels = {"title": "Check", "value": "Value", "base": "Cases", "expected": "Expected", "flag": "Verdict"}
    result.add_table("summary", summary, "Checks", labels=labels, digits={"value": 1, "base": 0}, hide=["check"])
    if options["by"]:
        table = {"group": groups, "rows": sizes, **{check.key: check.value for check in found.checks}, "flag": doubts}
        digits = dict.fromkeys(_HEADINGS, 1) | dict.fromkeys([*_KINDS, "rows"], 0)
        note = "Small groups vary by chance, so one is marked only when chance is an unlikely cause."
        labels = {"group": options["by"], "rows": "Rows", **_HEADINGS, "flag": "Look into"}
        result.add_table("groups", table, f"Checks by {options['by']}", labels=labels, digits=digits, note=note)
    revisit = {"row": data.row_numbers[index]}
    if options["by"]:
        revisit["group"] = np.array([*found.domains.labels, None])[found.domains.codes[index]]
    if options["mother_id"]:
        parts = [data.categories(name) for name in options["mother_id"]]
        texts = [np.array([*part.labels, "?"])[part.codes[index]] for part in parts]
        revisit["identifier"] = np.array([" ".join(words) for words in zip(*texts, strict=True)], object)
    revisit |= {name: rows[name].to_numpy() for name in ("kind", "column", "problem")}
    labels = {name: name.capitalize() for name in revisit} | {"group": options["by"] or ""}
    result.add_table(
        "revisit", revisit, "Rows to revisit", labels=labels, digits={"row": 0}, records=True, shown=len(index) > 0
    )
    result.tables |= others

    for title in patterned:
        result.warn(f"The check “{title}” is outside its expected range.")
    if marked := [group for group, doubt in zip(groups[1:], doubts[1:], strict=True) if doubt]:
        result.warn(f"Look into the work done where '{options['by']}' is {listed(marked)}.")
    to_revisit = len(np.unique(index))
    first = (
        f"{to_revisit:,} of {data.n_rows:,} rows need revisiting"
        if to_revisit
        else f"None of the {data.n_rows:,} rows needs revisiting"
    )
    second = (
        f"{count_of(len(patterned), 'pattern')} in the whole file should be looked into"
        if patterned
        else "no pattern in the whole file is out of the ordinary"
    )
    result.headline = f"{first}, and {second}."
