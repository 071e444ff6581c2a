"""Filling a method's form from what the user gave."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from fertdesk.api import Column, Dataset, Field, Method, Options
from fertdesk.api.fields import FieldError, Scope, is_empty
from fertdesk.errors import UserError, did_you_mean


@dataclass
class FilledForm:
    """Every field's checked value, the fields that apply, and what is wrong with any of them."""

    values: dict[str, Any] = field(default_factory=dict)
    active: set[str] = field(default_factory=set)
    problems: dict[str, UserError] = field(default_factory=dict)
    blank: set[str] = field(default_factory=set)
    """The fields whose only problem is that they are needed and not filled in."""

    def checked(self) -> dict[str, Any]:
        """The values; raises the first problem."""
        for problem in self.problems.values():
            raise problem
        return self.values

    def plain(self) -> dict[str, Any]:
        """The fields that apply, as JSON values with other datasets by name. They fill the same form again."""
        return {key: _plain(value) for key, value in self.values.items() if key in self.active}


def fill_form(
    method: Method,
    data: Dataset | None,
    given: Options,
    open_other: Callable[[Any], Dataset],
    *,
    strict: bool = True,
    companion: Any = None,
) -> FilledForm:
    """Check the given values and suggest the rest. A value given as empty stays empty.

    With ``strict``, a value for a field that does not apply is a problem; the window, which hides such
    fields but remembers their values, turns that off.
    """
    keys = [item.key for item in method.fields]
    for key in given:
        if key not in keys:
            hint = did_you_mean(key, keys) or f" 'fertdesk methods {method.id}' lists its options."
            raise UserError(f"Method '{method.id}' has no option '{key}'.{hint}")
    form = FilledForm()
    scope = Scope(data, form.values, open_other, companion)
    for item in method.fields:
        form.values[item.key] = item.empty()
        unmet = item.unmet(scope)
        if unmet is None:
            form.active.add(item.key)
            try:
                form.values[item.key] = _value(item, given, scope)
            except UserError as error:
                form.problems[item.key] = FieldError(str(error), item.key, getattr(error, "problem", ""))
            if item.required and item.key not in form.problems and is_empty(form.values[item.key]):
                form.problems[item.key] = item.error(f"this is needed ({item.describe()}).")
                form.blank.add(item.key)
        elif strict and not is_empty(given.get(item.key)):
            form.problems[item.key] = item.error(f"it applies only when {unmet}.")
    return form


def _value(item: Field, given: Options, scope: Scope) -> Any:
    value = given[item.key] if item.key in given else item.suggest(scope)
    return item.empty() if is_empty(value) else item.parse(value, scope)


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value.name if isinstance(value, Dataset) else value


def datasets_in_use(data: Dataset | None, values: Options) -> list[Dataset]:
    """The main dataset, then those chosen in the form."""
    chosen = [item for value in values.values() for item in (value if isinstance(value, list) else [value])]
    return list(dict.fromkeys(item for item in (data, *chosen) if isinstance(item, Dataset)))


def columns_in_use(method: Method, data: Dataset | None, values: Options) -> dict[Dataset, list[str]]:
    """The columns a filled form names, by dataset."""
    columns: dict[Dataset, list[str]] = {}
    for item in method.fields:
        value = values.get(item.key)
        if isinstance(item, Column) and value:
            holder = (values.get(item.of) if item.of else None) or data
            assert holder is not None
            columns.setdefault(holder, []).extend([value] if isinstance(value, str) else value)
    return columns
