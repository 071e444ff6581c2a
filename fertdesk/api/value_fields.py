"""Fields for values the user types or picks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fertdesk.api.fields import Field, Scope, as_list


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    """A number. ``minimum`` and ``maximum`` are allowed values; ``above`` and ``below`` are not."""

    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None

    def parse(self, value: Any, scope: Scope) -> Any:
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            comma = " Write decimals with a point and no thousands separator." if "," in str(value) else ""
            raise self.error(f"'{value}' is not a number.{comma}")
        if (
            (self.minimum is not None and number < self.minimum)
            or (self.maximum is not None and number > self.maximum)
            or (self.above is not None and number <= self.above)
            or (self.below is not None and number >= self.below)
        ):
            raise self.error(f"it must be {self._limits()}, not {number:.15g}. {self.help}".strip())
        return number

    def describe(self) -> str:
        return f"number {self._limits()}".strip()

    def _limits(self) -> str:
        limits = {"at least": self.minimum, "above": self.above, "at most": self.maximum, "below": self.below}
        return " and ".join(f"{word} {limit:.15g}" for word, limit in limits.items() if limit is not None)


@dataclass(frozen=True, kw_only=True)
class Integer(Number):
    def parse(self, value: Any, scope: Scope) -> int:
        number = super().parse(value, scope)
        if not number.is_integer():
            raise self.error(f"{number:.15g} is not a whole number.")
        return int(number)

    def describe(self) -> str:
        return f"whole {super().describe()}"


@dataclass(frozen=True)
class Seed(Integer):
    """The seed behind ``context.rng``. Every method that draws random numbers has one."""

    key: str = "seed"
    label: str = "Random seed"
    default: Any = 1
    required: bool = True
    help: str = "The same seed gives the same result."
    advanced: bool = True
    minimum: float | None = 0
    maximum: float | None = 2**53


@dataclass(frozen=True, kw_only=True)
class Numbers(Number):
    """A list of numbers, each within the limits."""

    def empty(self) -> list[float]:
        return []

    def parse(self, value: Any, scope: Scope) -> list[float]:
        if isinstance(value, str):
            value = value.replace(",", " ").split()
        return [Number.parse(self, item, scope) for item in as_list(value)]

    def describe(self) -> str:
        return f"list of numbers {self._limits()}".strip()


@dataclass(frozen=True, kw_only=True)
class Choice(Field):
    """One of ``choices``, a mapping from public value to the text shown. The first is the default."""

    choices: Mapping[str, str]
    required: bool = True

    def suggest(self, scope: Scope) -> Any:
        return next(iter(self.choices)) if self.default is None else self.default

    def parse(self, value: Any, scope: Scope) -> str:
        for choice in self.choices:
            if choice.casefold() == str(value).strip().casefold():
                return choice
        raise self.error(f"'{value}' is not a choice. Use {self.describe()}.")

    def describe(self) -> str:
        return f"one of {', '.join(self.choices)}"


@dataclass(frozen=True, kw_only=True)
class Switch(Field):
    default: Any = False

    def empty(self) -> bool:
        return False

    def parse(self, value: Any, scope: Scope) -> bool:
        word = str(value).strip().casefold()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise self.error(f"'{value}' is neither yes nor no.")
        return word in ("true", "yes", "on", "1")

    def describe(self) -> str:
        return "yes or no"


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    def parse(self, value: Any, scope: Scope) -> str:
        return str(value).strip()

    def describe(self) -> str:
        return "text"
