"""The steps that work row by row: filter, compute, recode and band."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from fertdesk.data.arrays import Array
from fertdesk.data.categories import categorise
from fertdesk.data.dataset import Dataset
from fertdesk.data.expression import columns_named, evaluate
from fertdesk.data.expression_values import fold, labelled_codes, to_number
from fertdesk.data.memory import MemorySource
from fertdesk.data.steps.prepared import Change, Columns, Outcome, Step, choice, new_name, with_variables
from fertdesk.data.survey import Layout
from fertdesk.data.variables import Variable, plain
from fertdesk.data.wording import count_of
from fertdesk.errors import UserError


@dataclass(frozen=True)
class _Formula(Change):
    """One column, worked out from others whenever it is read."""

    name: str
    inputs: tuple[Variable, ...]
    n_rows: int
    layout: Layout
    function: Callable[[Dataset], Array]

    def writes(self, name: str) -> bool:
        return name == self.name

    def needs(self, name: str) -> Sequence[str]:
        return [variable.name for variable in self.inputs]

    def make(self, names: Sequence[str], before: Columns) -> Columns:
        source = MemorySource({name: before[name] for name in self.needs(self.name)}, self.inputs)
        source.n_rows = self.n_rows  # A constant has no column to take its length from.
        return {self.name: self.function(Dataset(self.name, source, layout=self.layout))}


def _derive(data: Dataset, made: Variable, inputs: Sequence[str], function: Callable[[Dataset], Array]) -> Outcome:
    formula = _Formula(made.name, tuple(map(data.variable, inputs)), data.source.n_rows, data.layout, function)
    alters = [made.name] if data.find(made.name) else []
    return Outcome(formula, with_variables(data, [made]), reads=inputs, alters=alters)


def filter_rows(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    condition = evaluate(step["condition"], data.whole).truth()
    before = np.ones(len(condition), bool) if data.kept is None else data.kept
    kept = before & (condition == 1)
    if not kept.any():
        raise UserError("No row meets this condition. Check its values and spelling.")
    unknown = int((before & np.isnan(condition)).sum())
    note = f"The filter {step['condition']} leaves out {count_of(unknown, 'row')} in which a value it needs is missing."
    return Outcome(kept=kept, notes=[note] if unknown else [], reads=columns_named(step["condition"], data))


def compute(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    expression = step["expression"]
    found = evaluate(expression, data.whole)
    name = new_name(data, step["into"], bool(step.get("overwrite")))
    labels = found.variable.value_labels if found.variable else {}
    made = Variable(name, found.kind, str(step.get("label", "")), labels)
    return _derive(data, made, columns_named(expression, data), partial(_computed, expression))


def _computed(expression: str, data: Dataset) -> Array:
    return evaluate(expression, data).stored()


def recode(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    old = data.variable(step["column"])
    if old.kind == "date":
        raise UserError(f"Column '{old.name}' holds dates. Compute its year() or month(), and recode that.")
    name = new_name(data, step["into"], bool(step.get("overwrite")))
    rules = _rules(old, step["values"])
    keep = choice(step, "rest", ("keep", "missing")) == "keep"
    stored = data.whole.stored(old.name)
    levels = categorise(replace(old, missing=(), missing_ranges=()), stored)
    absent = old.is_missing(np.array(levels.values, stored.dtype))
    keys = {value: _key(value, stored) for value in levels.values}
    rules = {_key(value, stored): target for value, target in rules.items()}
    listed = {value: rules[key] for value, key in keys.items() if key in rules}
    rest = [v for v, gone in zip(levels.values, absent, strict=True) if keep and not gone and v not in listed]
    targets = [target for target in rules.values() if target is not None]
    labels: dict[float | str, str] = {}
    new: dict[Any, Any]
    if all(to_number(target) is not None for target in targets) and (targets or old.kind == "number"):
        if words := {value for value in rest if to_number(value) is None}:
            bad = np.fromiter((value in words for value in stored), bool, len(stored))
            data.whole.refuse(old.name, bad, "{value} is not a number", "Give it a new value too.")
        new = {value: to_number(listed.get(value, value)) for value in (*listed, *rest)}
        taken = {to_number(target) for target in targets}
        if old.kind == "number" and keep:
            labels = {c: text for c, text in old.value_labels.items() if c in rest or (c not in rules and c in taken)}
        made = Variable(name, "number", old.label, labels)
    else:
        new = listed | {value: old.value_labels.get(value) or plain(value) for value in rest}
        made = Variable(name, old.kind, old.label)
        if old.kind == "number":
            groups = dict.fromkeys(text for text in (*targets, *new.values()) if text is not None)
            codes = {text: float(code) for code, text in enumerate(groups, 1)}
            new = {value: codes.get(text) for value, text in new.items()}
            made = replace(made, value_labels={code: text for text, code in codes.items()})
    return _derive(data, made, [old.name], partial(_recoded, new, made.kind == "text"))


def _key(value: Any, stored: Array) -> Any:
    """What a rule and a stored value are matched by."""
    if isinstance(value, str):
        return fold(value)
    return float(np.float32(value)) if stored.dtype == np.float32 and value % 1 else value


def _rules(old: Variable, pairs: Sequence[Sequence[Any]]) -> dict[Any, str | None]:
    """From each stored value to its new one as text, or None for missing."""
    rules: dict[Any, str | None] = {}
    for given, new in pairs:
        target = None if new is None else plain(new).strip() or None
        for value in stored_values(old, given):
            if rules.setdefault(fold(value) if isinstance(value, str) else value, target) != target:
                raise UserError(f"The value '{plain(given)}' is given two different new values. Keep one.")
    if not rules:
        raise UserError("Give at least one value a new value.")
    return rules


def stored_values(variable: Variable, given: Any) -> list[Any]:
    """The stored values that a typed code or label stands for."""
    if variable.kind == "number" and (code := to_number(given)) is not None:
        return [code]
    if codes := labelled_codes(variable, plain(given)):
        return codes
    if variable.kind != "text":
        raise UserError(f"'{plain(given)}' is neither a number nor a label of column '{variable.name}'.")
    return [plain(given).strip()]


def _recoded(new: Mapping[Any, Any], text: bool, data: Dataset) -> Array:
    (old,) = data.variables
    levels = categorise(Variable(old.name, old.kind), data.stored(old.name))
    return np.array([*map(new.get, levels.values), None], object if text else float)[levels.codes]


def band(data: Dataset, step: Step, others: Sequence[Dataset]) -> Outcome:
    old = data.variable(step["column"])
    breaks = [limit for limit in map(to_number, step["breaks"]) if limit is not None]
    if not breaks or len(breaks) < len(step["breaks"]) or any(low >= high for low, high in pairwise(breaks)):
        raise UserError("The limits must be numbers that rise, such as 15, 20, 25, 30.")
    values = data.whole.numbers(old.name)
    whole = not (np.append(values, breaks) % 1 > 0).any()
    texts = [_band_label(low, high, whole) for low, high in pairwise(breaks)]
    open_ends = choice(step, "outside", ("open", "missing")) == "open"
    if open_ends:
        texts = [f"under {plain(breaks[0])}", *texts, f"{plain(breaks[-1])}+"]
    elif not texts:
        raise UserError("One limit makes no closed band. Add a limit, or keep the values outside the limits.")
    labels: dict[float | str, str] = {float(code): text for code, text in enumerate(texts, 0 if open_ends else 1)}
    made = Variable(new_name(data, step["into"], bool(step.get("overwrite"))), "number", old.label, labels)
    return _derive(data, made, [old.name], partial(_banded, breaks, open_ends))


def _band_label(low: float, high: float, whole: bool) -> str:
    if not whole or low < 0:
        return f"{plain(low)} to under {plain(high)}"
    return plain(low) if high == low + 1 else f"{plain(low)}-{plain(high - 1)}"


def _banded(breaks: Sequence[float], open_ends: bool, data: Dataset) -> Array:
    name = data.variables[0].name
    values = data.numbers(name)
    codes = np.searchsorted([_key(limit, data.stored(name)) for limit in breaks], values, side="right")
    outside = (codes == 0) | (codes == len(breaks))
    return np.where(np.isnan(values) | (outside & (not open_ends)), np.nan, codes)
