"""Filling a form for the window. This reads columns, so it runs in a thread."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fertdesk.api import Dataset, Level, Levels, Method, Options
from fertdesk.api.data_fields import DatasetField
from fertdesk.api.fields import FieldError, Scope, as_list, is_empty
from fertdesk.data.opening import companion_among
from fertdesk.engine.forms import FilledForm, columns_in_use, fill_form
from fertdesk.engine.wording import by_label
from fertdesk.errors import UserError

FEW_LEVELS = 12


@dataclass(frozen=True)
class Filling:
    """A filled form, with what its widgets may offer."""

    form: FilledForm
    scope: Scope
    levels: Mapping[str, Mapping[str, tuple[str, ...]]]
    """By field, then by column."""
    as_suggested: frozenset[str]
    """The fields that were given the very value they would have been pre-filled with."""


def fill(method: Method, data: Dataset | None, given: Options, datasets: Mapping[str, Dataset]) -> Filling:
    def open_other(name: Any) -> Dataset:
        if name not in datasets:
            raise UserError(f"'{name}' is not open. Open it, or choose another.")
        return datasets[name]

    keys = {item.key for item in method.fields}
    if unknown := [key for key in given if key not in keys and not is_empty(given[key])]:
        raise UserError(f"This version of the method has no option '{unknown[0]}'. Reset the form to go on.")
    known, companion = {key: given[key] for key in keys & set(given)}, companion_among(data, datasets.values())
    form = fill_form(method, data, known, open_other, strict=False, companion=companion)
    scope = Scope(data, form.values, open_other, companion)
    levels, as_suggested = {}, set()
    for item in method.fields:
        with suppress(UserError):  # The form's problems already tell of it.
            if item.key in form.active and isinstance(item, Level | Levels):
                levels[item.key] = _levels(item, scope)
            if item.key in form.active and item.key in given and item.key not in form.problems:
                usual = item.suggest(scope)
                if form.values[item.key] == (item.empty() if is_empty(usual) else item.parse(usual, scope)):
                    as_suggested.add(item.key)
    return Filling(form, scope, levels, frozenset(as_suggested))


def _levels(item: Level | Levels, scope: Scope) -> dict[str, tuple[str, ...]]:
    if isinstance(item, Level):
        groups = item.categories(scope)
        return {groups.column: groups.labels}
    data = item.dataset(scope)
    assert data is not None
    names = as_list(scope.values[item.columns] or [])
    data.load(names)
    found = {name: data.categories(name).labels for name in names}
    return {
        name: labels
        for name, labels in found.items()
        if len(labels) <= FEW_LEVELS
        or name in scope.values[item.key]
        or data.variable(name).kind == "text"
        or data.is_labelled(name)
    }


def dependents(method: Method, key: str) -> set[str]:
    """The fields whose values lose their meaning when field ``key`` changes: its levels, or its columns."""
    lost = {key}
    for item in method.fields:
        if (isinstance(item, DatasetField) and item.of in lost) or (isinstance(item, Level) and item.column in lost):
            lost.add(item.key)
    return lost - {key}


def field_problem(error: UserError, method: Method, filling: Filling | None) -> str:
    """A problem as worded beside its field, where the option's name need not be repeated."""
    text = (isinstance(error, FieldError) and error.problem) or str(error)
    return in_form_words(text[:1].upper() + text[1:], method, filling)


def in_form_words(text: str, method: Method, filling: Filling | None) -> str:
    in_use = columns_in_use(method, filling.scope.data, filling.form.values) if filling else {}
    labels = {item.key: item.label for item in method.fields}
    return by_label(text, labels, {name for names in in_use.values() for name in names})
