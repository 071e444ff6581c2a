"""The steps that change what a column's values mean, and leave the values alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fertdesk.data.dataset import Dataset
from fertdesk.data.expression_values import fold, to_number
from fertdesk.data.steps.columns import stored_values
from fertdesk.data.steps.prepared import Outcome, Step, with_variables
from fertdesk.data.variables import Variable, plain
from fertdesk.errors import UserError


def mark_missing(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    if not step["columns"]:
        raise UserError("Choose at least one column.")
    if not (step.get("codes") or step.get("ranges") or step.get("clear")):
        raise UserError("Give the codes that mean 'missing', such as 98, 99.")
    ranges = []
    for ends in step.get("ranges", ()):
        low, high = map(to_number, ends)
        if low is None or high is None or low > high:
            raise UserError("A range of missing codes needs two numbers, the smaller first.")
        ranges.append((low, high))
    changed = []
    for old in map(data.variable, step["columns"]):
        if old.kind == "date":
            raise UserError(f"Column '{old.name}' holds dates, which have no codes. Clear the cells instead.")
        if step.get("clear"):
            old = replace(old, missing=(), missing_ranges=())
        codes = [value for code in step.get("codes", ()) for value in stored_values(old, code)]
        if old.kind == "text":
            codes += _spellings(data, old, codes, ranges)
        missing = tuple(dict.fromkeys((*old.missing, *codes)))
        changed.append(replace(old, missing=missing, missing_ranges=(*old.missing_ranges, *ranges)))
    names = [variable.name for variable in changed]
    return Outcome(variables=with_variables(data, changed), reads=names, alters=names)


def _spellings(data: Dataset, old: Variable, codes: Sequence[str], ranges: Sequence[tuple[float, float]]) -> list[str]:
    """The texts in a column that are one of the codes in another letter case, or a number within a range."""
    folded = set(map(fold, codes))

    def meant(text: str) -> bool:
        value = to_number(text)
        return fold(text) in folded or (value is not None and any(low <= value <= high for low, high in ranges))

    return sorted(filter(meant, set(data.whole.stored(old.name)) - {None}))


def set_labels(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    old = data.variable(step["column"])
    labels: dict[float | str, str] = {}
    for given, text in step.get("values", old.value_labels.items()):
        code = plain(given) if old.kind == "text" else to_number(given)
        if code is None or old.kind == "date":
            raise UserError(f"'{plain(given)}' is not a code that column '{old.name}' can hold.")
        if code in labels:
            raise UserError(f"The code {plain(code)} has two labels. Keep one.")
        if str(text).strip():
            labels[code] = str(text).strip()
    changed = replace(old, label=str(step.get("label", old.label)).strip(), value_labels=labels)
    return Outcome(variables=with_variables(data, [changed]), reads=[old.name])
