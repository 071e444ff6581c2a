"""What all form fields have in common."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias

import numpy as np

from fertdesk.data.dataset import Dataset
from fertdesk.errors import UserError

Options: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True)
class Scope:
    """What a field may consult: the dataset, the fields before it, and a way to reach other datasets."""

    data: Dataset | None
    values: Options
    open_other: Callable[[Any], Dataset]
    companion: Any = None
    """The dataset's own birth-history file, as ``open_other`` takes it, if that is at hand."""


class FieldError(UserError):
    """A field's own complaint. ``problem`` is the message without the option's name."""

    def __init__(self, message: str, option: str | None = None, problem: str = "") -> None:
        super().__init__(message, option)
        self.problem = problem


@dataclass(frozen=True)
class When:
    """Shows a field only when an earlier one has one of ``values``; with no values, when it is filled in.

    ``When("girls", unless=True)`` is the opposite: only while ``girls`` is empty.
    """

    key: str
    values: tuple[Any, ...] = ()
    unless: bool = False

    def holds(self, scope: Scope) -> bool:
        value = scope.values.get(self.key) if self.key else scope.data
        met = value in self.values if self.values else not (is_empty(value) or value is False)
        return met != self.unless

    def __str__(self) -> str:
        if not self.key:
            return "there is no dataset" if self.unless else "there is a dataset"
        state = " or ".join(map(str, self.values)) or "set"
        return f"'{self.key}' is {'not ' if self.unless else ''}{state}"


WITH_DATA = When("")
NO_DATA = When("", unless=True)


@dataclass(frozen=True)
class Field:
    """One option. ``key`` is its public name on the command line, in Python and in saved projects.

    An empty or hidden field reaches ``compute`` as None, or as an empty list or dict if it holds several values.
    """

    key: str
    label: str
    _: KW_ONLY
    default: Any = None
    required: bool = False
    help: str = ""
    section: str = ""
    """A heading shared with neighbouring fields."""
    advanced: bool = False
    """Folded away under "More options"."""
    when: When | tuple[When, ...] = ()
    """Conditions that must all hold for the field to apply."""

    @property
    def conditions(self) -> tuple[When, ...]:
        return (self.when,) if isinstance(self.when, When) else self.when

    def depends_on(self) -> tuple[str, ...]:
        return tuple(condition.key for condition in self.conditions if condition.key)

    def unmet(self, scope: Scope) -> When | None:
        """The first condition that keeps this field from applying."""
        return next((condition for condition in self.conditions if not condition.holds(scope)), None)

    def empty(self) -> Any:
        return None

    def suggest(self, scope: Scope) -> Any:
        """The value when the user gives none."""
        return self.default

    def parse(self, value: Any, scope: Scope) -> Any:
        """Check a value, typed or as command-line text, and return it as ``compute`` gets it."""
        raise NotImplementedError

    def describe(self) -> str:
        """What the field takes, for the option reference."""
        raise NotImplementedError

    def error(self, problem: str) -> UserError:
        return FieldError(f"Option '{self.key}' ({self.label}): {problem}", self.key, problem)


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, list | tuple | dict) and not value)


def as_list(value: Any) -> list[Any]:
    """The items of a list, of comma-separated text, or of a single value."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if np.iterable(value) else [value]
